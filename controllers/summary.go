package controllers

import (
	"context"
	"errors"
	"fmt"
	"time"

	"k8s.io/apimachinery/pkg/api/equality"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/publish"
)

// summaryPeriod spaces out the writes to a Topology and its profiles that only
// update figures. They are large objects, and every binding changes them.
const summaryPeriod = time.Second

// summarize writes the statuses of the profiles and then the Topology. Every
// request has its answer by now, which is what their observedGeneration promises.
func (w *worker) summarize(ctx context.Context) error {
	now := w.Clock.Now()
	if !w.summaryDue {
		return nil
	}
	if at := w.summarizedAt.Add(summaryPeriod); w.summarized == w.edits && now.Before(at) {
		w.wake(at)
		return nil
	}
	w.summaryDue = false
	errs := []error{w.summarizeProfiles(ctx, now)}
	if w.topology != nil {
		errs = append(errs, w.summarizeTopology(ctx, now))
	}
	if err := errors.Join(errs...); err != nil {
		w.summaryDue = true
		return err
	}
	w.summarized, w.summarizedAt = w.edits, now
	return nil
}

// summarizeProfiles goes by its own last write where the cache lags behind that.
// Otherwise it would repeat the write, or conflict with it.
func (w *worker) summarizeProfiles(ctx context.Context, now time.Time) error {
	profiles, err := w.profiles(ctx)
	errs, ahead := []error{err}, map[types.UID]*v1alpha1.TrafficProfile{}
	for _, p := range profiles {
		if written := w.aheadOfCache[p.UID]; written != nil && publish.Newer(written.ResourceVersion, p.ResourceVersion) {
			p, ahead[written.UID] = written, written
		}
		status, current := w.domain.ProfileStatus(p, now)
		w.meter.CompleteProfile(p, &status, now)
		if current && !equality.Semantic.DeepEqual(&status, &p.Status) {
			next := p.DeepCopy()
			status.DeepCopyInto(&next.Status) // the reply is decoded into it
			errs = append(errs, w.writeSummary(ctx, next, func() {
				ahead[p.UID] = next
				w.announceReady(next, p.Status.Conditions, status.Conditions)
			}))
		}
	}
	w.aheadOfCache = ahead
	return errors.Join(errs...)
}

func (w *worker) summarizeTopology(ctx context.Context, now time.Time) error {
	t, cached := w.topology, &v1alpha1.Topology{}
	if w.client.Get(ctx, client.ObjectKey{Name: w.name}, cached, client.UnsafeDisableDeepCopy) == nil &&
		cached.UID == t.UID && cached.Generation == t.Generation && publish.Newer(cached.ResourceVersion, t.ResourceVersion) &&
		!w.stampedByAnother(t, cached) {
		t = cached
	}
	status := w.domain.TopologyStatus(&t.Status, now)
	w.meter.CompleteTopology(t, &status, now)
	if w.stamped {
		status.Stamp = w.identity
	}
	if equality.Semantic.DeepEqual(&status, &t.Status) {
		return nil
	}
	next := t.DeepCopy()
	next.Status = status
	return w.writeSummary(ctx, next, func() {
		w.topology = next
		w.announceReady(next, t.Status.Conditions, status.Conditions)
	})
}

// writeSummary takes a conflict or a deletion calmly. A conflict need not come
// from a change, so it does not count on an event to bring the next try.
func (w *worker) writeSummary(ctx context.Context, obj client.Object, landed func()) error {
	switch err := w.updateStatus(ctx, obj); {
	case err == nil:
		landed()
	case apierrors.IsConflict(err):
		w.summaryDue = true
		w.wake(w.Clock.Now().Add(summaryPeriod))
	case !isGone(err, obj.GetName()):
		return fmt.Errorf("writing the status of %s: %w", obj.GetName(), err)
	}
	return nil
}
