package v1alpha1

// Discovery has the controller learn from the network which links are up, and
// the SIDs and addresses that the spec leaves out.
type Discovery struct {
	// bgpLS names the routers that describe the network. The controller must run with --bgp-bind-address.
	// +required
	BGPLS BGPLS `json:"bgpLS"`

	// holdDown is how long a link that returns must stay up before it is used; 30s
	// if absent. It doubles, up to 16 times its length, for a link that keeps failing.
	// +optional
	HoldDown Duration `json:"holdDown,omitempty"`

	// maxDownPercent is the largest share of the watched links that may be missing
	// at once; 50 if absent. Beyond it the feed is taken to be broken, and no link changes.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=100
	MaxDownPercent *int32 `json:"maxDownPercent,omitempty"`
}

// ASN is the number of an autonomous system.
//
// +kubebuilder:validation:Minimum=1
// +kubebuilder:validation:Maximum=4294967295
type ASN = int64

// BGPLS describes the BGP sessions over which link state is received. Nothing is advertised on them.
type BGPLS struct {
	// localAS is the controller's autonomous system.
	// +required
	LocalAS ASN `json:"localAS"`

	// routerID is the controller's BGP identifier; the IPv4 address of its end of each session if absent.
	// +optional
	RouterID IPv4Address `json:"routerID,omitempty"`

	// peers are the routers or route reflectors to hear. No other may connect.
	// +required
	// +listType=atomic
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=16
	Peers []BGPPeer `json:"peers"`

	// quietTime is for peers that send no End-of-RIB marker: once a peer has begun
	// to send, a pause this long means that it has sent all. It is 10s if absent, and at least 100ms.
	// +optional
	QuietTime Duration `json:"quietTime,omitempty"`
}

// BGPPeer is a router that speaks BGP-LS.
type BGPPeer struct {
	// address is its IPv4 or IPv6 address.
	// +required
	// +kubebuilder:validation:MinLength=2
	// +kubebuilder:validation:MaxLength=45
	Address string `json:"address"`

	// asn is its autonomous system.
	// +required
	ASN ASN `json:"asn"`

	// passive says that it connects to the controller. Otherwise the controller connects to it.
	// +optional
	Passive bool `json:"passive,omitempty"`

	// port is where a peer that is not passive listens; 179 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=65535
	Port int32 `json:"port,omitempty"`

	// passwordKey names the session's TCP-MD5 password: a key of the Secret that is
	// mounted at the controller's --bgp-password-dir. There is no password if it is absent.
	// +optional
	// +kubebuilder:validation:MaxLength=253
	// +kubebuilder:validation:Pattern=`^[-_a-zA-Z0-9][-._a-zA-Z0-9]*$`
	PasswordKey string `json:"passwordKey,omitempty"`
}

// LinkDiscovery says whether the network has a say in a link's state.
//
// +kubebuilder:validation:Enum=Watch;Ignore
type LinkDiscovery string

// The ways to treat a link.
const (
	LinkDiscoveryWatch  LinkDiscovery = "Watch"
	LinkDiscoveryIgnore LinkDiscovery = "Ignore"
)

// LinkName is the name of a link of the spec.
//
// +kubebuilder:validation:MaxLength=253
type LinkName = string

// DiscoveryStatus is the network as it was last seen. A controller that takes over, and
// every command that reads the cluster, starts from it.
type DiscoveryStatus struct {
	// downLinks are the watched links that the network lacks, or that are in their hold-down.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=8000
	DownLinks []LinkName `json:"downLinks,omitempty"`

	// heldLinks are those of downLinks that are back, and are in their hold-down.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=8000
	HeldLinks []LinkName `json:"heldLinks,omitempty"`

	// peers says how each session stands.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=16
	Peers []BGPPeerStatus `json:"peers,omitempty"`

	// learned is what the network adds to the spec. It is absent until a peer has been
	// heard, and if it would make the object too large to store.
	// +optional
	Learned *Learned `json:"learned,omitempty"`
}

