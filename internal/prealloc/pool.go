package prealloc

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// A column is one way to treat a commodity: a path, or rejection if that is empty.
type column struct {
	path network.Path
	// jitter, from 0 to 1, scales a tiny extra cost. Without it hop counts tie
	// everywhere, and the simplex could pivot in a circle.
	jitter float32
	used   int32 // the last round in which it was in the basis
}

// A line is a column's cost at the present prices, and during a ratio test the
// rate at which that changes.
type line struct{ cost, slope float64 }

// pool holds the master's columns. Those of commodity k are first[k] up to
// first[k+1], and begin with its rejection.
type pool struct {
	first    []int32
	columns  []column
	owner    []int32   // by column: its commodity
	lines    []line    // by column
	crossing [][]int32 // by arc: the columns on it
	spare    []column
	made     uint64 // columns so far
}

func newPool(in *instance) pool {
	n := len(in.commodities)
	p := pool{
		first: make([]int32, n+1), columns: make([]column, n), owner: make([]int32, n), lines: make([]line, n),
		crossing: make([][]int32, len(in.Capacity)),
	}
	for k := range n {
		p.first[k+1], p.owner[k], p.columns[k] = int32(k+1), int32(k), p.newColumn(nil, 0)
	}
	return p
}

func (p *pool) newColumn(path network.Path, round int32) column {
	p.made++
	return column{path, float32(scatter(p.made)), round}
}

// maxJitter is the most that jitter adds to a cost. It grows with the weights
// only to stay above their rounding error.
func (m *master) maxJitter() float64 {
	return max(1e-7, 1e-13*m.weights.reject*m.topWorth(), 1e-15*m.weights.shortfall)
}

// minGain is what a new path must save, in units of maxJitter. Jitter adds up in
// the prices, and paths that gain no more than that are not worth a round. This
// bounds, in hops for each bit/s, how far the answer is from the least hop load.
const minGain = 8

// margin is the least saving on a cost that is more than rounding error.
func margin(cost float64) float64 { return 1e-9 + 1e-13*cost }

// ownCost is a column's cost before prices.
func (m *master) ownCost(j int32) float64 {
	c := &m.columns[j]
	return m.weights.cost(&m.commodities[m.owner[j]], c.path) + m.maxJitter()*float64(c.jitter)
}

// recost works out every column's cost afresh, and stores in toBeat, by
// commodity, what a new path must cost to be an improvement even with its jitter.
func (m *master) recost(toBeat []float64) {
	for j := range m.columns {
		m.lines[j] = line{cost: m.ownCost(int32(j)) + sumAlong(m.columns[j].path, m.price)}
	}
	for k := range toBeat {
		least := m.lines[m.cheapestColumn(int32(k))].cost
		toBeat[k] = least - minGain*m.maxJitter() - 2*margin(least)
	}
}

func (m *master) cheapestColumn(k int32) int32 {
	best := m.first[k]
	for j := best + 1; j < m.first[k+1]; j++ {
		if m.lines[j].cost < m.lines[best].cost {
			best = j
		}
	}
	return best
}

// restock adds the paths that are not nil, by commodity, and drops columns that
// have long been idle. Its patience grows with the rounds, so that it cannot
// drop and find the same paths for ever.
func (m *master) restock(paths []network.Path, round int32) {
	if !slices.ContainsFunc(paths, func(p network.Path) bool { return p != nil }) {
		return
	}
	for _, j := range m.key {
		m.columns[j].used = round
	}
	for _, s := range m.shifts {
		if s.column != frozen {
			m.columns[s.column].used = round
		}
	}
	old, renumbered := m.columns, make([]int32, len(m.columns))
	m.columns, m.spare = emptied(m.spare, len(old)+len(paths)), old
	for k, path := range paths {
		from, to := m.first[k], m.first[k+1]
		m.first[k] = int32(len(m.columns))
		for j := from; j < to; j++ {
			if j == from || round-old[j].used <= 4+round/8 {
				renumbered[j] = int32(len(m.columns))
				m.columns = append(m.columns, old[j])
			}
		}
		if m.key[k] = renumbered[m.key[k]]; path != nil {
			m.columns = append(m.columns, m.newColumn(path, round))
		}
	}
	m.first[len(paths)] = int32(len(m.columns))
	for i := range m.shifts {
		if s := &m.shifts[i]; s.column != frozen {
			s.column = renumbered[s.column]
		}
	}
	m.reindex()
}

func (m *master) reindex() {
	counts := make([]int, len(m.crossing))
	for _, c := range m.columns {
		for _, a := range c.path {
			counts[a]++
		}
	}
	for a, count := range counts {
		m.crossing[a] = emptied(m.crossing[a], count)
	}
	m.owner, m.lines = emptied(m.owner, len(m.columns)), emptied(m.lines, len(m.columns))
	for k := range m.commodities {
		for j := m.first[k]; j < m.first[k+1]; j++ {
			m.owner = append(m.owner, int32(k))
			m.lines = append(m.lines, line{cost: m.ownCost(j) + sumAlong(m.columns[j].path, m.price)})
			for _, a := range m.columns[j].path {
				m.crossing[a] = append(m.crossing[a], j)
			}
		}
	}
}

// emptied returns an empty slice with room for n, in the memory of s if it fits.
func emptied[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, 0, n+n/3)
	}
	return s[:0]
}

// settle makes the basis dual feasible again after prices or columns changed: it
// moves each commodity to its cheapest column, and freezes the shifts that no
// longer break even. It reports whether there was anything to do.
func (m *master) settle() (changed bool) {
	dearer := func(j, than int32) bool { return m.lines[j].cost > m.lines[than].cost+margin(m.lines[than].cost) }
	for i, s := range m.shifts {
		if s.column == frozen {
			continue
		}
		k := m.owner[s.column]
		if best := m.cheapestColumn(k); dearer(s.column, best) || dearer(m.key[k], best) {
			m.freeze(i)
			changed = true
		}
	}
	for k, key := range m.key {
		if best := m.cheapestColumn(int32(k)); dearer(key, best) {
			m.setKey(int32(k), best)
			changed = true
		}
	}
	return changed
}
