package ui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/report"
	"github.com/trunkline-te/trunkline/internal/review"
)

// A timeline keeps this many events of the network, and apart from them this many of
// requests, so that the moves which a failure causes do not push the failure out.
const (
	keptNetworkEvents = 1000
	keptRequestEvents = 5000
)

// The groups of events that the page filters by.
const (
	groupFailure = "failure"
	groupMove    = "move"
	groupRefusal = "refusal"
	groupOther   = "other"
)

// event is a difference between two versions of an object. Its time is when that was seen.
type event struct {
	ID     int64     `json:"id"`
	Time   time.Time `json:"time"`
	Group  string    `json:"group"`
	What   string    `json:"what"`
	Kind   string    `json:"kind"` // lsp, link, node or topology
	Name   string    `json:"name"`
	Detail string    `json:"detail,omitempty"`

	before, after []engine.Leg
}

type timeline struct {
	last              int64
	network, requests []event
}

func (t *timeline) add(events []event) {
	for _, e := range events {
		t.last++
		e.ID, e.Time = t.last, time.Now()
		if e.Kind == "lsp" {
			t.requests = append(t.requests[max(0, len(t.requests)+1-keptRequestEvents):], e)
		} else {
			t.network = append(t.network[max(0, len(t.network)+1-keptNetworkEvents):], e)
		}
	}
}

// since lists the events after the one with an ID, in order. The timeline may be nil.
func (t *timeline) since(id int64) []event {
	if t == nil {
		return nil
	}
	newer := func(events []event) []event {
		first, _ := slices.BinarySearchFunc(events, id+1, func(e event, id int64) int { return cmp.Compare(e.ID, id) })
		return events[first:]
	}
	events := slices.Concat(newer(t.network), newer(t.requests))
	slices.SortFunc(events, func(a, b event) int { return cmp.Compare(a.ID, b.ID) })
	return events
}

// requestEvents compares two versions of a request, either of which may be nil.
func requestEvents(old, now *v1alpha1.LSPRequest) (events []event) {
	key, none := keyOf(cmp.Or(now, old)), &v1alpha1.LSPRequest{}
	deleted := now == nil
	old, now = cmp.Or(old, none), cmp.Or(now, none)
	before, after := report.HeldLegs(old), report.HeldLegs(now)
	add := func(group, what string, details ...string) {
		detail := strings.Join(slices.DeleteFunc(details, func(text string) bool { return text == "" }), ": ")
		events = append(events, event{Group: group, What: what, Kind: "lsp", Name: key, Detail: detail})
	}
	addMove := func(group, what string, details ...string) {
		add(group, what, details...)
		events[len(events)-1].before, events[len(events)-1].after = before, after
	}
	cause := cmp.Or(now.Status.LastMove, &v1alpha1.Move{}).Cause
	ready, was := review.Ready(now.Status.Conditions), review.Ready(old.Status.Conditions)
	had, has := len(before) > 0, len(after) > 0
	switch {
	case deleted:
		add(groupOther, "Deleted")
	case had && !has:
		addMove(groupFailure, "Lost", cause, ready.Message)
		return events
	case !had && has && cause != "":
		addMove(groupMove, "Restored")
	case !had && has:
		addMove(groupOther, "Bound")
	case !sameRoutes(working(before), working(after)):
		addMove(groupMove, "Moved", cause)
	case old.Status.Bandwidth != now.Status.Bandwidth:
		add(groupOther, "Resized", fmt.Sprintf("from %s to %s", old.Status.Bandwidth, now.Status.Bandwidth))
	case !sameRoutes(before, after) && len(after) >= len(before):
		addMove(groupMove, "New backup")
	}
	switch {
	case ready.Status != metav1.ConditionFalse:
	case ready.Reason == was.Reason && ready.ObservedGeneration == was.ObservedGeneration:
	case ready.Reason == v1alpha1.ReasonUnprotected:
		add(groupFailure, "Unprotected", ready.Message)
	default:
		add(groupRefusal, "Refused", ready.Reason, ready.Message)
	}
	// A path that is on its way to the router is no failure.
	router := conditionOf(now.Status.Conditions, v1alpha1.ConditionProgrammed)
	if router.Status == metav1.ConditionFalse && router.Reason != conditionOf(old.Status.Conditions, v1alpha1.ConditionProgrammed).Reason &&
		router.Reason != v1alpha1.ReasonSent && router.Reason != v1alpha1.ReasonDryRun {
		add(groupFailure, "Not on router", router.Reason, router.Message)
	}
	return events
}

