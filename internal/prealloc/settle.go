package prealloc

import "math"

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
