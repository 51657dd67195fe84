package routing

import "github.com/trunkline-te/trunkline/internal/network"

// minDelay is Wang and Crowcroft's algorithm: the quickest path with enough
// bandwidth ("Bandwidth-delay constrained routing algorithms", section 7).
type minDelay struct{}

func newMinDelay(*network.Graph, Settings) Scheme { return minDelay{} }

func (minDelay) Route(v *View, r *Request) network.Path {
	return v.Search.Lightest(&r.Query, v.Search.Delays())
}

func (minDelay) length(g *network.Graph, p network.Path) int64 { return int64(g.PathDelay(p)) }
