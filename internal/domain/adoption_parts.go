package domain

import (
	"cmp"
	"slices"

	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
)

// The orphans of a split or bidirectional request are its parts, as package southbound names them.
// The ways back add nothing to its binding, since they mirror the paths of the ingress.

// working lists a claim's orphans that carry traffic from the ingress, by share.
func (c *claim) working() []*orphan {
	forward := slices.DeleteFunc(slices.Clone(c.lsps), func(o *orphan) bool { return o.part.Back })
	working := slices.DeleteFunc(slices.Clone(forward), func(o *orphan) bool { return o.backup })
	if len(working) == 0 {
		return forward[:min(1, len(forward))] // a backup has taken over
	}
	slices.SortStableFunc(working, func(a, b *orphan) int { return cmp.Compare(a.part.Share, b.part.Share) })
	return slices.CompactFunc(working, func(a, b *orphan) bool { return a.part == b.part })
}

// adoptedShares returns the working legs for some orphans, of which the first has a path. It sets the
// bandwidth in the terms to theirs, unless the two differ only as far as PCEP's floats explain.
func (d *Domain) adoptedShares(working []*orphan, t *engine.Spec) (legs []engine.Leg) {
	g := d.Graph()
	if len(working) == 1 {
		if o := working[0]; o.wanted > 0 && !sameOnTheWire(o.wanted, t.Bandwidth) {
			t.Bandwidth = o.wanted
		}
		return []engine.Leg{{Route: network.NewRoute(g, working[0].path), Bandwidth: t.Bandwidth}}
	}
	var sum int64
	smallest := 0
	for _, o := range working {
		route := network.NewRoute(g, o.path)
		if route == nil || !route.Joins(t.Ingress, t.Egress) || o.wanted <= 0 {
			continue
		}
		narrowest := slices.MinFunc(o.path, func(a, b network.Arc) int { return cmp.Compare(g.Capacity[a], g.Capacity[b]) })
		share := max(1, min(o.wanted, g.Capacity[narrowest]))
		legs, sum = append(legs, engine.Leg{Route: route, Bandwidth: share}), sum+share
		if share <= legs[smallest].Bandwidth {
			smallest = len(legs) - 1
		}
	}
	if legs == nil {
		return nil
	}
	rounding := int64(len(legs)) * max(1000, sum>>23)
	if rest := t.Bandwidth - sum; max(rest, -rest) <= min(rounding, legs[smallest].Bandwidth-1) {
		legs[smallest].Bandwidth += rest
	} else {
		t.Bandwidth = min(sum, network.MaxBandwidth)
	}
	return legs
}
