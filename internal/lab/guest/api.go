// Package guest is the first process of the lab's virtual machine. It makes a network
// namespace for each router, starts FRR in it, and then answers the host's calls.
//
// It imports little, because the machine is emulated and every instruction is slow.
package guest

import (
	"net/netip"
	"time"
)

// The management network joins the host's tap device, the guest and every router.
const (
	HostAddress = "192.0.2.100"
	ownAddress  = "192.0.2.101"
	// ManagementBits is the length of that network's prefix.
	ManagementBits = "/24"
	// CallAddress is where the guest serves its calls, by net/rpc, once the routers run.
	CallAddress = ownAddress + ":9000"
	// MetricsAddress is where it serves its counters to Prometheus.
	MetricsAddress = ownAddress + ":9100"
)

// PlanFile is where the guest finds its Plan, as JSON.
const PlanFile = "/etc/lab.json"

// Daemons are the parts of FRR that each router runs, in the order of starting.
var Daemons = []string{"zebra", "isisd", "staticd", "pathd"}

// ConfigFile is where a daemon finds its configuration.
func ConfigFile(router, daemon string) string { return "/etc/frr/" + router + "/" + daemon + ".conf" }

// Interface is the name of a router's interface on the link to a neighbor.
func Interface(neighbor string) string { return "to-" + neighbor }

// Plan is what the guest builds.
type Plan struct {
	// Modules are the files of kernel modules, each after those that it needs.
	Modules []string
	Routers []Router
	Links   []Link
}

// Router is a network namespace that runs FRR.
type Router struct {
	Name           string
	ID, Management netip.Addr
}

// Link is a pair of veth interfaces.
type Link struct {
	Name, From, To         string
	FromAddress, ToAddress netip.Prefix
}

// Arc is one direction of a link.
type Arc struct{ Link, From, To string }

// Arcs lists both directions of every link.
func (p Plan) Arcs() (arcs []Arc) {
	for _, l := range p.Links {
		arcs = append(arcs, Arc{l.Name, l.From, l.To}, Arc{l.Name, l.To, l.From})
	}
	return arcs
}

// Command is a list of lines for a router's command line.
type Command struct {
	Router string
	// Daemon, if set, gets the lines directly. That is much cheaper than starting vtysh.
	Daemon string
	Lines  []string
}

// LinkState says whether a link is to carry anything.
type LinkState struct {
	Link string
	Up   bool
}

// Counter is what an interface has counted since it was made.
type Counter struct{ Packets, Bytes uint64 }

// Flow is a customer's traffic between two routers. It has its own interface on the ingress,
// and its own destination address on the egress, which the IGP does not know.
type Flow struct {
	// Namespace and Name identify the flow, and label its counter in /metrics.
	Namespace, Name string
	Ingress, Egress string
	// Color picks the ingress's SR policy, and ReturnColor the egress's. Zero is the IGP's path.
	Color, ReturnColor int64
}

// Ping is a series of ICMP echo requests.
type Ping struct {
	Flow     Flow
	Count    int // at most 65,535
	Interval time.Duration
	Size     int // bytes of payload, at most 1,400
}

// Trace is what became of a Ping, as captured on every link.
type Trace struct {
	Sent, Received int
	// Out is where the requests went, and Back the replies, in the order of travel.
	Out, Back []Hop
}

// Hop counts the packets that crossed an arc with one label stack.
type Hop struct {
	Arc
	Labels  []uint32 // from the top; none for plain IP
	Packets int
}
