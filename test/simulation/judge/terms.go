package judge

import (
	"cmp"
	"maps"
	"reflect"
	"slices"

	api "github.com/trunkline-te/trunkline/api/v1alpha1"
)

// checkTerms holds a request that is Ready to what its spec asks of its paths.
func (j *Judge) checkTerms(r *request) {
	if r.condition("Ready") != "Bound" {
		return
	}
	spec, excluded := &r.Spec, cmp.Or(r.Spec.Exclude, &api.Exclusion{})
	missesVia := func(l leg) bool {
		return spec.Via != nil && slices.ContainsFunc(*spec.Via, func(node string) bool {
			return !slices.ContainsFunc(l.arcs, func(a arc) bool { return a.to == node })
		})
	}
	switch {
	case r.anyWorking(missesVia), r.anyWorking(func(l leg) bool { return spec.MaxHops > 0 && len(l.arcs) > int(spec.MaxHops) }):
		j.Violate(Answered, "%v is Ready, and is too long or off its waypoints", r)
	case r.crosses(func(a arc) bool {
		return slices.Contains(excluded.Links, a.link) || slices.Contains(excluded.Nodes, a.to)
	}):
		j.Violate(Answered, "%v is Ready, and crosses what it excludes", r)
	case r.Status.Bidirectional != spec.Bidirectional || (r.Status.BackupPath == nil) != (spec.Protection == ""):
		j.Violate(Answered, "%v is Ready, and has the wrong legs", r)
	}
	for _, key := range slices.Sorted(maps.Keys(j.requests)) {
		if other := j.requests[key]; r.isInGroupOf(other) && r.crosses(func(a arc) bool {
			return other.crosses(func(b arc) bool { return a.link == b.link })
		}) {
			j.Violate(Answered, "%v is Ready, and shares a link with %v of its group", r, other)
		}
	}
}

func (r *request) isInGroupOf(other *request) bool {
	theirs := cmp.Or(other.Status.Admitted, &api.AdmittedTerms{}).Disjoint
	return r != other && r.Namespace == other.Namespace && r.Spec.Disjoint != nil && theirs != nil && theirs.Group == r.Spec.Disjoint.Group
}

// charges sums, by namespace, what the requests hold or are owed. A backup and a way back count too.
func (j *Judge) charges() map[string]int64 {
	sums := map[string]int64{}
	for _, r := range j.requests {
		size, terms := bits(r.Status.Bandwidth), r.Status.Admitted
		if lost := r.Status.Lost; lost != nil {
			size, terms = bits(lost.Bandwidth), &lost.Admitted
		}
		if terms == nil {
			continue
		}
		if terms.Protection != "" && terms.Protection != api.ProtectionNone {
			size *= 2
		}
		if terms.Bidirectional {
			size *= 2
		}
		sums[r.Namespace] += size
	}
	return sums
}

// hasAdopted reports whether a request of a namespace has taken over the path of a deleted one
// of its name. That LSP is carrying traffic, so it is kept as one is under a quota that was lowered.
func (j *Judge) hasAdopted(namespace string) bool {
	for key, r := range j.requests {
		if r.Namespace != namespace {
			continue
		}
		for _, was := range j.versions[key] {
			tookItsPath := func(is *request) bool {
				return is != nil && is.UID == r.UID && is.Status.Route != "" && is.Status.Route == was.Status.Route
			}
			if was != nil && was.UID != r.UID && slices.ContainsFunc(j.versions[key], tookItsPath) {
				return true
			}
		}
	}
	return false
}

// checkQuotas is for a round in which one quota has covered all namespaces throughout.
func (j *Judge) checkQuotas(n *network) {
	if len(n.Quotas) == 0 || j.quotasMayLapse || j.inRound(func(v *network) bool { return !reflect.DeepEqual(v.Quotas, n.Quotas) }) {
		return
	}
	sums := j.charges()
	for _, namespace := range slices.Sorted(maps.Keys(sums)) {
		if sums[namespace] > max(j.charged[namespace], bits(n.Quotas[0].Bandwidth)) && !j.hasAdopted(namespace) {
			j.Violate(Answered, "the namespace %s has grown to %d, and its quota is %s", namespace, sums[namespace], n.Quotas[0].Bandwidth)
		}
	}
}
