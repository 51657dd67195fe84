package pathcomp

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// Disjoint paths with different ends are NP-hard to find, so the joint search is bounded.
const (
	jointTrials = 2_000   // paths tried, for all members together
	jointWork   = 400_000 // partial paths, in all of its searches
	memberPaths = 500     // listed for one member at a time
	memberWork  = 20_000  // partial paths, to list those
)

// Regroup finds legs for r that are apart from its group once some of the movers have moved. Those are
// booked members that are not split. Held is as for Compute. Nothing changes on the books.
//
// The moves are by mover, with no legs for one that stays. They are make-before-break: each fits beside
// held and the movers after it, in what the moves before it leave.
func (c *Computer) Regroup(r *Request, held *Reservation, movers []*Reservation) (moves []Decision, d Decision) {
	j := &joint{c: c, r: r, held: held, movers: movers, moves: make([]Decision, len(movers))}
	j.finish = func() bool {
		d = c.Search(r, held)
		d.TooDear = c.tooDear(r, held, d.Legs)
		return d.Legs != nil
	}
	if !j.solve() {
		return nil, Decision{GaveUp: j.gaveUp}
	}
	return j.moves, d
}

// CanRegroup reports whether Regroup would succeed. Unlike Regroup, it teaches a localized scheme nothing.
func (c *Computer) CanRegroup(r *Request, held *Reservation, movers []*Reservation) bool {
	j := &joint{c: c, r: r, held: held, movers: movers, moves: make([]Decision, len(movers)), finish: func() bool { return true }}
	return j.solve()
}

// joint tries paths for one mover after another, by backtracking, until the request fits beside them.
// A mover whose turn has not come holds its bandwidth, but is out of the group.
type joint struct {
	c      *Computer
	r      *Request
	held   *Reservation
	movers []*Reservation
	moves  []Decision
	// finish is called when the request fits, and may refuse that.
	finish func() bool

	// needs is the request's search as it would be if the movers were gone.
	needs             search.Query
	trials, firstWork int
	gaveUp            bool
}

func (j *joint) solve() bool {
	c := j.c
	j.firstWork = c.view.Search.Work()
	if len(j.movers) == 0 || !j.fitsWithoutMovers() {
		return false
	}
	for _, m := range j.movers {
		c.enrol(&m.Request, m.Legs, -1)
		defer c.enrol(&m.Request, m.Legs, +1)
	}
	j.useHeld(+1)
	defer j.useHeld(-1)
	return j.place(0)
}

func (j *joint) useHeld(sign int64) {
	if j.held != nil {
		j.c.Use(&j.held.Request, j.held.Legs, sign)
	}
}

func (j *joint) fitsWithoutMovers() bool {
	c := j.c
	for _, m := range j.movers {
		c.Release(&m.Request, m.Legs)
		defer c.Reserve(&m.Request, m.Legs)
	}
	j.needs = *c.queryWhere(j.r, func(a network.Arc) bool {
		room := c.room(j.r, j.held, a)
		return room >= j.r.Bandwidth || room > 0 && j.r.MaxPaths > 1
	})
	j.needs.Usable = slices.Clone(j.needs.Usable)
	return j.requestFits()
}

func (j *joint) requestFits() bool {
	legs, gaveUp := j.c.witness(j.r, j.c.queryAdmitted(j.r, j.held))
	j.gaveUp = j.gaveUp || gaveUp
	return legs != nil
}

// place finds legs for the movers from the i-th on, and then for the request.
func (j *joint) place(i int) bool {
	c := j.c
	if i == len(j.movers) {
		j.useHeld(-1)
		defer j.useHeld(+1)
		return j.requestFits() && j.finish()
	}
	m := j.movers[i]
	c.Use(&m.Request, m.Legs, -1)
	defer c.Use(&m.Request, m.Legs, +1)
	try := func(legs Legs) bool {
		c.use(&m.Request, legs, +1)
		defer c.use(&m.Request, legs, -1)
		return j.leavesAWay() && j.place(i+1)
	}
	j.moves[i] = Decision{}
	if c.isApart(&m.Request, m.Legs.Path(Working), nil) && try(m.Legs) {
		return true
	}
	for p := range j.pathsFor(m) {
		if legs := j.legsOn(m, p); legs != nil && try(legs) {
			j.moves[i] = Decision{Legs: legs, Algorithm: c.Scheme(&m.Request).Name}
			return true
		}
	}
	return false
}

// leavesAWay is a quick test that the movers placed so far have not cut the request off.
func (j *joint) leavesAWay() bool {
	q := j.needs
	q.Usable = slices.Clone(q.Usable)
	j.c.keepApart(j.r, &q)
	return j.c.view.Search.Reach(&q).Has(q.To)
}

// legsOn puts a mover on a working path, with a backup if it has one now. It returns nil if there is none.
func (j *joint) legsOn(m *Reservation, working network.Path) Legs {
	c, backup := j.c, m.Legs.Path(Backup)
	if backup == nil {
		return c.legs(&m.Request, working, nil)
	}
	if !search.AreDisjoint(c.net.Graph, working, backup, m.Protection) {
		backup = c.backupFor(&m.Request, m, working)
	}
	if backup == nil {
		return nil
	}
	return c.legs(&m.Request, working, backup)
}

// pathsFor yields a mover's other paths, the best first, for as long as the budget lasts.
func (j *joint) pathsFor(m *Reservation) func(yield func(network.Path) bool) {
	return func(yield func(network.Path) bool) {
		if j.isSpent() {
			return
		}
		c, s := j.c, j.c.view.Search
		q := *c.queryAdmitted(&m.Request, m)
		q.Usable = slices.Clone(q.Usable)
		s.LeaveRoomFor(&q, &j.needs, j.r.Group.Kind)
		var paths []network.Path
		complete := s.Each(&q, c.weight(&m.Request), memberWork, func(p network.Path) bool {
			paths = append(paths, p)
			return len(paths) < memberPaths
		})
		if !complete {
			j.gaveUp = true
			paths = slices.Insert(paths, min(len(paths), nearPaths), j.farPaths(&q)...)
		}
		for _, p := range paths {
			j.trials++
			if j.isSpent() || !slices.Equal(p, m.Legs.Path(Working)) && !yield(p) {
				return
			}
		}
	}
}

// nearPaths is how many of a mover's best paths are tried ahead of its farPaths.
const nearPaths = 20

// farPaths suggests paths for a mover on a large mesh, where the best few hundred differ only in
// detail: the best beside the request's own best, and two that are disjoint from each other.
func (j *joint) farPaths(q *search.Query) (paths []network.Path) {
	s := j.c.view.Search
	if wish := s.Lightest(&j.needs, nil); wish != nil {
		beside := *q
		beside.Usable = slices.Clone(q.Usable)
		search.KeepApart(j.c.net.Graph, &beside, wish, j.r.Group.Kind)
		paths = append(paths, s.Lightest(&beside, nil))
	}
	first, second, _ := s.Pair(q, j.r.Group.Kind)
	return slices.DeleteFunc(append(paths, first, second), func(p network.Path) bool { return !s.Allows(q, p) })
}

func (j *joint) isSpent() bool {
	spent := j.trials > jointTrials || j.c.view.Search.Work()-j.firstWork > jointWork
	j.gaveUp = j.gaveUp || spent
	return spent
}