// The states of a BGP session.
const (
	PeerDown          = "Down"
	PeerSynchronizing = "Synchronizing"
	PeerSynchronized  = "Synchronized"
)

// BGPPeerStatus is how a session stands.
type BGPPeerStatus struct {
	// address is the peer's, with the port unless it is passive.
	// +required
	// +kubebuilder:validation:MaxLength=64
	Address string `json:"address"`

	// state is Down, Synchronizing, or Synchronized once the peer has sent all that it knows.
	// +required
	// +kubebuilder:validation:MaxLength=32
	State string `json:"state"`

	// message says why the session is down.
	// +optional
	// +kubebuilder:validation:MaxLength=256
	Message string `json:"message,omitempty"`
}

// Learned holds what routes and segment lists need, as far as the spec does not say it.
type Learned struct {
	// srgb is the segment routing global block that most routers have.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=8
	SRGB []LabelRange `json:"srgb,omitempty"`

	// nodes are those that anything was learned of.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=5000
	Nodes []LearnedNode `json:"nodes,omitempty"`

	// links are those that anything was learned of.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=8000
	Links []LearnedLink `json:"links,omitempty"`

	// otherLinks are in the IGP and match no link of the spec. No LSP is put on
	// them, but they bear on where a node SID leads.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=8000
	OtherLinks []OtherLink `json:"otherLinks,omitempty"`
}

// LabelRange is a run of MPLS labels.
type LabelRange struct {
	// first is the lowest label.
	// +required
	First int32 `json:"first"`

	// size is the number of labels.
	// +required
	Size int32 `json:"size"`
}

// LearnedNode is what a router says of its segments.
type LearnedNode struct {
	// name is the node's.
	// +required
	Name NodeName `json:"name"`

	// nodeSID is the label of its prefix segment, in its own SRGB.
	// +optional
	NodeSID Label `json:"nodeSID,omitempty"`

	// srgb is its block, if that is not the common one.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=8
	SRGB []LabelRange `json:"srgb,omitempty"`
}

// LearnedLink is what the routers at its ends say of a link.
type LearnedLink struct {
	// name is the link's.
	// +required
	Name LinkName `json:"name"`

	// fromAddress is as in the spec's links.
	// +optional
	FromAddress IPv4Address `json:"fromAddress,omitempty"`

	// toAddress is as in the spec's links.
	// +optional
	ToAddress IPv4Address `json:"toAddress,omitempty"`

	// forwardSID is as in the spec's links.
	// +optional
	ForwardSID Label `json:"forwardSID,omitempty"`

	// reverseSID is as in the spec's links.
	// +optional
	ReverseSID Label `json:"reverseSID,omitempty"`

	// forwardMetric is the IGP's cost from "from" to "to", if that is not the spec's metric.
	// It decides where a node SID leads, and has no bearing on which path is chosen.
	// +optional
	ForwardMetric int64 `json:"forwardMetric,omitempty"`

	// reverseMetric is the same for the other direction.
	// +optional
	ReverseMetric int64 `json:"reverseMetric,omitempty"`
}

// OtherLink is a link of the IGP that matches none of the spec.
type OtherLink struct {
	// from is the router ID at one end, or the IGP's ID for a router that has none.
	// +required
	// +kubebuilder:validation:MaxLength=32
	From string `json:"from"`

	// to is the same for the other end.
	// +required
	// +kubebuilder:validation:MaxLength=32
	To string `json:"to"`

	// forwardMetric is the IGP's cost from "from" to "to". It is absent if a link of the spec stands for that direction.
	// +optional
	ForwardMetric int64 `json:"forwardMetric,omitempty"`

	// reverseMetric is the same for the other direction.
	// +optional
	ReverseMetric int64 `json:"reverseMetric,omitempty"`
}
