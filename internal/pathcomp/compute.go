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
}

// Compute decides on a new or edited request. Held is what the request holds, if anything,
// and must have been released: the new legs share its capacity, which is make-before-break.
// Its paths are kept if they will do.
func (c *Computer) Compute(r *Request, held *Reservation) Decision {
	d := Decision{Legs: c.keepPaths(r, held)}
	if d.Legs == nil {
		d = c.Search(r, held)
	}
	d.TooDear = c.tooDear(r, held, d.Legs.Path(Working))
	return d
}

// Search is Compute with no regard to the price, and no preference for held's paths.
func (c *Computer) Search(r *Request, held *Reservation) Decision {
	scheme := c.Scheme(r)
	working := c.choose(scheme.Scheme, r, held)
	if working == nil || r.Protection == search.Unprotected {
		return Decision{Legs: c.legs(r, working, nil), Algorithm: scheme.Name}
	}
	c.queryAdmitted(r, held)
	return Decision{Legs: c.protect(r, working, c.backupChooser(r)), Algorithm: scheme.Name}
}

// Restore is Search for an LSP whose traffic comes before its protection. It does without a backup if it must.
func (c *Computer) Restore(r *Request, held *Reservation) Decision {
	if d := c.Search(r, held); d.Legs != nil {
		return d
	}
	return c.Search(r.Unprotected(), held)
}

// Withhold keeps the links' free room for r from everyone, whatever the admission says. It
// returns what gives the room back, or nil if the links have none for r.
func (c *Computer) Withhold(r *Request) (giveBack func()) {
	arcs, _ := c.witness(r, c.queryFree(r))
	if arcs == nil {
		return nil
	}
	use := func(bandwidth int64) {
		for _, a := range arcs {
			c.Books.Ledger.Use(ledger.Classless, a, bandwidth)
		}
	}
	use(r.Bandwidth)
	return func() { use(-r.Bandwidth) }
}

// Unprotected returns r without its wish for a backup.
func (r Request) Unprotected() *Request {
	r.Protection = search.Unprotected
	return &r
}

// Mend finds better legs for a released reservation that NeedsMending. The working
// path moves only if it is draining or too deep. Otherwise only a backup is sought.
func (c *Computer) Mend(held *Reservation) Decision {
	r, working := &held.Request, held.Legs.Path(Working)
	switch {
	case !c.mustLeave(held, working):
		if backup := c.backupFor(r, held, working); backup != nil {
			return Decision{Legs: c.legs(r, working, backup)}
		}
		return Decision{}
	case r.Protection == search.Unprotected:
		return c.Search(r, held)
	}
	return c.Restore(r, held)
}

// Shorten returns the scheme's present choice for a released reservation, if that is
// another path, and is shorter or mends the reservation.
func (c *Computer) Shorten(held *Reservation) Decision {
	d := c.Search(&held.Request, held)
	from, to := held.Legs.Path(Working), d.Legs.Path(Working)
	if to == nil || slices.Equal(to, from) || !c.NeedsMending(held) && !routing.Shorter(c.Scheme(&held.Request).Scheme, c.net.Graph, to, from) {
		return Decision{}
	}
	return d
}

// tooDear reports whether a path costs more than r is worth. An LSP is not put to the
// price again for what it holds, unless it asks for more or for other ends.
func (c *Computer) tooDear(r *Request, held *Reservation, p network.Path) bool {
	return p != nil && (!held.covers(r) || !held.joins(r)) && !c.Books.Affords(&r.Demand, r.Setup, p)
}

// keepPaths grants r on held's working path, if that keeps the constraints and has the room.
func (c *Computer) keepPaths(r *Request, held *Reservation) Legs {
	g := c.net.Graph
	serves := func(p network.Path) bool {
		return r.Allow(g, p) && (held.covers(r) || !c.TooDeep(&r.Constraints, p) && c.blockedAt(r, nil, p) == routing.Accepted)
	}
	if !held.joins(r) || !serves(held.Legs.Path(Working)) {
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

// protect adds a backup to a working path, within the search in progress. If the path
// leaves no room for one, the two are sought jointly.
func (c *Computer) protect(r *Request, working network.Path, choose func() network.Path) Legs {
	backup := c.disjointFrom(r, working, choose)
	if backup == nil {
		working, backup, _ = c.view.Search.Pair(&c.query.Query, r.Protection)
	}
	return c.legs(r, working, backup)
}

// backupFor chooses an admitted backup for a working path that is to stay.
func (c *Computer) backupFor(r *Request, held *Reservation, working network.Path) network.Path {
	c.queryAdmitted(r, held)
	return c.disjointFrom(r, working, c.backupChooser(r))
}

// disjointFrom calls choose with the search in progress narrowed to what is disjoint from working.
func (c *Computer) disjointFrom(r *Request, working network.Path, choose func() network.Path) network.Path {
	defer copy(c.query.Usable, slices.Clone(c.query.Usable))
	search.Exclude(c.net.Graph, working, r.Protection, c.query.Usable)
	return choose()
}

// backupChooser chooses by the request's scheme. A backup is reserved but not set up,
// so a localized scheme could learn nothing from it. There it gets the fewest hops.
func (c *Computer) backupChooser(r *Request) func() network.Path {
	scheme := c.Scheme(r).Scheme
	if _, localized := scheme.(routing.Learner); localized {
		return func() network.Path { return c.view.Search.Lightest(&c.query.Query, nil) }
	}
	return func() network.Path { return scheme.Route(&c.view, &c.query) }
}

// Displace finds legs for r where other LSPs may have to give way. An admitted arc
// costs nothing. For any other that is up, cost gives the price of making room on it,
// or false if that cannot be done.
func (c *Computer) Displace(r *Request, held *Reservation, cost func(network.Arc) (int64, bool)) Decision {
	return c.displace(r, held, 0, cost)
}

// displace is Displace where every arc also costs hop.
func (c *Computer) displace(r *Request, held *Reservation, hop int64, cost func(network.Arc) (int64, bool)) Decision {
	candidates, localized := c.candidates(r)
	g, q := c.net.Graph, c.queryAdmitted(r, held)
	weight := make([]int64, g.NumArcs())
	for a := range network.Arc(len(weight)) {
		if !q.Usable[a] && c.up[a] && g.Capacity[a] >= r.Bandwidth && r.linkObstacle(g, a) == "" {
			weight[a], q.Usable[a] = cost(a)
		}
		weight[a] += hop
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

// Shortage is how much more room r needs on an arc. It is not positive where r is admitted.
func (c *Computer) Shortage(r *Request, held *Reservation, a network.Arc) int64 {
	if held.covers(r) && c.up[a] && slices.Contains(held.Legs.Arcs(), a) {
		return 0
	}
	return r.Bandwidth - c.Books.Room(&r.Demand, a)
}
