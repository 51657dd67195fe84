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
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

// inbox is what has happened to a topology since its last turn. Reconciler.mu guards it.
type inbox struct {
	topology, profiles bool // a spec changed
	statuses           bool // the status of one of those did
	namespaces         map[string]map[string]string
	requests           map[engine.ID]sighting // the latest of each
	results            []result
	// abandonSolve, while a solve runs, stops it.
	abandonSolve context.CancelFunc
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
		watch(c, &v1alpha1.Topology{}, r.topologyChanged),
		watch(c, &v1alpha1.TrafficProfile{}, r.profileChanged),
		watch(c, &v1alpha1.LSPRequest{}, r.requestChanged),
		watch(c, namespaceMetadata(), r.namespaceChanged),
	}
}

// watch calls changed with nil for old on a creation, and for now on a deletion.
func watch[T client.Object](c cache.Cache, kind T, changed func(old, now T)) source.TypedSource[string] {
	type queue = workqueue.TypedRateLimitingInterface[string]
	var none T
	return source.TypedKind(c, kind, handler.TypedFuncs[T, string]{
		CreateFunc: func(_ context.Context, e event.TypedCreateEvent[T], _ queue) { changed(none, e.Object) },
		DeleteFunc: func(_ context.Context, e event.TypedDeleteEvent[T], _ queue) { changed(e.Object, none) },
		UpdateFunc: func(_ context.Context, e event.TypedUpdateEvent[T], _ queue) {
			// A watch that was cut off can miss a deletion and a creation under the same name.
			if e.ObjectOld.GetUID() != e.ObjectNew.GetUID() {
				changed(e.ObjectOld, none)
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
	edited := old == nil || now == nil || old.Generation != now.Generation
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
		in.requests[manifest.ID(s.obj)] = s
	})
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
		return !domain.IsForeignBinding(entry)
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
