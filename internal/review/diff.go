package review

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// Kind is one thing that befalls a request.
type Kind string

// The kinds.
const (
	Lost        Kind = "lost"        // it had a path and has none
	Pending     Kind = "pending"     // it had no path and gets none
	Refused     Kind = "refused"     // its edit is not granted, and the old reservation stands
	Unprotected Kind = "unprotected" // it has a path, but not the backup that it asks for
	Strayed     Kind = "strayed"     // it has a path, but that misses its waypoints or shares a risk with its group
	Undrained   Kind = "undrained"   // it cannot leave a draining link
	Released    Kind = "released"    // it had a path and is deleted
	Moved       Kind = "moved"
	Resized     Kind = "resized"
	Rebacked    Kind = "backup changed"
	Bound       Kind = "bound"
)

// Kinds lists the kinds, the gravest first.
var Kinds = []Kind{Lost, Pending, Refused, Unprotected, Strayed, Undrained, Released, Moved, Resized, Rebacked, Bound}

// Holding is what a request has reserved. It is zero if it has no path.
type Holding struct {
	Bandwidth int64          `json:"bandwidth,omitempty"`
	Path      *v1alpha1.Path `json:"path,omitempty"`
	Backup    *v1alpha1.Path `json:"backupPath,omitempty"`
	// Paths are its shares, if it is split.
	Paths         []v1alpha1.PathShare `json:"paths,omitempty"`
	Bidirectional bool                 `json:"bidirectional,omitempty"`
}

// HoldingOf reads a request's status.
func HoldingOf(r *v1alpha1.LSPRequest) Holding {
	b := convert.Outcome(r).Binding
	if b == nil {
		return Holding{}
	}
	h := Holding{Bandwidth: b.Spec.Bandwidth, Path: r.Status.Path, Paths: r.Status.Paths, Bidirectional: b.Spec.Bidirectional}
	if b.Route(pathcomp.Backup) != nil {
		h.Backup = r.Status.BackupPath
	}
	return h
}

// Ready is the Ready condition among some, or zero if there is none.
func Ready(conditions []metav1.Condition) metav1.Condition {
	return *cmp.Or(meta.FindStatusCondition(conditions, v1alpha1.ConditionReady), &metav1.Condition{})
}

// Change is a request whose reservation changes, or that is left without what it asks for.
type Change struct {
	Namespace string  `json:"namespace"`
	Name      string  `json:"name"`
	Kinds     []Kind  `json:"changes"` // the gravest first
	Before    Holding `json:"before,omitzero"`
	After     Holding `json:"after,omitzero"`
	// Reason and Message are those of a Ready condition that is not true. Message
	// alone is that of an LSP that cannot drain.
	Reason  string `json:"reason,omitempty"`
	Message string `json:"message,omitempty"`
	Cause   string `json:"cause,omitempty"` // why it left its path

	Asked v1alpha1.Bandwidth `json:"-"`
	// Standing says that the request lacked the same before, and that nothing else befalls it.
	Standing bool `json:"-"`
}

// MovedBandwidth is what the request now has on paths that it did not have before.
func (c Change) MovedBandwidth() (moved int64) {
	if len(c.After.Paths) == 0 {
		return c.After.Bandwidth
	}
	for _, share := range c.After.Paths {
		same := func(old v1alpha1.PathShare) bool { return slices.Equal(old.Links, share.Links) }
		if !slices.ContainsFunc(c.Before.Paths, same) {
			bandwidth, _ := share.Bandwidth.BitsPerSecond()
			moved += bandwidth
		}
	}
	return moved
}

// Is reports whether the change is of a kind.
func (c Change) Is(kind Kind) bool { return slices.Contains(c.Kinds, kind) }

// Changes compares the requests of two sets. The gravest come first, and then those that held most.
func Changes(before, after *manifest.Set) (changes []Change) {
	old := make(map[engine.ID]*v1alpha1.LSPRequest, len(before.Requests))
	for _, r := range before.Requests {
		old[convert.ID(r)] = r
	}
	for _, r := range after.Requests {
		if c := compare(cmp.Or(old[convert.ID(r)], &v1alpha1.LSPRequest{}), r); len(c.Kinds) > 0 {
			changes = append(changes, c)
		}
		delete(old, convert.ID(r))
	}
	for _, r := range old {
		if h := HoldingOf(r); h.Path != nil {
			changes = append(changes, Change{Namespace: r.Namespace, Name: r.Name, Kinds: []Kind{Released}, Before: h})
		}
	}
	rank := func(c Change) int {
		if c.Standing {
			return len(Kinds)
		}
		return slices.Index(Kinds, c.Kinds[0])
	}
	slices.SortFunc(changes, func(a, b Change) int {
		return cmp.Or(rank(a)-rank(b), cmp.Compare(b.Before.Bandwidth, a.Before.Bandwidth), cmp.Compare(a.Namespace, b.Namespace), cmp.Compare(a.Name, b.Name))
	})
	return changes
}

