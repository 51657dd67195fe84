package sim_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/sim/papernet"
	"github.com/trunkline-te/trunkline/internal/ted"
)

const unit = papernet.Unit

func byCapacity(algorithms ...string) (schemes []sim.Scheme) {
	for _, name := range algorithms {
		schemes = append(schemes, sim.Scheme{Policy: ted.Policy{Admission: admission.Capacity, Algorithm: name}})
	}
	return schemes
}

// oneLink offers erlangs of unit calls to 20 circuits.
func oneLink(erlangs int64) sim.Scenario {
	s := (&papernet.Net{Graph: networktest.Parse("a>b 20000000")}).Scenario([]papernet.Pair{{0, 1}}, erlangs*unit)
	s.Schemes = byCapacity("MinHop")
	return s
}

func results(t testing.TB, s sim.Scenario) []sim.Result {
	t.Helper()
	report, err := sim.Run(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return report.Results
}

func near(t *testing.T, what string, got, want, margin float64) {
	t.Helper()
	if !(math.Abs(got-want) <= margin) {
		t.Errorf("%s is %v, want %v ± %v", what, got, want, margin)
	}
}

// Erlang's formula holds for any distribution. A 95% interval misses one time in
// twenty, and an honest one misses five times or more in 0.3% of such tests.
func TestOneLinkAgreesWithErlang(t *testing.T) {
	misses, pooled := 0, 0.0
	for seed := range 20 {
		s := oneLink(20)
		s.Seed, s.Requests, s.Mix[0].Holding.Distribution = int64(seed), 30_000, sim.Distribution(seed%4)
		r := results(t, s)[0]
		if pooled += r.Blocking / 20; math.Abs(r.Blocking-routing.ErlangB(20, 20)) > *r.BlockingMargin {
			misses++
		}
		near(t, "the margin", *r.BlockingMargin, 0.01, 0.008)
		near(t, "the carried load", r.Carried/unit, 20*(1-routing.ErlangB(20, 20)), 0.4)
	}
	if misses > 4 {
		t.Errorf("%d of 20 intervals miss Erlang's formula", misses)
	}
	near(t, "blocking over all runs", pooled, routing.ErlangB(20, 20), 0.003)
}

func TestEverySchemeRepeatsItselfOnAnyNumberOfCores(t *testing.T) {
	net := papernet.Backbone(rand.New(rand.NewPCG(1, 1)), 8, 12, 20*unit)
	s := net.Scenario(net.Among(0, 2, 4, 6), 15*unit)
	s.Requests, s.Runs, s.Timeline, s.Shares, s.Schemes = 1000, 2, 4, true, byCapacity(routing.Names()...)
	s.Schemes = append(s.Schemes, sim.Scheme{}, sim.Scheme{Policy: ted.Policy{Admission: admission.SelfProfile}},
		sim.Scheme{Policy: ted.Policy{Algorithm: "FTAR"}, LinkState: sim.LinkState{UpdateInterval: time.Minute, TimeStamps: true}})
	on := func(cores int) []sim.Result {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		all := results(t, s)
		for i := range all {
			all[i].Seconds, all[i].DecisionSeconds = 0, 0
		}
		return all
	}
	first := on(1)
	if !reflect.DeepEqual(first, on(4)) {
		t.Error("the results differ between one core and four")
	}
	for _, r := range first {
		if r.Timeline[3].Time != first[0].Timeline[3].Time {
			t.Errorf("%s met other calls than %s", r.Scheme, first[0].Scheme)
		}
	}
	if s.Seed++; reflect.DeepEqual(first, on(1)) {
		t.Error("the seed changes nothing")
	}
}

func TestStaleStateBlocksMore(t *testing.T) {
	net := papernet.Fork(20, 20, 20)
	s := net.Scenario(net.Pairs, 45*unit)
	s.Requests, s.Schemes = 20_000, byCapacity("WSP", "WSP")
	s.Schemes[1].UpdateInterval = 2 * time.Minute
	r := results(t, s)
	near(t, "blocking on fresh state", r[0].Blocking, routing.ErlangB(45, 60), 0.004)
	if r[1].Blocking < 0.2 {
		t.Errorf("all calls of two holding times take one path, but only %v are blocked", r[1].Blocking)
	}
}

func TestFluidBound(t *testing.T) {
	for name, tc := range map[string]struct {
		change func(*sim.Scenario)
		want   float64
	}{
		"fits":     {func(*sim.Scenario) {}, 0},
		"load":     {func(s *sim.Scenario) { s.Load = 4 }, 0.5},
		"hot pair": {func(s *sim.Scenario) { s.HotPairs = []sim.HotPair{{Egress: 1, Bandwidth: 70 * unit}} }, 0.75},
		"phase":    {func(s *sim.Scenario) { s.Phases = []sim.Phase{{Load: 4}} }, 0.5},
		"static":   {func(s *sim.Scenario) { s.Static, s.Requests = true, 100 }, 0.8},
		"two kinds": {func(s *sim.Scenario) {
			s.Load, s.Mix = 4, append(s.Mix, sim.Kind{Holding: sim.Holding{Mean: time.Second}})
		}, 0.5},
	} {
		s := oneLink(10)
		s.Requests = 40_000
		tc.change(&s)
		r := results(t, s)[0]
		if near(t, name, *r.FluidBound, tc.want, 0.01); r.BandwidthBlocking < *r.FluidBound-0.05*tc.want {
			t.Errorf("%s: blocking of %v beats the bound of %v", name, r.BandwidthBlocking, *r.FluidBound)
		}
	}
}

func TestTheEngineGoesByTheProfileAndNotByTheTraffic(t *testing.T) {
	s := oneLink(10)
	s.Requests, s.Profile = 30_000, papernet.Classes([]papernet.Pair{{1, 0}, {0, 1}}, 5*unit)
	s.Load, s.Schemes = 2, []sim.Scheme{{Policy: ted.Policy{Algorithm: "MinHop", Idle: true}}}
	near(t, "blocking", results(t, s)[0].Blocking, routing.ErlangB(20, 10), 0.015)
}

func TestACallMayTakeThePlaceOfOneThatEndsAsItBegins(t *testing.T) {
	s, ms := oneLink(0), time.Millisecond
	for _, c := range [][2]time.Duration{{0, 100 * ms}, {100 * ms, 200 * ms}, {300 * ms, 0}, {time.Hour, ms}} {
		s.Trace = append(s.Trace, sim.TracedCall{At: c[0], Holding: c[1], Egress: 1, Bandwidth: 20 * unit})
	}
	near(t, "blocking", results(t, s)[0].Blocking, 0.25, 0)
}

// The links have 12 and 30 to spare. The long call and the first share the 12.
func TestExcessAndShares(t *testing.T) {
	r := results(t, sim.Scenario{
		Network: &ted.Network{Graph: networktest.Parse("a>b 14", "b>c 33")}, Schemes: byCapacity("MinHop"), Shares: true,
		Trace: []sim.TracedCall{{Egress: 2, Bandwidth: 1}, {Egress: 1, Bandwidth: 1}, {Ingress: 1, Egress: 2, Bandwidth: 2}},
	})[0]
	near(t, "the excess", r.Excess, (12+12+30)/3.0, 1e-9)
	near(t, "the share", *r.Share, (6+6+24)/3.0, 1e-9)
	near(t, "the weighted share", *r.WeightedShare, (4+8+26)/3.0, 1e-9)
	near(t, "carried", r.Carried, 4, 0)
}

func TestTooFewRequestsAreWarnedOf(t *testing.T) {
	for requests, want := range map[int]string{1000: "to fill", 0: ""} {
		s := oneLink(10)
		s.Requests, s.Mix[0].Size = requests, sim.Exactly[int64](unit/100)
		report, err := sim.Run(t.Context(), s)
		if got := strings.Join(report.Warnings, ""); err != nil || !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%d requests: got %q and %v, want %q", requests, got, err, want)
		}
	}
}

