package importer

import (
	"fmt"
	"math/big"
	"slices"
)

// sampleKey is a class at one time.
type sampleKey struct {
	from, to      int
	class, sample string
}

func (d demand) sampleKey() sampleKey { return sampleKey{d.from, d.to, d.class, d.sample} }

func (d demand) classKey() sampleKey { return sampleKey{from: d.from, to: d.to, class: d.class} }

// keepPeaks leaves to each class the demands of the time at which it was largest.
// Samples of one demand over time are not traffic that adds up.
func (r *reader) keepPeaks() {
	if !slices.ContainsFunc(r.demands, func(d demand) bool { return d.sample != "" }) {
		return
	}
	sums, times := map[sampleKey]*big.Rat{}, map[string]bool{}
	for _, d := range r.demands {
		if sums[d.sampleKey()] == nil {
			sums[d.sampleKey()] = new(big.Rat)
		}
		sum := sums[d.sampleKey()]
		sum.Add(sum, d.bandwidth)
		times[d.sample] = true
	}
	peaks := map[sampleKey]sampleKey{}
	for _, d := range r.demands {
		if peak, found := peaks[d.classKey()]; !found || sums[d.sampleKey()].Cmp(sums[peak]) > 0 {
			peaks[d.classKey()] = d.sampleKey()
		}
	}
	if len(peaks) < len(sums) {
		r.warn(r.demands[0].at, fmt.Sprintf("the demands are samples at %d times, such as %.60q, so each class has its peak and not their sum; --column time= adds them up",
			len(times), r.demands[0].sample))
	}
	r.demands = slices.DeleteFunc(r.demands, func(d demand) bool { return peaks[d.classKey()] != d.sampleKey() })
}
