package prealloc

import (
	"math"

	"github.com/trunkline-te/trunkline/internal/network"
)

// A shortlist holds the costs of the columns that are close to their keys, and
// finds those whose cost an arc's price moves. The ratio test tries the narrowest
// first. A shortlist holds while prices stay in a box; a step that leaves the box
// falls to a wider one, and the last has every column and no box.
//
// The box is sized for paths that differ in a few priced arcs. A commodity that
// this misjudges stays on a dearer key until the next round's pricing finds out.
type shortlist struct {
	within float64   // how much dearer than the key a close column may be; 0 if not in use
	center []float64 // by arc: the price at which its columns were last sifted

	// Costs leave out the prices along the commodity's base, so that a column is
	// listed only under the arcs where it parts from that.
	base        []span    // by commodity; its start is -1 until a column is listed
	with, avoid [][]int32 // by arc: columns that cross it, and that avoid it, unlike their base
	lines       []line    // by column; the cost is infinite if it is not listed
	prices      []float64 // by arc: what the lines are reckoned at
}

const (
	withinPerEdge = 3 // of the box, from its center
)

var unlisted = line{cost: math.Inf(1)}

func newShortlists(arcs int) []shortlist {
	lists := make([]shortlist, levels)
	for i := range lists {
		lists[i] = shortlist{
			center: make([]float64, arcs), prices: make([]float64, arcs),
			with: make([][]int32, arcs), avoid: make([][]int32, arcs),
		}
	}
	return lists
}

func (m *master) widest() *shortlist { return &m.shortlists[len(m.shortlists)-1] }

// empty must be followed by enlist for every commodity.
func (m *master) empty(s *shortlist, within float64) {
	for a := range s.with {
		s.with[a], s.avoid[a] = s.with[a][:0], s.avoid[a][:0]
	}
	s.within, s.lines = within, s.lines[:0]
	if within == 0 {
		return
	}
	s.base = emptied(s.base, len(m.key))[:len(m.key)]
	for k := range s.base {
		s.base[k] = span{at: -1}
	}
	s.cover(m.columns)
	copy(s.center, m.price)
	copy(s.prices, m.price)
}

// cover extends the lines to all of the columns.
func (s *shortlist) cover(columns []column) {
	if s.within == 0 {
		return
	}
	from := len(s.lines)
	if cap(s.lines) < len(columns) {
		s.lines = append(make([]line, 0, cap(columns)), s.lines...)
	}
	s.lines = s.lines[:len(columns)]
	for j := from; j < len(columns); j++ {
		s.lines[j] = unlisted
	}
}

// reach is how far prices can move along direction and stay in the box.
func (s *shortlist) reach(direction sparse, price []float64) float64 {
	if s.within == 0 {
		return 0
	}
	reach := math.Inf(1)
	for _, e := range direction {
		edge := s.center[e.at] + math.Copysign(s.within/withinPerEdge, e.value)
		if step := (edge - price[e.at]) / e.value; step < reach {
			reach = step
		}
	}
	return reach
}

// catchUp reckons the lines at the given prices.
func (s *shortlist) catchUp(prices []float64) {
	lines := s.lines
	for a, old := range s.prices {
		if change := prices[a] - old; change != 0 {
			for _, j := range s.with[a] {
				lines[j].cost += change
			}
			for _, j := range s.avoid[a] {
				lines[j].cost -= change
			}
			s.prices[a] = prices[a]
		}
	}
}

// spread gives the lines their slopes, and marks the quads that they are in.
func (s *shortlist) spread(direction sparse, quads bitset) {
	lines := s.lines
	for _, e := range direction {
		for _, j := range s.with[e.at] {
			lines[j].slope += e.value
			quads.add(j >> quadShift)
		}
		for _, j := range s.avoid[e.at] {
			lines[j].slope -= e.value
			quads.add(j >> quadShift)
		}
	}
}

// enlist adds commodity k's close columns to a shortlist, and its key if there
// are any. lines are their costs.
func (m *master) enlist(s *shortlist, k int32, lines []line) {
	if s.within <= tieWidth*m.jitter && m.lazy.has(k) {
		return
	}
	from, key := m.blocks[k].from, m.key[k]
	limit := lines[key-from].cost + s.within
	for i := range lines {
		j := from + int32(i)
		if lines[i].cost >= limit || j == key {
			continue
		}
		if s.lines[key].cost == unlisted.cost {
			if s.base[k].at < 0 {
				s.base[k] = span{}
				if s != m.widest() {
					s.base[k] = m.columns[key].span
				}
			}
			m.list(s, k, key)
		}
		if s.lines[j].cost == unlisted.cost {
			m.list(s, k, j)
		}
	}
}

func (m *master) list(s *shortlist, k, j int32) {
	with, avoid := differing(m.path(j), m.along(s.base[k]))
	s.lines[j] = line{cost: m.columns[j].own + sumAlong(with, s.prices) - sumAlong(avoid, s.prices)}
	enter(s.with, with, j)
	enter(s.avoid, avoid, j)
}

func enter(byArc [][]int32, arcs network.Path, j int32) {
	for _, a := range arcs {
		list := &byArc[a]
		if len(*list) == cap(*list) {
			*list = doubled(*list, 1)
		}
		*list = append(*list, j)
	}
}

// differing strips two paths of the start and the end that they share.
func differing(p, q network.Path) (network.Path, network.Path) {
	for len(p) > 0 && len(q) > 0 && p[0] == q[0] {
		p, q = p[1:], q[1:]
	}
	for len(p) > 0 && len(q) > 0 && p[len(p)-1] == q[len(q)-1] {
		p, q = p[:len(p)-1], q[:len(q)-1]
	}
	return p, q
}
