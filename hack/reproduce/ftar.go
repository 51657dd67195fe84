package main

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/internal/chart"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/sim/papernet"
)

// ftarCase is a setting of "Predictive routing to enhance QoS for stream-based flows
// sharing excess bandwidth", sections 3.3 to 4. Its time unit is a minute here.
type ftarCase struct {
	name     string
	load     float64 // 1 is the most that fits as a fluid
	interval time.Duration
	bursts   *sim.Bursts
	shares   bool
}

// fullLoad finds the most that all pairs can send at once, to one part in a thousand.
func fullLoad(ctx context.Context, net *papernet.Net) (int64, error) {
	fits, overflows := int64(0), net.Capacity[0]*int64(net.NumNodes())
	for overflows-fits > max(fits/1000, 1) {
		middle := (fits + overflows) / 2
		flow, err := greatestFlow(ctx, net, net.Pairs, middle)
		if err != nil {
			return 0, err
		}
		if flow.Carried.Float64() > 0.9999*flow.Demand.Float64() {
			fits = middle
		} else {
			overflows = middle
		}
	}
	return fits, nil
}

// scenario compares FTAR with DSP, MSP and one variant of itself: the concave one on
// fresh state, and the one with time stamps on stale state.
func (c ftarCase) scenario(net nsf) sim.Scenario {
	s := net.Scenario(net.Pairs, net.full)
	s.Mix[0].Size = sim.Range[int64]{Min: unit / 2, Max: 3 * unit / 2}
	s.Load, s.Bursts, s.Requests, s.Schemes = c.load, c.bursts, 30_000, greedy("FTAR", "DSP", "MSP", "FTAR")
	for i := range s.Schemes {
		s.Schemes[i].LinkState = sim.LinkState{UpdateInterval: c.interval, KeepFull: true}
	}
	variant := &s.Schemes[3]
	variant.Label, variant.TimeStamps = "FTAR, time stamps", true
	if c.interval == 0 {
		variant.Label, variant.Policy.Settings.FTAR.Concave = "FTAR, concave", true
	}
	if c.bursts != nil {
		s.Requests, s.Schemes = 120_000, s.Schemes[:3]
	} else if c.shares {
		s.Requests, s.Shares, s.Schemes = 20_000, true, s.Schemes[:3]
	}
	return s
}

// nsfRoutes is the paper's table 1, in an order that keeps shared ends together.
var nsfRoutes = []papernet.Route{
	{From: 10, To: 4, Hops: 5}, {From: 11, To: 4, Hops: 4}, {From: 8, To: 10, Hops: 3}, {From: 4, To: 13, Hops: 4}, {From: 2, To: 13, Hops: 3},
	{From: 2, To: 16, Hops: 3}, {From: 0, To: 16, Hops: 4}, {From: 5, To: 14, Hops: 4}, {From: 1, To: 17, Hops: 3}, {From: 3, To: 9, Hops: 2},
}

const nsfStandIns = 5

// nsf is a stand-in, and the bandwidth for each of its pairs that makes load 1.
type nsf struct {
	*papernet.Net
	full int64
}

// findNSFs takes the first networks that have the pairs of table 1.
func findNSFs(ctx context.Context) (found []nsf, err error) {
	for seed := uint64(1); len(found) < nsfStandIns; seed++ {
		random := rand.New(rand.NewPCG(seed, 0))
		net := papernet.Backbone(random, 18, 30, 200*unit)
		net.Pairs = net.FitPairs(random, nsfRoutes...)
		if net.Pairs == nil {
			continue
		}
		full, err := fullLoad(ctx, net)
		if err != nil {
			return nil, err
		}
		found = append(found, nsf{net, full})
	}
	return found, nil
}

// simulate returns results by network and scheme.
func (c ftarCase) simulate(p *page, nets []nsf) ([][]sim.Result, error) {
	var scenarios []sim.Scenario
	for _, net := range nets {
		scenarios = append(scenarios, c.scenario(net))
	}
	return p.simulate(scenarios...)
}

// gain is how much more of something FTAR has than a rival, in per cent.
func gain(rival int, of func(sim.Result) float64) func([]sim.Result) float64 {
	return func(r []sim.Result) float64 { return 100 * (of(r[0])/of(r[rival]) - 1) }
}

