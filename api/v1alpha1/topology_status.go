package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// TopologyStatus sums up a network. Its lists are bounded.
type TopologyStatus struct {
	// observedGeneration is the generation whose effects have all been written to
	// the requests; -1 until there is one.
	// +optional
	// +kubebuilder:default=-1
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`

	// conditions are Ready; Stalled while the spec is invalid; Drained while any link
	// or node is draining; and Discovered and Drifted while spec.discovery is set.
	// +optional
	// +listType=map
	// +listMapKey=type
	// +kubebuilder:validation:MaxItems=16
	Conditions []metav1.Condition `json:"conditions,omitempty"`

	// nodes counts the nodes.
	// +optional
	Nodes int32 `json:"nodes"`

	// links counts the links.
	// +optional
	Links int32 `json:"links"`

	// linksUp counts the links that can take new LSPs.
	// +optional
	LinksUp int32 `json:"linksUp"`

	// bound counts the requests that have a path.
	// +optional
	Bound int32 `json:"bound"`

	// pending counts the requests that have none.
	// +optional
	Pending int32 `json:"pending"`

	// capacity sums both directions of the links that are not down.
	// +optional
	Capacity Bandwidth `json:"capacity,omitempty"`

	// reserved sums the bandwidth of the bound LSPs, each counted once.
	// +optional
	Reserved Bandwidth `json:"reserved,omitempty"`

	// lastSolve is the latest preallocation, for an admission that uses one.
	// +optional
	LastSolve *SolveStatus `json:"lastSolve,omitempty"`

	// fullestLinks are the ten link directions with the largest share reserved.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=10
	FullestLinks []LinkUse `json:"fullestLinks,omitempty"`

	// drainingLinks are up to 100 draining links, those still in use first.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=100
	DrainingLinks []DrainingLink `json:"drainingLinks,omitempty"`

	// reoptimization is the outcome of the latest change of spec.reoptimize.
	// +optional
	Reoptimization *Reoptimization `json:"reoptimization,omitempty"`

	// reoptimizing is present while a reoptimization is under way.
	// +optional
	Reoptimizing *ReoptimizationClaim `json:"reoptimizing,omitempty"`

	// makingRoom is true while LSPs are being moved to make room for others. It tells
	// a controller that takes over that any request may have a write under way.
	// +optional
	MakingRoom bool `json:"makingRoom,omitempty"`

	// orphans is present while routers keep LSPs that have no request.
	// +optional
	Orphans *OrphanStatus `json:"orphans,omitempty"`

	// discovery is the network as it was last seen, while spec.discovery is set.
	// +optional
	Discovery *DiscoveryStatus `json:"discovery,omitempty"`

	// unmanaged is present while routers report LSPs of their own that have a path and no reservation.
	// +optional
	Unmanaged *UnmanagedStatus `json:"unmanaged,omitempty"`

	// stamp identifies the controller process that last took this topology over.
	// +optional
	// +kubebuilder:validation:MaxLength=64
	Stamp string `json:"stamp,omitempty"`
}

// SolveStatus describes a preallocation.
type SolveStatus struct {
	// demand sums the bandwidth of all classes.
	// +required
	Demand Bandwidth `json:"demand"`

	// carried is how much of it is in use or set aside.
	// +required
	Carried Bandwidth `json:"carried"`

	// gap bounds the relative distance from the best possible answer; 0 is optimal.
	// +required
	Gap float64 `json:"gap"`
}

// LinkUse is the load on one direction of a link.
type LinkUse struct {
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

	// capacity is the link's capacity.
	// +required
	Capacity Bandwidth `json:"capacity"`

	// reserved is what LSPs and their backups hold.
	// +required
	Reserved Bandwidth `json:"reserved"`

	// percent is reserved as a share of capacity, rounded down.
	// +required
	Percent int32 `json:"percent"`
}

// DrainingLink is the progress of a drain.
type DrainingLink struct {
	// name is the link's name.
	// +required
	// +kubebuilder:validation:MaxLength=253
	Name string `json:"name"`

	// lsps counts the paths and backups still on the link.
	// +required
	LSPs int32 `json:"lsps"`

	// empty is true once the link can be taken down with no effect on any LSP.
	// +required
	Empty bool `json:"empty"`
}

// Reoptimization is a finished reoptimization.
type Reoptimization struct {
	// token is the value of spec.reoptimize that asked for it.
	// +required
	// +kubebuilder:validation:MaxLength=128
	Token string `json:"token"`

	// moved counts the LSPs that it moved.
	// +required
	Moved int32 `json:"moved"`

	// objective is what it aimed for. It and the fields below are absent for Shortest.
	// +optional
	Objective Objective `json:"objective,omitempty"`

	// before is the objective's value at the start: the carried bit/s for Throughput,
	// the share of the fullest link, from 0 to 1, for Balance, and the mean delay in
	// seconds, weighted by bandwidth, for Latency.
	// +optional
	Before float64 `json:"before,omitempty"`

	// after is the objective's value at the end.
	// +optional
	After float64 `json:"after,omitempty"`

	// limit is proven: no placement of the requests that the search saw does better,
	// with any number of moves.
	// +optional
	Limit float64 `json:"limit,omitempty"`

	// admitted counts the waiting requests that it bound.
	// +optional
	Admitted int32 `json:"admitted,omitempty"`

	// dropped counts the steps that were left out, because an event had overtaken
	// them or a router did not report an earlier move.
	// +optional
	Dropped int32 `json:"dropped,omitempty"`
}

// ReoptimizationClaim is written ahead of a batch of moves, so that a controller
// that takes a reoptimization over keeps within routing.maxMoves.
type ReoptimizationClaim struct {
	// token is the value of spec.reoptimize that asked for it.
	// +required
	// +kubebuilder:validation:MaxLength=128
	Token string `json:"token"`

	// moves is the most LSPs that it may have moved so far.
	// +required
	Moves int32 `json:"moves"`

	// objective is what it aims for; absent for Shortest.
	// +optional
	Objective Objective `json:"objective,omitempty"`

	// before is the objective's value at the start, as in status.reoptimization.
	// +optional
	Before float64 `json:"before,omitempty"`
}
