package pathcomp

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/search"
)

// Decision is the answer to a request. It reserves nothing.
type Decision struct {
	Legs Legs // nil if the request does not fit; Diagnose says why
	// Algorithm is the scheme that chose the working path, and is empty if that was kept.
	Algorithm string
	// TooDear says that the legs fit, but cost more than the request is worth.
	TooDear bool
	// GaveUp says that Regroup ran out of its budget.
	GaveUp bool
}

// Compute decides on a new or edited request. Held is what the request holds, if anything,
// and must have been released: the new legs share its capacity, which is make-before-break.
// Its paths are kept if they will do.
func (c *Computer) Compute(r *Request, held *Reservation) Decision {
	d := Decision{Legs: c.keepPaths(r, held)}
	if d.Legs == nil {
		d = c.Search(r, held)
	}
	d.TooDear = c.tooDear(r, held, d.Legs)
	return d
}

// Search is Compute with no regard to the price, and no preference for held's paths.
func (c *Computer) Search(r *Request, held *Reservation) Decision {
	scheme := c.Scheme(r)
	working := c.choose(scheme.Scheme, r, held)
	if working == nil && r.MaxPaths > 1 {
		return c.Split(r, held)
	}
	if working == nil || r.Protection == search.Unprotected {
		return Decision{Legs: c.legs(r, working, nil), Algorithm: scheme.Name}
	}
	c.queryAdmitted(r, held)
	return Decision{Legs: c.protect(r, working, c.chooserWithoutSetups(r)), Algorithm: scheme.Name}
}

// Restore is Search for an LSP whose traffic comes before all else.
// If it must, it does without a backup, and then shares a risk with its group.
func (c *Computer) Restore(r *Request, held *Reservation) Decision {
	if d := c.Search(r, held); d.Legs != nil {
		return d
	}
	d := c.Search(r.Unprotected(), held)
	if d.Legs == nil && r.Group.Name != "" {
		return c.Restore(r.Alone(), held)
	}
	return d
}

// Withhold keeps the links' free room for r from everyone, whatever the admission says. It
// returns what gives the room back, or nil if the links have none for r.
func (c *Computer) Withhold(r *Request) (giveBack func()) {
	r = r.Alone()
	legs, _ := c.witness(r, c.queryFree(r))
	if legs == nil {
		return nil
	}
	use := func(sign int64) {
		for _, leg := range legs {
			for _, a := range leg.Path {
				c.Books.Ledger.Use(ledger.Classless, a, sign*leg.Bandwidth)
			}
		}
	}
	use(+1)
	return func() { use(-1) }
}

// Unprotected returns r without its wish for a backup.
func (r Request) Unprotected() *Request {
	r.Protection = search.Unprotected
	return &r
}

// Shorten returns the scheme's present choice for a released reservation, if that is
// another path, and is shorter or mends the reservation.
func (c *Computer) Shorten(held *Reservation) Decision {
	if held.IsSplit() {
		return c.shortenShares(held)
	}
	whole := held.Request
	whole.MaxPaths = 1
	d := c.Search(&whole, held)
	from, to := held.Legs.Path(Working), d.Legs.Path(Working)
	if to == nil || slices.Equal(to, from) || !c.NeedsMending(held) && !routing.Shorter(c.Scheme(&held.Request).Scheme, c.net.Graph, to, from) {
		return Decision{}
	}
	return d
}

// tooDear reports whether a path that carries traffic costs more than r is worth. An LSP is not put to the
// price again for what it holds, unless it asks for more or for other ends.
func (c *Computer) tooDear(r *Request, held *Reservation, legs Legs) bool {
	if held.holdsAsMuch(r) && held.joins(r) {
		return false
	}
	return slices.ContainsFunc(legs, func(leg Leg) bool {
		return !leg.Role.IsBackup() && !c.Books.Affords(r.DemandOf(leg), r.Setup, leg.Path)
	})
}

// keepPaths grants r on held's working path, if that keeps the constraints and has the room.
func (c *Computer) keepPaths(r *Request, held *Reservation) Legs {
	g := c.net.Graph
	serves := func(p network.Path) bool {
		return r.Allow(g, p) && (held.covers(r) || !c.TooDeep(&r.Constraints, p) && c.blockedAt(r, nil, p) == routing.Accepted)
	}
	switch {
	case !held.joins(r) || r.Minimize != NoMeasure && r.Minimize != held.Minimize:
		return nil
	case held.IsSplit():
		return c.keepShares(r, held)
	case !serves(held.Legs.Path(Working)):
		return nil
	case !c.isOnCourse(r, held.Legs.Path(Working)) && !held.strayedBefore(r):
		return nil
	}
	working, backup := held.Legs.Path(Working), held.Legs.Path(Backup)
	if r.Protection == search.Unprotected {
		return c.legs(r, working, nil)
	}
	if !serves(backup) || !search.AreDisjoint(g, working, backup, r.Protection) {
		backup = c.backupFor(r, held, working)
	}
	// An LSP that was already short of a backup is not moved for want of one.
	alreadyShort := held.LacksBackup() && r.Protection == held.Protection && held.covers(r)
	if backup == nil && !alreadyShort {
		return nil
	}
	return c.legs(r, working, backup)
}

