package domain

import (
	"cmp"
	"maps"
	"slices"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
)

// A request may arrive before its router has reported. It does not wait, since the
// router may never come, but its binding is tentative: nothing is sent for it, and
// it gives way to the LSPs that the routers turn out to have, its own included.

// noteArrival is for a request that the engine has just been given, with the binding in its status.
func (d *Domain) noteArrival(obj *v1alpha1.LSPRequest, b *engine.Binding) {
	if d.orphans.reported != nil && !convert.IsFirm(&obj.Status) && obj.Spec.RouterLSP == nil {
		d.orphans.tentative[convert.ID(obj)] = b
	}
	d.noteEdit(obj)
}

func (d *Domain) noteEdit(obj *v1alpha1.LSPRequest) {
	if d.orphans.reported != nil {
		d.orphans.unmatched[convert.ID(obj)] = struct{}{}
	}
}

// noteOutcome completes an outcome with what adoption adds to it.
func (d *Domain) noteOutcome(o *engine.Outcome) {
	a, id := &d.orphans.adoption, o.ID
	if c := a.claims[id]; c != nil {
		o.Color = c.color
	}
	if _, tracked := a.newBackups[id]; tracked {
		a.newBackups[id] = *o
	}
	if _, tentative := a.tentative[id]; !tentative {
		return
	}
	_, unmatched := a.unmatched[id]
	if o.Binding != nil && !unmatched && !a.matchAll && !d.awaitsRouter(o.Binding) {
		delete(a.tentative, id)
		return
	}
	a.tentative[id], o.Tentative = o.Binding, true
}

func (d *Domain) awaitsRouter(b *engine.Binding) bool {
	router, lacking := d.Routers().Ingress(b.Spec.Ingress, b.Spec.Egress)
	return lacking == "" && !d.orphans.reported[router]
}

// confirmTentative has the engine answer again for the bindings whose routers have now reported.
func (d *Domain) confirmTentative() {
	if !d.orphans.newlyReported {
		return
	}
	d.orphans.newlyReported = false
	for id, b := range d.orphans.tentative {
		if b != nil && !d.awaitsRouter(b) {
			d.engine.Put(d.request(d.requests[id]))
		}
	}
}

// demand is bandwidth that is needed, by link direction.
type demand map[network.Arc]int64

func (needs demand) add(path network.Path, bandwidth int64) {
	for _, a := range path {
		needs[a] = min(needs[a]+bandwidth, network.MaxBandwidth)
	}
}

// makeWay takes back reservations that carry no traffic, where LSPs that do need
// the room: first tentative bindings, and then new backups. Both are sought again.
func (d *Domain) makeWay(needs demand) {
	lacks := func(a network.Arc) bool { return needs[a] > 0 && needs[a] > d.room(network.Path{a}) }
	if !slices.ContainsFunc(slices.Collect(maps.Keys(needs)), lacks) {
		return
	}
	inTheWay := func(leg engine.Leg) bool { return slices.ContainsFunc(leg.Route.Resolve(d.Graph()), lacks) }
	isBackup := func(leg engine.Leg) bool { return leg.Role.IsBackup() }
	backupInTheWay := func(leg engine.Leg) bool { return isBackup(leg) && inTheWay(leg) }
	for _, id := range slices.SortedFunc(maps.Keys(d.orphans.tentative), compareIDs) {
		if b := d.orphans.tentative[id]; b != nil && slices.ContainsFunc(b.Legs, inTheWay) {
			d.orphans.tentative[id] = nil
			d.engine.Adopt(d.request(d.requests[id]), engine.Outcome{Move: engine.Move{Cause: engine.Displaced}}, false)
		}
	}
	for _, id := range slices.SortedFunc(maps.Keys(d.orphans.newBackups), compareIDs) {
		if was := d.orphans.newBackups[id]; was.Binding != nil && slices.ContainsFunc(was.Binding.Legs, backupInTheWay) {
			bare := *was.Binding
			bare.Legs, was.Binding = slices.DeleteFunc(slices.Clone(bare.Legs), isBackup), &bare
			d.orphans.newBackups[id] = was
			d.engine.Adopt(d.request(d.requests[id]), was, true)
		}
	}
}

func compareIDs(a, b engine.ID) int {
	return cmp.Or(cmp.Compare(a.Namespace, b.Namespace), cmp.Compare(a.Name, b.Name))
}
