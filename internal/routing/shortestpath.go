package routing

import "github.com/trunkline-te/trunkline/internal/network"

// shortestPath takes the path with the least sum of link metrics, as CSPF does
// ("Profile-Based Routing and Traffic Engineering", section 2).
type shortestPath struct{ byMetric }

func newShortestPath(*network.Graph, Settings) Scheme { return shortestPath{} }

func (shortestPath) Route(v *View, r *Request) network.Path {
	return v.Search.Lightest(&r.Query, v.Graph.Metric)
}

// byMetric marks a scheme that measures paths by their link metrics.
type byMetric struct{}

func (byMetric) length(g *network.Graph, p network.Path) int64 { return p.Sum(g.Metric) }
