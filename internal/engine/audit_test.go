package engine_test

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/search"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// legs lists the routes of a binding, which may be nil.
func legs(b *engine.Binding) (routes []*network.Route) {
	for i := 0; b != nil && i < len(b.Legs); i++ {
		routes = append(routes, b.Legs[i].Route)
	}
	return routes
}

func sameRoute(a, b *network.Route) bool {
	return a == b || a != nil && b != nil && slices.Equal(a.Links, b.Links) && slices.Equal(a.Nodes, b.Nodes)
}

// load sums, by arc, the bindings that count. A link that still exists counts
// even if the rest of the path does not.
func (w *world) load(counts func(engine.ID, *engine.Binding) bool) []int64 {
	load := make([]int64, w.g.NumArcs())
	for id, o := range w.outcomes {
		for _, r := range legs(o.Binding) {
			for i := range r.Links {
				if a, ok := w.g.Arc(r.Hop(i)); ok && counts(id, o.Binding) {
					load[a] += o.Binding.Spec.Bandwidth
				}
			}
		}
	}
	return load
}

func everyone(engine.ID, *engine.Binding) bool { return true }

// keeps reports whether p exists, is no worse than worst anywhere, and keeps the terms' limits.
func (w *world) keeps(p network.Path, t engine.Spec, worst network.State) bool {
	for _, a := range p {
		if w.g.State[a] > worst || !t.Affinity.Allows(w.g.LinkOf(a)) {
			return false
		}
	}
	return p != nil && w.g.Name(p[0]).From == t.Ingress && w.g.Name(p[len(p)-1]).To == t.Egress &&
		(t.MaxHops == 0 || len(p) <= t.MaxHops) && (t.MaxDelay == 0 || w.g.PathDelay(p) <= t.MaxDelay)
}

func (w *world) sound(r *network.Route, t engine.Spec) bool {
	return w.keeps(r.Resolve(w.g), t, network.Draining)
}

func (w *world) drains(r *network.Route) bool {
	return slices.ContainsFunc(r.Resolve(w.g), func(a network.Arc) bool { return w.g.State[a] == network.Draining })
}

func (w *world) fits(p network.Path, bandwidth int64, load []int64) bool {
	return !slices.ContainsFunc(p, func(a network.Arc) bool { return load[a]+bandwidth > w.g.Capacity[a] })
}

// apply records a change, checks what it adds, and returns the binding before it.
func (w *world) apply(c engine.Outcome) (old *engine.Binding) {
	old, before := w.outcomes[c.ID].Binding, w.load(everyone)
	w.outcomes[c.ID] = c
	for a, now := range w.load(everyone) {
		if now > before[a] && (now > w.g.Capacity[a] || w.g.State[a] != network.Up) {
			w.t.Fatalf("%v brings %v, in state %d, to %d of %d", c.ID, w.g.Name(network.Arc(a)), w.g.State[a], now, w.g.Capacity[a])
		}
	}
	b := c.Binding
	for _, r := range legs(b) {
		if !w.sound(r, b.Spec) {
			w.t.Fatalf("%v: %+v does not keep %+v", c.ID, r, b.Spec)
		}
	}
	if b != nil && b.Route(pathcomp.Backup) != nil && !search.AreDisjoint(w.g, b.Route(pathcomp.Working).Resolve(w.g), b.Route(pathcomp.Backup).Resolve(w.g), b.Spec.Protection) {
		w.t.Fatalf("%v: %+v and %+v are not disjoint", c.ID, b.Route(pathcomp.Working), b.Route(pathcomp.Backup))
	}
	return old
}

// victim is a sound path or backup that was taken from an LSP.
type victim struct {
	id    engine.ID
	route *network.Route
	terms engine.Spec
}

func (w *world) victims(c engine.Outcome, old *engine.Binding) (taken []victim) {
	for _, r := range legs(old) {
		if w.sound(r, old.Spec) && !slices.ContainsFunc(legs(c.Binding), func(kept *network.Route) bool { return sameRoute(r, kept) }) {
			taken = append(taken, victim{c.ID, r, old.Spec})
		}
	}
	return taken
}

func (w *world) auditNeeded(victims []victim) {
	for _, v := range victims {
		if w.fits(v.route.Resolve(w.g), v.terms.Bandwidth, w.load(everyone)) {
			w.t.Fatalf("%v could have kept %v", v.id, v.route.Links)
		}
	}
}

func leftPath(c engine.Outcome, old *engine.Binding) bool {
	return old != nil && (c.Binding == nil || !sameRoute(old.Route(pathcomp.Working), c.Binding.Route(pathcomp.Working)))
}

