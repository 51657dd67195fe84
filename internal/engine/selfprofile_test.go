package engine_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// lot is the parking lot of four, with room for ten requests on a link. In each
// round S0's ten come first, and then ten for each of the short pairs.
type lot struct {
	*testing.T
	worstCase
	policy   ted.Policy
	e        *engine.Engine
	requests []engine.Request
	outcomes map[engine.ID]engine.Outcome
}

const lotRound = 50

func newLot(t *testing.T, kind string, warmUp int) *lot {
	l := &lot{
		T: t, worstCase: parkingLot(4), policy: ted.Policy{Admission: kind, Algorithm: "MinHop", WarmUp: warmUp},
		e: engine.New(), outcomes: map[engine.ID]engine.Outcome{},
	}
	l.configure()
	return l
}

func (l *lot) configure() {
	succeed(l.T, l.e.Configure(&ted.Network{Graph: networktest.Parse(l.links...), Policy: l.policy}, nil, ""))
}

func (l *lot) settle() (bound int) {
	succeed(l.T, l.e.Settle(l.Context()))
	for _, c := range l.e.Outcomes() {
		l.outcomes[c.ID] = c
	}
	bound, _, _ = l.e.Totals()
	return bound
}

func (l *lot) ask(d demand, requests int) (bound int) {
	for range requests {
		n := len(l.requests)
		req := engine.Request{ID: engine.ID{Name: fmt.Sprint(n)}, Created: time.Unix(int64(n), 0), Spec: engine.Spec{
			Ingress: d.ingress, Egress: d.egress, Bandwidth: unit / 10, Setup: 7, Hold: 7,
		}}
		l.requests = append(l.requests, req)
		l.e.Put(req)
		bound = l.settle()
	}
	return bound
}

func (l *lot) empty() {
	for _, req := range l.requests {
		l.e.Delete(req.ID)
	}
	l.requests = nil
}

func (l *lot) round() (bound int) {
	l.empty()
	for _, d := range l.demands {
		bound = l.ask(d, 10)
	}
	return bound
}

func (l *lot) profiled() int64 { return l.e.Computer().Books.Solved.Demand.Big().Int64() }

func TestSelfProfileWarmsUpAndThenProfilesAtEachDoubling(t *testing.T) {
	l := newLot(t, admission.SelfProfile, 3)
	l.settle()
	var at []int
	for n := 1; n <= 800; n++ {
		before := l.e.Computer().Books.Solved
		if n%20 == 0 {
			l.empty()
		}
		if l.ask(l.demands[1], 1); l.e.Computer().Books.Solved != before {
			at = append(at, n)
		}
		// Three requests so far, and as many again to come.
		if got := l.profiled(); n < 3 && got != 0 || n == 3 && got != 6*unit/10 {
			t.Errorf("after %d requests the profile is %d", n, got)
		}
	}
	if want := []int{3, 6, 12, 24, 48, 96, 192, 384, 576, 768}; !slices.Equal(at, want) {
		t.Errorf("profiles after %v requests, want %v", at, want)
	}
}

func TestSelfProfileLearnsTheParkingLot(t *testing.T) {
	// The warm-up may end anywhere in a round. What S0 holds then stays its own
	// until a profile finds that LSPs come and go, which may be the third.
	for _, warmUp := range []int{20, lotRound, lotRound + 1, 77, 2 * lotRound} {
		greedy, learning := newLot(t, admission.Capacity, warmUp), newLot(t, admission.SelfProfile, warmUp)
		for round := range 12 {
			if without, with := greedy.round(), learning.round(); without != 10 || with < without || round >= 5 && with != 40 {
				t.Errorf("warm-up %d, round %d: %d are bound with a self-profile and %d without, want 40 and 10", warmUp, round, with, without)
			}
		}
	}
}

func TestSelfProfileFollowsTheTraffic(t *testing.T) {
	l := newLot(t, admission.SelfProfile, 2)
	for range 4 {
		l.round()
	}
	var bound []int
	for range 120 {
		l.empty()
		bound = append(bound, l.ask(l.demands[0], 10))
	}
	if bound[0] != 0 || bound[len(bound)-1] < 9 {
		t.Errorf("once it is alone, the long pair gets %v", bound)
	}
}

func TestSelfProfileSurvivesConfigure(t *testing.T) {
	l := newLot(t, admission.SelfProfile, 2*lotRound)
	for range 3 {
		l.round()
	}
	before := l.profiled()
	slices.Reverse(l.links) // every node gets a new number
	for range 3 {
		l.configure()
		if bound := l.settle(); bound != 40 || l.profiled() != before {
			t.Errorf("%d are bound and the profile is %d, want 40 and %d", bound, l.profiled(), before)
		}
	}
	l.empty()
	l.configure()
	if bound := l.round(); bound != 40 {
		t.Errorf("after a change to the empty network %d are bound, want 40", bound)
	}
	l.links = slices.DeleteFunc(l.links, func(link string) bool { return link[:3] == "S4>" })
	l.configure()
	if bound := l.round(); bound != 30 {
		t.Errorf("without S4, %d are bound, want 30", bound)
	}
}

func TestSelfProfileIsRebuiltByAReplay(t *testing.T) {
	l := newLot(t, admission.SelfProfile, 30)
	for range 4 {
		l.round()
	}
	// The long pair waits beside half-empty links. The bound requests alone are short of a warm-up.
	l.empty()
	l.ask(l.demands[0], 10)
	for _, d := range l.demands[1:] {
		l.ask(d, 5)
	}
	l.e = engine.New()
	l.configure()
	for _, req := range l.requests {
		l.e.Adopt(req, l.outcomes[req.ID], true)
	}
	if bound := l.settle(); bound != 20 || l.outcomes[l.requests[0].ID].Refusal.Reason != pathcomp.ProfileExhausted {
		t.Errorf("%d are bound, want 20; the long pair has %+v", bound, l.outcomes[l.requests[0].ID])
	}
}

func TestSelfProfileCountsWhatIsThereWhenItIsTurnedOn(t *testing.T) {
	l := newLot(t, admission.Capacity, 4)
	l.ask(l.demands[1], 4)
	l.policy.Admission = admission.SelfProfile
	l.configure()
	if l.settle(); l.profiled() != 8*unit/10 {
		t.Errorf("the profile is %d, want twice what is bound", l.profiled())
	}
}
