package controllers

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"time"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
	"github.com/trunkline-te/trunkline/internal/southbound"
)

const (
	// editRetry is how long an edit gets to show in the watch before it is made again.
	editRetry = 5 * time.Second
	// editWindow is the most edits that may be within that time.
	editWindow = 128
)

// mirrored is a term's part in writing the requests of the tunnels that are configured on routers.
type mirrored struct {
	mirror *southbound.Mirror
	// editsDue holds when each edit that has been made, and has yet to show, is to be made again.
	editsDue map[editKey]time.Time
}

// editKey is the same for as long as the request stays as it is.
type editKey struct {
	name       string
	uid        types.UID
	generation int64
	deletes    bool
}

func keyOf(e southbound.Edit) editKey {
	if e.Old == nil {
		return editKey{name: e.New.Name}
	}
	return editKey{e.Old.Name, e.Old.UID, e.Old.Generation, e.New == nil}
}

// reviewConfigured has the requests follow what the routers ask. It comes before any decision that could take the bandwidth of their LSPs.
func (w *worker) reviewConfigured(ctx context.Context) {
	if w.Fleet == nil {
		w.domain.ForgetUnmanaged()
		return
	}
	if listings := w.Fleet.Configured(w.name); len(listings) > 0 {
		w.domain.SetConfigured(listings, w.routersServedElsewhere(ctx))
	}
	mirror := w.domain.ReviewConfigured()
	if mirror != w.mirror {
		w.refuse(ctx, mirror.Refused)
		w.mirror, w.summaryDue = mirror, true
	}
	w.startEdits(ctx, mirror.Edits)
}

// routersServedElsewhere settles who answers for a router that several Topologies name: the first by name that has routerRequests.
func (w *worker) routersServedElsewhere(ctx context.Context) map[netip.Addr]bool {
	var list v1alpha1.TopologyList
	if err := w.client.List(ctx, &list, client.UnsafeDisableDeepCopy); err != nil {
		log.FromContext(ctx).Error(err, "Could not look for other Topologies with the same routers")
	}
	elsewhere := map[netip.Addr]bool{}
	for i := range list.Items {
		other := &list.Items[i]
		precedes := other.Name < w.name || other.Name != w.name && w.topology.Spec.RouterRequests == nil
		if other.Spec.RouterRequests == nil || !precedes || !w.Selector.Matches(labels.Set(other.Labels)) {
			continue
		}
		for n := range other.Spec.Nodes {
			elsewhere[southbound.SessionAddress(&other.Spec.Nodes[n])] = true
		}
	}
	return elsewhere
}

// refuse tells the fleet which LSPs will not be served, and says why of each that is new.
func (w *worker) refuse(ctx context.Context, refused map[southbound.RouterLSP]error) {
	byRouter := map[netip.Addr][]provision.ConfiguredID{}
	for lsp, why := range refused {
		address := southbound.SessionAddress(w.domain.Routers().Node(lsp.Node))
		byRouter[address] = append(byRouter[address], lsp.ConfiguredID)
		if w.mirror != nil && w.mirror.Refused[lsp] != nil && w.mirror.Refused[lsp].Error() == why.Error() {
			continue
		}
		log.FromContext(ctx).Info("Not serving a router's LSP", "node", lsp.Node, "lsp", lsp.Name, "cause", why.Error())
		if !errors.Is(why, southbound.ErrNotServed) {
			w.record(w.topology, warning, "RouterLSPRefused", fmt.Sprintf("The LSP %q of node %q gets no path: %v", lsp.Name, lsp.Node, why))
		}
	}
	w.Fleet.Refuse(w.name, byRouter)
}

// startEdits does not wait for them. Their results come by the watch, as anyone else's would.
func (w *worker) startEdits(ctx context.Context, edits []southbound.Edit) {
	now, due := w.Clock.Now(), map[editKey]time.Time{}
	for _, e := range edits {
		if at := w.editsDue[keyOf(e)]; now.Before(at) {
			due[keyOf(e)] = at
			w.wake(at)
		}
	}
	for _, e := range edits {
		if _, made := due[keyOf(e)]; made || len(due) >= editWindow {
			continue
		}
		due[keyOf(e)] = now.Add(editRetry)
		w.wake(now.Add(editRetry))
		go w.edit(ctx, w.topology, e)
	}
	w.editsDue = due
}

func (w *worker) edit(ctx context.Context, t *v1alpha1.Topology, e southbound.Edit) {
	w.writers <- struct{}{}
	err := w.writeRequest(ctx, e)
	<-w.writers
	overtaken := apierrors.IsAlreadyExists(err) || apierrors.IsConflict(err) || isGone(err, keyOf(e).name)
	if err == nil || overtaken || ctx.Err() != nil {
		return
	}
	log.FromContext(ctx).Error(err, "Could not write the request of a router's LSP; it will be retried", "request", keyOf(e).name)
	if !errors.Is(err, errLeaseLapsed) {
		w.record(t, warning, "RouterRequestFailed", fmt.Sprintf("Could not write in namespace %q, which must exist and give the controller a Role: %v",
			t.Spec.RouterRequests.Namespace, apierrors.ReasonForError(err)))
	}
}

// writeRequest is the only way that the controller writes a spec. It is not begun without the lease.
func (r *Reconciler) writeRequest(ctx context.Context, e southbound.Edit) error {
	ctx, cancel, err := r.whileLeading(ctx)
	if err != nil {
		return err
	}
	defer cancel()
	switch {
	case e.Old == nil:
		return r.client.Create(ctx, e.New.DeepCopy())
	case e.New == nil:
		return r.client.Delete(ctx, e.Old.DeepCopy(), client.Preconditions{UID: &e.Old.UID})
	}
	// A patch does not conflict with the writes of the status, and keeps what others have added to the metadata.
	patch, err := json.Marshal([]map[string]any{
		{"op": "test", "path": "/metadata/uid", "value": e.Old.UID},
		{"op": "test", "path": "/metadata/generation", "value": e.Old.Generation},
		{"op": "replace", "path": "/spec", "value": e.New.Spec},
	})
	if err != nil {
		return err
	}
	return r.client.Patch(ctx, e.Old.DeepCopy(), client.RawPatch(types.JSONPatchType, patch))
}
