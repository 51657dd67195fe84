package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// Topology is a network: its nodes, its links, and how LSPs are routed on it.
// While a Topology is invalid or missing, the LSPs bound on it stay as they are.
//
// +kubebuilder:object:root=true
// +kubebuilder:resource:scope=Cluster,categories=te,shortName=topo
// +kubebuilder:subresource:status
// +kubebuilder:printcolumn:name="Ready",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name="Nodes",type=integer,JSONPath=`.status.nodes`
// +kubebuilder:printcolumn:name="Links",type=integer,JSONPath=`.status.links`
// +kubebuilder:printcolumn:name="Admission",type=string,JSONPath=`.spec.routing.admission`
// +kubebuilder:printcolumn:name="Algorithm",type=string,JSONPath=`.spec.routing.algorithm`
// +kubebuilder:printcolumn:name="Bound",type=integer,JSONPath=`.status.bound`
// +kubebuilder:printcolumn:name="Pending",type=integer,JSONPath=`.status.pending`
// +kubebuilder:printcolumn:name="Reserved",type=string,JSONPath=`.status.reserved`
// +kubebuilder:printcolumn:name="Message",type=string,priority=1,JSONPath=`.status.conditions[?(@.type=="Ready")].message`
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
type Topology struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitzero"`

	// spec is the network as its operators declare it. Trunkline never writes it.
	// +required
	Spec TopologySpec `json:"spec"`

	// status is what Trunkline has made of the network.
	// +optional
	// +kubebuilder:default={}
	Status TopologyStatus `json:"status,omitzero"`
}

// TopologyList is a list of Topology objects.
//
// +kubebuilder:object:root=true
type TopologyList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitzero"`
	Items           []Topology `json:"items"`
}

// TopologySpec declares a network.
type TopologySpec struct {
	// nodes are the routers.
	// +required
	// +listType=map
	// +listMapKey=name
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=5000
	Nodes []Node `json:"nodes"`

	// links join the nodes. Several may join the same two. Among paths that are
	// equal in every other way, the one whose links come first here is chosen.
	// +optional
	// +listType=map
	// +listMapKey=name
	// +kubebuilder:validation:MaxItems=8000
	Links []Link `json:"links,omitempty"`

	// pairs are the ingress-egress pairs whose future traffic MIRA and MDWCRA
	// protect. If absent, they are the heaviest pairs of the profiles or, with
	// no profile, of the bound LSPs.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=1024
	Pairs []Pair `json:"pairs,omitempty"`

	// profiles names TrafficProfiles that must all exist before a new request is
	// bound, so that the order in which files are applied does not decide who
	// gets the capacity. Profiles that are not named here count all the same. It
	// applies to the Profile and Priced admissions.
	// +optional
	// +listType=set
	// +kubebuilder:validation:MaxItems=2048
	// +kubebuilder:validation:items:MinLength=1
	// +kubebuilder:validation:items:MaxLength=253
	Profiles []string `json:"profiles,omitempty"`

	// namespaceSelector picks the namespaces that may reserve bandwidth here; all
	// if absent. LSPs already bound in a namespace that stops matching keep their
	// path, but are neither changed nor restored.
	// +optional
	NamespaceSelector *metav1.LabelSelector `json:"namespaceSelector,omitempty"`

	// priorityLimits caps the priorities that namespaces may ask for. A namespace
	// gets the best of the entries that match it, and only 7 if none does. If the
	// list is absent, every namespace may ask for any priority.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=32
	PriorityLimits []PriorityLimit `json:"priorityLimits,omitempty"`

	// lspTraffic is the query that measures the requests that have autoBandwidth.
	// The Measured condition says how it fares.
	// +optional
	LSPTraffic *LSPTraffic `json:"lspTraffic,omitempty"`

	// quotas limit the bandwidth that namespaces may hold. A namespace that several
	// entries pick gets the smallest, and one that none picks has no limit. Lowering
	// a quota tears nothing down: the namespace gets no more until it is below it.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=256
	Quotas []Quota `json:"quotas,omitempty"`

	// routing says which requests are admitted and how their paths are chosen.
	// A change applies to later bindings and moves no bound LSP.
	// +optional
	// +kubebuilder:default={}
	Routing Routing `json:"routing,omitzero"`

	// discovery has the controller learn by BGP-LS which links are up.
	// +optional
	Discovery *Discovery `json:"discovery,omitempty"`

	// reoptimize is any token, such as a date or a ticket. Each time it changes
	// to a new value that is not empty, up to routing.maxMoves bound LSPs are
	// moved to better paths, make-before-break.
	// +optional
	// +kubebuilder:validation:MaxLength=128
	Reoptimize string `json:"reoptimize,omitempty"`

	// orphanGracePeriod is how long a router keeps an LSP of this Topology whose
	// request is missing and was not seen to be deleted, as after a cluster has been
	// rebuilt; 1h if absent. A change applies at once, so 0s removes them now.
	// +optional
	OrphanGracePeriod Duration `json:"orphanGracePeriod,omitempty"`

	// srgb is the segment routing global block of the nodes that give none of their own; 8000
	// labels from 16000 if absent. It matters only if the routers' blocks differ.
	// +optional
	SRGB *SRGB `json:"srgb,omitempty"`

	// routerRequests has the controller find paths for the tunnels that are configured on
	// routers. If it is absent, routers that ask get no path, and their delegations are declined.
	// +optional
	RouterRequests *RouterRequests `json:"routerRequests,omitempty"`
}

