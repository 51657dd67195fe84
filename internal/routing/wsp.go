package routing

import "github.com/trunkline-te/trunkline/internal/network"

// wsp is the widest-shortest path: of those with the least metric, the one with
// the most free bandwidth ("Profile-Based Routing and Traffic Engineering", section 2).
type wsp struct{ byMetric }

func newWSP(*network.Graph, Settings) Scheme { return wsp{} }

func (wsp) Route(v *View, r *Request) network.Path {
	metric := v.Graph.Metric
	return v.widen(r, v.Free, metric, func(wider, last network.Path) bool { return wider.Sum(metric) == last.Sum(metric) })
}
