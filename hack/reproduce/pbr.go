package main

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/trunkline-te/trunkline/internal/chart"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/sim/papernet"
)

// Ten generated networks stand in for KL1, so that no one lucky graph decides.
const (
	standIns    = 10
	thin, thick = 1200 * unit, 4800 * unit
	unlimited   = 100 * thick
	pbrPoints   = 25
)

// pbrExperiment is one of "Profile-Based Routing and Traffic Engineering", sections 7.2 to 7.6.
type pbrExperiment struct {
	name, chart string
	pairs       int
	anyNetwork  bool    // whether or not its greatest flow divides as the paper's does
	costs       bool    // a thin link costs 4
	evenProfile bool    // an equal supply for each pair, in place of the greatest flow
	weighted    bool    // requests and pair weights follow the profile
	large       bool    // requests are a hundred times the size
	most, asked float64 // the paper's greatest flow, and the bandwidth of all its requests
	paper       [5]float64
}

var pbrTable = []pbrExperiment{
	{name: "1: four pairs", chart: "pbr-1", pairs: 4, most: 10800, asked: 14000, paper: [5]float64{10200, 10770, 10550, 10800, 10800}},
	{name: "1, on any network", pairs: 4, anyNetwork: true, most: 10800, asked: 14000},
	{name: "2: link costs", chart: "pbr-2", pairs: 4, costs: true, most: 10800, asked: 14000, paper: [5]float64{10800, 10800, 0, 10800, 10800}},
	{name: "3: six pairs", chart: "pbr-3", pairs: 6, costs: true, most: 14400, asked: 30000, paper: [5]float64{13280, 13400, 0, 13360, 14400}},
	{name: "3: even profile", pairs: 6, costs: true, evenProfile: true, most: 14400, asked: 30000, paper: [5]float64{13280, 13400, 0, 13360, 13200}},
	{name: "4: weighted requests", chart: "pbr-4", pairs: 6, costs: true, weighted: true, most: 14400, asked: 30000, paper: [5]float64{13750, 13750, 13500, 14200, 14400}},
	{name: "5: large requests", chart: "pbr-5", pairs: 6, costs: true, weighted: true, large: true, most: 14400, asked: 30000},
	{name: "5, after 100 of them", pairs: 6, costs: true, weighted: true, large: true, most: 14400, asked: 20000},
}

var pbrSchemes = append(greedy("ShortestPath", "WSP", "SWP", "MIRA"), strictPBR, sharedPBR)

// standIn has KL1's size, its two capacities with a third of the links thick, and six pairs.
func standIn(seed uint64, costs bool) *papernet.Net {
	random := rand.New(rand.NewPCG(seed, 0))
	net := papernet.Backbone(random, 15, 28, thin)
	net.Pairs = net.DrawPairs(random, 3, 3, 3, 3, 3, 3)
	ranks := random.Perm(len(net.Links))
	return net.With(func(l *network.LinkSpec) {
		if ranks[0] < len(net.Links)/3 {
			l.Capacity = thick
		} else if costs {
			l.Metric = thick / thin
		}
		ranks = ranks[1:]
	})
}

// greatestFlow solves for one supply at all pairs, or one for each.
func greatestFlow(ctx context.Context, net *papernet.Net, pairs []papernet.Pair, supply ...int64) (*prealloc.Solution, error) {
	problem := prealloc.Problem{Graph: net.Graph, Capacity: net.Capacity}
	for _, c := range papernet.Classes(pairs, supply...) {
		problem.Classes = append(problem.Classes, c.Class)
	}
	return new(prealloc.Solver).Solve(ctx, problem)
}

// paperShares is the least and the most of the greatest flow that one pair has, by
// the number of pairs: 2,700 of 10,800 in section 7.2, and 1,200 to 4,800 of 14,400 in table 2.
var paperShares = map[int][2]float64{4: {1.0 / 4, 1.0 / 4}, 6: {1.0 / 12, 1.0 / 3}}

// flowLikeThePapers returns, by pair, a greatest flow that is within paperShares, or
// nil if there is none. A network has many greatest flows, and the solver's own pick
// tends to leave some pair with nothing.
func flowLikeThePapers(ctx context.Context, net *papernet.Net, pairs []papernet.Pair) ([]int64, error) {
	free, err := greatestFlow(ctx, net, pairs, unlimited)
	if err != nil {
		return nil, err
	}
	most, shares := free.Carried.Float64(), paperShares[len(pairs)]
	problem := prealloc.Problem{Graph: net.Graph, Capacity: net.Capacity}
	for _, p := range pairs {
		problem.Classes = append(problem.Classes, prealloc.Class{Ingress: p[0], Egress: p[1], Minimum: int64(shares[0] * most), Bandwidth: int64(shares[1] * most)})
	}
	flow, err := new(prealloc.Solver).Solve(ctx, problem)
	if err != nil || flow.Carried.Float64() < most-unit || float64(slices.Min(flow.Allocated)) < shares[0]*most-unit {
		return nil, err
	}
	return flow.Allocated, nil
}

// kl1 is a stand-in's seed, and its greatest flows by the number of pairs.
type kl1 struct {
	seed  uint64
	flows map[int][]int64
}

// findStandIns takes the first networks whose greatest flows can divide as the
// paper's do, or the first of all. No scheme is run to choose them.
func findStandIns(ctx context.Context, count int, anyNetwork bool) (found []kl1, err error) {
	for seed := uint64(1); len(found) < count; seed++ {
		net, k := standIn(seed, false), kl1{seed, map[int][]int64{}}
		for _, n := range []int{4, 6} {
			if anyNetwork {
				flow, err := greatestFlow(ctx, net, net.Pairs[:n], unlimited)
				if err != nil {
					return nil, err
				}
				k.flows[n] = flow.Allocated
				continue
			}
			k.flows[n], err = flowLikeThePapers(ctx, net, net.Pairs[:n])
			if err != nil {
				return nil, err
			}
			if k.flows[n] == nil {
				break
			}
		}
		if k.flows[6] != nil {
			found = append(found, k)
		}
	}
	return found, nil
}

