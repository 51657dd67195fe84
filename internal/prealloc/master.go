package prealloc

import (
	"context"
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// master is the restricted master problem: the linear program over the paths found so far, with its basis.
//
// The demand constraints are generalized upper bounds (GUB, after Dantzig and Van Slyke). Each commodity
// has a key column, which carries all that its other columns do not, so its row stays out of the working
// basis. Only tight arcs have a row there, however many classes there are. The variables of the working
// basis are the nonkeys.
//
// The basis is always dual feasible: no price is negative, only tight arcs have one, and a commodity uses
// only its cheapest columns. Capacities may be exceeded and flows negative until optimize has run.
type master struct {
	*instance
	pool
	weights      weights
	perturbation float64 // maxPerturbation for these weights

	key    []int32 // by commodity: a column
	splits []int32 // by commodity: how many nonkeys it has

	price []float64 // by arc
	slack []amount  // by arc: capacity less the flow of keys and nonkeys
	row   []int32   // by arc: its place in tight, or -1

	tight   []network.Arc
	nonkeys []nonkey
	inverse basisInverse
	// residual is the largest slack on a tight arc, which ought to have none.
	residual float64

	candidates []candidateList // the narrowest first
	unchecked  bitset          // commodities that may have a column cheaper than their key
	visits     int             // to commodities in ratio tests, since the last sweep
	wideVisits int             // those on lists wider than tieLevel, during this solve
	mayUsePDHG bool            // during this solve
	history    stepHistory
	fromPDHG   bool   // whether its basis came from a crossover
	deferred   bitset // commodities left out of the sample; nil after endDeferral
	sweepDue   bool
	simplexScratch
}

// A nonkey is a variable of the working basis: flow moved from a commodity's key to another of its
// columns.
//
// An artificial nonkey belongs to no commodity and must end at zero. It holds the place of a column that
// is no longer a cheapest one, so that the simplex can go on from any prices without a new factorization.
type nonkey struct {
	commodity int32
	column    int32 // or artificial
	to, from  network.Path
	flow      amount
	norm      float64 // its steepest-edge weight: the squared length of its row of the inverse
}

const artificial = -1

// newMaster starts with everything rejected.
func newMaster(in *instance, w weights) *master {
	arcs, n := len(in.Capacity), len(in.commodities)
	m := &master{
		instance: in, pool: newPool(n),
		key: make([]int32, n), splits: make([]int32, n),
		price: make([]float64, arcs), slack: make([]amount, arcs),
		row:        slices.Repeat([]int32{-1}, arcs),
		candidates: newCandidateLists(arcs), unchecked: newBitset(n),
		simplexScratch: simplexScratch{keyFlow: map[int32]amount{}, arcNorm: slices.Repeat([]float64{1}, arcs)},
	}
	for k, b := range m.blocks {
		m.key[k] = b.from
	}
	for a, capacity := range in.Capacity {
		m.slack[a] = whole(capacity)
	}
	m.setWeights(w)
	return m
}

// setKey moves a commodity to another column. The caller must update its nonkeys.
func (m *master) setKey(k, column int32) {
	to, from := differing(m.path(column), m.path(m.key[k]))
	m.moveFlow(to, from, whole(m.commodities[k].demand))
	m.key[k] = column
}

// moveFlow updates the slacks for x moving from one path to another.
func (m *master) moveFlow(to, from network.Path, x amount) {
	addAlong(m.slack, from, x)
	addAlong(m.slack, to, x.negated())
}

func addAlong(byArc []amount, path network.Path, x amount) {
	for _, a := range path {
		byArc[a] = byArc[a].plus(x)
	}
}

func (m *master) makeArtificial(i int) {
	if s := &m.nonkeys[i]; s.column != artificial {
		m.splits[s.commodity]--
		s.column = artificial
	}
}

// nonkeyOf finds a column among the nonkeys, or returns -1.
func (m *master) nonkeyOf(column int32) int {
	return slices.IndexFunc(m.nonkeys, func(s nonkey) bool { return s.column == column })
}

// nonkeysOf lists the nonkeys of commodity k, each with the factor -1. Those rows of the inverse add up to
// the row of its key.
func (m *master) nonkeysOf(k int32) sparse {
	found := make(sparse, 0, m.splits[k])
	for i := 0; len(found) < cap(found); i++ {
		if s := &m.nonkeys[i]; s.commodity == k && s.column != artificial {
			found = append(found, entry{int32(i), -1})
		}
	}
	return found
}

// setArcs sets the arcs that s moves flow between.
func (m *master) setArcs(s *nonkey) {
	s.to, s.from = differing(m.path(s.column), m.path(m.key[s.commodity]))
}

// swapKey exchanges commodity k's key with one of its nonkeys, and returns that nonkey. No flow moves.
func (m *master) swapKey(k int32) int {
	nonkeys, flow := m.nonkeysOf(k), whole(m.commodities[k].demand)
	i := int(nonkeys[0].at)
	m.inverse.redefine(i, -1, nonkeys[1:])
	m.key[k], m.nonkeys[i].column = m.nonkeys[i].column, m.key[k]
	for _, e := range nonkeys {
		flow = flow.plus(m.nonkeys[e.at].flow.negated())
		m.setArcs(&m.nonkeys[e.at])
	}
	m.nonkeys[i].flow = flow
	return i
}

// effectsOn lists how an arc's slack changes with each nonkey.
func (m *master) effectsOn(a network.Arc) sparse {
	effects := m.vector[:0]
	for i := range m.nonkeys {
		if on, off := slices.Contains(m.nonkeys[i].to, a), slices.Contains(m.nonkeys[i].from, a); on && !off {
			effects = append(effects, entry{int32(i), -1})
		} else if off && !on {
			effects = append(effects, entry{int32(i), 1})
		}
	}
	m.vector = effects
	return effects
}

func slackOf(a network.Arc) nonkey { return nonkey{column: artificial, to: network.Path{a}, norm: 1} }

// addRow makes an arc tight, and returns the artificial that is its slack.
func (m *master) addRow(a network.Arc) int {
	m.inverse.grow(m.effectsOn(a))
	m.row[a] = int32(len(m.tight))
	m.tight, m.nonkeys = append(m.tight, a), append(m.nonkeys, slackOf(a))
	return len(m.nonkeys) - 1
}

// removeRow takes an arc out of the working basis, along with nonkey i, which must be its slack.
func (m *master) removeRow(a network.Arc, i int) {
	r := int(m.row[a])
	m.inverse.shrink(i, r)
	m.row[m.tight[len(m.tight)-1]] = int32(r)
	m.row[a], m.price[a] = -1, 0
	m.tight, m.nonkeys = removeAt(m.tight, r), removeAt(m.nonkeys, i)
}

// overwrite puts s, which has no flow yet, in the place of nonkey i.
func (m *master) overwrite(i int, s nonkey) {
	m.makeArtificial(i)
	old := &m.nonkeys[i]
	m.moveFlow(old.from, old.to, old.flow)
	*old = s
}

// onTightArcs is the column of s in the working basis.
func (m *master) onTightArcs(s *nonkey) sparse {
	v := m.vector[:0]
	for side, path := range [2]network.Path{s.to, s.from} {
		for _, a := range path {
			if r := m.row[a]; r >= 0 {
				v = append(v, entry{r, float64(1 - 2*side)})
			}
		}
	}
	m.vector = v
	return v
}

// refineFlows is a step of iterative refinement: it corrects the nonkeys so that they fill the tight arcs.
// It works from exact slacks, so errors do not build up.
func (m *master) refineFlows() {
	m.measureResidual()
	if m.residual < 1e-20 {
		return
	}
	v := m.vector[:0]
	for r, a := range m.tight {
		if left := m.slack[a].hi; math.Abs(left) > 1e-12*m.residual {
			v = append(v, entry{int32(r), left})
		}
	}
	m.vector, m.image = v, m.inverse.ftran(v, m.image)
	for i, change := range m.image {
		if s := &m.nonkeys[i]; math.Abs(change) > 1e-14*m.residual {
			s.flow = s.flow.plus(amount{hi: change})
			m.moveFlow(s.to, s.from, amount{hi: change})
		}
	}
	m.measureResidual()
}

func (m *master) measureResidual() {
	worst := 0.0
	for _, a := range m.tight {
		if left := math.Abs(m.slack[a].hi); left > worst {
			worst = left
		}
	}
	m.residual = worst
}

// refactor factors the working basis afresh. If that is singular, each dependent nonkey is replaced by the
// slack of an arc that got no pivot. If ctx ends, the inverse still needs refactoring.
func (m *master) refactor(ctx context.Context) {
	for !m.inverse.rebuild(ctx, len(m.tight), func(i int) sparse { return m.onTightArcs(&m.nonkeys[i]) }) && ctx.Err() == nil {
		for n, i := range m.inverse.dependent {
			m.overwrite(int(i), slackOf(m.tight[m.inverse.uncovered[n]]))
		}
	}
}

// basisPrices corrects prices in place so that every nonkey has a reduced cost of zero under the given
// column costs, and returns them. Some may be negative. An artificial keeps its reduced cost.
func (m *master) basisPrices(prices []float64, cost func(commodity, column int32) float64) []float64 {
	for range 2 { // the second pass removes the error of the first
		v := m.vector[:0]
		for i, s := range m.nonkeys {
			if s.column == artificial {
				continue
			}
			own := cost(s.commodity, m.key[s.commodity]) - cost(s.commodity, s.column)
			if saving := own + sumAlong(s.from, prices) - sumAlong(s.to, prices); saving != 0 {
				v = append(v, entry{int32(i), saving})
			}
		}
		m.vector, m.image = v, m.inverse.btran(v, m.image)
		for r, a := range m.tight {
			prices[a] += m.image[r]
		}
	}
	return prices
}

// pathFlows lists the flows of the present basis, in the memory of out.
func (m *master) pathFlows(out []pathFlow) []pathFlow {
	out = emptied(out, len(m.key)+len(m.nonkeys))
	moved := map[int32]amount{}
	for _, s := range m.nonkeys {
		if s.column != artificial {
			moved[s.commodity] = moved[s.commodity].plus(s.flow)
			if path := m.path(s.column); len(path) > 0 {
				out = append(out, pathFlow{s.commodity, path, s.flow})
			}
		}
	}
	for k, j := range m.key {
		if path := m.path(j); len(path) > 0 {
			flow := whole(m.commodities[k].demand)
			if m.splits[k] > 0 {
				flow = flow.plus(moved[int32(k)].negated())
			}
			out = append(out, pathFlow{int32(k), path, flow})
		}
	}
	return out
}
