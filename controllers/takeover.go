package controllers

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/api/meta"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/demand"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/publish"
	"github.com/trunkline-te/trunkline/internal/southbound"
)

const (
	listPage = 2000
	// contestPause keeps two controllers that both claim a topology from replaying it without end.
	contestPause = 10 * time.Second
)

var errContested = errors.New("another controller keeps taking the topology over; use --leader-elect, and selectors that do not overlap")

// checkTerm ends the term if, going by the Topology just read, another
// controller may have served since the last reading.
func (w *worker) checkTerm(ctx context.Context, t *v1alpha1.Topology) error {
	now := w.Clock.Now()
	switch {
	case w.domain == nil || t == nil:
	case w.stampedByAnother(w.topology, t):
		log.FromContext(ctx).Info("Another controller has served the topology; starting over from the statuses", "stamp", t.Status.Stamp)
		w.contested, w.oustedAt = now.Sub(w.oustedAt) < contestPause, now
		w.term = term{}
		if w.Fleet != nil {
			w.Fleet.Forget(w.name)
		}
	case w.topology != nil && w.topology.UID != t.UID: // any stamp went with the old object
		w.term = term{}
	}
	if w.contested && now.Sub(w.oustedAt) < contestPause {
		return errContested
	}
	return nil
}

// load starts a term from a consistent read of the topology's requests. The
// cache alone will not do: it may lack the last writes of the previous leader.
func (w *worker) load(ctx context.Context) (err error) {
	w.domain, w.gate, w.unseen = domain.New(w.name), publish.NewGate(w.identity), map[engine.ID]struct{}{}
	w.programmer = southbound.NewProgrammer(w.name, w.Fleet, w.domain, w.gate, w.depths)
	w.meter = demand.NewMeter(w.Prometheus, w.domain, w.gate, func() { w.queue.Add(w.name) })
	defer func() {
		if err != nil {
			w.term = term{}
		}
	}()
	if err := w.domain.SetDepths(w.depths); err != nil {
		return err
	}
	w.predecessor = w.topology != nil && (w.topology.Status.Stamp != "" || w.topology.Status.ObservedGeneration > 0)
	requests, version, err := w.readRequests(ctx)
	w.listFailures.record(w.name, err)
	if err != nil {
		return fmt.Errorf("listing the requests: %w", err)
	}
	for _, obj := range requests {
		if err := w.learnNamespace(ctx, obj.Namespace); err != nil {
			return err
		}
		w.accept(obj)
		w.unseen[convert.ID(obj)] = struct{}{}
		w.predecessor = w.predecessor || obj.Status.Phase != ""
	}
	w.loadedAt = version
	w.confirm = w.Clock.Now().Add(confirmAfter)
	w.domain.Outcomes() // those of a Domain that has not been given its Topology yet
	w.gate.Intruded()   // by the predecessors
	return nil
}

// readRequests returns the topology's requests, all as of a resourceVersion that is no older than the call.
func (w *worker) readRequests(ctx context.Context) (requests []*v1alpha1.LSPRequest, version string, err error) {
	if t := w.topology; w.cached == nil || t == nil || t.Status.Bound+t.Status.Pending < catchUpFrom {
		return w.listRequests(ctx)
	}
	all, version, err := w.cached.read(ctx)
	if err != nil {
		log.FromContext(ctx).Info("Listing the requests, as the cache could not be brought up to date", "cause", err.Error())
		return w.listRequests(ctx)
	}
	for _, obj := range all {
		if obj.Spec.Topology == w.name {
			requests = append(requests, obj)
		}
	}
	return requests, version, nil
}

// listRequests reads the topology's requests from the API server, all as of the
// resourceVersion that it returns.
func (w *worker) listRequests(ctx context.Context) (requests []*v1alpha1.LSPRequest, version string, err error) {
	requests, version, err = w.listPages(ctx, client.MatchingFields{topologyField: w.name})
	// Kubernetes 1.30 has selectable fields turned off, and refuses the selector. So does
	// a later version, until CRDs that were installed on 1.30 are applied again.
	if apierrors.IsBadRequest(err) {
		return w.listPages(ctx)
	}
	return requests, version, err
}

