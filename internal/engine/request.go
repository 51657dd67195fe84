package engine

import (
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// LowestPriority is the weakest setup or hold priority; 0 is the strongest.
const LowestPriority = admission.LowestPriority

// ID names a request.
type ID struct{ Namespace, Name string }

func (id ID) String() string { return id.Namespace + "/" + id.Name }

// Spec is what a request asks for, by name, so that it outlives a graph.
type Spec struct {
	Ingress, Egress string
	Bandwidth       int64
	Class           string // as the request names it, so possibly empty
	Setup, Hold     int    // Hold is never weaker than Setup, so preemption cannot cycle
	pathcomp.Constraints
}

func (s Spec) equal(other Spec) bool {
	same := s.Equal(other.Constraints)
	s.Constraints = other.Constraints
	return same && s == other
}

// shrinks reports whether s is old with less bandwidth.
func (s Spec) shrinks(old Spec) bool {
	less := s.Bandwidth < old.Bandwidth
	s.Bandwidth = old.Bandwidth
	return less && s.equal(old)
}

// Request is a wanted LSP.
type Request struct {
	ID         ID
	Generation int64 // of the object; outcomes repeat it
	Created    time.Time
	Spec
	Holding time.Duration
	// Measured says that the Bandwidth follows the LSP's traffic, so that a change in it is nobody's edit.
	Measured bool

	// Denied, if it has a reason, is why the Spec may not be granted or means nothing.
	Denied pathcomp.Refusal
	// KeepOnly marks a request that may keep the paths it has but get no others.
	KeepOnly bool
	// BestSetup is the best setup priority that it may use now, whatever it was once bound on.
	BestSetup int
	// Barred holds the profiles whose classes the request may not draw on.
	Barred map[string]bool
	// Quota, unless nil, is the most that the request's namespace may hold.
	Quota *int64
}

// Cause is why an LSP left a path.
type Cause string

// The causes. An LSP leaves its path for no other.
const (
	PathBroken    Cause = "PathBroken"
	Failover      Cause = "Failover"
	Displaced     Cause = "Displaced"
	Preempted     Cause = "Preempted"
	Drained       Cause = "Drained"
	Edited        Cause = "Edited"
	Resized       Cause = "Resized" // its measured traffic outgrew the room on its path
	Reoptimized   Cause = "Reoptimized"
	MadeRoom      Cause = "MadeRoom" // for a request that did not fit
	Adopted       Cause = "Adopted"  // a tentative path gave way to the one that the router has
	InvalidStatus Cause = "InvalidStatus"
	TooDeep       Cause = "TooDeep"   // the ingress can no longer force the path with its labels
	Separated     Cause = "Separated" // it moved so that its disjoint group could be apart
	Reverted      Cause = "Reverted"  // it went back from a backup to a path through its waypoints
)

// Move is the latest time that an LSP left a path.
type Move struct {
	Cause Cause
	Token string // of the reoptimization, if that was the cause
}

// Leg is a pathcomp.Leg by name.
type Leg struct {
	Role      pathcomp.Role
	Route     *network.Route
	Bandwidth int64
}

// Equal reports whether two legs reserve the same for the same purpose.
func (leg Leg) Equal(other Leg) bool {
	return leg.Role == other.Role && leg.Bandwidth == other.Bandwidth && leg.Route.Equal(other.Route)
}

// Binding is a reservation by name. It is never changed once it has been handed out.
type Binding struct {
	Spec      Spec   // that it was granted on
	Class     string // the class that it counts against; empty if classless
	Algorithm string
	Legs      []Leg // loop-free, and in the order of pathcomp.Legs
}

// Route returns the first route in a role. It is nil if there is none, or b is nil.
func (b *Binding) Route(role pathcomp.Role) *network.Route {
	for i := 0; b != nil && i < len(b.Legs); i++ {
		if b.Legs[i].Role == role {
			return b.Legs[i].Route
		}
	}
	return nil
}

// WithWaysBack returns forward legs followed by the way back over each, as a bidirectional binding has them.
func WithWaysBack(legs []Leg) []Leg {
	both := slices.Clone(legs)
	for _, leg := range legs {
		both = append(both, Leg{leg.Role.Mirrored(), leg.Route.Back(), leg.Bandwidth})
	}
	return both
}

// Outcome is the answer to one generation of a request. Applied in the order of
// their decision, outcomes never overbook an arc.
type Outcome struct {
	ID         ID
	Generation int64
	Binding    *Binding // nil while the request is pending
	Lost       *Spec    // of a binding that is to be restored, where the request no longer stands for it
	Refusal    pathcomp.Refusal
	Move       Move
	Draining   bool // it is on a draining arc, with nowhere to go

	// Interim marks the loss of a path or a share, ahead of the attempt to restore it.
	Interim bool
	// Evicted marks the loss of a leg to preemption or a shrink. Which LSP that
	// befalls depends on all the others, so its own status gives no sign of it.
	Evicted bool
	// MakesRoom marks a move for another request's sake, of which its own status gave no sign either.
	MakesRoom bool
	// Optimized marks a move that a reoptimization has just made, even if only the backup moved.
	Optimized bool

	// The rest is for the engine's driver to set.

	// Keep leaves the binding in the status as it stands, as for a frozen topology. Only the refusal, if any, is written.
	Keep bool
	// Tentative says that the binding may yet give way to what the routers report.
	Tentative bool
	// Color, unless zero, is that of the LSP which the router already has for the request.
	Color int64
}
