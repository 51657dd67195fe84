package convert

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// FieldManager is the name under which the controller writes.
const FieldManager = "trunkline"

const (
	maxRoute       = 120 // in bytes, beyond which the middle of status.route is left out
	maxStoredRoute = 512 // in characters
)

// RequestStatus writes an outcome as the status that follows old.
func RequestStatus(old *v1alpha1.LSPRequestStatus, o *engine.Outcome, now time.Time) v1alpha1.LSPRequestStatus {
	if o.Keep {
		return keptStatus(*old, o, now)
	}
	s := v1alpha1.LSPRequestStatus{ObservedGeneration: o.Generation, Phase: v1alpha1.PhasePending, Stamp: old.Stamp, Color: old.Color}
	s.AutoBandwidth = old.AutoBandwidth
	if o.Move.Cause != "" {
		s.LastMove = &v1alpha1.Move{Cause: string(o.Move.Cause), Token: o.Move.Token}
	}
	if b := o.Binding; b != nil {
		s.Phase, s.Bandwidth, s.Class, s.Algorithm = v1alpha1.PhaseBound, v1alpha1.NewBandwidth(b.Spec.Bandwidth), b.Class, b.Algorithm
		s.Admitted = admittedTerms(&b.Spec)
		writeLegs(&s, b)
	}
	if o.Lost != nil {
		s.Lost = lostReservation(o.Lost)
	}
	if o.Color != 0 && !IsFirm(old) && !o.Tentative {
		s.Color = o.Color
	}
	s.Tentative = o.Tentative && (s.Path != nil || s.Color != 0)
	c := EditConditions(old.Conditions, o.Generation, now)
	c.SetReady(o.Refusal, v1alpha1.ReasonBound, "the bandwidth is reserved")
	if o.Draining {
		c.Set(v1alpha1.ConditionDraining, true, v1alpha1.ReasonNoAlternativePath,
			"its path or backup is on a draining link; it moves as soon as its limits, the admission and its namespace allow another that has room")
	} else {
		c.Remove(v1alpha1.ConditionDraining)
	}
	s.Conditions = c.List
	return s
}

// keptStatus writes no more than the refusal. An LSP that is bound as it asks still carries traffic, and stays Ready.
func keptStatus(s v1alpha1.LSPRequestStatus, o *engine.Outcome, now time.Time) v1alpha1.LSPRequestStatus {
	if o.Refusal.Reason == "" || s.Phase == v1alpha1.PhaseBound && s.ObservedGeneration == o.Generation {
		return s
	}
	c := EditConditions(s.Conditions, o.Generation, now)
	c.SetReady(o.Refusal, "", "")
	s.ObservedGeneration, s.Phase, s.Conditions = o.Generation, cmp.Or(s.Phase, v1alpha1.PhasePending), c.List
	return s
}

// writeLegs and Legs are the one place that knows which field of a status holds which leg.
func writeLegs(s *v1alpha1.LSPRequestStatus, b *engine.Binding) {
	var carried int64
	largest := b.Legs[0]
	for _, leg := range b.Legs {
		if leg.Role != pathcomp.Working {
			continue
		}
		carried += leg.Bandwidth
		s.Paths = append(s.Paths, v1alpha1.PathShare{Path: *Path(leg.Route), Bandwidth: v1alpha1.NewBandwidth(leg.Bandwidth)})
		if leg.Bandwidth > largest.Bandwidth {
			largest = leg
		}
	}
	s.Path, s.BackupPath, s.Bidirectional = Path(largest.Route), Path(b.Route(pathcomp.Backup)), b.Spec.Bidirectional
	s.Route = oneLine(s.Path.Nodes, len(s.Paths)-1)
	if len(s.Paths) == 1 {
		s.Paths = nil
	}
	if b.Spec.MaxPaths > 1 && carried < b.Spec.Bandwidth { // a share is being replaced
		s.Bandwidth, s.Lost = v1alpha1.NewBandwidth(carried), lostReservation(&b.Spec)
	}
}

// Legs lists what a status holds. It takes the status at its word, however malformed.
func Legs(s *v1alpha1.LSPRequestStatus) []engine.Leg {
	if s.Bidirectional {
		return engine.WithWaysBack(forwardLegs(s))
	}
	return forwardLegs(s)
}

func forwardLegs(s *v1alpha1.LSPRequestStatus) (legs []engine.Leg) {
	add := func(role pathcomp.Role, p *v1alpha1.Path, size v1alpha1.Bandwidth) {
		if p != nil {
			bandwidth, _ := size.BitsPerSecond()
			delay, _ := p.Delay.Parse() // the engine corrects a wrong delay
			legs = append(legs, engine.Leg{Role: role, Route: &network.Route{Nodes: p.Nodes, Links: p.Links, Delay: delay}, Bandwidth: bandwidth})
		}
	}
	for i := range s.Paths {
		add(pathcomp.Working, &s.Paths[i].Path, s.Paths[i].Bandwidth)
	}
	if len(s.Paths) == 0 {
		add(pathcomp.Working, s.Path, s.Bandwidth)
	}
	add(pathcomp.Backup, s.BackupPath, s.Bandwidth)
	return legs
}

