package routing

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
)

var everySecond = FTARSettings{SamplePeriod: time.Second, Window: 4 * time.Second}

func historyOf(loads ...int64) *History {
	h := NewHistory(networktest.Parse("a>b 100"), everySecond, nil)
	h.Advance(time.Unix(0, 0), []int64{0})
	for k, load := range loads {
		h.Advance(time.Unix(int64(k+1), 0), []int64{load})
	}
	return h
}

func TestHistoryEstimates(t *testing.T) {
	const huge = network.MaxBandwidth - 1
	for name, tc := range map[string]struct {
		loads []int64
		want  LoadModel
	}{
		"no samples":               {nil, LoadModel{}},
		"too few":                  {[]int64{1, 9}, LoadModel{}},
		"constant, so β is 0/0":    {[]int64{7, 7, 7, 7}, LoadModel{Mean: 7}},
		"constant and huge":        {[]int64{huge, huge, huge}, LoadModel{Mean: float64(huge)}},
		"alternating, so β < 0":    {[]int64{0, 8, 0, 8}, LoadModel{Mean: 4, Rate: math.Inf(1)}},
		"a step, so β is 1/4":      {[]int64{0, 0, 8, 8}, LoadModel{Mean: 4, Rate: math.Log(4)}},
		"old samples are left out": {[]int64{99, 99, 0, 0, 8, 8}, LoadModel{Mean: 4, Rate: math.Log(4)}},
	} {
		if got := historyOf(tc.loads...).Model(0); got != tc.want {
			t.Errorf("%s: got %+v, want %+v", name, got, tc.want)
		}
	}
}

func TestPerceivedIsTheMeanOfTheExpectedLoad(t *testing.T) {
	const load, steps = 90.0, 10000
	holding, age := 40*time.Second, 5*time.Second
	for _, rate := range []float64{0, 1e-18, 0.05, 3, math.Inf(1)} {
		m, want := LoadModel{Mean: 30, Rate: rate}, 0.0
		for i := range steps {
			at := age.Seconds() + holding.Seconds()*(float64(i)+0.5)/steps
			want += (m.Mean + (load-m.Mean)*math.Exp(-rate*at)) / steps
		}
		if got := m.Perceived(load, holding, age); !(math.Abs(got-want) < 1e-4) {
			t.Errorf("rate %v: got %v, want %v", rate, got, want)
		}
	}
}

func TestHistoryMakesUpForMissedSamples(t *testing.T) {
	h := historyOf(1, 2)
	if h.Advance(time.Unix(2, 5e8), []int64{50}) {
		t.Error("sampled ahead of time")
	}
	h.Advance(time.Unix(4, 5e8), []int64{9})
	if got := slices.Concat(h.samples...); !slices.Equal(got, []int64{1, 2, 9, 9}) {
		t.Errorf("samples %v", got)
	}
	h.Advance(time.Unix(1e9, 0), []int64{5})
	if got := h.Model(0); got != (LoadModel{Mean: 5}) {
		t.Errorf("after a long pause: %+v", got)
	}
}

func TestHistoryFollowsLinksByName(t *testing.T) {
	old, g := historyOf(0, 0, 8, 8), networktest.Parse("b>c 5", "a>b 50")
	h := NewHistory(g, everySecond, old)
	if h.Model(1) != old.Model(0) || h.Model(0) != (LoadModel{}) {
		t.Errorf("the old link has %+v and the new one %+v", h.Model(1), h.Model(0))
	}
	if NewHistory(g, FTARSettings{SamplePeriod: time.Minute}, old).Sampled() {
		t.Error("samples of another period were kept")
	}
}
