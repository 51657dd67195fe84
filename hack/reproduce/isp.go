package main

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/chart"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/search"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/sim/papernet"
)

const ispRequests = 300_000

// candidateCounts is the mean number of min-hop and of longer paths that PSR chooses among.
func candidateCounts(net *papernet.Net, pairs []papernet.Pair) (string, error) {
	// The paper has no cap on their number.
	algorithm, err := routing.New("PSR", net.Graph, routing.Settings{Localized: routing.LocalizedSettings{MaxCandidates: 256}})
	if err != nil {
		return "", err
	}
	view := &routing.View{Graph: net.Graph, Search: search.New(net.Graph)}
	var shortest, longer float64
	for _, pair := range pairs {
		request := &routing.Request{Query: net.Query(pair)}
		paths := algorithm.For(request).Scheme.(routing.Learner).Candidates(view, request)
		for _, path := range paths {
			if len(path) == len(paths[0]) {
				shortest++
			} else {
				longer++
			}
		}
	}
	return fmt.Sprintf("%.2f + %.2f", shortest/float64(len(pairs)), longer/float64(len(pairs))), nil
}

// ispStatistics is "Adaptive Proportional Routing", section 4.1.
func ispStatistics(p *page) error {
	isp, err := papernet.Load("isp")
	if err != nil {
		return err
	}
	t := p.table("isp", "On isp", "Paper", "Trunkline")
	t.add("Mean hops", "2.36", fmt.Sprintf("%.2f", isp.MeanHops(isp.Among()...)))
	all, err := candidateCounts(isp, isp.Among())
	if err != nil {
		return err
	}
	border, err := candidateCounts(isp, isp.Among(isp.Border...))
	t.add("Candidates, min-hop + longer", "1.50 + 3.13", all)
	t.add("The same among border nodes", "1.53 + 3.67", border)
	return err
}

// uniform offers a load evenly among some pairs, and a further one to the hot pairs, both ways.
func uniform(isp *papernet.Net, pairs []papernet.Pair, load, hot float64, schemes []sim.Scheme) sim.Scenario {
	s := latterHalf(isp.Scenario(pairs, isp.Offering(load, pairs)), ispRequests, schemes)
	for _, p := range isp.Pairs {
		each := isp.Offering(hot, isp.Pairs) / 2
		s.HotPairs = append(s.HotPairs, sim.HotPair{Ingress: p[0], Egress: p[1], Bandwidth: each}, sim.HotPair{Ingress: p[1], Egress: p[0], Bandwidth: each})
	}
	return s
}

// psrAgainstWSP is "Adaptive Proportional Routing", sections 4.2 to 4.4.
func psrAgainstWSP(p *page) error {
	isp, err := papernet.Load("isp")
	if err != nil {
		return err
	}
	for _, part := range []func(*page, *papernet.Net) error{psrCrossovers, psrChangingLoad, psrMixes, psrSensitivity} {
		if err := part(p, isp); err != nil {
			return err
		}
	}
	return nil
}

func psrCrossovers(p *page, isp *papernet.Net) error {
	all, border := isp.Among(), isp.Among(isp.Border...)
	schemes := append(greedy("PSR"), staleWSP(0, 15, 30, 60, 120)...)
	t := p.table("psr", slices.Concat([]string{"Traffic"}, labels(schemes), []string{"PSR wins from (s)", "Paper"})...)
	for _, c := range []struct {
		name, paper, chart string
		pairs              []papernet.Pair
		load, hot          float64
	}{
		{"Load 0.60", "60", "psr-interval", all, 0.6, 0},
		{"0.50", "about 60", "", all, 0.5, 0},
		{"0.50, hot 0.10", "under 30", "psr-hot", all, 0.5, 0.1},
		{"Border 0.35", "about 30", "", border, 0.35, 0},
		{"Border 0.35, hot 0.10", "about 15", "", border, 0.35, 0.1},
	} {
		results, err := p.simulate(uniform(isp, c.pairs, c.load, c.hot, schemes))
		if err != nil {
			return err
		}
		r := results[0]
		t.add(append(row(r, percent, c.name), crossover(r[1:], r[0]), c.paper)...)
		if c.chart != "" {
			title := fmt.Sprintf("isp at load %.2f, and %.2f more on hot pairs", c.load, c.hot)
			if c.hot == 0 {
				title = fmt.Sprintf("isp at load %.2f", c.load)
			}
			drawIntervals(p.chart(c.chart, title, "Update interval (s)", "Calls blocked (%)"), r[1:], r[:1])
		}
	}
	return nil
}

func psrChangingLoad(p *page, isp *papernet.Net) error {
	s := uniform(isp, isp.Among(), 0.6, 0, append(greedy("PSR"), staleWSP(30, 60)...))
	s.Phases, s.Timeline = []sim.Phase{{At: 5 * time.Hour, Load: 0.5 / 0.6}, {At: 11 * time.Hour, Load: 0.65 / 0.6}}, 30
	results, err := p.simulate(s)
	if err != nil {
		return err
	}
	c := p.chart("psr-phases", "isp at load 0.60, then 0.50, then 0.65", "Time (h)", "Calls blocked (%)")
	for _, r := range results[0] {
		for _, point := range r.Timeline {
			c.Add(r.Scheme, chart.Point{X: point.Time / 3600, Y: 100 * point.Blocking})
		}
	}
	return nil
}

