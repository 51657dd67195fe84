package v1alpha1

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

// Objective is what a reoptimization aims for.
//
// +kubebuilder:validation:Enum=Shortest;Throughput;Balance;Latency
type Objective string

// The objectives.
const (
	ObjectiveShortest   Objective = "Shortest"
	ObjectiveThroughput Objective = "Throughput"
	ObjectiveBalance    Objective = "Balance"
	ObjectiveLatency    Objective = "Latency"
)

// Routing configures admission and path selection.
type Routing struct {
	// admission decides which links a request may use. Profile: those where its
	// class's allocation and the shared room together cover it. SelfProfile: the
	// same, with a profile extrapolated from the requests so far. Capacity: any
	// with enough free bandwidth. Priced: the same, apart from class minimums, but a
	// request waits while its path is expected to turn away more traffic than it carries.
	// +optional
	// +kubebuilder:default=Profile
	Admission Admission `json:"admission,omitempty"`

	// algorithm chooses among the admitted paths. Auto is FTAR for a request with
	// a holdingTime, else M-MDWCRA for one with a maxDelay, else MIRA; under the Priced
	// admission it is the cheapest path. Every algorithm keeps a request's delay, hop and affinity limits.
	// +optional
	// +kubebuilder:default=Auto
	Algorithm Algorithm `json:"algorithm,omitempty"`

	// residuePercent is the share of every link that is never set aside for a
	// class, and so is left to whichever request comes first; 0 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=100
	ResiduePercent int32 `json:"residuePercent,omitempty"`

	// fairness evens out what the classes get on a full network, after their minimums,
	// at some cost in traffic carried; 100 is a good start. If it is absent or 1, the
	// most is carried, even if a class gets nothing. With a value of F, the first
	// eighth of each class's bandwidth is worth F times as much as the last eighth.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=10000
	Fairness int32 `json:"fairness,omitempty"`

	// solveTimeout ends a preallocation that takes longer, such as 5s. The best
	// feasible answer so far is then used, and its gap reported. It is at least
	// 1ms; there is no limit if it is absent.
	// +optional
	SolveTimeout Duration `json:"solveTimeout,omitempty"`

	// unallocated says what becomes of capacity that the preallocation gave to no
	// class. Shared: any request may use it. Idle: only the residue is shared. It
	// applies to the Profile admission.
	// +optional
	// +kubebuilder:default=Shared
	Unallocated Unallocated `json:"unallocated,omitempty"`

	// preemption is Never, or LowerPriority to let a request that does not fit
	// displace LSPs whose holdPriority is weaker than its setupPriority.
	// +optional
	// +kubebuilder:default=Never
	Preemption Preemption `json:"preemption,omitempty"`

	// makeRoom is the most bound LSPs that may move so that one request or
	// restoration fits; 0 if absent. They move make-before-break and within their own
	// constraints, and only if it then fits. An LSP whose holdPriority is stronger than
	// the request's setupPriority stays. Moving is tried before preemption.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=100
	MakeRoom int32 `json:"makeRoom,omitempty"`

	// maxPairs is the most pairs that MIRA and MDWCRA protect, heaviest first; 64
	// if absent. The time for each binding grows with it.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=1024
	MaxPairs int32 `json:"maxPairs,omitempty"`

	// objective is what a change of spec.reoptimize aims for; Shortest if absent.
	// Shortest moves each LSP to the algorithm's present choice, if that is shorter.
	// The others place all LSPs together. Throughput admits the most waiting
	// bandwidth, by priority. Balance and Latency first carry as much, and then lower
	// the fullest links or the mean delay.
	// +optional
	Objective Objective `json:"objective,omitempty"`

	// optimizeTimeout ends the search of a reoptimization that takes longer, such
	// as 30s. The best placement so far is then carried out. It is at least 1ms;
	// there is no limit if it is absent.
	// +optional
	OptimizeTimeout Duration `json:"optimizeTimeout,omitempty"`

	// maxMoves is the most LSPs that one change of spec.reoptimize moves; 100 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=1000000
	MaxMoves *int32 `json:"maxMoves,omitempty"`

	// seed starts the random numbers of the algorithms that choose at random; 1 if absent.
	// +optional
	Seed *int64 `json:"seed,omitempty"`

	// ftar tunes flow-time-aware routing.
	// +optional
	FTAR *FTARSettings `json:"ftar,omitempty"`

	// mdwcra tunes MDWCRA and M-MDWCRA.
	// +optional
	MDWCRA *MDWCRASettings `json:"mdwcra,omitempty"`

	// localized tunes the algorithms that learn from their own setups: PSR, VCR,
	// SRR, LREP, LRP-Automaton, LRP, RRP, URP and SMP.
	// +optional
	Localized *LocalizedSettings `json:"localized,omitempty"`

	// selfProfile tunes the SelfProfile admission.
	// +optional
	SelfProfile *SelfProfileSettings `json:"selfProfile,omitempty"`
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

	// pathMetric is Additive (if absent) to sum the inverse of each link's expected
	// free bandwidth, or Concave to take the path where the least of it is largest.
	// +optional
	// +kubebuilder:validation:Enum=Additive;Concave
	PathMetric string `json:"pathMetric,omitempty"`
}

