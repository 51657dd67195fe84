package measure

import (
	"math"
	"testing"
	"time"

	"github.com/prometheus/common/model"
)

const (
	mega = 1_000_000
	giga = 1000 * mega
)

var (
	now  = time.Unix(1_800_000_000, 0)
	grid = NewGrid(now, time.Hour, 5*time.Minute)
	ab   = Class{"a", "b", DefaultClass}
	gap  = math.NaN()
)

// stream has its last rate at the end of the grid.
func stream(src, dst string, rates ...float64) *model.SampleStream {
	s := &model.SampleStream{Metric: model.Metric{"src": model.LabelValue(src), "dst": model.LabelValue(dst)}}
	for i, rate := range rates {
		at := grid.At(grid.Points - len(rates) + i)
		s.Values = append(s.Values, model.SamplePair{Timestamp: model.TimeFromUnix(at.Unix()), Value: model.SampleValue(rate)})
	}
	return s
}

func TestQuantileInterpolates(t *testing.T) {
	for percent, want := range map[float64]float64{0: 10, 50: 25, 95: 38.5, 100: 40} {
		if got := Quantile([]float64{40, 10, 30, 20}, percent); math.Abs(got-want) > 1e-9 {
			t.Errorf("quantile %v is %v, want %v", percent, got, want)
		}
	}
}

func TestNoWindowHasTooManyOrTooFewPoints(t *testing.T) {
	for _, window := range []time.Duration{time.Second, time.Hour, 24 * time.Hour, 3650 * 24 * time.Hour} {
		for _, interval := range []time.Duration{time.Second, 5 * time.Minute, 24 * time.Hour} {
			if points := NewGrid(now, window, StepFor(window, interval)).Points; points < fewestPoints || points > MostPoints {
				t.Errorf("%v every %v has %d points", window, interval, points)
			}
		}
	}
}

func TestBadSeriesAreNamedAndNotBelieved(t *testing.T) {
	nodes := map[string]string{"a": "a", "b": "b", "192.0.2.1": "a"}
	earlier := stream("a", "b", 7, 7, 7)
	earlier.Values = earlier.Values[:1]
	for name, c := range map[string]struct {
		answer model.Matrix
		size   int64
		reason Reason
	}{
		"by routerID":           {model.Matrix{stream("192.0.2.1", "b", 5)}, 5, ""},
		"NaN":                   {model.Matrix{stream("a", "b", 5, math.NaN())}, 5, InvalidValue},
		"infinite":              {model.Matrix{stream("a", "b", 5, math.Inf(1))}, 5, InvalidValue},
		"negative":              {model.Matrix{stream("a", "b", 5, -1)}, 5, InvalidValue},
		"absurd":                {model.Matrix{stream("a", "b", 5, 1e18)}, 5, ImplausibleValue},
		"absurd, but long ago":  {model.Matrix{stream("a", "b", 1e18, 5)}, 5, ""},
		"twice":                 {model.Matrix{stream("a", "b", 5, 6), stream("192.0.2.1", "b", 9)}, 5, DuplicateSeries},
		"one after the other":   {model.Matrix{earlier, stream("a", "b", 5)}, 7, ""},
		"an unknown node":       {model.Matrix{stream("a", "b", 5), stream("a", "z", 9)}, 5, UnknownNode},
		"no label":              {model.Matrix{stream("a", "b", 5), stream("a", "", 9)}, 5, InvalidLabel},
		"from a node to itself": {model.Matrix{stream("a", "b", 5), stream("a", "a", 9)}, 5, ""},
	} {
		samples, strays, _ := Gather(c.answer, grid, giga, DefaultClassLabels.Identify(nodes))
		readings, reason := Read(samples, Rule{Quantile: 100}), Reason("")
		if fault := Summarize(append(FaultsOf(readings), strays...)); fault != nil {
			reason = fault.Reason
		}
		if got := readings.Of[ab].Size; got != c.size || reason != c.reason || len(readings.Of) != 1 {
			t.Errorf("%s: %d classes, size %d, reason %q", name, len(readings.Of), got, reason)
		}
	}
}

