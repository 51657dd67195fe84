package domain_test

import (
	"strings"
	"testing"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

func TestTheTopologysSelector(t *testing.T) {
	f := newFixture(t)
	f.edit(func(s *v1alpha1.TopologySpec) { s.NamespaceSelector = labelled("te") })
	f.apply("red/x", spec{Bandwidth: "1G"})
	f.want("red/x", "", "Forbidden")
	f.SetNamespace("red", map[string]string{"te": "yes"})
	f.settle()
	f.want("red/x", "near", "Bound")

	// A lost label tears nothing down, but grants nothing more.
	f.SetNamespace("red", nil)
	f.apply("red/x", spec{Bandwidth: "2G"})
	f.restart()
	if f.want("red/x", "near", "Forbidden"); f.requests["red/x"].Status.Bandwidth != "1G" {
		t.Errorf("holds %s", f.requests["red/x"].Status.Bandwidth)
	}
	f.edit(func(s *v1alpha1.TopologySpec) { s.Links[0].State = v1alpha1.StateDown })
	f.want("red/x", "", "Forbidden")
	f.edit(func(s *v1alpha1.TopologySpec) {
		s.NamespaceSelector.MatchLabels = map[string]string{"kubernetes.io/metadata.name": "red"}
	})
	f.want("red/x", "far", "Bound")
}

func TestAFaultySelectorFreezesTheTopology(t *testing.T) {
	f := newFixture(t)
	f.apply("red/x", spec{Bandwidth: "1G"})
	f.edit(func(s *v1alpha1.TopologySpec) {
		s.NamespaceSelector = &metav1.LabelSelector{MatchExpressions: []metav1.LabelSelectorRequirement{{Key: "te", Operator: "Near"}}}
	})
	f.apply("red/y", spec{Bandwidth: "1G"})
	f.want("red/x", "near", "Bound")
	f.want("red/y", "", "TopologyInvalid")
	if message := ready(f.topology.Status.Conditions).Message; !strings.Contains(message, "spec.namespaceSelector") {
		t.Errorf("the topology says %q", message)
	}
}

func TestAProfilesSelector(t *testing.T) {
	f := newFixture(t)
	f.edit(func(s *v1alpha1.TopologySpec) { s.Routing.Admission = v1alpha1.AdmissionProfile })
	f.addProfile("p", v1alpha1.TrafficProfileSpec{NamespaceSelector: labelled("gold"), Classes: []v1alpha1.TrafficClass{
		{Ingress: "a", Egress: "b", Bandwidth: "20G"},
	}})
	f.SetNamespace("in", map[string]string{"gold": "yes"})
	f.apply("in/x", spec{Bandwidth: "1G"})
	f.apply("out/named", spec{Bandwidth: "1G", Class: "default"})
	f.apply("out/unnamed", spec{Bandwidth: "1G"})
	f.want("in/x", "near", "Bound")
	f.want("out/named", "", "Forbidden")
	f.want("out/unnamed", "", "ProfileExhausted")

	f.SetNamespace("in", nil)
	f.settle()
	if f.want("in/x", "near", "Bound"); f.requests["in/x"].Status.Class != "" {
		t.Error("the LSP still counts against a class that is barred to it")
	}
}

func TestPriorityLimits(t *testing.T) {
	f := newFixture(t)
	f.edit(func(s *v1alpha1.TopologySpec) {
		s.PriorityLimits = []v1alpha1.PriorityLimit{{NamespaceSelector: labelled("gold"), Highest: 4}, {NamespaceSelector: labelled("ops"), Highest: 1}}
	})
	f.SetNamespace("gold", map[string]string{"gold": "yes"})
	f.SetNamespace("both", map[string]string{"gold": "yes", "ops": "yes"})
	for _, tc := range []struct {
		id          string
		setup, hold int32
		refused     string
	}{
		{"gold/a", 4, 4, ""},
		{"gold/b", 3, 3, "spec.setupPriority"},
		{"gold/c", 4, 3, "spec.holdPriority"},
		{"both/a", 1, 1, ""},
		{"both/b", 0, 0, "spec.setupPriority"},
		{"other/a", 7, 7, ""},
		{"other/b", 6, 6, "spec.setupPriority"},
	} {
		f.apply(tc.id, spec{Bandwidth: "1G", SetupPriority: &tc.setup, HoldPriority: &tc.hold})
		if tc.refused == "" {
			f.want(tc.id, "near", "Bound")
		} else if f.want(tc.id, "", "Forbidden"); !strings.HasPrefix(ready(f.requests[tc.id].Status.Conditions).Message, tc.refused) {
			t.Errorf("%s is not told of %s", tc.id, tc.refused)
		}
	}
}

func TestALoweredLimitHoldsForARestoration(t *testing.T) {
	for limit, loser := range map[int32]string{1: "ops/x", 5: "red/x"} {
		f := newFixture(t)
		f.SetNamespace("ops", map[string]string{"ops": "yes"})
		f.apply("red/x", spec{Bandwidth: "10G", SetupPriority: new(int32(0))})
		f.apply("ops/x", spec{Bandwidth: "10G", SetupPriority: new(int32(2))})
		f.edit(func(s *v1alpha1.TopologySpec) {
			s.Routing.Preemption = v1alpha1.PreemptionLowerPriority
			s.PriorityLimits = []v1alpha1.PriorityLimit{{NamespaceSelector: labelled("ops")}, {Highest: limit}}
		})
		f.want("red/x", "near", "Forbidden")
		f.edit(func(s *v1alpha1.TopologySpec) { s.Links[0].State = v1alpha1.StateDown })
		for id, obj := range f.requests {
			if (obj.Status.Path == nil) != (id == loser) {
				t.Errorf("with a limit of %d, %s has %+v", limit, id, obj.Status.Path)
			}
		}
	}
}

func TestMessagesNameNoOtherTenant(t *testing.T) {
	f := newFixture(t)
	f.edit(func(s *v1alpha1.TopologySpec) {
		s.Links, s.Routing.Preemption = s.Links[:1], v1alpha1.PreemptionLowerPriority
	})
	f.apply("red/victim", spec{Bandwidth: "5G"})
	f.apply("secret/secret", spec{Bandwidth: "9G", SetupPriority: new(int32(0))})
	f.apply("red/late", spec{Bandwidth: "5G"})
	f.want("red/victim", "", "Preempted")
	f.want("red/late", "", "InsufficientCapacity")
	for _, id := range []string{"red/victim", "red/late"} {
		if message := ready(f.requests[id].Status.Conditions).Message; strings.Contains(message, "secret") || strings.ContainsAny(message, "0123456789") {
			t.Errorf("%s is told %q", id, message)
		}
	}
}
