package optimize

import (
	"iter"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/search"
)

// Value is an objective's value with LSPs on the legs that they hold. It does not depend on their order.
func Value(objective Objective, g *network.Graph, held iter.Seq[*pathcomp.Reservation]) float64 {
	s := placement{Problem: &Problem{Graph: g, Objective: objective}, load: make([]int64, g.NumArcs())}
	var workingHops network.Total
	for res := range held {
		s.count(g, &LSP{Reservation: *res, Freedom: Bound}, &position{legs: res.Legs}, +1)
		for _, leg := range res.Legs {
			for _, a := range leg.Path {
				s.load[a] += leg.Bandwidth
			}
			if leg.Role == pathcomp.Working {
				workingHops.AddProduct(leg.Bandwidth, int64(len(leg.Path)))
			}
		}
	}
	if objective == Shortest {
		return workingHops.Float64() / max(1, s.totalCarried())
	}
	c := s.score()
	return c.value()
}

// FewestHops is the limit of Shortest: its value if each LSP had the path of fewest hops over arcs that are not down.
func FewestHops(g *network.Graph, held iter.Seq[*pathcomp.Reservation]) float64 {
	usable, hop := make([]bool, g.NumArcs()), slices.Repeat([]int64{1}, g.NumArcs())
	for a, state := range g.State {
		usable[a] = state != network.Down
	}
	fanouts := make([]*search.Fanout, g.NumNodes())
	var hops, carried network.Total
	for res := range held {
		if fanouts[res.Ingress] == nil {
			fanouts[res.Ingress] = new(search.Fanout)
			fanouts[res.Ingress].Grow(g, res.Ingress, usable, hop)
		}
		fewest, _ := fanouts[res.Ingress].Distance(res.Egress)
		hops.AddProduct(res.Bandwidth, fewest)
		carried.Add(res.Bandwidth)
	}
	return hops.Float64() / max(1, carried.Float64())
}
