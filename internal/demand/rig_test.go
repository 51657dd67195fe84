package demand_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"k8s.io/apimachinery/pkg/api/equality"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/demand"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/measure"
	"github.com/trunkline-te/trunkline/internal/publish"
)

// rig takes a worker's turns on a simulated clock, against a stand-in for Prometheus. Writes land at
// once. Its network has the parallel links "near", of 10G, and "far", of 20G, from a to b.
type rig struct {
	*testing.T
	now      time.Time
	topology *v1alpha1.Topology
	profile  *v1alpha1.TrafficProfile // nil for none
	requests map[string]*v1alpha1.LSPRequest

	client   *measure.Client
	domain   *domain.Domain
	gate     *publish.Gate
	meter    *demand.Meter
	answered chan struct{}

	// rates is the answer to any query, by labels in JSON. It holds for the whole window. With nil, the server fails.
	rates           atomic.Pointer[map[string]string]
	calls           atomic.Int32
	writes, version int
}

func newRig(t *testing.T) *rig {
	r := &rig{T: t, now: time.Unix(1_800_000_000, 0), requests: map[string]*v1alpha1.LSPRequest{}, answered: make(chan struct{}, 8)}
	server := httptest.NewServer(http.HandlerFunc(r.serve))
	t.Cleanup(server.Close)
	var err error
	r.client, err = measure.NewClient(measure.Server{URL: server.URL, Timeout: 10 * time.Minute})
	r.must(err)
	r.topology = &v1alpha1.Topology{ObjectMeta: metav1.ObjectMeta{Name: "net", Generation: 1}, Spec: v1alpha1.TopologySpec{
		Nodes:   []v1alpha1.Node{{Name: "a", RouterID: "192.0.2.1"}, {Name: "b", RouterID: "192.0.2.2"}},
		Links:   []v1alpha1.Link{{Name: "near", From: "a", To: "b", Capacity: "10G"}, {Name: "far", From: "a", To: "b", Capacity: "20G"}},
		Routing: v1alpha1.Routing{Admission: v1alpha1.AdmissionCapacity, Algorithm: "MinHop"},
	}}
	return r
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) serve(w http.ResponseWriter, req *http.Request) {
	r.calls.Add(1)
	if r.rates.Load() == nil {
		w.WriteHeader(http.StatusServiceUnavailable)
		return
	}
	number := func(name string) float64 {
		x, _ := strconv.ParseFloat(req.FormValue(name), 64)
		return x
	}
	start, end, step := number("start"), number("end"), number("step")
	var series []string
	values := map[string]string{}
	for labels, rate := range *r.rates.Load() {
		if values[rate] == "" {
			for at := start; at <= end; at += step {
				values[rate] += fmt.Sprintf(`,[%.3f,%q]`, at, rate)
			}
		}
		series = append(series, fmt.Sprintf(`{"metric":{%s},"values":[%s]}`, labels, values[rate][1:]))
	}
	fmt.Fprintf(w, `{"status":"success","data":{"resultType":"matrix","result":[%s]}}`, strings.Join(series, ","))
}

func (r *rig) add(name string, bandwidth v1alpha1.Bandwidth, auto *v1alpha1.AutoBandwidth) {
	r.requests[name] = &v1alpha1.LSPRequest{
		ObjectMeta: metav1.ObjectMeta{Namespace: "team", Name: name, UID: types.UID(name), Generation: 1, ResourceVersion: "1"},
		Spec:       v1alpha1.LSPRequestSpec{Topology: "net", Ingress: "a", Egress: "b", Bandwidth: bandwidth, AutoBandwidth: auto},
	}
}

// start begins a term from the objects as they are stored. It asks no query.
func (r *rig) start() {
	r.domain, r.gate = domain.New("net"), publish.NewGate("me")
	r.meter = demand.NewMeter(r.client, r.domain, r.gate, func() { r.answered <- struct{}{} })
	for _, obj := range r.requests {
		r.store(obj)
	}
	r.domain.Outcomes()
	r.settle()
}

func (r *rig) store(obj *v1alpha1.LSPRequest) {
	r.version++
	obj.ResourceVersion, r.requests[obj.Name] = strconv.Itoa(r.version), obj
	r.gate.Observe(obj)
	r.domain.Observe(obj)
}

// poll lets some time pass, and has the one query answered.
func (r *rig) poll(after time.Duration, rates map[string]string) (writes int) {
	r.rates.Store(&rates)
	if rates == nil {
		r.rates.Store(nil)
	}
	r.now, r.writes = r.now.Add(after), 0
	r.meter.Poll(r.Context(), r.now)
	<-r.answered
	r.meter.Poll(r.Context(), r.now)
	r.settle()
	return r.writes
}

func (r *rig) settle() {
	for before := -1; before != r.writes; {
		before = r.writes
		var profiles []*v1alpha1.TrafficProfile
		if r.profile != nil {
			profiles = append(profiles, r.profile)
		}
		r.must(r.domain.Configure(r.topology, profiles))
		r.gate.SetGraph(r.domain.Graph(), r.now)
		r.must(r.domain.Settle(r.Context()))
		for _, o := range r.domain.Outcomes() {
			r.gate.Want(o)
		}
		for _, write := range r.gate.Next(r.now, 1<<20, true).Writes {
			r.writes++
			r.gate.Done(write, nil, false, r.now)
			r.store(write.Object)
		}
		if before == r.writes {
			r.summarize()
		}
	}
}

func (r *rig) summarize() {
	if r.profile != nil {
		status, _ := r.domain.ProfileStatus(r.profile, r.now)
		r.meter.CompleteProfile(r.profile, &status, r.now)
		if !equality.Semantic.DeepEqual(status, r.profile.Status) {
			r.profile = r.profile.DeepCopy()
			r.profile.Status = status
			r.writes++
		}
	}
	status := r.domain.TopologyStatus(&r.topology.Status, r.now)
	r.meter.CompleteTopology(r.topology, &status, r.now)
	if !equality.Semantic.DeepEqual(status, r.topology.Status) {
		r.topology.Status = status
		r.writes++
	}
}

// want compares a request's bandwidth, link, reason and the reason of its Measured condition, if it has one.
func (r *rig) want(name, want string) {
	r.Helper()
	s := r.requests[name].Status
	got := fmt.Sprint(s.Bandwidth, " ", convert.Legs(&s)[0].Route.Links[0], " ", condition(s.Conditions, v1alpha1.ConditionReady).Reason, " ", measured(s.Conditions).Reason)
	if strings.TrimSpace(got) != want {
		r.Fatalf("%s is %q, want %q: %+v", name, got, want, s.Conditions)
	}
}

func condition(conditions []metav1.Condition, kind string) metav1.Condition {
	if c := meta.FindStatusCondition(conditions, kind); c != nil {
		return *c
	}
	return metav1.Condition{}
}

func measured(conditions []metav1.Condition) metav1.Condition {
	return condition(conditions, v1alpha1.ConditionMeasured)
}
