package split

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// Dividing a bandwidth among given paths is a small integer program: each arc limits the sum of the
// shares that cross it. It is solved in exact fractions, since floats cannot count to 1P by ones.

// limit says that some of the paths may take no more than room together.
type limit struct {
	paths uint16 // a bit for each
	room  int64
}

func (l limit) holds(path int) bool { return l.paths&(1<<path) != 0 }

// Over divides the bandwidth among the given paths, or returns nil if they cannot take it. It
// fills the earlier paths first where that will do, and leaves out those that it does not need.
func (p *Problem) Over(paths []network.Path) (shares []Share) {
	limits := p.limits(paths)
	if bound(limits, len(paths)) < p.Bandwidth {
		return nil
	}
	amounts := fill(limits, len(paths))
	if sum(amounts) < p.Bandwidth {
		amounts = p.branch(limits, len(paths), p.Bandwidth)
	}
	need := p.Bandwidth
	for i, amount := range amounts {
		if amount > 0 && need > 0 {
			shares, need = append(shares, Share{paths[i], min(amount, need)}), need-amount
		}
	}
	return shares
}

// limits lists the tightest limit on each set of the paths that share an arc.
func (p *Problem) limits(paths []network.Path) (limits []limit) {
	crossing := map[network.Arc]uint16{}
	for i, path := range paths {
		for _, a := range path {
			if p.BothWays && !p.Graph.Forward(a) {
				a = p.Graph.Reverse(a)
			}
			crossing[a] |= 1 << i
		}
	}
	for a, set := range crossing {
		limits = append(limits, limit{set, p.Room[a]})
	}
	slices.SortFunc(limits, func(a, b limit) int { return cmp.Or(cmp.Compare(a.paths, b.paths), cmp.Compare(a.room, b.room)) })
	return slices.CompactFunc(limits, func(a, b limit) bool { return a.paths == b.paths })
}

// alone is the most that one path can take.
func alone(limits []limit, path int) int64 {
	most := network.MaxBandwidth
	for _, l := range limits {
		if l.holds(path) {
			most = min(most, l.room)
		}
	}
	return most
}

// bound is at least what the paths can take together.
func bound(limits []limit, paths int) int64 {
	each := make([]int64, paths)
	for i := range each {
		each[i] = alone(limits, i)
	}
	most := sum(each)
	for _, l := range limits {
		total := l.room
		for i := range each {
			if !l.holds(i) {
				total += each[i]
			}
		}
		most = min(most, total)
	}
	return most
}

// fill gives each path in turn all that it can take.
func fill(limits []limit, paths int) []int64 {
	amounts := make([]int64, paths)
	for i := range amounts {
		amounts[i] = alone(limits, i)
		limits = after(limits, i, amounts[i])
	}
	return amounts
}

// after returns the limits that are left once a path has taken an amount.
func after(limits []limit, path int, amount int64) []limit {
	limits = slices.Clone(limits)
	for i, l := range limits {
		if l.holds(path) {
			limits[i].room -= amount
		}
	}
	return limits
}

func sum(amounts []int64) (total int64) {
	for _, amount := range amounts {
		total += amount
	}
	return total
}

// branch finds whole amounts that add up to at least need, by branch and bound. It returns nil if there are none.
func (p *Problem) branch(limits []limit, paths int, need int64) []int64 {
	if slices.ContainsFunc(limits, func(l limit) bool { return l.room < 0 }) || !p.spend(len(limits)*paths) {
		return nil
	}
	amounts, total, fractional := make([]int64, paths), new(big.Rat), -1
	for i, x := range maximize(limits, paths) {
		amounts[i] = new(big.Int).Quo(x.Num(), x.Denom()).Int64()
		total.Add(total, x)
		if !x.IsInt() {
			fractional = i
		}
	}
	switch {
	case sum(amounts) >= need:
		return amounts
	case total.Cmp(big.NewRat(need, 1)) < 0:
		return nil
	}
	floor := amounts[fractional]
	if found := p.branch(after(limits, fractional, floor+1), paths, need-floor-1); found != nil {
		found[fractional] += floor + 1
		return found
	}
	return p.branch(append(slices.Clone(limits), limit{1 << fractional, floor}), paths, need)
}
