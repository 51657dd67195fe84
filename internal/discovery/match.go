package discovery

import (
	"slices"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/linkstate"
)

// presence is what one peer's network says of a link of the spec.
type presence uint8

const (
	absent presence = iota
	present
	// unclear is for parallel links that cannot be told apart, of which some are missing.
	unclear
)

// match is a link of the spec in one network.
type match struct {
	presence presence
	// circuit runs from the link's From to its To. It is nil unless the link is present and known to be this one.
	circuit *linkstate.Circuit
	// candidates are the circuits that the link may be, if that cannot be told.
	candidates []linkstate.Circuit
}

// matching lays a spec over one network.
type matching struct {
	spec    *v1alpha1.TopologySpec
	network *linkstate.Network
	routers map[string]*linkstate.Router // by node, for those that the network has
	nodes   map[*linkstate.Router]*v1alpha1.Node
	links   []match // as in spec.Links
	// taken holds the directions of circuits that links stand for. A one-way link takes only its own.
	taken map[*linkstate.Adjacency]bool
	// vague holds those that some link stands for, although it is not known which.
	vague map[*linkstate.Adjacency]bool
}

// memory is what earlier matchings have found. The zero value has none.
type memory struct {
	links map[string]v1alpha1.LearnedLink
	// others holds the pairs of router IDs that had a circuit besides the spec's links.
	others map[[2]string]bool
}

func remember(learned *v1alpha1.Learned) memory {
	if learned == nil {
		return memory{}
	}
	m := memory{links: make(map[string]v1alpha1.LearnedLink, len(learned.Links)), others: map[[2]string]bool{}}
	for _, l := range learned.Links {
		m.links[l.Name] = l
	}
	for _, l := range learned.OtherLinks {
		if l.ForwardMetric > 0 && l.ReverseMetric > 0 {
			m.others[[2]string{l.From, l.To}], m.others[[2]string{l.To, l.From}] = true, true
		}
	}
	return m
}

// byRouterID finds a node's router in the way that the controller does.
func byRouterID(network *linkstate.Network) func(*v1alpha1.Node) *linkstate.Router {
	return func(n *v1alpha1.Node) *linkstate.Router { return network.Router(convert.ParseAddress(n.RouterID)) }
}

func newMatching(spec *v1alpha1.TopologySpec, network *linkstate.Network, routerOf func(*v1alpha1.Node) *linkstate.Router, past memory) *matching {
	m := &matching{
		spec: spec, network: network, links: make([]match, len(spec.Links)),
		routers: make(map[string]*linkstate.Router, len(spec.Nodes)), nodes: make(map[*linkstate.Router]*v1alpha1.Node, len(spec.Nodes)),
		taken: make(map[*linkstate.Adjacency]bool, 2*len(spec.Links)), vague: map[*linkstate.Adjacency]bool{},
	}
	for i := range spec.Nodes {
		if r := routerOf(&spec.Nodes[i]); r != nil {
			m.routers[spec.Nodes[i].Name], m.nodes[r] = r, &spec.Nodes[i]
		}
	}
	parallel := make(map[[2]string][]int, len(spec.Links))
	for i := range spec.Links {
		l := &spec.Links[i]
		ends := [2]string{min(l.From, l.To), max(l.From, l.To)}
		parallel[ends] = append(parallel[ends], i)
	}
	for _, group := range parallel {
		m.matchParallel(group, past)
	}
	return m
}

// matchParallel matches the links of one pair of nodes, from the surest evidence to the weakest.
func (m *matching) matchParallel(group []int, past memory) {
	open := m.identify(slices.Clone(group), func(l *v1alpha1.Link, c linkstate.Circuit) bool {
		from, to := interfaces(l)
		return from.Agrees(c.AtFrom) || to.Agrees(c.AtTo)
	})
	open = m.identify(open, func(l *v1alpha1.Link, c linkstate.Circuit) bool {
		return !contradicts(l, c) && (hasLabel(c.Forward, l.ForwardSID) || hasLabel(c.Reverse, l.ReverseSID))
	})
	open = m.identify(open, func(l *v1alpha1.Link, c linkstate.Circuit) bool {
		from, to := learnedInterfaces(past.links[l.Name])
		return !contradicts(l, c) && (from.Agrees(c.AtFrom) || to.Agrees(c.AtTo))
	})
	for _, i := range open {
		m.matchByEnds(i, m.rivals(i, open), m.rivals(i, group) == 1, past)
	}
}

// identify gives each link the first free circuit that is the same, and returns the links that got none.
func (m *matching) identify(links []int, same func(*v1alpha1.Link, linkstate.Circuit) bool) (left []int) {
	left = links[:0]
	for _, i := range links {
		l := &m.spec.Links[i]
		circuits := m.between(l)
		found := slices.IndexFunc(circuits, func(c linkstate.Circuit) bool { return m.isFree(l, c) && same(l, c) })
		if found < 0 {
			left = append(left, i)
		} else {
			m.take(i, &circuits[found])
		}
	}
	return left
}

