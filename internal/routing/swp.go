package routing

import "github.com/trunkline-te/trunkline/internal/network"

// swp is the shortest-widest path: of those with the most free bandwidth, the one
// with the least metric ("Profile-Based Routing and Traffic Engineering", section 7).
type swp struct{ byMetric }

func newSWP(*network.Graph, Settings) Scheme { return swp{} }

func (swp) Route(v *View, r *Request) network.Path { return v.widen(r, v.Free, v.Graph.Metric, nil) }
