package admission

import (
	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// Books record what is reserved and allocated on one network, under its admission.
type Books struct {
	Admission
	Kind    Kind
	Classes []ted.Class
	Ledger  *ledger.Ledger
	// Free is the free bandwidth by arc that prices go by. It is the ledger's, unless
	// the simulator puts stale link state in its place.
	Free     []int64
	ClassUse []int64       // by class; an LSP counts once, however many legs it has
	InUse    network.Total // likewise, over all LSPs
	// Solved is the latest preallocation, or nil if there has been none on this network.
	Solved *Preallocation

	net    *ted.Network
	solver *prealloc.Solver
}

// NewBooks returns Books with nothing reserved or allocated. What old, if not nil, has learned is kept.
func NewBooks(net *ted.Network, classes []ted.Class, old *Books) *Books {
	kind := KindOf(net.Policy.Admission)
	b := &Books{
		Kind: kind, Classes: classes, ClassUse: make([]int64, len(classes)), net: net, solver: new(prealloc.Solver),
		Ledger: ledger.New(net.Graph, net.Policy.ResiduePercent, net.Policy.Idle && kind.NeedsProfile),
	}
	b.Free = b.Ledger.Free()
	var previous Admission
	if old != nil {
		previous, b.solver = old.Admission, old.solver
	}
	b.Admission = kind.build(b, previous)
	return b
}

// SetNetwork moves the Books to a network with the same arcs and policy. Reservations
// stay, and so do allocations until the next Solve.
func (b *Books) SetNetwork(net *ted.Network) {
	b.net, b.Solved = net, nil
	b.Ledger.SetGraph(net.Graph)
	b.linksChanged()
}

// ForgetSolves frees the memory that lets the next solve start from the last.
func (b *Books) ForgetSolves() { b.solver = new(prealloc.Solver) }

// Room is the most that a demand may take on an arc.
func (b *Books) Room(d *Demand, a network.Arc) int64 { return b.Ledger.Room(b.Account(d), a) }

// Use books bandwidth for a demand on a path, or releases it if it is negative.
func (b *Books) Use(d *Demand, p network.Path, bandwidth int64) {
	account := b.Account(d)
	b.Ledger.Expect(account, len(p))
	for _, a := range p {
		b.Ledger.Use(account, a, bandwidth)
	}
	b.used(d, p, bandwidth)
}

// Count adds bandwidth, which may be negative, to the totals of a demand's class and of the network.
func (b *Books) Count(d *Demand, bandwidth int64) {
	if d.Class != ledger.Classless {
		b.ClassUse[d.Class] += bandwidth
	}
	b.InUse.Add(bandwidth)
	b.counted(d, bandwidth)
}

// ClassName names a demand's class, and is empty if it has none.
func (b *Books) ClassName(d *Demand) string {
	if d.Class == ledger.Classless {
		return ""
	}
	return b.Classes[d.Class].Name
}
