package controllers_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-logr/logr/funcr"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/client-go/rest"
	clocktesting "k8s.io/utils/clock/testing"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/controllers"
	"github.com/trunkline-te/trunkline/internal/localcluster"
)

var (
	cluster *localcluster.Cluster
	// onLog, if set, is called with each line by the goroutine that logs it.
	onLog atomic.Pointer[func(line string)]
)

func TestMain(m *testing.M) {
	log.SetLogger(funcr.New(func(_, line string) {
		if f := onLog.Load(); f != nil {
			(*f)(line)
		}
	}, funcr.Options{}))
	var err error
	if cluster, err = localcluster.Start(context.Background()); err == nil {
		if m.Run() != 0 {
			err = errors.New("tests failed")
		}
		err = errors.Join(err, cluster.Stop())
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// A rig runs the controller in this process, on a simulated clock and under the
// shipped RBAC, for the topologies of one test.
type rig struct {
	*clocktesting.FakeClock
	t        *testing.T
	name     string // of its namespace, and the label of its topologies
	stop     func()
	readings atomic.Int64 // of the clock, with which every turn begins
	// deaf stops the watch of profiles from showing anything more.
	deaf atomic.Bool
	// conflict, if set, fails the next write to that path, though nothing has changed.
	conflict atomic.Pointer[string]

	mu     sync.Mutex
	writes []string
}

var rigs atomic.Int32

func newRig(t *testing.T) *rig {
	r := &rig{FakeClock: clocktesting.NewFakeClock(time.Now()), t: t, name: fmt.Sprintf("rig-%d", rigs.Add(1))}
	r.must(cluster.Client.Create(t.Context(), &corev1.Namespace{ObjectMeta: metav1.ObjectMeta{Name: r.name}}))
	r.start()
	t.Cleanup(func() { r.stop() })
	return r
}

func (r *rig) Now() time.Time {
	r.readings.Add(1)
	return r.FakeClock.Now()
}

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(req *http.Request) (*http.Response, error) { return f(req) }

// muted drops what it reads while on.
type muted struct {
	io.ReadCloser
	on *atomic.Bool
}

func (m muted) Read(p []byte) (int, error) {
	for {
		if n, err := m.ReadCloser.Read(p); !m.on.Load() {
			return n, err
		} else if err != nil {
			return 0, err
		}
	}
}

func (r *rig) start() {
	cfg := rest.CopyConfig(cluster.ControllerConfig)
	cfg.Wrap(func(next http.RoundTripper) http.RoundTripper {
		return roundTripper(func(req *http.Request) (*http.Response, error) {
			if req.Method != http.MethodGet {
				r.mu.Lock()
				r.writes = append(r.writes, req.URL.Path)
				r.mu.Unlock()
			}
			if path := r.conflict.Load(); path != nil && strings.HasSuffix(req.URL.Path, *path) && r.conflict.CompareAndSwap(path, nil) {
				return &http.Response{StatusCode: http.StatusConflict, Body: http.NoBody, Request: req}, nil
			}
			response, err := next.RoundTrip(req)
			if err == nil && req.URL.Query().Has("watch") && strings.HasSuffix(req.URL.Path, "/trafficprofiles") {
				response.Body = muted{response.Body, &r.deaf}
			}
			return response, err
		})
	})
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() {
		done <- controllers.Run(ctx, cfg, controllers.Options{Clock: r, Selector: labels.SelectorFromSet(labels.Set{"rig": r.name})})
	}()
	r.stop = func() { cancel(); r.must(<-done) }
}

// written lists the writes that the controller has attempted, even those that changed nothing.
func (r *rig) written() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.writes)
}

func (r *rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

// await lets a tenth of a simulated second pass between looks.
func (r *rig) await(what string, holds func() bool) {
	r.t.Helper()
	r.awaitStill(what, func() bool {
		if holds() {
			return true
		}
		r.Step(100 * time.Millisecond)
		return false
	})
}

// awaitStill lets no simulated time pass.
func (r *rig) awaitStill(what string, holds func() bool) {
	r.t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.t.Fatal("gave up waiting for " + what)
		}
	}
}

// topology makes two parallel links from a to b, x and y, each colored with its name.
func (r *rig) topology(name string, routing v1alpha1.Routing) {
	r.t.Helper()
	meta := metav1.ObjectMeta{Name: name, Labels: map[string]string{"rig": r.name}}
	t := &v1alpha1.Topology{ObjectMeta: meta, Spec: v1alpha1.TopologySpec{Nodes: []v1alpha1.Node{{Name: "a"}, {Name: "b"}}, Routing: routing}}
	for _, link := range []string{"x", "y"} {
		t.Spec.Links = append(t.Spec.Links, v1alpha1.Link{Name: link, From: "a", To: "b", Capacity: "10G", Colors: []string{link}})
	}
	r.must(cluster.Client.Create(r.t.Context(), t))
	r.must(cluster.Client.Create(r.t.Context(), &v1alpha1.TrafficProfile{ObjectMeta: meta, Spec: v1alpha1.TrafficProfileSpec{
		Topology: name, Classes: []v1alpha1.TrafficClass{{Ingress: "a", Egress: "b", Bandwidth: "20G"}},
	}}))
}

// request asks for a long-lived LSP, which FTAR routes, on one of the links if any are named.
func (r *rig) request(topology, name string, bandwidth v1alpha1.Bandwidth, links ...string) *v1alpha1.LSPRequest {
	r.t.Helper()
	obj := &v1alpha1.LSPRequest{ObjectMeta: metav1.ObjectMeta{Namespace: r.name, Name: name}, Spec: v1alpha1.LSPRequestSpec{
		Topology: topology, Ingress: "a", Egress: "b", Bandwidth: bandwidth, HoldingTime: "10h", Affinity: &v1alpha1.Affinity{IncludeAny: links},
	}}
	r.must(cluster.Client.Create(r.t.Context(), obj))
	return obj
}

func (r *rig) refresh(obj client.Object) {
	r.t.Helper()
	r.must(cluster.Client.Get(r.t.Context(), client.ObjectKeyFromObject(obj), obj))
}

func (r *rig) awaitBound(obj *v1alpha1.LSPRequest) (link string) {
	r.t.Helper()
	r.await(obj.Name+" to be bound", func() bool { r.refresh(obj); return obj.Status.Path != nil })
	return obj.Status.Path.Links[0]
}

// awaitTotals waits for the Topology's status, which is written last.
func (r *rig) awaitTotals(bound, pending int32) {
	r.t.Helper()
	t := &v1alpha1.Topology{ObjectMeta: metav1.ObjectMeta{Name: r.name}}
	r.await(fmt.Sprintf("%d bound and %d pending", bound, pending), func() bool {
		r.refresh(t)
		return t.Status.ObservedGeneration == t.Generation && t.Status.Bound == bound && t.Status.Pending == pending
	})
}
