package engine_test

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/optimize"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/search"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// crowdedBench has requests with any constraints, bound in some order while one link was down.
func crowdedBench(t *testing.T, seed uint64, objective optimize.Objective, order uint64) (b *bench, quota *int64) {
	lot := rand.New(rand.NewPCG(seed, 1))
	nodes, links := drawLinks(lot)
	b = newBench(t, fmt.Sprint(objective, " seed ", seed), nodes, links, ted.Policy{
		Admission: oneOf(lot, admission.Capacity, admission.Capacity, admission.Profile), Algorithm: "MinHop",
		MaxMoves: oneOf(lot, 2, 20, 20), Objective: string(objective),
	})
	b.classes = []ted.Class{{Class: prealloc.Class{Egress: 1, Bandwidth: lot.Int64N(6)}, Name: ted.DefaultClass}}
	quota = oneOf(lot, nil, nil, new(int64(20)))
	var requests []engine.Request
	for i := range 7 {
		req := engine.Request{ID: engine.ID{Name: fmt.Sprint("r", i)}, Spec: drawSpec(lot, b.Graph), Quota: quota}
		for range lot.IntN(3) {
			oneOf(lot, terms...).draw(lot, b.Graph, &req.Spec)
		}
		if req.Group.Name != "" {
			req.Group.Kind = search.LinkDisjoint
		}
		requests = append(requests, req)
	}
	lot = rand.New(rand.NewPCG(seed, order))
	b.links[lot.IntN(len(links))].State = network.Down
	b.configure()
	for age, i := range lot.Perm(len(requests)) {
		requests[i].Created = time.Unix(int64(age), 0)
		b.putRequest(requests[i])
	}
	b.settle()
	b.links = links
	b.configure()
	b.settle()
	return b, quota
}

// TestAnOptimizationKeepsEveryConstraint leaves it to settle to hold each outcome to the oracle.
func TestAnOptimizationKeepsEveryConstraint(t *testing.T) {
	changed := 0
	for seed := range uint64(240) {
		objective := optimize.Objectives[1+seed%3]
		b, quota := crowdedBench(t, seed, objective, 0)
		before := maps.Clone(b.outcomes)
		b.e.Reoptimize("now")
		b.settle()
		b.checkQuota(quota)
		b.checkNoneWaitsInVain()
		got := b.e.Optimization()
		_, moved, _ := b.e.Reoptimized()
		if got.Dropped > 0 || moved > b.policy.MaxMoves || beats(objective, got.After, got.Limit) {
			b.fail("%+v in %d moves", got, moved)
		}
		for name, was := range before {
			if is := b.outcomes[name]; was.Binding != nil && (is.Binding == nil || was.Refusal.Reason == "" && is.Refusal.Reason != "") {
				b.fail("%s is worse off: %+v", name, is)
			}
		}
		changed += min(1, moved+got.Admitted)
	}
	if changed < 60 {
		t.Errorf("only %d optimizations changed anything, which tests too little", changed)
	}
}

func beats(objective optimize.Objective, value, limit float64) bool {
	if objective == optimize.Throughput {
		return value > limit
	}
	return value < limit*(1-1e-8)
}

// TestNoOtherPlacementBeatsTheLimit places the same requests freely, starting from different bindings.
// Each answer is a placement that the other's limit must cover.
func TestNoOtherPlacementBeatsTheLimit(t *testing.T) {
	for seed := range uint64(150) {
		objective := optimize.Objectives[1+seed%3]
		var answers []engine.Optimization
		var carried []network.Total
		for order := range uint64(2) {
			b, quota := crowdedBench(t, seed, objective, order)
			b.e.Preview("", func(engine.ID) bool { return true })
			if b.policy.Admission != admission.Capacity {
				break // which requests must stay bound depends on the start
			}
			if err := b.e.SettleWith(t.Context(), b.e.Solve, func(ctx context.Context, s *engine.Search) error {
				s.Trials = 200
				return s.Run(ctx)
			}); err != nil {
				t.Fatal(err)
			}
			for _, o := range b.e.Outcomes() { // free requests take no steps, so only their last outcomes count
				b.outcomes[o.ID.Name] = o
			}
			b.settle()
			b.checkQuota(quota)
			_, _, reserved := b.e.Totals()
			answers, carried = append(answers, b.e.Optimization()), append(carried, reserved)
		}
		for i, answer := range answers {
			for j, other := range answers {
				if answer.Dropped > 0 || (objective == optimize.Throughput || carried[j].Compare(carried[i]) >= 0) && beats(objective, other.After, answer.Limit) {
					t.Errorf("%s seed %d: %+v, beside %+v", objective, seed, answer, other)
				}
			}
		}
	}
}