// NodeName names a node. Any text will do: "ams", "São Paulo", "pe1/ge-0/0/1".
//
// +kubebuilder:validation:MinLength=1
// +kubebuilder:validation:MaxLength=128
type NodeName = string

// Color is an administrative group of links, such as "gold" or "satellite".
//
// +kubebuilder:validation:MinLength=1
// +kubebuilder:validation:MaxLength=63
type Color = string

// State says whether a link or node carries traffic.
//
// +kubebuilder:validation:Enum=Up;Draining;Down
type State string

// The states of a link or node.
const (
	StateUp       State = "Up"
	StateDraining State = "Draining"
	StateDown     State = "Down"
)

// Direction says which ways a link carries traffic.
//
// +kubebuilder:validation:Enum=Both;Forward
type Direction string

// The directions of a link.
const (
	DirectionBoth    Direction = "Both"
	DirectionForward Direction = "Forward"
)

// Node is a router.
//
// +kubebuilder:validation:XValidation:rule="has(self.latitude) == has(self.longitude)",message="latitude and longitude must be given together"
type Node struct {
	// name identifies the node within the topology. Any text will do.
	// +required
	Name NodeName `json:"name"`

	// latitude places the node on a map, in degrees north.
	// +optional
	// +kubebuilder:validation:Minimum=-90
	// +kubebuilder:validation:Maximum=90
	Latitude *float64 `json:"latitude,omitempty"`

	// longitude places the node on a map, in degrees east.
	// +optional
	// +kubebuilder:validation:Minimum=-180
	// +kubebuilder:validation:Maximum=180
	Longitude *float64 `json:"longitude,omitempty"`

	// state is Up (if absent), Draining or Down, and extends to every link of the node.
	// +optional
	State State `json:"state,omitempty"`

	// routerID is the router's IPv4 address in the traffic-engineering database.
	// An LSP is put on routers only if its ingress and egress both have one.
	// +optional
	RouterID IPv4Address `json:"routerID,omitempty"`

	// ipv6RouterID is the router's IPv6 address, for tunnels with IPv6 ends. The node needs a routerID too.
	// +optional
	// +kubebuilder:validation:MinLength=2
	// +kubebuilder:validation:MaxLength=45
	IPv6RouterID string `json:"ipv6RouterID,omitempty"`

	// sessionAddress is the IPv4 or IPv6 address that the router's PCEP session
	// comes from; routerID if absent.
	// +optional
	// +kubebuilder:validation:MinLength=2
	// +kubebuilder:validation:MaxLength=45
	SessionAddress string `json:"sessionAddress,omitempty"`

	// nodeSID is the MPLS label of the node's prefix segment: the label itself,
	// such as 16001, not an index. If the routers' SRGBs differ, it is the label in this node's own.
	// +optional
	NodeSID Label `json:"nodeSID,omitempty"`

	// srgb is the router's segment routing global block, if that is not the Topology's.
	// +optional
	SRGB *SRGB `json:"srgb,omitempty"`

	// maxSIDDepth is the most labels that the router can push. Paths from this
	// node are chosen within it, and within what the router announces.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=255
	MaxSIDDepth int32 `json:"maxSIDDepth,omitempty"`

	// pathSetup is how LSPs from this node are signalled: SR or RSVP. If absent, it
	// is SR where the router offers that and the topology has SIDs, else RSVP.
	// +optional
	PathSetup PathSetup `json:"pathSetup,omitempty"`

	// dialect is the kind of PCEP that the router speaks. If absent, it is chosen
	// from what the router announces, which never gives SROS.
	// +optional
	Dialect Dialect `json:"dialect,omitempty"`

	// passwordKey names the TCP-MD5 password of the router's PCEP session: a key of the Secret
	// that is mounted at the controller's --pcep-password-dir. There is no password if it is absent.
	// +optional
	// +kubebuilder:validation:MaxLength=253
	// +kubebuilder:validation:Pattern=`^[-_a-zA-Z0-9][-._a-zA-Z0-9]*$`
	PasswordKey string `json:"passwordKey,omitempty"`
}

// IPv4Address is an address such as 192.0.2.1.
//
// +kubebuilder:validation:Format=ipv4
// +kubebuilder:validation:MaxLength=15
type IPv4Address = string

// Label is an MPLS label that is not reserved.
//
// +kubebuilder:validation:Minimum=16
// +kubebuilder:validation:Maximum=1048575
type Label = int32

