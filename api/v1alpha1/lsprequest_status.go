package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// Phase says whether a request holds a reservation.
//
// +kubebuilder:validation:Enum=Pending;Bound
type Phase string

// The phases of a request.
const (
	PhasePending Phase = "Pending"
	PhaseBound   Phase = "Bound"
)

// LSPRequestStatus is a request's reservation, or the reason that it has none.
type LSPRequestStatus struct {
	// observedGeneration is the generation that this status answers; -1 until there is one.
	// +optional
	// +kubebuilder:default=-1
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`

	// conditions are Ready, true when the reservation is all that the spec asks
	// for; Stalled when only an edit can help; Draining while the LSP cannot leave
	// a draining link; and, with PCEP on, Programmed for what the router reports.
	// +optional
	// +listType=map
	// +listMapKey=type
	// +kubebuilder:validation:MaxItems=16
	Conditions []metav1.Condition `json:"conditions,omitempty"`

	// phase is Bound while the request holds a reservation, else Pending.
	// +optional
	Phase Phase `json:"phase,omitempty"`

	// bandwidth is exactly what is reserved now, on the path and on the backup.
	// For an LSP that is split, it is the sum of the shares.
	// +optional
	Bandwidth Bandwidth `json:"bandwidth,omitempty"`

	// autoBandwidth is present once measured traffic has replaced spec.bandwidth.
	// +optional
	AutoBandwidth *AutoBandwidthStatus `json:"autoBandwidth,omitempty"`

	// class is the traffic class that the LSP counts against; absent if it is classless.
	// +optional
	// +kubebuilder:validation:MaxLength=63
	Class string `json:"class,omitempty"`

	// algorithm is the scheme that chose the path.
	// +optional
	// +kubebuilder:validation:MaxLength=63
	Algorithm string `json:"algorithm,omitempty"`

	// path carries the traffic. For an LSP that is split, it repeats the largest of paths.
	// +optional
	Path *Path `json:"path,omitempty"`

	// paths is present only while the LSP is split, and lists every share of it.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=16
	Paths []PathShare `json:"paths,omitempty"`

	// bidirectional is true if every path is reserved in the opposite direction too.
	// +optional
	Bidirectional bool `json:"bidirectional,omitempty"`

	// backupPath takes over when path fails.
	// +optional
	BackupPath *Path `json:"backupPath,omitempty"`

	// route is path on one line, shortened if long, for people to read.
	// +optional
	// +kubebuilder:validation:MaxLength=512
	Route string `json:"route,omitempty"`

	// color is that of the SR policy on the ingress router: spec.color, or one that
	// was assigned. It is set only while PCEP is on, and then kept.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=4294967295
	Color int64 `json:"color,omitempty"`

	// tentative is true while the ingress router has yet to report whether it has
	// this LSP already. If it has, its path replaces the one here.
	// +optional
	Tentative bool `json:"tentative,omitempty"`

	// admitted holds the terms that the LSP was bound on. They outlive an edit
	// that does not fit.
	// +optional
	Admitted *AdmittedTerms `json:"admitted,omitempty"`

	// lost holds the terms of a reservation that lost its path while an edit of the
	// spec was refused. They are restored as soon as they fit, unless the edit fits first.
	// It also holds those of a split LSP for the moment that one of its shares is being replaced.
	// +optional
	Lost *LostReservation `json:"lost,omitempty"`

	// lastMove says why the LSP last left a path; absent if it never did.
	// +optional
	LastMove *Move `json:"lastMove,omitempty"`

	// stamp is changed by a controller so that the API server rejects any earlier
	// write to this status that is still under way. It has no other meaning.
	// +optional
	// +kubebuilder:validation:MaxLength=64
	Stamp string `json:"stamp,omitempty"`
}

// Path is a way through the network.
type Path struct {
	// nodes are the nodes in order, from the ingress to the egress.
	// +required
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=256
	Nodes []NodeName `json:"nodes"`

	// links are the links between them, one fewer than the nodes.
	// +required
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=255
	// +kubebuilder:validation:items:MaxLength=253
	Links []string `json:"links"`

	// delay sums the delays of the links.
	// +optional
	Delay Duration `json:"delay,omitempty"`
}

// PathShare is one of the paths of a split LSP.
type PathShare struct {
	Path `json:",inline"`

	// bandwidth is the part of the LSP's bandwidth that is reserved on this path.
	// +required
	Bandwidth Bandwidth `json:"bandwidth"`
}

// LostReservation is what an LSP held before it lost its path. It reserves nothing.
type LostReservation struct {
	// ingress is the node where the LSP started.
	// +required
	Ingress NodeName `json:"ingress"`

	// egress is the node where it ended.
	// +required
	Egress NodeName `json:"egress"`

	// bandwidth is what it had reserved.
	// +required
	Bandwidth Bandwidth `json:"bandwidth"`

	// admitted holds its other terms.
	// +required
	Admitted AdmittedTerms `json:"admitted"`
}

// Move records why an LSP left a path.
type Move struct {
	// cause is PathBroken, Failover, Displaced (a link shrank), Preempted,
	// Drained, Edited, Resized (by autoBandwidth), Reoptimized, MadeRoom (for another request), TooDeep
	// (for the ingress's labels), Adopted (the router's path replaced a tentative one), Separated
	// (from its disjoint group), Reverted (from a backup to a path through its via) or InvalidStatus.
	// +required
	// +kubebuilder:validation:MaxLength=63
	Cause string `json:"cause"`

	// token is the Topology's spec.reoptimize, if that was the cause.
	// +optional
	// +kubebuilder:validation:MaxLength=128
	Token string `json:"token,omitempty"`
}
