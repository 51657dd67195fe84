package routing

import (
	"math"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// delayFloor stands in for a smaller path delay, which the weights divide by.
const delayFloor = time.Microsecond

// mdwcra is the maximum delay-weighted capacity routing of Yang, Zhang, Muppala
// and Chanson, "Bandwidth-delay constrained routing algorithms", section 5. For
// each protected pair it takes least-delay paths one after another, and weighs
// their bottlenecks. Between rounds the plain form (5.1) removes the whole path,
// and the modified form (5.2) only its bottlenecks.
type mdwcra struct {
	modified   bool
	definition int // of link weight
	rounds     pairStates[[]round]
	present    []bool // the arcs with room, when the rounds were last checked
	working    []bool
}

// round is one least-delay path of a pair. The last round of a pair has none.
type round struct {
	path       network.Path
	delay      time.Duration
	bandwidth  int64
	bottleneck []network.Arc
}

func newMDWCRA(g *network.Graph, s Settings) Scheme {
	return &mdwcra{definition: s.MDWCRAWeight, present: make([]bool, g.NumArcs()), working: make([]bool, g.NumArcs())}
}

func newModifiedMDWCRA(g *network.Graph, s Settings) Scheme {
	m, _ := newMDWCRA(g, s).(*mdwcra)
	m.modified = true
	return m
}

func (m *mdwcra) Route(v *View, r *Request) network.Path {
	return v.lightest(r, func(weight []float64) {
		pairs := v.Pairs()
		all := m.rounds.of(pairs)
		m.notice(v.Free, all)
		for i, p := range pairs {
			*all[i] = m.complete(v, p, m.stillValid(v.Free, *all[i]))
			for _, rd := range *all[i] {
				for _, a := range rd.bottleneck {
					weight[a] += p.Weight * m.alpha(&rd)
				}
			}
		}
	})
}

// alpha is what a round adds to each of its bottlenecks, by the three definitions of section 5.1.
func (m *mdwcra) alpha(rd *round) float64 {
	delay := max(rd.delay, delayFloor).Seconds()
	switch m.definition {
	case 1:
		return 1
	case 2:
		return 1 / delay
	}
	return 1 / (float64(rd.bandwidth) * delay)
}

// notice drops all rounds when a full arc has room again, as it may shorten any path.
func (m *mdwcra) notice(free []int64, all []*[]round) {
	gained := false
	for a, room := range free {
		gained = gained || room > 0 && !m.present[a]
		m.present[a] = room > 0
	}
	for i := 0; gained && i < len(all); i++ {
		*all[i] = (*all[i])[:0]
	}
}

// stillValid measures the rounds again, and keeps those whose working graph has
// not changed in any way that matters to them.
func (m *mdwcra) stillValid(free []int64, rounds []round) []round {
	for i := range rounds {
		moved := rounds[i].measure(free)
		if rounds[i].bandwidth == 0 {
			return rounds[:i]
		}
		if moved && m.modified {
			return rounds[:i+1]
		}
	}
	return rounds
}

// measure finds the path's bandwidth and bottlenecks, and reports whether those have moved.
func (rd *round) measure(free []int64) (moved bool) {
	rd.bandwidth = math.MaxInt64
	for _, a := range rd.path {
		rd.bandwidth = min(rd.bandwidth, free[a])
	}
	before := rd.bottleneck
	rd.bottleneck = rd.bottleneck[:0]
	for _, a := range rd.path {
		if n := len(rd.bottleneck); free[a] == rd.bandwidth {
			moved = moved || n >= len(before) || before[n] != a
			rd.bottleneck = append(rd.bottleneck, a)
		}
	}
	return moved || len(rd.bottleneck) != len(before)
}

// complete adds rounds until the working graph has no path left.
func (m *mdwcra) complete(v *View, p Pair, rounds []round) []round {
	if len(rounds) > 0 && rounds[len(rounds)-1].path == nil {
		return rounds
	}
	copy(m.working, m.present)
	q := search.Query{From: p.Ingress, To: p.Egress, Usable: m.working}
	for i := 0; ; i++ {
		if i == len(rounds) {
			path := v.Search.Lightest(&q, v.Search.Delays())
			rounds = append(rounds, round{path: path, delay: v.Graph.PathDelay(path)})
			rounds[i].measure(v.Free)
			if path == nil {
				return rounds
			}
		}
		removed := rounds[i].path
		if m.modified {
			removed = rounds[i].bottleneck
		}
		for _, a := range removed {
			m.working[a] = false
		}
	}
}