func compare(old, r *v1alpha1.LSPRequest) Change {
	c := Change{Namespace: r.Namespace, Name: r.Name, Before: HoldingOf(old), After: HoldingOf(r), Asked: convert.Asked(r)}
	if ready := Ready(r.Status.Conditions); ready.Status != metav1.ConditionTrue {
		c.Reason, c.Message = ready.Reason, ready.Message
	}
	had, has := c.Before.Path != nil, c.After.Path != nil
	differ := func(p, q *v1alpha1.Path) bool {
		return p != q && (p == nil || q == nil || !slices.Equal(p.Links, q.Links) || !slices.Equal(p.Nodes, q.Nodes))
	}
	moved, bare := had && has && convert.Moved(&old.Status, &r.Status), c.Reason == v1alpha1.ReasonUnprotected
	strayed := c.Reason == v1alpha1.ReasonNotDisjoint || c.Reason == v1alpha1.ReasonViaBypassed
	rebacked := had && has && differ(c.Before.Backup, c.After.Backup)
	draining := meta.FindStatusCondition(r.Status.Conditions, v1alpha1.ConditionDraining)
	befalls := map[Kind]bool{
		Lost: had && !has, Pending: !had && !has, Bound: !had && has, Moved: moved,
		Undrained:   draining != nil,
		Refused:     has && c.Reason != "" && !bare && !strayed,
		Strayed:     strayed,
		Unprotected: has && (bare || rebacked && c.After.Backup == nil && c.Reason != ""),
		Resized:     had && has && (c.Before.Bandwidth != c.After.Bandwidth || c.Before.Bidirectional != c.After.Bidirectional),
		Rebacked:    rebacked && (c.After.Backup != nil || c.Reason == ""),
	}
	for _, kind := range Kinds {
		if befalls[kind] {
			c.Kinds = append(c.Kinds, kind)
		}
	}
	if m := r.Status.LastMove; m != nil && (moved || befalls[Lost]) {
		c.Cause = m.Cause
	}
	if draining != nil && c.Reason == "" {
		c.Message, c.Cause = draining.Message, cmp.Or(c.Cause, draining.Reason)
		c.Standing = len(c.Kinds) == 1 && meta.IsStatusConditionTrue(old.Status.Conditions, v1alpha1.ConditionDraining)
		return c
	}
	c.Standing = c.Reason != "" && had == has && len(c.Kinds) == 1 && !rebacked &&
		Ready(old.Status.Conditions).Status == metav1.ConditionFalse && old.Generation == r.Generation
	return c
}

// Direction is one direction of a link in one topology.
type Direction struct {
	Topology string
	network.ArcName
}

// Load is the state of a Direction.
type Load struct {
	Reserved, Capacity int64
	State              network.State
	Exists             bool
}

// Share is the part of the capacity that is reserved.
func (l Load) Share() float64 { return float64(l.Reserved) / float64(max(l.Capacity, 1)) }

// Loads adds up the legs in the statuses of a set.
func Loads(set *manifest.Set) map[Direction]Load {
	loads := map[Direction]Load{}
	for _, t := range set.Topologies {
		if net := convert.ObservedNetwork(t); net != nil {
			for a := range network.Arc(net.Graph.NumArcs()) {
				loads[Direction{t.Name, net.Graph.Name(a)}] = Load{Capacity: net.Graph.Capacity[a], State: net.Graph.State[a], Exists: true}
			}
		}
	}
	for _, r := range set.Requests {
		for _, leg := range cmp.Or(convert.Outcome(r).Binding, &engine.Binding{}).Legs {
			for i := range leg.Route.Links {
				at := Direction{r.Spec.Topology, leg.Route.Hop(i)}
				load := loads[at]
				load.Reserved = min(load.Reserved+leg.Bandwidth, math.MaxInt64/2) // a dump may claim anything
				loads[at] = load
			}
		}
	}
	return loads
}

// Shift is a Direction whose load, capacity or state changes.
type Shift struct {
	Direction
	Before, After Load
}

// Shifts compares the links of two sets. Those whose share changes most come first.
func Shifts(before, after *manifest.Set) (shifts []Shift) {
	old, now := Loads(before), Loads(after)
	// An invalid Topology has no graph, but its links and bindings stay as they are.
	for _, t := range after.Topologies {
		if net, _ := convert.Network(t); net == nil {
			frozen := func(at Direction, _ Load) bool { return at.Topology == t.Name }
			maps.DeleteFunc(old, frozen)
			maps.DeleteFunc(now, frozen)
		}
	}
	for at, load := range now {
		if was := old[at]; load != was && (was.Exists || load.Reserved != was.Reserved) {
			shifts = append(shifts, Shift{at, was, load})
		}
		delete(old, at)
	}
	for at, load := range old {
		if load.Exists { // else only a faulty status named it
			shifts = append(shifts, Shift{Direction: at, Before: load})
		}
	}
	size := func(s Shift) float64 { return math.Abs(min(s.After.Share(), 1) - min(s.Before.Share(), 1)) }
	slices.SortFunc(shifts, func(a, b Shift) int {
		return cmp.Or(cmp.Compare(size(b), size(a)), cmp.Compare(a.Topology, b.Topology), cmp.Compare(a.Link, b.Link), cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To))
	})
	return shifts
}
