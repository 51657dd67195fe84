package domain

import (
	"cmp"
	"maps"
	"slices"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/network"
)

// A request may arrive before its router has reported. It does not wait, since the
// router may never come, but its binding is tentative: nothing is sent for it, and
// it gives way to the LSPs that the routers turn out to have, its own included.

// isFirm reports whether a router may have been sent something for a request with this status.
func isFirm(s *v1alpha1.LSPRequestStatus) bool { return s.Color != 0 && !s.Tentative }

// noteArrival is for a request that the engine has just been given, with the binding in its status.
func (d *Domain) noteArrival(obj *v1alpha1.LSPRequest, b *engine.Binding) {
	if d.orphans.reported != nil && !isFirm(&obj.Status) {
		d.orphans.tentative[manifest.ID(obj)] = b
	}
	d.noteEdit(obj)
}

func (d *Domain) noteEdit(obj *v1alpha1.LSPRequest) {
	if d.orphans.reported != nil {
		d.orphans.unmatched[manifest.ID(obj)] = struct{}{}
	}
}

// noteAnswer completes an answer with what adoption adds to it.
func (d *Domain) noteAnswer(answer *Answer) {
	a, id := &d.orphans.adoption, answer.ID
	if c := a.claims[id]; c != nil {
		answer.Color = c.color
	}
	if _, tracked := a.newBackups[id]; tracked {
		a.newBackups[id] = answer.Outcome
	}
	if _, tentative := a.tentative[id]; !tentative {
		return
	}
	_, unmatched := a.unmatched[id]
	if answer.Binding != nil && !unmatched && !a.matchAll && !d.awaitsRouter(answer.Binding) {
		delete(a.tentative, id)
		return
	}
	a.tentative[id], answer.Tentative = answer.Binding, true
}

func (d *Domain) awaitsRouter(b *engine.Binding) bool {
	ingress := d.router(b.Terms.Ingress)
	return ingress != nil && d.router(b.Terms.Egress) != nil && !d.orphans.reported[sessionAddress(ingress)]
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
	inTheWay := func(r *engine.Route) bool { return slices.ContainsFunc(r.Resolve(d.Graph()), lacks) }
	for _, id := range slices.SortedFunc(maps.Keys(d.orphans.tentative), compareIDs) {
		if b := d.orphans.tentative[id]; b != nil && (inTheWay(b.Path) || inTheWay(b.Backup)) {
			d.orphans.tentative[id] = nil
			d.engine.Adopt(d.request(d.requests[id]), engine.Outcome{Move: engine.Move{Cause: engine.Displaced}}, false)
		}
	}
	for _, id := range slices.SortedFunc(maps.Keys(d.orphans.newBackups), compareIDs) {
		if was := d.orphans.newBackups[id]; was.Binding != nil && inTheWay(was.Binding.Backup) {
			bare := *was.Binding
			bare.Backup, was.Binding = nil, &bare
			d.orphans.newBackups[id] = was
			d.engine.Adopt(d.request(d.requests[id]), was, true)
		}
	}
}

func compareIDs(a, b engine.ID) int {
	return cmp.Or(cmp.Compare(a.Namespace, b.Namespace), cmp.Compare(a.Name, b.Name))
}
