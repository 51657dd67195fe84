package controllers

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/api/equality"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/types"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
)

// reconnectGrace is how long routers get to find a new leader before their LSPs
// are marked NoSession. Without it, a restart would rewrite every request twice.
const reconnectGrace = 15 * time.Second

// programming is the part of a tenure that keeps the routers in step with the
// statuses that have landed. It is idle without PCEP.
type programming struct {
	palette    *domain.Palette // nil unless the domain is live and the fleet has all of its tunnels
	graph      *network.Graph  // that those were worked out on
	admitted   int             // the edit count that the routers were last admitted for
	landed     map[engine.ID]struct{}
	graceUntil time.Time
	graced     bool

	programmed   types.UID              // of the Topology that the fleet has the tunnels of
	orphansDue   time.Time              // when a grace period next ends
	colorWaiters map[engine.ID]struct{} // requests whose spec.color an orphan has
}

// noteLanded records that a request has a new version, or is gone.
func (w *worker) noteLanded(id engine.ID) {
	if w.Fleet == nil {
		return
	}
	if w.landed == nil {
		w.landed = map[engine.ID]struct{}{}
	}
	w.landed[id] = struct{}{}
}

// hearRouters takes in what the routers have said since the last turn.
func (w *worker) hearRouters() {
	if w.Fleet == nil {
		return
	}
	w.beginProgramming()
	keys, offers := w.Fleet.News(w.name)
	for _, key := range keys {
		namespace, name, _ := strings.Cut(key, "/")
		w.gate.Touch(engine.ID{Namespace: namespace, Name: name})
	}
	if len(offers) == 0 {
		return
	}
	if w.depths == nil {
		w.depths = map[netip.Addr]int{}
	}
	for address, open := range offers {
		w.depths[address] = int(open.MaxDepth)
	}
	w.domain.SetDepths(w.depths)
}

// leaveRouters is for a worker that has no domain: the topology is another shard's, or could not be read.
func (w *worker) leaveRouters() {
	if w.Fleet != nil && w.domain == nil && w.topology != nil {
		w.Fleet.Forget(w.name)
	}
}

// program hands the fleet the tunnels that have changed.
func (w *worker) program() {
	switch {
	case w.Fleet == nil:
		return
	case w.obsolete():
		w.Fleet.Forget(w.name)
		return
	case !w.domain.Live():
		w.Fleet.Freeze(w.name)
		w.palette = nil
	}
	change := provision.Change{Whole: w.domain.Live() && (w.palette == nil || w.graph != w.domain.Graph())}
	if change.Whole || w.admitted != w.edits {
		change.Routers, w.admitted = w.domain.Routers(), w.edits
	}
	if change.Whole {
		if w.graph = w.domain.Graph(); w.palette == nil {
			w.palette = w.domain.NewPalette()
		}
		for id := range w.domain.Requests() {
			w.noteLanded(id)
		}
	}
	landed := w.landed
	w.landed = nil
	for id := range landed {
		w.follow(id, &change)
	}
	w.Fleet.Apply(w.name, change)
	w.touchWoken()
	w.keepGrace()
}

// follow adds to a change what a request's status now asks of the routers.
func (w *worker) follow(id engine.ID, change *provision.Change) {
	obj := w.gate.Current(id)
	if obj == nil {
		change.Drop = append(change.Drop, id.String())
		return
	}
	if w.palette == nil {
		return
	}
	w.gate.Touch(id)
	tunnel, wanted := w.domain.Tunnel(obj)
	// A binding that someone else wrote reaches no router until the engine has accepted it.
	if wanted && slices.ContainsFunc(obj.ManagedFields, domain.IsForeignBinding) && !w.gate.Endorsed(id) {
		tunnel.Hold = true
		w.noteLanded(id)
	}
	switch {
	case wanted:
		change.Put = append(change.Put, tunnel)
	case obj.Status.Tentative:
		change.Disown = append(change.Disown, id.String())
	default:
		change.Drop = append(change.Drop, id.String())
	}
}

