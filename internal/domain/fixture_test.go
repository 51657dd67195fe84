package domain_test

import (
	"cmp"
	"strings"
	"testing"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/domain"
)

var epoch = time.Unix(1e9, 0)

// fixture is a Domain whose answers are written at once. Its network has the
// parallel links "near" and "far", of 10G each, from a to b.
type fixture struct {
	*testing.T
	*domain.Domain
	topology *v1alpha1.Topology
	profiles []*v1alpha1.TrafficProfile
	requests map[string]*v1alpha1.LSPRequest // by namespace/name
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{T: t, Domain: domain.New("net"), requests: map[string]*v1alpha1.LSPRequest{}}
	f.topology = &v1alpha1.Topology{ObjectMeta: metav1.ObjectMeta{Name: "net", Generation: 1}, Spec: v1alpha1.TopologySpec{
		Nodes: []v1alpha1.Node{{Name: "a"}, {Name: "b"}},
		Links: []v1alpha1.Link{
			{Name: "near", From: "a", To: "b", Capacity: "10G", Delay: "1ms"},
			{Name: "far", From: "a", To: "b", Capacity: "10G", Delay: "9ms"},
		},
		Routing: v1alpha1.Routing{Admission: v1alpha1.AdmissionCapacity, Algorithm: "MinHop"},
	}}
	f.configure()
	return f
}

func (f *fixture) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) settle() {
	f.must(f.Settle(f.Context()))
	for _, a := range f.Outcomes() {
		obj := f.requests[a.ID.String()]
		obj.Status = convert.RequestStatus(&obj.Status, &a, epoch)
	}
	if f.topology != nil {
		f.topology.Status = f.TopologyStatus(&f.topology.Status, epoch)
	}
}

func (f *fixture) configure() {
	f.must(f.Configure(f.topology, f.profiles))
	f.settle()
}

func (f *fixture) edit(change func(*v1alpha1.TopologySpec)) {
	f.topology = f.topology.DeepCopy()
	f.topology.Generation++
	change(&f.topology.Spec)
	f.configure()
}

func (f *fixture) addProfile(name string, spec v1alpha1.TrafficProfileSpec) *v1alpha1.TrafficProfile {
	p := &v1alpha1.TrafficProfile{ObjectMeta: metav1.ObjectMeta{Name: name, Generation: 1}, Spec: spec}
	f.profiles = append(f.profiles, p)
	f.configure()
	return p
}

func (f *fixture) restart() {
	f.Domain = domain.New("net")
	for _, obj := range f.requests {
		f.Observe(obj)
	}
	f.Outcomes()
	f.configure()
}

// apply creates a request, by default from a to b, or replaces its spec.
func (f *fixture) apply(id string, spec v1alpha1.LSPRequestSpec) {
	obj := f.requests[id].DeepCopy()
	if obj == nil {
		obj = &v1alpha1.LSPRequest{}
		obj.Namespace, obj.Name, _ = strings.Cut(id, "/")
		obj.CreationTimestamp = metav1.NewTime(epoch.Add(time.Duration(len(f.requests)) * time.Second))
	}
	spec.Topology, spec.Ingress, spec.Egress = "net", cmp.Or(spec.Ingress, "a"), cmp.Or(spec.Egress, "b")
	obj.Spec, obj.Generation, f.requests[id] = spec, obj.Generation+1, obj
	f.Observe(obj)
	f.settle()
}

func ready(conditions []metav1.Condition) metav1.Condition {
	if c := meta.FindStatusCondition(conditions, v1alpha1.ConditionReady); c != nil {
		return *c
	}
	return metav1.Condition{}
}

// want compares a request's link, which is empty if it is pending, and the reason of Ready.
func (f *fixture) want(id, link, reason string) {
	f.Helper()
	s, got := f.requests[id].Status, ""
	if s.Path != nil {
		got = strings.Join(s.Path.Links, " ")
	}
	if c := ready(s.Conditions); got != link || c.Reason != reason || (s.Phase == v1alpha1.PhaseBound) != (link != "") {
		f.Fatalf("%s is %s on %q with %s (%s), want %q with %s", id, s.Phase, got, c.Reason, c.Message, link, reason)
	}
}

type spec = v1alpha1.LSPRequestSpec

func labelled(key string) *metav1.LabelSelector {
	return &metav1.LabelSelector{MatchLabels: map[string]string{key: "yes"}}
}
