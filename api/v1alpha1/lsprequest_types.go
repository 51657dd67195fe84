package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// LSPRequest asks for a tunnel with guaranteed bandwidth. Trunkline binds
// it to a path, or leaves it Pending with a reason and binds it when it fits.
//
// +kubebuilder:object:root=true
// +kubebuilder:resource:categories=te,shortName=lsp
// +kubebuilder:subresource:status
// +kubebuilder:selectablefield:JSONPath=`.spec.topology`
// +kubebuilder:selectablefield:JSONPath=`.status.phase`
// +kubebuilder:printcolumn:name="Topology",type=string,priority=1,JSONPath=`.spec.topology`
// +kubebuilder:printcolumn:name="Ingress",type=string,JSONPath=`.spec.ingress`
// +kubebuilder:printcolumn:name="Egress",type=string,JSONPath=`.spec.egress`
// +kubebuilder:printcolumn:name="Bandwidth",type=string,JSONPath=`.spec.bandwidth`
// +kubebuilder:printcolumn:name="Ready",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name="Reason",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].reason`
// +kubebuilder:printcolumn:name="Route",type=string,JSONPath=`.status.route`
// +kubebuilder:printcolumn:name="Delay",type=string,JSONPath=`.status.path.delay`
// +kubebuilder:printcolumn:name="Programmed",type=string,priority=1,JSONPath=`.status.conditions[?(@.type=="Programmed")].reason`
// +kubebuilder:printcolumn:name="Class",type=string,priority=1,JSONPath=`.status.class`
// +kubebuilder:printcolumn:name="Algorithm",type=string,priority=1,JSONPath=`.status.algorithm`
// +kubebuilder:printcolumn:name="Message",type=string,priority=1,JSONPath=`.status.conditions[?(@.type=="Ready")].message`
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
type LSPRequest struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitzero"`

	// spec is the tunnel that is wanted. An edit is applied make-before-break; if
	// it does not fit, the old reservation stands and Ready says why.
	// +required
	Spec LSPRequestSpec `json:"spec"`

	// status is the reservation itself: Trunkline keeps no other record of it.
	// +optional
	// +kubebuilder:default={}
	Status LSPRequestStatus `json:"status,omitzero"`
}

// LSPRequestList is a list of LSPRequest objects.
//
// +kubebuilder:object:root=true
type LSPRequestList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitzero"`
	Items           []LSPRequest `json:"items"`
}

