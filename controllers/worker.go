package controllers

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"k8s.io/apimachinery/pkg/types"
	"k8s.io/client-go/util/flowcontrol"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/demand"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/publish"
	"github.com/trunkline-te/trunkline/internal/southbound"
)

const (
	// A solve starts once edits have paused for solvePause, or gone on for solvePatience.
	solvePause    = 100 * time.Millisecond
	solvePatience = time.Second
	// stepsPerTurn decisions are taken before the writers are fed again.
	stepsPerTurn = 64
	// backlogLimit keeps decisions from running far ahead of writes, so that a
	// failover's status never queues behind more than this. Restorations do not heed it.
	backlogLimit = 512
)

// worker is the state of one topology. Only its turns touch anything but the inbox.
type worker struct {
	*Reconciler
	name     string
	inbox    inbox
	writers  chan struct{} // a semaphore
	eventCap flowcontrol.PassiveRateLimiter
	// depths holds the maximum SID depth that each router last announced.
	depths map[netip.Addr]int
	// oustedAt is when another's stamp last ended a term, and contested that it came soon after the one before.
	oustedAt  time.Time
	contested bool
	feed      feed
	// search outlives a term, so that the next turn can end it.
	search *runningSearch
	term
}

// term is one unbroken spell of serving a topology. It holds all that a worker forgets when it has to start over.
type term struct {
	topology   *v1alpha1.Topology // nil if there is none
	domain     *domain.Domain     // nil until loaded, and for a topology of another shard
	gate       *publish.Gate
	programmer *southbound.Programmer
	meter      *demand.Meter

	loadedAt string                 // the resourceVersion of the consistent read
	unseen   map[engine.ID]struct{} // read directly, and yet to appear in the watch
	confirm  time.Time              // when to look those up

	stamped     bool // the Topology bears this process's stamp
	predecessor bool // someone may have been writing before that
	madeRoom    bool // the gate has moves that the Topology's status has yet to announce

	firstEdit, lastEdit time.Time // of those that the next solve is for
	abandoned           bool      // the last solve was
	summaryDue          bool
	summarizedAt        time.Time
	summarized          int // the edit count that the summaries were last written for
	edits               int
	wakeAt              time.Time
	aheadOfCache        map[types.UID]*v1alpha1.TrafficProfile // as last written

	programmed types.UID // of the Topology that the fleet has the tunnels of
	orphansDue time.Time // when a grace period next ends

	discovered
	mirrored
}

func newWorker(r *Reconciler, name string) *worker {
	return &worker{
		Reconciler: r, name: name, inbox: inbox{topology: true}, depths: map[netip.Addr]int{},
		writers:  make(chan struct{}, parallelWrites+r.spareWriters),
		eventCap: flowcontrol.NewTokenBucketPassiveRateLimiter(eventsPerSecond, eventBurst),
	}
}

func (w *worker) reset() {
	w.term = term{}
	w.rereadTopology()
}

// rereadTopology makes the next turn begin by reading the Topology again.
func (w *worker) rereadTopology() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.inbox.topology = true
}

// obsolete reports whether nothing is left of the topology.
func (w *worker) obsolete() bool {
	return w.topology == nil && w.domain != nil && w.domain.Empty() && w.gate.Out() == 0
}

// wake asks for another turn no later than at, unless that is zero.
func (w *worker) wake(at time.Time) {
	if !at.IsZero() && (w.wakeAt.IsZero() || at.Before(w.wakeAt)) {
		w.wakeAt = at
	}
}