// Moved reports whether two statuses carry traffic on different paths, whatever their order and shares.
func Moved(before, after *v1alpha1.LSPRequestStatus) bool {
	working := func(s *v1alpha1.LSPRequestStatus) (paths [][]string) {
		for _, leg := range forwardLegs(s) {
			if leg.Role == pathcomp.Working {
				paths = append(paths, slices.Concat(leg.Route.Links, leg.Route.Nodes))
			}
		}
		slices.SortFunc(paths, slices.Compare)
		return paths
	}
	return !slices.EqualFunc(working(before), working(after), slices.Equal)
}

func lostReservation(s *engine.Spec) *v1alpha1.LostReservation {
	return &v1alpha1.LostReservation{Ingress: s.Ingress, Egress: s.Egress, Bandwidth: v1alpha1.NewBandwidth(s.Bandwidth), Admitted: *admittedTerms(s)}
}

// Path is a route as the API has it, or nil for no route.
func Path(r *network.Route) *v1alpha1.Path {
	if r == nil {
		return nil
	}
	return &v1alpha1.Path{Nodes: r.Nodes, Links: r.Links, Delay: v1alpha1.NewDuration(r.Delay)}
}

// oneLine joins node names, leaving out the middle of a long path, and counts the other paths of a split.
func oneLine(nodes []string, others int) string {
	const arrow, gap = " > ", " > ... > "
	line := strings.Join(nodes, arrow)
	if last := len(nodes) - 1; len(line) > maxRoute && last >= 2 {
		kept := len(nodes[0]) // in bytes
		for _, node := range nodes[1 : last-1] {
			if kept+len(arrow)+len(node)+len(gap)+len(nodes[last]) > maxRoute {
				break
			}
			kept += len(arrow) + len(node)
		}
		line = line[:kept] + gap + nodes[last]
	}
	if others > 0 {
		line += fmt.Sprintf(" (+%d more)", others)
	}
	// Two names alone can be longer than the CRD allows, once they are spelt out.
	line = SpellOut(line)
	if len(line) <= maxStoredRoute {
		return line
	}
	characters := []rune(line)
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
		o.Lost = lostSpec(s.Lost)
		return o
	}
	invalid, legs := engine.Outcome{Move: engine.Move{Cause: engine.InvalidStatus}}, forwardLegs(s)
	if s.Phase != v1alpha1.PhaseBound || s.Path == nil || !legs[0].Route.IsSimple() {
		return invalid
	}
	var c checker
	ingress, egress := legs[0].Route.Ends()
	spec := c.spec(field.NewPath("status"), ingress, egress, s.Bandwidth, cmp.Or(s.Admitted, &v1alpha1.AdmittedTerms{}))
	legs = slices.DeleteFunc(legs, func(leg engine.Leg) bool { return !leg.Route.IsSimple() || !leg.Route.Joins(ingress, egress) })
	if len(c.faults) > 0 || !addsUp(legs, &spec) || s.Bidirectional != spec.Bidirectional {
		return invalid
	}
	if whole := lostSpec(s.Lost); whole != nil && spec.MaxPaths > 1 {
		spec.Bandwidth = max(spec.Bandwidth, whole.Bandwidth)
	}
	if spec.Bidirectional {
		legs = engine.WithWaysBack(legs)
	}
	o.Binding = &engine.Binding{Spec: spec, Class: s.Class, Algorithm: s.Algorithm, Legs: legs}
	return o
}

// addsUp reports whether the working legs are shares of the bandwidth, and no more of them than are allowed.
func addsUp(legs []engine.Leg, spec *engine.Spec) bool {
	left, shares := spec.Bandwidth, 0
	for _, leg := range legs {
		if leg.Role == pathcomp.Working {
			left, shares = left-leg.Bandwidth, shares+1
		}
		if leg.Bandwidth <= 0 || left < 0 {
			return false
		}
	}
	return left == 0 && shares <= max(1, spec.MaxPaths)
}

// lostSpec returns nil unless lost is well formed.
func lostSpec(lost *v1alpha1.LostReservation) *engine.Spec {
	if lost == nil {
		return nil
	}
	var c checker
	spec := c.spec(field.NewPath("status", "lost"), lost.Ingress, lost.Egress, lost.Bandwidth, &lost.Admitted)
	if len(c.faults) > 0 {
		return nil
	}
	return &spec
}

// IsFirm reports whether a router may have been sent something for a request with this status.
func IsFirm(s *v1alpha1.LSPRequestStatus) bool { return s.Color != 0 && !s.Tentative }

var bindingFields = []string{
	`"f:phase"`, `"f:path"`, `"f:paths"`, `"f:backupPath"`, `"f:bidirectional"`, `"f:bandwidth"`, `"f:admitted"`, `"f:lost"`,
}

// IsForeignBinding reports whether a managed-fields entry shows that someone
// other than the controller wrote a binding: a restore tool, or a forger.
func IsForeignBinding(entry metav1.ManagedFieldsEntry) bool {
	if entry.Subresource != "status" || entry.Manager == FieldManager || entry.FieldsV1 == nil {
		return false
	}
	return slices.ContainsFunc(bindingFields, func(name string) bool {
		return bytes.Contains(entry.FieldsV1.GetRawBytes(), []byte(name))
	})
}
