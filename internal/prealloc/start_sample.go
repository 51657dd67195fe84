package prealloc

import "context"

// Where classes far outnumber arcs, a pivot looks at thousands of them to move a hundred. Such a problem
// is solved on a sample first, and the whole then starts from the sample's basis. The commodities left out
// are deferred: they follow every real change of price, but ignore ties.
const (
	sampleShare = 1.0 / 5
	// A problem is sampled if it has this many commodities, and this many for each arc.
	minSampled, minSampledPerArc = 50_000, 32
	// maxDeferredRounds ends the deferral even if the master has not been solved.
	maxDeferredRounds = 30
)

// sampledRun starts a run from the solution of a sample.
func sampledRun(ctx context.Context, in *instance) *run {
	sample, matches, deferred := in.sample()
	small := newRun(newMaster(sample, firstWeights(in)))
	small.stopAtFirstOptimum = true
	small.generateColumns(ctx)
	r := newRun(small.master.carryOver(in, matches))
	r.master.deferred = deferred
	return r
}

// sample keeps the large commodities, and scales up a few of the small ones to stand for the rest, so that
// each ingress sends about as much as before. It also returns the number of each in the whole problem, and
// the set of those left out.
func (in *instance) sample() (sample *instance, matches []int32, rest bitset) {
	sample, rest = &instance{Problem: in.Problem, hasMinimums: in.hasMinimums}, newBitset(len(in.commodities))
	size := int64(in.meanDemand() / sampleShare)
	owed := size / 2
	in.groupByIngress()
	for _, group := range in.byIngress {
		for _, k := range group {
			c := in.commodities[k]
			if c.demand < size {
				// The threshold is random, as a fixed one could pick only minimums or only one step of
				// fairness.
				owed += c.demand
				if float64(owed) < float64(size)*(0.5+unitHash(uint64(len(matches)))) {
					rest.add(k)
					continue
				}
				owed, c.demand = owed-size, size
			}
			sample.commodities, matches = append(sample.commodities, c), append(matches, k)
		}
	}
	return sample, matches, rest
}

func (in *instance) meanDemand() float64 {
	sum := 0.0
	for k := range in.commodities {
		sum += float64(in.commodities[k].demand)
	}
	return sum / float64(len(in.commodities))
}

// tieTolerance is how much more than its cheapest column commodity k may pay.
func (m *master) tieTolerance(k int32) float64 {
	if m.deferred.has(k) {
		return tieWidth * m.perturbation
	}
	return 0
}

// endDeferral treats all commodities alike again. Ties stay broken as they are, so little has to move.
func (m *master) endDeferral() {
	m.deferred = nil
	m.unperturbBasis(m.weights)
}
