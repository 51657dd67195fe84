package pathcomp

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/trunkline-te/trunkline/internal/network"
)

// The budget of one attempt to make room.
const (
	targetsTried  = 8  // paths for the request
	holdersTried  = 24 // LSPs for each move
	movesCompared = 6  // of those that can move
)

// Reroute moves a bound LSP to other legs, make-before-break.
type Reroute struct {
	Of *Reservation
	Decision
}

// Holders lists the reservations on an arc that may be moved, those to try first at the front.
type Holders func(network.Arc) []*Reservation

// MakeRoom finds legs for a request that does not fit, by moving up to Policy.MakeRoom
// bound LSPs within their own constraints. Each move fits in what the moves before it leave,
// and the request fits after the last. Held is as for Compute. The books are left as they were.
//
// If priced, the request pays for its own path and for the detours, and must be worth that.
//
// It aims for a short path with few full arcs, and clears those one after another. If an
// arc cannot be cleared, it aims for a path that avoids it.
func (c *Computer) MakeRoom(r *Request, held *Reservation, priced bool, on Holders) ([]Reroute, Decision) {
	c.onPaper = true
	defer func() { c.onPaper = false }()
	var stuck []network.Arc
	for range targetsTried {
		target := c.displace(r, held, 1, func(a network.Arc) (int64, bool) { return 1, !slices.Contains(stuck, a) }).Legs
		if target == nil {
			break
		}
		attempt := clearance{Computer: c, request: r, held: held, target: target, priced: priced, on: on}
		d, obstacle := attempt.run()
		attempt.undo()
		if d.Legs != nil {
			return attempt.moves, d
		}
		if obstacle == network.NoArc {
			break
		}
		stuck = append(stuck, obstacle)
	}
	return nil, Decision{}
}

// clearance is one attempt to clear the legs that a request aims for.
type clearance struct {
	*Computer
	request *Request
	held    *Reservation
	target  Legs
	priced  bool
	on      Holders

	moves []Reroute // made in the books, until undo
	cost  float64   // of the moves, as a price times a bandwidth
}

// run returns the request's legs, or else the arc that was in the way.
func (k *clearance) run() (Decision, network.Arc) {
	last := network.NoArc
	for _, a := range k.target.Arcs() {
		for k.shortage(a) > 0 {
			if len(k.moves) == k.net.Policy.MakeRoom {
				return Decision{}, a
			}
			best, found := k.bestMove(a)
			if !found {
				return Decision{}, a
			}
			k.use(&best.Of.Request, best.Of.Legs, -1)
			k.use(&best.Of.Request, best.Legs, +1)
			k.moves, k.cost, last = append(k.moves, best.Reroute), k.cost+best.cost, a
		}
	}
	d := k.Search(k.request, k.held)
	if d.Legs == nil {
		return Decision{}, last
	}
	cost, worth := k.price(k.request, d.Legs)
	if k.priced && k.cost+cost > worth {
		return Decision{}, last
	}
	return d, network.NoArc
}

func (k *clearance) undo() {
	for _, m := range k.moves {
		k.use(&m.Of.Request, m.Legs, -1)
		k.use(&m.Of.Request, m.Of.Legs, +1)
	}
}

func (k *clearance) shortage(a network.Arc) int64 { return k.Lack(k.request, k.held, k.target, a) }

// lacking sums what the target still lacks on all of its arcs.
func (k *clearance) lacking() (sum int64) {
	for _, a := range k.target.Arcs() {
		sum += max(0, k.shortage(a))
	}
	return sum
}

// option is a move that would help.
type option struct {
	Reroute
	lacking int64   // after it
	cost    float64 // by the admission's prices
	load    float64 // the bandwidth times hops that it adds to the network
}

// bestMove returns the move off an arc that does least harm, of the first few that are possible.
func (k *clearance) bestMove(a network.Arc) (best option, found bool) {
	compared := 0
	for _, o := range k.candidatesOn(a) {
		possible := k.try(&o, a)
		if !possible {
			continue
		}
		if !found || o.better(&best) {
			best, found = o, true
		}
		compared++
		if compared == movesCompared {
			break
		}
	}
	return best, found
}