// turn does what can be done now, and returns how soon to come back if no event comes first.
func (w *worker) turn(ctx context.Context) (time.Duration, error) {
	w.wakeAt = time.Time{}
	if err := w.observe(ctx); err != nil || w.domain == nil {
		w.leaveRouters()
		w.leaveNetwork()
		w.tendOptimization(ctx)
		w.measure()
		return 0, err
	}
	err := errors.Join(w.hearNetwork(), w.hearRouters(), w.confirmOwnership(ctx), w.decide(ctx))
	w.tendOptimization(ctx)
	w.pollTraffic(ctx)
	quiet, publishErr := w.publish(ctx)
	err = errors.Join(err, publishErr)
	if quiet && err == nil && w.atRest() {
		err = w.summarize(ctx)
	}
	if w.domain.Live() && !w.domain.Engine().SolveDue() {
		if in, due := w.domain.Engine().RepriceIn(); due {
			w.wake(w.Clock.Now().Add(in + time.Millisecond))
		}
	}
	w.measure()
	if w.wakeAt.IsZero() {
		return 0, err
	}
	return max(w.wakeAt.Sub(w.Clock.Now()), time.Microsecond), err
}

// atRest reports whether every request has its answer. An optimization may yet change some.
func (w *worker) atRest() bool {
	return w.domain.Frozen() || w.domain.Live() && w.domain.Engine().Idle()
}

func (w *worker) decide(ctx context.Context) error {
	if w.domain.Frozen() {
		return nil
	}
	if !w.domain.Live() {
		if err := w.takeOver(ctx); err != nil || !w.domain.Live() {
			return err
		}
	}
	w.reviewConfigured(ctx)
	w.reviewOrphans(ctx)
	w.repair()
	e := w.domain.Engine()
	if e.SolveDue() {
		// Failovers do not wait for the solve.
		if _, err := w.publish(ctx); err != nil {
			return err
		}
		if err := w.solve(ctx); err != nil || e.SolveDue() {
			return err
		}
	}
	if limit := w.stepLimit(); limit > 0 {
		// Only the reoptimization waits for a claim, so one that fails holds nothing else up.
		err := w.claimMoves(ctx)
		w.domain.Step(limit)
		if !e.Idle() && err == nil {
			w.queue.Add(w.name)
		}
		return err
	}
	return nil
}

// stepLimit is how many decisions may be taken before more writes have landed.
func (w *worker) stepLimit() int {
	switch e, backlog := w.domain.Engine(), w.gate.Backlog(); {
	case e.Optimizing() && w.gate.Out() > 0:
		return optimizationBacklog - backlog
	case e.Optimizing():
		return optimizationBacklog
	case backlog < backlogLimit || w.gate.Out() == 0 || e.Restoring():
		return stepsPerTurn
	}
	return 0
}

func (w *worker) solve(ctx context.Context) error {
	e, began := w.domain.Engine(), w.Clock.Now()
	preallocates := e.Computer().Books.Kind.Preallocates
	if at := w.lastEdit.Add(solvePause); preallocates && began.Before(at) && began.Sub(w.firstEdit) < solvePatience {
		w.wake(at)
		return nil
	}
	// An edit should not wait for a solve that it has made pointless, but
	// a stream of edits must not keep every solve from finishing.
	solving, cancel := context.WithCancel(ctx)
	defer cancel()
	w.offerToAbandon(cancel)
	err := w.domain.Solve(solving)
	w.abandoned = errors.Is(err, context.Canceled)
	if w.abandoned {
		return nil
	}
	if err != nil {
		w.metrics.solveFailures.WithLabelValues(w.name).Inc()
		w.events.Eventf(w.topology, nil, warning, v1alpha1.ReasonSolveFailed, "Solve", "%v", err)
		return fmt.Errorf("solving the preallocation: %w", err)
	}
	w.firstEdit = time.Time{}
	if preallocates {
		w.metrics.solveSeconds.WithLabelValues(w.name).Observe(w.Clock.Since(began).Seconds())
		log.FromContext(ctx).Info("Solved the preallocation", "classes", len(e.Computer().Books.Classes),
			"gap", e.Computer().Books.Solved.Gap, "took", w.Clock.Since(began).String())
	}
	return nil
}

// offerToAbandon lets events stop the solve that is about to begin.
func (w *worker) offerToAbandon(cancel context.CancelFunc) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.inbox.stopSolve = cancel
	if !w.abandoned {
		w.inbox.abandonSolve = cancel
	}
	if w.inbox.linkFailed {
		cancel()
	}
}