// LSPRequestSpec describes a tunnel.
//
// +kubebuilder:validation:XValidation:rule="self.ingress != self.egress",message="must differ from ingress",fieldPath=".egress"
// +kubebuilder:validation:XValidation:rule="!has(self.holdPriority) || self.holdPriority <= (has(self.setupPriority) ? self.setupPriority : 7)",message="must not be weaker (a larger number) than setupPriority, or two LSPs could preempt each other for ever",fieldPath=".holdPriority"
// +kubebuilder:validation:XValidation:rule="!has(self.via) || !(self.ingress in self.via || self.egress in self.via)",message="must not name the ingress or the egress: it lists only nodes between them",fieldPath=".via"
// +kubebuilder:validation:XValidation:rule="!has(self.via) || !has(self.maxHops) || self.maxHops > size(self.via)",message="must be more than the number of nodes in via, or no path could pass them all",fieldPath=".maxHops"
// +kubebuilder:validation:XValidation:rule="!has(self.maxPaths) || self.maxPaths == 1 || !has(self.protection) || self.protection == 'None'",message="cannot be combined with protection: a backup takes the whole bandwidth on one path, and a request is split only when no path can",fieldPath=".maxPaths"
type LSPRequestSpec struct {
	// topology names the Topology to cross. It cannot be changed.
	// +required
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=253
	// +kubebuilder:validation:XValidation:rule="self == oldSelf",message="is immutable: create a new request on the other topology"
	Topology string `json:"topology"`

	// ingress is the node where the tunnel starts.
	// +required
	Ingress NodeName `json:"ingress"`

	// egress is the node where it ends.
	// +required
	Egress NodeName `json:"egress"`

	// bandwidth is reserved on every link of the path, in bit/s: 2G, 500Mbps,
	// 1000000. More than 0, and at most 1P.
	// +required
	// +kubebuilder:validation:XValidation:rule="type(self) == int ? self != 0 : self.matches('[1-9]')",message="must be more than 0"
	Bandwidth Bandwidth `json:"bandwidth"`

	// autoBandwidth resizes the reservation to the LSP's traffic, as the Topology's
	// lspTraffic measures it. bandwidth is then only where it starts.
	// +optional
	AutoBandwidth *AutoBandwidth `json:"autoBandwidth,omitempty"`

	// class names the traffic class of this ingress and egress to draw on. If
	// absent, it is the pair's "default" class; without one, the request is
	// classless and may use shared room only.
	// +optional
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=63
	Class string `json:"class,omitempty"`

	// maxDelay limits the sum of the link delays on the path, such as 10ms. More than 0.
	// +optional
	// +kubebuilder:validation:XValidation:rule="self.matches('[1-9]')",message="must be more than 0"
	MaxDelay Duration `json:"maxDelay,omitempty"`

	// maxHops limits the number of links on the path. No path has more than 255.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=255
	MaxHops int32 `json:"maxHops,omitempty"`

	// maxMetric limits the sum of the links' metrics on the path. With it, minimize is Metric if absent.
	// +optional
	// +kubebuilder:validation:Minimum=1
	MaxMetric int64 `json:"maxMetric,omitempty"`

	// holdingTime is how long the tunnel is expected to live, such as 2h. It is a
	// hint for choosing the path; nothing expires.
	// +optional
	HoldingTime Duration `json:"holdingTime,omitempty"`

	// affinity limits the path to links of certain colors.
	// +optional
	Affinity *Affinity `json:"affinity,omitempty"`

	// via lists up to 16 nodes that the path passes in this order, with any nodes
	// between them and no loop. A backup need not pass them.
	// +optional
	// +kubebuilder:validation:XValidation:rule="self.all(node, self.exists_one(other, other == node))",message="must not name a node twice: a path has no loops"
	Via *Waypoints `json:"via,omitempty"`

	// exclude names nodes, links and shared-risk groups that the path and its backup stay away from.
	// +optional
	Exclude *Exclusion `json:"exclude,omitempty"`

	// minimize asks for the path with the least Delay, IGP Metric or Hops among
	// those that the admission allows, in place of the Topology's algorithm.
	// +optional
	Minimize PathMeasure `json:"minimize,omitempty"`

	// disjoint keeps the path apart from those of the other requests in a group. If
	// a failure leaves no way to do that, the LSP stays bound and Ready says so.
	// +optional
	Disjoint *Disjoint `json:"disjoint,omitempty"`

	// bidirectional also reserves the bandwidth from the egress back to the ingress,
	// on the same links. Both directions are bound, moved and preempted as one.
	// +optional
	Bidirectional bool `json:"bidirectional,omitempty"`

	// maxPaths lets the bandwidth be split over up to this many paths when no single
	// path has room; 1 if absent. The request gets all of its bandwidth or none.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=16
	MaxPaths int32 `json:"maxPaths,omitempty"`

	// setupPriority orders waiting requests and decides what this one may preempt,
	// from 0 (the highest) to 7, as in RFC 3209; 7 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=7
	SetupPriority *int32 `json:"setupPriority,omitempty"`

	// holdPriority is how firmly the LSP keeps its bandwidth, from 0 (the highest) to 7: only a
	// higher setupPriority can preempt it. It equals setupPriority if absent, and may not be weaker.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=7
	HoldPriority *int32 `json:"holdPriority,omitempty"`

	// protection asks for a backup path, reserved in full and within the same
	// limits, that shares with the path no link (Link), no link or transit node
	// (Node), or no link or shared-risk group (SRLG). None if absent.
	// +optional
	Protection Protection `json:"protection,omitempty"`

	// color is the color of the SR policy on the ingress router, which steers
	// traffic into it; it has nothing to do with link colors. It must be unique for
	// the ingress and egress. If absent, one is assigned and shown in the status.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=4294967295
	Color int64 `json:"color,omitempty"`

	// bindingSID is a label on the ingress router that leads into the tunnel (RFC 9604). It
	// must be free there, and in the range that the router keeps for such labels.
	// +optional
	BindingSID Label `json:"bindingSID,omitempty"`

	// addressFamily is that of the tunnel's two end points on the router: IPv4 (if absent) for the
	// nodes' routerID, or IPv6 for their ipv6RouterID. The path and its labels are the same.
	// +optional
	AddressFamily AddressFamily `json:"addressFamily,omitempty"`

	// routerLSP is set by the controller, on the requests that it writes for tunnels which are
	// configured on routers. It is allowed only in the Topology's routerRequests.namespace.
	// +optional
	RouterLSP *RouterLSP `json:"routerLSP,omitempty"`
}

