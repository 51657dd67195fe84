package linkstate

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
)

// These bound work that grows with the square of a size.
const (
	maxLANPairs = 100_000 // the adjacencies that all LANs unfold into
	maxParallel = 1024    // the adjacencies of two routers
)

// Network is a Database resolved into routers and circuits. It never changes, and its
// order does not depend on the Database's.
type Network struct {
	Routers  []*Router
	Circuits []Circuit

	byRouterID map[netip.Addr]*Router
	between    map[[2]*Router][]Circuit
}

// Circuit is a link between two routers, or the way between two routers on a LAN.
type Circuit struct {
	From, To     *Router
	AtFrom, AtTo Interface
	// One of the directions is nil if it is not advertised.
	Forward, Reverse *Adjacency
}

// Up reports whether both directions are advertised, which is the IGP's own test.
func (c Circuit) Up() bool { return c.Forward != nil && c.Reverse != nil }

// Reversed is the same circuit, seen from its other end.
func (c Circuit) Reversed() Circuit {
	return Circuit{c.To, c.From, c.AtTo, c.AtFrom, c.Reverse, c.Forward}
}

// Adjacency is one direction of a circuit.
type Adjacency struct {
	*LinkAttributes
	// Labels are its adjacency SIDs that can carry an IPv4 LSP, the most suitable first.
	Labels []uint32
	// Neighbors is how many routers share the bandwidth: 1, or more on a LAN.
	Neighbors int

	tail, head    *Router
	local, remote Interface
	link          *Link
}

// LastingLabel is Label if the router keeps that across a restart, and else 0.
func (a *Adjacency) LastingLabel() uint32 {
	persistent := uint8(0x04)
	if a.link.From.Protocol.IsOSPF() {
		persistent = 0x08
	}
	if slices.ContainsFunc(a.SIDs, func(sid AdjacencySID) bool { return sid.Label == a.Label() && sid.Flags&persistent != 0 }) {
		return a.Label()
	}
	return 0
}

// Capacity is the bandwidth that may be reserved, or 0 if that is not advertised. The
// neighbours on a LAN get equal shares, so that together they cannot overbook the interface.
func (a *Adjacency) Capacity() int64 {
	return cmp.Or(a.Reservable, a.Bandwidth) / int64(max(a.Neighbors, 1))
}

// Label is the adjacency SID to use, or 0.
func (a *Adjacency) Label() uint32 {
	if len(a.Labels) == 0 {
		return 0
	}
	return a.Labels[0]
}

// Router finds a router by any of its router IDs, or returns nil.
func (n *Network) Router(id netip.Addr) *Router { return n.byRouterID[id] }

// Between lists the circuits of two routers, each with from as its From.
func (n *Network) Between(from, to *Router) []Circuit {
	if from == nil || to == nil {
		return nil
	}
	if from.index < to.index {
		return n.between[[2]*Router{from, to}]
	}
	circuits := slices.Clone(n.between[[2]*Router{to, from}])
	for i := range circuits {
		circuits[i] = circuits[i].Reversed()
	}
	return circuits
}

// Resolve works out the routers and circuits. The Network shares memory with db, which must not change afterwards.
func (db *Database) Resolve() (*Network, error) {
	n := &Network{byRouterID: map[netip.Addr]*Router{}, between: map[[2]*Router][]Circuit{}}
	all, err := adjacencies(db.Links, n.resolveRouters(db))
	if err != nil {
		return nil, err
	}
	slices.SortFunc(all, func(a, b *Adjacency) int {
		if order := slices.Compare(a.ends(), b.ends()); order != 0 {
			return order
		}
		return cmp.Or(a.local.compare(b.local), a.remote.compare(b.remote), a.link.From.compare(b.link.From),
			a.link.To.compare(b.link.To), cmp.Compare(a.link.MultiTopology, b.link.MultiTopology))
	})
	for len(all) > 0 {
		size := 1
		for size < len(all) && slices.Equal(all[size].ends(), all[0].ends()) {
			size++
		}
		if size > maxParallel {
			return nil, fmt.Errorf("routers %s and %s have more than the limit of %d adjacencies", all[0].tail.ID, all[0].head.ID, maxParallel)
		}
		circuits := pair(all[:size])
		n.between[[2]*Router{circuits[0].From, circuits[0].To}] = circuits
		n.Circuits, all = append(n.Circuits, circuits...), all[size:]
	}
	return n, nil
}

func (a *Adjacency) ends() []int {
	return []int{min(a.tail.index, a.head.index), max(a.tail.index, a.head.index)}
}