// listPages lists requests a page at a time, and keeps those of this topology.
func (w *worker) listPages(ctx context.Context, options ...client.ListOption) (requests []*v1alpha1.LSPRequest, version string, err error) {
	for next := ""; ; {
		var page v1alpha1.LSPRequestList
		if err := w.live.List(ctx, &page, append(options, client.Limit(listPage), client.Continue(next))...); err != nil {
			return nil, "", err
		}
		for _, item := range page.Items {
			if item.Spec.Topology == w.name {
				requests = append(requests, slim(&item))
			}
		}
		if page.Continue == "" {
			return requests, page.ResourceVersion, nil
		}
		next = page.Continue
	}
}

// takeOver makes the domain live, once no write of an earlier controller can land.
//
// Such a write is conditional on a version from before the consistent read, and
// is for a request that was not at rest. So each of those is stamped, unless it
// has changed since. If the earlier write wins the race, the next replay adopts it.
func (w *worker) takeOver(ctx context.Context) error {
	if w.gate.Out() > 0 || w.gate.Unsure() {
		return nil
	}
	if err := w.stampTopology(ctx); err != nil {
		return err
	}
	unsettled, err := w.domain.Replay()
	if err != nil {
		return err
	}
	stamps := 0
	for _, id := range append(unsettled, w.mayHaveBeenTooDeep()...) {
		if w.predecessor && !publish.Newer(w.gate.Current(id).ResourceVersion, w.loadedAt) && !w.gate.Stuck(id) {
			w.gate.Stamp(id)
			stamps++
		}
	}
	if stamps > 0 {
		w.domain.Suspend()
		return nil
	}
	w.predecessor = false
	w.gate.Withdraw()
	w.domain.Advance(w.Clock.Now())
	bound, pending, _ := w.domain.Engine().Totals()
	log.FromContext(ctx).Info("Took the topology over", "bound", bound, "pending", pending)
	return nil
}

// mayHaveBeenTooDeep lists the LSPs that an earlier leader may have been moving
// for a maximum SID depth that this one has yet to hear of.
func (w *worker) mayHaveBeenTooDeep() (ids []engine.ID) {
	for id, obj := range w.domain.Requests() {
		if w.predecessor && obj.Status.Color != 0 && meta.IsStatusConditionFalse(obj.Status.Conditions, v1alpha1.ConditionProgrammed) {
			ids = append(ids, id)
		}
	}
	slices.SortFunc(ids, engine.ID.Compare)
	return ids
}

// stampTopology comes before the first binding, so a Topology without a stamp
// tells the next controller that it has no predecessor to guard against.
func (w *worker) stampTopology(ctx context.Context) error {
	if w.stamped || strings.HasPrefix(w.topology.Status.Stamp, w.identity) {
		w.stamped = true
		return nil
	}
	if err := w.editStatus(ctx, func(s *v1alpha1.TopologyStatus) { s.Stamp = w.identity }); err != nil {
		return fmt.Errorf("stamping the Topology: %w", err)
	}
	w.stamped = true
	return nil
}

// stampedByAnother reports whether another controller took the topology over
// between two of its versions. Nothing remembered from before that can be trusted.
func (r *Reconciler) stampedByAnother(old, now *v1alpha1.Topology) bool {
	return now != nil && now.Status.Stamp != "" && now.Status.Stamp != r.identity && (old == nil || old.Status.Stamp != now.Status.Stamp)
}

// claimMoves tells any successor of the moves that a reoptimization is about to make.
func (w *worker) claimMoves(ctx context.Context) error {
	claim := w.domain.ClaimDue()
	if claim == nil {
		return nil
	}
	if err := w.editStatus(ctx, func(s *v1alpha1.TopologyStatus) { s.Reoptimizing = claim }); err != nil {
		return fmt.Errorf("recording a reoptimization: %w", err)
	}
	w.domain.Claim()
	return nil
}

// editStatus changes the Topology's status, on condition that the Topology is as it was last read.
func (w *worker) editStatus(ctx context.Context, change func(*v1alpha1.TopologyStatus)) error {
	t := w.topology.DeepCopy()
	change(&t.Status)
	if err := w.updateStatus(ctx, t); err != nil {
		w.rereadTopology()
		return err
	}
	w.topology = t
	return nil
}
