package demand_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/southbound"
)

const interval = 5 * time.Minute

type rates = map[string]string

func lsp(name string) string      { return `"namespace":"team","name":"` + name + `"` }
func pair(src, dst string) string { return `"src":"` + src + `","dst":"` + dst + `"` }

func newLSPRig(t *testing.T) *rig {
	r := newRig(t)
	r.topology.Spec.LSPTraffic = &v1alpha1.LSPTraffic{Query: "q"}
	r.add("x", "1G", &v1alpha1.AutoBandwidth{Min: "500M", Max: "25G"})
	r.add("y", "1200M", &v1alpha1.AutoBandwidth{})
	r.start()
	return r
}

func TestAnLSPFollowsItsTraffic(t *testing.T) {
	r := newLSPRig(t)
	r.poll(0, rates{lsp("x"): "5e9"})
	r.want("x", "6G near Bound")
	r.want("y", "1.2G near Bound")
	if writes := r.poll(interval, rates{lsp("x"): "5.2e9"}); writes != 0 {
		t.Errorf("noise cost %d writes", writes)
	}
	r.poll(interval, rates{lsp("x"): "10e9"})
	r.want("x", "12G far Bound")
	if cause := r.requests["x"].Status.LastMove.Cause; cause != "Resized" {
		t.Errorf("it moved for the cause %s", cause)
	}

	r.poll(interval, rates{lsp("x"): "40e9"})
	r.want("x", "12G far InsufficientCapacity")
	if s := r.requests["x"].Status; s.AutoBandwidth.Target != "25G" || !strings.Contains(s.Conditions[0].Message, "the growth") {
		t.Errorf("a growth that does not fit left %+v", s)
	}
	r.writes = 0
	r.start()
	if r.writes != 0 {
		t.Errorf("a restart cost %d writes", r.writes)
	}
	r.poll(interval, rates{lsp("x"): "0"})
	r.want("x", "500M far Bound")

	fixed := r.requests["x"].DeepCopy()
	fixed.Spec.AutoBandwidth, fixed.Generation = nil, 2
	r.store(fixed)
	r.settle()
	r.want("x", "1G far Bound")
	if r.requests["x"].Status.AutoBandwidth != nil {
		t.Error("the target outlived autoBandwidth")
	}
}

func TestBadAnswersLeaveAnLSPAsItIs(t *testing.T) {
	r := newLSPRig(t)
	for _, c := range []struct {
		answer              rates
		onRequest, topology string
	}{
		{nil, "", "QueryFailed"},
		{rates{}, "", "NoData"},
		{rates{`"job":"x"`: "1"}, "", "InvalidLabel"},
		{rates{lsp("x"): "NaN"}, " InvalidValue", "InvalidValue"},
		{rates{lsp("x"): "-5", lsp("y"): "1e9"}, " InvalidValue", "InvalidValue"},
		{rates{lsp("x"): "1e14", lsp("y"): "1e9"}, " ImplausibleValue", "ImplausibleValue"},
		{rates{lsp("x"): "1", lsp("x") + `,"pod":"2"`: "1"}, " DuplicateSeries", "DuplicateSeries"},
	} {
		r.poll(interval, rates{lsp("x"): "5e9", lsp("y"): "1e9"})
		r.want("x", "6G near Bound")
		r.poll(interval, c.answer)
		if writes := r.poll(100*time.Hour, c.answer); writes != 0 {
			t.Errorf("%s: the same fault cost %d more writes", c.topology, writes)
		}
		r.want("x", "6G near Bound"+c.onRequest)
		if got := measured(r.topology.Status.Conditions); got.Reason != c.topology || got.Status != metav1.ConditionFalse {
			t.Errorf("want %s, got %+v", c.topology, got)
		}
	}
}

func TestAVanishedSeriesExpiresAcrossARestart(t *testing.T) {
	r := newLSPRig(t)
	r.poll(0, rates{lsp("x"): "5e9", lsp("y"): "1e9"})
	r.poll(interval, rates{lsp("y"): "1e9"})
	r.start()
	r.poll(23*time.Hour, rates{lsp("y"): "1e9"})
	r.want("x", "6G near Bound SeriesMissing")
	r.poll(time.Hour, rates{lsp("y"): "1e9"})
	r.want("x", "500M near Bound SeriesMissing")
}

func TestARequestSaysThatItsTopologyHasNoQuery(t *testing.T) {
	r := newRig(t)
	r.add("x", "1G", &v1alpha1.AutoBandwidth{Min: "2G"})
	r.start()
	r.want("x", "2G near Bound NotConfigured")
	r.topology = r.topology.DeepCopy()
	r.topology.Spec.LSPTraffic, r.topology.Generation = &v1alpha1.LSPTraffic{Query: "q"}, 2
	r.settle()
	r.poll(0, rates{})
	r.want("x", "2G near Bound")
}

func TestATunnelIsKnownByItsNameAndCountsItsBackup(t *testing.T) {
	r := newRig(t)
	r.topology.Spec.LSPTraffic = &v1alpha1.LSPTraffic{Query: "q", TunnelLabel: "tunnel"}
	r.add("x", "1G", &v1alpha1.AutoBandwidth{})
	r.requests["x"].Status.Color = 7
	r.start()
	path, backup := r.domain.Routers().Names("net", r.requests["x"], southbound.Part{})
	r.poll(0, rates{`"tunnel":"` + path + `team/x"`: "2e9", `"tunnel":"cfg_` + backup + `"`: "3e9", `"tunnel":"by-hand"`: "9e9"})
	r.want("x", "6G near Bound")
}

