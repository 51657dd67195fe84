package simulation

import (
	"testing"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	api "github.com/trunkline-te/trunkline/api/v1alpha1"
)

// A protected LSP that is preempted goes over to its backup. It looked settled before that, so a new leader
// must be told to void the write. Otherwise the write lands late, and the LSP is moved back with no cause.
func TestAPreemptionOntoABackupLandsLate(t *testing.T) {
	request := func(name string, spec api.LSPRequestSpec) *api.LSPRequest {
		spec.Topology, spec.Ingress, spec.Egress, spec.Bandwidth = topologyName, "a", "b", "6G"
		return &api.LSPRequest{ObjectMeta: metav1.ObjectMeta{Namespace: "red", Name: name}, Spec: spec}
	}
	ambushes := 0
	for seed := range uint64(20) {
		w := inWorld(t, seed, nil, func(w *world) {
			w.spec = api.TopologySpec{
				Nodes: []api.Node{{Name: "a"}, {Name: "b"}, {Name: "c"}},
				Links: []api.Link{
					{Name: "ab", From: "a", To: "b", Capacity: "10G"}, {Name: "ac", From: "a", To: "c", Capacity: "10G"}, {Name: "cb", From: "c", To: "b", Capacity: "10G"},
				},
				Routing: api.Routing{Admission: api.AdmissionCapacity, Algorithm: "MinHop", Preemption: api.PreemptionLowerPriority},
			}
			w.applyTopology()
			w.server.apply(request("weak", api.LSPRequestSpec{Protection: api.ProtectionLink}))
			w.beat()
			w.rest()
			w.ambush = 1
			w.server.apply(request("strong", api.LSPRequestSpec{SetupPriority: new(int32(0)), MaxHops: 1}))
			for i := 0; i < 1000 && w.faults == 0; i++ {
				w.run(200 * time.Microsecond)
			}
			w.ambush = 0
			w.server.remove(requests, "red/strong")
			w.rest()
		})
		ambushes += w.faults
		if v := w.judge.Violation; v != nil {
			t.Errorf("seed %d: %v", seed, v)
		}
	}
	if ambushes < 10 {
		t.Errorf("the write was held up in only %d runs", ambushes)
	}
}
