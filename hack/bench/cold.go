package main

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/trunkline-te/trunkline/internal/prealloc"
)

var solveNetworks = []string{"rf1755", "rf6461", "Colt", "Cogentco"}

// benchCold sets the median of five solves from nothing beside the time that
// HiGHS spends in its solver.
func benchCold(ctx context.Context) error {
	peer, err := peerCommand()
	if err != nil {
		return err
	}
	var ratios []float64
	for _, name := range solveNetworks {
		for _, scale := range []int64{1, 2} {
			problem, err := loadProblem(name, scale)
			if err != nil {
				return err
			}
			ratio, err := besidePeer(ctx, peer, name, scale, problem, 5)
			if err != nil {
				return err
			}
			ratios = append(ratios, ratio)
		}
	}
	fmt.Printf("  %.1f times faster as a geometric mean, and at least %.1f times\n", stat.GeometricMean(ratios, nil), slices.Min(ratios))
	return nil
}

func besidePeer(ctx context.Context, peer, name string, scale int64, problem prealloc.Problem, runs int) (ratio float64, err error) {
	var solution *prealloc.Solution
	seconds := make([]float64, runs)
	for i := range seconds {
		solution, seconds[i], err = timedSolve(ctx, new(prealloc.Solver), problem)
		if err != nil {
			return 0, err
		}
	}
	theirs, err := askPeer(ctx, peer, name, math.MaxInt64, "--scale", fmt.Sprint(scale))
	if err != nil {
		return 0, err
	}
	if err := agree(solution, theirs.Carried, theirs.HopLoad); err != nil {
		return 0, fmt.Errorf("%s at scale %d: %w", name, scale, err)
	}
	ratio = theirs.Seconds / median(seconds)
	fmt.Printf("  %-8s at scale %d: %7.1f ms beside %7.0f ms by %-9s (%.1f times)\n", name, scale, 1e3*median(seconds), 1e3*theirs.Seconds, theirs.method, ratio)
	return ratio, nil
}

// loadProblem poses the preallocation of an empty REPETITA network.
func loadProblem(name string, scale int64) (prealloc.Problem, error) {
	in, err := load(name, scale)
	if err != nil {
		return prealloc.Problem{}, err
	}
	problem := prealloc.Problem{Graph: in.net.Graph, Capacity: in.net.Graph.Capacity}
	for _, c := range in.classes {
		problem.Classes = append(problem.Classes, c.Class)
	}
	return problem, nil
}

// timedSolve does not charge a solve for the garbage of what came before it.
func timedSolve(ctx context.Context, solver *prealloc.Solver, problem prealloc.Problem) (*prealloc.Solution, float64, error) {
	runtime.GC()
	began := time.Now()
	solution, err := solver.Solve(ctx, problem)
	return solution, time.Since(began).Seconds(), err
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
