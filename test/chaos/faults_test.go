package chaos

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"syscall"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/internal/localcluster"
)

// A fault returns once it has struck.
type fault struct {
	name   string
	strike func(*run, context.Context, *rand.Rand) error
}

var (
	wireFaults = []fault{
		{"conflict", func(r *run, ctx context.Context, lot *rand.Rand) error {
			return r.trap(ctx, lot, func(w http.ResponseWriter, _ *http.Request) {
				fail(w, http.StatusConflict, metav1.StatusReasonConflict)
			})
		}},
		{"server error", func(r *run, ctx context.Context, lot *rand.Rand) error {
			return r.trap(ctx, lot, func(w http.ResponseWriter, _ *http.Request) {
				fail(w, http.StatusInternalServerError, metav1.StatusReasonInternalError)
			})
		}},
		{"timeout after landing", func(r *run, ctx context.Context, lot *rand.Rand) error {
			return r.trap(ctx, lot, func(w http.ResponseWriter, req *http.Request) {
				r.proxy.detach(req)()
				fail(w, http.StatusGatewayTimeout, metav1.StatusReasonTimeout)
			})
		}},
		{"late write", func(r *run, ctx context.Context, lot *rand.Rand) error {
			// Most race the retry, and a few come long after it.
			delay := time.Millisecond << lot.IntN(11)
			return r.trap(ctx, lot, r.proxy.hold(func() { sleep(ctx, delay) }))
		}},
		{"cut watches", func(r *run, _ context.Context, _ *rand.Rand) error {
			r.proxy.cutWatches()
			return nil
		}},
	}
	kill = fault{"kill -9", func(r *run, ctx context.Context, _ *rand.Rand) error {
		return r.depose(ctx, syscall.SIGKILL, func() error { return nil }, nil)
	}}
	leaderFaults = []fault{
		kill, killAhead,
		{"SIGTERM", func(r *run, ctx context.Context, _ *rand.Rand) error {
			return r.depose(ctx, syscall.SIGTERM, func() error { return nil }, nil)
		}},
		{"kill -9 with writes under way", func(r *run, ctx context.Context, lot *rand.Rand) error {
			successor, delay := make(chan struct{}), time.Millisecond<<lot.IntN(10)
			defer close(successor)
			return r.depose(ctx, syscall.SIGKILL, func() error {
				return r.trap(ctx, lot, func(_ http.ResponseWriter, req *http.Request) {
					deliver := r.proxy.detach(req)
					r.proxy.late.Go(func() { <-successor; sleep(ctx, delay); deliver() })
					<-req.Context().Done()
				})
			}, nil)
		}},
		{"pause past the lease", func(r *run, ctx context.Context, lot *rand.Rand) error {
			delay := time.Millisecond << lot.IntN(10)
			return r.depose(ctx, syscall.SIGSTOP, func() error { return nil }, func(old *localcluster.Controller) {
				sleep(ctx, delay)
				_ = old.Process.Signal(syscall.SIGCONT) // It fails only if the process is gone.
			})
		}},
	}
	restart = fault{"API server restart", func(r *run, ctx context.Context, _ *rand.Rand) error {
		r.proxy.restarting.Store(true)
		defer r.proxy.restarting.Store(false)
		return r.cluster.RestartAPIServer(ctx)
	}}
)

// deal shuffles so many hands. Each has every leader fault once, and every wire fault four times.
func deal(seed uint64, hands, restarts int) []fault {
	var deck []fault
	for range hands {
		deck = slices.Concat(deck, leaderFaults, slices.Repeat(wireFaults, 4))
	}
	deck = append(deck, slices.Repeat([]fault{restart}, restarts)...)
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(deck), func(i, j int) { deck[i], deck[j] = deck[j], deck[i] })
	return deck
}

// inject spreads the faults evenly over the operations.
func (r *run) inject(ctx context.Context) error {
	defer r.faultsOver.Store(true)
	lot := rand.New(rand.NewPCG(r.seed, 1))
	for i, f := range r.faults {
		due := int64((i + 1) * r.operations / (len(r.faults) + 1))
		err := await(ctx, func() error { return unless(r.done.Load() >= due, "the operations have stalled") })
		if err == nil {
			err = f.strike(r, ctx, lot)
		}
		if err != nil {
			return fmt.Errorf("fault %d, %s: %w", i, f.name, err)
		}
		r.count("faults: " + f.name)
	}
	return nil
}

// trap sets a trap for the next few status writes, and waits for one to be caught.
func (r *run) trap(ctx context.Context, lot *rand.Rand, trap http.HandlerFunc) error {
	if err := await(ctx, func() error { return unless(len(r.proxy.traps) == 0, "no status is being written") }); err != nil {
		return err
	}
	n := 1 + lot.IntN(4)
	for range n {
		r.proxy.traps <- trap
	}
	return await(ctx, func() error { return unless(len(r.proxy.traps) < n, "no status is being written") })
}

// depose signals the leader once it has a standby, and waits for a successor.
func (r *run) depose(ctx context.Context, signal syscall.Signal, before func() error, after func(*localcluster.Controller)) error {
	renewals := r.proxy.renewals.Load()
	err := await(ctx, func() error {
		return unless(r.replicas[0].running() && r.replicas[1].running() && r.proxy.renewals.Load() > renewals, "there is no leader with a standby")
	})
	if err != nil {
		return err
	}
	if err := before(); err != nil {
		return err
	}
	i := r.proxy.leader.Load()
	old := r.replicas[i].Load()
	_ = old.Process.Signal(signal) // It fails only if the process is gone.
	if after != nil {
		defer after(old)
	}
	return await(ctx, func() error {
		return unless(r.proxy.leader.Load() != i || r.replicas[i].Load() != old, "no one has taken over")
	})
}

func unless(ok bool, complaint string) error {
	if ok {
		return nil
	}
	return errors.New(complaint)
}
