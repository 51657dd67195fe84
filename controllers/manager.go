package controllers

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	clientgoscheme "k8s.io/client-go/kubernetes/scheme"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/tools/record"
	"k8s.io/utils/clock"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/cache"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/config"
	"sigs.k8s.io/controller-runtime/pkg/healthz"
	"sigs.k8s.io/controller-runtime/pkg/leaderelection"
	metricsserver "sigs.k8s.io/controller-runtime/pkg/metrics/server"
	"sigs.k8s.io/controller-runtime/pkg/recorder"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/measure"
)

// Options configure Run.
type Options struct {
	// MetricsAddress and ProbeAddress are where to listen; "0" is nowhere.
	MetricsAddress, ProbeAddress string

	LeaderElect bool
	// LeaseNamespace is that of the Pod if empty.
	LeaseNamespace string
	// LeaseDuration is how long rivals wait for a silent leader; 15 s if zero.
	LeaseDuration time.Duration

	// Selector picks the Topologies of this shard; nil picks all.
	Selector labels.Selector
	PCEP     PCEPOptions
	BGP      BGPOptions
	// Prometheus, unless nil, answers the queries of spec.measure and spec.lspTraffic.
	Prometheus *measure.Client
	// Clock is the real one if nil.
	Clock clock.WithTicker
}

// Run runs the controller until ctx ends or it loses its lease.
func Run(ctx context.Context, cfg *rest.Config, o Options) error {
	cfg = rest.CopyConfig(cfg)
	cfg.QPS = -1 // writes are bounded in number, and the API server has its own fairness
	scheme := runtime.NewScheme()
	if err := errors.Join(clientgoscheme.AddToScheme(scheme), v1alpha1.AddToScheme(scheme)); err != nil {
		return err
	}
	options := ctrl.Options{
		Scheme:                 scheme,
		Metrics:                metricsserver.Options{BindAddress: cmp.Or(o.MetricsAddress, "0")},
		HealthProbeBindAddress: o.ProbeAddress,
		Cache:                  cache.Options{DefaultTransform: slimCached},
		Controller:             config.Controller{SkipNameValidation: new(true)},
	}
	r := &Reconciler{Selector: o.Selector, Prometheus: o.Prometheus, Clock: o.Clock}
	if o.LeaderElect {
		var err error
		r.Lease, err = o.elect(ctx, cfg, &options)
		if err != nil {
			return err
		}
	}
	mgr, err := ctrl.NewManager(cfg, options)
	if err != nil {
		return err
	}
	// Asking for the informers now fills a standby's cache too.
	for _, kind := range []client.Object{&v1alpha1.Topology{}, &v1alpha1.TrafficProfile{}, &v1alpha1.LSPRequest{}, namespaceMetadata()} {
		if _, err := mgr.GetCache().GetInformer(ctx, kind); meta.IsNoMatchError(err) {
			return fmt.Errorf("the cluster lacks Trunkline's CRDs; install them with `kubectl apply --server-side -k config/crd`: %w", err)
		} else if err != nil {
			return err
		}
	}
	err = errors.Join(
		o.PCEP.setUp(mgr, r),
		o.BGP.setUp(mgr, r),
		r.SetupWithManager(ctx, mgr),
		mgr.AddHealthzCheck("ping", healthz.Ping),
		mgr.AddReadyzCheck("cache", func(req *http.Request) error {
			ctx, cancel := context.WithTimeout(req.Context(), 500*time.Millisecond)
			defer cancel()
			if !mgr.GetCache().WaitForCacheSync(ctx) {
				return errors.New("the cache has not been filled yet")
			}
			return nil
		}),
		mgr.AddReadyzCheck("list", r.checkListing),
	)
	if err != nil {
		return err
	}
	if err := mgr.Start(ctx); err != nil {
		return err
	}
	o.lingerBehindServices(mgr.Elected())
	return nil
}

// elect sets leader election up. Each selector has a lease of its own, so shards run side by side.
func (o Options) elect(ctx context.Context, cfg *rest.Config, options *ctrl.Options) (*Lease, error) {
	name := "trunkline"
	if o.Selector != nil && !o.Selector.Empty() {
		name = fmt.Sprintf("trunkline-%.5x", sha256.Sum256([]byte(o.Selector.String())))
	}
	duration := cmp.Or(o.LeaseDuration, 15*time.Second).Truncate(time.Second) // a Lease holds whole seconds
	if duration < time.Second {
		return nil, fmt.Errorf("the lease duration is %v, and must be at least 1s", o.LeaseDuration)
	}
	term := duration * 2 / 3
	lock, err := leaderelection.NewResourceLock(rest.CopyConfig(cfg), noEvents{}, leaderelection.Options{
		LeaderElection: true, LeaderElectionID: name, LeaderElectionNamespace: o.LeaseNamespace, RenewDeadline: term,
	})
	if err != nil {
		return nil, fmt.Errorf("%w (outside a cluster, set --leader-election-namespace)", err)
	}
	lease := &Lease{Interface: lock, Term: term}
	o.PCEP.protectSessions(ctx, lease)
	options.LeaderElection, options.LeaderElectionID, options.LeaderElectionResourceLockInterface = true, name, lease
	options.LeaseDuration, options.RenewDeadline, options.RetryPeriod = &duration, &term, new(term/5)
	options.LeaderElectionReleaseOnCancel = true
	return lease, nil
}

// noEvents spares the controller the right to create core Events, which only the lock would use.
type noEvents struct{ recorder.Provider }

func (noEvents) GetEventRecorderFor(string) record.EventRecorder { return nil }
