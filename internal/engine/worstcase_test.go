package engine_test

import (
	"fmt"
	"testing"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// The worst cases of "Profile-Based Routing and Traffic Engineering", section 4 and table 1.
const (
	unit    = 1000
	epsilon = 10
)

// demand is a class, and the equal requests that it arrives in.
type demand struct {
	ingress, egress string
	requests, units int64
}

type worstCase struct {
	links   []string
	demands []demand // in order of arrival
}

func (w *worstCase) link(from, to string, capacity int64) {
	w.links = append(w.links, fmt.Sprintf("%s>%s %d", from, to, capacity))
}

func numbered(prefix string, i int64) string { return fmt.Sprint(prefix, i) }

func parkingLot(n int64) (w worstCase) {
	w.link("S0", "P0", unit)
	w.link(numbered("P", n), "D0", unit)
	w.demands = []demand{{"S0", "D0", 1, 1}}
	for i := int64(1); i <= n; i++ {
		w.link(numbered("S", i), numbered("P", i-1), unit)
		w.link(numbered("P", i-1), numbered("P", i), unit+epsilon)
		w.link(numbered("P", i), numbered("D", i), unit)
		w.demands = append(w.demands, demand{numbered("S", i), numbered("D", i), 1, 1})
	}
	return w
}

func concentrator(n int64) (w worstCase) {
	w.link("S0", "C", n*unit)
	w.link("C", "D", (n+1)*unit)
	w.link("S0", "X", n*unit)
	w.link("X", "Y", n*unit)
	w.link("Y", "D", n*unit)
	w.demands = []demand{{"S0", "D", 1, n}}
	for i := int64(1); i <= n; i++ {
		w.link(numbered("S", i), "C", unit)
		w.demands = append(w.demands, demand{numbered("S", i), "D", 1, 1})
	}
	return w
}

func distributor(n int64) (w worstCase) {
	w.link("S0", "X", n*unit)
	w.link("X", "Y", n*unit)
	w.link("Y", "D", n*unit)
	w.demands = []demand{{"S0", "D", n, 1}}
	for i := int64(1); i <= n; i++ {
		w.link("S0", numbered("M", i), unit)
		w.link(numbered("S", i), numbered("M", i), unit)
		w.link(numbered("M", i), "D", unit+epsilon)
		w.demands = append(w.demands, demand{numbered("S", i), "D", 1, 1})
	}
	return w
}

// run returns the units that are routed, and the requests that are refused.
func (w worstCase) run(t *testing.T, policy ted.Policy) (units int64, refused int) {
	t.Helper()
	g := networktest.Parse(w.links...)
	var classes []ted.Class
	for _, d := range w.demands {
		c := prealloc.Class{Bandwidth: d.requests * d.units * unit}
		c.Ingress, _ = g.Node(d.ingress)
		c.Egress, _ = g.Node(d.egress)
		classes = append(classes, ted.Class{Class: c, Name: ted.DefaultClass})
	}
	e := engine.New()
	if err := e.Configure(&ted.Network{Graph: g, Policy: policy}, classes, ""); err != nil {
		t.Fatal(err)
	}
	for i, d := range w.demands {
		for k := range d.requests {
			e.Put(engine.Request{ID: engine.ID{Name: fmt.Sprint(i, "/", k)}, Spec: engine.Spec{
				Ingress: d.ingress, Egress: d.egress, Bandwidth: d.units * unit, Setup: 7, Hold: 7,
			}})
			if err := e.Settle(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
	}
	_, refused, reserved := e.Totals()
	return reserved.Big().Int64() / unit, refused
}

func TestWorstCasesOfThePBRPaper(t *testing.T) {
	for _, n := range []int64{3, 5, 20} {
		for _, tc := range []struct {
			name                string
			worstCase           worstCase
			pbr, strict, greedy int64
			strictRefuses       int
		}{
			{"parking lot", parkingLot(n), n, n, 1, 1},
			// The least-cost flow puts a sliver of S0's class on the spare unit, and
			// on each ε. The strict form then has no room for one of its requests.
			{"concentrator", concentrator(n), 2 * n, n, n + 1, 1},
			{"distributor", distributor(n), 2 * n, 2*n - 1, n, 1},
		} {
			t.Run(fmt.Sprint(tc.name, " of ", n), func(t *testing.T) {
				pbr := ted.Policy{Admission: admission.Profile, Algorithm: "MinHop"}
				if got, _ := tc.worstCase.run(t, pbr); got != tc.pbr {
					t.Errorf("PBR routes %d, want %d", got, tc.pbr)
				}
				if got, _ := tc.worstCase.run(t, ted.Policy{Admission: admission.Priced}); got != tc.pbr {
					t.Errorf("Priced routes %d, want %d as PBR does", got, tc.pbr)
				}
				pbr.Idle = true
				if got, refused := tc.worstCase.run(t, pbr); got != tc.strict || refused != tc.strictRefuses {
					t.Errorf("strict PBR routes %d and refuses %d, want %d and %d", got, refused, tc.strict, tc.strictRefuses)
				}
				for _, algorithm := range []string{"MinHop", "ShortestPath", "WSP", "SWP", "MIRA"} {
					want := tc.greedy
					if algorithm == "SWP" && tc.name == "distributor" {
						want = 2*n - 1 // the long path is the widest until one unit is left of it
					}
					if got, _ := tc.worstCase.run(t, ted.Policy{Admission: admission.Capacity, Algorithm: algorithm}); got != want {
						t.Errorf("%s routes %d, want %d", algorithm, got, want)
					}
				}
			})
		}
	}
}
