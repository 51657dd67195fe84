package routing

import "github.com/trunkline-te/trunkline/internal/network"

// msp is the mean single path of Su and de Veciana (section 3.1.1): an arc weighs
// the inverse of the bandwidth that has been free on it on average. With no
// samples yet, it is dsp.
type msp struct{}

func newMSP(*network.Graph, Settings) Scheme { return msp{} }

func (msp) Route(v *View, r *Request) network.Path {
	if !v.Load.Sampled() {
		return dsp{}.Route(v, r)
	}
	return v.roomiest(r, func(a network.Arc) float64 { return float64(v.Graph.Capacity[a]) - v.Load.Model(a).Mean })
}
