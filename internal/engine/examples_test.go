package engine_test

import (
	"strings"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/search"
	"github.com/trunkline-te/trunkline/internal/ted"
)

var (
	byCapacity = ted.Policy{Admission: admission.Capacity, Algorithm: "MinHop", MaxMoves: 9}
	preempting = ted.Policy{Admission: admission.Capacity, Algorithm: "MinHop", Preempt: true}
	byProfile  = ted.Policy{Admission: admission.Profile, Algorithm: "MinHop", MaxMoves: 9}
)

// triangle has a direct link from s to t, and a way round by m.
func triangle() *network.Graph { return networktest.Parse("s-t 10 1", "s-m 10 1", "m-t 10 1") }

type option func(*engine.Request)

func priority(p int) option { return func(r *engine.Request) { r.Setup, r.Hold = p, p } }
func inClass(name string) option {
	return func(r *engine.Request) { r.Class = name }
}
func limited(l pathcomp.Constraints) option {
	return func(r *engine.Request) { r.MaxDelay, r.MaxHops, r.Affinity = l.MaxDelay, l.MaxHops, l.Affinity }
}
func protected(kind search.Disjointness) option {
	return func(r *engine.Request) { r.Protection = kind }
}

// ask creates or edits a request from s to t, and settles.
func (w *world) ask(name string, bandwidth int64, options ...option) {
	req := engine.Request{ID: engine.ID{Name: name}, Spec: engine.Spec{Ingress: "s", Egress: "t", Bandwidth: bandwidth, Setup: 7, Hold: 7}}
	for _, o := range options {
		o(&req)
	}
	w.put(req)
	w.settle()
}

func (w *world) drop(name string) {
	w.delete(engine.ID{Name: name})
	w.settle()
}

func (w *world) link(name string) *network.LinkSpec {
	for i := range w.links {
		if w.links[i].Name == name {
			return &w.links[i]
		}
	}
	panic(name)
}

func (w *world) reconfigure() {
	w.configure()
	w.settle()
}

// want compares outcomes, written as "name: path + backup (cause) draining !Reason".
func (w *world) want(outcomes ...string) {
	w.t.Helper()
	for _, want := range outcomes {
		name, _, _ := strings.Cut(want, ":")
		o, got := w.outcomes[engine.ID{Name: name}], name+":"
		for i, r := range legs(o.Binding) {
			got += strings.Repeat(" +", i) + " " + strings.Join(r.Links, " ")
		}
		if o.Move.Cause != "" {
			got += " (" + string(o.Move.Cause) + ")"
		}
		if o.Draining {
			got += " draining"
		}
		if o.Refusal.Reason != "" {
			got += " !" + string(o.Refusal.Reason)
		}
		if got != want {
			w.t.Fatalf("got %q, want %q", got, want)
		}
	}
}

func TestBrokenPathsAreRestoredInPriorityOrder(t *testing.T) {
	for name, fault := range map[string]func(*world){
		"down":    func(w *world) { w.link("s-t").State = network.Down },
		"removed": func(w *world) { w.links = w.links[1:] },
		"slower":  func(w *world) { w.link("s-t").Delay = time.Second },
		"colored": func(w *world) { w.link("s-t").Colors = []string{"red"} },
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, triangle(), byCapacity)
			limits := limited(pathcomp.Constraints{MaxDelay: 5 * time.Millisecond, Affinity: &pathcomp.Affinity{ExcludeAny: []string{"red"}}})
			w.ask("old", 5, limits)
			w.ask("strong", 5, limits, priority(3))
			w.ask("bystander", 5, limits)
			fault(w)
			w.configure()
			w.ask("newcomer", 5, limits, priority(0))
			w.want("strong: s-m m-t (PathBroken)", "old: (PathBroken) !InsufficientCapacity", "bystander: s-m m-t", "newcomer: !InsufficientCapacity")
		})
	}
}

func TestShrinkDisplacesLittleAndTheWeakestFirst(t *testing.T) {
	w := newWorld(t, triangle(), byCapacity)
	w.ask("strong", 2, priority(1))
	w.ask("large", 4)
	w.ask("fitting", 3)
	w.ask("small", 1)
	w.link("s-t").Capacity = 8
	w.reconfigure()
	w.want("strong: s-t", "large: s-t", "fitting: s-m m-t (Displaced)", "small: s-t")
	w.link("s-t").Capacity = 1
	w.reconfigure()
	w.want("strong: s-m m-t (Displaced)", "large: s-m m-t (Displaced)", "small: s-t")
}

