package southbound

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
)

// amend is the gate's Amendment: it gives a status its color and its Programmed condition.
func (p *Programmer) amend(obj *v1alpha1.LSPRequest, next *v1alpha1.LSPRequestStatus, now time.Time) {
	var state provision.State
	if p.fleet != nil {
		state = p.state(obj, next)
	}
	if state.Reason == "" && meta.FindStatusCondition(next.Conditions, v1alpha1.ConditionProgrammed) == nil {
		return
	}
	c := convert.EditConditions(next.Conditions, next.ObservedGeneration, now)
	switch {
	case p.fleet == nil || next.Path == nil:
		c.Remove(v1alpha1.ConditionProgrammed)
	case state.Reason != "":
		c.Set(v1alpha1.ConditionProgrammed, state.Programmed(), string(state.Reason), state.Message)
	}
	next.Conditions = c.List
}

// state assigns next its color and says how its LSP stands, or nothing if what was last said is to stay.
func (p *Programmer) state(obj *v1alpha1.LSPRequest, next *v1alpha1.LSPRequestStatus) provision.State {
	id := convert.ID(obj)
	state := p.stateOfParts(obj)
	if p.colors == nil {
		return state
	}
	router, lacking := p.routers.Ingress(ends(obj, next))
	noRouterID := provision.State{Reason: v1alpha1.ReasonNoRouterID, Message: fmt.Sprintf("node %q has no routerID in the Topology", lacking)}
	if lacking != "" && next.Color == 0 {
		return noRouterID
	}
	// The orphan that has the color may be another request's, which is yet to arrive.
	if next.Color == 0 && next.Path != nil && p.domain.OrphanHasColor(obj) {
		p.colorWaiters[id] = struct{}{}
		return provision.State{Reason: provision.ColorConflict, Message: fmt.Sprintf(
			"an orphaned LSP on the router has color %d for this egress until the Topology's orphanGracePeriod ends; wait, or choose another spec.color", obj.Spec.Color)}
	}
	rival := p.colors.Assign(obj, next)
	_, met := p.depths[router]
	switch was := &obj.Status; {
	case lacking != "":
		return noRouterID
	case rival != nil:
		return colorConflict(obj, *rival)
	case p.isRepairedTo(id, next):
		return cmp.Or(state, provision.Underway)
	case was.Color != next.Color || !sameWorkingLegs(convert.Legs(was), convert.Legs(next)):
		// What the router has said is about the status before this one.
		if p.fleet.Connected(router) {
			return provision.Underway
		}
		return provision.Away
	case meta.FindStatusCondition(was.Conditions, v1alpha1.ConditionProgrammed) == nil:
		return cmp.Or(state, provision.Underway)
	case state == provision.Away && !p.graced && !met:
		return provision.State{}
	}
	return state
}

// isRepairedTo reports whether the router was given next's path ahead of it, so that what it has said is about that path.
func (p *Programmer) isRepairedTo(id engine.ID, next *v1alpha1.LSPRequestStatus) bool {
	repair := p.gate.Repair(id)
	return repair != nil && sameWorkingLegs(slices.Clone(repair.Binding.Legs), convert.Legs(next))
}

// sameWorkingLegs changes its arguments.
func sameWorkingLegs(a, b []engine.Leg) bool {
	isBackup := func(leg engine.Leg) bool { return leg.Role.IsBackup() }
	return slices.EqualFunc(slices.DeleteFunc(a, isBackup), slices.DeleteFunc(b, isBackup), engine.Leg.Equal)
}

func colorConflict(obj *v1alpha1.LSPRequest, rival engine.ID) provision.State {
	holder := "a request in another namespace"
	if rival.Namespace == obj.Namespace {
		holder = fmt.Sprintf("request %q", rival.Name)
	}
	return provision.State{Reason: provision.ColorConflict,
		Message: fmt.Sprintf("%s has color %d for this ingress and egress; choose another spec.color, or leave it out", holder, obj.Spec.Color)}
}
