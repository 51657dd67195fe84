package engine_test

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/search"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// explained is a random network and its requests, from which equal engines can be built.
type explained struct {
	net      *ted.Network
	classes  []ted.Class
	requests []engine.Request
}

func drawExplained(t *rapid.T) explained {
	g := networktest.Random(t, 6)
	x := explained{net: &ted.Network{Graph: g, Policy: ted.Policy{
		Admission: rapid.SampledFrom([]string{admission.Profile, admission.Capacity}).Draw(t, "admission"),
		Algorithm: rapid.SampledFrom([]string{"Auto", "MinHop", "WSP", "PSR"}).Draw(t, "algorithm"),
		Preempt:   rapid.Bool().Draw(t, "preempt"),
	}}}
	for i := range rapid.IntRange(1, 8).Draw(t, "requests") {
		from, to := networktest.Ends(t, g.NumNodes())
		priority := rapid.SampledFrom([]int{7, 3}).Draw(t, "priority")
		terms := engine.Spec{
			Ingress: g.Nodes[from].Name, Egress: g.Nodes[to].Name, Bandwidth: rapid.Int64Range(1, 8).Draw(t, "bandwidth"),
			Setup: priority, Hold: priority,
			Constraints: pathcomp.Constraints{
				Protection: rapid.SampledFrom([]search.Disjointness{search.Unprotected, search.Unprotected, search.NodeDisjoint}).Draw(t, "protection"),
				MaxDelay:   rapid.SampledFrom([]time.Duration{0, 0, 6 * time.Millisecond}).Draw(t, "delay"),
				MaxHops:    rapid.SampledFrom([]int{0, 0, 2}).Draw(t, "hops"),
			},
		}
		if rapid.Bool().Draw(t, "classed") {
			terms.Class = fmt.Sprint(i)
			x.classes = append(x.classes, ted.Class{Name: terms.Class, Class: prealloc.Class{Ingress: from, Egress: to, Bandwidth: rapid.Int64Range(1, 12).Draw(t, "profile")}})
		}
		x.requests = append(x.requests, engine.Request{ID: engine.ID{Name: fmt.Sprint(i)}, Spec: terms})
	}
	return x
}

func (x explained) settled(t *rapid.T) *engine.Engine {
	e := engine.New()
	if err := e.Configure(x.net, x.classes, ""); err != nil {
		t.Fatal(err)
	}
	for _, req := range x.requests {
		e.Put(req)
	}
	if err := e.Settle(context.Background()); err != nil {
		t.Fatal(err)
	}
	e.Outcomes()
	return e
}

// grants edits a request on a new engine, and reports whether the edit is granted in full.
func (x explained) grants(t *rapid.T, req engine.Request, edit func(*engine.Request)) bool {
	e := x.settled(t)
	edit(&req)
	e.Put(req)
	e.Step(1)
	changes := e.Outcomes()
	return changes[len(changes)-1].Refusal.Reason == ""
}

func TestExplainedBoundsAreTight(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := drawExplained(t)
		req := rapid.SampledFrom(x.requests).Draw(t, "request")
		e := x.settled(t)
		used := slices.Clone(e.Computer().Books.Ledger.Used())
		got := e.Explain(req.ID)
		if !e.AtRest() || len(e.Outcomes()) > 0 || !slices.Equal(used, e.Computer().Books.Ledger.Used()) || !reflect.DeepEqual(got, e.Explain(req.ID)) {
			t.Fatal("Explain changed the engine")
		}
		asking := func(b int64) bool { return x.grants(t, req, func(r *engine.Request) { r.Bandwidth = b }) }
		if most := got.MostBandwidth; most > 0 && !asking(most) || asking(most+1) {
			t.Fatalf("%d is not the most bandwidth", most)
		}
		within := func(d time.Duration) bool { return x.grants(t, req, func(r *engine.Request) { r.MaxDelay = d }) }
		if least := got.LeastDelay; least == 0 && within(time.Hour) || least > 0 && !within(least) || least > 1 && within(least-1) {
			t.Fatalf("%v is not the least delay", least)
		}
	})
}

func TestEveryPathCrossesTheCut(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := drawExplained(t)
		e, g := x.settled(t), x.net.Graph
		for _, req := range x.requests {
			got := e.Explain(req.ID)
			if got.Path != nil || req.Protection != search.Unprotected || got.Limit == pathcomp.LimitCandidates {
				continue
			}
			for _, arc := range got.Cut {
				if arc.Obstacle == "" || arc.Room >= req.Bandwidth {
					t.Fatalf("%+v is open to %+v", arc, req)
				}
			}
			from, _ := g.Node(req.Ingress)
			to, _ := g.Node(req.Egress)
			for _, p := range networktest.Paths(g, from, to) {
				if req.Allow(g, p) && !slices.ContainsFunc(got.Cut, func(arc pathcomp.ArcRoom) bool {
					return slices.ContainsFunc(p, func(a network.Arc) bool { return g.Name(a) == arc.ArcName })
				}) {
					t.Fatalf("%s avoids the cut %+v", networktest.Names(g, p), got.Cut)
				}
			}
		}
	})
}
