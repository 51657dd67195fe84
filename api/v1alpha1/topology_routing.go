package v1alpha1

// Admission decides which links a request may use.
//
// +kubebuilder:validation:Enum=Profile;Capacity
type Admission string

// The admissions.
const (
	AdmissionProfile  Admission = "Profile"
	AdmissionCapacity Admission = "Capacity"
)

// Unallocated says what becomes of capacity that no class was given.
//
// +kubebuilder:validation:Enum=Shared;Idle
type Unallocated string

// What may become of unallocated capacity.
const (
	UnallocatedShared Unallocated = "Shared"
	UnallocatedIdle   Unallocated = "Idle"
)

// Preemption says whether a request may take bandwidth from bound LSPs.
//
// +kubebuilder:validation:Enum=Never;LowerPriority
type Preemption string

// The preemption policies.
const (
	PreemptionNever         Preemption = "Never"
	PreemptionLowerPriority Preemption = "LowerPriority"
)

// Routing configures admission and path selection.
type Routing struct {
	// admission decides which links a request may use. Profile: those where its
	// class's allocation and the shared room together cover it. Capacity: any
	// with enough free bandwidth.
	// +optional
	// +kubebuilder:default=Profile
	Admission Admission `json:"admission,omitempty"`

	// algorithm chooses among the admitted paths. Auto is FTAR for a request with
	// a holdingTime, else M-MDWCRA for one with a maxDelay, else MIRA. Every
	// algorithm keeps a request's delay, hop and affinity limits.
	// +optional
	// +kubebuilder:default=Auto
	Algorithm Algorithm `json:"algorithm,omitempty"`

	// residuePercent is the share of every link that is hidden from the
	// preallocation and left to whichever request comes first; 0 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=100
	ResiduePercent int32 `json:"residuePercent,omitempty"`

	// unallocated says what becomes of capacity that the preallocation gave to no
	// class. Shared: any request may use it. Idle: only the residue is shared.
	// +optional
	// +kubebuilder:default=Shared
	Unallocated Unallocated `json:"unallocated,omitempty"`

	// preemption is Never, or LowerPriority to let a request that does not fit
	// displace LSPs whose holdPriority is weaker than its setupPriority.
	// +optional
	// +kubebuilder:default=Never
	Preemption Preemption `json:"preemption,omitempty"`

	// maxPairs is the most pairs that MIRA and MDWCRA protect, heaviest first; 64
	// if absent. The time for each binding grows with it.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=1024
	MaxPairs int32 `json:"maxPairs,omitempty"`

	// maxMoves is the most LSPs that one change of spec.reoptimize moves; 100 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=1000000
	MaxMoves *int32 `json:"maxMoves,omitempty"`

	// seed starts the random numbers of the algorithms that draw lots; 1 if absent.
	// +optional
	Seed *int64 `json:"seed,omitempty"`

	// ftar tunes flow-time-aware routing.
	// +optional
	FTAR *FTARSettings `json:"ftar,omitempty"`
}

// FTARSettings say how link load is sampled and predicted.
type FTARSettings struct {
	// meanHoldingTime stands in for the holdingTime of a request that gives none; 1h if absent.
	// +optional
	MeanHoldingTime Duration `json:"meanHoldingTime,omitempty"`

	// samplePeriod is the time between samples of link load: a tenth of
	// meanHoldingTime if absent, and at least 10ms.
	// +optional
	SamplePeriod Duration `json:"samplePeriod,omitempty"`

	// window is how long samples are kept: 15 sample periods if absent, and from 3 to 1000 of them.
	// +optional
	Window Duration `json:"window,omitempty"`
}
