package prealloc

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
)

// maxWarmWeight is the highest weight that a warm start takes over. Weights never fall during a run, so
// one hard problem would cost all later ones precision. A basis from PDHG is exempt, as a cold start would
// only raise the weights again.
const maxWarmWeight = 1 << 24

// A smaller problem is quick anyway, and is better off with an answer that does
// not depend on the past.
const minWarmCommodities = 256

// resume fits the run to a new problem. It returns nil if a cold start is better.
//
// A change of demands or capacities leaves the basis dual feasible, so the dual simplex has only to remove
// the overflow.
func (r *run) resume(in *instance) *run {
	m := r.master
	if in.hasMinimums != m.hasMinimums || in.maxWorth() != m.maxWorth() || in.Length != nil || m.Length != nil ||
		!m.fromPDHG && m.weights.reject+m.weights.shortfall/m.maxWorth() > maxWarmWeight {
		return nil
	}
	inPlace := sameGraph(m.Graph, in.Graph)
	if inPlace && !sameKinds(m.instance, in) {
		inPlace = m.align(in)
	}
	if !inPlace {
		matches, matched := m.matchCommodities(in)
		if 2*matched <= len(in.commodities) {
			return nil // most commodities are new
		}
		return newRun(m.carryOver(in, matches))
	}
	old := m.instance
	in.byIngress, m.instance, r.pricer.instance = old.byIngress, in, in
	r.addNewCommodities()
	for k := range old.commodities {
		if change := in.commodities[k].demand - old.commodities[k].demand; change != 0 {
			addAlong(m.slack, m.path(m.key[k]), whole(-change))
		}
	}
	for a, capacity := range in.Capacity {
		m.slack[a] = m.slack[a].plus(whole(capacity - old.Capacity[a]))
		if capacity == 0 && old.Capacity[a] > 0 {
			m.closeArc(network.Arc(a))
		}
	}
	return r
}

// sameGraph reports whether every path of one graph is the same path in the other.
func sameGraph(g, h *network.Graph) bool {
	return slices.EqualFunc(g.Nodes, h.Nodes, func(a, b network.NodeSpec) bool { return a.Name == b.Name }) &&
		slices.Equal(g.Tail, h.Tail) && slices.Equal(g.Head, h.Head) && slices.Equal(g.Delay, h.Delay)
}

// sameKinds reports whether two instances' commodities differ only in their demands.
func sameKinds(a, b *instance) bool {
	return slices.EqualFunc(a.commodities, b.commodities, func(c, d commodity) bool { return c.kind() == d.kind() })
}

// Commodities of one kind have the same columns at the same costs.
type kind struct {
	ingress, egress network.Node
	minimum         bool
	worth           float64
	maxDelay        time.Duration
}

func (c *commodity) kind() kind { return kind{c.ingress, c.egress, c.minimum, c.worth, c.maxDelay} }

// closeArc drops the columns that cross an arc.
func (m *master) closeArc(a network.Arc) {
	for _, j := range m.widest().with[a] {
		k := m.owner[j>>quadShift]
		if k < 0 || m.columns[j].dropped() {
			continue
		}
		if m.key[k] == j && m.splits[k] > 0 {
			m.swapKey(k)
		}
		if m.key[k] == j {
			m.setKey(k, m.blocks[k].from)
		} else if m.splits[k] > 0 && m.nonkeyOf(j) >= 0 {
			m.makeArtificial(m.nonkeyOf(j))
		}
		m.drop(j)
		m.unchecked.add(k)
	}
}

