package engine_test

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/search"
)

// legs lists a binding's path and backup.
func legs(b *engine.Binding) []*engine.Route {
	switch {
	case b == nil:
		return nil
	case b.Backup == nil:
		return []*engine.Route{b.Path}
	}
	return []*engine.Route{b.Path, b.Backup}
}

func sameRoute(a, b *engine.Route) bool {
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
					load[a] += o.Binding.Terms.Bandwidth
				}
			}
		}
	}
	return load
}

func everyone(engine.ID, *engine.Binding) bool { return true }

// keeps reports whether p exists, is no worse than worst anywhere, and keeps the terms' limits.
func (w *world) keeps(p network.Path, t engine.Terms, worst network.State) bool {
	for _, a := range p {
		if w.g.State[a] > worst || !t.Affinity.Allows(w.g.LinkOf(a)) {
			return false
		}
	}
	return p != nil && w.g.Name(p[0]).From == t.Ingress && w.g.Name(p[len(p)-1]).To == t.Egress &&
		(t.MaxHops == 0 || len(p) <= t.MaxHops) && (t.MaxDelay == 0 || w.g.PathDelay(p) <= t.MaxDelay)
}

func (w *world) sound(r *engine.Route, t engine.Terms) bool {
	return w.keeps(r.Resolve(w.g), t, network.Draining)
}

func (w *world) drains(r *engine.Route) bool {
	return slices.ContainsFunc(r.Resolve(w.g), func(a network.Arc) bool { return w.g.State[a] == network.Draining })
}

func (w *world) fits(p network.Path, bandwidth int64, load []int64) bool {
	return !slices.ContainsFunc(p, func(a network.Arc) bool { return load[a]+bandwidth > w.g.Capacity[a] })
}

// apply records a change, checks what it adds, and returns the binding before it.
func (w *world) apply(c engine.Change) (old *engine.Binding) {
	old, before := w.outcomes[c.ID].Binding, w.load(everyone)
	w.outcomes[c.ID] = c.Outcome
	for a, now := range w.load(everyone) {
		if now > before[a] && (now > w.g.Capacity[a] || w.g.State[a] != network.Up) {
			w.t.Fatalf("%v brings %v, in state %d, to %d of %d", c.ID, w.g.Name(network.Arc(a)), w.g.State[a], now, w.g.Capacity[a])
		}
	}
	b := c.Binding
	for _, r := range legs(b) {
		if !w.sound(r, b.Terms) {
			w.t.Fatalf("%v: %+v does not keep %+v", c.ID, r, b.Terms)
		}
	}
	if b != nil && b.Backup != nil && !search.AreDisjoint(w.g, b.Path.Resolve(w.g), b.Backup.Resolve(w.g), b.Terms.Protection) {
		w.t.Fatalf("%v: %+v and %+v are not disjoint", c.ID, b.Path, b.Backup)
	}
	return old
}

// victim is a sound path or backup that was taken from an LSP.
type victim struct {
	id    engine.ID
	route *engine.Route
	terms engine.Terms
}

