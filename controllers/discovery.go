package controllers

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/api/equality"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/api/meta"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/discovery"
)

const (
	// passwordPeriod is how often a mounted Secret is read again.
	passwordPeriod = 10 * time.Second
	linksNamed     = 10
)

// discovered is a term's part in following the network.
type discovered struct {
	followed     *v1alpha1.Topology // the version that the feed was last given; nil if none
	passwordsDue time.Time          // zero if no peer has a password
	// view is what the domain has, and storedView what the Topology's status was last given.
	view, storedView *discovery.View
	storeUnsure      bool // the last write of a View failed, and may have landed
}

// hearNetwork gives the domain and the gate the links as they were last seen.
func (w *worker) hearNetwork() error {
	w.configureFeed()
	view, failedAt := w.readFeed()
	if view == w.view {
		return nil
	}
	w.view, w.summaryDue = view, true
	err := w.domain.SetDiscovered(view)
	w.gate.SetGraph(w.domain.Graph(), cmp.Or(failedAt, w.Clock.Now()))
	return err
}

// configureFeed keeps the sessions in step with the spec. Those of an invalid Topology stay as they are.
func (w *worker) configureFeed() {
	t, now := w.topology, w.Clock.Now()
	switch {
	case t != nil && w.domain.Frozen():
		return
	case t == nil || t.Spec.Discovery == nil || w.collector == nil:
		w.unfollow()
		w.followed = nil
		return
	}
	if w.followed == nil || w.followed.Generation != t.Generation || !w.passwordsDue.IsZero() && !now.Before(w.passwordsDue) {
		w.follow(t, w.followed == nil)
		w.followed, w.passwordsDue = t, time.Time{}
		if slices.ContainsFunc(t.Spec.Discovery.BGPLS.Peers, func(p v1alpha1.BGPPeer) bool { return p.PasswordKey != "" }) {
			w.passwordsDue = now.Add(passwordPeriod)
		}
	}
	w.wake(w.passwordsDue)
}

// leaveNetwork is for a worker that has no domain.
func (w *worker) leaveNetwork() {
	if w.domain == nil {
		w.unfollow()
	}
}

// readFeed ends the hold-downs that are over, and returns the latest View, or nil if there is none.
func (w *worker) readFeed() (view *discovery.View, failedAt time.Time) {
	if t := w.topology; w.collector == nil && t != nil && t.Spec.Discovery != nil {
		return cmp.Or(w.view, discovery.Off(t.Status.Discovery)), failedAt
	}
	f := &w.feed
	f.mu.Lock()
	defer f.mu.Unlock()
	if w.followed == nil {
		return nil, failedAt
	}
	if w.domain.Live() {
		w.wake(f.tracker.Release(w.Clock.Now(), w.gate.Crossed))
	}
	failedAt, f.failedAt = f.failedAt, time.Time{}
	return f.tracker.View(), failedAt
}

// storeView writes the links' states into the Topology's status. No status that
// follows from them may be written until it has succeeded.
func (w *worker) storeView(ctx context.Context) error {
	if w.view == w.storedView || w.view == nil || !w.domain.Live() {
		return nil
	}
	before, status := w.topology, w.topology.Status
	w.view.WriteTo(&status, before, w.Clock.Now())
	if w.storeUnsure || !equality.Semantic.DeepEqual(&status, &before.Status) {
		next := before.DeepCopy()
		status.DeepCopyInto(&next.Status)
		err := w.updateStatus(ctx, next)
		w.storeUnsure = err != nil
		// Only a conflict calls for a new reading. One that is due would hold up the next repair while the API server is away.
		if apierrors.IsConflict(err) {
			w.rereadTopology()
		}
		if err != nil {
			return fmt.Errorf("storing the state of the links: %w", err)
		}
		w.topology = next
		w.announceDiscovery(ctx, &before.Status, &status)
	}
	w.storedView = w.view
	return nil
}

func (w *worker) announceDiscovery(ctx context.Context, before, after *v1alpha1.TopologyStatus) {
	tell := func(kind, reason, note string) {
		log.FromContext(ctx).Info("The network has changed", "reason", reason, "note", note)
		w.record(w.topology, kind, reason, note)
	}
	was, is := cmp.Or(before.Discovery, &v1alpha1.DiscoveryStatus{}).DownLinks, after.Discovery.DownLinks
	if failed := namesBeyond(is, was); failed != "" {
		tell(warning, "LinksDown", "The network has lost "+failed)
	}
	if returned := namesBeyond(was, is); returned != "" {
		tell(normal, "LinksUp", "Back in use: "+returned)
	}
	for kind, goodIf := range map[string]bool{v1alpha1.ConditionDiscovered: true, v1alpha1.ConditionDrifted: false} {
		old, now := meta.FindStatusCondition(before.Conditions, kind), meta.FindStatusCondition(after.Conditions, kind)
		switch {
		case now == nil || old != nil && old.Reason == now.Reason || old == nil && now.Reason == v1alpha1.ReasonNoPeer:
		case meta.IsStatusConditionTrue(after.Conditions, kind) == goodIf:
			tell(normal, now.Reason, now.Message)
		default:
			tell(warning, now.Reason, now.Message)
		}
	}
}

// namesBeyond lists the first few links that a sorted list lacks.
func namesBeyond(links, sorted []string) string {
	links = slices.DeleteFunc(slices.Clone(links), func(link string) bool {
		_, found := slices.BinarySearch(sorted, link)
		return found
	})
	if len(links) > linksNamed {
		links = append(links[:linksNamed], fmt.Sprintf("and %d more", len(links)-linksNamed))
	}
	return strings.Join(links, ", ")
}
