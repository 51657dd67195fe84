package convert

import (
	"cmp"
	"slices"

	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/search"
)

// mostPaths is the schema's limit on maxPaths.
const mostPaths = 16

var (
	// measures is indexed by pathcomp.Measure.
	measures = []v1alpha1.PathMeasure{"", v1alpha1.MeasureDelay, v1alpha1.MeasureMetric, v1alpha1.MeasureHops}
	// disjointTypes is indexed by search.Disjointness.
	disjointTypes = []v1alpha1.DisjointType{"", v1alpha1.DisjointLink, v1alpha1.DisjointNode, v1alpha1.DisjointSRLG}
)

// constraints reads the terms that steer, group, mirror and split a request. A status
// is not held to the rules of a spec, so this repeats those that the engine relies on.
func (c *checker) constraints(at *field.Path, in *v1alpha1.AdmittedTerms, s *engine.Spec) {
	s.Minimize, s.Bidirectional = pathcomp.Measure(max(0, slices.Index(measures, in.Minimize))), in.Bidirectional
	if in.MaxMetric > 0 {
		s.MaxMetric, s.Minimize = in.MaxMetric, cmp.Or(s.Minimize, pathcomp.Metric)
	}
	if in.MaxPaths > 1 {
		s.MaxPaths = min(int(in.MaxPaths), mostPaths)
	}
	if s.MaxPaths > 1 && s.Protection != search.Unprotected {
		c.invalid(at.Child("maxPaths"), in.MaxPaths, "cannot be combined with protection")
	}
	if d := in.Disjoint; d != nil && d.Group != "" {
		s.Group = pathcomp.Group{Name: d.Group, Kind: max(search.LinkDisjoint, search.Disjointness(max(0, slices.Index(disjointTypes, d.Type))))}
	}
	exclude := cmp.Or(in.Exclude, &v1alpha1.Exclusion{})
	s.Exclude = pathcomp.NewExclusion(exclude.Nodes, exclude.Links, exclude.SRLGs)
	for i, node := range exclude.Nodes {
		if node == s.Ingress || node == s.Egress {
			c.invalid(at.Child("exclude", "nodes").Index(i), node, "must not be the ingress or the egress")
		}
	}
	via := in.Via.Nodes()
	for i, node := range via {
		switch {
		case slices.Contains(exclude.Nodes, node):
			c.invalid(at.Child("via").Index(i), node, "is also in "+at.Child("exclude", "nodes").String())
		case node == s.Ingress || node == s.Egress || slices.Contains(via[:i], node):
			c.invalid(at.Child("via").Index(i), node, "must not be an end of the path, or be named twice")
		}
	}
	if len(via) > 0 {
		s.Via = &pathcomp.Waypoints{Nodes: via}
	}
}

// admitConstraints is the inverse of checker.constraints.
func admitConstraints(k *pathcomp.Constraints, out *v1alpha1.AdmittedTerms) {
	out.Exclude, out.Minimize = (*v1alpha1.Exclusion)(k.Exclude), measures[k.Minimize]
	out.Bidirectional, out.MaxPaths, out.MaxMetric = k.Bidirectional, int32(k.MaxPaths), k.MaxMetric
	if k.Via != nil {
		out.Via = (*v1alpha1.Waypoints)(&k.Via.Nodes)
	}
	if k.Group.Name != "" {
		out.Disjoint = &v1alpha1.Disjoint{Group: k.Group.Name, Type: disjointTypes[k.Group.Kind]}
	}
}
