package routing

import "github.com/trunkline-te/trunkline/internal/network"

// wapf takes the widest available path first ("Bandwidth-delay constrained
// routing algorithms", section 7). Unlike swp, it disregards link metrics.
type wapf struct{}

func newWAPF(*network.Graph, Settings) Scheme { return wapf{} }

func (wapf) Route(v *View, r *Request) network.Path { return v.widen(r, v.Free, nil, nil) }
