package manifest

import (
	"slices"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/engine"
)

const (
	maxMessage = 8192
	maxRoute   = 120 // in bytes, beyond which the middle of a route is left out

	maxStoredRoute = 512 // in characters
)

// Conditions edits a copy of an object's conditions. Those of other controllers
// are left alone, and a transition time changes only with its status.
type Conditions struct {
	List       []metav1.Condition
	generation int64
	now        time.Time
}

// EditConditions starts from old, to describe the given generation.
func EditConditions(old []metav1.Condition, generation int64, now time.Time) *Conditions {
	return &Conditions{slices.Clone(old), generation, now}
}

// Set adds or replaces a condition.
func (c *Conditions) Set(kind string, holds bool, reason, message string) {
	status := metav1.ConditionFalse
	if holds {
		status = metav1.ConditionTrue
	}
	meta.SetStatusCondition(&c.List, metav1.Condition{
		Type: kind, Status: status, Reason: reason, Message: Message(message, maxMessage),
		ObservedGeneration: c.generation, LastTransitionTime: metav1.NewTime(c.now).Rfc3339Copy(),
	})
}

// Remove drops a condition.
func (c *Conditions) Remove(kind string) { meta.RemoveStatusCondition(&c.List, kind) }

// SetReady sets Ready and Stalled from a verdict, or from reason and message if it is empty.
func (c *Conditions) SetReady(v engine.Verdict, reason, message string) {
	if v.Reason != "" {
		reason, message = string(v.Reason), v.Message
	}
	c.Set(v1alpha1.ConditionReady, v.Reason == "", reason, message)
	if v.Stalled {
		c.Set(v1alpha1.ConditionStalled, true, reason, message)
	} else {
		c.Remove(v1alpha1.ConditionStalled)
	}
}

// RequestStatus writes the outcome for a generation of a request as the status that follows old.
func RequestStatus(old *v1alpha1.LSPRequestStatus, generation int64, o *engine.Outcome, now time.Time) v1alpha1.LSPRequestStatus {
	s := v1alpha1.LSPRequestStatus{ObservedGeneration: generation, Phase: v1alpha1.PhasePending, Stamp: old.Stamp, Color: old.Color}
	if o.Move.Cause != "" {
		s.LastMove = &v1alpha1.Move{Cause: string(o.Move.Cause), Token: o.Move.Token}
	}
	if b := o.Binding; b != nil {
		t := b.Terms
		s.Phase, s.Bandwidth, s.Class, s.Algorithm = v1alpha1.PhaseBound, v1alpha1.NewBandwidth(t.Bandwidth), b.Class, b.Algorithm
		s.Path, s.BackupPath, s.Route = apiPath(b.Path), apiPath(b.Backup), oneLine(b.Path.Nodes)
		s.Admitted = admittedTerms(t)
	}
	if t := o.Lost; t != nil {
		s.Lost = &v1alpha1.LostReservation{Ingress: t.Ingress, Egress: t.Egress, Bandwidth: v1alpha1.NewBandwidth(t.Bandwidth), Admitted: *admittedTerms(*t)}
	}
	c := EditConditions(old.Conditions, generation, now)
	c.SetReady(o.Verdict, v1alpha1.ReasonBound, "the bandwidth is reserved")
	if o.Draining {
		c.Set(v1alpha1.ConditionDraining, true, v1alpha1.ReasonNoAlternativePath,
			"its path or backup is on a draining link; it moves as soon as its limits, the admission and its namespace allow another that has room")
	} else {
		c.Remove(v1alpha1.ConditionDraining)
	}
	s.Conditions = c.List
	return s
}

func admittedTerms(t engine.Terms) *v1alpha1.AdmittedTerms {
	admitted := &v1alpha1.AdmittedTerms{
		Class: t.Class, SetupPriority: new(int32(t.Setup)), HoldPriority: new(int32(t.Hold)),
		MaxHops: int32(t.MaxHops), Affinity: (*v1alpha1.Affinity)(t.Affinity), Protection: protections[t.Protection],
	}
	if t.MaxDelay > 0 {
		admitted.MaxDelay = v1alpha1.NewDuration(t.MaxDelay)
	}
	return admitted
}

// lostTerms returns nil unless lost is well formed.
func lostTerms(lost *v1alpha1.LostReservation) *engine.Terms {
	if lost == nil {
		return nil
	}
	var c checker
	t := c.terms(field.NewPath("status", "lost"), lost.Ingress, lost.Egress, lost.Bandwidth, &lost.Admitted)
	if len(c.faults) > 0 {
		return nil
	}
	return &t
}

func apiPath(r *engine.Route) *v1alpha1.Path {
	if r == nil {
		return nil
	}
	return &v1alpha1.Path{Nodes: r.Nodes, Links: r.Links, Delay: v1alpha1.NewDuration(r.Delay)}
}

// oneLine joins node names, leaving out the middle of a long path.
func oneLine(nodes []string) string {
	line := strings.Join(nodes, " > ")
	for kept := len(nodes) - 2; len(line) > maxRoute && kept > 0; kept-- {
		line = strings.Join(nodes[:kept], " > ") + " > ... > " + nodes[len(nodes)-1]
	}
	// Two names alone can be longer than the CRD allows, once they are spelt out.
	characters := []rune(spellOut(line))
	return string(characters[:min(len(characters), maxStoredRoute)])
}

// Outcome reads a request's status back. A binding that is not well formed is
// left out, and the move says so.
func Outcome(obj *v1alpha1.LSPRequest) (o engine.Outcome) {
	s := &obj.Status
	if s.LastMove != nil {
		o.Move = engine.Move{Cause: engine.Cause(s.LastMove.Cause), Token: s.LastMove.Token}
	}
	if s.Phase != v1alpha1.PhaseBound && s.Path == nil {
		o.Lost = lostTerms(s.Lost)
		return o
	}
	invalid := engine.Outcome{Move: engine.Move{Cause: engine.InvalidStatus}}
	path := engineRoute(s.Path)
	if s.Phase != v1alpha1.PhaseBound || path == nil {
		return invalid
	}
	admitted := s.Admitted
	if admitted == nil {
		admitted = &v1alpha1.AdmittedTerms{}
	}
	var c checker
	t := c.terms(field.NewPath("status"), path.Nodes[0], path.Nodes[len(path.Links)], s.Bandwidth, admitted)
	if len(c.faults) > 0 {
		return invalid
	}
	o.Binding = &engine.Binding{Terms: t, Class: s.Class, Algorithm: s.Algorithm, Path: path}
	if b := engineRoute(s.BackupPath); b != nil && b.Nodes[0] == t.Ingress && b.Nodes[len(b.Links)] == t.Egress {
		o.Binding.Backup = b
	}
	return o
}

// engineRoute returns nil unless p is a loop-free path.
func engineRoute(p *v1alpha1.Path) *engine.Route {
	if p == nil || len(p.Links) == 0 || len(p.Nodes) != len(p.Links)+1 {
		return nil
	}
	for i, n := range p.Nodes {
		if slices.Contains(p.Nodes[:i], n) {
			return nil
		}
	}
	delay, _ := p.Delay.Parse() // the engine corrects a wrong delay
	return &engine.Route{Nodes: p.Nodes, Links: p.Links, Delay: delay}
}
