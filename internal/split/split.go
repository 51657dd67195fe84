// Package split divides a bandwidth among as few paths as will do. It knows nothing of LSPs.
//
// This is the k-splittable flow problem, which is NP-hard even for two paths (Baier, Köhler
// and Skutella, 2005). Two greedy methods give a first answer, and bounds often prove it the
// best. Where they do not, sets of paths are tried within a budget.
package split

import (
	"cmp"
	"slices"

	"github.com/trunkline-te/trunkline/internal/maxflow"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// The budget of one Problem.
const (
	mostPaths  = 400     // that sets are made of
	pathLabels = 20_000  // partial paths, in the search for those
	mostSteps  = 50_000  // sets that are looked at
	mostWork   = 300_000 // partial paths, in all greedy searches together
)

// Share is a part of the bandwidth, and its path.
type Share struct {
	Path      network.Path
	Bandwidth int64
}

// Problem asks for shares that add up to Bandwidth. It is solved once.
type Problem struct {
	Graph  *network.Graph
	Search *search.Searcher
	// Query holds what each path must keep to. Room is by arc, and zero where an arc is not usable.
	Query search.Query
	Room  []int64
	// BothWays says that a share takes room in both directions of its links. Those have the same Room.
	BothWays  bool
	Bandwidth int64
	MaxPaths  int // at most 16

	// GaveUp is set if the budget ran out, so that a better answer may exist.
	GaveUp           bool
	steps, firstWork int
}

// Any returns some split, or nil.
func (p *Problem) Any() []Share { return p.solve(nil, false) }

// Fewest returns a split over the fewest paths, or nil. It returns known, which may be nil, unless fewer paths will do.
func (p *Problem) Fewest(known []Share) []Share { return p.solve(known, true) }

func (p *Problem) solve(best []Share, fewest bool) []Share {
	p.firstWork = p.Search.Work()
	solver := maxflow.New(p.Graph)
	flow := solver.NewFlow(p.Query.From, p.Query.To)
	solver.Maximize(flow, p.Room)
	if solver.Value(flow) < p.Bandwidth {
		return nil
	}
	least := p.leastPaths()
	most := func() int { // that an answer may have, if it is to be worth finding
		switch {
		case best == nil:
			return p.MaxPaths
		case fewest:
			return len(best) - 1
		}
		return 0
	}
	// Going by the maximum flow keeps a wide path from blocking two others.
	for _, guide := range [][]int64{p.Room, flow.On} {
		if least > most() {
			return best
		}
		if shares := p.greedy(guide, most()); shares != nil {
			best = shares
		}
	}
	if least > most() {
		return best
	}
	paths := p.candidates()
	for count := least; count <= most(); count++ {
		if shares := p.trySets(paths, nil, count); shares != nil {
			return shares
		}
	}
	return best
}

// leastPaths is a lower bound. No path is wider than the widest, and each takes one arc at each end.
func (p *Problem) leastPaths() int {
	widest := p.widest(p.Room, p.Bandwidth)
	if p.GaveUp {
		return 1
	}
	if widest.Path == nil {
		return p.MaxPaths + 1
	}
	least := int(min(1+(p.Bandwidth-1)/widest.Bandwidth, int64(p.MaxPaths+1)))
	for _, arcs := range [][]network.Arc{p.Graph.Out(p.Query.From), p.Graph.In(p.Query.To)} {
		arcs = slices.SortedFunc(slices.Values(arcs), func(a, b network.Arc) int { return cmp.Compare(p.Room[b], p.Room[a]) })
		for network.Path(arcs[:min(least, len(arcs))]).Sum(p.Room) < p.Bandwidth && least < len(arcs) {
			least++
		}
	}
	return least
}

// widest returns the shortest of the paths that can take the most, up to a limit.
func (p *Problem) widest(room []int64, limit int64) (best Share) {
	widths := make([]int64, len(room))
	for a := range room {
		widths[a] = min(room[a], limit)
	}
	slices.Sort(widths)
	widths = slices.DeleteFunc(slices.Compact(widths), func(width int64) bool { return width <= 0 })
	q := p.Query
	q.Usable = make([]bool, len(room))
	for len(widths) > 0 {
		if p.Search.Work()-p.firstWork > mostWork {
			p.GaveUp = true
			break
		}
		middle := len(widths) / 2
		for a := range room {
			q.Usable[a] = room[a] >= widths[middle]
		}
		if path := p.Search.Lightest(&q, nil); path != nil {
			best, widths = Share{path, widths[middle]}, widths[middle+1:]
		} else {
			p.GaveUp, widths = p.GaveUp || p.Search.GaveUp(), widths[:middle]
		}
	}
	return best
}

// greedy takes the widest path within a guide again and again. It returns nil if that takes more than most.
func (p *Problem) greedy(guide []int64, most int) (shares []Share) {
	guide, room := slices.Clone(guide), slices.Clone(p.Room)
	for need := p.Bandwidth; need > 0; {
		if len(shares) == most {
			return nil
		}
		share := p.widest(guide, need)
		if share.Path == nil {
			return nil
		}
		p.Take(room, share)
		for _, a := range share.Path {
			guide[a] -= share.Bandwidth
		}
		for a := range guide {
			guide[a] = min(guide[a], room[a])
		}
		shares, need = append(shares, share), need-share.Bandwidth
	}
	return Merge(shares)
}

// Take subtracts a share from the room by arc.
func (p *Problem) Take(room []int64, s Share) {
	for _, a := range s.Path {
		room[a] -= s.Bandwidth
		if p.BothWays {
			room[p.Graph.Reverse(a)] -= s.Bandwidth
		}
	}
}

// Merge makes one share of those that have the same path.
func Merge(shares []Share) (merged []Share) {
	for _, s := range shares {
		if i := slices.IndexFunc(merged, func(m Share) bool { return slices.Equal(m.Path, s.Path) }); i >= 0 {
			merged[i].Bandwidth += s.Bandwidth
		} else {
			merged = append(merged, s)
		}
	}
	return merged
}

// candidates lists the shortest paths, each with the most that it can take alone, the widest first.
func (p *Problem) candidates() (paths []Share) {
	complete := p.Search.Each(&p.Query, nil, pathLabels, func(path network.Path) bool {
		narrowest := slices.MinFunc(path, func(a, b network.Arc) int { return cmp.Compare(p.Room[a], p.Room[b]) })
		paths = append(paths, Share{path, p.Room[narrowest]})
		return len(paths) < mostPaths
	})
	p.GaveUp = p.GaveUp || !complete
	slices.SortStableFunc(paths, func(a, b Share) int { return cmp.Compare(b.Bandwidth, a.Bandwidth) })
	return paths
}

// trySets adds candidates to those chosen until there are count, and returns the first set that takes the bandwidth.
func (p *Problem) trySets(candidates []Share, chosen []network.Path, count int) []Share {
	if len(chosen) == count {
		return p.Over(chosen)
	}
	lacking := p.Bandwidth - bound(p.limits(chosen), len(chosen))
	for i, next := range candidates {
		if int64(count-len(chosen))*next.Bandwidth < lacking || !p.spend(1) {
			break
		}
		if shares := p.trySets(candidates[i+1:], append(chosen, next.Path), count); shares != nil {
			return shares
		}
	}
	return nil
}

// spend charges the budget, and reports whether it allowed that.
func (p *Problem) spend(steps int) bool {
	p.steps += steps
	p.GaveUp = p.GaveUp || p.steps > mostSteps
	return p.steps <= mostSteps
}
