package lab

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/lab/guest"
)

// A router's name becomes part of the names of interfaces and files.
var routerName = regexp.MustCompile(`^[a-z][a-z0-9]{0,11}$`)

// firstNodeSID is the label of the first node: index 1 of FRR's SRGB.
const firstNodeSID = 16001

// design is a Topology as the guest is to build it.
type design struct {
	plan guest.Plan
	// configs holds FRR's configuration, by the file's path in the guest.
	configs map[string]string
}

// designNetwork numbers the links and configures the routers. The Nth node gets the node SID
// 16000+N, and the Nth link 10.1.N.0/30. The controller has to learn both from the network.
func designNetwork(spec *v1alpha1.TopologySpec) (*design, error) {
	d := &design{configs: map[string]string{}}
	for i, n := range spec.Nodes {
		if err := d.addRouter(n, i+1); err != nil {
			return nil, fmt.Errorf("node %q: %w", n.Name, err)
		}
	}
	for i, l := range spec.Links {
		if err := d.addLink(l, i+1); err != nil {
			return nil, fmt.Errorf("link %q: %w", l.Name, err)
		}
	}
	return d, nil
}

func (d *design) configure(router, daemon, format string, values ...any) {
	d.configs[guest.ConfigFile(router, daemon)] += strings.TrimPrefix(fmt.Sprintf(format, values...), "\n")
}

func (d *design) addRouter(n v1alpha1.Node, number int) error {
	if !routerName.MatchString(n.Name) {
		return errors.New("in the lab, a name is up to 12 lower-case letters and digits")
	}
	id, err := netip.ParseAddr(n.RouterID)
	if err != nil {
		return errors.New("in the lab, a node needs a routerID")
	}
	network := netip.MustParsePrefix(guest.HostAddress + guest.ManagementBits)
	management, _ := netip.ParseAddr(n.SessionAddress)
	if !network.Contains(management) || !management.Less(network.Addr()) {
		return fmt.Errorf("in the lab, a node needs a sessionAddress in %s, below %s", network.Masked(), network.Addr())
	}
	d.plan.Routers = append(d.plan.Routers, guest.Router{Name: n.Name, ID: id, Management: management})
	for _, daemon := range guest.Daemons {
		d.configure(n.Name, daemon, "hostname %s\n", n.Name)
	}
	// Without an IPv6 router ID, pathd waits 18 s for one before it connects.
	d.configure(n.Name, "zebra", "ip router-id %s\nipv6 router-id 2001:db8::%d\n", id, number)
	d.configure(n.Name, "isisd", isisRouter, number, id)
	d.configure(n.Name, "pathd", pcepClient, guest.HostAddress, management)
	return nil
}

func (d *design) addLink(l v1alpha1.Link, number int) error {
	for _, end := range []string{l.From, l.To} {
		if !slices.ContainsFunc(d.plan.Routers, func(r guest.Router) bool { return r.Name == end }) {
			return fmt.Errorf("there is no node %q", end)
		}
	}
	for _, arc := range d.plan.Arcs() {
		if arc.From == l.From && arc.To == l.To {
			return fmt.Errorf("the lab has no parallel links, and %q joins the same nodes", arc.Link)
		}
	}
	capacity, badCapacity := l.Capacity.BitsPerSecond()
	delay, badDelay := l.Delay.Parse()
	if err := errors.Join(badCapacity, badDelay); err != nil {
		return err
	}
	if capacity < 1e6 || capacity > 100e9 {
		return errors.New("in the lab, a capacity is from 1M to 100G, as FRR takes no other")
	}
	address := func(host byte) netip.Prefix {
		return netip.PrefixFrom(netip.AddrFrom4([4]byte{10, 1, byte(number), host}), 30)
	}
	d.plan.Links = append(d.plan.Links, guest.Link{Name: l.Name, From: l.From, To: l.To, FromAddress: address(1), ToAddress: address(2)})
	metric := cmp.Or(l.Metric, 1)
	for router, neighbor := range map[string]string{l.From: l.To, l.To: l.From} {
		d.configure(router, "zebra", linkParameters, guest.Interface(neighbor), capacity/1e6, metric, delay.Microseconds(), capacity/8)
		d.configure(router, "isisd", isisInterface, guest.Interface(neighbor), metric)
	}
	return nil
}

const isisRouter = `
router isis lab
 is-type level-2-only
 net 49.0001.0000.0000.%04[1]d.00
 lsp-gen-interval 1
 spf-interval 1
 mpls-te on
 mpls-te router-address %[2]s
 segment-routing on
 segment-routing node-msd 8
 segment-routing prefix %[2]s/32 index %[1]d
exit
interface lo
 ip router isis lab
 isis passive
exit
`

const isisInterface = `
interface %s
 ip router isis lab
 isis network point-to-point
 isis metric %d
 no isis hello padding
exit
`

// The capacity is given twice. In Mbit/s it sets defaults, which max-bw may not be below but
// which overflow above 4G. In bytes a second it is what IS-IS advertises.
const linkParameters = `
interface %s
 bandwidth %d
 link-params
  enable
  metric %d
  delay %d
  max-bw %[5]d
  max-rsv-bw %[5]d
 exit-link-params
exit
`

const pcepClient = `
segment-routing
 traffic-eng
  pcep
   pce TRUNKLINE
    address ip %s
    source-address ip %s
    pce-initiated
   exit
   pcc
    msd 8
    peer TRUNKLINE precedence 10
   exit
  exit
 exit
exit
`
