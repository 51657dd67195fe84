package controllers

import (
	"context"
	"fmt"

	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/engine"
)

// optimizationBacklog is the most writes that an optimization queues, so that a restoration's status never waits behind many.
const optimizationBacklog = 2 * parallelWrites

// runningSearch is the search of an optimization, on a goroutine of its own.
type runningSearch struct {
	*engine.Search
	cancel context.CancelFunc
	ended  chan error
}

// tendOptimization does what an optimization waits for. It keeps the search running that the
// engine asks for and no other, hands that back when it ends, and confirms moves.
func (w *worker) tendOptimization(ctx context.Context) {
	live := w.domain != nil && w.domain.Live()
	var wanted *engine.Search
	if live {
		wanted = w.domain.Engine().Search()
	}
	if w.search != nil && w.search.Search != wanted {
		w.search.cancel()
		w.search = nil
	}
	if !live {
		return
	}
	e := w.domain.Engine()
	waited := e.Idle()
	switch {
	case wanted != nil && w.search == nil:
		w.startSearch(ctx, wanted)
	case wanted != nil && len(w.search.ended) > 0:
		w.endSearch(ctx)
	}
	w.wake(w.domain.ConfirmMoves(w.Clock.Now()))
	if waited && !e.Idle() {
		w.queue.Add(w.name)
	}
}

func (w *worker) startSearch(ctx context.Context, s *engine.Search) {
	ctx, cancel := context.WithCancel(ctx)
	running := &runningSearch{s, cancel, make(chan error, 1)}
	w.search = running
	log.FromContext(ctx).Info("Searching for a better placement", "objective", s.Objective, "lsps", len(s.LSPs), "maxMoves", s.MaxMoves)
	go func() {
		running.ended <- runSearch(ctx, s)
		w.queue.Add(w.name)
	}()
}

// runSearch turns a panic into an error. The search changes nothing, so its failure need not end the process.
func runSearch(ctx context.Context, s *engine.Search) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return domain.RunSearch(ctx, s)
}

func (w *worker) endSearch(ctx context.Context) {
	if ctx.Err() != nil {
		return // the search was cut short because this controller is stopping
	}
	if err := <-w.search.ended; err != nil {
		log.FromContext(ctx).Error(err, "The search for a better placement failed, so it moves nothing")
		w.record(w.topology, warning, "OptimizationFailed", err.Error())
	}
	w.domain.Engine().Follow(w.search.Search)
	w.search.cancel()
	w.search = nil
}
