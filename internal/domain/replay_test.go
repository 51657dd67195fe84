package domain_test

import (
	"cmp"
	"reflect"
	"slices"
	"testing"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/engine"
)

// detoured leaves red/x on the far link, where a fresh decision would not put it.
func detoured(t *testing.T) *fixture {
	f := newFixture(t)
	f.edit(func(s *v1alpha1.TopologySpec) { s.Links[0].State = v1alpha1.StateDown })
	f.apply("red/x", spec{Bandwidth: "6G"})
	f.edit(func(s *v1alpha1.TopologySpec) { s.Links[0].State = v1alpha1.StateUp })
	f.want("red/x", "far", "Bound")
	return f
}

func TestAMistakeFreezesTheBindings(t *testing.T) {
	for reason, mistake := range map[string]func(*fixture){
		"TopologyInvalid": func(f *fixture) { f.edit(func(s *v1alpha1.TopologySpec) { s.Links[1].To = "typo" }) },
		"TopologyNotFound": func(f *fixture) {
			f.topology = nil
			f.configure()
		},
	} {
		t.Run(reason, func(t *testing.T) {
			f := detoured(t)
			f.apply("red/edited", spec{Bandwidth: "1G"})
			good, before := f.topology, f.requests["red/x"].Status
			mistake(f)
			f.apply("red/new", spec{Bandwidth: "9G"})
			f.apply("red/edited", spec{Bandwidth: "4G"})
			f.restart()
			f.want("red/new", "", reason)
			f.want("red/edited", "near", reason)

			f.topology = good
			f.configure()
			f.want("red/edited", "near", "Bound")
			f.want("red/new", "", "InsufficientCapacity")
			if after := f.requests["red/x"].Status; !reflect.DeepEqual(before, after) {
				t.Errorf("the status went from %+v to %+v", before, after)
			}
		})
	}
}

func TestARestartChangesNoStatus(t *testing.T) {
	f := detoured(t)
	f.apply("red/protected", spec{Bandwidth: "1G", Protection: v1alpha1.ProtectionNode, MaxDelay: "20ms", MaxHops: 3, HoldPriority: new(int32(2)),
		Affinity: &v1alpha1.Affinity{ExcludeAny: []string{"satellite"}}})
	f.apply("red/waiting", spec{Bandwidth: "10G"})
	f.apply("red/edited", spec{Bandwidth: "1G"})
	f.apply("red/edited", spec{Bandwidth: "11G"})
	f.apply("red/faulty", spec{Bandwidth: "1GB"})
	f.edit(func(s *v1alpha1.TopologySpec) { s.Links[0].State = v1alpha1.StateDown }) // red/edited is restored on its old terms
	before := map[string]v1alpha1.LSPRequestStatus{}
	for id, obj := range f.requests {
		before[id] = obj.Status
	}
	f.restart()
	for id, obj := range f.requests {
		if !reflect.DeepEqual(before[id], obj.Status) {
			t.Errorf("%s went from %+v to %+v", id, before[id], obj.Status)
		}
	}
	unsettled, err := f.Replay()
	if f.must(err); len(unsettled) != 4 || slices.Contains(unsettled, engine.ID{Namespace: "red", Name: "x"}) {
		t.Errorf("unsettled: %v", unsettled)
	}
}

func (f *fixture) forge(id string, edit func(*v1alpha1.LSPRequestStatus)) {
	obj := f.requests[id]
	obj.Status = *f.requests["red/x"].Status.DeepCopy()
	obj.ManagedFields = []metav1.ManagedFieldsEntry{{Manager: "kubectl", Subresource: "status", FieldsV1: metav1.NewFieldsV1(`{"f:status":{"f:path":{}}}`)}}
	edit(&obj.Status)
}

