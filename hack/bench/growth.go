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
			took[i], heap[i], pending, err = grow(ctx, in, n, bandwidth)
			if err != nil {
				return err
			}
		}
		fmt.Printf("  %d%% pending: %v to %v (%.1f times), %.1f MB to %.1f MB (%.1f times)\n", pending/500,
			took[0].Round(time.Millisecond), took[1].Round(time.Millisecond), float64(took[1])/float64(took[0]), heap[0], heap[1], heap[1]/heap[0])
	}
	return nil
}

func grow(ctx context.Context, in *instance, n int, bandwidth int64) (took time.Duration, megabytes float64, pending int, err error) {
	e, random := engine.New(), rand.New(rand.NewPCG(1, 1))
	if err := e.Configure(in.net, in.classes, ""); err != nil {
		return 0, 0, 0, err
	}
	if err := e.Settle(ctx); err != nil {
		return 0, 0, 0, err
	}
	put := func(i int) { e.Put(in.request(i, random, bandwidth)) }
	before := heapMegabytes()
	took = timed(func() {
		for i := range n {
			put(i)
		}
		err = e.Settle(ctx)
		for i := 0; i < n/10 && err == nil; i++ {
			e.Delete(requestID(10 * i))
			put(n + i)
			if i%10 == 9 {
				e.Outcomes()
				err = e.Settle(ctx)
			}
		}
	})
	e.Outcomes()
	megabytes = heapMegabytes() - before
	_, pending, _ = e.Totals()
	return took, megabytes, pending, err
}

func requestID(i int) engine.ID { return engine.ID{Namespace: "default", Name: fmt.Sprint("r", i)} }

// request draws the i-th request, between the ends of a random class.
func (in *instance) request(i int, random *rand.Rand, bandwidth int64) engine.Request {
	c, nodes := in.classes[random.IntN(len(in.classes))], in.net.Graph.Nodes
	return engine.Request{ID: requestID(i), Created: time.Unix(int64(i), 0), Spec: engine.Spec{
		Ingress: nodes[c.Ingress].Name, Egress: nodes[c.Egress].Name, Bandwidth: bandwidth, Setup: 7, Hold: 7,
	}}
}

func heapMegabytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc) / 1e6
}
