package prealloc

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
)

// maxWarmWeight keeps one awkward problem from costing all later ones precision,
// as weights never fall during a run. A mesh would only raise them again.
const maxWarmWeight = 1 << 24

// A smaller problem is quick anyway, and is better off with an answer that does
// not depend on the past.
const minWarmCommodities = 256

// resume fits the run to a new problem. It returns nil if a fresh start is better.
//
// A change of demands or capacities leaves the basis dual feasible, so the
// simplex has only the overflow to mend.
func (r *run) resume(in *instance) *run {
	m := r.master
	if in.hasMinimums != m.hasMinimums || in.topWorth() != m.topWorth() ||
		!m.isMesh && m.weights.reject+m.weights.shortfall/m.topWorth() > maxWarmWeight {
		return nil
	}
	inPlace := sameRoads(m.Graph, in.Graph)
	if inPlace && !sameKinds(m.instance, in) {
		inPlace = m.align(in)
	}
	if !inPlace {
		m = m.translated(in)
		if m == nil {
			return nil
		}
		return newRun(m)
	}
	old := m.instance
	in.byIngress, m.instance, r.pricer.instance = old.byIngress, in, in
	r.welcome()
	for k := range old.commodities {
		if change := in.commodities[k].demand - old.commodities[k].demand; change != 0 {
			addAlong(m.slack, m.path(m.key[k]), whole(-change))
		}
	}
	for a, capacity := range in.Capacity {
		m.slack[a] = m.slack[a].plus(whole(capacity - old.Capacity[a]))
		if capacity == 0 && old.Capacity[a] > 0 {
			m.close(network.Arc(a))
		}
	}
	return r
}

// sameRoads reports whether every path of one graph is the same path in the other.
func sameRoads(g, h *network.Graph) bool {
	return slices.EqualFunc(g.Nodes, h.Nodes, func(a, b network.NodeSpec) bool { return a.Name == b.Name }) &&
		slices.Equal(g.Tail, h.Tail) && slices.Equal(g.Head, h.Head) && slices.Equal(g.Delay, h.Delay)
}

// sameKinds reports whether two instances' commodities differ only in their demands.
func sameKinds(a, b *instance) bool {
	if len(a.commodities) != len(b.commodities) {
		return false
	}
	for k := range a.commodities {
		if a.commodities[k].kind() != b.commodities[k].kind() {
			return false
		}
	}
	return true
}

// Commodities of one kind have the same columns at the same costs.
type kind struct {
	ingress, egress network.Node
	minimum         bool
	worth           float64
	maxDelay        time.Duration
}

func (c *commodity) kind() kind { return kind{c.ingress, c.egress, c.minimum, c.worth, c.maxDelay} }

// close drops the columns that cross an arc.
func (m *master) close(a network.Arc) {
	for _, j := range m.widest().with[a] {
		k := m.owner[j>>quadShift]
		if k < 0 || m.columns[j].dropped() {
			continue
		}
		if m.key[k] == j && m.splits[k] > 0 {
			m.demoteKey(k)
		}
		if m.key[k] == j {
			m.setKey(k, m.blocks[k].from)
		} else if m.splits[k] > 0 && m.shiftOf(j) >= 0 {
			m.freeze(m.shiftOf(j))
		}
		m.drop(j)
		m.unsettled.add(k)
	}
}

// translated carries paths, prices and basis over to an instance whose nodes,
// arcs or commodities are numbered otherwise. It returns nil if most
// commodities are new.
func (m *master) translated(in *instance) *master {
	heirs, matched := m.heirsIn(in)
	if 2*matched <= len(in.commodities) {
		return nil
	}
	return m.inherited(in, heirs)
}

// inherited makes a master for in, in which each commodity's heir has its columns.
func (m *master) inherited(in *instance, heirs []int32) *master {
	next, arcs := newMaster(in, m.weights), make([]network.Arc, len(m.Capacity))
	for a := range arcs {
		arcs[a], _ = in.Graph.Arc(m.Graph.Name(network.Arc(a)))
		if arcs[a] != network.NoArc && in.Capacity[arcs[a]] == 0 {
			arcs[a] = network.NoArc
		}
	}
	next.isMesh, next.arcs = m.isMesh, make([]network.Arc, 0, len(m.arcs))
	columns := slices.Repeat([]int32{frozen}, len(m.columns)) // as offsets in their new blocks
	var path network.Path
	for k, heir := range heirs {
		if heir < 0 {
			continue
		}
		b := m.blocks[k]
		columns[b.from] = 0
		for j := b.from + 1; j < b.to; j++ {
			path = path[:0]
			for _, a := range m.path(j) {
				path = append(path, arcs[a])
			}
			if len(path) > 0 && !slices.Contains(path, network.NoArc) && in.allows(heir, path) {
				next.add(heir, path)
				columns[j] = next.blocks[heir].to - 1 - next.blocks[heir].from
			}
		}
		for j := b.from; j < b.to; j++ {
			if columns[j] != frozen {
				next.columns[next.blocks[heir].from+columns[j]].own = m.columns[j].own
			}
		}
		next.setKey(heir, next.blocks[heir].from+max(0, columns[m.key[k]]))
	}
	for _, old := range m.tight {
		if a := arcs[old]; a != network.NoArc {
			next.pin(a, m.price[old])
		}
	}
	next.refactor(context.Background())
	for _, s := range m.shifts {
		if k := s.commodity; s.column != frozen && columns[s.column] != frozen && columns[m.key[k]] != frozen {
			if next.inverse.due() {
				next.refactor(context.Background())
			}
			next.readmit(shift{commodity: heirs[k], column: next.blocks[heirs[k]].from + columns[s.column], norm: s.norm})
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

// heirsIn pairs each commodity with one of the same kind in another instance, or -1.
func (m *master) heirsIn(in *instance) (heirs []int32, matched int) {
	// The commodities of one ingress are chained by egress, in order.
	in.group()
	first, next := slices.Repeat([]int32{-1}, in.Graph.NumNodes()), make([]int32, len(in.commodities))
	nodes := make([]network.Node, m.Graph.NumNodes())
	for n, spec := range m.Graph.Nodes {
		var found bool
		nodes[n], found = in.Graph.Node(spec.Name)
		if !found {
			nodes[n] = -1
		}
	}
	heirs = slices.Repeat([]int32{-1}, len(m.commodities))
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
					heirs[k], *link = *link, next[*link]
					matched++
					break
				}
			}
		}
		for _, k := range in.byIngress[nodes[n]] {
			first[in.commodities[k].egress] = -1
		}
	}
	return heirs, matched
}

// readmit puts a shift into the basis in the place of a frozen one, if that
// leaves the basis regular. Prices do not move. Either way it stores the image of s.
func (m *master) readmit(s shift) bool {
	m.aim(&s)
	m.image = m.inverse.times(m.onTightArcs(&s), m.image)
	best, largest := -1, 1e-3
	for i, v := range m.image {
		if math.Abs(v) > largest && m.shifts[i].column == frozen {
			best, largest = i, math.Abs(v)
		}
	}
	if best >= 0 {
		m.admit(best, s)
	}
	return best >= 0
}

// admit puts s, whose image is stored, in the place of shift i.
func (m *master) admit(i int, s shift) {
	m.aim(&s)
	m.inverse.replace(i, m.image)
	m.overwrite(i, s)
	m.splits[s.commodity]++
}
