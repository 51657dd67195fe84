package convert

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/ted"
)

const (
	bgpPort      = 179
	leastQuiet   = 100 * time.Millisecond
	mostHoldDown = 24 * time.Hour
	strangerMark = "\x00" // begins the name of a router that is no node of the spec
)

// PeerAddress is where a BGP peer listens. The port is 0 for a passive one.
func PeerAddress(p *v1alpha1.BGPPeer) netip.AddrPort {
	if p.Passive {
		return netip.AddrPortFrom(ParseAddress(p.Address), 0)
	}
	return netip.AddrPortFrom(ParseAddress(p.Address), uint16(cmp.Or(p.Port, bgpPort)))
}

func (c *checker) discovery(spec *v1alpha1.TopologySpec) {
	for i := range spec.Links {
		for _, end := range [][2]string{{"fromIPv6Address", spec.Links[i].FromIPv6Address}, {"toIPv6Address", spec.Links[i].ToIPv6Address}} {
			if a := ParseAddress(end[1]); end[1] != "" && (!a.Is6() || a.IsLinkLocalUnicast()) {
				c.invalid(specPath.Child("links").Index(i).Child(end[0]), end[1], "must be an IPv6 address that is not link-local, such as 2001:db8::1")
			}
		}
	}
	d, at := spec.Discovery, specPath.Child("discovery")
	if d == nil {
		return
	}
	holdDown := c.duration(at.Child("holdDown"), d.HoldDown, 0)
	if holdDown > mostHoldDown {
		c.invalid(at.Child("holdDown"), string(d.HoldDown), "must be at most 24h")
	}
	at = at.Child("bgpLS")
	c.duration(at.Child("quietTime"), d.BGPLS.QuietTime, leastQuiet)
	c.address(at.Child("routerID"), d.BGPLS.RouterID)
	listed := map[netip.AddrPort]bool{}
	for i, p := range d.BGPLS.Peers {
		peer := at.Child("peers").Index(i)
		address := c.address(peer.Child("address"), p.Address)
		if address.IsValid() && listed[PeerAddress(&p)] {
			c.invalid(peer.Child("address"), p.Address, "this peer is listed twice")
		}
		if p.Passive && p.Port != 0 {
			c.invalid(peer.Child("port"), p.Port, "a passive peer connects to the controller, so it has no port")
		}
		listed[PeerAddress(&p)] = true
	}
}

// WatchedLinks names the links whose state follows the network.
func WatchedLinks(spec *v1alpha1.TopologySpec) map[string]bool {
	hasID, watched := make(map[string]bool, len(spec.Nodes)), make(map[string]bool, len(spec.Links))
	for i := range spec.Nodes {
		hasID[spec.Nodes[i].Name] = spec.Nodes[i].RouterID != ""
	}
	for i := range spec.Links {
		if l := &spec.Links[i]; spec.Discovery != nil && l.Discovery != v1alpha1.LinkDiscoveryIgnore && hasID[l.From] && hasID[l.To] {
			watched[l.Name] = true
		}
	}
	return watched
}

// ObservedNetwork is Network with what the Topology's status has seen laid over it. It is nil if there is any fault.
func ObservedNetwork(t *v1alpha1.Topology) *ted.Network {
	net, _ := Network(t)
	if net == nil || t.Spec.Discovery == nil || t.Status.Discovery == nil {
		return net
	}
	var db ted.Database
	_, net = WithLearned(&t.Spec, net, t.Status.Discovery.Learned)
	db.SetLinks(LinkStates(&t.Spec, t.Status.Discovery))
	db.Declare(net)
	return db.Network()
}

// WithLearned fills in the SIDs and addresses that a valid spec leaves out, in copies of the spec and of its network.
func WithLearned(spec *v1alpha1.TopologySpec, net *ted.Network, learned *v1alpha1.Learned) (*v1alpha1.TopologySpec, *ted.Network) {
	if learned == nil {
		return spec, net
	}
	filled, filledNet := *spec, *net
	filled.Nodes, filled.Links = slices.Clone(spec.Nodes), slices.Clone(spec.Links)
	fillNodes(&filled, learned)
	links := make(map[string]v1alpha1.LearnedLink, len(learned.Links))
	for _, l := range learned.Links {
		links[l.Name] = l
	}
	for i := range filled.Links {
		l, more := &filled.Links[i], links[filled.Links[i].Name]
		l.FromAddress, l.ToAddress = cmp.Or(l.FromAddress, more.FromAddress), cmp.Or(l.ToAddress, more.ToAddress)
		l.ForwardSID, l.ReverseSID = cmp.Or(l.ForwardSID, more.ForwardSID), cmp.Or(l.ReverseSID, more.ReverseSID)
	}
	filledNet.Graph = new(checker).graph(&filled)
	if filledNet.Graph == nil { // someone else has written the status
		return spec, net
	}
	return &filled, &filledNet
}

