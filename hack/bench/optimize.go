package main

import (
	"context"
	"fmt"
	"math/big"
	"runtime"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/importer"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/review"
)

// allNetworks are those of REPETITA that the optimizer is measured on, by their number of demands.
var allNetworks = []string{"Abilene", "AttMpls", "Geant2012", "Uninett2010", "rf1755", "rf6461", "Colt", "Cogentco", "rf1239"}

const (
	// largest is how many of the networks are raced against HiGHS.
	largest = 4
	// peerPatience is how many times as long as our search HiGHS may take, by each method, before it is stopped.
	peerPatience = 100
	anyMoves     = 1_000_000
)

// requestsOf has one request for each demand of a network, under the Capacity admission.
func requestsOf(name string, tenths int64) (*manifest.Set, error) {
	result, err := importNetwork(name, importer.Options{Scale: big.NewRat(tenths, 10), Requests: true, Admission: v1alpha1.AdmissionCapacity})
	if err != nil {
		return nil, err
	}
	return &manifest.Set{Topologies: []*v1alpha1.Topology{result.Topology}, Requests: result.Requests}, nil
}

// trial is one optimization.
type trial struct {
	*review.Optimization
	// cpuSeconds is its Seconds, times the cores that the process was using.
	cpuSeconds float64
}

// try optimizes a copy of a set, and checks the answer with books of its own.
func try(ctx context.Context, set *manifest.Set, objective v1alpha1.Objective, moves int, tolerance float64) (t trial, err error) {
	after := review.Snapshot(set)
	runtime.GC()
	began, cpuBefore := time.Now(), cpuTime()
	t.Optimization, err = review.Optimize(ctx, after, review.OptimizeOptions{
		Topology: set.Topologies[0].Name, Objective: objective, MaxMoves: new(int32(moves)), Tolerance: tolerance,
	})
	if err != nil {
		return t, err
	}
	t.cpuSeconds = t.Seconds * (cpuTime() - cpuBefore).Seconds() / time.Since(began).Seconds()
	return t, replaySteps(set, after, t.Optimization)
}

// benchBalance starts from plan's bindings at scale 0.6.
func benchBalance(ctx context.Context) error {
	var ratios []float64
	for i, name := range allNetworks {
		set, err := requestsOf(name, 6)
		if err != nil {
			return err
		}
		if _, err := domain.Plan(ctx, set); err != nil {
			return err
		}
		full, err := try(ctx, set, v1alpha1.ObjectiveBalance, anyMoves, 0)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		few, err := try(ctx, set, v1alpha1.ObjectiveBalance, len(set.Requests)/20, 0)
		if err != nil {
			return fmt.Errorf("%s with few moves: %w", name, err)
		}
		fmt.Printf("  %-11s %5d LSPs: from %6.2f%% to %.2f%%, %.2f%% over the limit, in %5d moves and %5.1f s; %4d moves give %3.0f%% of the gain\n",
			name, len(set.Requests), 100*full.Before, 100*full.After, 100*(full.After/full.Limit-1), full.Moves, full.cpuSeconds,
			few.Moves, 100*(few.Before-few.After)/(full.Before-full.After))
		if i < len(allNetworks)-largest {
			continue
		}
		ratio, err := raceBalance(ctx, name, set, full.Limit)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		ratios = append(ratios, ratio)
	}
	if !slices.Contains(ratios, 0) {
		fmt.Printf("  within 1%% %.1f times sooner than HiGHS has the fluid bound, as a geometric mean\n", stat.GeometricMean(ratios, nil))
	}
	return nil
}

// raceBalance sets the CPU time until the fullest link is proven to be within 1% of the best beside the CPU time
// that HiGHS takes for the fluid bound alone. It returns how many times faster we are, or 0 if there is no peer.
func raceBalance(ctx context.Context, name string, set *manifest.Set, limit float64) (ratio float64, err error) {
	var ours trial
	peak := peakMegabytes(func() { ours, err = try(ctx, set, v1alpha1.ObjectiveBalance, anyMoves, 1-1/1.01) })
	if err != nil {
		return 0, err
	}
	fmt.Printf("  %-11s within 1%% after %.2f s, in at most %.0f MB", "", ours.cpuSeconds, peak)
	defer fmt.Println()
	peer, skipped := peerCommand()
	if skipped != nil {
		fmt.Printf("; HiGHS is %v", skipped)
		return 0, nil
	}
	patience := max(time.Minute, time.Duration(peerPatience*ours.Seconds*float64(time.Second)))
	theirs, err := askPeer(ctx, peer, name, patience, "--scale", "0.6", "--balance")
	if err != nil {
		return 0, err
	}
	ratio = theirs.cpuSeconds / ours.cpuSeconds
	if theirs.method == "" {
		fmt.Printf("; HiGHS was stopped after %.1f s (over %.1f times)", theirs.cpuSeconds, ratio)
		return ratio, nil
	}
	fmt.Printf("; %s takes %.1f s (%.1f times) for a bound of %.2f%%", theirs.method, theirs.cpuSeconds, ratio, 100*theirs.Fullest)
	if limit > theirs.Fullest*(1+1e-6) || limit < 0.99*theirs.Fullest {
		return 0, fmt.Errorf("the limit is %g, and the fluid bound %g", limit, theirs.Fullest)
	}
	return ratio, nil
}

// benchThroughput places every LSP freely at scale 1.4.
func benchThroughput(ctx context.Context) error {
	for _, name := range allNetworks {
		set, err := requestsOf(name, 14)
		if err != nil {
			return err
		}
		t, err := try(ctx, set, v1alpha1.ObjectiveThroughput, 0, 0)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		fmt.Printf("  %-11s %5d LSPs: plan carries %.2f%% of the limit, and optimize %.2f%%, in %.1f s\n",
			name, len(set.Requests), 100*t.Before/t.Limit, 100*t.After/t.Limit, t.cpuSeconds)
	}
	return nil
}