func TestDraining(t *testing.T) {
	w := newWorld(t, triangle(), byCapacity)
	w.ask("first", 5)
	w.ask("second", 5)
	w.ask("blocker", 5)
	w.link("s-t").State = network.Draining
	w.reconfigure()
	w.ask("newcomer", 1)
	w.want("first: s-m m-t (Drained)", "second: s-t draining", "newcomer: !InsufficientCapacity")
	w.drop("blocker")
	w.want("second: s-m m-t (Drained)")
	if n := w.e.Holders(0); n != 0 {
		t.Errorf("the link still has %d holders", n)
	}
}

func TestReoptimizingFinishesADrainThatOnlyABackupHoldsUp(t *testing.T) {
	w := newWorld(t, networktest.Parse("s-a 9", "a-b 9", "b-t 9", "s-p 9", "p-q 9", "q-t 9",
		"s-c 9", "c-d 9", "d-b 9", "a-e 9", "e-f 9", "f-t 9"), byCapacity)
	w.ask("x", 1, protected(search.LinkDisjoint))
	w.link("p-q").State = network.Draining
	w.reconfigure()
	w.want("x: s-a a-b b-t + s-p p-q q-t draining")
	w.reoptimize("now")
	w.settle()
	w.want("x: s-a a-e e-f f-t + s-c c-d d-b b-t (Reoptimized)")
}

func TestANodeDrainsAndFailsWithItsLinks(t *testing.T) {
	w := newWorld(t, networktest.Parse("s-a 9", "a-t 9", "s-b 9", "b-t 9"), byCapacity)
	w.ask("x", 9)
	w.nodes[1].State = network.Draining
	w.reconfigure()
	w.want("x: s-b b-t (Drained)")
	w.nodes[3].State = network.Down
	w.reconfigure()
	w.want("x: (PathBroken) !NoRoute")
}

func TestEditsAreMakeBeforeBreak(t *testing.T) {
	w := newWorld(t, networktest.Parse("s-m 10 1", "m-t#slow 10 9", "m-x 10 1", "x-t 10 1"), byCapacity)
	w.ask("x", 6)
	w.ask("x", 9)
	w.want("x: s-m m-t#slow")
	quick := limited(pathcomp.Constraints{MaxDelay: 5 * time.Millisecond})
	w.ask("x", 9, quick) // both paths need s-m, which has no room for two
	w.want("x: s-m m-x x-t (Edited)")
	w.ask("other", 1)
	w.ask("x", 10, quick)
	w.want("x: s-m m-x x-t (Edited) !InsufficientCapacity")
	if o := w.outcomes[engine.ID{Name: "x"}]; o.Binding.Spec.Bandwidth != 9 || !strings.Contains(o.Refusal.Message, "old reservation stands") {
		t.Errorf("holds %d and is told %q", o.Binding.Spec.Bandwidth, o.Refusal.Message)
	}
	w.drop("other")
	w.want("x: s-m m-x x-t (Edited)")
}

func TestAFailureRestoresTheTermsThatWereAdmitted(t *testing.T) {
	w := newWorld(t, triangle(), byCapacity)
	w.ask("x", 6)
	w.ask("x", 60)
	w.link("s-t").State = network.Down
	w.reconfigure()
	w.want("x: s-m m-t (PathBroken) !InsufficientCapacity")
}

func TestTheAdmittedTermsAreRestoredWheneverRoomReturns(t *testing.T) {
	w := newWorld(t, triangle(), byCapacity)
	w.ask("x", 6)
	w.ask("blocker", 6)
	w.ask("x", 60)
	w.link("s-t").State = network.Down
	w.reconfigure()
	w.want("x: (PathBroken) !InsufficientCapacity")
	w.restart()
	w.ask("x", 70)
	w.drop("blocker")
	w.want("x: s-m m-t (PathBroken) !InsufficientCapacity")
	if o := w.outcomes[engine.ID{Name: "x"}]; o.Binding.Spec.Bandwidth != 6 || o.Lost != nil {
		t.Errorf("it is restored as %+v", o)
	}
}

func TestPreemption(t *testing.T) {
	w := newWorld(t, networktest.Parse("s-t 10", "s-m 2", "m-t 2"), preempting)
	w.ask("holds", 3, func(r *engine.Request) { r.Hold = 2 })
	w.ask("middling", 3, priority(5))
	w.ask("weak1", 2)
	w.ask("weak2", 2)
	w.ask("hopeless", 8, priority(2))
	w.want("hopeless: !InsufficientCapacity", "weak1: s-t", "weak2: s-t")
	w.ask("strong", 4, priority(2))
	w.want("strong: s-t", "holds: s-t", "middling: s-t", "weak1: s-m m-t (Preempted)", "weak2: (Preempted) !Preempted")

	w = newWorld(t, networktest.Parse("s-t 10"), byCapacity)
	w.ask("weak", 10)
	w.ask("strong", 1, priority(0))
	w.want("weak: s-t", "strong: !InsufficientCapacity")
}

