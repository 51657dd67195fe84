package controllers

import (
	"context"
	"errors"
	"fmt"
	"time"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/labels"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/publish"
)

// confirmAfter is how long the watch gets to show a request that was read directly.
const confirmAfter = 10 * time.Second

// observe empties the inbox into the domain and the gate. What it could not
// take in because a read failed stays in the inbox.
func (w *worker) observe(ctx context.Context) error {
	w.mu.Lock()
	in := w.inbox
	w.inbox = inbox{}
	w.mu.Unlock()
	defer w.putBack(&in)

	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	if w.domain != nil {
		w.domain.Advance(w.Clock.Now())
	}
	if err := w.observeConfig(ctx, &in); err != nil {
		return err
	}
	if w.domain == nil {
		in = inbox{}
		return nil
	}
	w.summaryDue = w.summaryDue || in.statuses || len(in.requests) > 0
	for name, set := range in.namespaces {
		if w.domain.KnowsNamespace(name) {
			w.domain.SetNamespace(name, set)
		}
	}
	in.namespaces = nil
	for ; len(in.results) > 0; in.results = in.results[1:] {
		w.finishWrite(ctx, in.results[0])
	}
	for _, id := range engine.SortedIDs(in.requests) {
		if err := w.observeRequest(ctx, id, in.requests[id]); err != nil {
			return err
		}
		delete(in.requests, id)
	}
	// Before another writer's work is undone as a forgery, the Topology must say that it is not another shard's.
	in.topology = w.gate.Intruded()
	if in.topology {
		if err := w.observeConfig(ctx, &in); err != nil {
			return err
		}
	}
	return w.confirmUnseen(ctx)
}

func (w *worker) putBack(in *inbox) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.inbox.topology = w.inbox.topology || in.topology
	w.inbox.profiles = w.inbox.profiles || in.profiles
	w.inbox.results = append(in.results, w.inbox.results...)
	w.inbox.requests = overlay(in.requests, w.inbox.requests)
	w.inbox.namespaces = overlay(in.namespaces, w.inbox.namespaces)
}

func overlay[K comparable, V any](older, newer map[K]V) map[K]V {
	if len(older) == 0 {
		return newer
	}
	for k, v := range newer {
		older[k] = v
	}
	return older
}

// observeConfig reads the Topology from the API server, never from the cache: a
// stale one would move LSPs for a failure that is over.
func (w *worker) observeConfig(ctx context.Context, in *inbox) error {
	if in.topology {
		t := &v1alpha1.Topology{}
		if err := w.live.Get(ctx, client.ObjectKey{Name: w.name}, t); isGone(err, w.name) {
			t = nil
		} else if err != nil {
			return fmt.Errorf("reading the Topology: %w", err)
		}
		if t != nil && !w.Selector.Matches(labels.Set(t.Labels)) {
			w.term, in.topology = term{topology: t}, false
			w.listFailures.record(w.name, nil) // another shard's topology is no longer listed
			return nil
		}
		if err := w.checkTerm(ctx, t); err != nil {
			return err
		}
		w.stamped = w.stamped && t != nil
		w.topology = t
		if w.domain == nil {
			if err := w.load(ctx); err != nil {
				return err
			}
		}
	}
	if w.domain == nil || !in.topology && !in.profiles {
		return nil
	}
	profiles, err := w.profiles(ctx)
	if err == nil {
		err = w.domain.Configure(w.topology, profiles)
	}
	if err != nil {
		return err
	}
	w.gate.SetGraph(w.domain.Graph(), w.Clock.Now())
	w.lastEdit = w.Clock.Now()
	if w.firstEdit.IsZero() {
		w.firstEdit = w.lastEdit
	}
	w.edits++
	w.summaryDue, in.topology, in.profiles = true, false, false
	return nil
}

