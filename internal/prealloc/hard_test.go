package prealloc

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
)

func link(name, from, to int, capacity int64) network.LinkSpec {
	return network.LinkSpec{
		Name: fmt.Sprint(name), From: fmt.Sprint(from), To: fmt.Sprint(to),
		Capacity: capacity, Delay: time.Duration(1+name*7%5) * time.Millisecond,
	}
}

func addClasses(p *Problem, count int, bandwidth func(*rand.Rand) int64) {
	random, n := rand.New(rand.NewPCG(1, 2)), p.Graph.NumNodes()
	for range count {
		from := random.IntN(n)
		p.Classes = append(p.Classes, Class{
			Ingress: network.Node(from), Egress: network.Node((from + 1 + random.IntN(n-1)) % n), Bandwidth: bandwidth(random),
		})
	}
}

// grid has equal links and equal classes. At load 1 they about fill its middle.
func grid(t failer, side, classes int, load int64) Problem {
	var links []network.LinkSpec
	for n := range side * side {
		if n%side > 0 {
			links = append(links, link(len(links), n-1, n, 10e9))
		}
		if n >= side {
			links = append(links, link(len(links), n-side, n, 10e9))
		}
	}
	p := numbered(t, side*side, links)
	addClasses(&p, classes, func(*rand.Rand) int64 { return load * 40e9 * int64(side) / int64(classes) })
	return p
}

// mesh is a ring with random chords, three links for each node.
func mesh(t failer, nodes, classes int, capacity, bandwidth func(*rand.Rand) int64) Problem {
	random := rand.New(rand.NewPCG(3, 4))
	var links []network.LinkSpec
	for i := range 3 * nodes {
		span := 1
		if i >= nodes {
			span += random.IntN(nodes - 1)
		}
		links = append(links, link(i, i%nodes, (i+span)%nodes, capacity(random)))
	}
	p := numbered(t, nodes, links)
	addClasses(&p, classes, bandwidth)
	return p
}

// between draws evenly on a logarithmic scale.
func between(low, high float64) func(*rand.Rand) int64 {
	return func(r *rand.Rand) int64 { return int64(low * math.Pow(high/low, r.Float64())) }
}

// withConstraints gives half of the classes a minimum and a third a delay bound.
func withConstraints(p Problem) Problem {
	for i := range p.Classes {
		c := &p.Classes[i]
		if i%2 == 0 {
			c.Minimum = c.Bandwidth / 2
		}
		if i%3 == 0 {
			c.MaxDelay = time.Duration(5+i%13) * time.Millisecond
		}
	}
	return p
}

// The gap is the oracle here: it is computed from the prices alone.
func TestHardCases(t *testing.T) {
	for name, p := range map[string]Problem{
		"grid":                      grid(t, 7, 1000, 1),
		"grid overloaded 5 times":   grid(t, 7, 1000, 5),
		"grid overloaded":           grid(t, 7, 1000, 10),
		"grid with constraints":     withConstraints(grid(t, 7, 1000, 10)),
		"mesh":                      mesh(t, 40, 1500, between(1e10, 1e10), between(1e8, 3e9)),
		"mesh with constraints":     withConstraints(mesh(t, 40, 1500, between(1e10, 1e10), between(1e9, 1e10))),
		"1M to 1T":                  mesh(t, 50, 1500, between(1e6, 1e12), between(1e6, 1e11)),
		"1 to 1P":                   mesh(t, 50, 1500, between(1, 1e15), between(1, 1e15)),
		"1 to 1P, with constraints": withConstraints(mesh(t, 50, 1500, between(1, 1e15), between(1, 1e15))),
	} {
		t.Run(name, func(t *testing.T) {
			if s := solve(t, p); s.Gap > 1e-8 || s.Carried == s.Demand {
				t.Errorf("gap is %g, with %v of %v carried", s.Gap, s.Carried.Big(), s.Demand.Big())
			}
		})
	}
}

// A mesh with most links full is started again by PDHG. The gap
// must stay true wherever a deadline falls, and the basis must serve a re-solve.
func TestFullMesh(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // for the countdown
	p, solver := withConstraints(mesh(t, 50, 1200, between(1e10, 1e11), between(2e8, 2e10))), new(Solver)
	clock := expiring(math.MaxInt)
	s, err := solver.Solve(clock, p)
	if err != nil || s.Gap > 1e-8 || !solver.last.usedPDHG {
		t.Fatalf("got the error %v, or a gap, or PDHG was not used", err)
	}
	verify(t, p, s)
	best := objectives(p, s)
	for _, tenths := range []int{1, 3, 6, 9} {
		early, err := new(Solver).Solve(expiring((math.MaxInt-clock.left)*tenths/10), p)
		if err != nil {
			t.Fatal(err)
		}
		verify(t, p, early)
		if got := objectives(p, early); got[0] < best[0]*(1-early.Gap-1e-12) || got[1] < best[1]*(1-early.Gap-1e-12) {
			t.Errorf("after %d tenths: got %v with gap %g, but %v is possible", tenths, got, early.Gap, best)
		}
	}
	p.Capacity[0] = 0
	s = resolve(t, solver, p, func(int) int { return 0 })
	if s.Gap > 1e-8 {
		t.Errorf("after a failure, the gap is %g", s.Gap)
	}
}