// candidatesOn lists the LSPs whose leaving would relieve an arc, those that relieve the whole target most at the front.
func (k *clearance) candidatesOn(a network.Arc) []option {
	var options []option
	shortage := k.shortage(a)
	for _, res := range k.on(a) {
		if slices.ContainsFunc(k.moves, func(m Reroute) bool { return m.Of == res }) {
			continue
		}
		k.use(&res.Request, res.Legs, -1)
		if k.shortage(a) < shortage {
			options = append(options, option{Reroute: Reroute{Of: res}, lacking: k.lacking()})
		}
		k.use(&res.Request, res.Legs, +1)
	}
	slices.SortStableFunc(options, func(x, y option) int { return cmp.Compare(x.lacking, y.lacking) })
	// LSPs between the same nodes mostly have the same detours, so other pairs get their turn first.
	var distinct, alike []option
	for i := 0; i < len(options) && len(distinct) < holdersTried; i++ {
		if slices.ContainsFunc(distinct, func(o option) bool { return o.Of.joins(&options[i].Of.Request) }) {
			alike = append(alike, options[i])
		} else {
			distinct = append(distinct, options[i])
		}
	}
	options = append(distinct, alike...)
	return options[:min(len(options), holdersTried)]
}

// better prefers a move that is the last one needed, and then the one that costs least.
func (o *option) better(than *option) bool {
	return cmp.Or(cmp.Compare(min(o.lacking, 1), min(than.lacking, 1)), cmp.Compare(o.cost, than.cost), cmp.Compare(o.load, than.load)) < 0
}

// try completes an option with the legs that its LSP would have beside the target, and reports whether they relieve the arc.
func (k *clearance) try(o *option, a network.Arc) bool {
	r, before := &o.Of.Request, k.shortage(a)
	k.use(r, o.Of.Legs, -1)
	defer k.use(r, o.Of.Legs, +1)
	o.Decision = k.detour(r)
	if o.Legs == nil {
		return false
	}
	oldCost, _ := k.price(r, o.Of.Legs)
	newCost, _ := k.price(r, o.Legs)
	o.cost, o.load = newCost-oldCost, o.Legs.load()-o.Of.Legs.load()
	k.use(r, o.Legs, +1)
	defer k.use(r, o.Legs, -1)
	o.lacking = k.lacking()
	return k.shortage(a) < before
}

// detour finds legs for an LSP that is off the books. They leave room for the target, and
// for what the request holds, which it gives up only after the moves.
func (k *clearance) detour(r *Request) Decision {
	k.use(k.request, k.target, +1)
	defer k.use(k.request, k.target, -1)
	if k.held != nil {
		k.use(&k.held.Request, k.held.Legs, +1)
		defer k.use(&k.held.Request, k.held.Legs, -1)
	}
	// Most LSPs have nowhere to go, and a scheme may be slow to find that out.
	if k.view.Search.Lightest(k.queryAdmitted(r, nil), nil) == nil {
		return Decision{}
	}
	return k.Search(r, nil)
}

// price gives what the admission charges for legs, and the most that the request may pay. Both are weighted by bandwidth.
func (c *Computer) price(r *Request, legs Legs) (cost, worth float64) {
	for _, leg := range legs {
		if !leg.Role.IsBackup() {
			prices, each := c.Books.Quote(r.DemandOf(leg), r.Setup, leg.Path)
			cost, worth = cost+floats.Sum(prices)*float64(leg.Bandwidth), worth+each*float64(leg.Bandwidth)
		}
	}
	return cost, worth
}

// load is the bandwidth that legs reserve, summed over their arcs.
func (legs Legs) load() (sum float64) {
	for _, leg := range legs {
		sum += float64(leg.Bandwidth) * float64(len(leg.Path))
	}
	return sum
}
