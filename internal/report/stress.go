package report

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

const (
	sweeps = 40
	// A shuffle of the springs costs several sweeps, so one order serves this many.
	sweepsPerShuffle = 4
	// springBudget is about the most springs between far nodes: all pairs, up to 600 nodes.
	springBudget = 360_000
	// nearSprings is how many of its nearest nodes each node is tied to in any case.
	nearSprings = 30
)

// spring wants two nodes to lie as far apart as they are in hops.
type spring struct{ a, b, hops int32 }

// arrange places the nodes that are not pinned, by stochastic gradient descent on the
// stress of springs (Zheng, Pawar and Goodman, "Graph Drawing by Stochastic Gradient
// Descent"). The seed is fixed, so the same graph gives the same drawing.
func arrange(g *network.Graph, at []point, pinned []bool) {
	neighbours := make([][]int32, len(at))
	for a, tail := range g.Tail {
		head := g.Head[a]
		neighbours[tail], neighbours[head] = append(neighbours[tail], int32(head)), append(neighbours[head], int32(tail))
	}
	var fixed []point
	for n, p := range at {
		if pinned[n] {
			fixed = append(fixed, p)
		}
	}
	random, unit := rand.New(rand.NewPCG(1, 1)), hopLength(g, at, pinned, fixed)
	settle(at, pinned, neighbours, fixed, unit)
	for n := range at {
		if !pinned[n] {
			at[n] += cmplx.Rect(unit*random.Float64()/2, 2*math.Pi*random.Float64())
		}
	}

	// Hops say little about distances on a map, so where most nodes are on one only near ones count.
	springs, longest := springsOf(neighbours, pinned, 2*len(fixed) < len(at), random)
	for sweep := range sweeps {
		// The step falls from one that satisfies any spring at once to a tenth of that for the shortest.
		first := float64(longest * longest)
		step := first * math.Pow(0.1/first, float64(sweep)/(sweeps-1))
		if sweep%sweepsPerShuffle == 0 {
			random.Shuffle(len(springs), func(i, j int) { springs[i], springs[j] = springs[j], springs[i] })
		}
		for _, s := range springs {
			span, hops := at[s.a]-at[s.b], float64(s.hops)
			length := max(math.Sqrt(real(span)*real(span)+imag(span)*imag(span)), unit*1e-9)
			pull := span * complex(min(1, step/(hops*hops))*(length-hops*unit)/length/2, 0)
			at[s.a] -= pull
			if !pinned[s.b] {
				at[s.b] += pull
			}
		}
	}
}

// hopLength is the median length of the links on the map, or else what fills its extent.
func hopLength(g *network.Graph, at []point, pinned []bool, fixed []point) float64 {
	if len(fixed) == 0 {
		return 1
	}
	var lengths []float64
	for a, tail := range g.Tail {
		if head := g.Head[a]; pinned[tail] && pinned[head] && at[tail] != at[head] {
			lengths = append(lengths, cmplx.Abs(at[tail]-at[head]))
		}
	}
	slices.Sort(lengths)
	if len(lengths) > 0 {
		return lengths[len(lengths)/2]
	}
	low, high := bounds(fixed)
	return cmplx.Abs(high-low) / math.Sqrt(float64(len(at)))
}

// settle starts each free node amid its neighbours. Those that no link ties to the map start in rows below it.
func settle(at []point, pinned []bool, neighbours [][]int32, fixed []point, unit float64) {
	if len(fixed) == 0 {
		return
	}
	placed := slices.Clone(pinned)
	for range 200 {
		for n := range at {
			var sum, count point
			for _, m := range neighbours[n] {
				if placed[m] {
					sum, count = sum+at[m], count+1
				}
			}
			if !pinned[n] && count != 0 {
				at[n], placed[n] = sum/count, true
			}
		}
	}
	low, high := bounds(fixed)
	columns, k := max(4, int(real(high-low)/unit)), 0
	for n := range at {
		if !placed[n] {
			at[n] = complex(real(low)+unit*float64(k%columns), imag(high)+unit*float64(1+k/columns))
			k++
		}
	}
}

// springsOf ties each free node to the nearest others and, with far set, to a sample of all.
func springsOf(neighbours [][]int32, pinned []bool, far bool, random *rand.Rand) (springs []spring, longest int32) {
	size := len(neighbours)
	hops, queue := make([]int32, size), make([]int32, 0, size)
	longest = 1
	for n := range int32(size) {
		if pinned[n] {
			continue
		}
		for m := range hops {
			hops[m] = -1
		}
		hops[n], queue = 0, append(queue[:0], n)
		for i := 0; i < len(queue); i++ {
			for _, m := range neighbours[queue[i]] {
				if hops[m] < 0 {
					hops[m], queue = hops[queue[i]]+1, append(queue, m)
				}
			}
		}
		tie := func(m, length int32) { springs, longest = append(springs, spring{n, m, length}), max(longest, length) }
		sampled := func() bool { return far && random.IntN(size) < springBudget/size }
		for i, m := range queue[1:] {
			if hops[m] == 1 || i < nearSprings && (far || hops[m] == 2) || sampled() {
				tie(m, hops[m])
			}
		}
		// Parts that are not joined keep a distance that grows with the room that all need.
		for m := range int32(size) {
			if hops[m] < 0 && sampled() {
				tie(m, int32(1+math.Sqrt(float64(size))/2))
			}
		}
	}
	return springs, longest
}
