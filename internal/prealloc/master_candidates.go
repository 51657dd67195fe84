package prealloc

import (
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// A candidateList holds the columns of small reduced cost, indexed by arc, so that the ratio test need not
// visit the rest. It is valid while the prices stay in a box around center. The ratio test tries the
// narrowest list first, and a wider one when a step leaves the box. The widest has every column.
//
// The box is sized for paths that differ in a few priced arcs. A commodity for which that is wrong keeps a
// key that costs too much until the next round of pricing finds it.
type candidateList struct {
	width  float64   // the largest reduced cost of a candidate; 0 if the list is not in use
	center []float64 // by arc: the price at which the candidates were chosen

	// Costs are relative to a base path of each commodity, so that a column is indexed only under the arcs
	// where it differs from that path.
	base        []span     // by commodity; its start is -1 until a column is listed
	with, avoid [][]int32  // by arc: columns that cross it, and that avoid it, unlike their base
	lines       []costLine // by column; the cost is infinite if it is not listed
	prices      []float64  // by arc: the prices at which lines were computed
}

const widthPerRadius = 3 // the width of a list, in radii of its box

var unlisted = costLine{cost: math.Inf(1)}

func newCandidateLists(arcs int) []candidateList {
	lists := make([]candidateList, levels)
	for i := range lists {
		lists[i] = candidateList{
			center: make([]float64, arcs), prices: make([]float64, arcs),
			with: make([][]int32, arcs), avoid: make([][]int32, arcs),
		}
	}
	return lists
}

func (m *master) widest() *candidateList { return &m.candidates[len(m.candidates)-1] }

// resetList empties a list. addCandidates must follow for every commodity.
func (m *master) resetList(s *candidateList, width float64) {
	for a := range s.with {
		s.with[a], s.avoid[a] = s.with[a][:0], s.avoid[a][:0]
	}
	s.width, s.lines = width, s.lines[:0]
	if width == 0 {
		return
	}
	s.base = emptied(s.base, len(m.key))[:len(m.key)]
	for k := range s.base {
		s.base[k] = span{at: -1}
	}
	s.extend(m.columns)
	copy(s.center, m.price)
	copy(s.prices, m.price)
}

// extend extends the lines to all of the columns.
func (s *candidateList) extend(columns []column) {
	if s.width == 0 {
		return
	}
	s.lines = slices.Grow(s.lines, cap(columns)-len(s.lines))
	for len(s.lines) < len(columns) {
		s.lines = append(s.lines, unlisted)
	}
}

// maxStep is how far prices can move along direction and stay in the box.
func (s *candidateList) maxStep(direction sparse, price []float64) float64 {
	if s.width == 0 {
		return 0
	}
	reach := math.Inf(1)
	for _, e := range direction {
		edge := s.center[e.at] + math.Copysign(s.width/widthPerRadius, e.value)
		if step := (edge - price[e.at]) / e.value; step < reach {
			reach = step
		}
	}
	return reach
}

// setPrices brings the lines up to date with the given prices.
func (s *candidateList) setPrices(prices []float64) {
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

// setSlopes gives the lines their slopes, and marks the quads that they are in.
func (s *candidateList) setSlopes(direction sparse, quads bitset) {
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

// addCandidates adds commodity k's columns of small reduced cost to a list, and its key if there are any.
// lines are their costs.
func (m *master) addCandidates(s *candidateList, k int32, lines []costLine) {
	if s.width <= tieWidth*m.perturbation && m.deferred.has(k) {
		return
	}
	from, key := m.blocks[k].from, m.key[k]
	limit := lines[key-from].cost + s.width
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
			m.addCandidate(s, k, key)
		}
		if s.lines[j].cost == unlisted.cost {
			m.addCandidate(s, k, j)
		}
	}
}

func (m *master) addCandidate(s *candidateList, k, j int32) {
	with, avoid := differing(m.path(j), m.along(s.base[k]))
	s.lines[j] = costLine{cost: m.columns[j].own + sumAlong(with, s.prices) - sumAlong(avoid, s.prices)}
	indexByArc(s.with, with, j)
	indexByArc(s.avoid, avoid, j)
}

func indexByArc(byArc [][]int32, arcs network.Path, j int32) {
	for _, a := range arcs {
		byArc[a] = append(doubled(byArc[a], 1), j)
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

// These are the candidate lists, from the narrowest. Each is in use only while enough of the recent steps
// would have stayed in its box.
const (
	fineLevel   = iota // a part of the ties, for the last pivots of a degenerate program
	tieLevel           // columns that tie but for their perturbation
	middleLevel        // for meshes, where prices settle by ever smaller fractions
	widestLevel
	levels
)

const (
	tieWidth = 400 // in units of maxPerturbation
	// historyLength is how many steps the widths are judged by.
	historyLength   = 64
	visitsPerResize = 40 // to each commodity, on average
	// widthPerMove leaves room in the box for several steps the same way.
	widthPerMove = 4 * widthPerRadius
)

// stepHistory records how far the latest pivots moved the price that moved most.
type stepHistory struct {
	moves          [historyLength]float64
	pivots, visits int // since the candidate lists were sized
	total          int
}

func (p *stepHistory) record(move float64) {
	p.moves[p.total%historyLength] = move
	p.pivots, p.total = p.pivots+1, p.total+1
}

// resizeLists empties all candidate lists but the widest, and sizes them for the recent steps.
func (m *master) resizeLists() {
	tie := tieWidth * m.perturbation
	widths := [widestLevel]float64{tieLevel: tie}
	if moves := m.history.moves; m.history.total >= historyLength {
		slices.Sort(moves[:])
		switch width := widthPerMove * moves[historyLength*85/100]; {
		case width < m.perturbation/20:
			widths[fineLevel] = max(width, m.perturbation/1000)
		case width > tie && width < m.weights.reject/16:
			widths[middleLevel] = width
			if moves[historyLength/2] > tie/widthPerRadius {
				widths[tieLevel] = 0
			}
		}
	}
	for level, width := range widths {
		m.resetList(&m.candidates[level], width)
	}
	m.history.pivots, m.history.visits = 0, 0
}

// adaptLists rebuilds the candidate lists, once they have been used enough to pay for it.
func (m *master) adaptLists() {
	if m.history.pivots < historyLength || m.history.visits < visitsPerResize*len(m.key) {
		return
	}
	m.resizeLists()
	all := m.widest()
	all.setPrices(m.price)
	for k, b := range m.blocks {
		for level := range widestLevel {
			if s := &m.candidates[level]; s.width > 0 {
				m.addCandidates(s, int32(k), all.lines[b.from:b.to])
			}
		}
	}
}
