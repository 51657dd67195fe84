// Package review answers an operator's questions about a network before it is
// changed: what a change would do, what a failure would cost, why a request is as it
// is, and which links are worth upgrading. The engine takes every decision; this
// package poses the questions and compares the answers.
package review

import (
	"fmt"
	"slices"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/equality"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

// Applied counts the objects that Apply created, edited and deleted, and those of
// the files' topologies that it kept although the files lack them.
type Applied struct{ Created, Edited, Deleted, Kept int }

// Apply turns files into what a cluster in the given state would hold just after they
// were applied. An object that the state has takes its status, identity and age from
// there, and the next generation if its spec differs; a new one has none of these.
//
// Objects that only the state has are kept. With prune, the profiles and requests
// among them are deleted if the files hold anything of their topology.
func Apply(files, state *manifest.Set, prune bool) (Applied, error) {
	var a Applied
	var faults manifest.Faults
	mentioned := map[string]bool{}
	for _, t := range files.Topologies {
		mentioned[t.Name] = true
	}
	for _, p := range files.Profiles {
		mentioned[p.Spec.Topology] = true
	}
	for _, r := range files.Requests {
		mentioned[r.Spec.Topology] = true
	}
	keep := func(topology string) bool {
		switch {
		case mentioned[topology] && prune:
			a.Deleted++
			return false
		case mentioned[topology]:
			a.Kept++
		}
		return true
	}
	inherit := func(meta, old *metav1.ObjectMeta, spec, oldSpec any) {
		meta.UID, meta.ResourceVersion, meta.CreationTimestamp = old.UID, old.ResourceVersion, old.CreationTimestamp
		meta.ManagedFields, meta.Generation = old.ManagedFields, max(old.Generation, 1)
		switch {
		case old.Name == "":
			a.Created++
		case !equality.Semantic.DeepEqual(spec, oldSpec):
			a.Edited++
			meta.Generation++
		}
	}

	files.Topologies = overlay(files.Topologies, state.Topologies, func(t, old *v1alpha1.Topology) {
		inherit(&t.ObjectMeta, &old.ObjectMeta, t.Spec, old.Spec)
		t.Status = old.Status
	}, func(*v1alpha1.Topology) bool { return true })
	files.Profiles = overlay(files.Profiles, state.Profiles, func(p, old *v1alpha1.TrafficProfile) {
		inherit(&p.ObjectMeta, &old.ObjectMeta, p.Spec, old.Spec)
		p.Status = old.Status
	}, func(p *v1alpha1.TrafficProfile) bool { return keep(p.Spec.Topology) })
	files.Requests = overlay(files.Requests, state.Requests, func(r, old *v1alpha1.LSPRequest) {
		if old.Name != "" && r.Spec.Topology != old.Spec.Topology {
			faults.Add(files.Describe(r, field.ErrorList{field.Invalid(field.NewPath("spec", "topology"), r.Spec.Topology,
				fmt.Sprintf("is immutable, and is %q now: create a new request on the other topology", old.Spec.Topology))})...)
		}
		inherit(&r.ObjectMeta, &old.ObjectMeta, r.Spec, old.Spec)
		r.Status = old.Status
	}, func(r *v1alpha1.LSPRequest) bool { return keep(r.Spec.Topology) })
	files.Namespaces = overlay(files.Namespaces, state.Namespaces, func(ns, old *corev1.Namespace) {
		ns.Labels = labels.Merge(old.Labels, ns.Labels)
	}, func(*corev1.Namespace) bool { return true })
	return a, faults.Err()
}

// overlay lists the state's objects and then the new ones, since order stands for a
// missing age. It calls update on each object of the files, with a zero old for a new one.
func overlay[T any, P interface {
	*T
	metav1.Object
}](files, state []P, update func(object, old P), keep func(P) bool) (merged []P) {
	unmatched := make(map[engine.ID]P, len(files))
	for _, object := range files {
		unmatched[convert.ID(object)] = object
	}
	for _, old := range state {
		if object, found := unmatched[convert.ID(old)]; found {
			delete(unmatched, convert.ID(old))
			update(object, old)
			merged = append(merged, object)
		} else if keep(old) {
			merged = append(merged, old)
		}
	}
	for _, object := range files {
		if _, isNew := unmatched[convert.ID(object)]; isNew {
			update(object, new(T))
			merged = append(merged, object)
		}
	}
	return merged
}

// Answered reports whether a controller or a plan has given any object of the set a status.
func Answered(set *manifest.Set) bool {
	return slices.ContainsFunc(set.Topologies, func(t *v1alpha1.Topology) bool { return t.Status.ObservedGeneration > 0 }) ||
		slices.ContainsFunc(set.Requests, func(r *v1alpha1.LSPRequest) bool { return r.Status.Phase != "" })
}

// Snapshot copies a set deeply enough that planning either leaves the other as it is.
func Snapshot(set *manifest.Set) *manifest.Set {
	return &manifest.Set{Topologies: copies(set.Topologies), Profiles: copies(set.Profiles), Requests: copies(set.Requests), Namespaces: set.Namespaces}
}

func copies[T any](objects []*T) []*T {
	result := make([]*T, len(objects))
	for i, object := range objects {
		result[i] = new(*object)
	}
	return result
}

// Within is the part of a set that belongs to one topology. It shares the objects.
func Within(set *manifest.Set, t *v1alpha1.Topology) *manifest.Set {
	return &manifest.Set{
		Topologies: []*v1alpha1.Topology{t}, Namespaces: set.Namespaces,
		Profiles: slices.DeleteFunc(slices.Clone(set.Profiles), func(p *v1alpha1.TrafficProfile) bool { return p.Spec.Topology != t.Name }),
		Requests: slices.DeleteFunc(slices.Clone(set.Requests), func(r *v1alpha1.LSPRequest) bool { return r.Spec.Topology != t.Name }),
	}
}