// MDWCRASettings say how critical links are weighed.
type MDWCRASettings struct {
	// weight is what a path adds to each of its bottlenecks: 1 (Count), the inverse
	// of its delay (Delay), or the inverse of its bandwidth times its delay
	// (BandwidthDelay, if absent).
	// +optional
	// +kubebuilder:validation:Enum=Count;Delay;BandwidthDelay
	Weight string `json:"weight,omitempty"`
}

// SelfProfileSettings say when a profile is extrapolated.
type SelfProfileSettings struct {
	// warmUp is how many requests are routed before the first profile is made; 100
	// if absent. Another is made each time that their number doubles.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=1000000
	WarmUp int32 `json:"warmUp,omitempty"`
}

// LocalizedSettings hold the candidate paths and the learning rates of the localized algorithms.
type LocalizedSettings struct {
	// extraHops is how many links longer than the shortest path a candidate may be; 1 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=16
	ExtraHops *int32 `json:"extraHops,omitempty"`

	// maxCandidates is the most candidates that a pair has, shortest first; 16 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=256
	MaxCandidates int32 `json:"maxCandidates,omitempty"`

	// cycles is how many cycles PSR observes before it sets new proportions (η); 3 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=1000
	Cycles int32 `json:"cycles,omitempty"`

	// maxFailures is how many blocked setups end a path's turn in a cycle of PSR (γ); 5 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=1000
	MaxFailures int32 `json:"maxFailures,omitempty"`

	// psi is the blocking that PSR and VCR allow on a longer path, as a share of
	// that on the best shortest path (ψ); 0.8 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=0.01
	// +kubebuilder:validation:Maximum=1
	Psi *float64 `json:"psi,omitempty"`

	// proportions is what VCR makes equal on the shortest paths: the rate of
	// blocking (ebr, if absent), its probability (ebp), or its marginal cost (opr).
	// +optional
	// +kubebuilder:validation:Enum=ebr;ebp;opr
	Proportions string `json:"proportions,omitempty"`

	// observation is how many setups of a pair VCR observes between updates; 500 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=10
	// +kubebuilder:validation:Maximum=1000000
	Observation int32 `json:"observation,omitempty"`

	// alternateProbability is the chance that RRP considers longer paths when it
	// has passed the shorter ones over (α); 0.5 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=1
	AlternateProbability *float64 `json:"alternateProbability,omitempty"`

	// reward is how far a success moves a learning automaton (a). If absent, it is
	// 0.02 for LREP and equal to penalty for LRP-Automaton.
	// +optional
	// +kubebuilder:validation:Minimum=0.000001
	// +kubebuilder:validation:Maximum=0.999
	Reward *float64 `json:"reward,omitempty"`

	// penalty is how far a blocked setup moves a learning automaton (ε); 0.01 if absent.
	// +optional
	// +kubebuilder:validation:Minimum=0.000001
	// +kubebuilder:validation:Maximum=0.999
	Penalty *float64 `json:"penalty,omitempty"`
}
