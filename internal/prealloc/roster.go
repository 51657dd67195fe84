package prealloc

// maxVacantShare bounds the vacant slots, as a share of the commodities that stay.
const maxVacantShare = 1.0 / 8

// align gives the commodities of in, which has the same graph, the numbers that they have in the master.
// One that has gone leaves a vacant slot: a commodity with no demand, which a later one of its kind may
// fill. New ones come last. If too much has changed, align reports false and does nothing.
func (m *master) align(in *instance) bool {
	if in.Fairness > 1 {
		return false // worthOf needs each class's steps in order
	}
	matches, matched := m.matchCommodities(in)
	vacant, added := len(matches)-matched, len(in.commodities)-matched
	if float64(vacant) > maxVacantShare*float64(matched) || added >= matched {
		return false
	}
	aligned, placed := make([]commodity, len(matches), len(matches)+added), make([]bool, len(in.commodities))
	for k, match := range matches {
		if match >= 0 {
			aligned[k], placed[match] = in.commodities[match], true
		} else {
			aligned[k] = m.commodities[k]
			aligned[k].class, aligned[k].demand = -1, 0
		}
	}
	for k, done := range placed {
		if !done {
			aligned = append(aligned, in.commodities[k])
		}
	}
	in.commodities = aligned
	return true
}

// addNewCommodities makes room for the commodities that the master has no columns for yet.
// They start rejected.
func (r *run) addNewCommodities() {
	m := r.master
	if len(m.key) == len(m.commodities) {
		return
	}
	m.groupByIngress()
	r.pricer.forgetDeadlines()
	for k := int32(len(m.key)); int(k) < len(m.commodities); k++ {
		j := int32(len(m.columns))
		m.columns, m.owner = append(doubled(m.columns, quad), make([]column, quad)...), append(m.owner, k)
		m.blocks, m.key, m.splits = append(m.blocks, block{j, j + 1}), append(m.key, j), append(m.splits, 0)
		m.setOwnCost(k, j)
		m.live++
		for i := range m.candidates {
			if s := &m.candidates[i]; s.width > 0 {
				s.base = append(s.base, span{at: -1})
			}
		}
	}
	n := len(m.key)
	m.unchecked = append(m.unchecked, newBitset(n)[len(m.unchecked):]...)
	r.paid = zeroed(r.paid, n)
	for _, f := range []*costBounds{&r.costBounds, &r.carriedBounds, &r.minimumBounds} {
		f.cost = append(f.cost, make([]float64, n-len(f.cost))...)
	}
}
