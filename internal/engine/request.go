package engine

import (
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// LowestPriority is the weakest setup or hold priority; 0 is the strongest.
const LowestPriority = 7

// ID names a request.
type ID struct{ Namespace, Name string }

func (id ID) String() string { return id.Namespace + "/" + id.Name }

// Terms are what a request asks for, by name, so that they outlive a graph.
type Terms struct {
	Ingress, Egress string
	Bandwidth       int64
	Class           string // as the request names it, so possibly empty
	Limits
	Setup, Hold int // Hold is never weaker than Setup, so preemption cannot cycle
	Protection  search.Disjointness
}

func (t Terms) equal(u Terms) bool {
	same := t.Affinity.equal(u.Affinity)
	t.Affinity, u.Affinity = nil, nil
	return same && t == u
}

// shrinks reports whether t is old with less bandwidth.
func (t Terms) shrinks(old Terms) bool {
	less := t.Bandwidth < old.Bandwidth
	t.Bandwidth = old.Bandwidth
	return less && t.equal(old)
}

// Request is a wanted LSP.
type Request struct {
	ID      ID
	Created time.Time
	Terms
	Holding time.Duration

	// Refusal, if it has a reason, is why Terms may not be granted or mean nothing.
	Refusal Verdict
	// Unwelcome marks a request that may keep the paths it has but get no others.
	Unwelcome bool
	// Highest is the best setup priority that it may use now, whatever it was once bound on.
	Highest int
	// Barred holds the profiles whose classes the request may not draw on.
	Barred map[string]bool
}

// Reason is a stable word for why a request is not as it asks to be.
type Reason string

// The reasons that the engine gives.
const (
	InsufficientCapacity Reason = "InsufficientCapacity"
	ProfileExhausted     Reason = "ProfileExhausted"
	PriceTooHigh         Reason = "PriceTooHigh"
	DelayUnreachable     Reason = "DelayUnreachable"
	NoRoute              Reason = "NoRoute"
	UnknownNode          Reason = "UnknownNode"
	ClassNotFound        Reason = "ClassNotFound"
	WaitingForProfile    Reason = "WaitingForProfile"
	Forbidden            Reason = "Forbidden"
	WasPreempted         Reason = "Preempted"
	Restoring            Reason = "Restoring"
	NoDisjointPath       Reason = "NoDisjointPath"
	SearchLimitReached   Reason = "SearchLimitReached"
	Unprotected          Reason = "Unprotected"
)

// Verdict says why a request lacks something. The zero Verdict says that it lacks
// nothing. Messages name no other request, and no figure that other bindings change.
type Verdict struct {
	Reason  Reason
	Message string
	Stalled bool // only an edit can help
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
	Reoptimized   Cause = "Reoptimized"
	InvalidStatus Cause = "InvalidStatus"
	TooDeep       Cause = "TooDeep" // the ingress can no longer force the path with its labels
)

// Move is the latest time that an LSP left a path.
type Move struct {
	Cause Cause
	Token string // of the reoptimization, if that was the cause
}

// Route is a path by name.
type Route struct {
	Nodes, Links []string
	Delay        time.Duration
}

// Hop names the route's i-th arc.
func (r *Route) Hop(i int) network.ArcName {
	return network.ArcName{Link: r.Links[i], From: r.Nodes[i], To: r.Nodes[i+1]}
}

// Resolve finds the route in g. It returns nil for a nil route, or if an arc is missing.
func (r *Route) Resolve(g *network.Graph) network.Path {
	if r == nil {
		return nil
	}
	p := make(network.Path, len(r.Links))
	for i := range p {
		var found bool
		if p[i], found = g.Arc(r.Hop(i)); !found {
			return nil
		}
	}
	return p
}

// NewRoute names a path. It returns nil for no path.
func NewRoute(g *network.Graph, p network.Path) *Route {
	if len(p) == 0 {
		return nil
	}
	r := &Route{Nodes: make([]string, len(p)+1), Links: make([]string, len(p)), Delay: g.PathDelay(p)}
	r.Nodes[0] = g.Nodes[g.Tail[p[0]]].Name
	for i, a := range p {
		r.Links[i], r.Nodes[i+1] = g.LinkOf(a).Name, g.Nodes[g.Head[a]].Name
	}
	return r
}

// Binding is a reservation. It is never changed once it has been handed out.
type Binding struct {
	Terms        Terms
	Class        string // the class that it counts against; empty if classless
	Algorithm    string
	Path, Backup *Route // loop-free, from Terms.Ingress to Terms.Egress
}

// Outcome is the engine's answer to a request.
type Outcome struct {
	Binding  *Binding // nil while the request is pending
	Lost     *Terms   // of a binding that is to be restored, where the request no longer stands for them
	Verdict  Verdict
	Move     Move
	Draining bool // it is on a draining arc, with nowhere to go
}

// Change is a new outcome. Applied in order, changes never overbook an arc.
type Change struct {
	ID ID
	Outcome
	// Interim marks the loss of a path, ahead of the attempt to restore it.
	Interim bool
	// Evicted marks the loss of a path or backup to preemption or a shrink. Which
	// LSP that befalls depends on all the others, so its own status gives no sign of it.
	Evicted bool
}
