package controllers

import (
	"context"
	"fmt"
	"net/netip"

	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/internal/pcep/provision"
)

// hearRouters takes in what the routers have said since the last turn.
//
// It starts from nothing in each term, and for each Topology that is created anew
// under the name. Requests that went in between were not seen to go by this
// Topology, so their LSPs are orphans and get the grace period.
func (w *worker) hearRouters() error {
	if w.Fleet == nil {
		return nil
	}
	if w.topology != nil && w.topology.UID != w.programmed {
		w.programmer.Restart()
		w.domain.ExpectRouters()
		w.programmed = w.topology.UID
	}
	newDepths := w.programmer.Hear()
	if !newDepths {
		return nil
	}
	return w.domain.SetDepths(w.depths)
}

// program hands the fleet the tunnels that have changed.
func (w *worker) program() {
	switch {
	case w.Fleet == nil:
	case w.obsolete():
		w.Fleet.Forget(w.name)
	default:
		w.wake(w.programmer.Program(w.Clock.Now()))
	}
}

// leaveRouters is for a worker that has no domain: the topology is another shard's, or could not be read.
func (w *worker) leaveRouters() {
	if w.Fleet != nil && w.domain == nil && w.topology != nil {
		w.Fleet.Forget(w.name)
	}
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
		w.programmer.OrphansChanged()
	}
	w.orphansDue = next
	w.wake(next)
}

func (w *worker) removeOrphans(ctx context.Context, orphans []provision.Orphan) {
	w.Fleet.Release(w.name, orphans)
	for i := range orphans {
		log.FromContext(ctx).Info("Removing an orphaned LSP", "router", orphans[i].Router.String(), "lsp", orphans[i].Name+orphans[i].Key)
	}
	w.record(w.topology, normal, "OrphansRemoved", fmt.Sprintf("Removing %d orphaned LSPs from the routers; the controller's log names them", len(orphans)))
}
