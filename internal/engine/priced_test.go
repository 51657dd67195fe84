package engine_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// row is three links in a row, each expected to be filled by traffic of its own.
type row struct {
	*testing.T
	e        *engine.Engine
	outcomes map[string]engine.Outcome
}

func newRow(t *testing.T, minimum int64) *row {
	r := &row{t, engine.New(), map[string]engine.Outcome{}}
	var classes []ted.Class
	for n := range network.Node(3) {
		classes = append(classes, ted.Class{Name: ted.DefaultClass, Class: prealloc.Class{Ingress: n, Egress: n + 1, Bandwidth: 100, Minimum: minimum}})
	}
	net := &ted.Network{Graph: networktest.Parse("a>b 100", "b>c 100", "c>d 100"), Policy: ted.Policy{Admission: admission.Priced}}
	succeed(t, r.e.Configure(net, classes, ""))
	r.e.Advance(time.Unix(1, 0))
	return r
}

func (r *row) settle() {
	succeed(r.T, r.e.Settle(r.Context()))
	for _, c := range r.e.Outcomes() {
		r.outcomes[c.ID.Name] = c
	}
}

func (r *row) ask(name, ingress, egress string, bandwidth int64, priority int) pathcomp.Reason {
	r.e.Put(engine.Request{ID: engine.ID{Name: name}, Spec: engine.Spec{Ingress: ingress, Egress: egress, Bandwidth: bandwidth, Setup: priority, Hold: priority}})
	r.settle()
	return r.outcomes[name].Refusal.Reason
}

func TestARequestRefusedOnPriceIsBoundWhenTheTrafficNeverComes(t *testing.T) {
	r := newRow(t, 0)
	if got := r.ask("long", "a", "d", 50, 7); got != pathcomp.PriceTooHigh {
		t.Fatalf("the long request got %q", got)
	}
	x := r.e.Explain(engine.ID{Name: "long"})
	if x.Limit != pathcomp.LimitPrice || len(x.Path) != 3 || x.Path[0].Price+x.Path[1].Price+x.Path[2].Price <= x.Worth {
		t.Errorf("it is explained as %+v", x)
	}
	now := time.Unix(1, 0)
	for r.outcomes["long"].Binding == nil {
		in, due := r.e.RepriceIn()
		if now = now.Add(in + time.Millisecond); !due || now.After(time.Unix(1, 0).Add(4*time.Hour)) {
			t.Fatalf("it still waits at %v, with a repricing due: %v", now, due)
		}
		r.e.Advance(now)
		r.settle()
	}
	if _, due := r.e.RepriceIn(); due || r.outcomes["long"].Binding.Algorithm != admission.Cheapest {
		t.Errorf("bound as %+v, with a repricing still due: %v", r.outcomes["long"].Binding, due)
	}
}

func TestOneBriefRequestDoesNotMakeTheProfileOverdue(t *testing.T) {
	r := newRow(t, 0)
	r.e.Put(engine.Request{ID: engine.ID{Name: "brief"}, Spec: engine.Spec{Ingress: "a", Egress: "b", Bandwidth: 1}, Holding: time.Nanosecond})
	r.settle()
	r.e.Advance(time.Unix(60, 0))
	if got := r.ask("long", "a", "d", 50, 7); got != pathcomp.PriceTooHigh {
		t.Errorf("a minute later the long request got %q", got)
	}
}

func TestAnEditOfTheEndsIsPutToThePrice(t *testing.T) {
	r := newRow(t, 0)
	if got := r.ask("x", "a", "c", 50, 0); got != "" { // a pair with no class, like the next
		t.Fatalf("the request got %q", got)
	}
	if got := r.ask("x", "a", "c", 49, 7); got != "" {
		t.Errorf("asking for less got %q", got)
	}
	if got := r.ask("x", "a", "d", 49, 7); got != pathcomp.PriceTooHigh || !strings.Contains(r.outcomes["x"].Refusal.Message, "old reservation stands") {
		t.Errorf("other ends got %+v", r.outcomes["x"].Refusal)
	}
}

