package prealloc

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
)

func TestMain(m *testing.M) {
	// Defaults, which the command line overrides.
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "400"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

func randomProblem(t *rapid.T, unit func() int64) Problem {
	p := Problem{Graph: networktest.Random(t, 6)}
	for _, capacity := range p.Graph.Capacity {
		p.Capacity = append(p.Capacity, capacity*unit())
	}
	for range rapid.IntRange(0, 12).Draw(t, "classes") {
		var c Class
		c.Ingress, c.Egress = networktest.Ends(t, p.Graph.NumNodes())
		size, unit := rapid.Int64Range(0, 12).Draw(t, "bandwidth"), unit()
		c.Bandwidth = size * unit
		if rapid.Bool().Draw(t, "hasMinimum") {
			c.Minimum = rapid.Int64Range(0, size).Draw(t, "minimum") * unit
		}
		if rapid.Bool().Draw(t, "hasDelay") {
			c.MaxDelay = time.Duration(rapid.IntRange(1, 12).Draw(t, "maxDelay")) * time.Millisecond
		}
		p.Classes = append(p.Classes, c)
	}
	return p
}

// Every vertex of so small a program is a whole multiple of 1/720720, so the two
// solvers must agree to the bit.
func TestAgreesWithReference(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := randomProblem(t, func() int64 { return 720720 })
		want := solveReference(t, p)
		for way, solver := range everyStart() {
			if got := solveWith(t, solver, p); objectives(p, got) != objectives(p, want) || got.Gap > 1e-12 || want.Gap > 1e-12 {
				t.Fatalf("start %d: got %v with gap %g, want %v with gap %g", way, objectives(p, got), got.Gap, objectives(p, want), want.Gap)
			}
		}
	})
}

// With a few bit/s on a link, rounding costs a real share, which the gap must own.
func TestGapCoversRounding(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const scale = 720720
		p := randomProblem(t, func() int64 { return 1 })
		s := solve(t, p)
		got := objectives(p, s)
		for a := range p.Capacity {
			p.Capacity[a] *= scale
		}
		for i := range p.Classes {
			p.Classes[i].Bandwidth *= scale
			p.Classes[i].Minimum *= scale
		}
		best := objectives(p, solveReference(t, p))
		for i := range 2 {
			if got[i] < best[i]/scale*(1-s.Gap)-1e-9 {
				t.Fatalf("got %v with gap %g, but %v/%d is possible", got, s.Gap, best, scale)
			}
		}
	})
}

// Petabits beside single bits must leave no more gap than rounding explains.
func TestMixedMagnitudes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := randomProblem(t, func() int64 { return rapid.SampledFrom([]int64{12, 12e6, 8e13 + 4}).Draw(t, "unit") })
		s := solve(t, p)
		if met, carried := objectives(p, s)[0], s.Carried.Float64(); s.Gap > 1e-14+2/max(1, min(met, carried)) {
			t.Fatalf("gap is %g with %v carried", s.Gap, carried)
		}
		if want := solveReference(t, p).Carried.Float64(); math.Abs(s.Carried.Float64()-want) > 1e6 {
			t.Fatalf("carried %v, want about %v", s.Carried.Big(), want)
		}
	})
}

// problem builds a problem from links as networktest.Parse reads them and from
// classes written "ingress egress bandwidth minimum milliseconds".
func problem(t *testing.T, links string, classes ...string) Problem {
	g := networktest.Parse(strings.Split(links, ", ")...)
	p := Problem{Graph: g, Capacity: g.Capacity}
	for _, line := range classes {
		words := append(strings.Fields(line), "0", "0")
		ingress, _ := g.Node(words[0])
		egress, _ := g.Node(words[1])
		p.Classes = append(p.Classes, Class{ingress, egress, number(t, words[2]), number(t, words[3]), time.Duration(number(t, words[4])) * time.Millisecond})
	}
	return p
}