func (w *world) victims(c engine.Change, old *engine.Binding) (taken []victim) {
	for _, r := range legs(old) {
		if w.sound(r, old.Terms) && !slices.ContainsFunc(legs(c.Binding), func(kept *engine.Route) bool { return sameRoute(r, kept) }) {
			taken = append(taken, victim{c.ID, r, old.Terms})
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

func leftPath(c engine.Change, old *engine.Binding) bool {
	return old != nil && (c.Binding == nil || !sameRoute(old.Path, c.Binding.Path))
}

// auditConfigure checks what a new network did at once: it may take away only what broke or no longer fits.
func (w *world) auditConfigure(changes []engine.Change) {
	var displaced []victim
	for _, c := range changes {
		old := w.apply(c)
		displaced = append(displaced, w.victims(c, old)...)
		if !leftPath(c, old) {
			continue
		}
		want := engine.Displaced
		if !w.sound(old.Path, old.Terms) {
			if want = engine.PathBroken; w.sound(old.Backup, old.Terms) {
				want = engine.Failover
			}
		}
		if c.Move.Cause != want || want == engine.Failover && !sameRoute(c.Binding.Path, old.Backup) {
			w.t.Fatalf("%v left %v as %q, want %q", c.ID, old.Path.Links, c.Move.Cause, want)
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
func (w *world) auditStep(changes []engine.Change) {
	if len(changes) == 0 {
		w.auditBooks()
		return
	}
	last := changes[len(changes)-1]
	var preempted []victim
	for _, c := range changes[:len(changes)-1] {
		old := w.apply(c)
		preempted = append(preempted, w.victims(c, old)...)
		if !w.policy.Preempt || last.Binding == nil || old.Terms.Hold <= last.Binding.Terms.Setup {
			w.t.Fatalf("%+v may not preempt %+v", last.Binding, old)
		}
		if leftPath(c, old) && c.Move.Cause != engine.Preempted {
			w.t.Fatalf("%v was preempted, and is told %q", c.ID, c.Move.Cause)
		}
	}
	old := w.apply(last)
	if !w.policy.Preallocates() {
		w.auditNeeded(preempted)
	}
	if !leftPath(last, old) {
		return
	}
	justified := map[engine.Cause]bool{
		engine.Drained:     w.drains(old.Path),
		engine.Edited:      !reflect.DeepEqual(old.Terms, w.requests[last.ID].Terms),
		engine.Reoptimized: w.token != "" && w.movesLeft > 0 && last.Move.Token == w.token,
	}
	if last.Binding == nil || !justified[last.Move.Cause] || w.requests[last.ID].Unwelcome {
		w.t.Fatalf("%v left %v for %+v without cause (%+v)", last.ID, old.Path.Links, last.Binding, last.Move)
	}
	if last.Move.Cause == engine.Reoptimized {
		w.movesLeft--
	}
}

// auditBooks checks that the engine has booked nothing that it did not announce.
func (w *world) auditBooks() {
	if got, want := w.e.Router().Used(), w.load(everyone); !slices.Equal(got, want) {
		w.t.Fatalf("the engine has booked %v, and announced %v", got, want)
	}
}

// auditRest checks that every request has its answer, and that none lacks anything it could have.
func (w *world) auditRest() {
	w.auditBooks()
	classUse := make([]int64, len(w.e.Router().Classes()))
	for id, req := range w.requests {
		o, answered := w.outcomes[id]
		b := o.Binding
		granted := b != nil && reflect.DeepEqual(b.Terms, req.Terms)
		exposed := b != nil && b.Terms.Protection != search.Unprotected && b.Backup == nil
		if !answered || o.Verdict.Reason == engine.Restoring || (o.Verdict.Reason == "") != (granted && !exposed && req.Refusal.Reason == "") {
			w.t.Fatalf("%v has %+v and is told %+v", id, b, o.Verdict)
		}
		if !granted && req.Refusal.Reason == "" {
			w.auditWaiting(req, o)
		}
		if b == nil {
			continue
		}
		if j := w.classOf(req, b.Terms); j != ledger.Classless {
			classUse[j] += b.Terms.Bandwidth
		}
		if o.Draining != slices.ContainsFunc(legs(b), w.drains) || b.Path.Delay != w.g.PathDelay(b.Path.Resolve(w.g)) {
			w.t.Fatalf("%v: the delay of %+v, or draining: %v, is out of date", id, b.Path, o.Draining)
		}
		if !w.policy.Preallocates() && !req.Unwelcome {
			w.auditUpkeep(id, b, exposed)
		}
	}
	if got := w.e.Router().ClassUse(); !slices.Equal(got, classUse) {
		w.t.Fatalf("the classes use %v, want %v", got, classUse)
	}
}

func (w *world) classOf(req engine.Request, t engine.Terms) int {
	return slices.IndexFunc(w.e.Router().Classes(), func(c engine.Class) bool {
		return w.g.Nodes[c.Ingress].Name == t.Ingress && w.g.Nodes[c.Egress].Name == t.Egress &&
			c.Name == cmp.Or(t.Class, engine.DefaultClass) && !req.Barred[c.Profile]
	})
}

// open lists the paths that could take new terms beside a load.
func (w *world) open(t engine.Terms, load []int64) []network.Path {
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
	switch o.Verdict.Reason {
	case engine.UnknownNode, engine.ClassNotFound, engine.WaitingForProfile, engine.Forbidden:
		return
	}
	if w.policy.Preallocates() {
		call := engine.Call{Class: w.classOf(req, req.Terms), Bandwidth: req.Bandwidth, Holding: req.Holding, Limits: req.Limits}
		call.Ingress, _ = w.g.Node(req.Ingress)
		call.Egress, _ = w.g.Node(req.Egress)
		if p := w.e.Router().Route(&call); p != nil && req.Protection == search.Unprotected && w.e.Router().Affords(&call, req.Setup, p) {
			w.t.Fatalf("%v waits (%+v), though its class has room on %v", req.ID, o.Verdict, p)
		}
		return
	}
	paths := w.open(req.Terms, w.load(func(id engine.ID, b *engine.Binding) bool {
		return id != req.ID && (!w.policy.Preempt || b.Terms.Hold <= req.Setup)
	}))
	for _, p := range paths {
		if req.Protection == search.Unprotected || w.hasBackup(p, paths, req.Protection) {
			w.t.Fatalf("%v waits (%+v), though it fits on %v", req.ID, o.Verdict, p)
		}
	}
}

func (w *world) auditUpkeep(id engine.ID, b *engine.Binding, exposed bool) {
	paths := w.open(b.Terms, w.load(func(other engine.ID, _ *engine.Binding) bool { return other != id }))
	if w.drains(b.Path) && len(paths) > 0 {
		w.t.Fatalf("%v stays on a draining link, though it fits on %v", id, paths[0])
	}
	if (exposed || w.drains(b.Backup)) && w.hasBackup(b.Path.Resolve(w.g), paths, b.Terms.Protection) {
		w.t.Fatalf("%v has the backup %+v, though a sound one fits", id, b.Backup)
	}
}
