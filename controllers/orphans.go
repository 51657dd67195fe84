package controllers

import (
	"context"
	"fmt"
	"net/netip"

	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
)

// beginProgramming starts from nothing in each tenure, and for each Topology that
// is created anew under the name. Requests that went in between were not seen to
// go by this Topology, so their LSPs are orphans and get the grace period.
func (w *worker) beginProgramming() {
	if w.topology == nil || w.topology.UID == w.programmed {
		return
	}
	w.Fleet.Restart(w.name)
	w.domain.ExpectRouters()
	w.programmed, w.palette = w.topology.UID, nil
}

// reviewOrphans lets the live domain adopt, keep or give up the LSPs that routers
// have without a request. It comes before any decision that could take their bandwidth.
func (w *worker) reviewOrphans(ctx context.Context) {
	now := w.Clock.Now()
	var lists map[netip.Addr][]provision.Orphan
	if w.Fleet != nil {
		lists = w.Fleet.Orphans(w.name)
	}
	w.domain.SetOrphans(lists, now)
	released, next := w.domain.ReviewOrphans(now)
	if len(released) > 0 {
		w.removeOrphans(ctx, released)
	}
	if len(lists) > 0 || len(released) > 0 || !next.Equal(w.orphansDue) {
		w.summaryDue = true
		for id := range w.colorWaiters {
			w.gate.Touch(id)
		}
		w.colorWaiters = nil
	}
	w.orphansDue = next
	if !next.IsZero() {
		w.wake(next)
	}
}

func (w *worker) removeOrphans(ctx context.Context, orphans []provision.Orphan) {
	w.Fleet.Release(w.name, orphans)
	for i := range orphans {
		log.FromContext(ctx).Info("Removing an orphaned LSP", "router", orphans[i].Router.String(), "lsp", orphans[i].Name+orphans[i].Key)
	}
	w.record(w.topology, normal, "OrphansRemoved", fmt.Sprintf("Removing %d orphaned LSPs from the routers; the controller's log names them", len(orphans)))
}

// colorIsOrphans reports whether a request must wait for its spec.color. The orphan
// that has it may be another request's, which is yet to arrive.
func (w *worker) colorIsOrphans(obj *v1alpha1.LSPRequest, next *v1alpha1.LSPRequestStatus) bool {
	return next.Color == 0 && next.Path != nil && w.domain.OrphanHasColor(obj)
}

func (w *worker) awaitOrphansColor(obj *v1alpha1.LSPRequest) provision.State {
	if w.colorWaiters == nil {
		w.colorWaiters = map[engine.ID]struct{}{}
	}
	w.colorWaiters[manifest.ID(obj)] = struct{}{}
	return provision.State{Reason: provision.ColorConflict, Message: fmt.Sprintf(
		"an orphaned LSP on the router has color %d for this egress until the Topology's orphanGracePeriod ends; wait, or choose another spec.color", obj.Spec.Color)}
}
