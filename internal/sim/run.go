package sim

import (
	"context"
	"fmt"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"
)

// Progress is told how many calls have been offered, of how many in all. It is
// called often, from any goroutine, but never from two at once.
type Progress func(done, total int)

// Run simulates one scenario.
func Run(ctx context.Context, s Scenario) (Report, error) {
	reports, err := RunAll(ctx, []Scenario{s}, nil)
	if err != nil {
		return Report{}, err
	}
	return reports[0], nil
}

// RunAll simulates several scenarios, such as the points of a sweep, with every run
// of every scheme a job of its own for the cores to share. Progress may be nil.
func RunAll(ctx context.Context, scenarios []Scenario, progress Progress) ([]Report, error) {
	experiments := make([]*experiment, len(scenarios))
	var done, total int
	for i, s := range scenarios {
		e, err := newExperiment(s)
		if err != nil {
			return nil, err
		}
		experiments[i] = e
		total += e.Requests * e.Runs * len(e.Schemes)
	}
	var telling sync.Mutex
	tell := func(calls int) {
		if progress != nil {
			telling.Lock()
			defer telling.Unlock()
			done += calls
			progress(done, total)
		}
	}

	// Each job fills a slot of its own, so the schedule leaves no mark on the results.
	tallies, bounds := make([][]tally, len(scenarios)), make([]*float64, len(scenarios))
	jobs, ctx := errgroup.WithContext(ctx)
	jobs.SetLimit(runtime.GOMAXPROCS(0))
	for i, e := range experiments {
		tallies[i] = make([]tally, len(e.Schemes)*e.Runs)
		for slot := range tallies[i] {
			jobs.Go(func() (err error) {
				scheme := e.Schemes[slot/e.Runs]
				err = ctx.Err()
				if err != nil {
					return err
				}
				tallies[i][slot], err = e.try(ctx, scheme, slot%e.Runs, tell)
				if err != nil {
					return fmt.Errorf("%s: %w", scheme.Label, err)
				}
				return nil
			})
		}
		jobs.Go(func() (err error) {
			bounds[i], err = e.fluidBound(ctx)
			return err
		})
	}
	if err := jobs.Wait(); err != nil {
		return nil, err
	}

	reports := make([]Report, len(scenarios))
	for i, e := range experiments {
		reports[i].Warnings = e.warnings
		for k, scheme := range e.Schemes {
			reports[i].Results = append(reports[i].Results, e.result(scheme, tallies[i][k*e.Runs:(k+1)*e.Runs], bounds[i]))
		}
	}
	return reports, nil
}
