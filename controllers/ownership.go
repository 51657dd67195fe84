package controllers

import (
	"context"
	"fmt"
	"time"

	"k8s.io/apimachinery/pkg/labels"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// confirmEvery is for how long one reading of the Topology lets the fleet change its routers.
const confirmEvery = 5 * time.Second

// confirmOwnership reads the Topology when the fleet has something to send, since
// the watch of a process that was paused does not show yet that the Topology has
// gone to another shard. The lease does not help, as each shard has its own.
func (w *worker) confirmOwnership(ctx context.Context) error {
	if w.Fleet == nil || !w.Fleet.AwaitsConfirmation(w.name) {
		return nil
	}
	if w.Lease != nil && w.Lease.Remaining() <= 0 {
		return errLeaseLapsed
	}
	ctx, cancel := context.WithTimeout(ctx, writeTimeout)
	defer cancel()
	began, t := time.Now(), &v1alpha1.Topology{}
	if err := w.live.Get(ctx, client.ObjectKey{Name: w.name}, t); isGone(err, w.name) {
		t = nil
	} else if err != nil {
		return fmt.Errorf("reading the Topology before changing its routers: %w", err)
	}
	if w.stillServes(t) {
		w.Fleet.Confirm(w.name, began)
	} else {
		w.rereadTopology()
		w.queue.Add(w.name)
	}
	return nil
}

// stillServes reports whether t, which is nil if it is missing, is the Topology that this worker believes it serves.
func (w *worker) stillServes(t *v1alpha1.Topology) bool {
	if t == nil || w.topology == nil {
		return t == w.topology
	}
	return t.UID == w.topology.UID && w.Selector.Matches(labels.Set(t.Labels)) && !w.stampedByAnother(w.topology, t)
}
