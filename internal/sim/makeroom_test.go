package sim_test

import (
	"strings"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/sim/papernet"
)

// A ring of four has two ways between opposite corners, and a call that chose the wrong one blocks its neighbours.
func ring() sim.Scenario {
	g := networktest.Parse("a-b 10000000", "b-c 10000000", "c-d 10000000", "d-a 10000000")
	s := (&papernet.Net{Graph: g}).Scenario([]papernet.Pair{{0, 2}, {1, 2}, {0, 1}}, 5*unit)
	s.Requests = 10_000
	return s
}

func TestMakingRoomBlocksLess(t *testing.T) {
	s := ring()
	s.Schemes = byCapacity("MinHop", "MinHop", "PSR", "PSR")
	s.Schemes[1].Policy.MakeRoom, s.Schemes[3].Policy.MakeRoom = 2, 2
	r := results(t, s)
	for i := 0; i < len(r); i += 2 {
		if still, moving := r[i], r[i+1]; still.Moves != 0 || moving.Moves == 0 || moving.Blocking >= still.Blocking {
			t.Errorf("%s blocks %v with %v moves, and %v with %v", still.Scheme, still.Blocking, still.Moves, moving.Blocking, moving.Moves)
		}
	}
}

func TestMakingRoomNeedsFreshLinkState(t *testing.T) {
	s := ring()
	s.Schemes = byCapacity("MinHop")
	s.Schemes[0].Policy.MakeRoom, s.Schemes[0].UpdateInterval = 1, time.Minute
	if _, err := sim.Run(t.Context(), s); err == nil || !strings.Contains(err.Error(), "fresh link state") {
		t.Errorf("got %v", err)
	}
}