func TestAForgedStatusTakesNothing(t *testing.T) {
	type status = v1alpha1.LSPRequestStatus
	onNear := func(edit func(*status)) func(*status) {
		return func(s *status) {
			s.Path.Links = []string{"near"}
			edit(s)
		}
	}
	for name, forgery := range map[string]func(*status){
		"another's place":      func(*status) {},
		"more than it asks":    onNear(func(s *status) { s.Bandwidth = "10G" }),
		"a forbidden priority": onNear(func(s *status) { s.Admitted.HoldPriority = new(int32(0)) }),
		"no bandwidth":         onNear(func(s *status) { s.Bandwidth = "junk" }),
		"a negative bandwidth": onNear(func(s *status) { s.Bandwidth = "-5G" }),
		"no path":              func(s *status) { s.Path = nil },
		"a ragged path":        func(s *status) { s.Path.Nodes = s.Path.Nodes[:1] },
		"a loop": func(s *status) {
			s.Path = &v1alpha1.Path{Nodes: []string{"a", "b", "a"}, Links: []string{"far", "far"}}
		},
		"other ends": func(s *status) { s.Path.Nodes = []string{"b", "a"} },
	} {
		t.Run(name, func(t *testing.T) {
			f := detoured(t)
			f.edit(func(s *v1alpha1.TopologySpec) { s.PriorityLimits = []v1alpha1.PriorityLimit{{Highest: 4}} })
			f.apply("red/forger", spec{Bandwidth: "6G", SetupPriority: new(int32(4))})
			f.forge("red/forger", forgery)
			f.restart()
			f.want("red/x", "far", "Bound")
			f.want("red/forger", "near", "Bound")
			s := f.requests["red/forger"].Status
			if s.Bandwidth != "6G" || *s.Admitted.HoldPriority != 4 || s.LastMove == nil || s.LastMove.Cause != string(engine.InvalidStatus) {
				t.Errorf("the forger has %+v", s)
			}
		})
	}
}

func TestARestoredStatusIsAdopted(t *testing.T) {
	f := detoured(t)
	f.forge("red/x", func(*v1alpha1.LSPRequestStatus) {})
	f.restart()
	f.want("red/x", "far", "Bound")

	// Under a new UID, and with no status, it is a new request.
	obj := f.requests["red/x"].DeepCopy()
	obj.UID, obj.Status, f.requests["red/x"] = "another", v1alpha1.LSPRequestStatus{}, obj
	f.Observe(obj)
	f.settle()
	if f.want("red/x", "near", "Bound"); f.topology.Status.Reserved != "6G" {
		t.Errorf("%s is reserved", f.topology.Status.Reserved)
	}
}

func TestARestoredLSPLosesOnlyTheLegThatWasHarmed(t *testing.T) {
	const near, far = 0, 1
	for name, tc := range map[string]struct {
		harm        func(links []v1alpha1.Link)
		link, cause string
	}{
		"the backup's link shrinks": {func(l []v1alpha1.Link) { l[far].Capacity = "5G" }, "near", ""},
		"the backup's link fails":   {func(l []v1alpha1.Link) { l[far].State = v1alpha1.StateDown }, "near", ""},
		"the path's link fails":     {func(l []v1alpha1.Link) { l[near].State = v1alpha1.StateDown }, "far", string(engine.Failover)},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.apply("red/x", spec{Bandwidth: "6G", Protection: v1alpha1.ProtectionLink})
			f.want("red/x", "near", "Bound")
			f.forge("red/x", func(*v1alpha1.LSPRequestStatus) {})
			f.topology = f.topology.DeepCopy() // edited while no controller runs
			f.topology.Generation++
			tc.harm(f.topology.Spec.Links)
			f.restart()
			f.want("red/x", tc.link, "Unprotected")
			if s := f.requests["red/x"].Status; s.BackupPath != nil || cmp.Or(s.LastMove, &v1alpha1.Move{}).Cause != tc.cause {
				t.Errorf("it has the backup %v and the move %+v", s.BackupPath, s.LastMove)
			}
		})
	}
}

func TestEachChangeOfTheTokenReoptimizesOnce(t *testing.T) {
	f := newFixture(t)
	f.apply("red/x", spec{Bandwidth: "1G"})
	for _, token := range []string{"a", "b", "a"} {
		f.edit(func(s *v1alpha1.TopologySpec) { s.Links[0].State = v1alpha1.StateDown })
		f.edit(func(s *v1alpha1.TopologySpec) { s.Links[0].State = v1alpha1.StateUp })
		f.restart()
		f.want("red/x", "far", "Bound")
		f.edit(func(s *v1alpha1.TopologySpec) { s.Reoptimize = token })
		f.want("red/x", "near", "Bound")
		if got := f.topology.Status.Reoptimization; got == nil || *got != (v1alpha1.Reoptimization{Token: token, Moved: 1}) {
			t.Errorf("the status says %+v", got)
		}
	}
}

func TestAReusedTokenSkipsNoLSPAfterARestart(t *testing.T) {
	f := detoured(t)
	f.edit(func(s *v1alpha1.TopologySpec) { s.Reoptimize = "a" })
	f.want("red/x", "near", "Bound")
	// x keeps the token in its lastMove, and a link that is better still appears.
	f.edit(func(s *v1alpha1.TopologySpec) { s.Reoptimize = "b" })
	f.edit(func(s *v1alpha1.TopologySpec) { s.Links[1].Delay = "100us" })
	f.topology = f.topology.DeepCopy()
	f.topology.Generation++
	f.topology.Spec.Reoptimize = "a"
	f.restart()
	f.want("red/x", "far", "Bound")
	if got := f.topology.Status.Reoptimization; *got != (v1alpha1.Reoptimization{Token: "a", Moved: 1}) {
		t.Errorf("the status says %+v", got)
	}
}

