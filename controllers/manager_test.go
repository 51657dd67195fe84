package controllers_test

import (
	"context"
	"errors"
	"fmt"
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

func (r *rig) start() {
	cfg := rest.CopyConfig(cluster.ControllerConfig)
	cfg.Wrap(func(next http.RoundTripper) http.RoundTripper {
		return roundTripper(func(req *http.Request) (*http.Response, error) {
			if req.Method != http.MethodGet {
				r.mu.Lock()
				r.writes = append(r.writes, req.URL.Path)
				r.mu.Unlock()
			}
			return next.RoundTrip(req)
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
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.t.Fatal("gave up waiting for " + what)
		}
		r.Step(100 * time.Millisecond)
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

func TestNoWriteAtRest(t *testing.T) {
	r := newRig(t)
	r.topology(r.name, v1alpha1.Routing{FTAR: &v1alpha1.FTARSettings{SamplePeriod: "1s"}})
	for i := range 4 {
		r.awaitBound(r.request(r.name, fmt.Sprintf("bound-%d", i), "4G"))
	}
	r.request(r.name, "pending-0", "4G")
	r.request(r.name, "pending-1", "11G")
	r.awaitTotals(4, 2)
	// Events trail the statuses, but keep their order.
	r.await("the Event that comes last", func() bool {
		var events corev1.EventList
		r.must(cluster.Client.List(t.Context(), &events, client.InNamespace(r.name)))
		return len(slices.DeleteFunc(events.Items, func(e corev1.Event) bool { return e.Reason != v1alpha1.ReasonInsufficientCapacity })) == 2
	})

	before := len(r.written())
	ns := &corev1.Namespace{ObjectMeta: metav1.ObjectMeta{Name: r.name}}
	for second := range 60 {
		// A label that means nothing brings a turn, and the turn takes the sample that is due.
		readings := r.readings.Load()
		r.Step(time.Second)
		ns.Labels = map[string]string{"second": fmt.Sprint(second)}
		r.must(cluster.Client.Update(t.Context(), ns))
		r.await("a turn", func() bool { return r.readings.Load() > readings })
	}
	if writes := r.written()[before:]; len(writes) > 0 {
		t.Errorf("at rest, the controller wrote to %v", writes)
	}
	r.awaitBound(r.request(r.name, "last", "1G"))
	if writes := r.written()[before:]; !strings.HasSuffix(writes[0], "/last/status") {
		t.Errorf("the writes after the rest do not begin with the new request's: %v", writes)
	}
}

// No event comes here: the controller must wake by itself to see that prices have fallen.
func TestARequestRefusedOnPriceIsTriedAgain(t *testing.T) {
	r := newRig(t)
	meta := metav1.ObjectMeta{Name: r.name, Labels: map[string]string{"rig": r.name}}
	r.must(cluster.Client.Create(t.Context(), &v1alpha1.Topology{ObjectMeta: meta, Spec: v1alpha1.TopologySpec{
		Nodes:    []v1alpha1.Node{{Name: "a"}, {Name: "m"}, {Name: "b"}},
		Links:    []v1alpha1.Link{{Name: "am", From: "a", To: "m", Capacity: "10G"}, {Name: "mb", From: "m", To: "b", Capacity: "10G"}},
		Profiles: []string{r.name}, Routing: v1alpha1.Routing{Admission: v1alpha1.AdmissionPriced},
	}}))
	r.must(cluster.Client.Create(t.Context(), &v1alpha1.TrafficProfile{ObjectMeta: meta, Spec: v1alpha1.TrafficProfileSpec{
		Topology: r.name, Classes: []v1alpha1.TrafficClass{{Ingress: "a", Egress: "m", Bandwidth: "10G"}, {Ingress: "m", Egress: "b", Bandwidth: "10G"}},
	}}))
	long := r.request(r.name, "long", "5G")
	r.await("a refusal on price", func() bool {
		r.refresh(long)
		return len(long.Status.Conditions) > 0 && long.Status.Conditions[0].Reason == v1alpha1.ReasonPriceTooHigh
	})
	r.await("the request to be bound", func() bool {
		r.Step(10 * time.Minute)
		r.refresh(long)
		return long.Status.Path != nil
	})
}

func TestLoadSamplesChangeFTARsPath(t *testing.T) {
	r := newRig(t)
	r.topology(r.name, v1alpha1.Routing{Admission: v1alpha1.AdmissionCapacity, FTAR: &v1alpha1.FTARSettings{SamplePeriod: "1h"}})
	r.awaitBound(r.request(r.name, "steady", "2G", "y"))
	visit := func(stay time.Duration, bandwidth v1alpha1.Bandwidth, links ...string) string {
		obj := r.request(r.name, "visitor", bandwidth, links...)
		link := r.awaitBound(obj)
		r.awaitTotals(2, 0)
		r.Step(stay)
		r.must(cluster.Client.Delete(t.Context(), obj))
		r.awaitTotals(1, 0)
		r.Step(stay)
		return link
	}
	if link := visit(0, "1G"); link != "x" {
		t.Fatalf("with no samples FTAR chose %s, want the empty link x", link)
	}
	for range 3 {
		visit(time.Hour, "9G", "x")
	}
	if link := visit(0, "1G"); link != "y" {
		t.Fatalf("FTAR chose %s, want y: x is as empty as before, but is known to fill up", link)
	}
}

func TestARestartMovesNothing(t *testing.T) {
	r := newRig(t)
	r.topology(r.name, v1alpha1.Routing{})
	// Both end up on y, where no controller starting afresh would put them.
	blocker := r.request(r.name, "blocker", "10G", "x")
	r.awaitBound(blocker)
	bound := []*v1alpha1.LSPRequest{r.request(r.name, "one", "3G"), r.request(r.name, "two", "3G")}
	r.request(r.name, "pending", "11G")
	r.awaitTotals(3, 1)
	r.must(cluster.Client.Delete(t.Context(), blocker))
	r.awaitTotals(2, 1)

	r.stop()
	before := len(r.written())
	r.start()
	if link := r.awaitBound(r.request(r.name, "new", "5G")); link != "x" {
		t.Errorf("the new request is on %s, which has no room for it", link)
	}
	r.awaitTotals(3, 1)
	writes := strings.Join(r.written()[before:], " ")
	for _, obj := range bound {
		if r.awaitBound(obj) != "y" || strings.Contains(writes, "/"+obj.Name+"/status") {
			t.Errorf("%s is on %v after writes to %s", obj.Name, obj.Status.Path, writes)
		}
	}
	if !strings.Contains(writes, "/pending/status") {
		t.Errorf("the pending request was not stamped: %s", writes)
	}
}

func TestASlowSolveDelaysNoOtherTopology(t *testing.T) {
	r := newRig(t)
	// The solve's last act is to log, so holding that line up holds the solve up.
	var solving atomic.Bool
	release := make(chan struct{})
	finish := sync.OnceFunc(func() { close(release) })
	defer finish()
	onLog.Store(new(func(line string) {
		if strings.Contains(line, "Solved") && strings.Contains(line, r.name+"-slow") {
			solving.Store(true)
			<-release
		}
	}))
	r.topology(r.name+"-slow", v1alpha1.Routing{})
	r.await("the slow solve", solving.Load)
	behind := r.request(r.name+"-slow", "behind", "1G")

	r.topology(r.name, v1alpha1.Routing{})
	r.awaitBound(r.request(r.name, "beside", "1G"))
	if r.refresh(behind); behind.Status.Phase != "" {
		t.Fatalf("the slow topology was not held up: its request is %s", behind.Status.Phase)
	}
	finish()
	r.awaitBound(behind)
}