// PathSetup is a way to signal an LSP.
//
// +kubebuilder:validation:Enum=SR;RSVP
type PathSetup string

// The ways to signal an LSP.
const (
	PathSetupSR   PathSetup = "SR"
	PathSetupRSVP PathSetup = "RSVP"
)

// Link joins two nodes.
//
// +kubebuilder:validation:XValidation:rule="self.from != self.to",message="must differ from 'from': a link joins two different nodes",fieldPath=".to"
type Link struct {
	// name identifies the link within the topology. LSPs refer to links by name,
	// so renaming one reroutes them.
	// +required
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=253
	Name string `json:"name"`

	// from is the node at one end.
	// +required
	From NodeName `json:"from"`

	// to is the node at the other end.
	// +required
	To NodeName `json:"to"`

	// capacity is the bandwidth that may be reserved in each direction, in bit/s:
	// 100G, 2.5Gbps, 1000000. At most 1P.
	// +required
	Capacity Bandwidth `json:"capacity"`

	// delay is the one-way delay, such as 4ms or 250us: 0 if absent, at most 1h.
	// +optional
	Delay Duration `json:"delay,omitempty"`

	// metric is the link's IGP cost; 1 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=4294967295
	Metric int64 `json:"metric,omitempty"`

	// direction is Both (if absent), or Forward for a link that only carries
	// traffic from "from" to "to".
	// +optional
	Direction Direction `json:"direction,omitempty"`

	// state is Up (if absent), Draining or Down. A draining link takes no new LSP,
	// and its LSPs leave make-before-break if they can. The LSPs of a link that
	// is down are restored elsewhere, or become Pending.
	// +optional
	State State `json:"state,omitempty"`

	// colors are the link's administrative groups, which a request's affinity matches.
	// +optional
	// +listType=set
	// +kubebuilder:validation:MaxItems=32
	Colors []Color `json:"colors,omitempty"`

	// srlgs are the shared-risk link groups of the link. Links with a group in
	// common, such as a duct, may fail together.
	// +optional
	// +listType=set
	// +kubebuilder:validation:MaxItems=64
	// +kubebuilder:validation:items:Minimum=0
	// +kubebuilder:validation:items:Maximum=4294967295
	SRLGs []int64 `json:"srlgs,omitempty"`

	// fromAddress is the address of the link's interface on the node "from".
	// +optional
	FromAddress IPv4Address `json:"fromAddress,omitempty"`

	// toAddress is the address of its interface on the node "to". RSVP-TE routes
	// are made of these addresses.
	// +optional
	ToAddress IPv4Address `json:"toAddress,omitempty"`

	// forwardSID is the label of the adjacency segment from "from" to "to".
	// +optional
	ForwardSID Label `json:"forwardSID,omitempty"`

	// reverseSID is the label of the adjacency segment from "to" to "from".
	// +optional
	ReverseSID Label `json:"reverseSID,omitempty"`

	// discovery is Watch (if absent), or Ignore for a link that is used whether or not
	// the network reports it. Only a link whose ends both have a routerID is watched.
	// +optional
	Discovery LinkDiscovery `json:"discovery,omitempty"`

	// fromIPv6Address tells discovery which of several parallel links this is, where they have no IPv4 addresses.
	// +optional
	// +kubebuilder:validation:MaxLength=45
	FromIPv6Address string `json:"fromIPv6Address,omitempty"`

	// toIPv6Address is the same for the interface on the node "to".
	// +optional
	// +kubebuilder:validation:MaxLength=45
	ToIPv6Address string `json:"toIPv6Address,omitempty"`

	// fromLinkID tells discovery which of several unnumbered links this is: it is the
	// link identifier, often the interface's index, that the node "from" gives it.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=4294967295
	FromLinkID int64 `json:"fromLinkID,omitempty"`

	// toLinkID is the identifier that the node "to" gives it.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=4294967295
	ToLinkID int64 `json:"toLinkID,omitempty"`
}

// Pair is an ingress and an egress whose future traffic is worth protecting.
//
// +kubebuilder:validation:XValidation:rule="self.ingress != self.egress",message="must differ from ingress",fieldPath=".egress"
type Pair struct {
	// ingress is the node where the pair's traffic enters.
	// +required
	Ingress NodeName `json:"ingress"`

	// egress is the node where it leaves.
	// +required
	Egress NodeName `json:"egress"`

	// weight is the pair's importance beside the others; 1 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:ExclusiveMinimum=true
	// +kubebuilder:validation:Maximum=1000000
	Weight *float64 `json:"weight,omitempty"`
}

// PriorityLimit grants a priority to some namespaces.
type PriorityLimit struct {
	// namespaceSelector picks the namespaces; all if absent or empty.
	// +optional
	NamespaceSelector *metav1.LabelSelector `json:"namespaceSelector,omitempty"`

	// highest is the best setup or hold priority that they may ask for, from 0
	// (the best) to 7.
	// +required
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=7
	Highest int32 `json:"highest"`
}
