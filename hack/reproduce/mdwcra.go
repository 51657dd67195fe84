package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/chart"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/sim/papernet"
)

// The places of the paper's own two among the schemes.
const plainMDWCRA, modifiedMDWCRA = 4, 5

// mdwcraOnANSNET is "Bandwidth-delay constrained routing algorithms", figures 7 and 8.
func mdwcraOnANSNET(p *page) error {
	printed, err := papernet.Load("ansnet")
	if err == nil {
		printed, err = printed.Spread(3000, 2400)
	}
	if err != nil {
		return err
	}
	schemes := greedy("MinDelay", "MinHop", "WAPF", "MIRA", "MDWCRA", "M-MDWCRA")
	t := p.table("mdwcra", slices.Concat([]string{"Links", "Load", "Requests"}, labels(schemes), []string{"Fluid bound", "Gain of M-"})...)
	for _, scale := range []int{1, 100} {
		net := printed.With(func(l *network.LinkSpec) { l.Capacity *= int64(scale) })
		for _, load := range []struct {
			name   string
			shares []int64
		}{{"even", []int64{unit, unit, unit, unit, unit}}, {"uneven", []int64{6 * unit, unit, unit, 6 * unit, unit}}} {
			s := net.Scenario(net.Pairs, load.shares...)
			s.Mix[0].Size = sim.Range[int64]{Min: unit, Max: 5 * unit, Step: unit}
			s.Mix[0].MaxDelay = sim.Range[time.Duration]{Min: 30 * time.Millisecond, Max: 40 * time.Millisecond}
			s.Static, s.Schemes, s.Requests, s.Runs, s.Timeline = true, schemes, 60*scale, max(200/scale, 5), 60
			results, err := p.simulate(s)
			if err != nil {
				return err
			}
			c := &chart.Chart{}
			if scale > 1 {
				c = p.chart("mdwcra-"+load.name, "ANSNET, links of 1,200 units, "+load.name+" load", "Requests", "Calls blocked so far (%)")
			}
			for _, i := range drawMediumLoad(c, results[0]) {
				requests := results[0][0].Timeline[i].Requests
				bound, err := meanFluidBound(p.ctx, net, load.shares, 3*unit*int64(requests))
				if err != nil {
					return err
				}
				cells := row(results[0], func(r sim.Result) string { return fmt.Sprintf("%.1f", blockedSoFar(r, i)) },
					fmt.Sprint(12*scale), load.name, fmt.Sprint(requests))
				saved := 1 - blockedSoFar(results[0][modifiedMDWCRA], i)/blockedSoFar(results[0][plainMDWCRA], i)
				t.add(append(cells, fmt.Sprintf("%.1f", 100*bound), fmt.Sprintf("%.0f%%", 100*saved))...)
			}
		}
	}
	return nil
}

func blockedSoFar(r sim.Result, point int) float64 {
	return 100 * r.Timeline[point].Blocked / float64(r.Timeline[point].Requests)
}

// drawMediumLoad keeps to the range that the paper enlarges, where blocking is below
// 30%. It returns the points at which MDWCRA's first reaches 5% and 20%.
func drawMediumLoad(c *chart.Chart, results []sim.Result) (points []int) {
	plain, marks := results[plainMDWCRA], []float64{5, 20}
	for i, point := range plain.Timeline {
		if blockedSoFar(plain, i) > 30 {
			break
		}
		for _, r := range results {
			c.Add(r.Scheme, chart.Point{X: float64(point.Requests), Y: blockedSoFar(r, i)})
		}
		if len(points) < len(marks) && blockedSoFar(plain, i) >= marks[len(points)] {
			points = append(points, i)
		}
	}
	return points
}

// meanFluidBound is the part of some bandwidth that cannot fit, if the pairs ask for it by their shares.
func meanFluidBound(ctx context.Context, net *papernet.Net, shares []int64, asked int64) (float64, error) {
	var total int64
	for _, share := range shares {
		total += share
	}
	var supply []int64
	for _, share := range shares {
		supply = append(supply, asked*share/total)
	}
	flow, err := greatestFlow(ctx, net, net.Pairs, supply...)
	if err != nil {
		return 0, err
	}
	return 1 - flow.Carried.Float64()/flow.Demand.Float64(), nil
}