func TestManyLSPsCostOneCallAndOnlyChangesAreWritten(t *testing.T) {
	const count = 50_000
	if testing.Short() {
		t.Skip("it takes some seconds")
	}
	r, answer := newRig(t), rates{}
	r.topology.Spec.LSPTraffic, r.topology.Spec.Links[0].Capacity = &v1alpha1.LSPTraffic{Query: "q"}, "100T"
	for i := range count {
		r.add(fmt.Sprint("r", i), "120M", &v1alpha1.AutoBandwidth{})
		answer[lsp(fmt.Sprint("r", i))] = "1e8"
	}
	r.start()
	answer[lsp("r7")] = "5e8"
	// The request's target, its reservation, and the Topology's summary.
	if writes := r.poll(0, answer); writes != 3 || r.calls.Load() != 1 {
		t.Errorf("%d writes and %d calls", writes, r.calls.Load())
	}
	r.want("r7", "600M near Bound")
}

func newProfileRig(t *testing.T, floors ...v1alpha1.TrafficClass) *rig {
	r := newRig(t)
	r.topology.Spec.Routing.Admission, r.topology.Spec.Profiles = v1alpha1.AdmissionProfile, []string{"p"}
	r.profile = &v1alpha1.TrafficProfile{
		ObjectMeta: metav1.ObjectMeta{Name: "p", UID: "p", Generation: 1},
		Spec:       v1alpha1.TrafficProfileSpec{Topology: "net", Classes: floors, Measure: &v1alpha1.Measure{Query: "q"}},
	}
	return r
}

func (r *rig) wantProfile(demand v1alpha1.Bandwidth, reason string) {
	r.Helper()
	if s := r.profile.Status; s.Demand != demand || s.Allocated != demand || measured(s.Conditions).Reason != reason {
		r.Fatalf("demand %s, allocated %s, %+v; want %s and %s", s.Demand, s.Allocated, s.Conditions, demand, reason)
	}
}

func TestAProfileFollowsItsQueryAboveItsFloors(t *testing.T) {
	r := newProfileRig(t, v1alpha1.TrafficClass{Ingress: "a", Egress: "b", Bandwidth: "3G"})
	r.start()
	r.wantProfile("3G", "")
	r.poll(0, rates{pair("a", "b"): "1e9", pair("192.0.2.2", "a") + `,"class":"voice"`: "2e9"})
	r.wantProfile("5G", "Measured")
	r.poll(interval, rates{pair("a", "b"): "8e9", pair("a", "nowhere"): "1e9", pair("b", "a") + `,"class":"voice"`: "+Inf"})
	r.wantProfile("10G", "InvalidValue")
	if message := measured(r.profile.Status.Conditions).Message; !strings.Contains(message, `"nowhere"`) {
		t.Errorf("the unknown node is not named: %s", message)
	}
	r.start()
	r.poll(interval, nil)
	r.wantProfile("10G", "QueryFailed")

	// An edit of the settings applies although it is under the threshold, and the classes of the old query go.
	r.profile = r.profile.DeepCopy()
	r.profile.Spec.Measure.HeadroomPercent, r.profile.Generation = new(int32(5)), 2
	r.settle()
	r.wantProfile("10G", "QueryFailed")
	r.poll(0, rates{pair("a", "b"): "8e9"})
	r.wantProfile("8.4G", "Measured")

	r.profile = r.profile.DeepCopy()
	r.profile.Spec.Measure, r.profile.Generation = nil, 3
	r.settle()
	r.wantProfile("3G", "")
}

func TestRequestsWaitForANamedProfilesFirstMeasurement(t *testing.T) {
	r := newProfileRig(t)
	r.add("x", "1G", nil)
	r.start()
	profile, request := condition(r.profile.Status.Conditions, "Ready"), condition(r.requests["x"].Status.Conditions, "Ready")
	if profile.Reason != "AwaitingMeasurement" || request.Reason != "WaitingForProfile" {
		t.Fatalf("the profile is %s, and the request %s", profile.Reason, request.Reason)
	}
	r.poll(0, rates{pair("a", "b"): "2e9"})
	r.want("x", "1G near Bound")
}

func TestClassesThatCannotBeStoredAreRefused(t *testing.T) {
	r, answer := newProfileRig(t), rates{}
	r.profile.Spec.Measure.Window = "1m"
	r.start()
	r.poll(0, rates{pair("a", "b"): "2e9"})
	for i := range 10_001 {
		answer[pair("a", "b")+fmt.Sprintf(`,"class":"c%d"`, i)] = "1"
	}
	r.poll(interval, answer)
	r.wantProfile("2G", "TooManyClasses")
	if message := measured(r.profile.Status.Conditions).Message; !strings.Contains(message, "split the profile") {
		t.Error(message)
	}
}

func TestAGrowthStaysWithinTheQuota(t *testing.T) {
	r := newRig(t)
	r.topology.Spec.LSPTraffic, r.topology.Spec.Quotas = &v1alpha1.LSPTraffic{Query: "q"}, []v1alpha1.Quota{{Bandwidth: "8G"}}
	r.add("x", "1G", &v1alpha1.AutoBandwidth{})
	r.add("y", "1200M", &v1alpha1.AutoBandwidth{})
	r.start()
	r.poll(0, rates{lsp("x"): "5e9", lsp("y"): "1e9"})
	r.want("x", "6G near Bound")
	r.poll(interval, rates{lsp("x"): "6e9", lsp("y"): "1e9"})
	r.want("x", "6G near QuotaExceeded")
	r.poll(interval, rates{lsp("x"): "6e9", lsp("y"): "1e8"})
	r.want("x", "7.2G near Bound")
}
