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
type ftar struct{ FTARSettings }

func newFTAR(_ *network.Graph, s Settings) Scheme { return ftar{s.FTAR.WithDefaults()} }

func (f ftar) Route(v *View, r *Request) network.Path {
	holding := cmp.Or(r.Holding, f.MeanHolding)
	return v.lightest(r, func(weight []float64) {
		for a, capacity := range v.Graph.Capacity {
			if r.Usable[a] {
				load := v.Load.Model(network.Arc(a)).Perceived(float64(capacity-v.Free[a]), holding, v.Age)
				weight[a] = 1 / max(float64(capacity)-load, 1)
			}
		}
	})
}
