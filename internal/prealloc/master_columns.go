package prealloc

import (
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// A span is a path, as a part of the pool's arcs.
type span struct {
	at   int32
	hops uint16
	idle uint16 // for a column: the sweeps in a row that found its reduced cost high
}

// A column is one way to treat a commodity: a path, or rejection if it has no
// hops. One that was dropped stays in its place, at an infinite cost.
type column struct {
	own float64 // its cost before prices
	span
}

func (c *column) dropped() bool { return c.own > math.MaxFloat64 }

// A block holds one commodity's columns from its rejection on, with room to grow.
type block struct{ from, to int32 }

// Blocks are made of quads, groups of four columns. A quad fills a cache line, as do its costLines.
const (
	quadShift = 2
	quad      = 1 << quadShift
)

// pool holds the master's columns.
type pool struct {
	blocks  []block // by commodity
	columns []column
	owner   []int32 // by quad: its commodity, or -1 if that has moved
	// arcs is only ever appended to, so solutions may share its paths.
	arcs        []network.Arc
	live, waste int // columns
}

func newPool(commodities int) pool {
	p := pool{
		blocks: make([]block, commodities), columns: make([]column, quad*commodities, 2*quad*commodities),
		owner: make([]int32, commodities), live: commodities,
	}
	for k := range int32(commodities) {
		p.blocks[k], p.owner[k] = block{quad * k, quad*k + 1}, k
	}
	return p
}

func (p *pool) along(s span) network.Path {
	end := s.at + int32(s.hops)
	return p.arcs[s.at:end:end]
}

func (p *pool) path(j int32) network.Path { return p.along(p.columns[j].span) }

// maxPerturbation is the most that the perturbation, a tiny fixed extra, adds to a column's cost. Without
// it hop counts tie everywhere, and the simplex could cycle. It grows with the weights only to stay above
// their rounding error.
func (m *master) maxPerturbation() float64 {
	return max(1e-7, 1e-13*m.weights.reject*m.maxWorth(), 1e-15*m.weights.shortfall)
}

// minGain is what a new path must save, in units of maxPerturbation. Perturbations add up in the prices,
// and paths that gain no more than that are not worth a round.
const minGain = 8

// costTolerance is the least saving on a cost that is more than rounding error.
func costTolerance(cost float64) float64 { return 1e-9 + 1e-13*cost }

func (m *master) setOwnCost(k, j int32) {
	c := &m.columns[j]
	c.own = m.columnCost(m.weights, k, m.path(j)) + m.perturbation*unitHash(uint64(k)<<32|uint64(c.at+int32(c.hops)))
}

// setWeights sets the weights, and with them every column's own cost.
func (m *master) setWeights(w weights) {
	m.weights = w
	m.perturbation, m.sweepDue = m.maxPerturbation(), true
	for k, b := range m.blocks {
		for j := b.from; j < b.to; j++ {
			if !m.columns[j].dropped() {
				m.setOwnCost(int32(k), j)
			}
		}
	}
}

// unperturbBasis sets the weights and takes the perturbation off the basic columns, so that every tie is
// broken in their favour. It then recomputes the prices.
func (m *master) unperturbBasis(w weights) {
	m.setWeights(w)
	for k, j := range m.key {
		m.columns[j].own = m.columnCost(w, int32(k), m.path(j))
	}
	for _, s := range m.nonkeys {
		if s.column != artificial {
			m.columns[s.column].own = m.columnCost(w, s.commodity, m.path(s.column))
		}
	}
	m.recomputePrices()
}

func (m *master) cost(j int32) float64 { return m.columns[j].own + sumAlong(m.path(j), m.price) }

// keyCosts stores what each commodity pays for its key, or the cost of rejection if that is less.
func (m *master) keyCosts(costs []float64) {
	for k, j := range m.key {
		costs[k] = m.cost(j) - m.tieTolerance(int32(k))
		if rejection := m.columns[m.blocks[k].from].own; rejection < costs[k] {
			costs[k] = rejection
			m.unchecked.add(int32(k))
		}
	}
}

// find returns commodity k's column for a path or for rejection, or -1.
func (p *pool) find(k int32, path network.Path) int32 {
	for j := p.blocks[k].from; j < p.blocks[k].to; j++ {
		if slices.Equal(p.path(j), path) {
			return j
		}
	}
	return -1
}

// add gives commodity k a column for path, unless it has one.
func (m *master) add(k int32, path network.Path) {
	m.unchecked.add(k)
	if m.find(k, path) >= 0 {
		return
	}
	b := &m.blocks[k]
	if next := int(b.to >> quadShift); next == len(m.owner) || m.owner[next] != k {
		m.relocate(k, m.columns)
	}
	// The steps of a class come one after another, mostly with the same path.
	if !slices.Equal(m.arcs[max(0, len(m.arcs)-len(path)):], path) {
		m.arcs = append(doubled(m.arcs, len(path)), path...)
	}
	m.columns[b.to] = column{span: span{at: int32(len(m.arcs) - len(path)), hops: uint16(len(path))}}
	m.setOwnCost(k, b.to)
	b.to++
	m.live++
}

// relocate copies commodity k's columns from source to a new block, which has room for more. The caller
// must add them to the candidate lists again.
func (m *master) relocate(k int32, source []column) {
	old, from := m.blocks[k], int32(len(m.columns))
	m.columns = doubled(m.columns, int(old.to-old.from)+2*quad)
	for j := old.from; j < old.to; j++ {
		if !source[j].dropped() {
			// Until the block is done, the new numbers are told from the old by sign.
			m.renumber(k, j, artificial-1-int32(len(m.columns)))
			m.columns = append(m.columns, source[j])
		}
	}
	to := int32(len(m.columns))
	for j := from; j < to; j++ {
		m.renumber(k, artificial-1-j, j)
	}
	for q := old.from >> quadShift; q < from>>quadShift && q<<quadShift < old.to && m.owner[q] == k; q++ {
		m.owner[q] = -1
	}
	m.blocks[k], m.waste = block{from, to}, m.waste+int(to-from)
	for len(m.owner) <= int(to>>quadShift) {
		m.owner = append(m.owner, k)
	}
	m.columns = m.columns[:len(m.owner)*quad]
}

// renumber tells the basis that a column of commodity k has a new number.
func (m *master) renumber(k, old, j int32) {
	if m.key[k] == old {
		m.key[k] = j
	} else if m.splits[k] > 0 {
		for i := range m.nonkeys {
			if s := &m.nonkeys[i]; s.column == old && s.commodity == k {
				s.column = j
			}
		}
	}
}

// drop gives up a column, which must not be in the basis.
func (m *master) drop(j int32) {
	m.columns[j] = column{own: math.Inf(1)}
	m.live, m.waste = m.live-1, m.waste+1
	for _, s := range m.candidates {
		if int(j) < len(s.lines) {
			s.lines[j] = unlisted
		}
	}
}

// compact frees the memory of the columns that were dropped or moved.
func (m *master) compact() {
	columns, arcs := m.columns, m.arcs
	m.columns, m.arcs, m.owner = make([]column, 0, cap(columns)), make([]network.Arc, 0, len(arcs)), m.owner[:0]
	for k := range int32(len(m.blocks)) {
		m.relocate(k, columns)
		for j := m.blocks[k].from + 1; j < m.blocks[k].to; j++ {
			c := &m.columns[j]
			c.at, m.arcs = int32(len(m.arcs)), append(m.arcs, arcs[c.at:][:c.hops]...)
		}
	}
	m.waste, m.sweepDue = 0, true
}

const (
	// visitsPerSweep is how often the ratio tests must have visited each
	// commodity, on average, to pay for a sweep.
	visitsPerSweep = 16
	firstIdleLimit = 8 // in sweeps
)

// restoreDualFeasibility moves commodities to their cheapest columns after prices or columns have changed.
// It reports whether any had to move.
//
// Now and then it sweeps through all commodities, rebuilds the candidate lists and drops idle columns. The
// idle limit grows with the rounds, so that the same paths cannot be dropped and found for ever.
func (m *master) restoreDualFeasibility(round int) (changed bool) {
	sweep := m.sweepDue || m.visits > visitsPerSweep*len(m.key)
	if sweep {
		if m.waste > m.live {
			m.compact()
		}
		if m.sweepDue {
			m.resetList(m.widest(), math.Inf(1))
		}
		copy(m.widest().prices, m.price)
		m.resizeLists()
		m.unchecked.fill(len(m.key))
		m.sweepDue, m.visits = false, 0
	}
	for i := range m.candidates {
		m.candidates[i].extend(m.columns)
	}
	for _, s := range m.nonkeys {
		if s.column != artificial {
			m.unchecked.add(s.commodity)
		}
	}
	m.affected = m.unchecked.drain(m.affected)
	for _, k := range m.affected {
		b, lines := m.blocks[k], m.lines[:0]
		for j := b.from; j < b.to; j++ {
			lines = append(lines, costLine{cost: m.cost(j)})
		}
		m.lines, changed = lines, m.takeCheapest(k, lines) || changed
		if sweep {
			m.dropIdleColumns(k, lines, firstIdleLimit+round/8)
		}
		for i := range m.candidates {
			if s := &m.candidates[i]; s.width > 0 {
				m.addCandidates(s, k, lines)
			}
		}
	}
	return changed
}

// takeCheapest moves commodity k to its cheapest column, and makes artificials of its nonkeys that have a
// positive reduced cost. It reports whether it did either.
func (m *master) takeCheapest(k int32, lines []costLine) (changed bool) {
	from, best := m.blocks[k].from, 0
	for i, l := range lines {
		if l.cost < lines[best].cost {
			best = i
		}
	}
	limit := lines[best].cost + costTolerance(lines[best].cost) + m.tieTolerance(k)
	keyCostsMore := lines[m.key[k]-from].cost > limit
	if m.splits[k] > 0 {
		for _, e := range m.nonkeysOf(k) {
			if keyCostsMore || lines[m.nonkeys[e.at].column-from].cost > limit {
				m.makeArtificial(int(e.at))
				changed = true
			}
		}
	}
	if keyCostsMore {
		m.setKey(k, from+int32(best))
	}
	return changed || keyCostsMore
}

// dropIdleColumns drops commodity k's paths whose reduced cost has been high for too many sweeps. It also
// refreshes the listed costs of the others, in which steps have left rounding error.
func (m *master) dropIdleColumns(k int32, lines []costLine, idleLimit int) {
	from, listed := m.blocks[k].from, m.widest().lines
	keyCost := lines[m.key[k]-from].cost
	for i := range lines {
		j := from + int32(i)
		if c := &m.columns[j]; c.hops == 0 || lines[i].cost < keyCost+costTolerance(keyCost)+tieWidth*m.perturbation {
			c.idle = 0
		} else {
			c.idle++
		}
		if int(m.columns[j].idle) > idleLimit {
			m.drop(j)
			lines[i] = unlisted
		}
		if listed[j].cost != unlisted.cost {
			listed[j] = lines[i]
		}
	}
}
