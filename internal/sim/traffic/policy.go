package traffic

import (
	"time"

	"github.com/trunkline-te/trunkline/internal/measure"
)

type sizes = map[measure.Class]measure.Size

// Policy is a way to size the reservations of one Replay.
type Policy struct {
	Name     string
	interval time.Duration // between its decisions; zero if it takes only one
	// size returns the sizes that follow those in force, knowing the samples up to last.
	size func(inForce sizes, last int) sizes
}

// Fixed never changes its sizes, which are multiplied by the load.
func (r *Replay) Fixed(name string, bandwidths map[measure.Class]int64) Policy {
	return fixed(name, r.scaled(bandwidths))
}

// Peak reserves each class's peak over the scored samples, which nobody could have known beforehand.
func (r *Replay) Peak(name string) Policy { return fixed(name, r.peaks()) }

// MeasuredOnce is a profile that is written from the warm-up and never revised.
func (r *Replay) MeasuredOnce(name string, rule measure.Rule) Policy {
	return fixed(name, sizesOf(r.samples.Slice(0, r.first), rule))
}

// Measured follows the rule of a profile's spec.measure, above floors that are multiplied by the load.
func (r *Replay) Measured(name string, rule measure.Rule, floors map[measure.Class]int64) Policy {
	floors = r.scaled(floors)
	var measured sizes
	return Policy{name, rule.Interval, func(_ sizes, last int) sizes {
		if last < r.first {
			measured = nil
		}
		if readings := measure.Read(r.samples.Window(last, rule.Window), rule); !readings.Useless() {
			measured, _ = measure.SizeProfile(measured, floors, readings, rule)
		}
		next := make(sizes, len(r.classes))
		for _, class := range r.classes {
			next[class] = measure.Size{Bandwidth: max(measured[class].Bandwidth, floors[class])}
		}
		return next
	}}
}

// AutoBandwidth follows the rule of a Topology's spec.lspTraffic, within the default limits.
func (r *Replay) AutoBandwidth(name string, rule measure.Rule) Policy {
	limits := measure.Limits{Min: measure.DefaultMin, Max: measure.MostRate}
	return Policy{name, rule.Interval, func(inForce sizes, last int) sizes {
		readings := measure.Read(r.samples.Window(last, rule.Window), rule)
		if readings.Useless() {
			return inForce
		}
		next := make(sizes, len(r.classes))
		for class, reading := range readings.Of {
			next[class], _ = measure.SizeLSP(inForce[class], limits, reading, rule, readings.End)
		}
		return next
	}}
}

func fixed(name string, bandwidths map[measure.Class]int64) Policy {
	all := sizes{}
	for class, bandwidth := range bandwidths {
		all[class] = measure.Size{Bandwidth: bandwidth}
	}
	return Policy{Name: name, size: func(sizes, int) sizes { return all }}
}

func (r *Replay) scaled(bandwidths map[measure.Class]int64) map[measure.Class]int64 {
	scaled := make(map[measure.Class]int64, len(bandwidths))
	for class, bandwidth := range bandwidths {
		scaled[class] = int64(min(float64(bandwidth)*r.load, measure.MostRate))
	}
	return scaled
}

// peaks are those of the scored samples.
func (r *Replay) peaks() map[measure.Class]int64 {
	return sizesOf(r.samples.Slice(r.first, len(r.samples.Times)), measure.Rule{Quantile: 100})
}

func sizesOf(samples *Samples, rule measure.Rule) map[measure.Class]int64 {
	bandwidths := map[measure.Class]int64{}
	for class, reading := range measure.Read(samples, rule).Of {
		bandwidths[class] = reading.Size
	}
	return bandwidths
}
