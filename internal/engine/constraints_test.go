package engine_test

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/search"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// bench drives an Engine with any constraints, and holds its outcomes to the oracle.
type bench struct {
	oracle
	t        *testing.T
	label    string
	nodes    []network.NodeSpec
	links    []network.LinkSpec
	policy   ted.Policy
	classes  []ted.Class
	e        *engine.Engine
	requests map[string]engine.Request
	outcomes map[string]engine.Outcome
	trail    []string
}

func newBench(t *testing.T, label string, nodes []network.NodeSpec, links []network.LinkSpec, policy ted.Policy) *bench {
	b := &bench{
		t: t, label: label, nodes: nodes, links: slices.Clone(links), policy: policy, e: engine.New(),
		requests: map[string]engine.Request{}, outcomes: map[string]engine.Outcome{},
	}
	b.configure()
	return b
}

func describe(s engine.Spec) string { return fmt.Sprintf("%+v via %v exclude %v", s, s.Via, s.Exclude) }

func (b *bench) fail(format string, args ...any) {
	b.t.Helper()
	for _, line := range b.trail[max(0, len(b.trail)-25):] {
		b.t.Log(line)
	}
	b.t.Fatalf("%s, %s, %s: %s\n%v", b.label, b.policy.Admission, b.policy.Algorithm, fmt.Sprintf(format, args...), b.links)
}

func (b *bench) configure() {
	g, err := network.New(b.nodes, slices.Clone(b.links))
	if err == nil {
		b.Graph, err = g, b.e.Configure(&ted.Network{Graph: g, Policy: b.policy}, b.classes, "")
	}
	if err != nil {
		b.fail("%v", err)
	}
}

func (b *bench) put(name string, s engine.Spec) {
	req, known := b.requests[name]
	if !known {
		req = engine.Request{ID: engine.ID{Name: name}, Created: time.Unix(int64(len(b.trail)), 0)}
	}
	req.Spec, req.Generation = s, req.Generation+1
	b.putRequest(req)
}

func (b *bench) putRequest(req engine.Request) {
	b.trail, b.requests[req.ID.Name] = append(b.trail, "put "+req.ID.Name+" "+describe(req.Spec)), req
	b.e.Put(req)
}

func (b *bench) delete(name string) {
	b.e.Delete(b.requests[name].ID)
	delete(b.requests, name)
	delete(b.outcomes, name)
}

// free is what the outcomes leave on each arc, apart from those of some requests.
func (b *bench) free(except ...string) []int64 {
	free := slices.Clone(b.Capacity)
	for name, o := range b.outcomes {
		for i := 0; o.Binding != nil && i < len(o.Binding.Legs) && !slices.Contains(except, name); i++ {
			leg := o.Binding.Legs[i]
			for hop := range leg.Route.Links {
				if a, found := b.Arc(leg.Route.Hop(hop)); found {
					free[a] -= leg.Bandwidth
				}
			}
		}
	}
	return free
}

// settle brings the engine to rest, and checks that no outcome on the way overbooks an arc.
func (b *bench) settle() {
	b.t.Helper()
	for steps := 0; ; steps++ {
		for _, o := range b.e.Outcomes() {
			b.apply(o)
		}
		if b.e.AtRest() {
			break
		}
		if steps > 2000 || b.e.SolveDue() && b.e.Solve(context.Background()) != nil {
			b.fail("the engine does not come to rest")
		}
		if s := b.e.Search(); s != nil {
			s.Trials = 20
			if err := s.Run(context.Background()); err != nil {
				b.fail("%v", err)
			}
			b.e.Follow(s)
		}
		b.e.ConfirmMoves(func(engine.ID, *engine.Binding) bool { return true })
		b.e.Claim()
		b.e.Step(1)
	}
	for a, free := range b.free() {
		if free < 0 || b.e.Computer().Books.Ledger.Used()[a] != b.Capacity[a]-free {
			b.fail("%v has %d free, and the books disagree or it is overbooked", b.Name(network.Arc(a)), free)
		}
	}
	for name := range b.requests {
		b.check(name)
	}
}

func (b *bench) apply(o engine.Outcome) {
	before, line := b.free(), fmt.Sprintf("  %s: %s %s", o.ID.Name, o.Refusal.Reason, o.Move.Cause)
	for i := 0; o.Binding != nil && i < len(o.Binding.Legs); i++ {
		line += fmt.Sprint(" ", o.Binding.Legs[i].Role, o.Binding.Legs[i].Route.Links, o.Binding.Legs[i].Bandwidth)
	}
	b.outcomes[o.ID.Name], b.trail = o, append(b.trail, line)
	for a, free := range b.free() {
		if free < before[a] && (free < 0 || b.State[a] != network.Up) {
			b.fail("%v overbooks %v", o.ID, b.Name(network.Arc(a)))
		}
	}
}