func TestPriorityOutbidsAPriceButNotAMinimum(t *testing.T) {
	r := newRow(t, 60)
	if got := r.ask("large", "a", "d", 41, 0); got != pathcomp.ProfileExhausted || !strings.Contains(r.outcomes["large"].Refusal.Message, "lower the minimums") {
		t.Errorf("a request for part of a minimum got %+v", r.outcomes["large"].Refusal)
	}
	if got := r.ask("urgent", "a", "d", 40, 0); got != "" {
		t.Errorf("a request for the rest got %q", got)
	}
	if got := r.ask("guaranteed", "b", "c", 60, 7); got != "" {
		t.Errorf("a request within its minimum got %q", got)
	}
}

// Each link is offered its capacity in one-hop calls, and as much again in calls
// that cross all three. With no profile, the prices must learn to turn those away.
func TestPricesAreLearnedWithoutAProfile(t *testing.T) {
	carried := func(kind string) (total int) {
		g := networktest.Parse("a>b 50", "b>c 50", "c>d 50")
		r := newExchange(t, &ted.Network{Graph: g, Policy: ted.Policy{Admission: kind}}, nil)
		type held struct {
			call *pathcomp.Request
			path network.Path
		}
		random, slots := rand.New(rand.NewPCG(1, 1)), make([]held, 200)
		for range 20_000 {
			slot := &slots[random.IntN(len(slots))] // each of 200 sources hangs up and calls again
			if slot.path != nil {
				r.hangUp(slot.call, slot.path)
			}
			n := network.Node(random.IntN(4))
			slot.call = call(n, n+1, ledger.Classless, 1)
			if n == 3 {
				slot.call.Ingress, slot.call.Egress = 0, 3
			}
			if slot.path = r.offer(slot.call); slot.path != nil {
				total++
			}
			r.solveIfDue()
		}
		return total
	}
	if priced, greedy := carried(admission.Priced), carried(admission.Capacity); priced < greedy*108/100 {
		t.Errorf("Priced carries %d calls and Capacity %d, want 8%% more", priced, greedy)
	}
}

// Refusing a pair's call for the sake of that pair's next one gains nothing.
func TestAPairAloneIsNeverRefusedOnPrice(t *testing.T) {
	for _, profiled := range []int64{0, 120, 600} {
		for _, size := range []int64{120, 40, 10, 1} {
			r := &row{t, engine.New(), map[string]engine.Outcome{}}
			g := networktest.Parse("a>b 120", "b>c 120", "c>d 120", "d>e 120", "e>f 120", "f>g 120")
			classes := []ted.Class{{Name: ted.DefaultClass, Class: prealloc.Class{Egress: 6, Bandwidth: profiled}}}
			succeed(t, r.e.Configure(&ted.Network{Graph: g, Policy: ted.Policy{Admission: admission.Priced}}, classes, ""))
			for round := range int64(3) {
				r.e.Advance(time.Unix(1+3600*round, 0))
				for i := range 120 / size {
					r.e.Delete(engine.ID{Name: fmt.Sprint(i)})
					if got := r.ask(fmt.Sprint(i), "a", "g", size, 7); got != "" {
						t.Fatalf("with a profile of %d, request %d of size %d got %q in round %d", profiled, i, size, got, round)
					}
				}
			}
		}
	}
}

func TestAnUnknownClassIsRefusedOnlyBesideAProfile(t *testing.T) {
	r := newRow(t, 60)
	r.e.Put(engine.Request{ID: engine.ID{Name: "x"}, Spec: engine.Spec{Ingress: "a", Egress: "b", Bandwidth: 1, Class: "voice"}})
	if r.settle(); r.outcomes["x"].Refusal.Reason != pathcomp.ClassNotFound {
		t.Errorf("with a profile it got %+v", r.outcomes["x"])
	}
	succeed(t, r.e.Configure(r.e.Computer().Network(), nil, ""))
	if r.settle(); r.outcomes["x"].Binding == nil {
		t.Errorf("with none it got %+v", r.outcomes["x"])
	}
}
