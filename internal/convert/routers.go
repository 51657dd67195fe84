package convert

import (
	"fmt"
	"net/netip"

	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// ParseAddress reads the address of a router or an interface. It is not valid
// unless it can stand for one host.
func ParseAddress(text string) netip.Addr {
	a, err := netip.ParseAddr(text)
	a = a.Unmap()
	if err != nil || a.Zone() != "" || !a.IsGlobalUnicast() && !a.IsLoopback() && !a.IsLinkLocalUnicast() {
		return netip.Addr{}
	}
	return a
}

func (c *checker) address(at *field.Path, text string) netip.Addr {
	a := ParseAddress(text)
	if text != "" && !a.IsValid() {
		c.invalid(at, text, "must be the unicast address of one host, such as 192.0.2.1, with no prefix length, zone or leading zeros")
	}
	return a
}

// routers refuses the addresses and SIDs that could send an LSP to the wrong router or over the wrong link.
func (c *checker) routers(spec *v1alpha1.TopologySpec) {
	owners := map[netip.Addr]string{}
	own := func(at *field.Path, text, node string) netip.Addr {
		a := c.address(at, text)
		if other, taken := owners[a]; taken && other != node {
			c.invalid(at, text, fmt.Sprintf("is also an address of node %q", other))
		} else if a.IsValid() {
			owners[a] = node
		}
		return a
	}
	sessions, sids := map[netip.Addr]string{}, c.nodeSIDs(spec)
	for i, n := range spec.Nodes {
		at, before := specPath.Child("nodes").Index(i), len(c.faults)
		session := own(at.Child("routerID"), n.RouterID, n.Name)
		// Sessions may run in a management network, whose addresses overlap the others.
		if n.SessionAddress != "" {
			session = c.address(at.Child("sessionAddress"), n.SessionAddress)
		}
		if other, taken := sessions[session]; taken && len(c.faults) == before {
			c.invalid(at.Child("sessionAddress"), session.String(), fmt.Sprintf("the session of node %q comes from this address too", other))
		} else if session.IsValid() {
			sessions[session] = n.Name
		}
		ipv6 := own(at.Child("ipv6RouterID"), n.IPv6RouterID, n.Name)
		if ipv6.Is4() {
			c.invalid(at.Child("ipv6RouterID"), n.IPv6RouterID, "must be an IPv6 address, such as 2001:db8::1")
		}
	}

	// An adjacency SID and a next hop need to be unique only at the node that acts on them.
	type choice struct {
		node string
		sid  v1alpha1.Label
		next netip.Addr
	}
	links := map[choice]string{}
	for i, l := range spec.Links {
		at := specPath.Child("links").Index(i)
		direction := func(tail, head, sidField string, sid v1alpha1.Label, nextField, next string) {
			if other, taken := sids.owner(tail, sid); taken {
				c.invalid(at.Child(sidField), sid, fmt.Sprintf("is also the SID of node %q", other))
			} else if other, taken := links[choice{node: tail, sid: sid}]; taken {
				c.invalid(at.Child(sidField), sid, fmt.Sprintf("node %q uses this SID for link %q too", tail, other))
			} else if sid != 0 {
				links[choice{node: tail, sid: sid}] = l.Name
			}
			a := own(at.Child(nextField), next, head)
			if other, taken := links[choice{node: tail, next: a}]; taken && owners[a] == head {
				c.invalid(at.Child(nextField), next, fmt.Sprintf("the parallel link %q has this address too", other))
			} else if a.IsValid() {
				links[choice{node: tail, next: a}] = l.Name
			}
		}
		direction(l.From, l.To, "forwardSID", l.ForwardSID, "toAddress", l.ToAddress)
		if l.Direction == v1alpha1.DirectionForward {
			own(at.Child("fromAddress"), l.FromAddress, l.From)
		} else {
			direction(l.To, l.From, "reverseSID", l.ReverseSID, "fromAddress", l.FromAddress)
		}
	}
}
