package engine_test

import (
	"testing"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/ted"
)

func makingRoom(moves int) ted.Policy {
	return ted.Policy{Admission: admission.Capacity, Algorithm: "MinHop", MakeRoom: moves}
}

var direct = limited(pathcomp.Constraints{MaxHops: 1})

func TestRoomIsMadeUnderEveryAdmission(t *testing.T) {
	for _, kind := range admission.Names() {
		t.Run(kind, func(t *testing.T) {
			policy := makingRoom(1)
			policy.Admission = kind
			// The way round is two hops longer.
			w := newWorld(t, networktest.Parse("s-t 10 1", "s-m 10 1", "m-n 10 1", "n-t 10 1"), policy, class{"s", "t", "default", 10})
			w.ask("free", 8)
			w.want("free: s-t")
			w.ask("tied", 8, direct)
			w.want("free: s-m m-n n-t (MadeRoom)", "tied: s-t")
		})
	}
}

func TestNothingMovesUnlessTheRequestThenFits(t *testing.T) {
	for moves, want := range map[int][]string{
		0: {"a: s-t", "b: s-t", "c: s-t", "big: !InsufficientCapacity"},
		1: {"a: s-t", "b: s-t", "c: s-t", "big: !InsufficientCapacity"},
		2: {"a: s-t", "b: s-m m-t (MadeRoom)", "c: s-m m-t (MadeRoom)", "big: s-t"},
		3: {"a: s-t", "b: s-m m-t (MadeRoom)", "c: s-m m-t (MadeRoom)", "big: s-t"},
	} {
		w := newWorld(t, triangle(), makingRoom(moves))
		for _, name := range []string{"a", "b", "c"} {
			w.ask(name, 3)
		}
		w.ask("big", 7, direct)
		w.want(want...)
	}
}

func TestAnLSPThatIsStrongerOrTiedDownStays(t *testing.T) {
	for _, holder := range []option{priority(6), direct} {
		w := newWorld(t, triangle(), makingRoom(3))
		w.ask("holder", 8, holder)
		w.ask("newcomer", 8, direct)
		w.want("holder: s-t", "newcomer: !InsufficientCapacity")
	}
}

func TestMovingComesBeforePreempting(t *testing.T) {
	policy := makingRoom(1)
	policy.Preempt = true
	w := newWorld(t, triangle(), policy)
	w.ask("weak", 8)
	w.ask("strong", 8, direct, priority(0))
	w.want("weak: s-m m-t (MadeRoom)", "strong: s-t")
}

func TestAReleaseOnTheDetourLetsRoomBeMade(t *testing.T) {
	w := newWorld(t, triangle(), makingRoom(1))
	w.ask("free", 8)
	w.ask("on-detour", 8, direct, func(r *engine.Request) { r.Egress = "m" })
	w.ask("tied", 8, direct)
	w.want("free: s-t", "tied: !InsufficientCapacity")
	w.drop("on-detour")
	w.want("free: s-m m-t (MadeRoom)", "tied: s-t")
}

func TestARestorationMakesRoom(t *testing.T) {
	w := newWorld(t, networktest.Parse("s-t 10 1", "s-m 10 1", "m-t 10 1", "m-n 10 1", "n-t 10 1"), makingRoom(1))
	w.ask("broken", 8, limited(pathcomp.Constraints{MaxHops: 2}))
	w.ask("in-the-way", 8, func(r *engine.Request) { r.Ingress = "m" })
	w.link("s-t").State = network.Down
	w.reconfigure()
	w.want("broken: s-m m-t (PathBroken)", "in-the-way: m-n n-t (MadeRoom)")
}
