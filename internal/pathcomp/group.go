package pathcomp

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// Group is a disjoint group of RFC 8800: the working paths of its members stay apart. Their backups
// need not. The Computer knows the members that are booked, so every search keeps clear of them.
type Group struct {
	Name string // within the request's namespace; none if empty
	Kind search.Disjointness
}

type groupKey struct{ namespace, name string }

// member is a booked request of a group.
type member struct {
	kind search.Disjointness
	legs Legs
}

// is reports whether the member is booked on these very legs.
func (m member) is(legs Legs) bool { return len(legs) > 0 && &m.legs[0] == &legs[0] }

func (r *Request) groupKey() groupKey { return groupKey{r.Namespace, r.Group.Name} }

// Alone returns r without its group.
func (r Request) Alone() *Request {
	r.Group = Group{}
	return &r
}

// enrol adds booked legs to their request's group or, if sign is negative, takes them out.
func (c *Computer) enrol(r *Request, legs Legs, sign int64) {
	if r.Group.Name == "" {
		return
	}
	key := r.groupKey()
	if sign > 0 {
		c.groups[key] = append(c.groups[key], member{r.Group.Kind, legs})
		return
	}
	c.groups[key] = slices.DeleteFunc(c.groups[key], func(m member) bool { return m.is(legs) })
	if len(c.groups[key]) == 0 {
		delete(c.groups, key)
	}
}

// eachFellowPath visits the working paths of r's group, other than own, with each way in which r is to be apart from them.
func (c *Computer) eachFellowPath(r *Request, own Legs, visit func(network.Path, search.Disjointness)) {
	if r.Group.Name == "" {
		return
	}
	for _, m := range c.groups[r.groupKey()] {
		if m.is(own) {
			continue
		}
		for _, p := range m.legs.Paths(Working) {
			visit(p, r.Group.Kind)
			if m.kind != r.Group.Kind { // the group's type is being edited
				visit(p, m.kind)
			}
		}
	}
}

// keepApart narrows a search to what is apart from r's group.
func (c *Computer) keepApart(r *Request, q *search.Query) {
	c.eachFellowPath(r, nil, func(p network.Path, kind search.Disjointness) { search.KeepApart(c.net.Graph, q, p, kind) })
}

// isApart reports whether p is apart from r's group. Own is what r has booked, if anything.
func (c *Computer) isApart(r *Request, p network.Path, own Legs) bool {
	apart := true
	c.eachFellowPath(r, own, func(theirs network.Path, kind search.Disjointness) {
		apart = apart && search.AreApart(c.net.Graph, p, theirs, kind)
	})
	return apart
}

// Clashes reports whether a reservation, booked or not, shares a risk with another member of its group.
func (c *Computer) Clashes(res *Reservation) bool {
	return res.Group.Name != "" &&
		slices.ContainsFunc(res.Legs.Paths(Working), func(p network.Path) bool { return !c.isApart(&res.Request, p, res.Legs) })
}

// diagnoseInGroup explains a refusal by the group, if the request would fit without it and does not with it.
func (c *Computer) diagnoseInGroup(r *Request, d Decision) (Refusal, *Blockage) {
	alone := r.Alone()
	legs, _ := c.witness(alone, c.queryAdmitted(alone, nil))
	apart, gaveUp := c.witness(r, c.queryAdmitted(r, nil))
	if legs == nil || apart != nil {
		return c.Diagnose(alone, d)
	}
	b := &Blockage{request: r, witness: legs, admitted: true}
	if gaveUp || d.GaveUp {
		return Refusal{Reason: SearchLimitReached, Message: "spec.disjoint: the search for paths that keep the group's members apart gave up, " +
			"though some may exist; looser limits or a smaller group would make them easier to find"}, b
	}
	return Refusal{Reason: NoDisjointPath, Message: "spec.disjoint: a path has room, but none is apart from the group's other members, " +
		"even if they move; it is bound as soon as one is, or add a link, weaken the type, or leave the group"}, b
}
