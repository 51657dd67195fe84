package routing

import (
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

// notice outdates the cuts whose residual graph has gained or lost an arc. A
// change to an arc that the flow leaves room on, before and after, does neither.
func (m *mira) notice(free []int64, cuts []*pairCut) {
	for a, now := range free {
		if now == m.free[a] {
			continue
		}
		least := min(now, m.free[a])
		for _, c := range cuts {
			c.current = c.current && c.flow.On[a] < least
		}
		m.free[a] = now
	}
}

func (m *mira) critical(p Pair, c *pairCut) []network.Arc {
	if c.flow == nil {
		c.flow = m.solver.NewFlow(p.Ingress, p.Egress)
	}
	if !c.current {
		m.solver.Maximize(c.flow, m.free)
		c.critical, c.current = m.solver.Critical(c.flow, m.free, c.critical[:0]), true
	}
	return c.critical
}