func psrMixes(p *page, isp *papernet.Net) error {
	one := sim.Exactly[int64](unit)
	short, long := sim.Kind{Size: one}, sim.Kind{Size: one, Holding: sim.Holding{Mean: 2 * time.Minute}}
	pareto := sim.Kind{Size: one, Holding: sim.Holding{Distribution: sim.Pareto, Shape: 2.2}}
	small, large := sim.Kind{Size: sim.Range[int64]{Min: unit / 2, Max: 3 * unit / 2}}, sim.Kind{Size: sim.Range[int64]{Min: 3 * unit / 2, Max: 5 * unit / 2}}
	schemes := append(greedy("PSR"), staleWSP(15, 30)...)
	t := p.table("psr-mixes", append([]string{"Calls"}, labels(schemes)...)...)
	var scenarios []sim.Scenario
	names := []string{"Exponential, 60 s", "Half 60 s, half 120 s", "Exponential, 120 s", "Pareto, 60 s", "Sizes 0.5 to 1.5", "Half small, half large", "Sizes 1.5 to 2.5"}
	for _, mix := range [][]sim.Kind{{short}, {short, long}, {long}, {pareto}, {small}, {small, large}, {large}} {
		s := uniform(isp, isp.Among(isp.Border...), 0.4, 0, schemes)
		s.Mix = mix
		scenarios = append(scenarios, s)
	}
	results, err := p.simulate(scenarios...)
	for i, r := range results {
		t.add(row(r, percent, names[i])...)
	}
	return err
}

func psrSensitivity(p *page, isp *papernet.Net) error {
	schemes := greedy("PSR", "PSR", "PSR")
	for i, setting := range [][2]int{{1, 1}, {3, 5}, {5, 10}} {
		schemes[i].Label = fmt.Sprintf("PSR(%d, %d)", setting[0], setting[1])
		schemes[i].Policy.Settings.Localized = routing.LocalizedSettings{Cycles: setting[0], MaxFailures: setting[1]}
	}
	t := p.table("psr-settings", append([]string{"Traffic"}, labels(schemes)...)...)
	for _, hot := range []float64{0, 0.1} {
		results, err := p.simulate(uniform(isp, isp.Among(isp.Border...), 0.35, hot, schemes))
		if err != nil {
			return err
		}
		t.add(row(results[0], percent, fmt.Sprintf("Border 0.35, hot %.2f", hot))...)
	}
	return nil
}

// localizedAgainstWSP is "Quality-of-Service Routing without Global Information
// Exchange", sections II and III-C. Each node starts one call in a unit of time, a
// second here, and the load sets the holding time.
func localizedAgainstWSP(p *page) error {
	isp, err := papernet.Load("isp")
	if err != nil {
		return err
	}
	rivals := greedy("LRP", "RRP", "URP", "URP", "SMP")
	// The paper does not say which paths URP draws from, so both readings run.
	rivals[3].Label, rivals[3].Policy.Settings.Localized.ExtraHops = "URP, min-hop", new(0)
	schemes := slices.Concat(rivals, staleWSP(0, 10, 20, 30, 40, 60, 80))
	blocking := p.table("localized", slices.Concat([]string{"Blocking in %"}, labels(rivals), []string{"WSP, fresh"})...)
	wins := p.table("localized-crossovers", append([]string{"Beats WSP from an interval of"}, labels(rivals[:4])...)...)
	for _, c := range []struct {
		load  float64
		paper []string
	}{{0.5, []string{"30 or less", "30 or less", "", ""}}, {0.65, []string{"20 or less", "20 or less", "40", "40"}}} {
		s := uniform(isp, isp.Among(), c.load, 0, schemes)
		erlangs := float64(s.Classes[0].Bandwidth) / unit * float64(len(s.Classes))
		s.Mix[0].Holding.Mean = time.Duration(math.Round(erlangs / float64(isp.NumNodes()) * 1e9))
		results, err := p.simulate(s)
		if err != nil {
			return err
		}
		r, name := results[0], fmt.Sprintf("%.2f", c.load)
		stale := r[len(rivals):]
		blocking.add(row(r[:len(rivals)+1], percent, "Load "+name)...)
		wins.add(row(r[:4], func(rival sim.Result) string { return crossover(stale, rival) }, "Load "+name)...)
		wins.add(append([]string{"Paper"}, c.paper...)...)
		drawIntervals(p.chart("localized-"+name, "isp at load "+name, "Update interval", "Calls blocked (%)"), stale, r[:len(rivals)])
	}
	blocking.add("Paper, load 0.65", "", "", "about 9", "about 9", "about 14", "2")
	return nil
}
