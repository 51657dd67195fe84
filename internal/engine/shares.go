package engine

import (
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// makeWhole is for a split LSP that has lost a share. It has all of its bandwidth or none, so if
// the share cannot be replaced, the LSP gives up the others and has lost its path like any other.
func (e *Engine) makeWhole(l *lsp) {
	if !l.held.IsShort() {
		return
	}
	replaced := e.replaceShares(l, true)
	if !replaced {
		l.lost, l.urgent = &l.binding.Spec, true
		e.release(l)
	}
	e.reportMidway(l, Outcome{}) // others may be moved into what it has given up
}

// replaceShares finds an LSP the bandwidth that it has lost, and reports whether that succeeded.
func (e *Engine) replaceShares(l *lsp, mayPreempt bool) bool {
	if l.KeepOnly {
		return false
	}
	var former []network.Path
	for _, leg := range l.formerShares {
		former = append(former, leg.Route.Resolve(e.pc.Network().Graph))
	}
	e.unbook(l)
	held := *l.held
	held.Setup = max(held.Setup, l.BestSetup)
	complete := func() pathcomp.Decision { return e.pc.Complete(&held, former) }
	d := complete()
	if d.Legs == nil && mayPreempt && e.hasPrey(held.Setup) {
		d = e.withoutPrey(held.Setup, complete)
		e.preemptFor(&held.Request, &held, d.Legs)
	}
	e.rebind(l, l.binding.Spec, &l.held.Request, d, l.move)
	return d.Legs != nil
}