// Without the crossover, each tight arc would take a pivot or two.
func TestCrossoverLeavesFewPivots(t *testing.T) {
	solver := startingWith(pdhgStart)
	s := solveWith(t, solver, mesh(t, 100, 3000, between(1e10, 1e11), between(2e8, 2e10)))
	if m := solver.last.master; s.Gap > 1e-8 || m.history.total > len(m.tight) {
		t.Errorf("the gap is %g after %d pivots for %d tight arcs", s.Gap, m.history.total, len(m.tight))
	}
}

// A large change to a full mesh goes to PDHG again from the last prices, here
// after the pool has been compacted.
func TestMeshReturnsToPDHG(t *testing.T) {
	p, solver := withConstraints(mesh(t, 50, 1200, between(1e10, 1e11), between(2e8, 2e10))), new(Solver)
	solveWith(t, solver, p)
	solver.last.master.waste, solver.last.master.sweepDue = math.MaxInt32, true
	for a := range p.Capacity {
		p.Capacity[a] = p.Capacity[a] * int64(a%7) / 3
	}
	last := solver.last
	got, want := solveWith(t, solver, p), solve(t, p)
	if solver.last != last || !last.usedPDHG {
		t.Error("the re-solve started from nothing, or did not use PDHG")
	}
	for i, w := range objectives(p, want) {
		if math.Abs(objectives(p, got)[i]-w) > 1e-7*w || got.Gap > 1e-8 {
			t.Fatalf("got %v with gap %g, want %v", objectives(p, got), got.Gap, objectives(p, want))
		}
	}
}

// One more class fits only if each of the others steps aside onto the next one's
// link, which costs more hops than the first weights would pay.
func TestLongChainOfDisplacement(t *testing.T) {
	const n = 700
	var links, classes []string
	for i := range n {
		links = append(links, fmt.Sprintf("u%d>v%[1]d 5, s%[1]d>u%[1]d 5, v%[1]d>t%[1]d 5", i),
			fmt.Sprintf("s%d>w%[1]d 5, w%[1]d>x%[1]d 5, x%[1]d>u%[2]d 5, v%[2]d>t%[1]d 5", i, i+1))
		classes = append(classes, fmt.Sprintf("s%d t%[1]d 5", i))
	}
	links = append(links, fmt.Sprintf("u%d>v%[1]d 5", n))
	p := problem(t, strings.Join(links, ", "), append(classes, "u0 v0 5")...)
	if s := solve(t, p); s.Carried != s.Demand {
		t.Errorf("carried %v of %v", s.Carried.Big(), s.Demand.Big())
	}
}

// A minimum wins even though it displaces a class on every link of a long path.
func TestMinimumOutweighsAnyTraffic(t *testing.T) {
	const n = 300
	var links, classes []string
	for i := range n {
		links = append(links, fmt.Sprintf("%d>%d 5", i, i+1))
		classes = append(classes, fmt.Sprintf("%d %d 5", i, i+1))
	}
	p := problem(t, strings.Join(links, ", "), append(classes, fmt.Sprintf("0 %d 5 2", n))...)
	s := solve(t, p)
	if got, want := objectives(p, s), [3]float64{2, 2 + 3*n, 5 * n}; got != want || s.Gap > 1e-12 {
		t.Errorf("got %v with gap %g, want %v", got, s.Gap, want)
	}
}

func BenchmarkHard(b *testing.B) {
	b.Run("grid", func(b *testing.B) { benchmark(b, grid(b, 10, 5000, 2)) })
	b.Run("gridx10", func(b *testing.B) { benchmark(b, grid(b, 10, 5000, 10)) })
	b.Run("1Mto1T", func(b *testing.B) { benchmark(b, mesh(b, 200, 10000, between(1e6, 1e12), between(1e6, 1e10))) })
	b.Run("fullMesh", func(b *testing.B) { benchmark(b, mesh(b, 150, 10000, between(1e10, 1e11), between(5e7, 5e9))) })
	b.Run("1000nodes", func(b *testing.B) { benchmark(b, mesh(b, 1000, 100000, between(1e10, 1e11), between(1e7, 1e9))) })
}

// In BenchmarkFullMesh nearly all of the 6,000 arcs end up full.
func BenchmarkFullMesh(b *testing.B) {
	p := mesh(b, 1000, 100000, between(1e10, 1e11), between(3e7, 3e9))
	b.Run("plain", func(b *testing.B) { benchmark(b, p) })
	p = withConstraints(p)
	b.Run("terms", func(b *testing.B) { benchmark(b, p) })
	for _, limit := range []time.Duration{time.Second, 10 * time.Second} {
		b.Run("within"+limit.String(), func(b *testing.B) {
			for b.Loop() {
				ctx, cancel := context.WithTimeout(b.Context(), limit)
				s, err := new(Solver).Solve(ctx, p)
				cancel()
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(s.Gap, "gap")
			}
		})
	}
}
