package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// ConditionMeasured is present on a TrafficProfile with spec.measure and on a Topology
// with spec.lspTraffic, and true while the query's latest answer could be used in full.
// On an LSPRequest it is present, and false, while that request cannot be measured.
const ConditionMeasured = "Measured"

// Reasons that have to do with measured traffic, beside the faults of an answer.
const (
	ReasonMeasured            = "Measured"
	ReasonAwaitingMeasurement = "AwaitingMeasurement"
)

// MetricLabel is the name of a label of a Prometheus series.
//
// +kubebuilder:validation:MinLength=1
// +kubebuilder:validation:MaxLength=128
type MetricLabel = string

// Measure sizes the classes of a profile from a Prometheus query. A class is
// the quantile of its series over the window, plus headroom.
type Measure struct {
	// query is PromQL that gives one series for each class, in bit/s. It is sent as it
	// stands to the server that the controller's --prometheus-url names.
	// +required
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=8192
	Query string `json:"query"`

	// ingressLabel is the label that holds the ingress's name or routerID; "src" if absent.
	// +optional
	IngressLabel MetricLabel `json:"ingressLabel,omitempty"`

	// egressLabel is the label that holds the egress's name or routerID; "dst" if absent.
	// +optional
	EgressLabel MetricLabel `json:"egressLabel,omitempty"`

	// classLabel is the label that holds the class's name; "class" if absent. A
	// series without that label is the class "default".
	// +optional
	ClassLabel MetricLabel `json:"classLabel,omitempty"`

	// window is how far back the samples go; 24h if absent. At least 1s.
	// +optional
	Window Duration `json:"window,omitempty"`

	// quantile is the percentage of the samples that a class is to cover; 95 if absent.
	// 100 is the peak.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=100
	Quantile *float64 `json:"quantile,omitempty"`

	// headroomPercent is added to the quantile; 0 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=1000
	HeadroomPercent *int32 `json:"headroomPercent,omitempty"`

	// thresholdPercent is how far some class must move before the profile is
	// updated and solved again; 20 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=100
	ThresholdPercent *int32 `json:"thresholdPercent,omitempty"`

	// interval is the time between queries; 5m if absent. At least 1s.
	// +optional
	Interval Duration `json:"interval,omitempty"`

	// expireAfter is how long a class keeps its value once its series has vanished,
	// before it counts as no traffic; 24h if absent. Nothing expires while the
	// query as a whole fails or gives nothing.
	// +optional
	ExpireAfter Duration `json:"expireAfter,omitempty"`
}

// MeasuredProfile holds the measured values that are in force.
type MeasuredProfile struct {
	// digest identifies the query, labels, window, quantile and headroom that gave the
	// values. The first good answer after an edit of those replaces them all.
	// +required
	// +kubebuilder:validation:MaxLength=64
	Digest string `json:"digest"`

	// classes are in the order of ingress, egress and name.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=10000
	Classes []MeasuredClass `json:"classes,omitempty"`
}

// MeasuredClass is the measured size of one class.
type MeasuredClass struct {
	// ingress is the class's ingress.
	// +required
	Ingress NodeName `json:"ingress"`

	// egress is the class's egress.
	// +required
	Egress NodeName `json:"egress"`

	// name is the class's name; "default" if absent.
	// +optional
	// +kubebuilder:validation:MaxLength=63
	Name string `json:"name,omitempty"`

	// bandwidth is the quantile plus headroom. A larger one in spec.classes wins over it.
	// +required
	Bandwidth Bandwidth `json:"bandwidth"`

	// missingSince is present while the class's series has vanished.
	// +optional
	MissingSince *metav1.Time `json:"missingSince,omitempty"`
}

// LSPTraffic says how to measure the LSPs that have autoBandwidth. Such an LSP asks
// for the peak of its series over the window, plus headroom. So it grows at the first
// query after a rise, and shrinks only once its traffic has been low for a whole window.
//
// +kubebuilder:validation:XValidation:rule="!has(self.tunnelLabel) || !(has(self.namespaceLabel) || has(self.nameLabel))",message="give either tunnelLabel, or namespaceLabel and nameLabel"
type LSPTraffic struct {
	// query is PromQL that gives one series for each LSP, in bit/s. It is sent as it
	// stands to the server that the controller's --prometheus-url names.
	// +required
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=8192
	Query string `json:"query"`

	// namespaceLabel is the label that holds the request's namespace; "namespace" if absent.
	// +optional
	NamespaceLabel MetricLabel `json:"namespaceLabel,omitempty"`

	// nameLabel is the label that holds the request's name; "name" if absent.
	// +optional
	NameLabel MetricLabel `json:"nameLabel,omitempty"`

	// tunnelLabel is the label that holds the name that the router knows the LSP by,
	// which Trunkline gave it over PCEP. It replaces namespaceLabel and nameLabel.
	// +optional
	TunnelLabel MetricLabel `json:"tunnelLabel,omitempty"`

	// window is how long a peak is remembered; 1h if absent. At least 1s.
	// +optional
	Window Duration `json:"window,omitempty"`

	// headroomPercent is added to the peak; 20 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=1000
	HeadroomPercent *int32 `json:"headroomPercent,omitempty"`

	// thresholdPercent is the smallest change that is worth a resize; 15 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=100
	ThresholdPercent *int32 `json:"thresholdPercent,omitempty"`

	// interval is the time between queries; 5m if absent. At least 1s.
	// +optional
	Interval Duration `json:"interval,omitempty"`

	// expireAfter is how long an LSP keeps its bandwidth once its series has vanished,
	// before it falls to its min; 24h if absent. Nothing expires while the query as a
	// whole fails or gives nothing.
	// +optional
	ExpireAfter Duration `json:"expireAfter,omitempty"`
}

// AutoBandwidth lets a reservation follow the LSP's traffic, within limits.
type AutoBandwidth struct {
	// min is the least to reserve. If absent it is 1M, or spec.bandwidth or max if that is less.
	// +optional
	Min Bandwidth `json:"min,omitempty"`

	// max is the most to reserve; no limit if absent.
	// +optional
	Max Bandwidth `json:"max,omitempty"`
}

// AutoBandwidthStatus is what measurement has made of a request.
type AutoBandwidthStatus struct {
	// target is the bandwidth that the traffic calls for. The request asks for it in place of
	// spec.bandwidth. It differs from status.bandwidth while a growth does not fit.
	// +required
	Target Bandwidth `json:"target"`

	// missingSince is present while the LSP's series has vanished.
	// +optional
	MissingSince *metav1.Time `json:"missingSince,omitempty"`
}
