package prealloc

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/internal/network"
)

// rewired is p on a new graph, whose nodes are in reverse order and whose links
// have been edited. Arcs that are new get their links' capacity.
func rewired(t failer, p Problem, edit func([]network.LinkSpec) []network.LinkSpec) Problem {
	old, nodes := p, slices.Clone(p.Graph.Nodes)
	slices.Reverse(nodes)
	var err error
	if p.Graph, err = network.New(nodes, edit(slices.Clone(p.Graph.Links))); err != nil {
		t.Fatalf("%v", err)
	}
	p.Capacity, p.Classes = slices.Clone(p.Graph.Capacity), slices.Clone(p.Classes)
	for a, capacity := range old.Capacity {
		if b, ok := p.Graph.Arc(old.Graph.Name(network.Arc(a))); ok {
			p.Capacity[b] = capacity
		}
	}
	for i := range p.Classes {
		c, last := &p.Classes[i], network.Node(len(nodes)-1)
		c.Ingress, c.Egress = last-c.Ingress, last-c.Egress
	}
	return p
}

// edited makes one change of any kind, in place where it can, as a caller may.
func edited(t failer, p Problem, unit int64, draw func(n int) int) Problem {
	if len(p.Classes) == 0 || len(p.Capacity) == 0 {
		return p
	}
	i, l := draw(len(p.Classes)), draw(len(p.Graph.Links))
	switch c := &p.Classes[i]; draw(10) {
	case 0, 1:
		p.Capacity[draw(len(p.Capacity))] = 0
	case 2:
		p.Capacity[draw(len(p.Capacity))] = unit * int64(draw(13))
	case 3:
		c.Bandwidth = c.Minimum + unit*int64(draw(13))
	case 4:
		c.Minimum, c.MaxDelay = c.Bandwidth*int64(draw(2)), time.Duration(draw(12))*time.Millisecond
	case 5:
		p.Classes = append(p.Classes, Class{Ingress: c.Egress, Egress: c.Ingress, Bandwidth: 3 * unit})[1:]
	case 8:
		p.Classes = slices.Delete(p.Classes, i, i+1)
	case 9:
		p.Classes = slices.Insert(p.Classes, i, Class{Ingress: c.Egress, Egress: c.Ingress, Bandwidth: 2 * unit})
	case 6:
		return rewired(t, p, func(links []network.LinkSpec) []network.LinkSpec { return slices.Delete(links, l, l+1) })
	case 7:
		return rewired(t, p, func(links []network.LinkSpec) []network.LinkSpec {
			links[l].Delay = time.Duration(draw(9)) * time.Millisecond
			return links
		})
	}
	return p
}

// resolve solves with a Solver that has a past, in which a solve may have been cut short.
func resolve(t failer, solver anySolver, p Problem, draw func(n int) int) *Solution {
	if draw(4) == 3 {
		s, err := solver.Solve(expiring(draw(12)), p)
		if err != nil {
			t.Fatalf("%v", err)
		}
		verify(t, p, s)
	}
	s, err := solver.Solve(context.Background(), p)
	if err != nil {
		t.Fatalf("%v", err)
	}
	verify(t, p, s)
	return s
}

func TestWarmAgreesWithReference(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const unit = 720720
		draw := func(n int) int { return rapid.IntRange(0, n-1).Draw(t, "choice") }
		p, solver := randomProblem(t, func() int64 { return unit }), everyStart()[draw(3)]
		solver.minWarm = 0
		for range 6 {
			got, want := resolve(t, solver, p, draw), solveReference(t, p)
			if objectives(p, got) != objectives(p, want) || got.Gap > 1e-12 {
				t.Fatalf("got %v with gap %g, want %v", objectives(p, got), got.Gap, objectives(p, want))
			}
			p = edited(t, p, unit, draw)
		}
	})
}

func TestWarmAgreesWithCold(t *testing.T) {
	fair := grid(t, 4, 100, 3)
	fair.Fairness = 100
	for _, p := range []Problem{grid(t, 5, 200, 2), withConstraints(grid(t, 5, 200, 5)), fair} {
		draw, solver := rand.New(rand.NewPCG(5, 6)).IntN, &forcedSolver{minWarm: 0, cold: coldRun}
		var before Problem
		var earlier *Solution
		for step := range 30 {
			got, want := resolve(t, solver, p, draw), solve(t, p)
			for i, w := range objectives(p, want) {
				if math.Abs(objectives(p, got)[i]-w) > 1e-8*w || got.Gap > 1e-8 {
					t.Fatalf("step %d: got %v with gap %g, want %v", step, objectives(p, got), got.Gap, objectives(p, want))
				}
			}
			if earlier != nil {
				verify(t, before, earlier) // a later solve must not write to its paths
			}
			before, earlier = p, got
			p.Capacity, p.Classes = slices.Clone(p.Capacity), slices.Clone(p.Classes)
			p = edited(t, p, 1e9, draw)
		}
	}
}
