package optimize

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/search"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// This file is the plain version of the optimizer: it lists every placement of a small problem.

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// drawProblem draws a small problem, with the legs that each of its LSPs is allowed.
func drawProblem(t *rapid.T, constrained bool) (*Problem, [][]pathcomp.Legs) {
	g := drawGraph(t, constrained)
	p := &Problem{Graph: g, Objective: rapid.SampledFrom(Objectives[1:]).Draw(t, "objective")}
	p.Trials = 600
	p.MaxMoves = rapid.SampledFrom([]int{0, 1, 2, 3, 100, 100}).Draw(t, "maxMoves")
	var choices [][]pathcomp.Legs
	var at []pathcomp.Legs
	var reservations []pathcomp.Reservation
	for range rapid.IntRange(2, 5).Draw(t, "lsps") {
		from, to := networktest.Ends(t, g.NumNodes())
		l := plainLSP(from, to, rapid.Int64Range(1, 7).Draw(t, "bandwidth"))
		l.Setup = rapid.SampledFrom([]int{7, 7, 7, 2}).Draw(t, "priority")
		if constrained {
			l.Constraints = drawConstraints(t)
			l.Plain = l.Unconstrained()
		}
		allowed := allowedLegs(g, &l)
		p.LSPs, at, choices = append(p.LSPs, l), append(at, nil), append(choices, allowed)
		last := len(at) - 1
		fitting := slices.DeleteFunc(slices.Clone(allowed), func(legs pathcomp.Legs) bool { return !fit(g, append(at[:last:last], legs)) })
		if len(fitting) > 0 && rapid.IntRange(0, 3).Draw(t, "placed") > 0 {
			at[last] = rapid.SampledFrom(fitting).Draw(t, "legs")
			p.LSPs[last].Legs = at[last]
			p.LSPs[last].Freedom = rapid.SampledFrom([]Freedom{Bound, Bound, Bound, Optional, Required, Pinned}).Draw(t, "freedom")
		}
		reservations = append(reservations, p.LSPs[last].Reservation)
	}
	p.Router = pathcomp.NewPlacer(&ted.Network{Graph: g}, reservations)
	return p, choices
}