func TestProtectionIsFoundJointly(t *testing.T) {
	trap := networktest.Parse("s-a 1", "a-b 1", "b-t 1", "a-c 1", "c-d 1", "d-t 1", "s-e 1", "e-f 1", "f-b 1")
	w := newWorld(t, trap, byCapacity)
	w.ask("x", 1, protected(search.NodeDisjoint))
	w.want("x: s-a a-c c-d d-t + s-e e-f f-b b-t")
}

func TestFailoverComesBeforeTheSolve(t *testing.T) {
	w := newWorld(t, networktest.Parse("s-t#1 9", "s-t#2 9", "s-t#3 9"), byProfile)
	w.ask("x", 9, protected(search.LinkDisjoint))
	w.link("s-t#1").State = network.Down
	w.configure()
	w.want("x: s-t#2 (Failover) !Unprotected")
	w.settle()
	w.want("x: s-t#2 + s-t#3 (Failover)")
	w.link("s-t#2").SRLGs, w.link("s-t#3").SRLGs = []uint32{1}, []uint32{1}
	w.reconfigure()
	w.ask("x", 9, protected(search.SRLGDisjoint))
	w.want("x: s-t#2 + s-t#3 (Failover) !NoDisjointPath")
}

func TestAProtectedLSPReturnsWithTheFirstPath(t *testing.T) {
	w := newWorld(t, networktest.Parse("s-t#1 9", "s-t#2 9"), byCapacity)
	set := func(one, two network.State) {
		w.link("s-t#1").State, w.link("s-t#2").State = one, two
		w.reconfigure()
	}
	w.ask("x", 5, protected(search.LinkDisjoint))
	set(network.Down, network.Down)
	w.ask("new", 1, protected(search.LinkDisjoint))
	w.restart()
	set(network.Up, network.Down)
	w.want("x: s-t#1 (PathBroken) !Unprotected", "new: !NoDisjointPath")

	// The same when it is a release that opens the path.
	set(network.Down, network.Down)
	w.ask("urgent", 9, priority(0))
	set(network.Down, network.Up)
	w.want("x: (PathBroken) !NoDisjointPath", "urgent: s-t#2")
	w.drop("urgent")
	w.want("x: s-t#2 (PathBroken) !Unprotected", "new: !NoDisjointPath")
	set(network.Up, network.Up)
	w.want("x: s-t#2 + s-t#1 (PathBroken)", "new: s-t#1 + s-t#2")
}

func TestReoptimization(t *testing.T) {
	for _, policy := range []ted.Policy{byCapacity, byProfile} {
		policy.MaxMoves = 2
		w := newWorld(t, triangle(), policy, class{"s", "t", ted.DefaultClass, 9})
		setDirect := func(state network.State) {
			w.link("s-t").State = state
			w.reconfigure()
		}
		for _, name := range []string{"a", "b", "c"} {
			w.ask(name, 3)
		}
		for range 2 { // a token may be used again
			setDirect(network.Down)
			setDirect(network.Up)
			w.want("a: s-m m-t (PathBroken)")
			w.reoptimize("now")
			w.settle()
			w.want("a: s-t (Reoptimized)", "b: s-t (Reoptimized)", "c: s-m m-t (PathBroken)")
		}
		w.restart()
		w.both(func(e *engine.Engine) { e.ResumeReoptimization("now", 2) })
		w.settle()
		w.want("c: s-m m-t (PathBroken)")
		w.reoptimize("now")
		w.settle()
		if _, moved, finished := w.e.Reoptimized(); moved != 1 || !finished {
			t.Errorf("%s: moved %d, finished: %v", policy.Admission, moved, finished)
		}
	}
}

func TestAReoptimizedLSPLeavesBeforeItsPlaceIsTaken(t *testing.T) {
	w := newWorld(t, triangle(), byCapacity)
	w.link("s-t").State = network.Down
	w.reconfigure()
	w.ask("x", 10)
	w.ask("waiting", 10, priority(0), func(r *engine.Request) {
		r.Egress, r.MaxHops = "m", 1
	})
	w.link("s-t").State = network.Up
	w.reconfigure()
	w.reoptimize("now")
	w.settle()
	w.want("x: s-t (Reoptimized)", "waiting: s-m")
}
