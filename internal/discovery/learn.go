package discovery

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/linkstate"
)

// The API's limits.
const (
	maxNodes  = 5000
	maxLinks  = 8000
	maxRanges = 8
	maxSRLGs  = 64
	maxColors = 32
)

// learn gathers what the networks add to the spec. A node or link that none of them has keeps
// what was known of it. Complete says that no peer is missing from the matchings.
func learn(spec *v1alpha1.TopologySpec, matchings []*matching, before *v1alpha1.Learned, complete bool) *v1alpha1.Learned {
	before = cmp.Or(before, &v1alpha1.Learned{})
	learned := &v1alpha1.Learned{Links: learnLinks(spec, matchings, remember(before)), OtherLinks: otherLinks(matchings, before.OtherLinks, complete)}
	learned.SRGB, learned.Nodes = learnNodes(spec, matchings, before)
	return learned
}

// routerOf is a node's router in the first network that has it, or nil.
func routerOf(node string, matchings []*matching) *linkstate.Router {
	for _, m := range matchings {
		if r := m.routers[node]; r != nil {
			return r
		}
	}
	return nil
}

// bestMatch is link i in the first of the networks that are surest of it.
func bestMatch(i int, matchings []*matching) (best match) {
	for _, m := range matchings {
		if m.links[i].circuit != nil {
			return m.links[i]
		}
		if best.candidates == nil {
			best = m.links[i]
		}
	}
	return best
}

func learnNodes(spec *v1alpha1.TopologySpec, matchings []*matching, before *v1alpha1.Learned) (common []v1alpha1.LabelRange, nodes []v1alpha1.LearnedNode) {
	known := map[string]v1alpha1.LearnedNode{}
	for _, n := range before.Nodes {
		known[n.Name] = n
	}
	for i := range spec.Nodes {
		n := &spec.Nodes[i]
		l, wasKnown := known[n.Name]
		if r := routerOf(n.Name, matchings); r != nil {
			l = v1alpha1.LearnedNode{Name: n.Name, NodeSID: v1alpha1.Label(r.Label(r.SID)), SRGB: ranges(r.SRGB)}
		} else if wasKnown && l.SRGB == nil {
			l.SRGB = before.SRGB
		}
		if n.NodeSID != 0 {
			l.NodeSID = 0
		}
		if l.NodeSID != 0 || l.SRGB != nil {
			nodes = append(nodes, l)
		}
	}
	common = commonSRGB(nodes)
	for i := range nodes {
		if slices.Equal(nodes[i].SRGB, common) {
			nodes[i].SRGB = nil
		}
	}
	return common, nodes
}

// ranges is nil for an SRGB that holds anything but labels.
func ranges(srgb []linkstate.LabelRange) (list []v1alpha1.LabelRange) {
	for _, r := range srgb[:min(len(srgb), maxRanges)] {
		if r.Size == 0 || r.Size >= 1<<20 || !linkstate.IsLabel(r.First) || !linkstate.IsLabel(r.First+r.Size-1) {
			return nil
		}
		list = append(list, v1alpha1.LabelRange{First: int32(r.First), Size: int32(r.Size)})
	}
	return list
}

func commonSRGB(nodes []v1alpha1.LearnedNode) (common []v1alpha1.LabelRange) {
	votes, most := map[[maxRanges]v1alpha1.LabelRange]int{}, 0
	for _, n := range nodes {
		var key [maxRanges]v1alpha1.LabelRange
		copy(key[:], n.SRGB)
		votes[key]++
		if n.SRGB != nil && votes[key] > most {
			common, most = n.SRGB, votes[key]
		}
	}
	return common
}

func learnLinks(spec *v1alpha1.TopologySpec, matchings []*matching, past memory) (links []v1alpha1.LearnedLink) {
	for i := range spec.Links {
		l := &spec.Links[i]
		learned := past.links[l.Name]
		switch m := bestMatch(i, matchings); {
		case m.circuit != nil:
			c := m.circuit
			learned = v1alpha1.LearnedLink{
				FromAddress: addressText(c.AtFrom.IPv4), ToAddress: addressText(c.AtTo.IPv4),
				ForwardSID: v1alpha1.Label(c.Forward.Label()), ReverseSID: v1alpha1.Label(c.Reverse.Label()),
				ForwardMetric: int64(c.Forward.Metric), ReverseMetric: int64(c.Reverse.Metric),
			}
		case m.candidates != nil:
			// The candidates count as other links too. The tie keeps node SIDs from being trusted with this hop.
			learned = v1alpha1.LearnedLink{ForwardMetric: metricOf(m.candidates[0].Forward), ReverseMetric: metricOf(m.candidates[0].Reverse)}
		}
		learned = beyond(l, learned)
		if learned != (v1alpha1.LearnedLink{Name: l.Name}) {
			links = append(links, learned)
		}
	}
	return links
}