// AdmittedTerms are the parts of the spec as they stood when the LSP was bound.
type AdmittedTerms struct {
	// class is the class that the request named, if any.
	// +optional
	// +kubebuilder:validation:MaxLength=63
	Class string `json:"class,omitempty"`

	// setupPriority orders the LSP's restoration.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=7
	SetupPriority *int32 `json:"setupPriority,omitempty"`

	// holdPriority decides what may displace the LSP.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=7
	HoldPriority *int32 `json:"holdPriority,omitempty"`

	// maxDelay is the delay that the path is kept within.
	// +optional
	MaxDelay Duration `json:"maxDelay,omitempty"`

	// maxHops is the length that the path is kept within.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=255
	MaxHops int32 `json:"maxHops,omitempty"`

	// maxMetric is the sum of metrics that the path is kept within.
	// +optional
	// +kubebuilder:validation:Minimum=1
	MaxMetric int64 `json:"maxMetric,omitempty"`

	// affinity is the colors that the path is kept to.
	// +optional
	Affinity *Affinity `json:"affinity,omitempty"`

	// protection is the kind of backup that the LSP is owed.
	// +optional
	Protection Protection `json:"protection,omitempty"`

	// via is the nodes that the path is to pass.
	// +optional
	Via *Waypoints `json:"via,omitempty"`

	// exclude is what the path is kept away from.
	// +optional
	Exclude *Exclusion `json:"exclude,omitempty"`

	// minimize is the measure that a new path is chosen by.
	// +optional
	Minimize PathMeasure `json:"minimize,omitempty"`

	// disjoint is the group that the path is kept apart from.
	// +optional
	Disjoint *Disjoint `json:"disjoint,omitempty"`

	// bidirectional says that the LSP is owed both directions.
	// +optional
	Bidirectional bool `json:"bidirectional,omitempty"`

	// maxPaths is the most paths that the LSP may be split over.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=16
	MaxPaths int32 `json:"maxPaths,omitempty"`
}

// Protection is the kind of failure that a backup path must survive.
//
// +kubebuilder:validation:Enum=None;Link;Node;SRLG
type Protection string

// The kinds of protection.
const (
	ProtectionNone Protection = "None"
	ProtectionLink Protection = "Link"
	ProtectionNode Protection = "Node"
	ProtectionSRLG Protection = "SRLG"
)

// Affinity holds the resource affinities of RFC 3209. A link must pass all
// three; an empty list passes every link.
type Affinity struct {
	// excludeAny rules out links that have any of these colors.
	// +optional
	// +listType=set
	// +kubebuilder:validation:MaxItems=32
	ExcludeAny []Color `json:"excludeAny,omitempty"`

	// includeAny rules out links that have none of these colors.
	// +optional
	// +listType=set
	// +kubebuilder:validation:MaxItems=32
	IncludeAny []Color `json:"includeAny,omitempty"`

	// includeAll rules out links that lack any of these colors.
	// +optional
	// +listType=set
	// +kubebuilder:validation:MaxItems=32
	IncludeAll []Color `json:"includeAll,omitempty"`
}
