package routing

import "github.com/trunkline-te/trunkline/internal/network"

// psr is proportional sticky routing (Nelakuditi, Zhang, Tsang and Du, "Adaptive
// Proportional Routing", section 3 and figure 9). In a cycle each path takes calls
// until it has blocked its limit. After η cycles, the calls that each path took
// become its proportion, and the limits of the alternative paths are adjusted.
type psr struct {
	*candidates
	LocalizedSettings
	proportion []float64 // α
	routed     []float64 // n
	limit      []int     // γ
	left       []int     // f
	eligible   int
	cycles     int
	order      wrrps
}

func newPSR(_ *network.Graph, s Settings) Scheme {
	return newLocalized(s, func(c *candidates) chooser {
		n := len(c.paths)
		p := &psr{
			candidates: c, LocalizedSettings: s.Localized.withDefaults(),
			proportion: make([]float64, n), routed: make([]float64, n), limit: make([]int, n), left: make([]int, n),
		}
		// The paper starts anywhere. Starting on the min-hop paths keeps a network
		// that never blocks from using longer ones for ever.
		for i := range n {
			p.limit[i] = 1
			if i < c.minHop {
				p.limit[i], p.proportion[i] = p.MaxFailures, 1
			}
		}
		p.startCycle()
		return p
	})
}

func (p *psr) choose(*View, *Request) int { return p.order.next() }

func (p *psr) learn(path, blockedAt int) {
	p.routed[path]++
	if blockedAt == Accepted {
		return
	}
	p.left[path]--
	if p.left[path] > 0 {
		return
	}
	p.eligible--
	if p.eligible > 0 {
		p.order.restart(p.proportion, func(i int) bool { return p.left[i] > 0 })
		return
	}
	p.cycles++
	if p.cycles == p.Cycles {
		p.endObservation()
	}
	p.startCycle()
}

func (p *psr) startCycle() {
	p.eligible = copy(p.left, p.limit)
	p.order.restart(p.proportion, func(int) bool { return true })
}

func (p *psr) endObservation() {
	blocking := func(i int) float64 { return float64(p.Cycles*p.limit[i]) / p.routed[i] }
	best := 1.0
	for i := range p.minHop {
		best = min(best, blocking(i))
	}
	for i := p.minHop; i < len(p.paths); i++ {
		if b := blocking(i); b >= best {
			p.limit[i] = max(p.limit[i]-1, 1)
		} else if b < p.Psi*best {
			p.limit[i] = min(p.limit[i]+1, p.MaxFailures)
		}
	}
	copy(p.proportion, p.routed)
	clear(p.routed)
	p.cycles = 0
}
