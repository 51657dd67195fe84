package prealloc

import "context"

// Where classes far outnumber arcs, a pivot looks at thousands of them to move a
// hundred. Such a problem is solved on a sample first. The whole then starts from
// the sample's basis, and the commodities left out are lazy: they follow every real
// change of price, but leave it to the others to settle ties.
const (
	sampleShare = 1.0 / 5
	// A problem is sampled if it has this many commodities, and this many for each arc.
	minSampled, minSampledPerArc = 50_000, 32
	// lazyRounds ends the laziness even if the master has not been solved.
	lazyRounds = 30
)

func (in *instance) worthSampling() bool {
	return len(in.commodities) >= max(minSampled, minSampledPerArc*len(in.Capacity))
}

// sampledRun starts a run from the solution of a sample.
func sampledRun(ctx context.Context, in *instance) *run {
	sample, heirs, lazy := in.sample()
	small := newRun(newMaster(sample, firstWeights(in)))
	small.rough = true
	small.generate(ctx)
	r := newRun(small.master.inherited(in, heirs))
	r.master.lazy = lazy
	return r
}

// sample keeps the large commodities, and lets a few of the small ones stand in for
// their neighbours, so that each ingress sends about as much as before. It also
// returns where each is in the whole, and those left out.
func (in *instance) sample() (sample *instance, heirs []int32, rest bitset) {
	sample, rest = &instance{Problem: in.Problem, hasMinimums: in.hasMinimums}, newBitset(len(in.commodities))
	size := int64(in.meanDemand() / sampleShare)
	owed := size / 2
	in.group()
	for _, group := range in.byIngress {
		for _, k := range group {
			c := in.commodities[k]
			if c.demand < size {
				// Plain turns could keep step with the minimums or the steps of fairness.
				owed += c.demand
				if float64(owed) < float64(size)*(0.5+scatter(uint64(len(heirs)))) {
					rest.add(k)
					continue
				}
				owed, c.demand = owed-size, size
			}
			sample.commodities, heirs = append(sample.commodities, c), append(heirs, k)
		}
	}
	return sample, heirs, rest
}

func (in *instance) meanDemand() float64 {
	sum := 0.0
	for k := range in.commodities {
		sum += float64(in.commodities[k].demand)
	}
	return sum / float64(len(in.commodities))
}

// leeway is how much more than its cheapest column commodity k may pay.
func (m *master) leeway(k int32) float64 {
	if m.lazy.has(k) {
		return tieWidth * m.jitter
	}
	return 0
}

// wake ends the laziness. The ties stay broken as they are, so little has to move.
func (m *master) wake() {
	m.lazy = nil
	m.favourBasis(m.weights)
}