// scenario also returns the network's greatest flow.
func (x pbrExperiment) scenario(k kl1) (s sim.Scenario, most float64) {
	net, flow := standIn(k.seed, x.costs), k.flows[x.pairs]
	pairs := net.Pairs[:x.pairs]
	for _, bandwidth := range flow {
		most += float64(bandwidth)
	}
	s = net.Scenario(pairs, int64(most)/int64(len(pairs)))
	if !x.evenProfile {
		s.Profile = papernet.Classes(pairs, flow...)
	}
	for i, pair := range pairs {
		weight := 1.0
		if x.weighted {
			s.Classes, weight = s.Profile, float64(flow[i])/most
		}
		s.Network.Pairs = append(s.Network.Pairs, routing.Pair{Ingress: pair[0], Egress: pair[1], Weight: weight})
	}
	size := int64(unit)
	if x.large {
		size *= 100
	}
	s.Mix[0].Size = sim.Range[int64]{Min: size, Max: 3 * size, Step: unit}
	s.Requests = int(most * x.asked / x.most / float64(2*size))
	s.Static, s.Timeline, s.Schemes = true, pbrPoints, pbrSchemes
	return s, most
}

// pbrRun is the results of one sequence of requests, by scheme.
type pbrRun struct {
	results []sim.Result
	most    float64
}

// routed is in per cent of the greatest flow.
func (r pbrRun) routed(scheme int) float64 { return 100 * r.results[scheme].Carried / r.most }

// simulate returns the runs by network. Over ten networks they are as many as the paper's.
func (x pbrExperiment) simulate(p *page, networks []kl1) ([][]pbrRun, error) {
	each := 2
	if x.large {
		each = 10
	}
	var scenarios []sim.Scenario
	var runs []pbrRun
	for _, k := range networks {
		s, most := x.scenario(k)
		for range each {
			s.Seed = int64(len(runs) + 1)
			scenarios, runs = append(scenarios, s), append(runs, pbrRun{most: most})
		}
	}
	results, err := p.simulate(scenarios...)
	for i, r := range results {
		runs[i].results = r
	}
	return slices.Collect(slices.Chunk(runs, each)), err
}

func pbrExperiments(p *page) error {
	t := p.table("pbr", slices.Concat([]string{"Experiment"}, labels(pbrSchemes), []string{"Fluid bound"})...)
	networks := map[bool][]kl1{}
	for _, x := range pbrTable {
		var err error
		if networks[x.anyNetwork] == nil {
			networks[x.anyNetwork], err = findStandIns(p.ctx, standIns, x.anyNetwork)
			if err != nil {
				return err
			}
		}
		byNetwork, err := x.simulate(p, networks[x.anyNetwork])
		if err != nil {
			return err
		}
		x.report(p, t, slices.Concat(byNetwork...))
		if x.large && x.chart == "" {
			reportSpread(p, byNetwork)
		}
	}
	return nil
}

func (x pbrExperiment) report(p *page, t *table, runs []pbrRun) {
	c := &chart.Chart{}
	if x.chart != "" {
		c = p.chart(x.chart, "Experiment "+x.name, "Bandwidth requested (% of the greatest flow)", "Bandwidth routed (% of the greatest flow)")
	}
	cells := []string{x.name}
	for k, scheme := range pbrSchemes {
		cell := fmt.Sprintf("%.1f", mean(runs, func(r pbrRun) float64 { return r.routed(k) }))
		if k < len(x.paper) && x.paper[k] > 0 {
			cell += fmt.Sprintf(" (%.1f)", 100*x.paper[k]/x.most)
		}
		cells = append(cells, cell)
		for n := 0; n < pbrPoints && scheme != sharedPBR; n++ { // its line would hide the strict form's
			asked := 100 * x.asked / x.most * float64(n+1) / pbrPoints
			c.Add(scheme.Label, chart.Point{X: asked, Y: mean(runs, func(r pbrRun) float64 { return 100 * r.results[k].Timeline[n].Carried / r.most })})
		}
	}
	bound := mean(runs, func(r pbrRun) float64 {
		return r.routed(0) / (1 - r.results[0].BandwidthBlocking) * (1 - *r.results[0].FluidBound)
	})
	t.add(append(cells, fmt.Sprintf("%.1f", bound))...)
}

// reportSpread is figure 13.
func reportSpread(p *page, byNetwork [][]pbrRun) {
	t := p.table("pbr-spread", append([]string{"After 100 large requests"}, labels(pbrSchemes)...)...)
	spread, refused := []string{"Best run less worst, in points"}, []string{"Requests blocked, in %"}
	for k := range pbrSchemes {
		spread = append(spread, fmt.Sprintf("%.1f", mean(byNetwork, func(runs []pbrRun) float64 {
			order := func(a, b pbrRun) int { return cmp.Compare(a.routed(k), b.routed(k)) }
			return slices.MaxFunc(runs, order).routed(k) - slices.MinFunc(runs, order).routed(k)
		})))
		refused = append(refused, fmt.Sprintf("%.1f", mean(slices.Concat(byNetwork...), func(r pbrRun) float64 { return 100 * r.results[k].Blocking })))
	}
	t.add(spread...)
	t.add(refused...)
}
