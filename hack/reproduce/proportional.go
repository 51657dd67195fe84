package main

import (
	"fmt"
	"slices"

	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/sim/papernet"
)

// The small cases of "Adaptive Proportional Routing".
const (
	circuits  = 20
	psi       = 0.8
	vcrRounds = 300
)

// settle repeats VCR's step for sources whose paths each cross one bottleneck, with
// blocking from Erlang's formula. It returns each source's proportions, and the
// blocking by bottleneck.
func settle(rule routing.ProportionRule, minHop int, loads []float64, bottlenecks ...[]int) (proportions [][]float64, blocking map[int]float64) {
	for _, paths := range bottlenecks {
		proportions = append(proportions, slices.Repeat([]float64{1 / float64(len(paths))}, len(paths)))
	}
	for range vcrRounds {
		blocking = map[int]float64{}
		for s, paths := range bottlenecks {
			for i, link := range paths {
				blocking[link] += loads[s] * proportions[s][i]
			}
		}
		for link, load := range blocking {
			blocking[link] = routing.ErlangB(load, circuits)
		}
		for s, paths := range bottlenecks {
			var offered, seen []float64
			for i, link := range paths {
				offered, seen = append(offered, loads[s]*proportions[s][i]), append(seen, blocking[link])
			}
			proportions[s] = routing.VCRStep(offered, seen, min(minHop, len(paths)), rule, psi)
		}
	}
	return proportions, blocking
}

func analyticFigures(p *page) error {
	t := p.table("erlang", "Case", "Paper", "Trunkline")
	t.add("E(11, 20), E(22, 20), E(20, 20)", "0.0046, 0.2090, 0.1589",
		fmt.Sprintf("%.4f, %.4f, %.4f", routing.ErlangB(11, circuits), routing.ErlangB(22, circuits), routing.ErlangB(20, circuits)))
	t.add("Kite: virtual capacity of the common link at first", "12", fmt.Sprintf("%.2f", routing.VirtualCapacity(11, routing.ErlangB(22, circuits))))
	for _, c := range []struct {
		rule  routing.ProportionRule
		loads []float64
		paper string
	}{
		{routing.EqualProbability, []float64{22, 22}, "0.333, 0.333"},
		{routing.EqualProbability, []float64{25, 15}, "0.463, not given"},
		{routing.EqualRate, []float64{22, 22}, "0.356, 0.356"},
		{routing.EqualRate, []float64{25, 15}, "0.447, 0.208"},
	} {
		shares, _ := settle(c.rule, 2, c.loads, []int{3, 4}, []int{5, 4})
		t.add(fmt.Sprintf("Kite, %s, loads %g and %g: shares on the common link", c.rule, c.loads[0], c.loads[1]),
			c.paper, fmt.Sprintf("%.4f, %.4f", shares[0][1], shares[1][1]))
	}
	shares, blocking := settle(routing.EqualRate, 2, []float64{30}, []int{4, 4, 6, 4})
	t.add("Duck, ψ = 0.8: proportions", "0.255, 0.255, 0.490, 0.000", fmt.Sprintf("%.3f, %.3f, %.3f, %.3f", shares[0][0], shares[0][1], shares[0][2], shares[0][3]))
	t.add("Duck: blocking on min-hop and alternative paths", "0.0508, 0.0406", fmt.Sprintf("%.5f, %.5f", blocking[4], blocking[6]))
	for _, c := range []struct {
		others float64
		paper  string
	}{{0, "0.4964"}, {5, "0.3659"}, {15, "0.1047"}} {
		loads, paths := []float64{20, 20}, [][]int{{6, 7, 9, 11}, {6, 7, 9, 11}}
		if c.others > 0 {
			loads, paths = append(loads, c.others, c.others), append(paths, []int{9}, []int{11})
		}
		shares, _ := settle(routing.EqualRate, 2, loads, paths...)
		t.add(fmt.Sprintf("Fish, loads 20, 20, %g and %g: share on alternative paths", c.others, c.others), c.paper, fmt.Sprintf("%.4f", shares[0][2]+shares[0][3]))
	}
	return nil
}

var (
	tableTwoSchemes = greedy("PSR", "SRR", "LREP", "LRP-Automaton")
	tableTwoRows    = []struct {
		name  string
		net   *papernet.Net
		loads []int64
		paper [4]float64
	}{
		{"Fork of 20, 20, 20; load 45", papernet.Fork(20, 20, 20), []int64{45}, [4]float64{5.12, 7.67, 8.06, 6.51}},
		{"Fork of 20, 10, 5; load 25", papernet.Fork(20, 10, 5), []int64{25}, [4]float64{6.38, 9.72, 9.18, 8.35}},
		{"Kite; 22, 22", papernet.Kite(), []int64{22, 22}, [4]float64{4.24, 5.59, 5.84, 5.12}},
		{"Kite; 25, 15", papernet.Kite(), []int64{25, 15}, [4]float64{2.12, 3.58, 3.81, 3.65}},
		{"Duck; 30", papernet.Duck(), []int64{30}, [4]float64{4.57, 9.13, 7.35, 6.88}},
		{"Fish; 20, 15, 5, 10", papernet.Fish(), []int64{20, 15, 5, 10}, [4]float64{1.02, 4.40, 4.26, 3.07}},
	}
)

// latterHalf counts the second half of the calls, as the paper does.
func latterHalf(s sim.Scenario, requests int, schemes []sim.Scheme) sim.Scenario {
	s.Requests, s.WarmUp, s.Schemes = requests, new(requests/2), schemes
	return s
}

func simulateTableTwo(p *page, requests int) ([][]sim.Result, error) {
	var scenarios []sim.Scenario
	for _, r := range tableTwoRows {
		s := r.net.Scenario(r.net.Pairs, r.loads...)
		for j := range s.Classes {
			s.Classes[j].Bandwidth *= unit
		}
		scenarios = append(scenarios, latterHalf(s, requests, tableTwoSchemes))
	}
	return p.simulate(scenarios...)
}

func tableTwo(p *page) error {
	results, err := simulateTableTwo(p, 1_000_000)
	if err != nil {
		return err
	}
	t := p.table("table-2", append([]string{"Blocking in % (paper)"}, labels(tableTwoSchemes)...)...)
	for i, r := range tableTwoRows {
		cells := []string{r.name}
		for k, paper := range r.paper {
			cells = append(cells, fmt.Sprintf("%s (%.2f)", percent(results[i][k]), paper))
		}
		t.add(cells...)
	}
	return nil
}
