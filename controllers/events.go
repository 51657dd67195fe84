package controllers

import (
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/convert"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

const (
	normal  = corev1.EventTypeNormal
	warning = corev1.EventTypeWarning

	// An Event costs the API server as much as a binding. In a flood of bindings
	// the statuses tell the story, and a topology's Events beyond this rate are dropped.
	eventsPerSecond = 2
	eventBurst      = 100
	maxEventNote    = 1024
)

// announce records an Event for a status write that has landed.
func (w *worker) announce(before, after *v1alpha1.LSPRequest) {
	was, is := &before.Status, &after.Status
	switch {
	case is.Path == nil:
	case was.Path == nil:
		w.record(after, normal, v1alpha1.ReasonBound, "Reserved "+string(is.Bandwidth)+" on "+is.Route)
	case !slices.Equal(was.Path.Links, is.Path.Links) && is.LastMove != nil:
		from, to := was.Route, is.Route
		if from == to { // parallel links, or a renamed one
			from, to = from+onlyIn(was.Path, is.Path), to+onlyIn(is.Path, was.Path)
		}
		w.record(after, normal, "Moved", is.LastMove.Cause+": moved from "+from+" to "+to)
	case was.Bandwidth != is.Bandwidth:
		w.record(after, normal, "Resized", "Resized from "+string(was.Bandwidth)+" to "+string(is.Bandwidth))
	}
	if !meta.IsStatusConditionTrue(is.Conditions, v1alpha1.ConditionReady) {
		w.announceReady(after, was.Conditions, is.Conditions)
	}
}

// onlyIn names, in brackets, the links of p that other does not have.
func onlyIn(p, other *v1alpha1.Path) string {
	links := slices.DeleteFunc(slices.Clone(p.Links), func(link string) bool { return slices.Contains(other.Links, link) })
	return " (" + strings.Join(links, ", ") + ")"
}

// announceReady records an Event if the reason of the Ready condition has changed.
func (w *worker) announceReady(obj client.Object, before, after []metav1.Condition) {
	was, is := meta.FindStatusCondition(before, v1alpha1.ConditionReady), meta.FindStatusCondition(after, v1alpha1.ConditionReady)
	switch {
	case is == nil || was != nil && was.Reason == is.Reason:
	case is.Status == metav1.ConditionTrue:
		w.record(obj, normal, is.Reason, is.Message)
	default:
		w.record(obj, warning, is.Reason, is.Message)
	}
}

func (w *worker) record(obj client.Object, kind, reason, note string) {
	if w.eventCap.TryAccept() {
		w.events.Eventf(obj, nil, kind, reason, "Reconcile", "%s", convert.Message(note, maxEventNote))
	}
}
