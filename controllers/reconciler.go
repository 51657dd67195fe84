// Package controllers watches the three kinds, feeds each topology's engine, and
// writes the statuses.
//
// The unit of work is a topology, since all of its requests compete for the same
// links. Event handlers leave what changed in that topology's inbox and queue its
// name. The work queue runs one Reconcile at a time for each name, and different
// names side by side, so a slow solve delays no other topology.
package controllers

import (
	"context"
	"crypto/rand"
	"strings"
	"sync"
	"time"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/client-go/util/workqueue"
	"k8s.io/utils/clock"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/builder"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/controller"
	"sigs.k8s.io/controller-runtime/pkg/recorder"

	"github.com/go-logr/logr"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/measure"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
)

// +kubebuilder:rbac:groups=te.trunkline.dev,resources=topologies;trafficprofiles;lsprequests,verbs=get;list;watch
// +kubebuilder:rbac:groups=te.trunkline.dev,resources=topologies/status;trafficprofiles/status;lsprequests/status,verbs=update
// +kubebuilder:rbac:groups="",resources=namespaces,verbs=get;list;watch
// +kubebuilder:rbac:groups=events.k8s.io,resources=events,verbs=create;patch

const (
	topologyField = "spec.topology"
	// parallelTopologies is how many topologies may be in a solve before another has to wait.
	parallelTopologies = 256
	firstRetry         = 20 * time.Millisecond
)

// Reconciler binds the requests of every topology that its selector picks.
type Reconciler struct {
	// Selector picks Topologies by label; nil picks all.
	Selector labels.Selector
	// Lease, unless nil, must be held for every write.
	Lease *Lease
	// Fleet, unless nil, puts the bound paths on routers.
	Fleet *provision.Fleet
	// Prometheus, unless nil, answers the queries of spec.measure and spec.lspTraffic.
	Prometheus *measure.Client
	// Clock times load samples, conditions and retries; nil is the real one.
	Clock clock.WithTicker

	client   client.Client // reads from the cache
	live     client.Reader // reads from the API server
	cached   *requestCache // nil if a take-over must always list
	events   recorder.EventRecorder
	identity string
	metrics  *metrics
	// spareWriters is how many writes a topology may have under way beyond parallelWrites.
	spareWriters int

	collector      Feeds // nil without BGP
	bgpPasswordDir string

	listFailures listFailures

	mu      sync.Mutex
	workers map[string]*worker
	queue   workqueue.TypedRateLimitingInterface[string]
}

// SetupWithManager registers the Reconciler with a manager.
func (r *Reconciler) SetupWithManager(ctx context.Context, mgr ctrl.Manager) error {
	if r.Clock == nil {
		r.Clock = clock.RealClock{}
	}
	if r.Selector == nil {
		r.Selector = labels.Everything()
	}
	r.client, r.live = client.WithFieldOwner(mgr.GetClient(), convert.FieldManager), mgr.GetAPIReader()
	r.events = mgr.GetEventRecorder("trunkline")
	r.identity, r.workers = strings.ToLower(rand.Text()[:10]), map[string]*worker{}

	err := mgr.GetFieldIndexer().IndexField(ctx, &v1alpha1.TrafficProfile{}, topologyField, func(obj client.Object) []string {
		profile, _ := obj.(*v1alpha1.TrafficProfile)
		return []string{profile.Spec.Topology}
	})
	if err != nil {
		return err
	}
	r.cached, err = newRequestCache(ctx, mgr)
	if err != nil {
		return err
	}
	r.metrics, err = newMetrics(ctx, mgr)
	if err != nil {
		return err
	}
	b := builder.TypedControllerManagedBy[string](mgr).Named("trunkline").
		WithOptions(controller.TypedOptions[string]{
			MaxConcurrentReconciles: parallelTopologies,
			LogConstructor: func(topology *string) logr.Logger {
				if topology == nil {
					return mgr.GetLogger()
				}
				return mgr.GetLogger().WithValues("topology", *topology)
			},
			NewQueue: func(name string, _ workqueue.TypedRateLimiter[string]) workqueue.TypedRateLimitingInterface[string] {
				r.queue = workqueue.NewTypedRateLimitingQueueWithConfig(
					workqueue.NewTypedItemExponentialFailureRateLimiter[string](firstRetry, 5*time.Second),
					workqueue.TypedRateLimitingQueueConfig[string]{Name: name, Clock: r.Clock})
				return r.queue
			},
		})
	for _, source := range r.sources(mgr.GetCache()) {
		b = b.WatchesRawSource(source)
	}
	return b.Complete(r)
}

// Reconcile takes one turn for the named topology.
func (r *Reconciler) Reconcile(ctx context.Context, topology string) (ctrl.Result, error) {
	w := r.workerOf(topology)
	if w == nil {
		return ctrl.Result{}, nil
	}
	defer func() {
		// The statuses are the truth, so a turn that went wrong costs only a replay.
		if cause := recover(); cause != nil {
			w.reset()
			panic(cause)
		}
	}()
	again, err := w.turn(ctx)
	if apierrors.IsConflict(err) { // an edit came between a read and a write, which is no fault
		return ctrl.Result{RequeueAfter: firstRetry}, nil
	}
	if err != nil {
		return ctrl.Result{}, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if again == 0 && w.obsolete() && w.inbox.empty() {
		delete(r.workers, topology)
	}
	return ctrl.Result{RequeueAfter: again}, nil
}

// post leaves something in a topology's inbox and queues its turn.
func (r *Reconciler) post(topology string, put func(*inbox)) {
	r.mu.Lock()
	w := r.workers[topology]
	if w == nil {
		w = newWorker(r, topology)
		r.workers[topology] = w
	}
	put(&w.inbox)
	r.mu.Unlock()
	r.queue.Add(topology)
}
