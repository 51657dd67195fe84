package domain

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

const (
	fullestShown  = 10
	drainingShown = 100
	// gapFloor keeps rounding noise from changing the status.
	gapFloor = 1e-9
)

// TopologyStatus is the status that follows old. The Topology must exist, and the
// Domain be frozen or its engine idle.
func (d *Domain) TopologyStatus(old *v1alpha1.TopologyStatus, now time.Time) v1alpha1.TopologyStatus {
	t := d.config.topology
	generation, reoptimizing := t.Generation, d.Live() && d.engine.Reoptimizing()
	if reoptimizing { // its moves are effects of this generation, and have yet to be written
		generation = old.ObservedGeneration
	}
	c := convert.EditConditions(old.Conditions, max(generation, 0), now)
	s := v1alpha1.TopologyStatus{
		ObservedGeneration: generation, Stamp: old.Stamp, Reoptimization: old.Reoptimization,
		Nodes: int32(len(t.Spec.Nodes)), Links: int32(len(t.Spec.Links)),
	}
	if d.Frozen() {
		for _, obj := range d.requests {
			if obj.Status.Phase == v1alpha1.PhaseBound {
				s.Bound++
			} else {
				s.Pending++
			}
		}
		c.SetReady(convert.Invalid(d.config.faults), "", "")
		c.Remove(v1alpha1.ConditionDrained)
		s.Conditions, s.Reoptimizing, s.Orphans, s.Unmanaged = c.List, old.Reoptimizing, old.Orphans, old.Unmanaged
		s.MakingRoom = old.MakingRoom
		if t.Spec.Reoptimize != "" {
			s.Reoptimization = lastReoptimization(t.Spec.Reoptimize, old)
		}
		d.describeDiscovery(&s, old, now)
		return s
	}

	bound, pending, reserved := d.Totals()
	s.Bound, s.Pending, s.Reserved = int32(bound), int32(pending), v1alpha1.NewTotalBandwidth(reserved.Big())
	s.Orphans, s.Unmanaged = d.orphanStatus(), d.unmanagedStatus()
	d.describeLinks(&s)
	d.describeDrain(&s, c)
	if p := d.engine.Computer().Books.Solved; p != nil {
		s.LastSolve = &v1alpha1.SolveStatus{Demand: v1alpha1.NewTotalBandwidth(p.Demand.Big()), Carried: v1alpha1.NewTotalBandwidth(p.Carried.Big())}
		if p.Gap > gapFloor {
			s.LastSolve.Gap = p.Gap
		}
	}
	if token, moved, finished := d.engine.Reoptimized(); finished {
		d.reoptimized = d.reoptimizationStatus(token, moved)
	}
	if reoptimizing {
		s.Reoptimizing = old.Reoptimizing
	}
	s.Reoptimization = d.reoptimized
	if t.Spec.Reoptimize == "" {
		s.Reoptimization = nil
	}
	message := "requests are being bound"
	if d.config.admission().ReadsProfile && d.config.missing != "" {
		message = "new requests wait: " + d.config.missing
	}
	c.SetReady(pathcomp.Refusal{}, v1alpha1.ReasonActive, message)
	s.Conditions = c.List
	d.describeDiscovery(&s, old, now)
	return s
}

func (d *Domain) describeLinks(s *v1alpha1.TopologyStatus) {
	g, used := d.Graph(), d.engine.Computer().Books.Ledger.Used()
	var capacity network.Total
	var busy []network.Arc
	for a := range network.Arc(g.NumArcs()) {
		if g.State[a] != network.Down {
			capacity.Add(g.Capacity[a])
		}
		if g.State[a] == network.Up && g.Forward(a) {
			s.LinksUp++
		}
		if used[a] > 0 {
			busy = append(busy, a)
		}
	}
	s.Capacity = v1alpha1.NewTotalBandwidth(capacity.Big())
	share := func(a network.Arc) float64 { return float64(used[a]) / float64(g.Capacity[a]) }
	slices.SortStableFunc(busy, func(a, b network.Arc) int { return cmp.Compare(share(b), share(a)) })
	for _, a := range busy[:min(len(busy), fullestShown)] {
		name := g.Name(a)
		s.FullestLinks = append(s.FullestLinks, v1alpha1.LinkUse{
			Name: name.Link, From: name.From, To: name.To, Percent: int32(100 * used[a] / g.Capacity[a]),
			Capacity: v1alpha1.NewBandwidth(g.Capacity[a]), Reserved: v1alpha1.NewBandwidth(used[a]),
		})
	}
}

func (d *Domain) describeDrain(s *v1alpha1.TopologyStatus, c *convert.Conditions) {
	g := d.Graph()
	var inUse, empty []v1alpha1.DrainingLink
	for a := range network.Arc(g.NumArcs()) {
		if g.State[a] != network.Draining || !g.Forward(a) {
			continue
		}
		holders := d.engine.Holders(a)
		if back := g.Reverse(a); back != network.NoArc {
			holders += d.engine.Holders(back)
		}
		if link := (v1alpha1.DrainingLink{Name: g.LinkOf(a).Name, LSPs: int32(holders), Empty: holders == 0}); link.Empty {
			empty = append(empty, link)
		} else {
			inUse = append(inUse, link)
		}
	}
	all := slices.Concat(inUse, empty)
	s.DrainingLinks = all[:min(len(all), drainingShown)]
	switch {
	case len(all) == 0:
		c.Remove(v1alpha1.ConditionDrained)
	case len(inUse) == 0:
		c.Set(v1alpha1.ConditionDrained, true, v1alpha1.ReasonLinksEmpty, "every draining link is empty")
	default:
		c.Set(v1alpha1.ConditionDrained, false, v1alpha1.ReasonLinksInUse,
			fmt.Sprintf("%d of %d draining links still hold LSPs that have nowhere to go", len(inUse), len(all)))
	}
}
