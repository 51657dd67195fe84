package prealloc

import (
	"context"
	"fmt"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// failer is what testing.T, testing.B and rapid.T have in common.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// numbered makes a problem with no classes on nodes named "0", "1" and so on.
func numbered(t failer, nodes int, links []network.LinkSpec) Problem {
	specs := make([]network.NodeSpec, nodes)
	for i := range specs {
		specs[i].Name = fmt.Sprint(i)
	}
	g, err := network.New(specs, links)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return Problem{Graph: g, Capacity: slices.Clone(g.Capacity)}
}

func solve(t failer, p Problem) *Solution {
	t.Helper()
	return solveWith(t, new(Solver), p)
}

// forcedSolver takes a start that is meant for large problems on any problem, so that the
// reference solver can check it.
type forcedSolver struct {
	Solver
	minWarm int
	cold    func(context.Context, *instance) *run
}

func (s *forcedSolver) Solve(ctx context.Context, p Problem) (*Solution, error) {
	return s.solve(ctx, p, s.minWarm, s.cold)
}

func startingWith(cold func(context.Context, *instance) *run) *forcedSolver {
	return &forcedSolver{minWarm: minWarmCommodities, cold: cold}
}

func sampleStart(ctx context.Context, in *instance) *run {
	if len(in.commodities) == 0 {
		return coldRun(ctx, in)
	}
	return sampledRun(ctx, in)
}

func pdhgStart(ctx context.Context, in *instance) *run {
	r := coldRun(ctx, in)
	r.restartFromPDHG(ctx)
	return r
}

// everyStart has a solver for each way to start from nothing.
func everyStart() []*forcedSolver {
	return []*forcedSolver{startingWith(coldRun), startingWith(sampleStart), startingWith(pdhgStart)}
}

// anySolver is a Solver or a forcedSolver.
type anySolver interface {
	Solve(context.Context, Problem) (*Solution, error)
}

func solveWith(t failer, solver anySolver, p Problem) *Solution {
	t.Helper()
	s, err := solver.Solve(context.Background(), p)
	if err != nil {
		t.Fatalf("Solve: %v", err)
	}
	verify(t, p, s)
	return s
}

func solveReference(t failer, p Problem) *Solution {
	t.Helper()
	s, err := SolveReference(p)
	if err != nil {
		t.Fatalf("SolveReference: %v", err)
	}
	verify(t, p, s)
	return s
}

// verify recounts a solution from its flows and checks every limit exactly.
func verify(t failer, p Problem, s *Solution) {
	t.Helper()
	g, load := p.Graph, make([]int64, len(p.Capacity))
	var demand, carried, hopLoad network.Total
	for i, c := range p.Classes {
		var sum int64
		for _, f := range s.Flows[i] {
			visited := []network.Node{c.Ingress}
			for _, a := range f.Path {
				if g.Tail[a] != visited[len(visited)-1] || slices.Contains(visited, g.Head[a]) {
					t.Fatalf("class %d: %v is not a simple path", i, f.Path)
				}
				visited = append(visited, g.Head[a])
				load[a] += f.Bandwidth
				hopLoad.Add(f.Bandwidth)
			}
			if visited[len(visited)-1] != c.Egress || f.Bandwidth <= 0 || c.MaxDelay > 0 && g.PathDelay(f.Path) > c.MaxDelay {
				t.Fatalf("class %+v has the flow %+v", c, f)
			}
			sum += f.Bandwidth
		}
		if sum != s.Allocated[i] || sum > c.Bandwidth {
			t.Fatalf("class %d of %d has flows of %d and is allocated %d", i, c.Bandwidth, sum, s.Allocated[i])
		}
		demand.Add(c.Bandwidth)
		carried.Add(sum)
	}
	for a := range load {
		if load[a] != s.Load[a] || load[a] > p.Capacity[a] || !(s.Price[a] >= 0) {
			t.Fatalf("arc %d of %d carries %d, and reports %d at price %g", a, p.Capacity[a], load[a], s.Load[a], s.Price[a])
		}
	}
	if demand != s.Demand || carried != s.Carried || hopLoad != s.HopLoad || !(s.Gap >= 0 && s.Gap <= 1) {
		t.Fatalf("totals are %v %v %v with gap %g, want %v %v %v", s.Demand, s.Carried, s.HopLoad, s.Gap, demand, carried, hopLoad)
	}
}

// objectives returns the minimums met, the traffic carried and the hop load.
func objectives(p Problem, s *Solution) [3]float64 {
	var met network.Total
	for i, c := range p.Classes {
		met.Add(min(c.Minimum, s.Allocated[i]))
	}
	return [3]float64{met.Float64(), s.Carried.Float64(), s.HopLoad.Float64()}
}
