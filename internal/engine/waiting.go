package engine

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// waits says what could help an LSP that lacks something. With the zero value, only a solve wakes it.
type waits struct {
	blockage *pathcomp.Blockage
	// anyRelease is set where a release on any arc could help, whatever the blockage says.
	anyRelease bool
	// unmended says that it holds a leg that it should leave, or lacks a backup.
	unmended bool
	// needsRoom says that moving others could not make room for it.
	needsRoom bool
	ticket    *ticket // nil unless it is in the waitlist
}

// waitlist holds the waiting LSPs, filed under the arcs that matter to them, so
// that a release or a binding costs nothing for the others.
type waitlist struct {
	all              tickets
	onFreed, onTaken watchers
	secondLooks      secondLooks
}

func newWaitlist() waitlist { return waitlist{onFreed: watchers{}, onTaken: watchers{}} }

// ticket stands for an LSP during one wait. Voiding it takes the LSP off every list at once.
type ticket struct{ l *lsp }

func (t *ticket) void() bool { return t.l == nil }

type tickets []*ticket

// with appends a ticket. A full list is swept first, and left with as much room as it has tickets.
func (ts tickets) with(t *ticket) tickets {
	if len(ts) == cap(ts) {
		ts = slices.DeleteFunc(ts, (*ticket).void)
		ts = slices.Grow(ts, len(ts))
	}
	return append(ts, t)
}

// watchers are tickets by arc. Those under NoArc watch every arc.
type watchers map[network.Arc]tickets

var everyArc = []network.Arc{network.NoArc}

func (w watchers) add(t *ticket, arcs []network.Arc) {
	for _, a := range arcs {
		w[a] = w[a].with(t)
	}
}

// each visits the LSPs that watch any of the arcs, and sweeps void tickets away.
func (w watchers) each(arcs []network.Arc, visit func(*lsp)) {
	for _, a := range slices.Concat(everyArc, arcs) {
		w[a] = slices.DeleteFunc(w[a], func(t *ticket) bool {
			if !t.void() {
				visit(t.l)
			}
			return t.void()
		})
	}
}

// onPrice reports whether any LSP waits for prices to fall.
func (w *waitlist) onPrice() bool {
	ts := w.onTaken[network.NoArc]
	for len(ts) > 0 && ts[len(ts)-1].void() {
		ts = ts[:len(ts)-1]
	}
	w.onTaken[network.NoArc] = ts
	return len(ts) > 0
}

func (w *waitlist) wakeAll(wake func(*lsp)) {
	for _, t := range w.all {
		if !t.void() {
			wake(t.l)
		}
	}
	*w = newWaitlist()
}

// wait files an LSP that lacks something in the waitlist, until it is next queued.
func (e *Engine) wait(l *lsp) {
	if l.refusal.Reason == "" && !l.unmended {
		return
	}
	w, b := &e.waiting, l.blockage
	l.ticket, l.anyRelease = &ticket{l}, l.anyRelease || l.unmended
	w.all = w.all.with(l.ticket)
	if l.refusal.Reason == pathcomp.QuotaExceeded {
		t := e.tenant(l.ID.Namespace)
		t.waiting = t.waiting.with(l.ticket)
	}
	var freed, taken []network.Arc
	if b != nil {
		cut, narrow := e.pc.Cut(b)
		freed, taken = cut, b.Witness()
		if !narrow {
			freed = everyArc
		}
		if b.OnPrice() {
			taken = everyArc
		}
	}
	if l.anyRelease {
		freed = everyArc
	}
	w.onFreed.add(l.ticket, freed)
	w.onTaken.add(l.ticket, taken)
	if l.needsRoom {
		w.secondLooks.waiters = w.secondLooks.waiters.with(l.ticket)
	}
}

// wakeForFreed queues the waiting LSPs that the arcs freed since the last call could help.
func (e *Engine) wakeForFreed() {
	if len(e.freed) > 0 {
		e.waiting.secondLooks.noteRelease()
		e.wakeForFreedExcept(func(*lsp) bool { return false })
	}
}

func (e *Engine) wakeForFreedExcept(sleeps func(*lsp) bool) {
	slices.Sort(e.freed)
	freed := slices.Compact(e.freed)
	e.waiting.onFreed.each(freed, func(l *lsp) {
		if !sleeps(l) && (l.anyRelease || e.pc.Opens(l.blockage, freed)) {
			e.queue.add(l)
		}
	})
	e.freed = e.freed[:0]
}

// wakeForTaken queues the waiting LSPs whose reason the arcs taken since the last call have made untrue.
func (e *Engine) wakeForTaken() {
	slices.Sort(e.taken.list)
	e.waiting.onTaken.each(e.taken.list, func(l *lsp) {
		outdated := false
		e.without(l, func() { outdated = e.pc.Outdated(l.blockage) }) // as it was when its edit was refused
		if outdated {
			e.queue.add(l)
		}
	})
	e.taken.keepFirst(0)
}