// fellows lists the working paths of the other bindings in a group.
func (b *bench) fellows(name string, group pathcomp.Group) (paths []network.Path) {
	for other, o := range b.outcomes {
		if other != name && group.Name != "" && o.Binding != nil && o.Binding.Spec.Group.Name == group.Name {
			paths = append(paths, b.pathsIn(o.Binding, pathcomp.Working)...)
		}
	}
	return paths
}

// check holds a request at rest to its terms.
func (b *bench) check(name string) {
	b.t.Helper()
	req, o := b.requests[name], b.outcomes[name]
	ready := o.Refusal.Reason == ""
	if o.Interim || o.Refusal.Reason == pathcomp.Restoring || ready && o.Binding == nil {
		b.fail("%s is unanswered: %+v", name, o)
	}
	if o.Binding == nil {
		return
	}
	if fault := b.fault(o.Binding, ready); fault != "" {
		b.fail("%s: %s", name, fault)
	}
	for _, p := range b.pathsIn(o.Binding, pathcomp.Working) {
		clashes := func(q network.Path) bool { return !b.apart(p, q, req.Group.Kind) }
		if ready && slices.ContainsFunc(b.fellows(name, req.Group), clashes) {
			b.fail("%s is ready, but not apart from its group", name)
		}
	}
}

var globalSchemes = []string{"MinHop", "Auto", "ShortestPath", "MinDelay", "WSP", "SWP", "WAPF", "MIRA", "MDWCRA", "FTAR", "DSP", "MSP"}

// TestConstraintsAgainstBruteForce tries each constraint alone, and each pair of them.
func TestConstraintsAgainstBruteForce(t *testing.T) {
	const networks = 150
	bound, total := 0, 0
	for i, first := range terms {
		for j, second := range terms[i:] {
			before := bound
			for seed := range uint64(networks) {
				lot := rand.New(rand.NewPCG(seed, uint64(i*len(terms)+j)))
				if tryTerms(t, fmt.Sprint(first.name, "+", second.name, " seed ", seed), lot, first, second) {
					bound++
				}
			}
			total += networks
			if n := bound - before; n < networks/30 || n > networks-networks/30 {
				t.Errorf("%s+%s: %d of %d are bound, which tests too little", first.name, second.name, n, networks)
			}
		}
	}
	t.Logf("%d networks, on %d of which the request fits", total, bound)
}

func tryTerms(t *testing.T, label string, lot *rand.Rand, first, second term) (bound bool) {
	nodes, links := drawLinks(lot)
	b := newBench(t, label, nodes, links, ted.Policy{Admission: admission.Capacity, Algorithm: oneOf(lot, globalSchemes...)})
	b.put("load", drawSpec(lot, b.Graph))
	s := drawSpec(lot, b.Graph)
	first.draw(lot, b.Graph, &s)
	if second.name != first.name {
		second.draw(lot, b.Graph, &s)
	}
	fellow := oneOf(lot, drawSpec(lot, b.Graph), engine.Spec{Ingress: s.Ingress, Egress: s.Egress, Bandwidth: 1})
	if s.Group.Name != "" {
		fellow.Group, fellow.Setup, fellow.Hold = s.Group, 7, 7
		b.put("fellow", fellow)
	}
	b.settle()
	exists := b.best(s, b.free(), b.fellows("", s.Group)).paths > 0
	if b.outcomes["fellow"].Binding != nil {
		exists = exists || slices.ContainsFunc(b.paths(fellow), func(p network.Path) bool {
			left := b.take(b.free("fellow"), p, fellow.Bandwidth, fellow)
			return left != nil && b.best(s, left, []network.Path{p}).paths > 0
		})
	}
	b.put("r", s)
	b.settle()
	o := b.outcomes["r"]
	if exists != (o.Binding != nil) || o.Refusal.Reason == pathcomp.SearchLimitReached {
		b.fail("a placement exists: %t; the engine says %+v", exists, o.Refusal)
	}
	if o.Binding == nil {
		return false
	}
	working, want := b.pathsIn(o.Binding, pathcomp.Working), b.best(s, b.free("r"), b.fellows("r", s.Group))
	if len(working) != want.paths || want.paths == 1 && b.length(working[0], s.Minimize) != want.length {
		b.fail("it has %v, and the best is %+v", working, want)
	}
	return true
}

