package controllers

import (
	"context"
	"maps"
	"slices"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/client-go/util/workqueue"
	"sigs.k8s.io/controller-runtime/pkg/cache"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/event"
	"sigs.k8s.io/controller-runtime/pkg/handler"
	"sigs.k8s.io/controller-runtime/pkg/source"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
)

// inbox is what has happened to a topology since its last turn. Reconciler.mu guards it.
type inbox struct {
	topology, profiles bool // a spec changed
	statuses           bool // the status of one of those did
	namespaces         map[string]map[string]string
	requests           map[engine.ID]sighting // the latest of each
	results            []result
	linkFailed         bool // the feed has lost a link that was in use
	// These stop the solve that is running. abandonSolve is nil if the solve before it was stopped too.
	stopSolve, abandonSolve context.CancelFunc
}

type sighting struct {
	obj  *v1alpha1.LSPRequest
	gone bool
}

func (in *inbox) empty() bool {
	return !in.topology && !in.profiles && len(in.requests) == 0 && len(in.results) == 0
}

func (r *Reconciler) sources(c cache.Cache) []source.TypedSource[string] {
	return []source.TypedSource[string]{
		watch(c, &v1alpha1.Topology{}, r.topologyChanged, nil),
		watch(c, &v1alpha1.TrafficProfile{}, r.profileChanged, nil),
		watch(c, &v1alpha1.LSPRequest{}, r.requestChanged, r.requestVanished),
		watch(c, namespaceMetadata(), r.namespaceChanged, nil),
	}
}

// watch calls changed with nil for old on a creation, and for now on a deletion.
// Before that it calls vanished, unless nil, for a deletion that only a new list revealed.
func watch[T client.Object](c cache.Cache, kind T, changed func(old, now T), vanished func(T)) source.TypedSource[string] {
	type queue = workqueue.TypedRateLimitingInterface[string]
	var none T
	deleted := func(old T, missed bool) {
		if missed && vanished != nil {
			vanished(old)
		}
		changed(old, none)
	}
	return source.TypedKind(c, kind, handler.TypedFuncs[T, string]{
		CreateFunc: func(_ context.Context, e event.TypedCreateEvent[T], _ queue) { changed(none, e.Object) },
		DeleteFunc: func(_ context.Context, e event.TypedDeleteEvent[T], _ queue) { deleted(e.Object, e.DeleteStateUnknown) },
		UpdateFunc: func(_ context.Context, e event.TypedUpdateEvent[T], _ queue) {
			// A watch that was cut off can miss a deletion and a creation under the same name.
			if e.ObjectOld.GetUID() != e.ObjectNew.GetUID() {
				deleted(e.ObjectOld, true)
				e.ObjectOld = none
			}
			changed(e.ObjectOld, e.ObjectNew)
		},
	})
}

func (r *Reconciler) topologyChanged(old, now *v1alpha1.Topology) {
	edited := old == nil || now == nil || old.Generation != now.Generation || !maps.Equal(old.Labels, now.Labels) || r.stampedByAnother(old, now)
	if now == nil {
		now = old
	}
	r.post(now.Name, func(in *inbox) {
		in.topology, in.statuses = in.topology || edited, true
		if edited && in.abandonSolve != nil {
			in.abandonSolve()
		}
	})
}

func (r *Reconciler) profileChanged(old, now *v1alpha1.TrafficProfile) {
	edited := old == nil || now == nil || old.Generation != now.Generation || !convert.SameMeasured(old, now)
	for _, p := range []*v1alpha1.TrafficProfile{old, now} {
		if p != nil {
			r.post(p.Spec.Topology, func(in *inbox) { in.profiles, in.statuses = in.profiles || edited, true })
		}
	}
}

func (r *Reconciler) requestChanged(old, now *v1alpha1.LSPRequest) {
	s := sighting{obj: now}
	if now == nil {
		s = sighting{obj: old, gone: true}
	}
	r.post(s.obj.Spec.Topology, func(in *inbox) {
		if in.requests == nil {
			in.requests = map[engine.ID]sighting{}
		}
		in.requests[convert.ID(s.obj)] = s
	})
}

// requestVanished has the Topology read before the deletion is acted on. If the API
// server has lost its data, that is gone too, and the routers keep their LSPs.
func (r *Reconciler) requestVanished(old *v1alpha1.LSPRequest) {
	r.post(old.Spec.Topology, func(in *inbox) { in.topology = true })
}

func (r *Reconciler) namespaceChanged(old, now *metav1.PartialObjectMetadata) {
	if now == nil || old != nil && maps.Equal(old.Labels, now.Labels) {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	for name, w := range r.workers {
		if w.inbox.namespaces == nil {
			w.inbox.namespaces = map[string]map[string]string{}
		}
		w.inbox.namespaces[now.Name] = now.Labels
		r.queue.Add(name)
	}
}

func namespaceMetadata() *metav1.PartialObjectMetadata {
	ns := &metav1.PartialObjectMetadata{}
	ns.SetGroupVersionKind(corev1.SchemeGroupVersion.WithKind("Namespace"))
	return ns
}

// slim drops the bulky metadata that the controller never reads from a request.
// An update of the status subresource ignores metadata, so nothing is lost.
func slim(obj *v1alpha1.LSPRequest) *v1alpha1.LSPRequest {
	obj.Annotations = nil
	obj.ManagedFields = append([]metav1.ManagedFieldsEntry(nil), slices.DeleteFunc(obj.ManagedFields, func(entry metav1.ManagedFieldsEntry) bool {
		return !convert.IsForeignBinding(entry)
	})...)
	return obj
}

// slimCached is slim as a cache transform, for every kind.
func slimCached(in any) (any, error) {
	switch obj := in.(type) {
	case *v1alpha1.LSPRequest:
		slim(obj)
	case metav1.Object:
		obj.SetManagedFields(nil)
	}
	return in, nil
}
