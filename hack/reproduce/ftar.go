package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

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
func (c ftarCase) scenario(net *papernet.Net, full int64) sim.Scenario {
	s := net.Scenario(net.Pairs, full)
	s.Mix[0].Size = sim.Range[int64]{Min: unit / 2, Max: 3 * unit / 2}
	s.Load, s.Bursts, s.Requests, s.Schemes = c.load, c.bursts, 80_000, greedy("FTAR", "DSP", "MSP", "FTAR")
	for i := range s.Schemes {
		s.Schemes[i].LinkState = sim.LinkState{UpdateInterval: c.interval, KeepFull: true}
	}
	variant := &s.Schemes[3]
	if variant.Label, variant.TimeStamps = "FTAR, time stamps", true; c.interval == 0 {
		variant.Label, variant.Policy.Settings.FTAR.Concave = "FTAR, concave", true
	}
	if c.bursts != nil {
		s.Requests, s.Schemes = 300_000, s.Schemes[:3]
	}
	return s
}

func gain(ours, theirs float64) string {
	return strings.Replace(fmt.Sprintf("%+.1f%%", 100*(ours/theirs-1)), "-0.0", "+0.0", 1)
}

func ftarExperiments(p *page) error {
	lots := rand.New(rand.NewPCG(1, 0))
	net := papernet.Backbone(lots, 18, 30, 200*unit)
	net.Pairs = net.DrawPairs(lots, 4, 3, 3, 3, 2, 4, 4, 3, 5, 4) // the paper's table 1
	full, err := fullLoad(p.ctx, net)
	if err != nil {
		return err
	}
	const burstTime = 10 * time.Minute
	cases := []ftarCase{
		{name: "Fresh", load: 0.6}, {name: "Fresh", load: 0.8}, {name: "Fresh", load: 1}, {name: "Fresh", load: 1.2}, {name: "Fresh", load: 1.5},
		{name: "Updates every 0.1", load: 1, interval: 6 * time.Second},
		{name: "Updates every 0.5", load: 1, interval: 30 * time.Second},
		{name: "Updates every 1", load: 1, interval: time.Minute},
		{name: "Mild bursts", load: 1, bursts: &sim.Bursts{High: 1.5, Low: 1.0 / 3, HighTime: burstTime, LowTime: burstTime}},
		{name: "Strong bursts", load: 1, bursts: &sim.Bursts{High: 3, Low: 1.0 / 3, HighTime: burstTime / 2, LowTime: 3 * burstTime / 2}},
	}
	var scenarios []sim.Scenario
	for _, c := range cases {
		scenarios = append(scenarios, c.scenario(net, full))
	}
	results, err := p.simulate(scenarios...)
	if err != nil {
		return err
	}
	t := p.table("ftar", "Case", "Load", "FTAR routes", "Volume over DSP", "over MSP", "over its variant", "Excess over DSP", "over MSP", "over its variant")
	byLoad := p.chart("ftar-load", "Fresh link state", "Load (1 just fits as a fluid)", "Bandwidth blocked (%)")
	byAge := p.chart("ftar-stale", "Stale link state at load 1", "Update interval (mean holding times)", "Bandwidth blocked (%)")
	for i, c := range cases {
		ours := results[i][0]
		volume, excess := []string{"", "", ""}, []string{"", "", ""}
		for k, r := range results[i] {
			if k > 0 {
				volume[k-1], excess[k-1] = gain(1-ours.BandwidthBlocking, 1-r.BandwidthBlocking), gain(ours.Excess, r.Excess)
			}
			if c.interval > 0 {
				byAge.Add(r.Scheme, blocked(c.interval.Minutes(), r))
			} else if c.bursts == nil {
				byLoad.Add(r.Scheme, blocked(c.load, r))
			}
		}
		t.add(append(append([]string{c.name, fmt.Sprint(c.load), fmt.Sprintf("%.1f%%", 100-100*ours.BandwidthBlocking)}, volume...), excess...)...)
	}
	return ftarShares(p, net, full)
}

// ftarShares is section 4, at loads light enough for next to no blocking.
func ftarShares(p *page, net *papernet.Net, full int64) error {
	cases := []ftarCase{
		{name: "Fresh", load: 0.2}, {name: "Fresh", load: 0.4}, {name: "Fresh", load: 0.6},
		{name: "Updates every 0.1", load: 0.4, interval: 6 * time.Second}, {name: "Updates every 1", load: 0.4, interval: time.Minute},
	}
	var scenarios []sim.Scenario
	for _, c := range cases {
		s := c.scenario(net, full)
		s.Requests, s.Shares, s.Schemes = 40_000, true, s.Schemes[:3]
		scenarios = append(scenarios, s)
	}
	results, err := p.simulate(scenarios...)
	if err != nil {
		return err
	}
	t := p.table("ftar-shares", "Case", "Load", "Weighted share over DSP", "over MSP", "Plain share over DSP", "over MSP")
	for i, c := range cases {
		ours, dsp, msp := results[i][0], results[i][1], results[i][2]
		t.add(c.name, fmt.Sprint(c.load), gain(*ours.WeightedShare, *dsp.WeightedShare), gain(*ours.WeightedShare, *msp.WeightedShare),
			gain(*ours.Share, *dsp.Share), gain(*ours.Share, *msp.Share))
	}
	return nil
}
