package routing

import "github.com/trunkline-te/trunkline/internal/network"

// dsp is the dynamic single path of Su and de Veciana (section 3.1.1): an arc
// weighs the inverse of the bandwidth that is free on it now.
type dsp struct{}

func newDSP(*network.Graph, Settings) Scheme { return dsp{} }

func (dsp) Route(v *View, r *Request) network.Path {
	return v.roomiest(r, func(a network.Arc) float64 { return float64(v.Free[a]) })
}

// roomiest weighs each arc by the inverse of its room, taken to be at least 1 bit/s.
func (v *View) roomiest(r *Request, room func(network.Arc) float64) network.Path {
	return v.lightest(r, func(weight []float64) {
		for a, usable := range r.Usable {
			if usable {
				weight[a] = 1 / max(room(network.Arc(a)), 1)
			}
		}
	})
}
