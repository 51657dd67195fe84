package engine_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/search"
	"github.com/trunkline-te/trunkline/internal/ted"
)

func init() { networktest.Seed(400) }

func pick[T any](t *rapid.T, label string, from ...T) T {
	return rapid.SampledFrom(from).Draw(t, label)
}

// machine draws the events of a world.
type machine struct {
	*world
	first  *network.Graph // removed nodes and links come back from here
	serial int
}

func drawPolicy(t *rapid.T) ted.Policy {
	return ted.Policy{
		Admission:      pick(t, "admission", admission.Capacity, admission.Profile, admission.Capacity, admission.SelfProfile, admission.Priced),
		WarmUp:         3,
		Algorithm:      pick(t, "algorithm", "MinHop", "Auto", "MIRA", "MDWCRA", "M-MDWCRA", "FTAR"),
		ResiduePercent: pick(t, "residue", 0, 30),
		Idle:           pick(t, "idle", false, false, true),
		Preempt:        pick(t, "preempt", true, false),
		MakeRoom:       pick(t, "makeRoom", 0, 0, 2),
		MaxPairs:       pick(t, "maxPairs", 0, 2),
		MaxMoves:       pick(t, "maxMoves", 9, 1),
		Objective:      pick(t, "objective", "", "", "Throughput", "Balance", "Latency"),
	}
}

func (m *machine) drawEnds(t *rapid.T) (ingress, egress string) {
	from, to := networktest.Ends(t, min(m.first.NumNodes(), 3))
	return m.first.Nodes[from].Name, m.first.Nodes[to].Name
}

func (m *machine) drawClasses(t *rapid.T) {
	m.classes = slices.Clone(rapid.SliceOfNDistinct(rapid.Custom(func(t *rapid.T) (c class) {
		c.ingress, c.egress = m.drawEnds(t)
		c.name, c.bandwidth = pick(t, "name", ted.DefaultClass, "voice"), rapid.Int64Range(0, 15).Draw(t, "bandwidth")
		return c
	}), 0, 4, func(c class) string { return c.ingress + c.egress + c.name }).Draw(t, "classes"))
}

// requestEdits each draw one part of a request anew.
func (m *machine) requestEdits(t *rapid.T, r *engine.Request) []func() {
	return []func(){
		func() { r.Bandwidth = rapid.Int64Range(1, 7).Draw(t, "bandwidth") },
		func() { r.Setup = pick(t, "setup", 7, 4, 1); r.Hold = min(r.Setup, pick(t, "hold", 7, 7, 4, 0)) },
		func() { r.Protection = search.Disjointness(pick(t, "protection", 0, 1, 0, 0, 2, 3)) },
		func() { r.Ingress, r.Egress = m.drawEnds(t) },
		func() { r.Class = pick(t, "class", "", "", "", "voice") },
		func() { r.MaxDelay = pick(t, "maxDelay", 0, 0, 4*time.Millisecond, 9*time.Millisecond) },
		func() { r.MaxHops = pick(t, "maxHops", 0, 0, 0, 2) },
		func() { r.Holding = pick(t, "holding", 0, time.Minute) },
		func() {
			r.Affinity = pick(t, "affinity", nil, nil, nil, &pathcomp.Affinity{ExcludeAny: []string{"red"}})
		},
	}
}

func (m *machine) create(t *rapid.T) {
	m.serial++
	req := engine.Request{ID: engine.ID{Name: fmt.Sprint("r", m.serial)}}
	for _, edit := range m.requestEdits(t, &req) {
		edit()
	}
	m.put(req)
}

func (m *machine) drawRequest(t *rapid.T) engine.Request {
	if len(m.requests) == 0 {
		t.Skip("no requests")
	}
	return m.requests[pick(t, "request", m.ids()...)]
}

func (m *machine) edit(t *rapid.T) {
	req := m.drawRequest(t)
	edits := m.requestEdits(t, &req)
	edits[rapid.IntRange(0, len(edits)-1).Draw(t, "edit")]()
	m.put(req)
}

func (m *machine) changeAccess(t *rapid.T) {
	req := m.drawRequest(t)
	req.Denied, req.KeepOnly, req.Barred = pathcomp.Refusal{}, false, nil
	switch pick(t, "access", "full", "barred", "refused", "unwelcome") {
	case "barred":
		req.Barred = map[string]bool{"p": true}
	case "refused":
		req.Denied.Reason = pathcomp.Forbidden
	case "unwelcome":
		req.Denied.Reason, req.KeepOnly = pathcomp.Forbidden, true
	}
	m.put(req)
}

