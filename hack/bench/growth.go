package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"time"

	"github.com/trunkline-te/trunkline/internal/engine"
)

// benchGrowth settles 5,000 and then 50,000 requests on rf1755, and replaces a
// tenth of them in batches, as the controller would see them. Small requests all
// fit, and large ones mostly wait.
func benchGrowth(ctx context.Context) error {
	in, err := load("rf1755", 1)
	if err != nil {
		return err
	}
	for _, bandwidth := range []int64{1e6, 1e9} {
		var took [2]time.Duration
		var heap [2]float64
		var pending int
		for i, n := range []int{5000, 50000} {
			if took[i], heap[i], pending, err = grow(ctx, in, n, bandwidth); err != nil {
				return err
			}
		}
		fmt.Printf("  %d%% pending: %v to %v (%.1f times), %.1f MB to %.1f MB (%.1f times)\n", pending/500,
			took[0].Round(time.Millisecond), took[1].Round(time.Millisecond), float64(took[1])/float64(took[0]), heap[0], heap[1], heap[1]/heap[0])
	}
	return nil
}

func grow(ctx context.Context, in *instance, n int, bandwidth int64) (took time.Duration, megabytes float64, pending int, err error) {
	e, g, lots := engine.New(), in.net.Graph, rand.New(rand.NewPCG(1, 1))
	if err := e.Configure(in.net, in.classes, ""); err != nil {
		return 0, 0, 0, err
	}
	if err := e.Settle(ctx); err != nil {
		return 0, 0, 0, err
	}
	id := func(i int) engine.ID { return engine.ID{Namespace: "default", Name: fmt.Sprint("r", i)} }
	put := func(i int) {
		c := in.classes[lots.IntN(len(in.classes))]
		e.Put(engine.Request{ID: id(i), Created: time.Unix(int64(i), 0), Terms: engine.Terms{
			Ingress: g.Nodes[c.Ingress].Name, Egress: g.Nodes[c.Egress].Name, Bandwidth: bandwidth, Setup: 7, Hold: 7,
		}})
	}
	before := heapMegabytes()
	took = timed(func() {
		for i := range n {
			put(i)
		}
		err = e.Settle(ctx)
		for i := 0; i < n/10 && err == nil; i++ {
			e.Delete(id(10 * i))
			if put(n + i); i%10 == 9 {
				e.Changes()
				err = e.Settle(ctx)
			}
		}
	})
	e.Changes()
	megabytes = heapMegabytes() - before
	_, pending, _ = e.Totals()
	return took, megabytes, pending, err
}

func heapMegabytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc) / 1e6
}
