package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// benchLinkChange fails each link of rf1755 in turn under 5,000 and 50,000 LSPs, and
// times the engine until it is at rest. Links are grouped by the LSPs that they carry.
func benchLinkChange(ctx context.Context) error {
	in, err := load("rf1755", 1)
	if err != nil {
		return err
	}
	in.net.Policy.Admission, in.net.Policy.Algorithm = admission.Capacity, "MinHop"
	for _, n := range []int{5000, 50000} {
		failures, err := failEachLink(ctx, in, n)
		if err != nil {
			return err
		}
		fmt.Printf("  %d LSPs:\n", n)
		for _, band := range [][2]int{{0, 10}, {10, 100}, {100, 1000}, {1000, n}} {
			group := slices.DeleteFunc(slices.Clone(failures), func(f failure) bool { return f.lsps < band[0] || f.lsps >= band[1] })
			if len(group) == 0 {
				continue
			}
			slices.SortFunc(group, func(a, b failure) int { return int(a.took - b.took) })
			median := group[len(group)/2]
			fmt.Printf("    %3d links with %d to %d LSPs: the median takes %v, for %d LSPs\n", len(group), band[0], band[1]-1, median.took.Round(time.Microsecond), median.lsps)
		}
	}
	return nil
}

type failure struct {
	lsps int
	took time.Duration
}

func failEachLink(ctx context.Context, in *instance, requests int) (failures []failure, err error) {
	e, g, random := engine.New(), in.net.Graph, rand.New(rand.NewPCG(1, 1))
	if err := e.Configure(in.net, nil, ""); err != nil {
		return nil, err
	}
	for i := range requests {
		e.Put(in.request(i, random, 1e6))
	}
	var db ted.Database
	db.Declare(in.net)
	setDown := func(links map[string]bool) error {
		db.SetDown(links)
		if err := e.Update(db.Network()); err != nil {
			return err
		}
		defer e.Outcomes()
		return e.Settle(ctx)
	}
	for a := range network.Arc(g.NumArcs()) {
		if !g.Forward(a) {
			continue
		}
		if err := setDown(nil); err != nil {
			return nil, err
		}
		f := failure{lsps: e.Holders(a)}
		if back := g.Reverse(a); back != network.NoArc {
			f.lsps += e.Holders(back)
		}
		f.took = timed(func() { err = setDown(map[string]bool{g.LinkOf(a).Name: true}) })
		if err != nil {
			return nil, err
		}
		failures = append(failures, f)
	}
	return failures, nil
}
