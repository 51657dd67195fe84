package ui

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/review"
)

// The time that a preview's search may take. Every other trial waits for it.
const (
	usualSearchTime   = 10 * time.Second
	longestSearchTime = 5 * time.Minute
)

// optimizationForm holds what the user typed. An objective or a number of moves that is empty is the Topology's own.
type optimizationForm struct {
	Objective v1alpha1.Objective `json:"objective"`
	MaxMoves  string             `json:"maxMoves"`
	TimeLimit string             `json:"timeLimit"`
}

func (f optimizationForm) options(topology string) (review.OptimizeOptions, error) {
	options := review.OptimizeOptions{Topology: topology, Objective: f.Objective, TimeLimit: usualSearchTime}
	if f.MaxMoves != "" {
		moves, err := strconv.ParseUint(f.MaxMoves, 10, 31)
		if err != nil {
			return options, fmt.Errorf("the most moves must be a whole number, such as 20, and not %q", f.MaxMoves)
		}
		options.MaxMoves = new(int32(moves))
	}
	if f.TimeLimit != "" {
		limit, err := time.ParseDuration(f.TimeLimit)
		if err != nil || limit <= 0 || limit > longestSearchTime {
			return options, fmt.Errorf("the time limit must be a time of up to 5m, such as 30s, and not %q", f.TimeLimit)
		}
		options.TimeLimit = limit
	}
	return options, nil
}

func (s *Server) tryOptimization(ctx context.Context, b *baseline, f optimizationForm) (*outcome, error) {
	options, err := f.options(b.topology)
	if err != nil {
		return nil, err
	}
	after := review.Snapshot(b.planned)
	result, err := review.Optimize(ctx, after, options)
	if err != nil {
		return nil, err
	}
	o, err := b.compare(after)
	if err != nil {
		return nil, err
	}
	o.Optimization = result
	return o, nil
}
