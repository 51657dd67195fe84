package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// OrphanStatus describes the LSPs that routers hold for a Topology and that no
// request accounts for. They are kept for spec.orphanGracePeriod.
type OrphanStatus struct {
	// count is their number. A backup that a router holds counts as one.
	// +required
	Count int32 `json:"count"`

	// routers are the ingress routers that hold them.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=5000
	Routers []RouterOrphans `json:"routers,omitempty"`
}

// RouterOrphans describes the orphans on one ingress router.
type RouterOrphans struct {
	// node is the router's name in spec.nodes.
	// +required
	Node NodeName `json:"node"`

	// count is the number of its orphans.
	// +required
	Count int32 `json:"count"`

	// uncounted is how many of them do not have all their bandwidth set aside: the
	// router reports no bandwidth or no path that can be followed, or a link is full.
	// +optional
	Uncounted int32 `json:"uncounted,omitempty"`

	// since is when the latest of them was found. Their grace period runs from then.
	// +required
	Since metav1.Time `json:"since"`

	// links is the bandwidth that is set aside for them. A new leader goes by it
	// until the router has reported. All routers together list at most 2,000.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=2000
	Links []OrphanLinkUse `json:"links,omitempty"`
}

// OrphanLinkUse is what one router's orphans, or its unmanaged LSPs, hold on one direction of a link.
type OrphanLinkUse struct {
	// name is the link's name.
	// +required
	// +kubebuilder:validation:MaxLength=253
	Name string `json:"name"`

	// from is the node that this direction leaves.
	// +required
	From NodeName `json:"from"`

	// to is the node that it reaches.
	// +required
	To NodeName `json:"to"`

	// bitsPerSecond is the bandwidth that they hold.
	// +required
	// +kubebuilder:validation:Minimum=1
	BitsPerSecond int64 `json:"bitsPerSecond"`
}
