package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
)

// A change makes a new problem from an old one, which it leaves alone.
type change func(prealloc.Problem, *rand.Rand) (prealloc.Problem, error)

// benchWarm solves each changed problem twice: with a Solver that has just solved
// the unchanged one, and with a new Solver. The two must agree.
func benchWarm(ctx context.Context) error {
	const trials = 5
	changes := []struct {
		title  string
		apply  change
		ratios []float64
	}{{title: "a link fails", apply: failLink}, {title: "1% of classes resized", apply: resizeClasses}, {title: "1% of classes removed", apply: removeClasses}, {title: "1% of classes added", apply: addClasses}}
	for _, name := range solveNetworks {
		for _, scale := range []int64{1, 2} {
			problem, err := loadProblem(name, scale)
			if err != nil {
				return err
			}
			solver, random := new(prealloc.Solver), rand.New(rand.NewPCG(1, 1))
			fmt.Printf("  %-8s at scale %d:", name, scale)
			for i := range changes {
				c := &changes[i]
				for range trials {
					ratio, err := warmBesideCold(ctx, solver, problem, c.apply, random)
					if err != nil {
						return fmt.Errorf("%s at scale %d, %s: %w", name, scale, c.title, err)
					}
					c.ratios = append(c.ratios, ratio)
				}
				fmt.Printf(" %5.1f", median(c.ratios[len(c.ratios)-trials:]))
			}
			fmt.Println()
		}
	}
	for _, c := range changes {
		fmt.Printf("  %s: %.1f times faster at the median, and at least %.1f times\n", c.title, median(c.ratios), slices.Min(c.ratios))
	}
	return nil
}

func warmBesideCold(ctx context.Context, solver *prealloc.Solver, before prealloc.Problem, apply change, random *rand.Rand) (float64, error) {
	if _, err := solver.Solve(ctx, before); err != nil {
		return 0, err
	}
	after, err := apply(before, random)
	if err != nil {
		return 0, err
	}
	warm, warmSeconds, err := timedSolve(ctx, solver, after)
	if err != nil {
		return 0, err
	}
	cold, coldSeconds, err := timedSolve(ctx, new(prealloc.Solver), after)
	if err != nil {
		return 0, err
	}
	return coldSeconds / warmSeconds, agree(warm, cold.Carried.Float64(), cold.HopLoad.Float64())
}

// failLink takes down both directions between two neighbours, in a new graph as
// the engine would have it.
func failLink(p prealloc.Problem, random *rand.Rand) (_ prealloc.Problem, err error) {
	links := slices.Clone(p.Graph.Links)
	failed := links[random.IntN(len(links))]
	for i, l := range links {
		if l.From == failed.From && l.To == failed.To || l.From == failed.To && l.To == failed.From {
			links[i].State = network.Down
		}
	}
	p.Graph, err = network.New(p.Graph.Nodes, links)
	if err != nil {
		return p, err
	}
	p.Capacity = slices.Clone(p.Capacity)
	for a, state := range p.Graph.State {
		if state != network.Up {
			p.Capacity[a] = 0
		}
	}
	return p, nil
}

// resizeClasses gives each class that it picks from half to one and a half times its bandwidth.
func resizeClasses(p prealloc.Problem, random *rand.Rand) (prealloc.Problem, error) {
	p.Classes = slices.Clone(p.Classes)
	for _, i := range random.Perm(len(p.Classes))[:len(p.Classes)/100] {
		p.Classes[i].Bandwidth = int64(float64(p.Classes[i].Bandwidth) * (0.5 + random.Float64()))
	}
	return p, nil
}

func removeClasses(p prealloc.Problem, random *rand.Rand) (prealloc.Problem, error) {
	p.Classes = slices.DeleteFunc(slices.Clone(p.Classes), func(prealloc.Class) bool { return random.IntN(100) == 0 })
	return p, nil
}

// addClasses gives some pairs of nodes a further class, as large as one between others.
func addClasses(p prealloc.Problem, random *rand.Rand) (prealloc.Problem, error) {
	old := p.Classes
	p.Classes = slices.Clone(old)
	for _, i := range random.Perm(len(old))[:len(old)/100] {
		added := old[i]
		added.Bandwidth = old[random.IntN(len(old))].Bandwidth
		p.Classes = slices.Insert(p.Classes, i, added)
	}
	return p, nil
}
