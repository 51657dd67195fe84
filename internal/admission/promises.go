package admission

import (
	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
)

// A promise is the part of a class's allocation that it does not use yet. A self-profile is a
// guess that no one asked for, so its allocations are not promises.

func (b *Books) promises() bool { return b.Kind.Preallocates && b.Kind.ReadsProfile }

// Promised is the room on an arc that is promised to any class.
func (b *Books) Promised(a network.Arc) int64 {
	if !b.promises() {
		return 0
	}
	return b.Ledger.Unused(a)
}

// Guarantees reports whether a demand's class is one that is promised room.
func (b *Books) Guarantees(d *Demand) bool { return b.promises() && b.Account(d) != ledger.Classless }

// Promise is, by arc, the room that is promised to a demand's class.
func (b *Books) Promise(d *Demand) map[network.Arc]int64 {
	if !b.Guarantees(d) {
		return nil
	}
	room := map[network.Arc]int64{}
	for _, s := range b.Ledger.Shares(b.Account(d)) {
		if s.Allocated > s.Used {
			room[s.Arc] = s.Allocated - s.Used
		}
	}
	return room
}

// WithinProfile reports whether a demand has a class, and that uses no more than its profile gives it.
func (b *Books) WithinProfile(d *Demand) bool {
	return d.Class != ledger.Classless && b.ClassUse[d.Class] <= b.Classes[d.Class].Bandwidth
}

// KeepPromise runs a function that moves an LSP onto or off some arcs, and leaves the promise of the LSP's
// class as it was. The allocation that the LSP used is given up, and none that was unused is taken.
func (b *Books) KeepPromise(d *Demand, arcs []network.Arc, move func()) {
	guaranteed, promise := b.Guarantees(d), b.Promise(d)
	move()
	for i := 0; guaranteed && i < len(arcs); i++ {
		b.Ledger.SetOwn(b.Account(d), arcs[i], promise[arcs[i]])
	}
}
