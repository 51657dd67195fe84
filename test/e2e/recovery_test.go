package e2e

import (
	"fmt"
	"testing"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// detour leaves two LSPs where a fresh start would not put them.
func (s scene) detour() []v1alpha1.LSPRequest {
	s.t.Helper()
	s.apply(s.topology(fewestHops))
	s.editTopology("add", "/spec/links/0/state", "Down")
	s.rest()
	s.apply(s.request("one", "ingress: a, egress: b, bandwidth: 4G"), s.request("two", "ingress: a, egress: b, bandwidth: 4G"))
	s.rest()
	s.editTopology("add", "/spec/links/0/state", "Up")
	return s.rest()
}

func (s scene) writeStatus(name, status string) {
	s.t.Helper()
	patch := client.RawPatch(types.MergePatchType, fmt.Appendf(nil, `{"status": %s}`, status))
	must(s.t, cluster.Client.Status().Patch(s.t.Context(), s.getRequest(name), patch, client.FieldOwner("forger")))
}

// restore does as a backup tool does: it creates each object anew, and then writes its status.
func (s scene) restore(backup []v1alpha1.LSPRequest, withStatus bool) {
	s.t.Helper()
	for _, old := range backup {
		s.delete(&old)
		r := &v1alpha1.LSPRequest{ObjectMeta: metav1.ObjectMeta{Namespace: old.Namespace, Name: old.Name}, Spec: old.Spec}
		must(s.t, cluster.Client.Create(s.t.Context(), r))
		if r.Status = old.Status; withStatus {
			must(s.t, cluster.Client.Status().Update(s.t.Context(), r, client.FieldOwner("backup")))
		}
	}
}

func TestRestoreFromBackup(t *testing.T) {
	with, without := newScene(t), newScene(t)
	full, bare := with.detour(), without.detour()
	whileStopped(t, func() {
		for _, s := range []scene{with, without} {
			old := s.getTopology()
			s.delete(old)
			must(t, cluster.Client.Create(t.Context(), &v1alpha1.Topology{ObjectMeta: metav1.ObjectMeta{Name: s.name}, Spec: old.Spec}))
		}
		with.restore(full, true)
		without.restore(bare, false)
	})
	wantOutcomes(t, outcomes(with.rest()), map[string]string{"one": "Bound ac cb", "two": "Bound ac cb"})
	wantOutcomes(t, outcomes(without.rest()), map[string]string{"one": "Bound ab", "two": "Bound ab"})
}

func TestAForgedStatusTakesNoOnesCapacity(t *testing.T) {
	const onAB = `"phase": "Bound", "path": {"nodes": ["a", "b"], "links": ["ab"]}`
	forgeries := []string{
		`{"bandwidth": "6G", ` + onAB + `}`,
		`{"bandwidth": "6G", "admitted": {"setupPriority": 0, "holdPriority": 0}, ` + onAB + `}`,
		`{"bandwidth": "1P", ` + onAB + `}`,
		`{"phase": "Bound"}`,
		`{"bandwidth": "6G", "phase": "Bound", "path": {"nodes": ["a", "b"], "links": ["nowhere"]}}`,
		`{"bandwidth": "6G", "phase": "Bound", "path": {"nodes": ["a", "b", "a", "b"], "links": ["ab", "ab", "ab"]}}`,
		`{"bandwidth": "6G", "phase": "Bound", "path": {"nodes": ["a", "b"], "links": ["ab", "ab", "ab"]}}`,
		`{"observedGeneration": 99, "conditions": null}`,
	}
	s := newScene(t)
	s.apply(s.topology(oneLink + byCapacity))
	s.apply(s.request("honest", "ingress: a, egress: b, bandwidth: 6G"))
	honest := s.awaitRequest("honest", "Bound ab")
	for i := range forgeries {
		s.apply(s.request(fmt.Sprint("forged-", i), "ingress: a, egress: b, bandwidth: 6G, setupPriority: 0"))
	}
	s.rest()
	forge := func() {
		for i, status := range forgeries {
			s.writeStatus(fmt.Sprint("forged-", i), status)
		}
	}
	wantUndone := func() {
		for i := range forgeries {
			name := fmt.Sprint("forged-", i)
			s.await(name, "Pending InsufficientCapacity", func() string {
				r := s.getRequest(name)
				return string(r.Status.Phase) + " " + outcome(r)
			})
		}
		s.rest()
		s.wantUntouched(honest)
	}
	forge()
	wantUndone()
	whileStopped(t, forge)
	wantUndone()
}

func TestAnInvalidTopologyFreezesAcrossARestart(t *testing.T) {
	s := newScene(t)
	before := s.detour()
	s.editTopology("add", "/spec/links/1/to", "nowhere")
	s.await("the Topology", v1alpha1.ReasonInvalidSpec, func() string { return ready(s.getTopology().Status.Conditions).Reason })
	whileStopped(t, func() { s.apply(s.request("new", "ingress: a, egress: c, bandwidth: 4G")) })
	s.awaitRequest("new", v1alpha1.ReasonTopologyInvalid)

	s.editTopology("add", "/spec/links/1/to", "c")
	// The adopted LSPs leave the direct link too little room.
	wantOutcomes(t, outcomes(s.rest()), map[string]string{"one": "Bound ac cb", "two": "Bound ac cb", "new": "Bound ab cb"})
	for i := range before {
		s.wantUntouched(&before[i])
	}
}
