package engine

import (
	"cmp"
	"time"

	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/search"
)

// Router chooses and reserves paths on one version of a network and its classes.
type Router struct {
	net     *Network
	g       *network.Graph
	classes []Class

	ledger    *ledger.Ledger
	classUse  []int64       // by class; a protected LSP counts once
	leaving   map[int]int64 // the part of that which is on draining paths
	pairs     *protectedPairs
	algorithm *routing.Algorithm
	view      routing.View
	request   routing.Request // the decision in progress
	class     int             // of its call

	up         []bool // by arc
	knowledge  Knowledge
	known      *ledger.Ledger // what decisions go by: the ledger itself, unless that is to be stale
	advertised time.Time

	self   *selfProfile // nil under any other admission
	prices *tariff      // likewise
	inUse  network.Total

	solver *prealloc.Solver
	solved *Preallocation
}

// NewRouter returns a Router with nothing reserved or allocated.
func NewRouter(net *Network, classes []Class) (*Router, error) { return newRouter(net, classes, nil) }

// newRouter carries over what old, if not nil, has learned.
func newRouter(net *Network, classes []Class, old *Router) (*Router, error) {
	g, policy := net.Graph, net.Policy
	accounts := len(classes)
	var self *selfProfile
	if policy.Admission == BySelfProfile {
		self = newSelfProfile(net, old)
		accounts = len(self.classes)
	}
	r := &Router{
		self: self,
		net:  net, g: g, classes: classes,
		ledger:   ledger.New(g, accounts, policy.ResiduePercent, policy.Idle && policy.NeedsProfile()),
		classUse: make([]int64, len(classes)),
		pairs:    newProtectedPairs(net, classes),
		solver:   new(prealloc.Solver),
	}
	r.known, r.request.Usable = r.ledger, make([]bool, g.NumArcs())
	for _, state := range g.State {
		r.up = append(r.up, state == network.Up)
	}
	var samples *routing.History
	if old != nil {
		samples, r.solver = old.view.Load, old.solver
	}
	r.view = routing.View{
		Graph: g, Search: search.New(g), Free: r.ledger.Free(), Pairs: r.pairs.list,
		Load: routing.NewHistory(g, policy.Settings.FTAR, samples),
	}
	if old != nil {
		r.view.Now = old.view.Now
	}
	var err error
	if old != nil && old.net == net {
		r.algorithm = old.algorithm
	} else {
		r.algorithm, err = routing.New(policy.Algorithm, g, policy.Settings)
	}
	if policy.Admission == ByPrice {
		r.startPricing(old)
	}
	return r, err
}

// Advance tells the Router the time. Call it before each batch of changes.
func (r *Router) Advance(now time.Time) {
	r.view.Load.Advance(now, r.ledger.Used())
	if r.prices != nil {
		r.prices.Advance(now)
	}
	if r.view.Now = now; r.knowledge.Stale && r.knowledge.TimeStamps {
		r.view.Age = now.Sub(r.advertised)
	}
}

// Route returns the path for a call, or nil if it is refused. It reserves nothing.
func (r *Router) Route(c *Call) network.Path {
	r.admit(c)
	return r.choose(c)
}

// Reserve takes the call's bandwidth on a path that Route returned.
func (r *Router) Reserve(c *Call, p network.Path) {
	r.use(c, p, c.Bandwidth)
	r.count(c, c.Bandwidth)
}

// Release gives back what Reserve took, at the end of a call.
func (r *Router) Release(c *Call, p network.Path) {
	r.depart(c)
	r.unreserve(c, p)
}

func (r *Router) unreserve(c *Call, p network.Path) {
	r.use(c, p, -c.Bandwidth)
	r.count(c, -c.Bandwidth)
}

// Network is the network that the Router works on.
func (r *Router) Network() *Network { return r.net }

// Classes are the classes that calls refer to by index.
func (r *Router) Classes() []Class { return r.classes }

// Used is the reserved bandwidth by arc. The caller must not change it.
func (r *Router) Used() []int64 { return r.ledger.Used() }

// ClassUse is the reserved bandwidth by class. The caller must not change it.
func (r *Router) ClassUse() []int64 { return r.classUse }

// ask starts a decision for c. The caller goes on to fill in the usable arcs.
func (r *Router) ask(c *Call) *search.Query {
	r.class = c.Class
	r.request = routing.Request{
		Query: search.Query{
			From: c.Ingress, To: c.Egress, Usable: r.request.Usable,
			MaxDelay: c.MaxDelay, MaxHops: cmp.Or(c.MaxHops, MaxHops), MaxDepth: c.MaxDepth,
		},
		Bandwidth: c.Bandwidth, Holding: c.Holding, Limited: c.Limits != Limits{} || c.MaxDepth > 0,
	}
	return &r.request.Query
}

// admit starts a decision for c on the arcs that the admission and its affinity allow.
func (r *Router) admit(c *Call) *search.Query {
	q := r.ask(c)
	r.known.Admit(r.account(c), c.Bandwidth, q.Usable)
	if r.knowledge.Stale {
		for _, a := range r.g.Out(c.Ingress) {
			q.Usable[a] = r.room(c, a) >= c.Bandwidth
		}
	}
	if c.Affinity != nil {
		for a, usable := range q.Usable {
			q.Usable[a] = usable && c.Affinity.Allows(r.g.LinkOf(network.Arc(a)))
		}
	}
	return q
}

// suppose starts a decision for c on the arcs that pass a test and its affinity.
func (r *Router) suppose(c *Call, passes func(network.Arc) bool) *search.Query {
	q := r.ask(c)
	for a := range network.Arc(len(q.Usable)) {
		q.Usable[a] = c.Affinity.Allows(r.g.LinkOf(a)) && passes(a)
	}
	return q
}

// scheme is the scheme for the decision in progress.
func (r *Router) scheme() routing.Named { return r.algorithm.For(&r.request) }

// account is the class that the ledger books c under.
func (r *Router) account(c *Call) int {
	switch {
	case r.self != nil:
		return r.selfClass(c)
	case r.prices != nil && c.Class != ledger.Classless && r.classes[c.Class].Minimum == 0, !r.net.Policy.Preallocates():
		return ledger.Classless
	}
	return c.Class
}

func (r *Router) room(c *Call, a network.Arc) int64 { return r.ledger.Room(r.account(c), a) }

func (r *Router) use(c *Call, p network.Path, bandwidth int64) {
	account := r.account(c)
	for _, a := range p {
		if r.ledger.Use(account, a, bandwidth); r.prices != nil && r.prices.planned != nil {
			r.prices.planned.Use(c.Class, a, bandwidth)
		}
	}
}

func (r *Router) count(c *Call, bandwidth int64) {
	if c.Class != ledger.Classless {
		r.classUse[c.Class] += bandwidth
	}
	if r.self != nil {
		r.self.carry(r.selfClass(c), bandwidth)
	}
	r.inUse.Add(bandwidth)
	r.pairs.carry(c.Ingress, c.Egress, bandwidth)
}