// player applies a rule to one class, a sample at a time. A second class keeps the answers useful.
type player struct {
	rule    Rule
	samples Samples[Class]
}

var other = Class{"b", "a", DefaultClass}

func (p *player) next(rate float64) *Readings[Class] {
	s := &p.samples
	for s.Rates == nil || len(s.Times) < int(p.rule.Window/p.rule.Interval) {
		p.add(gap, gap)
	}
	p.add(rate, giga)
	window := s.Window(len(s.Times)-1, p.rule.Window)
	return Read(window, p.rule)
}

func (p *player) add(rate, otherRate float64) {
	s := &p.samples
	s.Times = append(s.Times, now.Add(time.Duration(len(s.Times))*p.rule.Interval))
	s.Rates = map[Class][]float64{ab: append(s.Rates[ab], rate), other: append(s.Rates[other], otherRate)}
}

func TestAnLSPGrowsAtOnceAndShrinksAfterAWindow(t *testing.T) {
	p, size := player{rule: LSPRule}, Size{Bandwidth: 5 * giga}
	for i, step := range []struct {
		rate  float64
		times int
		want  int64 // after each of them
	}{
		{giga, 8, 5 * giga}, // too few samples to shrink on
		{giga, 4, 1200 * mega},
		{1.05 * giga, 3, 1200 * mega},
		{3 * giga, 1, 3600 * mega},
		{giga, 11, 3600 * mega},
		{giga, 1, 1200 * mega},
		{7.8 * giga, 1, 9360 * mega},
		{50 * giga, 1, 10 * giga}, // the last step to max is below the threshold
		{gap, 287, 10 * giga},
		{gap, 5, 500 * mega},
		{2 * giga, 1, 2400 * mega},
	} {
		for n := range step.times {
			readings := p.next(step.rate)
			size, _ = SizeLSP(size, Limits{500 * mega, 10 * giga}, readings.Of[ab], p.rule, readings.End)
			if size.Bandwidth != step.want {
				t.Fatalf("step %d, sample %d: %d, want %d", i, n, size.Bandwidth, step.want)
			}
		}
	}
}

func TestAProfileIgnoresSmallChangesAndOutlivesASeries(t *testing.T) {
	p := player{rule: Rule{Window: time.Hour, Interval: 5 * time.Minute, ExpireAfter: 2 * time.Hour, Quantile: 100, Headroom: 50, Threshold: 10}}
	var sizes map[Class]Size
	for i, step := range []struct {
		rate   float64
		times  int
		want   int64
		faults int // after the last of them
	}{
		{2 * giga, 12, 3 * giga, 0},
		{2.1 * giga, 12, 3 * giga, 0},
		{4 * giga, 1, 6 * giga, 0},
		{0.2 * giga, 11, 6 * giga, 0},
		{0.2 * giga, 1, 300 * mega, 0},
		{0.6 * giga, 12, 300 * mega, 0}, // under the floor, so nothing in force changes
		{2 * giga, 1, 3 * giga, 0},
		{0.6 * giga, 1, 3 * giga, 0},
		{gap, 23, 3 * giga, 1}, // although the peak leaves the window first
		{gap, 5, 0, 0},
	} {
		var faults []*Fault
		for n := range step.times {
			sizes, faults = SizeProfile(sizes, map[Class]int64{ab: giga}, p.next(step.rate), p.rule)
			if got := sizes[ab].Bandwidth; got != step.want {
				t.Fatalf("step %d, sample %d: %d, want %d", i, n, got, step.want)
			}
		}
		if len(faults) != step.faults {
			t.Errorf("step %d: faults %v", i, faults)
		}
	}
}

func TestAServerThatLostItsHistoryShrinksNoClass(t *testing.T) {
	p := player{rule: ProfileRule}
	sizes, _ := SizeProfile(map[Class]Size{ab: {Bandwidth: 5 * giga}}, nil, p.next(giga), p.rule)
	if sizes[ab].Bandwidth != 5*giga {
		t.Errorf("one sample gave %d", sizes[ab].Bandwidth)
	}
}
