// Package pathcomp is the path computation of RFC 4655. It takes one decision at a
// time: a request and its Constraints go in, and legs or a refusal come out.
//
//  1. Admit. The admission marks the arcs where the request has room.
//  2. Weigh and search. The scheme picks the best path among them within the constraints.
//     If there is none, a request that allows it is split over several.
//  3. Protect. A disjoint backup is found, if the request asks for one.
//  4. Price. The admission says whether the request is worth the path.
//
// The simulator and the engine both decide through Compute, and then call Reserve.
package pathcomp

import (
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/search"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// Request is what is asked for, in the terms of one graph.
type Request struct {
	admission.Demand
	Constraints
	// Setup is the setup priority, which sets the price that the request may pay.
	Setup int
	// ClassBarred says that it is classless only because its namespace may not draw on the pair's class.
	ClassBarred bool
	// BackClass is the class of the way back, if the request is bidirectional.
	BackClass int
	// Namespace tells groups of the same name apart.
	Namespace string
}

// Computer chooses and reserves paths on one network. It serves one goroutine.
type Computer struct {
	Books *admission.Books

	net       *ted.Network
	up        []bool // by arc
	pairs     *protectedPairs
	algorithm *routing.Algorithm
	view      routing.View
	linkState linkState
	// query is the search in progress. Every search reuses its list of usable arcs.
	query routing.Request
	// unsteered is the same search for a backup, if the request steersWorking.
	unsteered search.Query
	// shareRoom is what the same search has on each arc for a share. It is nil if the request is not to be split.
	shareRoom func(network.Arc) int64
	groups    map[groupKey][]member
	spare     []Legs
	// onPaper is set while paths are only being tried out, which teaches a localized scheme nothing.
	onPaper bool
}

// New returns a Computer with nothing reserved or allocated. What old, if not nil, has learned is kept.
func New(net *ted.Network, classes []ted.Class, old *Computer) (*Computer, error) {
	c := &Computer{pairs: newProtectedPairs(net, classes), groups: map[groupKey][]member{}}
	var books *admission.Books
	if old != nil {
		books, c.net, c.algorithm = old.Books, old.net, old.algorithm
		c.view.Load, c.view.Now = old.view.Load, old.view.Now
	}
	c.Books = admission.NewBooks(net, classes, books)
	return c, c.workOn(net)
}

// SetNetwork moves the Computer to a network whose Delta from the present one is not
// whole. Reservations stay, and it is for the caller to release those that have broken.
func (c *Computer) SetNetwork(net *ted.Network) error {
	c.Books.SetNetwork(net)
	return c.workOn(net)
}

// SetDepths is SetNetwork where nothing but the SID depths has changed.
func (c *Computer) SetDepths(net *ted.Network) { c.net = net }

func (c *Computer) workOn(net *ted.Network) (err error) {
	g, policy := net.Graph, net.Policy
	auto := c.Books.Auto()
	switch {
	case auto != nil && (policy.Algorithm == routing.Auto || policy.Algorithm == ""):
		c.algorithm = auto
	case ted.Diff(c.net, net).Whole || c.net.Graph != g: // a scheme's caches, and what it has learned, hold for one graph
		c.algorithm, err = routing.New(policy.Algorithm, g, policy.Settings)
	}
	c.net, c.up, c.query.Usable = net, make([]bool, g.NumArcs()), make([]bool, g.NumArcs())
	for a, state := range g.State {
		c.up[a] = state == network.Up
	}
	c.view = routing.View{
		Graph: g, Search: search.New(g), Free: c.Books.Free, Now: c.view.Now, Pairs: c.pairs.list,
		Load: routing.NewHistory(g, policy.Settings.FTAR, c.view.Load),
	}
	return err
}

// Network is the network that the Computer works on.
func (c *Computer) Network() *ted.Network { return c.net }

// Advance tells the Computer the time. Call it before each batch of changes.
func (c *Computer) Advance(now time.Time) {
	c.view.Load.Advance(now, c.Books.Ledger.Used())
	c.Books.Advance(now)
	c.view.Now = now
	if c.linkState.Stale && c.linkState.TimeStamps {
		c.view.Age = now.Sub(c.linkState.flooded)
	}
}

// Reserve books the legs of a request.
func (c *Computer) Reserve(r *Request, legs Legs) { c.book(r, legs, +1) }

// Release gives back what Reserve took.
func (c *Computer) Release(r *Request, legs Legs) { c.book(r, legs, -1) }

func (c *Computer) book(r *Request, legs Legs, sign int64) {
	c.use(r, legs, sign)
	for d := range r.Demands {
		c.Books.Count(d, sign*d.Bandwidth)
		c.pairs.carry(d.Ingress, d.Egress, sign*d.Bandwidth)
	}
}

// use books legs on their arcs and in their group, and leaves the totals alone.
func (c *Computer) use(r *Request, legs Legs, sign int64) {
	c.Use(r, legs, sign)
	c.enrol(r, legs, sign)
}

// Use books some legs of a request on their arcs or, if sign is -1, releases them. Unlike
// Reserve it changes nothing else, so it is for trials that are undone afterwards.
func (c *Computer) Use(r *Request, legs Legs, sign int64) {
	for _, leg := range legs {
		c.Books.Use(r.DemandOf(leg), leg.Path, sign*leg.Bandwidth)
	}
}

// Scheme is the scheme that routes a request.
func (c *Computer) Scheme(r *Request) routing.Named {
	if r.Minimize != NoMeasure {
		return minimizers[r.Minimize]
	}
	return c.algorithm.For(&routing.Request{Query: search.Query{MaxDelay: r.MaxDelay}, Holding: r.Holding})
}

func (c *Computer) isUp(a network.Arc) bool { return c.up[a] }

func anyArc(network.Arc) bool { return true }

// begin starts a search for r on the arcs that mark makes usable and r's constraints allow.
// shareRoom, unless nil, is the room by arc if r is to be split.
func (c *Computer) begin(r *Request, shareRoom func(network.Arc) int64, mark func(usable []bool)) *search.Query {
	q := &c.query
	q.From, q.To, q.Class, q.Bandwidth, q.Holding, q.Limited = r.Ingress, r.Egress, r.Class, r.Bandwidth, r.Holding, r.limitsPaths()
	r.limit(&q.Query)
	mark(q.Usable)
	if r.excludesLinks() {
		for a, usable := range q.Usable {
			q.Usable[a] = usable && r.linkObstacle(c.net.Graph, network.Arc(a)) == ""
		}
	}
	if r.steersWorking() {
		c.unsteered = q.Query
		c.unsteered.Usable = slices.Clone(q.Usable)
		c.steer(r, &q.Query)
	}
	c.shareRoom = shareRoom
	return &q.Query
}

// backupQuery is the search in progress, as it applies to r's backup.
func (c *Computer) backupQuery(r *Request) *search.Query {
	if r.steersWorking() {
		return &c.unsteered
	}
	return &c.query.Query
}

// queryWhere starts a search for r on the arcs that pass a test.
func (c *Computer) queryWhere(r *Request, passes func(network.Arc) bool) *search.Query {
	return c.begin(r, nil, func(usable []bool) { markWhere(usable, passes) })
}

func markWhere(usable []bool, passes func(network.Arc) bool) {
	for a := range usable {
		usable[a] = passes(network.Arc(a))
	}
}

// queryUp starts a search for r on every arc that is up, however full.
func (c *Computer) queryUp(r *Request) *search.Query {
	return c.begin(r, nil, func(usable []bool) { copy(usable, c.up) })
}

// queryFree starts a search for r on the arcs that have its bandwidth free, whatever the admission says.
func (c *Computer) queryFree(r *Request) *search.Query {
	var shareRoom func(network.Arc) int64
	if r.MaxPaths > 1 {
		shareRoom = func(a network.Arc) int64 { return c.free(r, a) }
	}
	return c.begin(r, shareRoom, func(usable []bool) {
		markWhere(usable, func(a network.Arc) bool { return c.free(r, a) >= r.Bandwidth })
	})
}

// queryAdmitted starts a search for r on the arcs that the admission allows. Those of
// held stay open to it, even if its class could not take them again today.
func (c *Computer) queryAdmitted(r *Request, held *Reservation) *search.Query {
	var shareRoom func(network.Arc) int64
	if r.MaxPaths > 1 {
		shareRoom = func(a network.Arc) int64 { return c.room(r, held, a) }
	}
	return c.begin(r, shareRoom, func(usable []bool) { c.markAdmittedOrHeld(r, held, usable) })
}

func (c *Computer) markAdmittedOrHeld(r *Request, held *Reservation, usable []bool) {
	if r.Bidirectional {
		markWhere(usable, func(a network.Arc) bool { return c.Shortage(r, held, a) <= 0 })
		return
	}
	c.markAdmitted(r, usable)
	if held != nil {
		for _, a := range held.Legs.Arcs() {
			usable[a] = usable[a] || c.Shortage(r, held, a) <= 0
		}
	}
}