// drawGraph draws a ring with a few more links, so that most LSPs have a choice.
func drawGraph(t *rapid.T, constrained bool) *network.Graph {
	nodes := make([]network.NodeSpec, rapid.IntRange(3, 4).Draw(t, "nodes"))
	for i := range nodes {
		nodes[i].Name = fmt.Sprint("n", i)
	}
	links := make([]network.LinkSpec, len(nodes)+rapid.IntRange(0, 2).Draw(t, "chords"))
	for i := range links {
		from, to := network.Node(i), network.Node((i+1)%len(nodes))
		if i >= len(nodes) {
			from, to = networktest.Ends(t, len(nodes))
		}
		links[i] = network.LinkSpec{
			Name: fmt.Sprint("l", i), From: nodes[from].Name, To: nodes[to].Name,
			Capacity: rapid.Int64Range(4, 12).Draw(t, "capacity"), Delay: time.Duration(rapid.IntRange(0, 6).Draw(t, "delay")) * time.Millisecond,
		}
		if constrained {
			links[i].Colors = rapid.SampledFrom([][]string{nil, nil, {"red"}}).Draw(t, "colors")
			links[i].State = rapid.SampledFrom([]network.State{network.Up, network.Up, network.Up, network.Up, network.Down}).Draw(t, "state")
		}
	}
	g, err := network.New(nodes, links)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func drawConstraints(t *rapid.T) (k pathcomp.Constraints) {
	k.MaxDelay = rapid.SampledFrom([]time.Duration{0, 0, 5 * time.Millisecond, 9 * time.Millisecond}).Draw(t, "maxDelay")
	k.MaxHops = rapid.SampledFrom([]int{0, 0, 2}).Draw(t, "maxHops")
	k.Affinity = rapid.SampledFrom([]*pathcomp.Affinity{nil, nil, {ExcludeAny: []string{"red"}}}).Draw(t, "affinity")
	k.Protection = rapid.SampledFrom([]search.Disjointness{0, 0, 0, search.LinkDisjoint, search.NodeDisjoint}).Draw(t, "protection")
	return k
}

func allowedLegs(g *network.Graph, l *LSP) (all []pathcomp.Legs) {
	paths := slices.DeleteFunc(networktest.Paths(g, l.Ingress, l.Egress), func(p network.Path) bool {
		barred := func(a network.Arc) bool { return g.State[a] != network.Up || !l.Affinity.Allows(g.LinkOf(a)) }
		return l.MaxDelay > 0 && g.PathDelay(p) > l.MaxDelay || l.MaxHops > 0 && len(p) > l.MaxHops || slices.ContainsFunc(p, barred)
	})
	for _, p := range paths {
		working := pathcomp.Leg{Role: pathcomp.Working, Path: p, Bandwidth: l.Bandwidth}
		if l.Protection == search.Unprotected {
			all = append(all, pathcomp.Legs{working})
			continue
		}
		for _, q := range paths {
			if search.AreDisjoint(g, p, q, l.Protection) {
				all = append(all, pathcomp.Legs{working, {Role: pathcomp.Backup, Path: q, Bandwidth: l.Bandwidth}})
			}
		}
	}
	return all
}

func loadsOf(g *network.Graph, at []pathcomp.Legs) []int64 {
	load := make([]int64, g.NumArcs())
	for _, legs := range at {
		for _, leg := range legs {
			for _, a := range leg.Path {
				load[a] += leg.Bandwidth
			}
		}
	}
	return load
}

func fit(g *network.Graph, at []pathcomp.Legs) bool {
	for a, load := range loadsOf(g, at) {
		if load > g.Capacity[a] {
			return false
		}
	}
	return true
}

// verdict is what a placement is worth.
type verdict struct {
	// rank is what the objective compares, in order. Less is better.
	rank           []float64
	carried, value float64
}

func judge(p *Problem, at []pathcomp.Legs) (v verdict) {
	v.rank = make([]float64, Priorities)
	var delay float64
	for i, legs := range at {
		if legs != nil {
			bandwidth := float64(p.LSPs[i].Bandwidth)
			v.rank[p.LSPs[i].Setup] -= bandwidth
			v.carried += bandwidth
			delay += bandwidth * float64(p.Graph.PathDelay(legs.Path(pathcomp.Working)))
		}
	}
	var shares []float64
	for a, load := range loadsOf(p.Graph, at) {
		shares = append(shares, float64(load)/float64(p.Graph.Capacity[a]))
	}
	slices.SortFunc(shares, func(a, b float64) int { return cmp.Compare(b, a) })
	switch p.Objective {
	case Balance:
		v.rank, v.value = append(v.rank, shares[:min(len(shares), fullestCounted)]...), shares[0]
	case Latency:
		v.rank, v.value = append(v.rank, delay), delay/max(1, v.carried)/1e9
	default:
		v.value = v.carried
	}
	return v
}

// eachPlacement yields every placement that fits and that differs from at only in the LSPs that may vary.
func eachPlacement(p *Problem, choices [][]pathcomp.Legs, at []pathcomp.Legs, varies func(Freedom) bool, yield func([]pathcomp.Legs)) {
	at = slices.Clone(at)
	var varying []int
	for i := range at {
		if varies(p.LSPs[i].Freedom) {
			at[i], varying = nil, append(varying, i)
		}
	}
	var place func(rest []int)
	place = func(rest []int) {
		if len(rest) == 0 {
			yield(at)
			return
		}
		i := rest[0]
		for _, at[i] = range choices[i] {
			if fit(p.Graph, at) {
				place(rest[1:])
			}
		}
		at[i] = nil
		if p.LSPs[i].Freedom == Optional {
			place(rest[1:])
		}
	}
	place(varying)
}

// setUp is the legs of the LSPs that are set up at the start.
func setUp(p *Problem) (at []pathcomp.Legs) {
	for _, l := range p.LSPs {
		at = append(at, nil)
		if l.Freedom >= Bound {
			at[len(at)-1] = l.Legs
		}
	}
	return at
}

// bruteForce finds the best placement that the budget of moves can reach, and the fewest moves that reach one as good.
func bruteForce(p *Problem, choices [][]pathcomp.Legs) (best verdict, fewestMoves int) {
	best.rank = []float64{math.Inf(1)}
	frontier, seen := [][]pathcomp.Legs{setUp(p)}, map[string]bool{fmt.Sprint(setUp(p)): true}
	for moves := 0; moves <= p.MaxMoves && len(frontier) > 0; moves++ {
		var next [][]pathcomp.Legs
		for _, at := range frontier {
			eachPlacement(p, choices, at, func(f Freedom) bool { return f < Bound }, func(full []pathcomp.Legs) {
				if v := judge(p, full); slices.Compare(v.rank, best.rank) < 0 {
					best, fewestMoves = v, moves
				}
			})
			for _, moved := range oneMoveFrom(p, choices, at) {
				if key := fmt.Sprint(moved); !seen[key] {
					seen[key], next = true, append(next, moved)
				}
			}
		}
		frontier = next
	}
	return best, fewestMoves
}

func oneMoveFrom(p *Problem, choices [][]pathcomp.Legs, at []pathcomp.Legs) (all [][]pathcomp.Legs) {
	for i := range at {
		for _, legs := range choices[i] {
			moved := slices.Clone(at)
			moved[i] = legs
			if p.LSPs[i].Freedom == Bound && fit(p.Graph, moved) {
				all = append(all, moved)
			}
		}
	}
	return all
}

// replay takes the steps of a result, checks each one, and returns where they lead.
func replay(t failer, p *Problem, r *Result) []pathcomp.Legs {
	t.Helper()
	at, moves := setUp(p), 0
	load := loadsOf(p.Graph, at)
	for n, step := range r.Steps {
		freedom := p.LSPs[step.LSP].Freedom
		if freedom == Pinned || step.Legs == nil {
			t.Fatalf("step %d moves a pinned LSP, or drops one: %+v", n, step)
		}
		if freedom == Bound {
			moves++
		}
		for sign, legs := range []pathcomp.Legs{at[step.LSP], step.Legs} {
			for _, leg := range legs {
				for _, a := range leg.Path {
					load[a] += int64(2*sign-1) * leg.Bandwidth
					if load[a] > p.Graph.Capacity[a] {
						t.Fatalf("step %d overbooks arc %d", n, a)
					}
				}
			}
		}
		at[step.LSP] = step.Legs
	}
	for i, legs := range at {
		if legs == nil && p.LSPs[i].Freedom != Optional {
			t.Fatalf("LSP %d is lost", i)
		}
	}
	if moves != r.Moves || moves > p.MaxMoves {
		t.Fatalf("the steps make %d moves, the result says %d, and the budget is %d", moves, r.Moves, p.MaxMoves)
	}
	return at
}
