package engine_test

import (
	"context"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// failer is what *testing.T and *rapid.T have in common.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// class is a traffic class by name, so that it outlives a graph.
type class struct {
	ingress, egress, name string
	bandwidth             int64
}

// world drives an Engine, and audits each of its changes against books of its own.
type world struct {
	t       failer
	nodes   []network.NodeSpec
	links   []network.LinkSpec
	classes []class
	policy  ted.Policy
	missing string

	g        *network.Graph
	e, twin  *engine.Engine // they get the same events, and must give the same answers
	requests map[engine.ID]engine.Request
	outcomes map[engine.ID]engine.Outcome
	now      time.Time

	token     string // of the reoptimization that is under way
	movesLeft int
	searched  map[*engine.Search]bool
	silent    bool // no move is confirmed
}

func newWorld(t failer, g *network.Graph, policy ted.Policy, classes ...class) *world {
	w := &world{
		t: t, nodes: slices.Clone(g.Nodes), links: slices.Clone(g.Links), classes: classes, policy: policy,
		e: engine.New(), twin: engine.New(), now: time.Unix(0, 0), searched: map[*engine.Search]bool{},
		requests: map[engine.ID]engine.Request{}, outcomes: map[engine.ID]engine.Outcome{},
	}
	w.configure()
	return w
}

func (w *world) preallocates() bool { return admission.KindOf(w.policy.Admission).Preallocates }

func (w *world) must(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatalf("%v", err)
	}
}

// both sends an event to both engines, and returns the changes that it caused.
func (w *world) both(event func(*engine.Engine)) []engine.Outcome {
	event(w.e)
	event(w.twin)
	changes, again := w.e.Outcomes(), w.twin.Outcomes()
	if !reflect.DeepEqual(changes, again) {
		w.t.Fatalf("the same events gave %+v and %+v", changes, again)
	}
	return changes
}

// configure hands the engines the present nodes, links, classes and policy.
func (w *world) configure() {
	g, err := network.New(slices.Clone(w.nodes), slices.Clone(w.links))
	w.must(err)
	w.g = g
	var classes []ted.Class
	for _, c := range w.classes {
		from, hasFrom := g.Node(c.ingress)
		if to, hasTo := g.Node(c.egress); hasFrom && hasTo {
			classes = append(classes, ted.Class{Class: prealloc.Class{Ingress: from, Egress: to, Bandwidth: c.bandwidth}, Name: c.name, Profile: "p"})
		}
	}
	net := &ted.Network{Graph: g, Policy: w.policy}
	w.auditConfigure(w.both(func(e *engine.Engine) { w.must(e.Configure(net, classes, w.missing)) }))
}

func (w *world) put(req engine.Request) {
	if old, known := w.requests[req.ID]; known {
		req.Created = old.Created
	} else {
		w.now = w.now.Add(time.Second)
		req.Created = w.now
	}
	w.requests[req.ID] = req
	w.auditStep(w.both(func(e *engine.Engine) {
		e.Advance(w.now)
		e.Put(req)
	}))
}

func (w *world) delete(id engine.ID) {
	delete(w.requests, id)
	delete(w.outcomes, id)
	w.auditStep(w.both(func(e *engine.Engine) { e.Delete(id) }))
}

func (w *world) reoptimize(token string) {
	w.token, w.movesLeft = token, w.policy.MaxMoves
	w.both(func(e *engine.Engine) { e.Reoptimize(token) })
}

// step takes one decision.
func (w *world) step() {
	w.auditStep(w.both(func(e *engine.Engine) {
		if e.SolveDue() {
			w.must(e.Solve(context.Background()))
		}
		w.search(e)
		e.ConfirmMoves(func(engine.ID, *engine.Binding) bool { return !w.silent })
		e.Claim()
		e.Step(1)
	}))
	if _, _, finished := w.e.Reoptimized(); finished {
		w.token = ""
	}
}

func (w *world) settle() {
	for steps := 0; !w.e.AtRest(); steps++ {
		if steps > 5000 {
			w.t.Fatalf("the engine does not come to rest")
		}
		w.step()
	}
	w.auditRest()
}

// restart replaces the engines by new ones that know only the outcomes.
func (w *world) restart() {
	w.e, w.twin, w.token = engine.New(), engine.New(), ""
	w.configure()
	w.auditConfigure(w.both(func(e *engine.Engine) {
		for _, id := range w.ids() {
			e.Adopt(w.requests[id], w.outcomes[id], true)
		}
		e.Shed()
	}))
}

func (w *world) ids() []engine.ID {
	return slices.SortedFunc(maps.Keys(w.requests), func(a, b engine.ID) int {
		return w.requests[a].Created.Compare(w.requests[b].Created)
	})
}
