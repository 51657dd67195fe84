package domain_test

import (
	"testing"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

func TestOnlyAnOrphanWithTheSameEndsIsAdoptedPastTheQuota(t *testing.T) {
	for ingress, want := range map[string]v1alpha1.Phase{"a": v1alpha1.PhaseBound, "c": v1alpha1.PhasePending} {
		r := newRebuild(t)
		r.edit(func(s *v1alpha1.TopologySpec) {
			s.Quotas = []v1alpha1.Quota{{NamespaceSelector: &metav1.LabelSelector{}, Bandwidth: "1G"}}
		})
		r.has(lsp{key: "ns/x", gbps: 2, links: "far"})
		r.report("a", "b", "c")
		r.apply("ns/x", spec{Ingress: ingress, Bandwidth: "2G"})
		if got := r.requests["ns/x"].Status.Phase; got != want {
			t.Errorf("a request from %s is %s, want %s", ingress, got, want)
		}
	}
}