func fillNodes(spec *v1alpha1.TopologySpec, learned *v1alpha1.Learned) {
	nodes := make(map[string]v1alpha1.LearnedNode, len(learned.Nodes))
	for _, n := range learned.Nodes {
		nodes[n.Name] = n
	}
	for i := range spec.Nodes {
		n := &spec.Nodes[i]
		n.NodeSID, n.SRGB = cmp.Or(n.NodeSID, nodes[n.Name].NodeSID), cmp.Or(n.SRGB, learnedSRGB(nodes[n.Name].SRGB))
	}
	spec.SRGB = cmp.Or(spec.SRGB, learnedSRGB(learned.SRGB))
}

func learnedSRGB(ranges v1alpha1.SRGB) *v1alpha1.SRGB {
	if len(ranges) == 0 {
		return nil
	}
	return &ranges
}

// LinkStates returns the watched links that were seen to be down, and how the IGP differs
// from what is then left of the spec. The IGP is nil if it does not differ.
func LinkStates(spec *v1alpha1.TopologySpec, seen *v1alpha1.DiscoveryStatus) (down map[string]bool, igp *network.IGP) {
	if seen == nil {
		return nil, nil
	}
	watched := WatchedLinks(spec)
	down, igp = map[string]bool{}, &network.IGP{Up: map[string]bool{}, Metrics: map[string][2]int64{}}
	for _, name := range seen.DownLinks {
		if watched[name] {
			down[name] = true
		}
	}
	for _, name := range seen.HeldLinks {
		if down[name] {
			igp.Up[name] = true
		}
	}
	if seen.Learned != nil {
		addLinksOnlyDeclaredDown(igp, spec, func(link string) bool { return watched[link] && !down[link] })
		addLearned(igp, spec, seen.Learned)
	}
	if len(igp.Up)+len(igp.Metrics)+len(igp.Others) == 0 {
		return down, nil
	}
	return down, igp
}

// addLinksOnlyDeclaredDown adds the links that the spec takes out of use, but that the routers still have.
func addLinksOnlyDeclaredDown(igp *network.IGP, spec *v1alpha1.TopologySpec, seenUp func(link string) bool) {
	for name := range DeclaredDown(spec) {
		if seenUp(name) {
			igp.Up[name] = true
		}
	}
}

// DeclaredDown names the links that the spec sets Down, or one of whose ends it does.
func DeclaredDown(spec *v1alpha1.TopologySpec) map[string]bool {
	nodes, links := map[string]bool{}, map[string]bool{}
	for i := range spec.Nodes {
		if spec.Nodes[i].State == v1alpha1.StateDown {
			nodes[spec.Nodes[i].Name] = true
		}
	}
	for i := range spec.Links {
		if l := &spec.Links[i]; l.State == v1alpha1.StateDown || nodes[l.From] || nodes[l.To] {
			links[l.Name] = true
		}
	}
	return links
}

func addLearned(igp *network.IGP, spec *v1alpha1.TopologySpec, learned *v1alpha1.Learned) {
	for _, l := range learned.Links {
		if l.ForwardMetric > 0 || l.ReverseMetric > 0 {
			igp.Metrics[l.Name] = [2]int64{usableMetric(l.ForwardMetric), usableMetric(l.ReverseMetric)}
		}
	}
	names := map[string]string{}
	for i := range spec.Nodes {
		names[spec.Nodes[i].RouterID] = spec.Nodes[i].Name
	}
	add := func(from, to string, metric int64) {
		if metric > 0 && from != to {
			from, to = cmp.Or(names[from], strangerMark+from), cmp.Or(names[to], strangerMark+to)
			igp.Others = append(igp.Others, network.LinkSpec{From: from, To: to, Metric: usableMetric(metric), OneWay: true})
		}
	}
	for _, l := range learned.OtherLinks {
		add(l.From, l.To, l.ForwardMetric)
		add(l.To, l.From, l.ReverseMetric)
	}
}

// usableMetric keeps a stored value, which could be anything, from overflowing a sum.
func usableMetric(metric int64) int64 { return min(max(metric, 0), 1<<32) }
