package domain_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"k8s.io/apimachinery/pkg/api/meta"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

func TestRequestsWaitForEveryNamedProfile(t *testing.T) {
	f := newFixture(t)
	f.edit(func(s *v1alpha1.TopologySpec) {
		s.Routing.Admission, s.Profiles = v1alpha1.AdmissionProfile, []string{"one", "two"}
	})
	f.apply("red/x", spec{Bandwidth: "1G"})
	one := f.addProfile("one", v1alpha1.TrafficProfileSpec{Classes: []v1alpha1.TrafficClass{{Ingress: "a", Egress: "b", Bandwidth: "30G", Minimum: "25G"}}})
	bad := f.addProfile("bad", v1alpha1.TrafficProfileSpec{Classes: []v1alpha1.TrafficClass{{Ingress: "a", Egress: "typo", Bandwidth: "1G"}}})
	f.want("red/x", "", "WaitingForProfile")
	f.addProfile("two", v1alpha1.TrafficProfileSpec{})
	f.want("red/x", "near", "Bound")

	s, _ := f.ProfileStatus(one, epoch)
	if s.Demand != "30G" || s.Allocated != "20G" || s.Used != "1G" || !meta.IsStatusConditionFalse(s.Conditions, v1alpha1.ConditionMinimumsMet) {
		t.Errorf("the profile has %+v", s)
	}
	if s, _ = f.ProfileStatus(bad, epoch); !strings.Contains(ready(s.Conditions).Message, "typo") {
		t.Errorf("the faulty profile has %+v", s)
	}
}

func TestAProfileSaysWhatIsSetAside(t *testing.T) {
	f := newFixture(t)
	p := f.addProfile("p", v1alpha1.TrafficProfileSpec{Classes: []v1alpha1.TrafficClass{{Ingress: "a", Egress: "b", Bandwidth: "5G"}}})
	for admission, says := range map[v1alpha1.Admission]string{
		v1alpha1.AdmissionProfile: "aside for the classes", v1alpha1.AdmissionPriced: "minimums alone", v1alpha1.AdmissionCapacity: "no capacity",
	} {
		f.edit(func(s *v1alpha1.TopologySpec) { s.Routing.Admission = admission })
		if s, _ := f.ProfileStatus(p, epoch); !strings.Contains(ready(s.Conditions).Message, says) {
			t.Errorf("under %s the profile has %+v", admission, s)
		}
	}
}

func TestStatusShowsWhenADrainingLinkIsEmpty(t *testing.T) {
	f := newFixture(t)
	f.apply("red/x", spec{Bandwidth: "6G"})
	f.apply("red/y", spec{Bandwidth: "6G"})
	for _, stuck := range []bool{true, false} {
		f.edit(func(s *v1alpha1.TopologySpec) {
			if s.Links[0].State = v1alpha1.StateDraining; !stuck {
				s.Links[1].Capacity = "12G"
			}
		})
		s := f.topology.Status
		if len(s.DrainingLinks) != 1 || s.DrainingLinks[0].Empty == stuck || meta.IsStatusConditionTrue(s.Conditions, v1alpha1.ConditionDrained) == stuck ||
			meta.IsStatusConditionTrue(f.requests["red/x"].Status.Conditions, v1alpha1.ConditionDraining) != stuck {
			t.Errorf("stuck: %v, but the topology has %+v and the LSP %+v", stuck, s, f.requests["red/x"].Status)
		}
	}
}

func TestTopologyStatusIsBounded(t *testing.T) {
	f := newFixture(t)
	f.edit(func(s *v1alpha1.TopologySpec) {
		for i := range 200 {
			s.Links = append(s.Links, v1alpha1.Link{Name: fmt.Sprint(i), From: "a", To: "b", Capacity: "1P"})
		}
	})
	for i := range 20 {
		f.apply(fmt.Sprint("red/", i), spec{Bandwidth: "1P"})
	}
	f.edit(func(s *v1alpha1.TopologySpec) { s.Nodes[0].State = v1alpha1.StateDraining })
	if s := f.topology.Status; len(s.FullestLinks) != 10 || s.FullestLinks[9].Percent != 100 || len(s.DrainingLinks) != 100 || s.DrainingLinks[19].Empty {
		t.Errorf("got %+v", s)
	}
	f.edit(func(s *v1alpha1.TopologySpec) {
		for i := range s.Links {
			s.Links[i].To = strings.Repeat("é", 5000)
		}
	})
	if c := ready(f.topology.Status.Conditions); c.Reason != v1alpha1.ReasonInvalidSpec || len(c.Message) > 32768 {
		t.Errorf("%s, with a message of %d bytes", c.Reason, len(c.Message))
	}
}

func TestProfileStatusLeavesTheObjectStorable(t *testing.T) {
	for _, tc := range []struct{ classes, nameLength, annotation int }{{3000, 5, 0}, {9000, 63, 200_000}} {
		f := newFixture(t)
		var classes []v1alpha1.TrafficClass
		for i := range tc.classes {
			classes = append(classes, v1alpha1.TrafficClass{Ingress: "a", Egress: "b", Name: fmt.Sprintf("%0*d", tc.nameLength, i), Bandwidth: "1M"})
		}
		p := f.addProfile("p", v1alpha1.TrafficProfileSpec{Classes: classes})
		p.Annotations = map[string]string{"note": strings.Repeat("x", tc.annotation)}
		p.Status, _ = f.ProfileStatus(p, epoch)
		data, err := json.Marshal(p)
		f.must(err)
		if shown := len(p.Status.Classes); len(data) > 1_400_000 || shown > 2000 || tc.annotation == 0 && shown < 2000 || int(p.Status.ClassCount) != tc.classes {
			t.Errorf("%d bytes, showing %d of %d classes", len(data), shown, p.Status.ClassCount)
		}
	}
}
