package routing

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/maxflow"
	"github.com/trunkline-te/trunkline/internal/network"
)

// mira is Kodialam and Lakshman's minimum interference routing, as described in
// section 2 of "Profile-Based Routing and Traffic Engineering". An arc weighs as
// much as the protected pairs, other than the request's own, that have it in a
// minimum cut of the residual capacities.
type mira struct {
	solver *maxflow.Solver
	cuts   pairStates[pairCut]
	free   []int64 // the capacities that the flows were last checked against
}

type pairCut struct {
	flow     *maxflow.Flow
	critical []network.Arc
	current  bool
	// unique says that the critical arcs are one cut. Narrowing it leaves it the
	// only minimum, so the flow may stay above their capacities until the next repair.
	unique bool
}

func newMIRA(g *network.Graph, _ Settings) Scheme {
	return &mira{solver: maxflow.New(g), free: make([]int64, g.NumArcs())}
}

func (m *mira) Route(v *View, r *Request) network.Path {
	return v.lightest(r, func(weight []float64) {
		pairs := v.Pairs()
		cuts := m.cuts.of(pairs)
		m.notice(v.Free, cuts)
		for i, p := range pairs {
			if p.Ingress == r.From && p.Egress == r.To {
				continue
			}
			for _, a := range m.critical(p, cuts[i]) {
				weight[a] += p.Weight
			}
		}
	})
}

// notice outdates the cuts that a change in capacity may have altered. A change
// to an arc that is in no minimum cut, before or after, alters none.
func (m *mira) notice(free []int64, cuts []*pairCut) {
	for i, now := range free {
		a, was := network.Arc(i), m.free[i]
		if now == was {
			continue
		}
		m.free[a] = now
		for _, c := range cuts {
			switch {
			case !c.current || c.flow.On[a] < min(now, was):
			case was == 0:
				c.current = false
			case slices.Contains(c.critical, a):
				c.current = c.unique && now > 0 && now <= c.flow.On[a]
			default:
				c.current = m.solver.Bypass(c.flow, m.free, a)
			}
		}
	}
}

func (m *mira) critical(p Pair, c *pairCut) []network.Arc {
	if c.flow == nil {
		c.flow = m.solver.NewFlow(p.Ingress, p.Egress)
	}
	if !c.current {
		m.solver.Maximize(c.flow, m.free)
		c.critical, c.current = m.solver.Critical(c.flow, m.free, c.critical[:0]), true
		rest := m.solver.Value(c.flow)
		c.unique = !slices.ContainsFunc(c.critical, func(a network.Arc) bool {
			rest -= m.free[a]
			return rest < 0
		})
	}
	return c.critical
}
