package routing

import (
	"cmp"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
)

// FTARSettings are the parameters of flow-time-aware routing. Zero picks the default.
type FTARSettings struct {
	MeanHolding  time.Duration
	SamplePeriod time.Duration
	Window       time.Duration
	Concave      bool
}

// WithDefaults fills in an hour's holding time and the paper's sampling (section
// 3.2): ten samples to a mean holding time, and a window of fifteen.
func (s FTARSettings) WithDefaults() FTARSettings {
	s.MeanHolding = cmp.Or(s.MeanHolding, time.Hour)
	s.SamplePeriod = cmp.Or(s.SamplePeriod, max(s.MeanHolding/10, 10*time.Millisecond))
	s.Window = cmp.Or(s.Window, 15*s.SamplePeriod)
	return s
}

// ftar is the flow-time-aware routing of Su and de Veciana, "Predictive routing
// to enhance QoS for stream-based flows sharing excess bandwidth", section 3.1.1.
// An arc weighs the inverse of the bandwidth that the flow can expect to find
// free on it, on average over its own lifetime.
// The concave form (section 3.4) takes the shortest of the paths with the most of it.
type ftar struct {
	FTARSettings
	width []int64
}

func newFTAR(g *network.Graph, s Settings) Scheme {
	return ftar{s.FTAR.WithDefaults(), make([]int64, g.NumArcs())}
}

func (f ftar) Route(v *View, r *Request) network.Path {
	holding := cmp.Or(r.Holding, f.MeanHolding)
	expected := func(a network.Arc) float64 {
		capacity, age := v.Graph.Capacity[a], v.Age
		if v.Graph.Tail[a] == r.From {
			age = 0
		}
		return float64(capacity) - v.Load.Model(a).Perceived(float64(capacity-v.Free[a]), holding, age)
	}
	if !f.Concave {
		return v.roomiest(r, expected)
	}
	for a := range f.width {
		f.width[a] = int64(expected(network.Arc(a)))
	}
	return v.widen(r, f.width, nil, nil)
}
