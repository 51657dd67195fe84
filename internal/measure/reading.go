package measure

import (
	"math"
	"slices"
	"time"
)

// Rule says how samples become a size, and when a size gives way to another.
type Rule struct {
	Window, Interval time.Duration
	// ExpireAfter is how long a size outlives its series.
	ExpireAfter time.Duration
	// These three are percentages.
	Quantile, Headroom, Threshold float64
}

// The default rules. docs/concepts/measured-traffic.md has the replay that they were chosen by.
var (
	ProfileRule = Rule{Window: 24 * time.Hour, Interval: 5 * time.Minute, ExpireAfter: 24 * time.Hour, Quantile: 95, Threshold: 20}
	LSPRule     = Rule{Window: time.Hour, Interval: 5 * time.Minute, ExpireAfter: 24 * time.Hour, Quantile: 100, Headroom: 20, Threshold: 15}
)

// worthIt reports whether a change of size passes the threshold.
func (r Rule) worthIt(from, to int64) bool {
	return math.Abs(float64(to-from)) > float64(from)*r.Threshold/100
}

// Reading is what one series says over a window. The zero value stands for no series.
type Reading struct {
	// Size is the quantile of the good samples plus headroom, in bit/s.
	Size int64
	// LastSeen is the time of the latest good sample, or zero if there is none.
	LastSeen time.Time
	// Current says that this is one of the last two times, and Full that the series covers most of the window.
	Current, Full bool
	// Fault, unless nil, is what is wrong with the latest sample.
	Fault *Fault
}

// Readings are those of one window.
type Readings[K comparable] struct {
	End time.Time
	Of  map[K]Reading
	// Full says that the series together cover most of the window.
	Full bool
}

// Read applies a rule to a window of samples, which must have at least one time.
func Read[K comparable](s *Samples[K], rule Rule) *Readings[K] {
	points := len(s.Times)
	result := &Readings[K]{End: s.Times[points-1], Of: make(map[K]Reading, len(s.Rates))}
	covered, good := make([]bool, points), make([]float64, 0, points)
	for key, rates := range s.Rates {
		reading := Reading{Fault: s.Faults[key]}
		good = good[:0]
		for point, rate := range rates {
			if !math.IsNaN(rate) {
				good, covered[point] = append(good, rate), true
				reading.LastSeen, reading.Current = s.Times[point], point >= points-2
			}
		}
		if len(good) > 0 {
			reading.Size = int64(math.Round(min(Quantile(good, rule.Quantile)*(100+rule.Headroom)/100, MostRate)))
			reading.Full = isMost(len(good), points)
		}
		result.Of[key] = reading
	}
	result.Full = isMost(len(slices.DeleteFunc(covered, func(is bool) bool { return !is })), points)
	return result
}

func isMost(part, whole int) bool { return 4*part >= 3*whole }

// Useless reports whether no series is both current and sound. Then the monitoring is
// more likely at fault than the traffic gone, and nothing may be concluded.
func (r *Readings[K]) Useless() bool {
	for _, reading := range r.Of {
		if reading.Current && reading.Fault == nil {
			return false
		}
	}
	return true
}

// Quantile interpolates between the two nearest ranks, as Prometheus's quantile_over_time does
// (definition 7 of Hyndman and Fan). It sorts the rates, of which there must be at least one.
func Quantile(rates []float64, percent float64) float64 {
	slices.Sort(rates)
	rank := percent / 100 * float64(len(rates)-1)
	below := int(rank)
	above := min(below+1, len(rates)-1)
	return rates[below] + (rank-float64(below))*(rates[above]-rates[below])
}

// Size is a bandwidth in force. It is all that has to be remembered from one query to the next.
type Size struct {
	Bandwidth int64
	// MissingSince is zero unless the series has vanished.
	MissingSince time.Time
}

// missingSince says since when a series counts as vanished, given what was known before, or zero if it
// does not. A gap of up to a quarter of the window is borne, so that traffic in bursts changes no status.
func (r Rule) missingSince(reading Reading, known, now time.Time) time.Time {
	quiet := now.Sub(reading.LastSeen)
	switch {
	case reading.Current || reading.Fault != nil || quiet <= min(r.Window/4, r.ExpireAfter):
		return time.Time{}
	case !known.IsZero() && !reading.LastSeen.After(known.Add(r.Window/4)):
		return known
	case reading.LastSeen.IsZero():
		return now.Truncate(time.Second)
	}
	return reading.LastSeen.Truncate(time.Second)
}

func (r Rule) expired(missingSince, now time.Time) bool {
	return !missingSince.IsZero() && now.Sub(missingSince) >= r.ExpireAfter
}

var vanished = Faultf(SeriesMissing, "its series has vanished, and counts as no traffic once expireAfter has passed")