func TestAllocatesExactly(t *testing.T) {
	const peta = "1000000000000000"
	for name, c := range map[string]struct {
		p    Problem
		want []int64
	}{
		"no classes":     {problem(t, "a-b 5"), []int64{}},
		"nothing to do":  {problem(t, "a>b 5, b-c 0", "a b 0", "b a 3", "a c 3 1"), []int64{0, 0, 0}},
		"parallel links": {problem(t, "a-b 10000000000, a-b#2 3", "a b 20000000000"), []int64{10000000003}},
		"most carried":   {problem(t, "a-b 9, b-c 9", "a c 9", "a b 9", "b c 9"), []int64{0, 9, 9}},
		"minimum first":  {problem(t, "a-b 9, b-c 9", "a c 9 4", "a b 9", "b c 9"), []int64{4, 5, 5}},
		"delay bound":    {problem(t, "a-b 9 7, a-c 4 2, c-b 4 3", "a b 9 0 5", "b a 9 0 4"), []int64{4, 0}},
		"a bit beside a petabit": {
			problem(t, "a-b "+peta+", a-c 1, c-b 1, b-d "+peta, "a b "+peta, "a b 1 1", "b d 999999999999999", "b d 1"),
			[]int64{1e15, 1, 1e15 - 1, 1},
		},
	} {
		if s := solve(t, c.p); !reflect.DeepEqual(s.Allocated, c.want) || s.Gap > 1e-15 {
			t.Errorf("%s: allocated %v with gap %g, want %v", name, s.Allocated, s.Gap, c.want)
		}
	}
}

func TestPriceIsMarginalTraffic(t *testing.T) {
	p := problem(t, "a>b 5, b>c 50, c>d 5, c>e 50, e>d 50", "a c 9", "c d 9")
	for _, s := range []*Solution{solve(t, p), solveReference(t, p)} {
		if want := []float64{1, 0, 0, 0, 0}; !reflect.DeepEqual(s.Price, want) {
			t.Errorf("prices are %v, want %v", s.Price, want)
		}
	}
}