// adjacencies lists the directions between routers. On a LAN, one router reaches
// another if it lists the pseudonode and the pseudonode lists the other.
func adjacencies(links []Link, routers map[system]*Router) (all []*Adjacency, err error) {
	type seat struct {
		lan    NodeID
		router *Router
	}
	attached, listed := map[NodeID][]*Link{}, map[seat]bool{}
	add := func(l *Link, head NodeID, remote Interface, neighbors int) {
		a := &Adjacency{LinkAttributes: &l.LinkAttributes, Labels: labels(l, head), Neighbors: neighbors,
			tail: routers[systemOf(l.From)], head: routers[systemOf(head)], local: l.local(), remote: remote, link: l}
		if a.tail != a.head {
			all = append(all, a)
		}
	}
	for i := range links {
		switch l := &links[i]; {
		case !l.From.Pseudonode() && !l.To.Pseudonode():
			add(l, l.To, l.Remote.or(Interface{ID: l.RemoteID}), 1)
		case !l.From.Pseudonode():
			attached[l.To] = append(attached[l.To], l)
		case !l.To.Pseudonode():
			listed[seat{l.From, routers[systemOf(l.To)]}] = true
		}
	}
	pairs := 0
	for lan, members := range attached {
		pairs += len(members) * len(members)
		if pairs > maxLANPairs {
			return nil, fmt.Errorf("its LANs join more than the limit of %d pairs of routers", maxLANPairs)
		}
		size := map[uint16]int{}
		for _, l := range members {
			size[l.MultiTopology]++
		}
		for _, to := range members {
			if !listed[seat{lan, routers[systemOf(to.From)]}] {
				continue
			}
			for _, from := range members {
				if from.MultiTopology == to.MultiTopology {
					add(from, to.From, to.local(), size[from.MultiTopology]-1)
				}
			}
		}
	}
	return all, nil
}

func (l *Link) local() Interface { return l.Local.or(Interface{ID: l.LocalID}) }

// labels puts unprotected SIDs first, since a protected one lets the router leave the
// bound path, and among equals those that outlast a restart. It leaves out SIDs
// for IPv6 and those that spread traffic over several links.
func labels(l *Link, head NodeID) (list []uint32) {
	ipv6, backup, set, persistent := uint8(0x80), uint8(0x40), uint8(0x08), uint8(0x04) // RFC 8667
	if l.From.Protocol.IsOSPF() {
		ipv6, backup, set, persistent = 0, 0x80, 0x10, 0x08 // RFC 8665
	}
	// On an OSPF LAN, the plain adjacency SID leads to the designated router.
	plain := !l.To.Pseudonode() || l.From.Protocol.IsOSPF() && l.To.IGP[:4] == head.IGP
	for _, wanted := range []uint8{persistent, 0, backup | persistent, backup} {
		for _, sid := range l.SIDs {
			if sid.Flags&(ipv6|backup|set|persistent) == wanted && IsLabel(sid.Label) && (sid.Neighbor == head.system() || sid.Neighbor == "" && plain) {
				list = append(list, sid.Label)
			}
		}
	}
	return list
}

// pair joins the adjacencies of two routers into circuits.
func pair(all []*Adjacency) (circuits []Circuit) {
	from, to := all[0].tail, all[0].head
	if from.index > to.index {
		from, to = to, from
	}
	var forward, reverse []*Adjacency
	for _, a := range distinct(all) {
		if a.tail == from {
			forward = append(forward, a)
		} else {
			reverse = append(reverse, a)
		}
	}
	for _, a := range forward {
		circuits = append(circuits, Circuit{From: from, To: to, AtFrom: a.local, AtTo: a.remote, Forward: a})
	}
	// Directions that name each other's interfaces are joined first, and then any that could be one link.
	for _, certain := range []bool{true, false} {
		for i := range circuits {
			c := &circuits[i]
			if c.Reverse != nil {
				continue
			}
			twin := slices.IndexFunc(reverse, func(a *Adjacency) bool {
				return !c.AtFrom.Contradicts(a.remote) && !c.AtTo.Contradicts(a.local) && (!certain || c.AtFrom.Agrees(a.remote) || c.AtTo.Agrees(a.local))
			})
			if twin >= 0 {
				c.Reverse, c.AtFrom, c.AtTo = reverse[twin], c.AtFrom.or(reverse[twin].remote), reverse[twin].local.or(c.AtTo)
				reverse = slices.Delete(reverse, twin, twin+1)
			}
		}
	}
	for _, a := range reverse {
		circuits = append(circuits, Circuit{From: from, To: to, AtFrom: a.remote, AtTo: a.local, Reverse: a})
	}
	return circuits
}

// distinct drops what only repeats a link: its advertisement in a second level or
// protocol and, between routers that have IPv4 links, the topologies of IPv6.
func distinct(all []*Adjacency) (kept []*Adjacency) {
	standard := func(a *Adjacency) bool { return a.link.MultiTopology == 0 && a.link.From.Protocol != OSPFv3 }
	onlyStandard := slices.ContainsFunc(all, standard)
	last := map[*Router]*Adjacency{} // repeats are neighbours in the order
	for _, a := range all {
		b := last[a.tail]
		repeats := b != nil && (a.local == b.local || a.local.Agrees(b.local)) && !a.remote.Contradicts(b.remote)
		if !repeats && (standard(a) || !onlyStandard) {
			kept, last[a.tail] = append(kept, a), a
		}
	}
	return kept
}
