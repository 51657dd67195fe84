package main

import (
	"fmt"
	"slices"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/sim/papernet"
	"github.com/trunkline-te/trunkline/internal/ted"
)

const (
	worstN  = 5
	epsilon = unit / 100
)

var (
	strictPBR = sim.Scheme{Label: "PBR", Policy: ted.Policy{Admission: admission.Profile, Algorithm: "MinHop", Idle: true}}
	sharedPBR = sim.Scheme{Label: "PBR, shared", Policy: ted.Policy{Admission: admission.Profile, Algorithm: "MinHop"}}
)

// worstCase is a network of "Profile-Based Routing and Traffic Engineering", section 4, and its requests.
type worstCase struct {
	nodes []network.NodeSpec
	links []network.LinkSpec
	sim.Scenario
}

func (w *worstCase) node(name string) network.Node {
	if !slices.Contains(w.nodes, network.NodeSpec{Name: name}) {
		w.nodes = append(w.nodes, network.NodeSpec{Name: name})
	}
	return network.Node(slices.Index(w.nodes, network.NodeSpec{Name: name}))
}

func (w *worstCase) chain(capacity int64, names ...string) {
	w.node(names[0])
	for i, to := range names[1:] {
		w.node(to)
		w.links = append(w.links, network.LinkSpec{Name: names[i] + "-" + to, From: names[i], To: to, Capacity: capacity, OneWay: true})
	}
}

func (w *worstCase) ask(ingress, egress string, requests, units int64) {
	pair := papernet.Pair{w.node(ingress), w.node(egress)}
	w.Classes = append(w.Classes, papernet.Classes([]papernet.Pair{pair}, requests*units*unit)...)
	for range requests {
		w.Trace = append(w.Trace, sim.TracedCall{Ingress: pair[0], Egress: pair[1], Bandwidth: units * unit})
	}
}

func (w *worstCase) parkingLot() {
	w.chain(unit, "S0", "P0")
	w.chain(unit, fmt.Sprint("P", worstN), "D0")
	w.ask("S0", "D0", 1, 1)
	for i := 1; i <= worstN; i++ {
		s, on, off, d := fmt.Sprint("S", i), fmt.Sprint("P", i-1), fmt.Sprint("P", i), fmt.Sprint("D", i)
		w.chain(unit, s, on)
		w.chain(unit+epsilon, on, off)
		w.chain(unit, off, d)
		w.ask(s, d, 1, 1)
	}
}

func (w *worstCase) concentrator() {
	w.chain(worstN*unit, "S0", "C")
	w.chain((worstN+1)*unit, "C", "D")
	w.chain(worstN*unit, "S0", "X", "Y", "D")
	w.ask("S0", "D", 1, worstN)
	for i := 1; i <= worstN; i++ {
		w.chain(unit, fmt.Sprint("S", i), "C")
		w.ask(fmt.Sprint("S", i), "D", 1, 1)
	}
}

func (w *worstCase) distributor() {
	w.chain(worstN*unit, "S0", "X", "Y", "D")
	w.ask("S0", "D", worstN, 1)
	for i := 1; i <= worstN; i++ {
		s, middle := fmt.Sprint("S", i), fmt.Sprint("M", i)
		w.chain(unit, "S0", middle)
		w.chain(unit, s, middle)
		w.chain(unit+epsilon, middle, "D")
		w.ask(s, "D", 1, 1)
	}
}

func worstCases(p *page) error {
	schemes := append(greedy("MinHop", "WSP", "SWP", "MIRA"), strictPBR, sharedPBR)
	t := p.table("worst-cases", append([]string{"Units routed (paper)"}, labels(schemes)...)...)
	const n = worstN
	for _, c := range []struct {
		name  string
		build func(*worstCase)
		paper []int
	}{
		{"Parking lot", (*worstCase).parkingLot, []int{1, 1, 1, 1, n, n}},
		{"Concentrator", (*worstCase).concentrator, []int{n, n, n, n, 2 * n, 2 * n}},
		{"Distributor", (*worstCase).distributor, []int{n, n, 2*n - 1, n, 2 * n, 2 * n}},
	} {
		var w worstCase
		c.build(&w)
		g, err := network.New(w.nodes, w.links)
		if err != nil {
			return err
		}
		w.Network, w.Schemes = &ted.Network{Graph: g}, schemes
		results, err := p.simulate(w.Scenario)
		if err != nil {
			return err
		}
		cells := []string{c.name}
		for i, r := range results[0] {
			cells = append(cells, fmt.Sprintf("%g (%d)", r.Carried/unit, c.paper[i]))
		}
		t.add(cells...)
	}
	return nil
}
