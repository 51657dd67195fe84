package engine

import "slices"

// repairsPerBatch restorations are decided before the driver gets to pass them on.
const repairsPerBatch = 64

// Restoring reports whether the next decision is on an LSP whose path has just broken.
func (e *Engine) Restoring() bool { return len(e.queue) > 0 && e.queue[0].rank <= LowestPriority }

// Repair restores the LSPs that an Update has broken, by priority, without waiting for
// the solve. It calls batch first for the failovers, and then after every few decisions.
//
// An LSP that lacks only an allocation stays queued for the solve. Meanwhile the room
// that it would take is withheld from the weaker ones.
func (e *Engine) Repair(batch func()) {
	if !e.repairDue {
		return
	}
	e.repairDue = false
	broken := slices.DeleteFunc(slices.Clone(e.queue), func(l *lsp) bool { return l.rank > LowestPriority })
	slices.SortFunc(broken, byRank)
	for i, l := range broken {
		if i%repairsPerBatch == 0 {
			batch()
		}
		if giveBack := e.repair(l); giveBack != nil {
			defer giveBack()
		}
	}
	batch()
}

// repair decides on one LSP, or else withholds its room and returns what ends that.
func (e *Engine) repair(l *lsp) (giveBack func()) {
	if l.held != nil { // it has lost a share, and keeps the others until the solve if that cannot be replaced now
		if e.replaceShares(l, false) {
			e.decide(l)
		}
		return nil
	}
	r, _ := e.resolve(l, *l.lost)
	if r != nil && !l.KeepOnly {
		d := e.pc.Restore(r, nil)
		if d.Legs != nil {
			e.bind(l, *l.lost, r, d)
		} else {
			giveBack = e.pc.Withhold(r.Unprotected())
		}
	}
	if giveBack == nil {
		e.decide(l)
	}
	return giveBack
}
