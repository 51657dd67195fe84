package prealloc

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
)

var awkwardSeeds = flag.Int("awkward", 30, "how many problems TestAwkwardProblems draws")

// awkward draws a problem too large for the reference, with a random mix of the
// things that make one hard.
func awkward(t failer, random *rand.Rand) Problem {
	oneIn := func(n int) bool { return random.IntN(n) == 0 }
	side := 3 + random.IntN(4)
	nodes := side * side
	capacity := []func(*rand.Rand) int64{between(1e10, 1e10), between(1e10, 1e11), between(1e6, 1e12)}[random.IntN(3)]
	var links []network.LinkSpec
	join := func(from, to int) { links = append(links, link(len(links), from, to, capacity(random))) }
	isGrid, chords := oneIn(2), 1+random.IntN(8)
	for n := 1; n < nodes; n++ {
		if !isGrid {
			join(random.IntN(n), n)
			for range (chords + random.IntN(4)) / 4 {
				join(n, (n+1+random.IntN(nodes-1))%nodes)
			}
			continue
		}
		if n%side > 0 {
			join(n-1, n)
		}
		if n >= side {
			join(n-side, n)
		}
	}
	nodes += random.IntN(2) // one that nothing reaches
	p, total := numbered(t, nodes, links), 0.0
	closes := oneIn(3)
	for a, capacity := range p.Capacity {
		total += float64(capacity)
		if closes && oneIn(10) {
			p.Capacity[a] = 0
		}
	}
	classes, load := 100+random.IntN(600), []float64{0.5, 1, 2, 5, 10}[random.IntN(5)]
	mean, spread := load*total/float64(side*classes), []float64{1, 10, 1000}[random.IntN(3)]
	minimums, delays := oneIn(2), oneIn(3)
	if oneIn(4) {
		p.Fairness, classes, mean = []float64{2, 100, MaxFairness}[random.IntN(3)], classes/4, mean*4
	}
	for range classes {
		from := random.IntN(nodes)
		c := Class{Ingress: network.Node(from), Egress: network.Node((from + 1 + random.IntN(nodes-1)) % nodes)}
		c.Bandwidth = between(mean/spread, mean*min(spread, 5))(random)
		if minimums && oneIn(2) {
			c.Minimum = c.Bandwidth / int64(1+random.IntN(3))
		}
		if delays && oneIn(2) {
			c.MaxDelay = time.Duration(3+random.IntN(20)) * time.Millisecond
		}
		p.Classes = append(p.Classes, c)
	}
	return p
}

// Every way to start, and a re-solve after links fail, must reach the same optimum,
// which the gap must confirm. Fairness leaves the traffic carried to chance.
func TestAwkwardProblems(t *testing.T) {
	for seed := range uint64(*awkwardSeeds) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { checkAwkward(t, seed) })
	}
}

func checkAwkward(t *testing.T, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 9))
	p, solvers := awkward(t, random), everyStart()
	for failures := range 3 {
		var want [3]float64
		for way, solver := range solvers {
			solver.minWarm = 0
			if way == 0 {
				solver = startingWith(coldRun)
			}
			s := solveWith(t, solver, p)
			got := objectives(p, s)
			got[1] = solver.last.master.worthOf(s)
			if way == 0 {
				want = got
			}
			for i, tolerance := range []float64{1e-7, 1e-7, 1e-6} {
				if math.Abs(got[i]-want[i]) > tolerance*want[i] || s.Gap > 1e-7 {
					t.Fatalf("start %d after %d failures: got %v with gap %g, want %v", way, failures, got, s.Gap, want)
				}
			}
		}
		for a, failed := 0, p.Graph.LinkOf(network.Arc(random.IntN(len(p.Capacity)))).Name; a < len(p.Capacity); a++ {
			if p.Graph.LinkOf(network.Arc(a)).Name == failed {
				p.Capacity[a] = 0
			}
		}
	}
}