// carryOver makes a master for an instance whose nodes, arcs or commodities are numbered otherwise. It
// takes over the prices, the basis and the columns, as far as they are still valid.
func (m *master) carryOver(in *instance, matches []int32) *master {
	next, arcs := newMaster(in, m.weights), make([]network.Arc, len(m.Capacity))
	for a := range arcs {
		arcs[a], _ = in.Graph.Arc(m.Graph.Name(network.Arc(a)))
		if arcs[a] != network.NoArc && in.Capacity[arcs[a]] == 0 {
			arcs[a] = network.NoArc
		}
	}
	next.fromPDHG, next.arcs = m.fromPDHG, make([]network.Arc, 0, len(m.arcs))
	columns := slices.Repeat([]int32{artificial}, len(m.columns)) // as offsets in their new blocks
	var path network.Path
	for k, match := range matches {
		if match < 0 {
			continue
		}
		b := m.blocks[k]
		columns[b.from] = 0
		for j := b.from + 1; j < b.to; j++ {
			path = path[:0]
			for _, a := range m.path(j) {
				path = append(path, arcs[a])
			}
			if len(path) > 0 && !slices.Contains(path, network.NoArc) && in.allows(match, path) {
				next.add(match, path)
				columns[j] = next.blocks[match].to - 1 - next.blocks[match].from
			}
		}
		for j := b.from; j < b.to; j++ {
			if columns[j] != artificial {
				next.columns[next.blocks[match].from+columns[j]].own = m.columns[j].own
			}
		}
		next.setKey(match, next.blocks[match].from+max(0, columns[m.key[k]]))
	}
	for _, old := range m.tight {
		if a := arcs[old]; a != network.NoArc {
			next.addPricedRow(a, m.price[old])
		}
	}
	next.refactor(context.Background())
	for _, s := range m.nonkeys {
		if k := s.commodity; s.column != artificial && columns[s.column] != artificial && columns[m.key[k]] != artificial {
			if next.inverse.needsRefactor() {
				next.refactor(context.Background())
			}
			next.replaceArtificial(nonkey{commodity: matches[k], column: next.blocks[matches[k]].from + columns[s.column], norm: s.norm})
		}
	}
	return next
}

// allows reports whether a path is within commodity k's delay bound.
func (in *instance) allows(k int32, path network.Path) bool {
	var delay time.Duration
	for _, a := range path {
		delay = addDelay(delay, in.Graph.Delay[a])
	}
	return delay <= in.commodities[k].maxDelay
}

// matchCommodities pairs each commodity with one of the same kind in another instance, or -1.
func (m *master) matchCommodities(in *instance) (matches []int32, matched int) {
	// The commodities of one ingress are chained by egress, in order.
	in.groupByIngress()
	first, next := slices.Repeat([]int32{-1}, in.Graph.NumNodes()), make([]int32, len(in.commodities))
	nodes := make([]network.Node, m.Graph.NumNodes())
	for n, spec := range m.Graph.Nodes {
		var found bool
		nodes[n], found = in.Graph.Node(spec.Name)
		if !found {
			nodes[n] = -1
		}
	}
	matches = slices.Repeat([]int32{-1}, len(m.commodities))
	for n, group := range m.byIngress {
		if nodes[n] < 0 {
			continue
		}
		for _, k := range slices.Backward(in.byIngress[nodes[n]]) {
			egress := in.commodities[k].egress
			next[k], first[egress] = first[egress], k
		}
		for _, k := range group {
			want := m.commodities[k].kind()
			want.ingress, want.egress = nodes[n], nodes[want.egress]
			if want.egress < 0 {
				continue
			}
			// Giving up soon keeps a pair with very many classes from taking squared time.
			link := &first[want.egress]
			for tries := 0; *link >= 0 && tries < 64; tries, link = tries+1, &next[*link] {
				if in.commodities[*link].kind() == want {
					matches[k], *link = *link, next[*link]
					matched++
					break
				}
			}
		}
		for _, k := range in.byIngress[nodes[n]] {
			first[in.commodities[k].egress] = -1
		}
	}
	return matches, matched
}

// replaceArtificial puts s into the basis in the place of an artificial, if that leaves the basis
// nonsingular, and reports whether it did. Prices do not move. Either way it stores the ftran of s in
// image.
func (m *master) replaceArtificial(s nonkey) bool {
	m.setArcs(&s)
	m.image = m.inverse.ftran(m.onTightArcs(&s), m.image)
	best, largest := -1, 1e-3
	for i, v := range m.image {
		if math.Abs(v) > largest && m.nonkeys[i].column == artificial {
			best, largest = i, math.Abs(v)
		}
	}
	if best >= 0 {
		m.enterBasis(best, s)
	}
	return best >= 0
}

// enterBasis puts s, whose ftran is in image, in the place of nonkey i.
func (m *master) enterBasis(i int, s nonkey) {
	m.setArcs(&s)
	m.inverse.replace(i, m.image)
	m.overwrite(i, s)
	m.splits[s.commodity]++
}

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
