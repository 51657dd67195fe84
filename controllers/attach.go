package controllers

import (
	"net/netip"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/client-go/util/workqueue"
	"k8s.io/utils/clock"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/recorder"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/bgpls"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
	"github.com/trunkline-te/trunkline/internal/pcep/session"
)

// Feeds is what a Reconciler needs of a bgpls.Collector.
type Feeds interface {
	Configure(topology string, peers []bgpls.Peer)
	Feed(peer bgpls.Peer) bgpls.Feed
}

// Surroundings stand in for a manager, so that a simulation can decide the order of all that a Reconciler does.
type Surroundings struct {
	Identity string
	Client   client.Client // reads from a cache
	Live     client.Reader
	Events   recorder.EventRecorder
	// Queue is told when a topology needs a turn. Its owner calls Reconcile.
	Queue workqueue.TypedRateLimitingInterface[string]
	// Feeds, unless nil, stand for the BGP-LS sessions. Their owner calls FeedChanged.
	Feeds Feeds
	// Pace, unless nil, gives the Reconciler a Fleet with that provision.Config.Pace. Its owner serves the Fleet.
	Pace func(router netip.Addr)
}

// Attach takes the place of SetupWithManager. The Reconciler must have a Lease.
func (r *Reconciler) Attach(s Surroundings) {
	r.Clock, r.Selector, r.identity = clock.RealClock{}, labels.Everything(), s.Identity
	r.client, r.live, r.events, r.queue, r.collector = s.Client, s.Live, s.Events, s.Queue, s.Feeds
	r.workers, r.metrics = map[string]*worker{}, newUnregisteredMetrics()
	// Writes that race for a writer would reach the client in an order that Go's scheduler picks.
	r.spareWriters = 4 * writeWindow
	if s.Pace != nil {
		r.Fleet = provision.New(provision.Config{
			Session: session.Config{Lease: r.Lease.Remaining}, ConfirmEvery: confirmEvery, Changed: r.queue.Add, Pace: s.Pace,
		})
	}
}

// Watched hands an attached Reconciler an event of a watch. Old is nil for a creation and now for
// a deletion. Missed marks a deletion that only a new list revealed.
func (r *Reconciler) Watched(old, now client.Object, missed bool) {
	if gone, isRequest := old.(*v1alpha1.LSPRequest); isRequest && missed {
		r.requestVanished(gone)
	}
	dispatch(old, now, r.topologyChanged)
	dispatch(old, now, r.profileChanged)
	dispatch(old, now, r.requestChanged)
	dispatch[*metav1.PartialObjectMetadata](old, now, r.namespaceChanged)
}

// dispatch calls changed if the event is of its kind.
func dispatch[T client.Object](old, now client.Object, changed func(old, now T)) {
	before, wasKind := old.(T)
	after, isKind := now.(T)
	if wasKind || isKind {
		changed(before, after)
	}
}

// FeedChanged tells an attached Reconciler that one of its Feeds has changed, as bgpls.Config.Changed does.
func (r *Reconciler) FeedChanged(topology string, withdrawnAt time.Time) {
	r.feedChanged(topology, withdrawnAt)
}
