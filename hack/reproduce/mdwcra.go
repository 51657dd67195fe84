package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/chart"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/sim/papernet"
)

// The set-up of "Bandwidth-delay constrained routing algorithms", sections 6 and 7.
const (
	usaWidth, usaHeight = 3000, 2400 // km
	delayDraws          = 20
	mostDelayDraws      = 10_000
	// The printed links of 12 units are full after some 30 requests, and the runs of table 1 have 600.
	longRunScale = 20
	// mediumLoad is the blocking, in per cent, up to which the paper enlarges its figures.
	mediumLoad = 30
	// The places of the paper's own two among the schemes.
	plainMDWCRA, modifiedMDWCRA = 4, 5
)

var (
	mdwcraSchemes = greedy("MinDelay", "MinHop", "WAPF", "MIRA", "MDWCRA", "M-MDWCRA")
	evenLoad      = []int64{unit}
	unevenLoad    = []int64{6 * unit, unit, unit, 6 * unit, unit}
)

// delayModel is a way to give the links delays, and the requests' bounds that go with it.
type delayModel struct {
	name   string
	bounds sim.Range[time.Duration]
	draw   func(*papernet.Net, *rand.Rand) (*papernet.Net, error)
}

var (
	fibreBounds = sim.Range[time.Duration]{Min: 30 * time.Millisecond, Max: 40 * time.Millisecond}
	// appendixDelays is part 1 of appendix A, the one model that needs no figure.
	appendixDelays = delayModel{
		"Uniform", sim.Range[time.Duration]{Min: 150 * time.Millisecond, Max: 165 * time.Millisecond},
		func(net *papernet.Net, random *rand.Rand) (*papernet.Net, error) {
			return net.With(func(l *network.LinkSpec) { l.Delay = time.Duration(random.Int64N(50_001)) * time.Microsecond }), nil
		},
	}
	scatteredNodes = delayModel{"Scattered", fibreBounds, func(net *papernet.Net, random *rand.Rand) (*papernet.Net, error) {
		return net.Scatter(random, usaWidth, usaHeight), nil
	}}
	laidOutNodes = delayModel{"Laid out", fibreBounds, func(net *papernet.Net, _ *rand.Rand) (*papernet.Net, error) {
		return net.Spread(usaWidth, usaHeight)
	}}
)

// networks passes over a draw in which some request could not be met even on empty
// links, since the paper's lightly loaded network takes nearly all.
func (m delayModel) networks(ansnet *papernet.Net) (nets []*papernet.Net, err error) {
	random := rand.New(rand.NewPCG(1, 0))
	for range mostDelayDraws {
		net, err := m.draw(ansnet, random)
		if err != nil {
			return nil, err
		}
		if net.LeastDelay(net.Pairs...) > m.bounds.Min {
			continue
		}
		nets = append(nets, net)
		if len(nets) == delayDraws {
			return nets, nil
		}
	}
	return nil, fmt.Errorf("%s delays: too few draws leave every pair a path within %v", m.name, m.bounds.Min)
}

// mediumLoadCurves is each scheme's blocking so far against the number of requests,
// on average over the networks, for as long as MDWCRA's is that of a medium load.
func (m delayModel) mediumLoadCurves(p *page, nets []*papernet.Net, scale int, shares []int64) ([][]chart.Point, error) {
	const points = 60
	var scenarios []sim.Scenario
	for i, net := range nets {
		s := net.With(func(l *network.LinkSpec) { l.Capacity *= int64(scale) }).Scenario(net.Pairs, shares...)
		s.Mix[0].Size, s.Mix[0].MaxDelay = sim.Range[int64]{Min: unit, Max: 5 * unit, Step: unit}, m.bounds
		s.Seed, s.Static, s.Schemes = int64(i+1), true, mdwcraSchemes
		s.Requests, s.Runs, s.Timeline = points*scale, max(10/scale, 1), points
		scenarios = append(scenarios, s)
	}
	results, err := p.simulate(scenarios...)
	if err != nil {
		return nil, err
	}
	curves := make([][]chart.Point, len(mdwcraSchemes))
	for n, point := range results[0][0].Timeline {
		blocking := func(scheme int) float64 {
			return mean(results, func(r []sim.Result) float64 { return 100 * r[scheme].Timeline[n].Blocked / float64(point.Requests) })
		}
		if blocking(plainMDWCRA) > mediumLoad {
			break
		}
		for k := range curves {
			curves[k] = append(curves[k], chart.Point{X: float64(point.Requests), Y: blocking(k)})
		}
	}
	return curves, nil
}

func height(curve []chart.Point) float64 {
	return mean(curve, func(p chart.Point) float64 { return p.Y })
}

// mdwcraOnANSNET is figures 7, 8 and A.2.
func mdwcraOnANSNET(p *page) error {
	ansnet, err := papernet.Load("ansnet")
	if err != nil {
		return err
	}
	t := p.table("mdwcra", slices.Concat([]string{"Delays", "Need", "Links", "Load"}, labels(mdwcraSchemes), []string{"Gain of M-"})...)
	for _, m := range []delayModel{appendixDelays, scatteredNodes, laidOutNodes} {
		nets, err := m.networks(ansnet)
		if err != nil {
			return err
		}
		need := mean(nets, func(n *papernet.Net) float64 {
			return 100 * n.LeastDelay(n.Pairs...).Seconds() / m.bounds.Min.Seconds()
		})
		for _, scale := range []int{1, longRunScale} {
			for _, load := range []struct {
				name   string
				shares []int64
			}{{"even", evenLoad}, {"uneven", unevenLoad}} {
				curves, err := m.mediumLoadCurves(p, nets, scale, load.shares)
				if err != nil {
					return err
				}
				cells := []string{m.name, fmt.Sprintf("%.0f%%", need), fmt.Sprint(ansnet.Capacity[0] / unit * int64(scale)), load.name}
				for _, curve := range curves {
					cells = append(cells, fmt.Sprintf("%.1f", height(curve)))
				}
				t.add(append(cells, fmt.Sprintf("%.0f%%", 100-100*height(curves[modifiedMDWCRA])/height(curves[plainMDWCRA])))...)
				if m.name != appendixDelays.name || scale != longRunScale {
					continue
				}
				c := p.chart("mdwcra-"+load.name, "ANSNET, uniform delays, links of "+cells[2]+" units, "+load.name+" load", "Requests", "Calls blocked so far (%)")
				for k, curve := range curves {
					c.Series = append(c.Series, chart.Series{Name: mdwcraSchemes[k].Label, Points: curve})
				}
			}
		}
	}
	return nil
}