func (w *worker) releaseColor(id engine.ID) {
	if w.palette != nil {
		w.palette.Release(id)
	}
}

func (w *worker) touchWoken() {
	if w.palette != nil {
		for _, id := range w.palette.Woken() {
			w.gate.Touch(id)
		}
	}
}

func (w *worker) keepGrace() {
	switch now := w.Clock.Now(); {
	case w.graced || w.palette == nil:
	case w.graceUntil.IsZero():
		w.graceUntil = now.Add(reconnectGrace)
		w.wake(w.graceUntil)
	case now.Before(w.graceUntil):
		w.wake(w.graceUntil)
	default:
		w.graced = true
		for id := range w.domain.Requests() {
			w.gate.Touch(id)
		}
	}
}

// amend is the gate's Amendment: it gives a status its color and its Programmed condition.
func (w *worker) amend(obj *v1alpha1.LSPRequest, next *v1alpha1.LSPRequestStatus, now time.Time) {
	var state provision.State
	if w.Fleet != nil {
		state = w.standing(obj, next)
	}
	old := meta.FindStatusCondition(next.Conditions, v1alpha1.ConditionProgrammed)
	if old == nil && state.Reason == "" {
		return
	}
	c := manifest.EditConditions(next.Conditions, next.ObservedGeneration, now)
	switch {
	case w.Fleet == nil || next.Path == nil:
		c.Remove(v1alpha1.ConditionProgrammed)
	case state.Reason != "":
		c.Set(v1alpha1.ConditionProgrammed, state.Programmed(), string(state.Reason), state.Message)
	}
	next.Conditions = c.List
}

// standing assigns next its color and says how its LSP stands, or nothing if what was last said is to stay.
func (w *worker) standing(obj *v1alpha1.LSPRequest, next *v1alpha1.LSPRequestStatus) provision.State {
	id := manifest.ID(obj)
	state := w.Fleet.State(w.name, id.String())
	if w.palette == nil {
		return state
	}
	router, lacking := w.domain.Ingress(obj, next)
	if lacking != "" && next.Color == 0 {
		return noRouterID(lacking)
	}
	if w.colorIsOrphans(obj, next) {
		return w.awaitOrphansColor(obj)
	}
	rival := w.palette.Assign(obj, next)
	switch was := &obj.Status; {
	case lacking != "":
		return noRouterID(lacking)
	case rival != nil:
		holder := "a request in another namespace"
		if rival.Namespace == id.Namespace {
			holder = fmt.Sprintf("request %q", rival.Name)
		}
		return provision.State{Reason: provision.ColorConflict,
			Message: fmt.Sprintf("%s has color %d for this ingress and egress; choose another spec.color, or leave it out", holder, obj.Spec.Color)}
	case was.Color != next.Color || was.Bandwidth != next.Bandwidth || !equality.Semantic.DeepEqual(was.Path, next.Path):
		// What the router has said is about the status before this one.
		if w.Fleet.Connected(router) {
			return provision.Underway
		}
		return provision.Away
	case meta.FindStatusCondition(was.Conditions, v1alpha1.ConditionProgrammed) == nil:
		return cmp.Or(state, provision.Underway)
	case state == provision.Away && !w.graced && !w.hasMet(router):
		return provision.State{}
	}
	return state
}

func (w *worker) hasMet(router netip.Addr) bool {
	_, met := w.depths[router]
	return met
}

func noRouterID(node string) provision.State {
	return provision.State{Reason: v1alpha1.ReasonNoRouterID, Message: fmt.Sprintf("node %q has no routerID in the Topology", node)}
}

// mayHaveBeenTooDeep lists the LSPs that an earlier leader may have been moving
// for a maximum SID depth that this one has yet to hear of.
func (w *worker) mayHaveBeenTooDeep() (ids []engine.ID) {
	for id, obj := range w.domain.Requests() {
		if w.predecessor && obj.Status.Color != 0 && meta.IsStatusConditionFalse(obj.Status.Conditions, v1alpha1.ConditionProgrammed) {
			ids = append(ids, id)
		}
	}
	return ids
}
