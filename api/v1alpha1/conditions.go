package v1alpha1

// Condition types. Ready and Stalled follow kstatus.
const (
	// ConditionReady is true when an object is in effect as its spec asks.
	ConditionReady = "Ready"
	// ConditionStalled is present, and true, when only an edit can help.
	ConditionStalled = "Stalled"
	// ConditionDraining is present on an LSP that cannot leave a draining link.
	ConditionDraining = "Draining"
	// ConditionProgrammed is present on a bound LSP while PCEP is on, and true
	// when its ingress router reports the path that the status holds.
	ConditionProgrammed = "Programmed"
	// ConditionDrained is present on a Topology with draining links, and true once they are empty.
	ConditionDrained = "Drained"
	// ConditionDiscovered is present on a Topology with spec.discovery, and true while its links follow the network.
	ConditionDiscovered = "Discovered"
	// ConditionDrifted is present once a peer has been heard, and true if the network differs from the spec.
	ConditionDrifted = "Drifted"
	// ConditionMinimumsMet is present on a TrafficProfile whose classes have minimums.
	ConditionMinimumsMet = "MinimumsMet"
)

// Reasons that an LSPRequest gives, beside those for a refusal.
const (
	ReasonBound             = "Bound"
	ReasonNoAlternativePath = "NoAlternativePath"
)

// Reasons of the Programmed condition. It is true for the first two.
const (
	ReasonUp                 = "Up"
	ReasonInstalled          = "Installed"
	ReasonSent               = "Sent"
	ReasonNoSession          = "NoSession"
	ReasonRouterError        = "RouterError"
	ReasonUnsupported        = "Unsupported"
	ReasonNotEncodable       = "NotEncodable"
	ReasonNotDelegated       = "NotDelegated"
	ReasonColorConflict      = "ColorConflict"
	ReasonBindingSIDConflict = "BindingSIDConflict"
	ReasonNoRouterID         = "NoRouterID"
	ReasonDryRun             = "DryRun"
)

// Reasons that a Topology or a TrafficProfile gives.
const (
	ReasonActive       = "Active"
	ReasonAllocated    = "Allocated"
	ReasonSolveFailed  = "SolveFailed"
	ReasonLinksEmpty   = "LinksEmpty"
	ReasonLinksInUse   = "LinksInUse"
	ReasonBelowMinimum = "BelowMinimum"
)

// Reasons of the Discovered condition, which is true for the first, and of Drifted, which is true for the last.
const (
	ReasonSynchronized     = "Synchronized"
	ReasonNoPeer           = "NoPeer"
	ReasonTooManyLinksDown = "TooManyLinksDown"
	ReasonDiscoveryOff     = "DiscoveryOff"
	ReasonNetworkMatches   = "NetworkMatches"
	ReasonNetworkDiffers   = "NetworkDiffers"
)
