package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// DefaultClass is the name of a class that gives none, and the class of a
// request that names none.
const DefaultClass = "default"

// TrafficProfile is the traffic that a network expects. Trunkline sets link
// capacity aside for each class. All profiles of a topology are solved together.
//
// +kubebuilder:object:root=true
// +kubebuilder:resource:scope=Cluster,categories=te,shortName=tp
// +kubebuilder:subresource:status
// +kubebuilder:selectablefield:JSONPath=`.spec.topology`
// +kubebuilder:printcolumn:name="Topology",type=string,JSONPath=`.spec.topology`
// +kubebuilder:printcolumn:name="Ready",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name="Classes",type=integer,JSONPath=`.status.classCount`
// +kubebuilder:printcolumn:name="Demand",type=string,JSONPath=`.status.demand`
// +kubebuilder:printcolumn:name="Allocated",type=string,JSONPath=`.status.allocated`
// +kubebuilder:printcolumn:name="Used",type=string,JSONPath=`.status.used`
// +kubebuilder:printcolumn:name="Message",type=string,priority=1,JSONPath=`.status.conditions[?(@.type=="Ready")].message`
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
type TrafficProfile struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitzero"`

	// spec is the expected traffic. Trunkline never writes it.
	// +required
	Spec TrafficProfileSpec `json:"spec"`

	// status is what each class was given.
	// +optional
	// +kubebuilder:default={}
	Status TrafficProfileStatus `json:"status,omitzero"`
}

// TrafficProfileList is a list of TrafficProfile objects.
//
// +kubebuilder:object:root=true
type TrafficProfileList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitzero"`
	Items           []TrafficProfile `json:"items"`
}

// TrafficProfileSpec declares traffic classes.
type TrafficProfileSpec struct {
	// topology names the Topology that the traffic crosses.
	// +required
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=253
	Topology string `json:"topology"`

	// namespaceSelector picks the namespaces whose requests may draw on these
	// classes; all if absent.
	// +optional
	NamespaceSelector *metav1.LabelSelector `json:"namespaceSelector,omitempty"`

	// classes are the expected flows. Ingress, egress and name identify a class
	// among all profiles of the topology. A class with a fault is left out and
	// reported in the Ready condition; the others stay in force.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=10000
	Classes []TrafficClass `json:"classes,omitempty"`

	// measure takes the classes from measured traffic. Those in classes are then
	// floors, and keep their minimum and maxDelay; there need be none.
	// +optional
	Measure *Measure `json:"measure,omitempty"`
}

// TrafficClass is the traffic of one kind that is expected between two nodes.
//
// +kubebuilder:validation:XValidation:rule="self.ingress != self.egress",message="must differ from ingress",fieldPath=".egress"
type TrafficClass struct {
	// ingress is the node where the traffic enters.
	// +required
	Ingress NodeName `json:"ingress"`

	// egress is the node where it leaves.
	// +required
	Egress NodeName `json:"egress"`

	// name tells apart the classes of one pair; "default" if absent. Requests
	// that name no class draw on "default".
	// +optional
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=63
	Name string `json:"name,omitempty"`

	// bandwidth is the expected sum of the class's LSPs, in bit/s: 20G, 500Mbps.
	// +required
	Bandwidth Bandwidth `json:"bandwidth"`

	// minimum is the part of bandwidth that is set aside before any class gets
	// more than its own minimum; 0 if absent.
	// +optional
	Minimum Bandwidth `json:"minimum,omitempty"`

	// maxDelay keeps the class's allocation on paths within this delay. It does
	// not limit requests, which have a maxDelay of their own.
	// +optional
	MaxDelay Duration `json:"maxDelay,omitempty"`
}

// TrafficProfileStatus is a profile's share of the preallocation.
type TrafficProfileStatus struct {
	// observedGeneration is the generation that this status describes; -1 until there is one.
	// +optional
	// +kubebuilder:default=-1
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`

	// conditions are Ready; Stalled while the spec has a fault; MinimumsMet
	// if any class has a minimum; and Measured if the spec has measure.
	// +optional
	// +listType=map
	// +listMapKey=type
	// +kubebuilder:validation:MaxItems=16
	Conditions []metav1.Condition `json:"conditions,omitempty"`

	// classCount counts the classes that are in force.
	// +optional
	ClassCount int32 `json:"classCount"`

	// demand sums their bandwidth.
	// +optional
	Demand Bandwidth `json:"demand,omitempty"`

	// allocated sums what they were given.
	// +optional
	Allocated Bandwidth `json:"allocated,omitempty"`

	// used sums the bandwidth of their bound LSPs.
	// +optional
	Used Bandwidth `json:"used,omitempty"`

	// classes gives each class's share, in the order of the spec. It stops short
	// of classCount at 2000 entries, or where the object would grow too large to store.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=2000
	Classes []ClassStatus `json:"classes,omitempty"`

	// measured holds what spec.measure last gave. It stays in force while
	// Prometheus is away, and across restarts.
	// +optional
	Measured *MeasuredProfile `json:"measured,omitempty"`
}

// ClassStatus is one class's share of the preallocation.
type ClassStatus struct {
	// ingress is the class's ingress.
	// +required
	Ingress NodeName `json:"ingress"`

	// egress is the class's egress.
	// +required
	Egress NodeName `json:"egress"`

	// name is the class's name.
	// +required
	// +kubebuilder:validation:MaxLength=63
	Name string `json:"name"`

	// allocated is what the latest solve gave the class, its use at that time included.
	// +required
	Allocated Bandwidth `json:"allocated"`

	// used sums the class's bound LSPs. Shared room can take it above allocated.
	// +required
	Used Bandwidth `json:"used"`
}
