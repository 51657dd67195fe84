package engine

import (
	"maps"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// loads is bandwidth by arc. It goes by name, so that it outlives a graph.
type loads map[network.ArcName]int64

func (sum loads) add(more loads, sign int64) {
	for a, bandwidth := range more {
		sum[a] += sign * bandwidth
	}
}

// confirmations follows the moves of an optimization until the driver says that the network has made them.
// Until then an LSP may still carry traffic on its old path, so no later step may count on that room.
type confirmations struct {
	// unconfirmed holds the room that each of those moves has left.
	unconfirmed map[*lsp]loads
	// lingering is the sum of that, and includes abandoned: the room left by moves that will never be confirmed.
	lingering, abandoned loads
	// silent are the ingresses of the abandoned moves. Their LSPs take no further step.
	silent map[string]bool
	// blocked says that nothing can be done until a move is confirmed.
	blocked bool
}

func newConfirmations() confirmations {
	return confirmations{unconfirmed: map[*lsp]loads{}, lingering: loads{}, abandoned: loads{}, silent: map[string]bool{}}
}

func (c *confirmations) await(l *lsp, vacated loads) {
	c.unconfirmed[l] = vacated
	c.lingering.add(vacated, +1)
}

func (c *confirmations) awaits(l *lsp) bool {
	_, unconfirmed := c.unconfirmed[l]
	return unconfirmed
}

// vacated is the room that an LSP gives up by going from some legs to others.
func (e *Engine) vacated(from, to pathcomp.Legs) loads {
	room := loads{}
	for a, load := range from.Loads {
		if less := load - to.Load(a); less > 0 {
			room[e.pc.Network().Graph.Name(a)] = less
		}
	}
	return room
}

// AwaitsMoves reports whether an optimization cannot go on until ConfirmMoves or AbandonMoves is called.
func (e *Engine) AwaitsMoves() bool { return e.reopt.optimizationWaits() && e.reopt.global.blocked }

// ConfirmMoves asks, if the Engine AwaitsMoves, whether the network has followed each LSP that moved to
// the binding that it now has. That is nil if it has none. The move of a deleted LSP needs no confirming.
func (e *Engine) ConfirmMoves(followed func(ID, *Binding) bool) {
	if !e.AwaitsMoves() {
		return
	}
	c := &e.reopt.global.confirmations
	maps.DeleteFunc(c.unconfirmed, func(l *lsp, vacated loads) bool {
		confirmed := e.lsps[l.ID] != l || followed(l.ID, l.binding)
		if confirmed {
			c.lingering.add(vacated, -1)
			c.blocked = false
		}
		return confirmed
	})
}

// AbandonMoves stops waiting for the moves that are unconfirmed. The steps that need their room are dropped.
func (e *Engine) AbandonMoves() {
	if !e.AwaitsMoves() {
		return
	}
	c := &e.reopt.global.confirmations
	for l, vacated := range c.unconfirmed {
		c.abandoned.add(vacated, +1)
		c.silent[l.Ingress] = true
	}
	clear(c.unconfirmed)
	c.blocked = false
}
