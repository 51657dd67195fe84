package prealloc

import "math"

const (
	// visitsPerSweep is how often the ratio tests must have visited each
	// commodity, on average, to pay for a sweep.
	visitsPerSweep = 16
	firstPatience  = 8 // in sweeps
)

// settle makes the basis dual feasible again after prices or columns changed. It
// reports whether there was anything to do.
//
// Now and then it sweeps through all commodities, renews the shortlists and drops
// columns that have long been idle. Its patience grows with the rounds, so that
// it cannot drop and find the same paths for ever.
func (m *master) settle(round int) (changed bool) {
	sweep := m.sweepDue || m.visits > visitsPerSweep*len(m.key)
	if sweep {
		if m.waste > m.live {
			m.repack()
		}
		if m.sweepDue {
			m.empty(m.widest(), math.Inf(1))
		}
		copy(m.widest().prices, m.price)
		m.resize()
		m.unsettled.fill(len(m.key))
		m.sweepDue, m.visits = false, 0
	}
	for i := range m.shortlists {
		m.shortlists[i].cover(m.columns)
	}
	for _, s := range m.shifts {
		if s.column != frozen {
			m.unsettled.add(s.commodity)
		}
	}
	m.touched = m.unsettled.drain(m.touched)
	for _, k := range m.touched {
		b, lines := m.blocks[k], m.lines[:0]
		for j := b.from; j < b.to; j++ {
			lines = append(lines, line{cost: m.cost(j)})
		}
		m.lines, changed = lines, m.takeCheapest(k, lines) || changed
		if sweep {
			m.age(k, lines, firstPatience+round/8)
		}
		for i := range m.shortlists {
			if s := &m.shortlists[i]; s.within > 0 {
				m.enlist(s, k, lines)
			}
		}
	}
	return changed
}

// takeCheapest moves commodity k to its cheapest column, and freezes its shifts
// that no longer break even. It reports whether it did either.
func (m *master) takeCheapest(k int32, lines []line) (changed bool) {
	from, best := m.blocks[k].from, 0
	for i, l := range lines {
		if l.cost < lines[best].cost {
			best = i
		}
	}
	limit := lines[best].cost + margin(lines[best].cost) + m.leeway(k)
	keyIsDear := lines[m.key[k]-from].cost > limit
	if m.splits[k] > 0 {
		for _, e := range m.siblings(k) {
			if keyIsDear || lines[m.shifts[e.at].column-from].cost > limit {
				m.freeze(int(e.at))
				changed = true
			}
		}
	}
	if keyIsDear {
		m.setKey(k, from+int32(best))
	}
	return changed || keyIsDear
}

// age drops commodity k's paths that have been dear for too many sweeps. It also
// rids the others of the error that steps have left in their listed costs.
func (m *master) age(k int32, lines []line, patience int) {
	from, listed := m.blocks[k].from, m.widest().lines
	keyCost := lines[m.key[k]-from].cost
	for i := range lines {
		j := from + int32(i)
		if c := &m.columns[j]; c.hops == 0 || lines[i].cost < keyCost+margin(keyCost)+tieWidth*m.jitter {
			c.idle = 0
		} else {
			c.idle++
		}
		if int(m.columns[j].idle) > patience {
			m.drop(j)
			lines[i] = unlisted
		}
		if listed[j].cost != unlisted.cost {
			listed[j] = lines[i]
		}
	}
}
