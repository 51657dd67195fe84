package pathcomp

import (
	"cmp"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// room describes an arc as the probe sees it.
func (p probe) room(a network.Arc) ArcRoom {
	g, need := p.c.net.Graph, p.r.Bandwidth
	room := ArcRoom{ArcName: g.Name(a), Capacity: g.Capacity[a], Free: p.c.free(&p.r, a), Room: p.c.room(&p.r, p.held, a)}
	if p.held.sameClasses(&p.r) {
		room.Room = max(room.Room, min(room.Free, p.held.Legs.Load(a)))
	}
	if p.held.IsSplit() && p.held.Legs.Load(a) > 0 {
		need = p.held.Legs.Load(a)
	}
	switch ruledOut := p.r.linkObstacle(g, a); {
	case g.State[a] == network.Down:
		room.Obstacle = LinkDown
	case g.State[a] == network.Draining:
		room.Obstacle = LinkDraining
	case ruledOut != "":
		room.Obstacle = ruledOut
	case !p.apart[a]:
		room.Obstacle = SharedRisk
	case room.Free < need:
		room.Obstacle = LinkFull
	case room.Room < need:
		room.Obstacle = SetAside
	}
	return room
}

func (c *Computer) apartArcs(r *Request) []bool {
	q := search.Query{From: r.Ingress, To: r.Egress, Usable: slices.Repeat([]bool{true}, c.net.Graph.NumArcs())}
	c.keepApart(r, &q)
	return q.Usable
}

func (p probe) rooms(arcs []network.Arc) (rooms []ArcRoom) {
	for _, a := range arcs {
		rooms = append(rooms, p.room(a))
	}
	return rooms
}

func (p probe) priced(path network.Path) []ArcRoom {
	rooms := p.rooms(path)
	prices, _ := p.c.Books.Quote(&p.r.Demand, p.r.Setup, path)
	for i, price := range prices {
		rooms[i].Price = price
	}
	return rooms
}

// everywhere starts a search on every arc, whatever its state and whatever rules it out.
func (p probe) everywhere(k Constraints) *search.Query {
	q := p.c.queryWhere(&Request{Demand: p.r.Demand}, anyArc)
	k.limit(q)
	k.Via.steer(p.c.net.Graph, q)
	return q
}

// cut closes the first obstacle on one path after another, until no path is left.
// Unlike a cut of the graph, that leaves out arcs that are too far off to help.
func (p probe) cut(limit Limit) (cut []ArcRoom, beside *network.Route) {
	g, s := p.c.net.Graph, p.c.view.Search
	blocked := make([]int64, g.NumArcs())
	for a := range network.Arc(len(blocked)) {
		if why := p.room(a).Obstacle; why != "" && (why != SetAside || limit == LimitProfile) {
			blocked[a] = 1
		}
	}
	var arcs []network.Arc
	q := p.everywhere(p.r.Constraints)
	for path := s.Lightest(q, blocked); path != nil; path = s.Lightest(q, blocked) {
		switch i := slices.IndexFunc(path, func(a network.Arc) bool { return blocked[a] > 0 }); {
		case i >= 0:
			arcs, q.Usable[path[i]] = append(arcs, path[i]), false
		case beside != nil || p.r.Protection == search.Unprotected:
			return nil, nil
		default:
			beside = network.NewRoute(g, path)
			search.Exclude(g, path, p.r.Protection, q.Usable)
			q.Via = nil
		}
	}
	cut = p.rooms(arcs)
	slices.SortStableFunc(cut, func(a, b ArcRoom) int { return cmp.Compare(b.Room, a.Room) })
	return cut, beside
}

// rivals examines the paths with the fewest hops and the least delay, where they beat the one held.
func (p probe) rivals() (rivals []Rival) {
	if !p.held.joins(&p.r) {
		return nil
	}
	g, s, q, working := p.c.net.Graph, p.c.view.Search, p.everywhere(Constraints{}), p.held.Legs.Path(Working)
	shortest, quickest := s.Lightest(q, nil), s.Lightest(q, s.Delays())
	shorter := len(shortest) < len(working)
	if shorter {
		rivals = append(rivals, p.rival(shortest, false))
	}
	if g.PathDelay(quickest) < g.PathDelay(working) && (!shorter || !slices.Equal(quickest, shortest)) {
		rivals = append(rivals, p.rival(quickest, true))
	}
	return rivals
}

func (p probe) rival(path network.Path, quickest bool) Rival {
	g, rooms := p.c.net.Graph, p.rooms(path)
	rival := Rival{Route: network.NewRoute(g, path), Quickest: quickest, Obstacle: p.r.pathObstacle(g, path)}
	switch i := slices.IndexFunc(rooms, func(r ArcRoom) bool { return r.Obstacle != "" }); {
	case rival.Obstacle != "":
	case !p.r.Via.OnPath(g, path):
		rival.Obstacle = MissesVia
	case p.c.TooDeep(&p.r.Constraints, path):
		rival.Obstacle = PastDepth
	case i >= 0:
		rival.Obstacle, rival.Link = rooms[i].Obstacle, rooms[i].Link
	}
	return rival
}
