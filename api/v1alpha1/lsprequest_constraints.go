package v1alpha1

// Waypoints are nodes that a path passes in order.
// ---
// Fields hold it by pointer, so that Go programs can go on comparing specs with ==.
//
// +listType=atomic
// +kubebuilder:validation:MaxItems=16
type Waypoints []NodeName

// Nodes returns the waypoints. A nil list has none.
func (w *Waypoints) Nodes() []NodeName {
	if w == nil {
		return nil
	}
	return *w
}

// Exclusion names parts of a network that a path and its backup stay away from.
type Exclusion struct {
	// nodes are never passed. The topology must have them when they are first named.
	// +optional
	// +listType=set
	// +kubebuilder:validation:MaxItems=128
	Nodes []NodeName `json:"nodes,omitempty"`

	// links are never crossed, in either direction. The topology must have them when
	// they are first named; one that is removed later is no error.
	// +optional
	// +listType=set
	// +kubebuilder:validation:MaxItems=128
	// +kubebuilder:validation:items:MinLength=1
	// +kubebuilder:validation:items:MaxLength=253
	Links []string `json:"links,omitempty"`

	// srlgs rules out the links that are in any of these shared-risk link groups.
	// +optional
	// +listType=set
	// +kubebuilder:validation:MaxItems=128
	// +kubebuilder:validation:items:Minimum=0
	// +kubebuilder:validation:items:Maximum=4294967295
	SRLGs []int64 `json:"srlgs,omitempty"`
}

// PathMeasure is a measure of a path's length.
//
// +kubebuilder:validation:Enum=Delay;Metric;Hops
type PathMeasure string

// The measures of a path.
const (
	MeasureDelay  PathMeasure = "Delay"
	MeasureMetric PathMeasure = "Metric"
	MeasureHops   PathMeasure = "Hops"
)

// Disjoint makes a request a member of a disjoint group, as in RFC 8800.
type Disjoint struct {
	// group names the group. Its members are the requests of this namespace and
	// topology that give the same name, at most 16. They may have different ends.
	// +required
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=63
	Group string `json:"group"`

	// type is what the members' paths may not share: a link (Link), a link or a
	// node that is not an end of both (Node), or a link or shared-risk group (SRLG).
	// Link if absent. All members must give the same.
	// +optional
	Type DisjointType `json:"type,omitempty"`
}

// DisjointType is what the paths of a disjoint group may not share.
//
// +kubebuilder:validation:Enum=Link;Node;SRLG
type DisjointType string

// The types of a disjoint group.
const (
	DisjointLink DisjointType = "Link"
	DisjointNode DisjointType = "Node"
	DisjointSRLG DisjointType = "SRLG"
)
