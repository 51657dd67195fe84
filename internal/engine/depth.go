package engine

import (
	"cmp"

	"github.com/trunkline-te/trunkline/internal/network"
)

// SetDepth records the maximum SID depth that a node's router has announced; 0
// withdraws it. Paths from that node are then chosen within it, and those beyond
// it are left make-before-break.
func (e *Engine) SetDepth(node string, depth int) {
	if e.depths[node] == depth {
		return
	}
	e.depths[node] = depth
	for _, l := range e.lsps {
		starts := l.held != nil && l.held.Terms.Ingress == node
		if starts {
			l.held.call.MaxDepth = e.depth(l.held.call.Ingress)
		}
		if starts || l.Ingress == node {
			e.enqueue(l)
		}
	}
}

// depth is the lesser of what the Topology declares and the router announces.
func (e *Engine) depth(ingress network.Node) int {
	declared, announced := e.r.net.Depths[ingress], e.depths[e.r.g.Nodes[ingress].Name]
	return min(cmp.Or(declared, announced), cmp.Or(announced, declared))
}

func (e *Engine) tooDeep(c *Call, p network.Path) bool {
	return !e.r.view.Search.Encodes(p, c.MaxDepth)
}
