package v1alpha1

// The labels of a request that stands for a tunnel which is configured on a router.
const (
	// LabelOrigin has the value OriginRouter.
	LabelOrigin  = "te.trunkline.dev/origin"
	OriginRouter = "router"
	// LabelRouter is the name of the ingress, reduced to what a label may hold.
	LabelRouter = "te.trunkline.dev/router"
)

// AddressFamily is a version of IP.
//
// +kubebuilder:validation:Enum=IPv4;IPv6
type AddressFamily string

// The address families.
const (
	IPv4 AddressFamily = "IPv4"
	IPv6 AddressFamily = "IPv6"
)

// RouterLSP identifies a tunnel that is configured on the ingress router.
type RouterLSP struct {
	RouterLSPName `json:",inline"`

	// color is that of the tunnel's SR policy, if the router reports it.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=4294967295
	Color int64 `json:"color,omitempty"`

	// query is present while the router has asked for a path (PCReq) and has yet to report the
	// outcome. Unless the router then delegates the tunnel, the request is deleted.
	// +optional
	// +kubebuilder:validation:MaxLength=32
	Query string `json:"query,omitempty"`

	// reverse is the tunnel that takes the way back, if the routers pair two as one bidirectional LSP.
	// +optional
	Reverse *ReverseLSP `json:"reverse,omitempty"`
}

// RouterLSPName tells a router's tunnels apart.
type RouterLSPName struct {
	// name is the symbolic name that the router reports. A namesake has a number added.
	// +required
	// +kubebuilder:validation:MaxLength=255
	Name string `json:"name"`

	// endpoint is the address that the tunnel leads to.
	// +required
	// +kubebuilder:validation:MaxLength=45
	Endpoint string `json:"endpoint"`
}

// ReverseLSP identifies the other half of a bidirectional LSP.
type ReverseLSP struct {
	// node is the router that reports it: the egress, or the ingress if the pair is single-sided.
	// +required
	Node NodeName `json:"node"`

	RouterLSPName `json:",inline"`
}
