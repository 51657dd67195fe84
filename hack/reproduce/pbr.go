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
	pbrPoints   = 25
)

// pbrExperiment is one of "Profile-Based Routing and Traffic Engineering", sections 7.2 to 7.6.
type pbrExperiment struct {
	name, chart string
	pairs       int
	costs       bool    // a thin link costs 4
	evenProfile bool    // an equal supply for each pair, in place of an unlimited one
	weighted    bool    // requests and pair weights follow the profile
	scale, runs int     // of the requests' sizes; for each network
	most, asked float64 // the paper's greatest flow, and the bandwidth of all its requests
	paper       [5]float64
}

var pbrSchemes = append(greedy("ShortestPath", "WSP", "SWP", "MIRA"), strictPBR, sharedPBR)

// standIn has KL1's size, its two capacities with a third of the links thick, and six pairs.
func standIn(seed uint64, costs bool) *papernet.Net {
	lots := rand.New(rand.NewPCG(seed, 0))
	net := papernet.Backbone(lots, 15, 28, thin)
	net.Pairs = net.DrawPairs(lots, 3, 3, 3, 3, 3, 3)
	ranks := lots.Perm(len(net.Links))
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

// scenario also returns the network's greatest flow.
func (x pbrExperiment) scenario(ctx context.Context, seed uint64) (sim.Scenario, float64, error) {
	net := standIn(seed, x.costs)
	pairs := net.Pairs[:x.pairs]
	flow, err := greatestFlow(ctx, net, pairs, 100*thick)
	if err != nil {
		return sim.Scenario{}, 0, err
	}
	most := flow.Carried.Float64()
	s := net.Scenario(pairs, int64(most)/int64(len(pairs)))
	if !x.evenProfile {
		s.Profile = papernet.Classes(pairs, flow.Allocated...)
	}
	for i, pair := range pairs {
		weight := 1.0
		if x.weighted {
			s.Classes, weight = s.Profile, float64(flow.Allocated[i])/most
		}
		if weight > 0 {
			s.Network.Pairs = append(s.Network.Pairs, routing.Pair{Ingress: pair[0], Egress: pair[1], Weight: weight})
		}
	}
	size := int64(x.scale) * unit
	s.Mix[0].Size = sim.Range[int64]{Min: size, Max: 3 * size, Step: unit}
	s.Requests = int(most * x.asked / x.most / float64(2*size))
	s.Seed, s.Static, s.Runs, s.Timeline, s.Schemes = int64(seed), true, x.runs, pbrPoints, pbrSchemes
	return s, most, nil
}

func pbrExperiments(p *page) error {
	t := p.table("pbr", slices.Concat([]string{"Experiment"}, labels(pbrSchemes), []string{"Fluid bound"})...)
	for _, x := range []pbrExperiment{
		{name: "1: four pairs", chart: "pbr-1", pairs: 4, most: 10800, asked: 14000, paper: [5]float64{10200, 10770, 10550, 10800, 10800}},
		{name: "2: link costs", chart: "pbr-2", pairs: 4, costs: true, most: 10800, asked: 14000, paper: [5]float64{10800, 10800, 0, 10800, 10800}},
		{name: "3: six pairs", chart: "pbr-3", pairs: 6, costs: true, most: 14400, asked: 30000, paper: [5]float64{13280, 13400, 0, 13360, 14400}},
		{name: "3: even profile", pairs: 6, costs: true, evenProfile: true, most: 14400, asked: 30000, paper: [5]float64{13280, 13400, 0, 13360, 13200}},
		{name: "4: weighted requests", chart: "pbr-4", pairs: 6, costs: true, weighted: true, most: 14400, asked: 30000, paper: [5]float64{13750, 13750, 13500, 14200, 14400}},
		{name: "5: large requests", chart: "pbr-5", pairs: 6, costs: true, weighted: true, scale: 100, runs: 10, most: 14400, asked: 20000},
	} {
		x.scale, x.runs = cmp.Or(x.scale, 1), cmp.Or(x.runs, 2)
		if err := x.run(p, t); err != nil {
			return err
		}
	}
	return nil
}

func (x pbrExperiment) run(p *page, t *table) error {
	scenarios, most := make([]sim.Scenario, standIns), make([]float64, standIns)
	for i := range scenarios {
		var err error
		if scenarios[i], most[i], err = x.scenario(p.ctx, uint64(i+1)); err != nil {
			return err
		}
	}
	results, err := p.simulate(scenarios...)
	if err != nil {
		return err
	}
	// mean averages a bandwidth over the networks, in per cent of each one's greatest flow.
	mean := func(of func(network int) float64) (total float64) {
		for i := range results {
			total += 100 * of(i) / most[i] / standIns
		}
		return total
	}
	c := &chart.Chart{}
	if x.chart != "" {
		c = p.chart(x.chart, "Experiment "+x.name, "Bandwidth requested (% of the greatest flow)", "Bandwidth routed (% of the greatest flow)")
	}
	cells := []string{x.name}
	for k, scheme := range pbrSchemes {
		cell := fmt.Sprintf("%.1f", mean(func(i int) float64 { return results[i][k].Carried }))
		if k < len(x.paper) && x.paper[k] > 0 {
			cell += fmt.Sprintf(" (%.1f)", 100*x.paper[k]/x.most)
		}
		cells = append(cells, cell)
		for n := 0; n < pbrPoints && scheme != sharedPBR; n++ { // its line would hide the strict form's
			asked := 100 * x.asked / x.most * float64(n+1) / pbrPoints
			c.Add(scheme.Label, chart.Point{X: asked, Y: mean(func(i int) float64 { return results[i][k].Timeline[n].Carried })})
		}
	}
	bound := mean(func(i int) float64 {
		r := results[i][0]
		return r.Carried / (1 - r.BandwidthBlocking) * (1 - *r.FluidBound)
	})
	t.add(append(cells, fmt.Sprintf("%.1f", bound))...)
	return nil
}
