// Package admission decides which links a request may use, and at what price.
//
// Books record what every class holds and has been allocated. An Admission says which
// account of the books a request draws on, and how capacity is divided among the
// accounts. Each admission is one file, and is listed in kinds.
package admission

import (
	"context"
	"time"

	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/routing"
)

// kinds lists every admission, the default first. `make generate` copies the names into the schema.
var kinds = []Kind{profileKind, selfProfileKind, capacityKind, pricedKind}

// Kind describes an admission.
type Kind struct {
	Name string
	// Preallocates says that it sets capacity aside for classes.
	Preallocates bool
	// ReadsProfile says that profiles bear on it, so that requests wait for those that are due.
	ReadsProfile bool
	// NeedsProfile says that there must be a profile, with the class that a request names.
	NeedsProfile bool
	// CountsRefused says that after a restart it is told of the refused requests before they are tried again.
	CountsRefused bool
	// History says, in clauses for people, what a running controller remembers that statuses do not hold.
	History []string

	// build starts the admission on empty books. It may carry on from old, which may be nil or of another kind.
	build func(b *Books, old Admission) Admission
}

// Names lists the admissions.
func Names() (names []string) {
	for _, k := range kinds {
		names = append(names, k.Name)
	}
	return names
}

// KindOf returns the named admission, or the default for any other name.
func KindOf(name string) Kind {
	for _, k := range kinds {
		if k.Name == name {
			return k
		}
	}
	return kinds[0]
}

// Demand is what an admission knows of a request.
type Demand struct {
	Ingress, Egress network.Node
	Class           int // an index into the classes, or ledger.Classless
	Bandwidth       int64
	Holding         time.Duration // unknown if zero
}

// Admission is one way of dividing capacity. An implementation embeds base, and
// overrides what it does differently.
type Admission interface {
	// Account is the class that the ledger books a demand under.
	Account(d *Demand) int
	// Solve divides the capacity anew. It moves no LSP.
	Solve(ctx context.Context, s Scope) error
	// SolveDue reports whether enough has arrived to call for a Solve.
	SolveDue() bool
	// Advice words a refusal for want of an allocation, given the usual wording.
	Advice(who, remedy string) (string, string)

	// Advance tells the time.
	Advance(now time.Time)
	// Arrive tells of a request, once, before the first decision on it.
	Arrive(d *Demand, maxDelay time.Duration)
	// Grant tells, once, that a request got its bandwidth.
	Grant(d *Demand)
	// Depart tells that a bound request is about to end.
	Depart(d *Demand)

	// Affords reports whether a demand of some setup priority is worth the price of a path.
	Affords(d *Demand, setup int, p network.Path) bool
	// Quote gives each arc's part of that price, and the most that they may add up to.
	Quote(d *Demand, setup int, p network.Path) (prices []float64, worth float64)
	// RepriceIn says how soon the passing of time changes prices.
	RepriceIn() time.Duration
	// Auto is what the algorithm Auto means under this admission, or nil for its usual meaning.
	Auto() *routing.Algorithm

	// The Books call these when a path or a whole demand is booked or released, and when links change.
	used(d *Demand, p network.Path, bandwidth int64)
	counted(d *Demand, bandwidth int64)
	linksChanged()
}

// Scope says how a solve treats the bound LSPs.
type Scope struct {
	// Fresh disregards them, and so shows where they would be if they could move.
	Fresh bool
	// Leaving is, by class, what they hold on draining paths. It counts as demand,
	// so that the solve makes room for it elsewhere.
	Leaving map[int]int64
}

// base sets nothing aside, learns nothing and charges nothing.
type base struct{}

func (base) Account(*Demand) int                        { return ledger.Classless }
func (base) Solve(context.Context, Scope) error         { return nil }
func (base) SolveDue() bool                             { return false }
func (base) Advice(who, remedy string) (string, string) { return who, remedy }
func (base) Advance(time.Time)                          {}
func (base) Arrive(*Demand, time.Duration)              {}
func (base) Grant(*Demand)                              {}
func (base) Depart(*Demand)                             {}
func (base) Affords(*Demand, int, network.Path) bool    { return true }
func (base) RepriceIn() time.Duration                   { return 0 }
func (base) Auto() *routing.Algorithm                   { return nil }
func (base) used(*Demand, network.Path, int64)          {}
func (base) counted(*Demand, int64)                     {}
func (base) linksChanged()                              {}

func (base) Quote(*Demand, int, network.Path) ([]float64, float64) { return nil, 0 }
