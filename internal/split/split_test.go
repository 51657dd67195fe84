package split

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/search"
)

// most tries every whole amount on every path.
func most(limits []limit, path, paths int) (best int64) {
	for amount := int64(0); path < paths && amount <= alone(limits, path); amount++ {
		best = max(best, amount+most(after(limits, path, amount), path+1, paths))
	}
	return best
}

func TestBranchAgainstEveryDivision(t *testing.T) {
	lot := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		paths := 2 + lot.IntN(4)
		var limits []limit
		for i := range paths {
			limits = append(limits, limit{1<<i | 1<<lot.IntN(paths), 1 + lot.Int64N(5)}, limit{1<<i | 1<<((i+1)%paths), 1 + lot.Int64N(5)})
		}
		want := most(limits, 0, paths)
		amounts, left := new(Problem).branch(limits, paths, want), limits
		for i, amount := range amounts {
			left = after(left, i, amount)
		}
		overdrawn := slices.ContainsFunc(left, func(l limit) bool { return l.room < 0 })
		if sum(amounts) != want || overdrawn || new(Problem).branch(limits, paths, want+1) != nil || bound(limits, paths) < want {
			t.Fatalf("%v can take %d, and is given %v", limits, want, amounts)
		}
	}
}

func TestAWidePathDoesNotBlockTwoOthers(t *testing.T) {
	const peta = network.MaxBandwidth / 2
	g := networktest.Parse("s>a 1", "a>b 1", "b>t 1", "s>b 1", "a>t 1")
	from, _ := g.Node("s")
	to, _ := g.Node("t")
	for need, want := range map[int64]int{peta: 1, 2*peta - 2: 2, 2*peta - 1: 3, 2 * peta: 0} {
		p := Problem{
			Graph: g, Search: search.New(g), Query: search.Query{From: from, To: to, Usable: slices.Repeat([]bool{true}, 5)},
			Room: []int64{peta, peta, peta, peta - 1, peta - 1}, Bandwidth: need, MaxPaths: 4,
		}
		if shares := p.Fewest(nil); len(shares) != want || p.GaveUp {
			t.Errorf("%d is split into %v, want %d shares", need, shares, want)
		}
	}
}
