package engine_test

import (
	"context"
	"testing"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/optimize"
	"github.com/trunkline-te/trunkline/internal/search"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// search runs the search that the engine waits for, if any. Its steps are followed at the next call,
// so that events can come between.
func (w *world) search(e *engine.Engine) {
	s := e.Search()
	if s == nil {
		return
	}
	if w.searched[s] {
		e.Follow(s)
		return
	}
	s.Trials = 200
	w.must(s.Run(context.Background()))
	w.searched[s] = true
}

// stepUntil takes decisions until the engine is in some state.
func (w *world) stepUntil(reached func() bool) {
	w.t.Helper()
	for steps := 0; !reached(); steps++ {
		if steps > 100 {
			w.t.Fatalf("the engine does not get there")
		}
		w.step()
	}
}

func aimingAt(objective optimize.Objective, policy ted.Policy) ted.Policy {
	policy.Objective = string(objective)
	return policy
}

// fragmented has a request waiting that fits only after another LSP has moved.
func fragmented(t *testing.T) *world {
	w := newWorld(t, networktest.Parse("s-t 10 1", "s-m 6 1", "m-t 6 1"), aimingAt(optimize.Throughput, byCapacity))
	w.ask("small", 4)
	w.ask("large", 9)
	w.want("small: s-t", "large: !InsufficientCapacity")
	return w
}

func (w *world) wantOptimization(before, after, limit float64, admitted, dropped int) {
	w.t.Helper()
	got := w.e.Optimization()
	if got.Figures != (optimize.Figures{Before: before, After: after, Limit: limit}) || got.Admitted != admitted || got.Dropped != dropped {
		w.t.Fatalf("got %+v, want from %v to %v of %v, with %d admitted and %d dropped", got, before, after, limit, admitted, dropped)
	}
}

func TestAnOptimizationMovesAnLSPToAdmitAnother(t *testing.T) {
	w := fragmented(t)
	w.reoptimize("now")
	w.settle()
	w.want("small: s-m m-t (Reoptimized)", "large: s-t")
	w.wantOptimization(4, 13, 13, 1, 0)
}

func TestAStepWaitsForTheMoveThatFreesItsRoom(t *testing.T) {
	for _, reports := range []bool{true, false} {
		w := fragmented(t)
		w.silent = true
		w.reoptimize("now")
		w.stepUntil(w.e.AwaitsMoves)
		w.want("small: s-m m-t (Reoptimized)", "large: !InsufficientCapacity")
		if !w.e.Idle() || w.e.AtRest() {
			t.Fatal("the engine should be idle, and not at rest")
		}
		w.silent = false
		if reports {
			w.settle()
			w.wantOptimization(4, 13, 13, 1, 0)
			continue
		}
		w.both((*engine.Engine).AbandonMoves)
		w.settle()
		if got := w.e.Optimization(); got.Admitted != 0 || got.Dropped != 1 {
			t.Errorf("with a silent router: %+v", got)
		}
	}
}

func TestWorkGoesOnDuringASearchAndOvertakesItsSteps(t *testing.T) {
	w := fragmented(t)
	w.reoptimize("now")
	w.stepUntil(func() bool { return w.e.Search() != nil })
	w.link("s-m").State = network.Down
	w.configure()
	w.put(engine.Request{ID: engine.ID{Name: "late"}, Spec: engine.Spec{Ingress: "s", Egress: "t", Bandwidth: 1}})
	w.stepUntil(func() bool { return w.outcomes[engine.ID{Name: "late"}].Binding != nil })
	if w.e.Search() == nil {
		t.Fatal("the new request waited for the search")
	}
	w.settle()
	w.want("small: s-t", "large: !InsufficientCapacity", "late: s-t")
	w.wantOptimization(4, 5, 10, 0, 2)
}

func TestTheRoomThatAStepFreesIsKeptForLaterSteps(t *testing.T) {
	w := newWorld(t, networktest.Parse("s-t 10 1", "s-m 6 1", "m-t 6 1"), aimingAt(optimize.Throughput, byCapacity))
	w.ask("small", 4)
	w.ask("older", 7)
	w.ask("larger", 10)
	w.reoptimize("now")
	w.settle()
	w.want("small: s-m m-t (Reoptimized)", "older: !InsufficientCapacity", "larger: s-t")
}

func TestAnOptimizationLeavesPromisedRoomAlone(t *testing.T) {
	for _, promised := range []int64{0, 8} {
		policy := aimingAt(optimize.Balance, ted.Policy{Admission: admission.Profile, Algorithm: "MinHop", MaxMoves: 9})
		w := newWorld(t, networktest.Parse("s-t 10", "s>m 10", "m>t 10"), policy, class{"s", "t", "default", 8}, class{"m", "t", "default", promised})
		w.ask("a", 4)
		w.ask("b", 4)
		w.reoptimize("now")
		w.settle()
		if got, want := w.e.Optimization().After, map[int64]float64{0: 0.4, 8: 0.8}[promised]; got != want {
			t.Errorf("with %d promised, the fullest link is at %v, want %v", promised, got, want)
		}
		if got := w.e.Computer().Books.Solved.Allocated; got[0] != 8 || got[1] != promised {
			t.Errorf("with %d promised, the classes have %v", promised, got)
		}
	}
}

func TestAnOptimizationFindsAnLSPItsBackup(t *testing.T) {
	trap := networktest.Parse("s-a 9", "a-b 9", "b-t 9", "a-e 9", "e-f 9", "f-t 9", "s-c 9", "c-d 9", "d-b 9", "s-t 9")
	w := newWorld(t, trap, aimingAt(optimize.Balance, byCapacity))
	w.ask("x", 1, protected(search.LinkDisjoint))
	w.link("s-t").State = network.Down
	w.reconfigure()
	w.want("x: s-a a-b b-t (Failover) !Unprotected")
	w.reoptimize("now")
	w.settle()
	w.want("x: s-a a-e e-f f-t + s-c c-d d-b b-t (Reoptimized)")
}
