package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// carriedShares offers Poisson calls from nodes "1", "2" and so on to "d", and
// returns each path's share of what its source got through.
func carriedShares(t *testing.T, g *network.Graph, algorithm string, loads []float64) map[string]float64 {
	const calls, warmUp = 150_000, 30_000
	policy := ted.Policy{Admission: admission.Capacity, Algorithm: algorithm, Settings: routing.Settings{FTAR: routing.FTARSettings{MeanHolding: time.Second}}}
	r := newExchange(t, &ted.Network{Graph: g, Policy: policy}, nil)
	type flow struct {
		call *pathcomp.Request
		path network.Path
	}
	var sources []pathcomp.Request
	var active []flow
	total := 0.0
	for i, load := range loads {
		c := *call(0, 0, ledger.Classless, 1)
		c.Ingress, _ = g.Node(fmt.Sprint(i + 1))
		c.Egress, _ = g.Node("d")
		sources, total = append(sources, c), total+load
	}
	random, now, shares, carried := rand.New(rand.NewPCG(1, 1)), time.Unix(0, 0), map[string]float64{}, map[byte]float64{}
	for n := 0; n < calls; {
		rate := total + float64(len(active))
		now = now.Add(time.Duration(random.ExpFloat64() / rate * 1e9))
		r.Advance(now)
		draw := random.Float64() * rate
		if draw >= total {
			i, last := int(draw-total), len(active)-1
			r.hangUp(active[i].call, active[i].path)
			active[i], active = active[last], active[:last]
			continue
		}
		c := &sources[0]
		if n++; draw >= loads[0] {
			c = &sources[1]
		}
		if p := r.offer(c); p != nil {
			if active = append(active, flow{c, p}); n > warmUp {
				name := networktest.Names(g, p)
				shares[name]++
				carried[name[0]]++
			}
		}
	}
	for name := range shares {
		shares[name] /= carried[name[0]]
	}
	return shares
}

// Table 1 of "Adaptive Proportional Routing". Its shares are of the calls offered,
// and these of the calls carried, which differ little at this blocking.
func TestOnlineProportionsComeNearTheTheory(t *testing.T) {
	kite := networktest.Parse("1>3 999", "3>d 20", "1>4 999", "2>4 999", "4>d 20", "2>5 999", "5>d 20")
	duck := networktest.Parse("1>2 999", "1>3 999", "2>4 999", "3>4 999", "4>d 20", "2>5 999", "5>6 999", "6>d 20", "1>7 999", "7>8 999", "8>4 999")
	for _, tc := range []struct {
		g     *network.Graph
		loads []float64
		want  map[string]float64
	}{
		{kite, []float64{22, 22}, map[string]float64{"1>4 4>d": 0.356, "2>4 4>d": 0.356}},
		{kite, []float64{25, 15}, map[string]float64{"1>4 4>d": 0.447, "2>4 4>d": 0.208}},
		{duck, []float64{30}, map[string]float64{"1>2 2>4 4>d": 0.255, "1>3 3>4 4>d": 0.255, "1>2 2>5 5>6 6>d": 0.490, "1>7 7>8 8>4 4>d": 0}},
	} {
		for _, algorithm := range []string{"PSR", "VCR"} {
			got := carriedShares(t, tc.g, algorithm, tc.loads)
			for path, want := range tc.want {
				if t.Logf("%s at %v: %s has %.3f", algorithm, tc.loads, path, got[path]); math.Abs(got[path]-want) > 0.04 {
					t.Errorf("%s at %v: %s has %.3f, want %.3f", algorithm, tc.loads, path, got[path], want)
				}
			}
		}
	}
}
