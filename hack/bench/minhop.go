package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// benchMinHop times admission and search together, on rf1239 with its profile
// solved. The yardstick only searches, on a graph that was built beforehand.
func benchMinHop(ctx context.Context) error {
	in, err := load("rf1239", 1)
	if err != nil {
		return err
	}
	in.net.Policy.Algorithm = "MinHop"
	pc, err := pathcomp.New(in.net, in.classes, nil)
	if err != nil {
		return err
	}
	if err := pc.Books.Solve(ctx, admission.Scope{}); err != nil {
		return err
	}
	g, peer := in.net.Graph, simple.NewWeightedDirectedGraph(0, math.Inf(1))
	for a := range g.Tail {
		peer.SetWeightedEdge(peer.NewWeightedEdge(simple.Node(g.Tail[a]), simple.Node(g.Head[a]), 1))
	}
	calls, random := make([]pathcomp.Request, 2000), rand.New(rand.NewPCG(1, 1))
	for i := range calls {
		j := random.IntN(len(in.classes))
		calls[i].Demand = admission.Demand{Ingress: in.classes[j].Ingress, Egress: in.classes[j].Egress, Class: j, Bandwidth: max(1, in.classes[j].Bandwidth/10)}
	}
	lost := false
	each := func(decide func(*pathcomp.Request) bool) time.Duration {
		best := time.Duration(math.MaxInt64)
		for range 3 {
			best = min(best, timed(func() {
				for i := range calls {
					lost = !decide(&calls[i]) || lost
				}
			}))
		}
		return best / time.Duration(len(calls))
	}
	ours := each(func(c *pathcomp.Request) bool { return pc.Compute(c, nil).Legs != nil })
	tree := each(func(c *pathcomp.Request) bool {
		nodes, _ := path.DijkstraFrom(simple.Node(c.Ingress), peer).To(int64(c.Egress))
		return nodes != nil
	})
	single := each(func(c *pathcomp.Request) bool {
		nodes, _ := path.DijkstraFromTo(simple.Node(c.Ingress), simple.Node(c.Egress), peer)
		return nodes != nil
	})
	if lost {
		return errors.New("a call found no path")
	}
	fmt.Printf("  %v a decision, with %.0f allocations\n", ours, testing.AllocsPerRun(100, func() { pc.Compute(&calls[0], nil) }))
	fmt.Printf("  DijkstraFrom   %v: %.1f times faster\n", tree, float64(tree)/float64(ours))
	fmt.Printf("  DijkstraFromTo %v: %.1f times faster\n", single, float64(single)/float64(ours))
	return nil
}
