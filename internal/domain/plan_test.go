package domain_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

// overload gives the fixture the sample network, and more requests than it can
// carry. They arrive in batches, and their ages are whole seconds, as in a cluster.
func (f *fixture) overload(samples *manifest.Set, routing v1alpha1.Routing, random *rand.Rand) {
	f.topology, f.profiles = samples.Topologies[0].DeepCopy(), samples.Profiles
	f.topology.Generation, f.topology.Spec.Routing = 1, routing
	f.Domain = domain.New(f.topology.Name)
	f.configure()
	cities := f.topology.Spec.Nodes
	extras := []spec{{}, {}, {MaxDelay: "12ms"}, {MaxHops: 3}, {SetupPriority: new(int32(3))}, {Protection: v1alpha1.ProtectionLink}}
	for i, n := range random.Perm(40) {
		obj, pair := &v1alpha1.LSPRequest{Spec: extras[random.IntN(len(extras))]}, random.Perm(len(cities))
		obj.ObjectMeta = metav1.ObjectMeta{
			Namespace: "red", Name: fmt.Sprint("r", n), Generation: 1, CreationTimestamp: metav1.NewTime(epoch.Add(time.Duration(i/15) * time.Second)),
		}
		obj.Spec.Topology, obj.Spec.Ingress, obj.Spec.Egress = f.topology.Name, cities[pair[0]].Name, cities[pair[1]].Name
		obj.Spec.Bandwidth = v1alpha1.Bandwidth(fmt.Sprint(1+random.IntN(35), "G"))
		f.requests["red/"+obj.Name] = obj
		if f.Observe(obj); random.IntN(4) == 0 {
			f.settle()
		}
	}
	f.settle()
}

func TestPlanPredictsARepairWhateverTheOrderOfArrival(t *testing.T) {
	samples, err := manifest.Read([]string{"../../config/samples"}, nil)
	if err != nil {
		t.Fatal(err)
	}
	for seed := range uint64(120) {
		f, random := newFixture(t), rand.New(rand.NewPCG(seed, 0))
		f.overload(samples, v1alpha1.Routing{
			Admission:  v1alpha1.AdmissionCapacity,
			Algorithm:  []v1alpha1.Algorithm{"MinHop", "MIRA", "M-MDWCRA"}[seed%3],
			Preemption: []v1alpha1.Preemption{v1alpha1.PreemptionNever, v1alpha1.PreemptionLowerPriority}[seed%2],
		}, random)
		for range 2 {
			dump := &manifest.Set{Profiles: []*v1alpha1.TrafficProfile{f.profiles[0].DeepCopy()}}
			for _, obj := range f.requests {
				dump.Requests = append(dump.Requests, obj.DeepCopy())
			}
			f.edit(func(s *v1alpha1.TopologySpec) { s.Links[random.IntN(len(s.Links))].State = v1alpha1.StateDown })
			dump.Topologies = []*v1alpha1.Topology{f.topology.DeepCopy()}
			_, err := domain.Plan(t.Context(), dump)
			f.must(err)
			for _, planned := range dump.Requests {
				want, got := planned.Status, f.requests["red/"+planned.Name].Status
				if !reflect.DeepEqual(got.Path, want.Path) || !reflect.DeepEqual(got.BackupPath, want.BackupPath) || ready(got.Conditions).Reason != ready(want.Conditions).Reason {
					t.Fatalf("seed %d: %s has %+v, but plan gives %+v", seed, planned.Name, got, want)
				}
			}
		}
	}
}