func (m *machine) changeLink(t *rapid.T) {
	if len(m.links) == 0 {
		t.Skip("no links")
	}
	i := rapid.IntRange(0, len(m.links)-1).Draw(t, "link")
	switch l := &m.links[i]; pick(t, "change", "capacity", "state", "delay", "color", "removal") {
	case "capacity":
		l.Capacity = rapid.Int64Range(0, 20).Draw(t, "capacity")
	case "state":
		l.State = pick(t, "state", network.Down, network.Draining, network.Up)
	case "delay":
		l.Delay = time.Duration(rapid.IntRange(0, 9).Draw(t, "delay")) * time.Millisecond
	case "color":
		l.Colors = pick(t, "colors", []string{"red"}, nil)
	case "removal":
		m.links = slices.Delete(m.links, i, i+1)
	}
	m.configure()
}

func (m *machine) changeNode(t *rapid.T) {
	i := rapid.IntRange(0, len(m.nodes)-1).Draw(t, "node")
	if name := m.nodes[i].Name; len(m.nodes) > 2 && pick(t, "remove", false, false, true) {
		m.nodes = slices.Delete(m.nodes, i, i+1)
		m.links = slices.DeleteFunc(m.links, func(l network.LinkSpec) bool { return l.From == name || l.To == name })
	} else {
		m.nodes[i].State = pick(t, "state", network.Up, network.Draining, network.Down)
	}
	m.configure()
}

// checkStill runs an event at rest, and checks that it changes no binding.
func (m *machine) checkStill(event func()) {
	m.settle()
	before := maps.Clone(m.outcomes)
	event()
	m.settle()
	for id, was := range before {
		if now := m.outcomes[id]; !slices.EqualFunc(legs(was.Binding), legs(now.Binding), sameRoute) {
			m.t.Fatalf("%v went from %+v to %+v", id, was, now)
		}
	}
}

func (m *machine) restartAtRest(t *rapid.T) {
	if m.policy.Admission == admission.SelfProfile || m.policy.Admission == admission.Priced {
		t.Skip("a restart forgets past arrivals, which may admit those who wait")
	}
	if m.preallocates() {
		// A restart solves again, which may admit those who wait. Begin from such a solve.
		for range 3 {
			m.settle()
			m.configure()
		}
	}
	m.checkStill(m.restart)
}

// wakeEveryone checks that the answers at rest are those that asking again would give.
func (m *machine) wakeEveryone(*rapid.T) {
	m.settle()
	before := maps.Clone(m.outcomes)
	m.checkStill(func() {
		for _, id := range m.ids() {
			m.put(m.requests[id])
		}
	})
	for id, was := range before {
		if now := m.outcomes[id].Refusal; now != was.Refusal {
			m.t.Fatalf("%v was left with %+v, but on asking again is told %+v", id, was.Refusal, now)
		}
	}
}

func TestEngineAgainstAModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		drawn := networktest.Random(t, 5)
		links := slices.Clone(drawn.Links)
		for i, n := range drawn.Nodes { // a ring, so that most requests have a path and a backup
			next := drawn.Nodes[(i+1)%len(drawn.Nodes)]
			links = append(links, network.LinkSpec{Name: "ring" + n.Name, From: n.Name, To: next.Name, Capacity: 8, Delay: time.Millisecond})
		}
		g, err := network.New(drawn.Nodes, links)
		if err != nil {
			t.Fatal(err)
		}
		m := &machine{world: newWorld(t, g, drawPolicy(t)), first: g}
		m.drawClasses(t)
		m.configure()
		t.Repeat(map[string]func(*rapid.T){
			"create": m.create,
			"create several": func(t *rapid.T) {
				for range 3 {
					m.create(t)
				}
			},
			"edit": m.edit, "edit again": m.edit, "change access": m.changeAccess,
			"delete":      func(t *rapid.T) { m.delete(m.drawRequest(t).ID) },
			"change link": m.changeLink, "change link again": m.changeLink, "change node": m.changeNode,
			"observe": func(t *rapid.T) {
				if len(m.links) == 0 {
					t.Skip("no links")
				}
				m.links[rapid.IntRange(0, len(m.links)-1).Draw(t, "link")].State = pick(t, "state", network.Down, network.Down, network.Up)
				m.observe()
			},
			"repair": func(*rapid.T) {
				m.nodes, m.links = slices.Clone(g.Nodes), slices.Clone(g.Links)
				m.configure()
			},
			"change profile": func(t *rapid.T) {
				m.drawClasses(t)
				m.missing = pick(t, "missing", "", "", "", "no profile")
				m.configure()
			},
			"change policy": func(t *rapid.T) {
				m.settle()
				m.policy = drawPolicy(t)
				m.configure()
			},
			"reoptimize":      func(t *rapid.T) { m.reoptimize(pick(t, "token", "a", "b")) },
			"restart":         func(*rapid.T) { m.restart() },
			"restart at rest": m.restartAtRest,
			"wake everyone":   m.wakeEveryone,
			"": func(t *rapid.T) { // the next event may come before the engine is at rest
				steps := pick(t, "steps", -1, -1, 0, 1, 3)
				for range steps {
					m.step()
				}
				if steps < 0 {
					m.settle()
				}
			},
		})
		m.settle()
	})
}