// auditConfigure checks what a new network did at once: it may take away only what broke or no longer fits.
func (w *world) auditConfigure(changes []engine.Outcome) {
	var displaced []victim
	for _, c := range changes {
		old := w.apply(c)
		displaced = append(displaced, w.victims(c, old)...)
		if !leftPath(c, old) {
			continue
		}
		want := engine.Displaced
		if !w.sound(old.Route(pathcomp.Working), old.Spec) {
			if want = engine.PathBroken; w.sound(old.Route(pathcomp.Backup), old.Spec) {
				want = engine.Failover
			}
		}
		if c.Move.Cause != want || want == engine.Failover && !sameRoute(c.Binding.Route(pathcomp.Working), old.Route(pathcomp.Backup)) {
			w.t.Fatalf("%v left %v as %q, want %q", c.ID, old.Route(pathcomp.Working).Links, c.Move.Cause, want)
		}
	}
	w.auditNeeded(displaced)
	for a, load := range w.load(everyone) {
		if load > w.g.Capacity[a] || load > 0 && w.g.State[a] == network.Down {
			w.t.Fatalf("%v is left with %d of %d", w.g.Name(network.Arc(a)), load, w.g.Capacity[a])
		}
	}
}

// auditStep checks one decision: the changes of its victims, if any, and then its own.
func (w *world) auditStep(changes []engine.Outcome) {
	if len(changes) == 0 {
		w.auditBooks()
		return
	}
	last := changes[len(changes)-1]
	var preempted []victim
	for _, c := range changes[:len(changes)-1] {
		old := w.apply(c)
		if c.MakesRoom {
			w.auditMadeRoom(c, old, last, len(changes)-1)
			continue
		}
		preempted = append(preempted, w.victims(c, old)...)
		if !w.policy.Preempt || last.Binding == nil || old.Spec.Hold <= last.Binding.Spec.Setup {
			w.t.Fatalf("%+v may not preempt %+v", last.Binding, old)
		}
		if leftPath(c, old) && c.Move.Cause != engine.Preempted {
			w.t.Fatalf("%v was preempted, and is told %q", c.ID, c.Move.Cause)
		}
	}
	old := w.apply(last)
	if !w.preallocates() {
		w.auditNeeded(preempted)
	}
	if !leftPath(last, old) {
		return
	}
	justified := map[engine.Cause]bool{
		engine.Drained:     w.drains(old.Route(pathcomp.Working)),
		engine.Edited:      !reflect.DeepEqual(old.Spec, w.requests[last.ID].Spec),
		engine.Reoptimized: w.token != "" && w.movesLeft > 0 && last.Move.Token == w.token,
	}
	if last.Binding == nil || !justified[last.Move.Cause] || w.requests[last.ID].KeepOnly {
		w.t.Fatalf("%v left %v for %+v without cause (%+v)", last.ID, old.Route(pathcomp.Working).Links, last.Binding, last.Move)
	}
	if last.Move.Cause == engine.Reoptimized {
		w.movesLeft--
	}
}

// auditMadeRoom checks one of several moves that were made for the sake of another outcome.
func (w *world) auditMadeRoom(c engine.Outcome, old *engine.Binding, sake engine.Outcome, moves int) {
	if moves > w.policy.MakeRoom || sake.Binding == nil || old.Spec.Hold < sake.Binding.Spec.Setup || w.requests[c.ID].KeepOnly {
		w.t.Fatalf("%+v may not move for %+v, as one of %d", old, sake.Binding, moves)
	}
	if c.Binding == nil || len(c.Binding.Legs) < len(old.Legs) || leftPath(c, old) && c.Move.Cause != engine.MadeRoom {
		w.t.Fatalf("%+v made room, and is left with %+v (%+v)", old, c.Binding, c.Move)
	}
}

// auditBooks checks that the engine has booked nothing that it did not announce.
func (w *world) auditBooks() {
	if got, want := w.e.Computer().Books.Ledger.Used(), w.load(everyone); !slices.Equal(got, want) {
		w.t.Fatalf("the engine has booked %v, and announced %v", got, want)
	}
}

