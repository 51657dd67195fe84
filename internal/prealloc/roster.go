package prealloc

// maxVacantShare bounds the commodities that stand only to keep the others' numbers.
const maxVacantShare = 1.0 / 8

// align puts the commodities of in, which is on the same roads, in the places that
// the master knows them by. One that has gone leaves a vacancy: a commodity with no
// demand, which a later one of its kind may fill. New ones come last. If too much
// has changed for that, align reports false and leaves the commodities alone.
func (m *master) align(in *instance) bool {
	if in.Fairness > 1 {
		return false // worthOf needs each class's steps in order
	}
	heirs, matched := m.heirsIn(in)
	vacant, added := len(heirs)-matched, len(in.commodities)-matched
	if float64(vacant) > maxVacantShare*float64(matched) || added >= matched {
		return false
	}
	aligned, placed := make([]commodity, len(heirs), len(heirs)+added), make([]bool, len(in.commodities))
	for k, heir := range heirs {
		if heir >= 0 {
			aligned[k], placed[heir] = in.commodities[heir], true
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

// welcome makes room for the commodities that the master has no columns for yet.
// They start rejected.
func (r *run) welcome() {
	m := r.master
	if len(m.key) == len(m.commodities) {
		return
	}
	m.group()
	r.pricer.forgetBounds()
	for k := int32(len(m.key)); int(k) < len(m.commodities); k++ {
		j := int32(len(m.columns))
		m.columns, m.owner = append(doubled(m.columns, quad), make([]column, quad)...), append(m.owner, k)
		m.blocks, m.key, m.splits = append(m.blocks, block{j, j + 1}), append(m.key, j), append(m.splits, 0)
		m.setOwnCost(k, j)
		m.live++
		for i := range m.shortlists {
			if s := &m.shortlists[i]; s.within > 0 {
				s.base = append(s.base, span{at: -1})
			}
		}
	}
	n := len(m.key)
	m.unsettled = append(m.unsettled, newBitset(n)[len(m.unsettled):]...)
	r.paid = zeroed(r.paid, n)
	for _, f := range []*floors{&r.floors, &r.carriedFloors, &r.minimumFloors} {
		f.cost = append(f.cost, make([]float64, n-len(f.cost))...)
	}
}