func TestTheTermsBeforeARefusedEditOutliveALostPathAndARestart(t *testing.T) {
	f := newFixture(t)
	f.apply("red/x", spec{Bandwidth: "6G", MaxDelay: "5ms"})
	f.apply("red/x", spec{Bandwidth: "60G"})
	f.edit(func(s *v1alpha1.TopologySpec) { s.Links[0].State = v1alpha1.StateDown })
	f.want("red/x", "", "InsufficientCapacity")
	f.restart()
	f.edit(func(s *v1alpha1.TopologySpec) { s.Links[0].State = v1alpha1.StateUp })
	f.want("red/x", "near", "InsufficientCapacity")
	if s := f.requests["red/x"].Status; s.Bandwidth != "6G" || s.Admitted.MaxDelay != "5ms" || s.Lost != nil {
		t.Errorf("it is restored as %+v", s)
	}
}

func TestTheTokenOfATopologyThatIsCreatedInvalidAsksForNothing(t *testing.T) {
	f := detoured(t)
	again := &v1alpha1.Topology{ObjectMeta: metav1.ObjectMeta{Name: "net", UID: "again"}, Spec: f.topology.Spec}
	f.topology = nil
	f.configure()
	f.topology = again
	f.edit(func(s *v1alpha1.TopologySpec) { s.Reoptimize, s.Links[0].To = "old", "typo" })
	f.edit(func(s *v1alpha1.TopologySpec) { s.Links[0].To = "b" })
	f.want("red/x", "far", "Bound")
}

func TestARestartRebuildsTheSelfProfileWithThoseWhoWereRefused(t *testing.T) {
	f := newFixture(t)
	f.edit(func(s *v1alpha1.TopologySpec) {
		s.Nodes, s.Links[1].From, s.Links[1].To = append(s.Nodes, v1alpha1.Node{Name: "c"}), "b", "c"
		s.Routing.Admission, s.Routing.SelfProfile = v1alpha1.AdmissionSelfProfile, &v1alpha1.SelfProfileSettings{WarmUp: 4}
	})
	f.apply("red/long", spec{Bandwidth: "11G", Ingress: "a", Egress: "c"})
	for _, bandwidth := range []v1alpha1.Bandwidth{"3G", "9G"} {
		f.apply("red/ab-"+string(bandwidth), spec{Bandwidth: bandwidth})
		f.apply("red/bc-"+string(bandwidth), spec{Bandwidth: bandwidth, Ingress: "b", Egress: "c"})
	}
	f.apply("red/long", spec{Bandwidth: "4G", Ingress: "a", Egress: "c"})
	f.want("red/long", "", "ProfileExhausted")
	f.restart()
	f.want("red/long", "", "ProfileExhausted")
}

func TestAnInterruptedReoptimizationKeepsToMaxMoves(t *testing.T) {
	f := newFixture(t)
	f.edit(func(s *v1alpha1.TopologySpec) {
		s.Links[0].State, s.Routing.MaxMoves = v1alpha1.StateDown, new(int32(2))
	})
	for _, id := range []string{"red/x", "red/y", "red/z"} {
		f.apply(id, spec{Bandwidth: "1G"})
	}
	f.edit(func(s *v1alpha1.TopologySpec) { s.Links[0].State = v1alpha1.StateUp })

	// The first controller moves one LSP and stops. That LSP is gone before the next starts.
	f.topology = f.topology.DeepCopy()
	f.topology.Generation++
	f.topology.Spec.Reoptimize = "now"
	f.must(f.Configure(f.topology, nil))
	for f.ClaimDue() == nil {
		f.must(f.Solve(t.Context()))
		f.Step(100)
	}
	f.must(f.Solve(t.Context()))
	if f.Step(100); len(f.Outcomes()) > 0 {
		t.Fatal("an LSP moved before its move was claimed")
	}
	f.topology.Status.Reoptimizing = f.ClaimDue()
	f.Claim()
	f.Step(100)
	if moved := f.Outcomes(); len(moved) != 1 || moved[0].ID.Name != "x" {
		t.Fatalf("a claim of %+v gave %+v", f.topology.Status.Reoptimizing, moved)
	}
	delete(f.requests, "red/x")

	f.restart()
	f.want("red/y", "near", "Bound")
	f.want("red/z", "far", "Bound")
	if s := f.topology.Status; s.Reoptimizing != nil || s.Reoptimization.Token != "now" {
		t.Errorf("afterwards the status says %+v and %+v", s.Reoptimizing, s.Reoptimization)
	}
}