// matchByEnds matches a link that nothing identifies. It has rivals, itself included,
// for the circuits that are left, and is alone if the spec has no link parallel to it.
func (m *matching) matchByEnds(i, rivals int, alone bool, past memory) {
	l := &m.spec.Links[i]
	circuits := m.between(l)
	candidates := slices.DeleteFunc(slices.Clone(circuits), func(c linkstate.Circuit) bool { return !c.Up() || !m.isFree(l, c) })
	if len(candidates) == 0 {
		return
	}
	// Other addresses mean that the link was renumbered, unless they are those of a
	// circuit that ran beside it. Then the link has failed, and that one is left.
	hadNeighbor := past.others[[2]string{m.idOf(candidates[0].From), m.idOf(candidates[0].To)}]
	from, to := learnedInterfaces(past.links[l.Name])
	candidates = slices.DeleteFunc(candidates, func(c linkstate.Circuit) bool {
		if contradicts(l, c) {
			return hadNeighbor || !alone || len(circuits) > 1
		}
		return hadNeighbor && (from.Contradicts(c.AtFrom) || to.Contradicts(c.AtTo))
	})
	switch {
	case len(candidates) == 0:
	case len(candidates) == 1 && rivals == 1:
		m.take(i, &candidates[0])
	case len(candidates) >= rivals:
		m.links[i] = match{presence: present, candidates: candidates}
	default:
		m.links[i] = match{presence: unclear, candidates: candidates}
	}
	for _, c := range m.links[i].candidates[:min(len(m.links[i].candidates), rivals)] {
		m.vague[c.Forward], m.vague[c.Reverse] = true, true
	}
}

// rivals counts those of some parallel links that run the same way as link i.
func (m *matching) rivals(i int, links []int) (n int) {
	l := &m.spec.Links[i]
	for _, j := range links {
		if other := &m.spec.Links[j]; !isOneWay(l) || !isOneWay(other) || l.From == other.From {
			n++
		}
	}
	return n
}

func (m *matching) between(l *v1alpha1.Link) []linkstate.Circuit {
	return m.network.Between(m.routers[l.From], m.routers[l.To])
}

func (m *matching) isFree(l *v1alpha1.Link, c linkstate.Circuit) bool {
	return !m.taken[c.Forward] && (isOneWay(l) || !m.taken[c.Reverse])
}

// take leaves the link absent if the circuit lacks a direction.
func (m *matching) take(i int, c *linkstate.Circuit) {
	if !c.Up() {
		return
	}
	m.links[i], m.taken[c.Forward] = match{presence: present, circuit: c}, true
	if !isOneWay(&m.spec.Links[i]) {
		m.taken[c.Reverse] = true
	}
}

// isUnknown reports whether a circuit is up, and no link of the spec stands for any of it.
func (m *matching) isUnknown(c linkstate.Circuit) bool {
	return c.Up() && !m.taken[c.Forward] && !m.taken[c.Reverse] && !m.vague[c.Forward]
}

// knowsEnds reports whether the network has the routers at both ends of a link.
func (m *matching) knowsEnds(l *v1alpha1.Link) bool {
	return m.routers[l.From] != nil && m.routers[l.To] != nil
}

// idOf is the router ID by which the spec knows a router, or else the router's own first.
func (m *matching) idOf(r *linkstate.Router) string {
	if n := m.nodes[r]; n != nil && n.RouterID != "" {
		return n.RouterID
	}
	return r.ID
}

func isOneWay(l *v1alpha1.Link) bool { return l.Direction == v1alpha1.DirectionForward }

func interfaces(l *v1alpha1.Link) (from, to linkstate.Interface) {
	return newInterface(l.FromAddress, l.FromIPv6Address, l.FromLinkID), newInterface(l.ToAddress, l.ToIPv6Address, l.ToLinkID)
}

func learnedInterfaces(l v1alpha1.LearnedLink) (from, to linkstate.Interface) {
	return newInterface(l.FromAddress, "", 0), newInterface(l.ToAddress, "", 0)
}

func newInterface(ipv4, ipv6 string, id int64) linkstate.Interface {
	i := linkstate.Interface{ID: uint32(id)}
	if ipv4 != "" {
		i.IPv4 = convert.ParseAddress(ipv4)
	}
	if ipv6 != "" {
		i.IPv6 = convert.ParseAddress(ipv6)
	}
	return i
}

func contradicts(l *v1alpha1.Link, c linkstate.Circuit) bool {
	from, to := interfaces(l)
	return from.Contradicts(c.AtFrom) || to.Contradicts(c.AtTo)
}

func hasLabel(a *linkstate.Adjacency, label v1alpha1.Label) bool {
	return a != nil && slices.Contains(a.Labels, uint32(label))
}