// auditRest checks that every request has its answer, and that none lacks anything it could have.
func (w *world) auditRest() {
	w.auditBooks()
	classUse := make([]int64, len(w.e.Computer().Books.Classes))
	for id, req := range w.requests {
		o, answered := w.outcomes[id]
		b := o.Binding
		granted := b != nil && reflect.DeepEqual(b.Spec, req.Spec)
		exposed := b != nil && b.Spec.Protection != search.Unprotected && b.Route(pathcomp.Backup) == nil
		if !answered || o.Refusal.Reason == pathcomp.Restoring || (o.Refusal.Reason == "") != (granted && !exposed && req.Denied.Reason == "") {
			w.t.Fatalf("%v has %+v and is told %+v", id, b, o.Refusal)
		}
		if !granted && req.Denied.Reason == "" {
			w.auditWaiting(req, o)
		}
		if b == nil {
			continue
		}
		if j := w.classOf(req, b.Spec); j != ledger.Classless {
			classUse[j] += b.Spec.Bandwidth
		}
		if o.Draining != slices.ContainsFunc(legs(b), w.drains) || b.Route(pathcomp.Working).Delay != w.g.PathDelay(b.Route(pathcomp.Working).Resolve(w.g)) {
			w.t.Fatalf("%v: the delay of %+v, or draining: %v, is out of date", id, b.Route(pathcomp.Working), o.Draining)
		}
		if !w.preallocates() && !req.KeepOnly {
			w.auditMended(id, b, exposed)
		}
	}
	if got := w.e.Computer().Books.ClassUse; !slices.Equal(got, classUse) {
		w.t.Fatalf("the classes use %v, want %v", got, classUse)
	}
}

func (w *world) classOf(req engine.Request, t engine.Spec) int {
	return slices.IndexFunc(w.e.Computer().Books.Classes, func(c ted.Class) bool {
		return w.g.Nodes[c.Ingress].Name == t.Ingress && w.g.Nodes[c.Egress].Name == t.Egress &&
			c.Name == cmp.Or(t.Class, ted.DefaultClass) && !req.Barred[c.Profile]
	})
}

// open lists the paths that could take new terms beside a load.
func (w *world) open(t engine.Spec, load []int64) []network.Path {
	from, hasFrom := w.g.Node(t.Ingress)
	to, hasTo := w.g.Node(t.Egress)
	if !hasFrom || !hasTo {
		return nil
	}
	return slices.DeleteFunc(networktest.Paths(w.g, from, to), func(p network.Path) bool {
		return !w.keeps(p, t, network.Up) || !w.fits(p, t.Bandwidth, load)
	})
}

func (w *world) hasBackup(p network.Path, among []network.Path, kind search.Disjointness) bool {
	return slices.ContainsFunc(among, func(q network.Path) bool { return search.AreDisjoint(w.g, p, q, kind) })
}

func (w *world) auditWaiting(req engine.Request, o engine.Outcome) {
	switch o.Refusal.Reason {
	case pathcomp.UnknownNode, pathcomp.ClassNotFound, pathcomp.WaitingForProfile, pathcomp.Forbidden:
		return
	}
	if w.preallocates() {
		ingress, _ := w.g.Node(req.Ingress)
		egress, _ := w.g.Node(req.Egress)
		r := call(ingress, egress, w.classOf(req, req.Spec), req.Bandwidth)
		r.Holding, r.Constraints, r.Setup = req.Holding, req.Constraints, req.Setup
		if d := w.e.Computer().Compute(r, nil); d.Legs != nil && req.Protection == search.Unprotected && !d.TooDear {
			w.t.Fatalf("%v waits (%+v), though its class has room on %v", req.ID, o.Refusal, d.Legs)
		}
		return
	}
	paths := w.open(req.Spec, w.load(func(id engine.ID, b *engine.Binding) bool {
		return id != req.ID && (!w.policy.Preempt || b.Spec.Hold <= req.Setup)
	}))
	for _, p := range paths {
		if req.Protection == search.Unprotected || w.hasBackup(p, paths, req.Protection) {
			w.t.Fatalf("%v waits (%+v), though it fits on %v", req.ID, o.Refusal, p)
		}
	}
}

func (w *world) auditMended(id engine.ID, b *engine.Binding, exposed bool) {
	paths := w.open(b.Spec, w.load(func(other engine.ID, _ *engine.Binding) bool { return other != id }))
	if w.drains(b.Route(pathcomp.Working)) && len(paths) > 0 {
		w.t.Fatalf("%v stays on a draining link, though it fits on %v", id, paths[0])
	}
	if (exposed || w.drains(b.Route(pathcomp.Backup))) && w.hasBackup(b.Route(pathcomp.Working).Resolve(w.g), paths, b.Spec.Protection) {
		w.t.Fatalf("%v has the backup %+v, though a sound one fits", id, b.Route(pathcomp.Backup))
	}
}