// strayedBefore reports whether r asks for no more than the reservation has, with the same waypoints and
// group. If its path is off course, a failure put it there, and that is no reason to refuse the edit.
func (res *Reservation) strayedBefore(r *Request) bool {
	return res.covers(r) && r.Via.equal(res.Via) && r.Group == res.Group
}

// protect adds a backup to a working path, within the search in progress. If the path
// leaves no room for one, the two are sought jointly.
func (c *Computer) protect(r *Request, working network.Path, choose func() network.Path) Legs {
	backup := c.disjointFrom(r, working, choose)
	if backup == nil {
		working, backup, _ = c.pair(r)
	}
	return c.legs(r, working, backup)
}

// pair seeks a working path and a backup jointly, within the search in progress.
func (c *Computer) pair(r *Request) (working, backup network.Path, gaveUp bool) {
	if !r.steersWorking() && r.Minimize == NoMeasure {
		return c.view.Search.Pair(&c.query.Query, r.Protection)
	}
	return c.view.Search.UnlikePair(&c.query.Query, c.backupQuery(r), r.Protection, c.weight(r))
}

// backupFor chooses an admitted backup for a working path that is to stay.
func (c *Computer) backupFor(r *Request, held *Reservation, working network.Path) network.Path {
	c.queryAdmitted(r, held)
	return c.disjointFrom(r, working, c.chooserWithoutSetups(r))
}

// disjointFrom calls choose with the search in progress narrowed to what is disjoint from working.
func (c *Computer) disjointFrom(r *Request, working network.Path, choose func() network.Path) network.Path {
	whole := c.query.Query
	defer func() { c.query.Query = whole }()
	c.query.Query = *c.backupQuery(r)
	c.query.Usable = slices.Clone(c.query.Usable)
	search.Exclude(c.net.Graph, working, r.Protection, c.query.Usable)
	return choose()
}

// chooserWithoutSetups chooses a backup or a share by the request's scheme, within the search in progress.
// No setup is tried for those, so a localized scheme could learn nothing. There they get the fewest hops.
func (c *Computer) chooserWithoutSetups(r *Request) func() network.Path {
	scheme := c.Scheme(r).Scheme
	if _, localized := scheme.(routing.Learner); localized {
		return func() network.Path { return c.view.Search.Lightest(&c.query.Query, nil) }
	}
	return func() network.Path { return scheme.Route(&c.view, &c.query) }
}

// Displace finds legs for r where other LSPs may have to give way. An admitted arc
// costs nothing. For any other that is up, cost gives the price of making room on it,
// or false if that cannot be done. A request that minimizes a measure goes by that instead.
func (c *Computer) Displace(r *Request, held *Reservation, cost func(network.Arc) (int64, bool)) Decision {
	return c.displace(r, held, 0, cost)
}

// displace is Displace where every arc also costs hop.
func (c *Computer) displace(r *Request, held *Reservation, hop int64, cost func(network.Arc) (int64, bool)) Decision {
	candidates, localized := c.candidates(r)
	g, weight := c.net.Graph, make([]int64, c.net.Graph.NumArcs())
	q := c.begin(r, nil, func(usable []bool) {
		c.markAdmittedOrHeld(r, held, usable)
		for a := range network.Arc(len(weight)) {
			if !usable[a] && c.up[a] && g.Capacity[a] >= r.Bandwidth && r.linkObstacle(g, a) == "" {
				weight[a], usable[a] = cost(a)
			}
		}
	})
	for a := range weight {
		weight[a] += hop
	}
	if r.Minimize != NoMeasure {
		weight = c.weight(r)
	}
	lightest := func() network.Path { return c.view.Search.Lightest(q, weight) }
	var working network.Path
	if localized {
		working = lightestOf(candidates, q.Usable, weight)
	} else {
		working = lightest()
	}
	if working == nil || r.Protection == search.Unprotected {
		return Decision{Legs: c.legs(r, working, nil), Algorithm: c.Scheme(r).Name}
	}
	return Decision{Legs: c.protect(r, working, lightest), Algorithm: c.Scheme(r).Name}
}

func lightestOf(paths []network.Path, usable []bool, weight []int64) (best network.Path) {
	for _, p := range paths {
		if (best == nil || p.Sum(weight) < best.Sum(weight)) && !slices.ContainsFunc(p, func(a network.Arc) bool { return !usable[a] }) {
			best = p
		}
	}
	return best
}

// Shortage is how much more room r needs to take all of its bandwidth over an arc. It is not positive where r is admitted.
func (c *Computer) Shortage(r *Request, held *Reservation, a network.Arc) int64 {
	return r.Bandwidth - c.room(r, held, a)
}

// Hop returns the legs that r would have on one arc.
func (c *Computer) Hop(r *Request, a network.Arc) Legs {
	return c.Mirror(r, Legs{{Working, network.Path{a}, r.Bandwidth}})
}

// Lack is how much more room some legs of r need on one of their arcs. It is not positive where they are admitted.
func (c *Computer) Lack(r *Request, held *Reservation, legs Legs, a network.Arc) int64 {
	room := network.MaxBandwidth
	for _, leg := range legs {
		if slices.Contains(leg.Path, a) {
			room = min(room, c.roomOneWay(r, held, r.DemandOf(leg), a))
		}
	}
	return legs.Load(a) - room
}
