package v1alpha1

// Dialect is a family of routers that speak PCEP alike.
//
// +kubebuilder:validation:Enum=Standard;Basic;FRR;IOSXR;JunosLegacy;SROS
type Dialect string

// The dialects.
const (
	DialectStandard    Dialect = "Standard"
	DialectBasic       Dialect = "Basic"
	DialectFRR         Dialect = "FRR"
	DialectIOSXR       Dialect = "IOSXR"
	DialectJunosLegacy Dialect = "JunosLegacy"
	DialectSROS        Dialect = "SROS"
)

// SRGB is a segment routing global block: the labels by which a router knows the node SIDs.
// ---
// Fields hold it by pointer, so that Go programs can go on comparing nodes with ==.
//
// +listType=atomic
// +kubebuilder:validation:MinItems=1
// +kubebuilder:validation:MaxItems=8
type SRGB []LabelRange

// RouterRequests has the controller serve the tunnels that are configured on routers.
type RouterRequests struct {
	// namespace is where each such tunnel appears as an LSPRequest. The controller needs
	// a Role there to create, patch and delete requests.
	// +required
	// +kubebuilder:validation:MaxLength=63
	// +kubebuilder:validation:Pattern=`^[a-z0-9]([-a-z0-9]*[a-z0-9])?$`
	Namespace string `json:"namespace"`

	// maxPerRouter is the most requests that one router gets; 1000 if absent. Its further tunnels are declined.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=100000
	MaxPerRouter int32 `json:"maxPerRouter,omitempty"`

	// defaultBandwidth is reserved for a tunnel that asks for none; 1 bit/s if absent.
	// +optional
	DefaultBandwidth Bandwidth `json:"defaultBandwidth,omitempty"`

	// adminGroups gives the link colors that the bits of routers' affinities stand for.
	// A bit that is not listed stands for the color "group-N", where N is its number.
	// +optional
	// +listType=map
	// +listMapKey=bit
	// +kubebuilder:validation:MaxItems=32
	AdminGroups []AdminGroup `json:"adminGroups,omitempty"`
}

// AdminGroup names one bit of an affinity mask.
type AdminGroup struct {
	// bit is its number, from 0 for the mask 0x1.
	// +required
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=31
	Bit int32 `json:"bit"`

	// color is as in the links' colors.
	// +required
	Color Color `json:"color"`
}

// UnmanagedStatus describes the LSPs that are configured on routers and that hold no
// reservation of their own, mostly because they are not delegated. Their bandwidth is set aside.
type UnmanagedStatus struct {
	// count is their number.
	// +required
	Count int32 `json:"count"`

	// routers are the ingress routers that report them.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=5000
	Routers []RouterUnmanaged `json:"routers,omitempty"`
}

// RouterUnmanaged describes the unmanaged LSPs of one ingress router.
type RouterUnmanaged struct {
	// node is the router's name in spec.nodes.
	// +required
	Node NodeName `json:"node"`

	// count is the number of its unmanaged LSPs that have a path.
	// +required
	Count int32 `json:"count"`

	// uncounted is how many of them do not have all their bandwidth set aside: the
	// router reports no bandwidth or no path that can be followed, or a link is full.
	// +optional
	Uncounted int32 `json:"uncounted,omitempty"`

	// links is the bandwidth that is set aside for them. A new leader goes by it
	// until the router has reported. All routers together list at most 2,000.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=2000
	Links []OrphanLinkUse `json:"links,omitempty"`
}