// profiles returns the cache's own copies, which must not be changed.
func (w *worker) profiles(ctx context.Context) ([]*v1alpha1.TrafficProfile, error) {
	var list v1alpha1.TrafficProfileList
	if err := w.client.List(ctx, &list, client.MatchingFields{topologyField: w.name}, client.UnsafeDisableDeepCopy); err != nil {
		return nil, fmt.Errorf("listing the profiles: %w", err)
	}
	profiles := make([]*v1alpha1.TrafficProfile, len(list.Items))
	for i := range list.Items {
		profiles[i] = &list.Items[i]
	}
	return profiles, nil
}

func (w *worker) observeRequest(ctx context.Context, id engine.ID, s sighting) error {
	known := w.gate.Current(id)
	if known != nil && known.UID == s.obj.UID {
		delete(w.unseen, id)
	}
	switch {
	case s.gone:
		if known != nil && (known.UID == s.obj.UID || publish.Newer(s.obj.ResourceVersion, known.ResourceVersion)) {
			w.forget(id)
		}
		return nil
	case known == nil && !publish.Newer(s.obj.ResourceVersion, w.loadedAt):
		return nil // the cache lags: this was deleted before the consistent read
	}
	if err := w.learnNamespace(ctx, id.Namespace); err != nil {
		return err
	}
	w.accept(s.obj)
	return nil
}

// accept takes in a version of a request, unless a later one is known.
func (w *worker) accept(obj *v1alpha1.LSPRequest) {
	known := w.gate.Current(convert.ID(obj))
	current := w.gate.Observe(obj)
	if !current {
		return
	}
	if known != nil && known.UID != obj.UID {
		w.programmer.Deleted(convert.ID(obj))
	}
	w.domain.Observe(obj)
	w.programmer.Stored(convert.ID(obj))
}

func (w *worker) forget(id engine.ID) {
	w.gate.Forget(id)
	w.domain.ReleaseOrphansOf(id)
	w.domain.Forget(id)
	w.programmer.Deleted(id)
	delete(w.unseen, id)
}

func (w *worker) learnNamespace(ctx context.Context, name string) error {
	if w.domain.KnowsNamespace(name) {
		return nil
	}
	ns, key := namespaceMetadata(), client.ObjectKey{Name: name}
	if w.client.Get(ctx, key, ns) != nil {
		if err := w.live.Get(ctx, key, ns); err != nil && !isGone(err, name) {
			return fmt.Errorf("reading namespace %s: %w", name, err)
		}
	}
	w.domain.SetNamespace(name, ns.Labels)
	return nil
}

// confirmUnseen looks up the requests that the watch has not shown. One that
// came and went while the watch was cut off would otherwise hold capacity for ever.
func (w *worker) confirmUnseen(ctx context.Context) error {
	if len(w.unseen) > 0 && !w.Clock.Now().Before(w.confirm) {
		for _, id := range engine.SortedIDs(w.unseen) {
			obj, key := &v1alpha1.LSPRequest{}, client.ObjectKey(id)
			if w.client.Get(ctx, key, obj, client.UnsafeDisableDeepCopy) == nil && obj.UID == w.gate.Current(id).UID {
				delete(w.unseen, id)
			} else if err := w.live.Get(ctx, key, obj); isGone(err, id.Name) || err == nil && obj.Spec.Topology != w.name {
				w.forget(id)
			} else if err != nil {
				return fmt.Errorf("reading request %s: %w", id, err)
			}
		}
		w.confirm = w.Clock.Now().Add(confirmAfter)
	}
	if len(w.unseen) > 0 {
		w.wake(w.confirm)
	}
	return nil
}

// isGone tells the 404 for one object from the 404 of an API server that is not
// serving its kind yet.
func isGone(err error, name string) bool {
	status, ok := errors.AsType[*apierrors.StatusError](err)
	return ok && apierrors.IsNotFound(err) && !apierrors.IsUnexpectedServerError(err) &&
		status.ErrStatus.Details != nil && status.ErrStatus.Details.Name == name
}