// TestConstraintsThroughEvents runs requests with any constraints through edits, failures,
// drains, preemption, quotas, reoptimizations and restarts, under every admission and scheme.
func TestConstraintsThroughEvents(t *testing.T) {
	for seed := range uint64(300) {
		lot := rand.New(rand.NewPCG(seed, 0))
		nodes, links := drawLinks(lot)
		b := newBench(t, fmt.Sprint("seed ", seed), nodes, links, ted.Policy{
			Admission: oneOf(lot, append(admission.Names(), admission.Capacity, admission.Capacity)...), WarmUp: 3,
			Algorithm: oneOf(lot, routing.Names()...), Preempt: lot.IntN(2) == 0, MaxMoves: 5, MakeRoom: oneOf(lot, 0, 0, 2),
			Objective: oneOf(lot, "", "", "Throughput", "Balance", "Latency"),
		})
		for i := range 3 {
			class := prealloc.Class{Ingress: network.Node(i), Egress: network.Node((i + 1) % 2), Bandwidth: lot.Int64N(6)}
			b.classes = append(b.classes, ted.Class{Class: class, Name: ted.DefaultClass})
		}
		b.configure()
		quota := oneOf(lot, nil, new(int64(20)))
		for range 40 {
			b.drawEvent(lot, links, quota)
			b.settle()
			b.checkQuota(quota)
			b.checkNoneWaitsInVain()
		}
	}
}

func (b *bench) drawEvent(lot *rand.Rand, original []network.LinkSpec, quota *int64) {
	name, link := fmt.Sprint("r", lot.IntN(7)), &b.links[lot.IntN(len(b.links))]
	req, exists := b.requests[name]
	switch roll := lot.IntN(20); {
	case roll < 4:
		link.State, link.Capacity = oneOf(lot, network.Down, network.Down, network.Draining, network.Up), oneOf(lot, link.Capacity, 2)
		b.trail = append(b.trail, fmt.Sprint("link ", *link))
		b.configure()
	case roll < 6:
		b.links, b.trail = slices.Clone(original), append(b.trail, "all links mended")
		b.configure()
	case roll < 7:
		b.trail = append(b.trail, "reoptimize")
		b.e.Reoptimize(fmt.Sprint(len(b.trail)))
	case roll < 8:
		b.restart()
	case roll < 10 && exists:
		b.trail = append(b.trail, "delete "+name)
		b.delete(name)
	default:
		if !exists {
			req = engine.Request{ID: engine.ID{Name: name}, Created: time.Unix(int64(len(b.trail)), 0), Spec: drawSpec(lot, b.Graph), Quota: quota}
			req.Setup = oneOf(lot, 7, 7, 3)
		}
		req.Hold, req.Bandwidth, req.Generation = req.Setup, 1+lot.Int64N(5), req.Generation+1
		for range lot.IntN(3) {
			oneOf(lot, append(terms[:7:7], terms[3], terms[5])...).draw(lot, b.Graph, &req.Spec)
		}
		if req.Group.Name != "" && lot.IntN(8) > 0 {
			req.Group.Kind = search.LinkDisjoint
		}
		b.putRequest(req)
	}
}

func (b *bench) restart() {
	b.e, b.trail = engine.New(), append(b.trail, "restart")
	b.configure()
	for _, name := range slices.Sorted(maps.Keys(b.requests)) {
		b.e.Adopt(b.requests[name], b.outcomes[name], true)
	}
	b.e.Shed()
}

// charged sums what counts against the quota, apart from one request's.
func (b *bench) charged(except string) (sum int64) {
	for name, o := range b.outcomes {
		switch {
		case name == except:
		case o.Binding != nil:
			sum += o.Binding.Spec.Charge()
		case o.Lost != nil:
			sum += o.Lost.Charge()
		}
	}
	return sum
}

func (b *bench) checkQuota(quota *int64) {
	if held := b.charged(""); b.e.Held("").Big().Int64() != held || quota != nil && held > *quota {
		b.fail("the namespace holds %d, and the engine counts %v", held, b.e.Held("").Big())
	}
	for name, req := range b.requests {
		if b.outcomes[name].Refusal.Reason == pathcomp.QuotaExceeded && b.charged(name)+req.Charge() <= *quota {
			b.fail("%s waits for a quota that has room", name)
		}
	}
}

// checkNoneWaitsInVain asks the oracle for what each request lacks, where any path with room is allowed.
func (b *bench) checkNoneWaitsInVain() {
	if b.policy.Admission != admission.Capacity || !slices.Contains(globalSchemes, b.policy.Algorithm) {
		return
	}
	for name, o := range b.outcomes {
		s := b.requests[name].Spec
		switch o.Refusal.Reason {
		case "", pathcomp.QuotaExceeded, pathcomp.InvalidSpec, pathcomp.Unprotected:
			continue
		}
		otherType := func(other engine.Outcome) bool {
			return other.Binding != nil && other.Binding.Spec.Group.Name != "" && other.Binding.Spec.Group != s.Group
		}
		mixed := s.Group.Name != "" && slices.ContainsFunc(slices.Collect(maps.Values(b.outcomes)), otherType)
		if !mixed && b.best(s, b.free(name), b.fellows(name, s.Group)).paths > 0 {
			b.fail("%s is told %+v, though it fits: %s", name, o.Refusal, describe(s))
		}
	}
}
