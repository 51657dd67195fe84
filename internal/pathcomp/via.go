package pathcomp

import (
	"fmt"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// Waypoints are the nodes that a working path passes in order: different ones, and neither of its ends.
type Waypoints struct{ Nodes []string }

func (w *Waypoints) equal(other *Waypoints) bool {
	return w == other || w != nil && other != nil && slices.Equal(w.Nodes, other.Nodes)
}

// resolve finds the waypoints in g, with NoNode for one that is missing. Nil Waypoints are none.
func (w *Waypoints) resolve(g *network.Graph) (nodes []network.Node) {
	for i := 0; w != nil && i < len(w.Nodes); i++ {
		n, found := g.Node(w.Nodes[i])
		if !found {
			n = network.NoNode
		}
		nodes = append(nodes, n)
	}
	return nodes
}

// Unknown refuses a waypoint that the graph lacks.
func (w *Waypoints) Unknown(g *network.Graph) Refusal {
	if i := slices.Index(w.resolve(g), network.NoNode); i >= 0 {
		return Refusal{Reason: UnknownNode, Message: fmt.Sprintf("spec.via[%d]: the topology has no node %q", i, w.Nodes[i]), Stalled: true}
	}
	return Refusal{}
}

// OnPath reports whether p passes the waypoints.
func (w *Waypoints) OnPath(g *network.Graph, p network.Path) bool {
	return w == nil || search.Passes(g, p, w.resolve(g))
}

// steer has a search pass the waypoints. No path passes one that is missing.
func (w *Waypoints) steer(g *network.Graph, q *search.Query) {
	q.Via = w.resolve(g)
	if slices.Contains(q.Via, network.NoNode) {
		q.Via = nil
		clear(q.Usable)
	}
}

// BypassesVia reports whether a reservation's traffic misses its waypoints, as it may once its backup has taken over.
func (c *Computer) BypassesVia(res *Reservation) bool {
	return !res.Via.OnPath(c.net.Graph, res.Legs.Path(Working))
}
