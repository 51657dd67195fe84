package sim

import (
	"context"
	"math"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
)

// fluidBound is the share of the mean traffic that does not fit even if it splits
// at will and never fluctuates. A trace with departures has no mean, and so no bound.
func (e *experiment) fluidBound(ctx context.Context) (*float64, error) {
	if e.Trace != nil && !e.Static || e.Static && e.warmUp > 0 {
		return nil, nil
	}
	demand, err := e.meanDemand(ctx)
	if err != nil {
		return nil, err
	}
	g := e.Network.Graph
	problem := prealloc.Problem{Graph: g, Capacity: g.UpCapacity()}
	for i, s := range e.sources {
		s.Bandwidth = int64(min(math.Round(demand[i]), float64(network.MaxBandwidth)))
		problem.Classes = append(problem.Classes, s.Class)
	}
	solution, err := new(prealloc.Solver).Solve(ctx, problem)
	if err != nil {
		return nil, err
	}
	offered := solution.Demand.Float64()
	return new((offered - solution.Carried.Float64()) / max(offered, 1)), nil
}

// meanDemand is the bandwidth that each source offers. Where that depends on the
// length of the run, it is added up from the calls themselves.
func (e *experiment) meanDemand(ctx context.Context) ([]float64, error) {
	demand := make([]float64, len(e.sources))
	if !e.Static && len(e.Phases) == 0 {
		for i, s := range e.sources {
			demand[i] = float64(s.Bandwidth) * e.Bursts.mean()
		}
		return demand, nil
	}
	var a arrival
	span := 0.0
	for run := range e.Runs {
		next := e.calls(run)
		for i := range e.Requests {
			before := a.at
			next(&a)
			if i >= e.warmUp {
				demand[a.source] += a.volume
				span += a.at - before
			}
			if i%progressEvery == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
		}
		a.at = 0
	}
	scale := 1 / float64(e.Runs)
	if !e.Static {
		scale = e.meanHolding.Seconds() / span
	}
	for i := range demand {
		demand[i] *= scale
	}
	return demand, nil
}
