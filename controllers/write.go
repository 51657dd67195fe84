package controllers

import (
	"context"
	"errors"
	"time"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/publish"
)

const (
	parallelWrites = 16
	// writeWindow keeps the writers busy while the engine takes a turn.
	writeWindow  = 256
	writeTimeout = 10 * time.Second
)

var errNoChange = errors.New("the API server dropped the change; is the CRD older than the controller?")

// result is how a write to a request ended.
type result struct {
	gate  *publish.Gate
	write *publish.Write
	err   error
	// latest is the request as it was afterwards, if that is known.
	latest *v1alpha1.LSPRequest
}

// publish hands the domain's outcomes to the gate and sends the writes that it
// lets out. It reports whether nothing is left to write.
func (w *worker) publish(ctx context.Context) (quiet bool, err error) {
	w.collectOutcomes()
	w.program()
	if err := w.storeView(ctx); err != nil {
		return false, err
	}
	if err := w.announceRoomMaking(ctx); err != nil {
		return false, err
	}
	batch := w.gate.Next(w.Clock.Now(), writeWindow, w.atRest())
	w.wake(batch.RetryAt)
	for _, write := range batch.Writes {
		res := result{gate: w.gate, write: write}
		go func() {
			w.writers <- struct{}{}
			res.latest, res.err = w.send(ctx, write)
			<-w.writers
			w.post(w.name, func(in *inbox) { in.results = append(in.results, res) })
		}()
	}
	return batch.Quiet, nil
}

func (w *worker) collectOutcomes() {
	for _, o := range w.domain.Outcomes() {
		w.madeRoom = w.madeRoom || o.MakesRoom || o.Evicted && o.Binding != nil
		w.gate.Want(o)
		w.summaryDue = true
	}
}

func (r *Reconciler) send(ctx context.Context, write *publish.Write) (*v1alpha1.LSPRequest, error) {
	err := r.updateStatus(ctx, write.Object)
	switch {
	case err == nil && write.Object.ResourceVersion == write.Before.ResourceVersion:
		return nil, errNoChange
	case err == nil:
		return slim(write.Object), nil
	case apierrors.IsConflict(err):
		// The watch would tell too, but it may be the very thing that lags.
		ctx, cancel := context.WithTimeout(ctx, writeTimeout)
		defer cancel()
		latest := &v1alpha1.LSPRequest{}
		if r.live.Get(ctx, client.ObjectKeyFromObject(write.Before), latest) == nil && latest.UID == write.Before.UID {
			return slim(latest), err
		}
	}
	return nil, err
}

// updateStatus is the only way that the controller writes a status. The write
// is conditional on obj's resourceVersion, and is not begun without the lease.
func (r *Reconciler) updateStatus(ctx context.Context, obj client.Object) error {
	ctx, cancel, err := r.whileLeading(ctx)
	if err != nil {
		return err
	}
	defer cancel()
	obj.SetManagedFields(nil)
	return r.client.Status().Update(ctx, obj)
}

// whileLeading bounds a write by what is left of the lease.
func (r *Reconciler) whileLeading(ctx context.Context) (context.Context, context.CancelFunc, error) {
	left := writeTimeout
	if r.Lease != nil {
		left = min(left, r.Lease.Remaining())
	}
	if left <= 0 {
		return nil, nil, errLeaseLapsed
	}
	ctx, cancel := context.WithTimeout(ctx, left)
	return ctx, cancel, nil
}

func (w *worker) finishWrite(ctx context.Context, res result) {
	if res.gate != w.gate {
		return
	}
	before, err := res.write.Before, res.err
	refused := apierrors.IsInvalid(err) || apierrors.IsForbidden(err) || apierrors.IsBadRequest(err) ||
		apierrors.IsRequestEntityTooLargeError(err) || errors.Is(err, errNoChange)
	w.gate.Done(res.write, err, refused, w.Clock.Now())
	id := convert.ID(before)
	if known := w.gate.Current(id); known == nil || known.UID != before.UID {
		return
	}
	if res.latest != nil {
		w.accept(res.latest)
	}
	switch {
	case err == nil:
		w.announce(before, res.latest)
		w.countChange(before, res.latest)
	case isGone(err, id.Name):
		w.forget(id)
	case !apierrors.IsConflict(err) && ctx.Err() == nil:
		log.FromContext(ctx).Error(err, "Could not write a status; its bandwidth stays reserved and the write will be retried", "request", id.String())
	}
}
