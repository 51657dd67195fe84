package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/search"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// benchCache fills rf6461 until calls are refused, and then times arrivals
// between departures: once with a scheme that lives on, and once with a new one
// for each call, which has to work out every pair.
func benchCache(context.Context) error {
	in, err := load("rf6461", 1)
	if err != nil {
		return err
	}
	for _, name := range []string{"MIRA", "M-MDWCRA"} {
		if err := compareCache(in, name); err != nil {
			return err
		}
	}
	return nil
}

func compareCache(in *instance, name string) error {
	const timedCalls = 1000
	g, random := in.net.Graph, rand.New(rand.NewPCG(1, 1))
	heaviest := slices.SortedStableFunc(slices.Values(in.classes), func(a, b ted.Class) int { return int(b.Bandwidth - a.Bandwidth) })
	var pairs []routing.Pair
	for _, c := range heaviest[:64] {
		pairs = append(pairs, routing.Pair{Ingress: c.Ingress, Egress: c.Egress, Weight: 1})
	}
	view := &routing.View{Graph: g, Search: search.New(g), Free: slices.Clone(g.Capacity), Pairs: func() []routing.Pair { return pairs }}
	kept, err := routing.New(name, g, routing.Settings{})
	if err != nil {
		return err
	}
	type call struct {
		path      network.Path
		bandwidth int64
	}
	var held []call
	take := func(c call, sign int64) {
		for _, a := range c.path {
			view.Free[a] -= sign * c.bandwidth
		}
	}
	var cached, fresh time.Duration
	refused, usable := 0, make([]bool, g.NumArcs())
	for n := 0; n < timedCalls; {
		class := in.classes[random.IntN(len(in.classes))]
		c := call{bandwidth: class.Bandwidth}
		for a, free := range view.Free {
			usable[a] = free >= c.bandwidth
		}
		r := &routing.Request{Query: search.Query{From: class.Ingress, To: class.Egress, Usable: usable}, Bandwidth: c.bandwidth}
		took := timed(func() { c.path = kept.For(r).Route(view, r) })
		if c.path == nil {
			refused++
			continue
		}
		if refused >= 100 {
			anew, _ := routing.New(name, g, routing.Settings{}) // the name is known by now
			var path network.Path
			cached, fresh, n = cached+took, fresh+timed(func() { path = anew.For(r).Route(view, r) }), n+1
			if !slices.Equal(path, c.path) {
				return fmt.Errorf("%s chose %v from its cache, and %v without", name, c.path, path)
			}
			i := random.IntN(len(held))
			take(held[i], -1)
			held = slices.Delete(held, i, i+1)
		}
		take(c, +1)
		held = append(held, c)
	}
	fmt.Printf("  %-9s %v a decision beside %v: %.1f times faster, with the same %d paths\n",
		name, (cached / timedCalls).Round(time.Microsecond), (fresh / timedCalls).Round(time.Microsecond), float64(fresh)/float64(cached), timedCalls)
	return nil
}