func signed(x float64) string { return strings.Replace(fmt.Sprintf("%+.1f", x), "-0.0", "+0.0", 1) }

func volume(r sim.Result) float64 { return 100 - 100*r.BandwidthBlocking }

func ftarExperiments(p *page) error {
	nets, err := findNSFs(p.ctx)
	if err != nil {
		return err
	}
	t := p.table("ftar", "Case", "Load", "FTAR routes", "Volume over DSP", "over MSP", "over its variant", "Excess over DSP", "over MSP", "over its variant")
	byLoad := p.chart("ftar-load", "Fresh link state", "Load (1 just fits as a fluid)", "Bandwidth blocked (%)")
	byAge := p.chart("ftar-stale", "Stale link state at load 1", "Update interval (mean holding times)", "Bandwidth blocked (%)")
	const burstTime = 10 * time.Minute
	for _, c := range []ftarCase{
		{name: "Fresh", load: 0.8}, {name: "Fresh", load: 1}, {name: "Fresh", load: 1.2}, {name: "Fresh", load: 1.5},
		{name: "Updates every 0.1", load: 1, interval: 6 * time.Second},
		{name: "Updates every 0.5", load: 1, interval: 30 * time.Second},
		{name: "Updates every 1", load: 1, interval: time.Minute},
		{name: "Mild bursts", load: 1, bursts: &sim.Bursts{High: 1.5, Low: 1.0 / 3, HighTime: burstTime, LowTime: burstTime}},
		{name: "Strong bursts", load: 1, bursts: &sim.Bursts{High: 3, Low: 1.0 / 3, HighTime: burstTime / 2, LowTime: 3 * burstTime / 2}},
	} {
		results, err := c.simulate(p, nets)
		if err != nil {
			return err
		}
		cells := append([]string{c.name, fmt.Sprint(c.load)}, make([]string, 7)...)
		for k, scheme := range results[0] {
			routed := mean(results, func(r []sim.Result) float64 { return volume(r[k]) })
			if k == 0 {
				cells[2] = fmt.Sprintf("%.1f", routed)
			} else {
				cells[2+k] = signed(mean(results, gain(k, volume)))
				cells[5+k] = signed(mean(results, gain(k, func(r sim.Result) float64 { return r.Excess })))
			}
			if c.interval > 0 {
				byAge.Add(scheme.Scheme, chart.Point{X: c.interval.Minutes(), Y: 100 - routed})
			} else if c.bursts == nil {
				byLoad.Add(scheme.Scheme, chart.Point{X: c.load, Y: 100 - routed})
			}
		}
		t.add(cells...)
	}
	return ftarShares(p, nets)
}

// ftarShares is section 4, which gives neither its loads nor its update interval.
func ftarShares(p *page, nets []nsf) error {
	t := p.table("ftar-shares", "Case", "Load", "Most blocked", "Weighted share over DSP", "over MSP", "Plain share over DSP", "over MSP")
	for _, c := range []ftarCase{{name: "Fresh"}, {name: "Updates every 0.1", interval: 6 * time.Second}, {name: "Updates every 1", interval: time.Minute}} {
		for _, c.load = range []float64{0.3, 0.5, 0.7} {
			c.shares = true
			results, err := c.simulate(p, nets)
			if err != nil {
				return err
			}
			worst := slices.MaxFunc(slices.Concat(results...), func(a, b sim.Result) int { return cmp.Compare(a.Blocking, b.Blocking) })
			cells := []string{c.name, fmt.Sprint(c.load), fmt.Sprintf("%.1f", 100*worst.Blocking)}
			for rival := 1; rival <= 2; rival++ {
				of := gain(rival, func(r sim.Result) float64 { return *r.WeightedShare })
				order := func(a, b []sim.Result) int { return cmp.Compare(of(a), of(b)) }
				cells = append(cells, fmt.Sprintf("%s (%s to %s)", signed(mean(results, of)), signed(of(slices.MinFunc(results, order))), signed(of(slices.MaxFunc(results, order)))))
			}
			for rival := 1; rival <= 2; rival++ {
				cells = append(cells, signed(mean(results, gain(rival, func(r sim.Result) float64 { return *r.Share }))))
			}
			t.add(cells...)
		}
	}
	return nil
}