// beyond drops what the spec says itself.
func beyond(l *v1alpha1.Link, learned v1alpha1.LearnedLink) v1alpha1.LearnedLink {
	metric := max(l.Metric, 1)
	return v1alpha1.LearnedLink{
		Name:          l.Name,
		FromAddress:   unless(l.FromAddress != "", learned.FromAddress),
		ToAddress:     unless(l.ToAddress != "", learned.ToAddress),
		ForwardSID:    unless(l.ForwardSID != 0, learned.ForwardSID),
		ReverseSID:    unless(l.ReverseSID != 0 || isOneWay(l), learned.ReverseSID),
		ForwardMetric: unless(learned.ForwardMetric == metric, learned.ForwardMetric),
		ReverseMetric: unless(learned.ReverseMetric == metric || isOneWay(l), learned.ReverseMetric),
	}
}

func unless[T any](drop bool, value T) (kept T) {
	if !drop {
		kept = value
	}
	return kept
}

// addressText is empty for an address that a Topology could not hold.
func addressText(a netip.Addr) string {
	if !a.IsValid() {
		return ""
	}
	text := a.String()
	return unless(convert.ParseAddress(text) != a, text)
}

func metricOf(a *linkstate.Adjacency) int64 { return max(int64(a.Metric), 1) }

// otherLinks lists the directions that no link stands for. The first network to join two routers speaks for them.
func otherLinks(matchings []*matching, before []v1alpha1.OtherLink, complete bool) (others []v1alpha1.OtherLink) {
	speaker, known := map[[2]string]*matching{}, map[string]bool{}
	for _, m := range matchings {
		for _, r := range m.network.Routers {
			known[m.idOf(r)] = true
		}
		for _, c := range m.network.Circuits {
			if !c.Up() {
				continue
			}
			from, to := m.idOf(c.From), m.idOf(c.To)
			ends := [2]string{min(from, to), max(from, to)}
			speaker[ends] = cmp.Or(speaker[ends], m)
			forward, reverse := unless(m.taken[c.Forward], metricOf(c.Forward)), unless(m.taken[c.Reverse], metricOf(c.Reverse))
			if speaker[ends] == m && forward+reverse > 0 {
				others = append(others, v1alpha1.OtherLink{From: from, To: to, ForwardMetric: forward, ReverseMetric: reverse})
			}
		}
	}
	for _, l := range before {
		if !complete && (!known[l.From] || !known[l.To]) { // it may be in the area of a peer that is away
			others = append(others, l)
		}
	}
	slices.SortStableFunc(others, func(a, b v1alpha1.OtherLink) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To)) })
	return others[:min(len(others), maxLinks)]
}

// stillTrue drops what was learned of the nodes and links that an edit has pointed at other routers or interfaces.
func stillTrue(learned *v1alpha1.Learned, old, now *v1alpha1.TopologySpec) *v1alpha1.Learned {
	if learned == nil || old == now {
		return learned
	}
	oldIDs, oldLinks := identities(old)
	ids, links := identities(now)
	kept := *learned
	kept.Nodes = slices.DeleteFunc(slices.Clone(learned.Nodes), func(n v1alpha1.LearnedNode) bool { return ids[n.Name] != oldIDs[n.Name] })
	kept.Links = slices.DeleteFunc(slices.Clone(learned.Links), func(l v1alpha1.LearnedLink) bool { return links[l.Name] != oldLinks[l.Name] })
	return &kept
}

type linkIdentity struct {
	from, to     string // router IDs
	atFrom, atTo linkstate.Interface
}

func identities(spec *v1alpha1.TopologySpec) (routerIDs map[string]string, links map[string]linkIdentity) {
	routerIDs, links = map[string]string{}, map[string]linkIdentity{}
	for _, n := range spec.Nodes {
		routerIDs[n.Name] = n.RouterID
	}
	for _, l := range spec.Links {
		atFrom, atTo := interfaces(&l)
		links[l.Name] = linkIdentity{routerIDs[l.From], routerIDs[l.To], atFrom, atTo}
	}
	return routerIDs, links
}