func conditionOf(conditions []metav1.Condition, kind string) metav1.Condition {
	return *cmp.Or(meta.FindStatusCondition(conditions, kind), &metav1.Condition{})
}

func working(legs []engine.Leg) []engine.Leg {
	return slices.DeleteFunc(slices.Clone(legs), func(leg engine.Leg) bool { return leg.Role != pathcomp.Working })
}

func sameRoutes(a, b []engine.Leg) bool {
	return slices.EqualFunc(a, b, func(x, y engine.Leg) bool { return x.Role == y.Role && x.Route.Equal(y.Route) })
}

// topologyEvents compares two versions of a Topology, either of which may be nil.
func topologyEvents(old, now *v1alpha1.Topology) []event {
	switch {
	case old == nil:
		return []event{{Group: groupOther, What: "Created", Kind: "topology", Name: now.Name}}
	case now == nil:
		return []event{{Group: groupFailure, What: "Deleted", Kind: "topology", Name: old.Name}}
	}
	events := slices.Concat(nodeEvents(old, now), linkEvents(old, now))
	for _, c := range now.Status.Conditions {
		was := conditionOf(old.Status.Conditions, c.Type)
		e := event{Group: groupOther, What: c.Reason, Kind: "topology", Name: now.Name, Detail: c.Message}
		if report.IsAlarming(c) {
			e.Group = groupFailure
		}
		if c.Reason != was.Reason && (report.IsAlarming(c) || report.IsAlarming(was)) {
			events = append(events, e)
		}
	}
	return events
}

func stateEvent(kind, name, state, cause string) event {
	e := event{Group: groupOther, What: state, Kind: kind, Name: name, Detail: cause}
	if state == string(v1alpha1.StateDown) {
		e.Group = groupFailure
	}
	return e
}

func nodeEvents(old, now *v1alpha1.Topology) (events []event) {
	states := map[string]v1alpha1.State{}
	for _, n := range old.Spec.Nodes {
		states[n.Name] = cmp.Or(n.State, v1alpha1.StateUp)
	}
	for _, n := range now.Spec.Nodes {
		was, known := states[n.Name]
		if state := cmp.Or(n.State, v1alpha1.StateUp); known && state != was {
			events = append(events, stateEvent("node", n.Name, string(state), "set in the Topology's spec"))
		}
	}
	return events
}

func linkEvents(old, now *v1alpha1.Topology) (events []event) {
	index := map[string]int{}
	for i, l := range old.Spec.Links {
		index[l.Name] = i
	}
	before, after := report.LinkStates(old), report.LinkStates(now)
	for i, l := range now.Spec.Links {
		add := func(what, detail string) {
			events = append(events, event{Group: groupOther, What: what, Kind: "link", Name: l.Name, Detail: detail})
		}
		j, known := index[l.Name]
		delete(index, l.Name)
		if !known {
			add("Added", "")
			continue
		}
		if before[j].State != after[i].State {
			events = append(events, stateEvent("link", l.Name, after[i].State, after[i].Cause))
		}
		if was := old.Spec.Links[j].Capacity; was != l.Capacity {
			add("Resized", fmt.Sprintf("from %s to %s", was, l.Capacity))
		}
		if after[i].Drift != "" && after[i].Drift != before[j].Drift {
			add("Drifted", after[i].Drift)
		}
	}
	for _, l := range old.Spec.Links {
		if _, gone := index[l.Name]; gone {
			events = append(events, event{Group: groupFailure, What: "Removed", Kind: "link", Name: l.Name})
		}
	}
	return events
}
