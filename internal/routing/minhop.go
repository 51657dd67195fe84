package routing

import "github.com/trunkline-te/trunkline/internal/network"

// minHop takes the path with the fewest links. Under the Profile admission it
// is the online phase of PBR (Suri, Waldvogel, Bauer and Warkhede,
// "Profile-Based Routing and Traffic Engineering", section 6.2).
type minHop struct{}

func newMinHop(*network.Graph, Settings) Scheme { return minHop{} }

func (minHop) Route(v *View, r *Request) network.Path { return v.Search.Lightest(&r.Query, nil) }
