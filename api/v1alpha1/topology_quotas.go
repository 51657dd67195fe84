package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// Quota limits the bandwidth that namespaces may hold on a Topology.
type Quota struct {
	// namespaceSelector picks the namespaces; all if absent or empty. Each of them
	// has the whole quota to itself.
	// +optional
	NamespaceSelector *metav1.LabelSelector `json:"namespaceSelector,omitempty"`

	// bandwidth is the most that the requests of one namespace may hold together. A
	// request counts twice if it is protected, and twice again if it is bidirectional.
	// +required
	Bandwidth Bandwidth `json:"bandwidth"`
}