func TestBadScenarios(t *testing.T) {
	for want, change := range map[string]func(*sim.Scenario){
		"no traffic to draw": func(s *sim.Scenario) { s.Classes = nil },
		"load must be":       func(s *sim.Scenario) { s.Load = math.NaN() },
		"leaves none":        func(s *sim.Scenario) { s.Requests, s.WarmUp = 5, new(5) },
		"never end":          func(s *sim.Scenario) { s.Phases = []sim.Phase{{At: time.Hour, Hot: 1}} },
		"shape above 1":      func(s *sim.Scenario) { s.Mix[0].Holding.Shape = 1 },
		"too seldom":         func(s *sim.Scenario) { s.Classes[0].Bandwidth, s.Mix[0].Size = 1, sim.Exactly[int64](1e15) },
		"the known ones are": func(s *sim.Scenario) { s.Schemes = byCapacity("RIP") },
	} {
		s := oneLink(10)
		change(&s)
		if _, err := sim.Run(t.Context(), s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestARunCanBeInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s := oneLink(10)
	s.Requests = 1e11
	if _, err := sim.RunAll(ctx, []sim.Scenario{s}, func(int, int) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestMemoryDoesNotGrowWithTheCalls(t *testing.T) {
	allocated := func(requests int) uint64 {
		net := papernet.Kite()
		s := net.Scenario(net.Pairs, 22*unit)
		s.Requests, s.Schemes = requests, byCapacity("PSR")
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		results(t, s)
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	if few, many := allocated(10_000), allocated(200_000); many > few+100_000 {
		t.Errorf("10,000 calls allocate %d bytes, and 200,000 allocate %d", few, many)
	}
}

func BenchmarkMillionPSRCallsOnISP(b *testing.B) {
	isp, err := papernet.Load("isp")
	if errors.Is(err, papernet.ErrNoData) {
		b.Skip(err)
	} else if err != nil {
		b.Fatal(err)
	}
	s := isp.Scenario(isp.Among(), isp.Offering(0.6, isp.Among()))
	s.Requests, s.Schemes = 1_000_000, byCapacity("PSR")
	b.ReportAllocs()
	for b.Loop() {
		results(b, s)
	}
}

func TestASchemeKeepsWhatItsNameLeavesOpen(t *testing.T) {
	base := ted.Policy{Admission: admission.Capacity, Algorithm: "WSP"}
	for name, want := range map[string]string{"priced": "Priced/WSP", "mira": "Capacity/MIRA", "Profile/PSR": "Profile/PSR"} {
		s, err := sim.ParseScheme(name, base)
		if got := s.Policy.Admission + "/" + s.Policy.Algorithm; err != nil || got != want {
			t.Errorf("%s gives %s (%v), want %s", name, got, err, want)
		}
	}
}