func TestRefusesBadProblems(t *testing.T) {
	good := problem(t, "a-b 5")
	for want, p := range map[string]Problem{
		"no graph":     {},
		"1 capacities": {Graph: good.Graph, Capacity: []int64{1}},
		`link "a-b"`:   {Graph: good.Graph, Capacity: []int64{1, -1}},
		"2 nodes":      {Graph: good.Graph, Capacity: good.Capacity, Classes: []Class{{Egress: 2}}},
		"fairness is":  {Graph: good.Graph, Capacity: good.Capacity, Fairness: math.NaN()},
		"1 held":       {Graph: good.Graph, Capacity: good.Capacity, Held: []int64{1}},
		"both ingress": problem(t, "a-b 5", "a a 1"),
		"bandwidth of": problem(t, "a-b 5", "a b -1"),
		"minimum of":   problem(t, "a-b 5", "a b 1 2"),
		"delay bound":  problem(t, "a-b 5", "a b 1 0 -1"),
	} {
		if _, err := new(Solver).Solve(t.Context(), p); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
	for _, p := range []Problem{grid(t, 10, 400, 1), grid(t, 7, 20, 1)} {
		if _, err := SolveReference(p); !errors.Is(err, ErrTooLarge) {
			t.Errorf("got the error %v, want ErrTooLarge", err)
		}
	}
}

func TestSameOnAnyNumberOfCores(t *testing.T) {
	p := withConstraints(grid(t, 6, 800, 2))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for way := range everyStart() {
		runtime.GOMAXPROCS(1)
		one := solveWith(t, everyStart()[way], p)
		runtime.GOMAXPROCS(5)
		if !reflect.DeepEqual(one, solveWith(t, everyStart()[way], p)) {
			t.Errorf("start %d: the solutions on one core and on five differ", way)
		}
	}
}

// countdown is a context that ends once it has been asked often enough. It is for one core.
type countdown struct {
	context.Context
	left int
	err  error
}

func expiring(steps int) *countdown {
	return &countdown{context.Background(), steps, context.DeadlineExceeded}
}

func (f *countdown) Err() error {
	f.left--
	if f.left < 0 {
		return f.err
	}
	return nil
}

func TestDeadlineAndCancellation(t *testing.T) {
	for _, p := range []Problem{grid(t, 5, 200, 3), withConstraints(grid(t, 5, 100, 3))} {
		best, cutShort := objectives(p, solve(t, p)), 0
		for steps := 0; steps < 2000; steps += 1 + steps/3 {
			s, err := new(Solver).Solve(&countdown{t.Context(), steps, context.DeadlineExceeded}, p)
			if err != nil {
				t.Fatal(err)
			}
			verify(t, p, s)
			got := objectives(p, s)
			if got[1] == 0 || got[0] < best[0]*(1-s.Gap-1e-12) || got[1] < best[1]*(1-s.Gap-1e-12) {
				t.Errorf("after %d steps: got %v with gap %g, but %v is possible", steps, got, s.Gap, best)
			}
			if s.Gap > 1e-3 {
				cutShort++
			}
		}
		if cutShort == 0 {
			t.Error("no deadline cut the solve short")
		}
		if _, err := new(Solver).Solve(&countdown{t.Context(), 20, context.Canceled}, p); !errors.Is(err, context.Canceled) {
			t.Errorf("got the error %v, want context.Canceled", err)
		}
	}
}

// Classes of a bit or two keep their place beside an overloaded grid of petabits.
func TestSmallBesideLarge(t *testing.T) {
	large := grid(t, 4, 60, 3)
	for a := range large.Capacity {
		large.Capacity[a] = network.MaxBandwidth - int64(a)
	}
	for i := range large.Classes {
		large.Classes[i].Bandwidth = network.MaxBandwidth - int64(7*i)
	}
	links := append(large.Graph.Links, link(100, 0, 16, 3), link(101, 16, 17, 2), link(102, 17, 15, 1))
	p := numbered(t, 18, links)
	copy(p.Capacity, large.Capacity)
	p.Classes = append([]Class{{Ingress: 16, Egress: 17, Bandwidth: 1, Minimum: 1}, {Ingress: 0, Egress: 16, Bandwidth: 2}}, large.Classes...)
	if s := solve(t, p); s.Allocated[0] != 1 || s.Allocated[1] != 2 || s.Gap > 1e-14 {
		t.Errorf("allocated %v with gap %g, want 1 and 2 first", s.Allocated, s.Gap)
	}
}

func TestSumsBeyondInt64(t *testing.T) {
	p := problem(t, "a-b 1000000000000000, a-b#2 7")
	for range 20000 {
		p.Classes = append(p.Classes, Class{Egress: 1, Bandwidth: network.MaxBandwidth})
	}
	if s := solve(t, p); s.Carried.Big().Int64() != 1e15+7 {
		t.Errorf("carried %v, want 1P and 7", s.Carried.Big())
	}
}

func TestGapIsTrueWheneverCutShort(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := randomProblem(t, func() int64 { return 720720 })
		best := objectives(p, solveReference(t, p))
		for way, solver := range everyStart() {
			s, err := solver.Solve(expiring(rapid.IntRange(0, []int{20, 40, 900}[way]).Draw(t, "steps")), p)
			if err != nil {
				t.Fatal(err)
			}
			verify(t, p, s)
			if got := objectives(p, s); got[0] < best[0]*(1-s.Gap-1e-12) || got[1] < best[1]*(1-s.Gap-1e-12) {
				t.Fatalf("start %d: got %v with gap %g, but %v is possible", way, got, s.Gap, best)
			}
		}
	})
}

// A float cannot hold a delay bound of this size to the nanosecond, and the search must not round it.
func TestHugeDelayBoundIsExact(t *testing.T) {
	const half = 1 << 60
	p := numbered(t, 3, []network.LinkSpec{
		{Name: "slow", From: "0", To: "2", Capacity: 9, Delay: 3 * half},
		{Name: "first", From: "0", To: "1", Capacity: 9, Delay: half},
		{Name: "second", From: "1", To: "2", Capacity: 9, Delay: half + 1},
	})
	p.Classes = []Class{{Egress: 2, Bandwidth: 4, MaxDelay: 2*half + 1}, {Egress: 2, Bandwidth: 4, MaxDelay: 2 * half}}
	if s := solve(t, p); !reflect.DeepEqual(s.Allocated, []int64{4, 0}) {
		t.Errorf("allocated %v, want 4 and 0", s.Allocated)
	}
}
