package controllers_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

func TestNoWriteAtRest(t *testing.T) {
	r := newRig(t)
	r.topology(r.name, v1alpha1.Routing{FTAR: &v1alpha1.FTARSettings{SamplePeriod: "1s"}})
	for i := range 4 {
		r.awaitBound(r.request(r.name, fmt.Sprintf("bound-%d", i), "4G"))
	}
	r.request(r.name, "pending-0", "4G")
	r.request(r.name, "pending-1", "11G")
	r.awaitTotals(4, 2)
	// Events trail the statuses, but keep their order.
	r.await("the Event that comes last", func() bool {
		var events corev1.EventList
		r.must(cluster.Client.List(t.Context(), &events, client.InNamespace(r.name)))
		return len(slices.DeleteFunc(events.Items, func(e corev1.Event) bool { return e.Reason != v1alpha1.ReasonInsufficientCapacity })) == 2
	})

	before := len(r.written())
	ns := &corev1.Namespace{ObjectMeta: metav1.ObjectMeta{Name: r.name}}
	for second := range 60 {
		// A label that means nothing brings a turn, and the turn takes the sample that is due.
		readings := r.readings.Load()
		r.Step(time.Second)
		ns.Labels = map[string]string{"second": fmt.Sprint(second)}
		r.must(cluster.Client.Update(t.Context(), ns))
		r.await("a turn", func() bool { return r.readings.Load() > readings })
	}
	if writes := r.written()[before:]; len(writes) > 0 {
		t.Errorf("at rest, the controller wrote to %v", writes)
	}
	r.awaitBound(r.request(r.name, "last", "1G"))
	if writes := r.written()[before:]; !strings.HasSuffix(writes[0], "/last/status") {
		t.Errorf("the writes after the rest do not begin with the new request's: %v", writes)
	}
}

func TestAProfilesStatusKeepsUpWhenItsWatchLags(t *testing.T) {
	r := newRig(t)
	r.topology(r.name, v1alpha1.Routing{})
	profile := &v1alpha1.TrafficProfile{ObjectMeta: metav1.ObjectMeta{Name: r.name}}
	for i := range int32(3) {
		r.request(r.name, fmt.Sprint("r", i), "1G")
		r.awaitTotals(i+1, 0)
		if r.refresh(profile); string(profile.Status.Used) != fmt.Sprint(i+1, "G") {
			t.Fatalf("with %d LSPs of 1G the profile says that %s is used", i+1, profile.Status.Used)
		}
		r.deaf.Store(true)
	}
}

func TestASummaryIsWrittenAgainAfterAConflict(t *testing.T) {
	r := newRig(t)
	r.topology(r.name, v1alpha1.Routing{Admission: v1alpha1.AdmissionCapacity, Algorithm: "MinHop"})
	r.request(r.name, "first", "1G")
	r.awaitTotals(1, 0)
	r.conflict.Store(new("/topologies/" + r.name + "/status"))
	r.request(r.name, "second", "11G") // which leaves the profile's status as it is
	r.awaitTotals(1, 1)
	if r.conflict.Load() != nil {
		t.Error("no write met the conflict")
	}
}

func TestAControllerStandsBackFromAContestedTopology(t *testing.T) {
	r := newRig(t)
	r.topology(r.name, v1alpha1.Routing{})
	r.request(r.name, "first", "1G")
	r.awaitTotals(1, 0)
	topology := &v1alpha1.Topology{ObjectMeta: metav1.ObjectMeta{Name: r.name}}
	oust := func() {
		r.must(cluster.Client.Status().Patch(t.Context(), topology, client.RawPatch(types.MergePatchType, []byte(`{"status": {"stamp": "rival"}}`))))
	}
	isBack := func() bool { r.refresh(topology); return topology.Status.Stamp != "rival" }
	var complained atomic.Bool
	onLog.Store(new(func(line string) {
		if strings.Contains(line, "another controller keeps taking the topology over") {
			complained.Store(true)
		}
	}))
	defer onLog.Store(nil)

	// The clock stands still meanwhile, so that a slow machine cannot make the two come far apart.
	oust()
	r.awaitStill("the first replay", isBack)
	oust()
	r.awaitStill("the complaint", complained.Load)
	began := r.Now()
	r.await("the second replay", isBack)
	if pause := r.Since(began); pause < 10*time.Second {
		t.Errorf("the controller took the topology back after %v", pause)
	}
}

// No event comes here: the controller must wake by itself to see that prices have fallen.
func TestARequestRefusedOnPriceIsTriedAgain(t *testing.T) {
	r := newRig(t)
	meta := metav1.ObjectMeta{Name: r.name, Labels: map[string]string{"rig": r.name}}
	r.must(cluster.Client.Create(t.Context(), &v1alpha1.Topology{ObjectMeta: meta, Spec: v1alpha1.TopologySpec{
		Nodes:    []v1alpha1.Node{{Name: "a"}, {Name: "m"}, {Name: "b"}},
		Links:    []v1alpha1.Link{{Name: "am", From: "a", To: "m", Capacity: "10G"}, {Name: "mb", From: "m", To: "b", Capacity: "10G"}},
		Profiles: []string{r.name}, Routing: v1alpha1.Routing{Admission: v1alpha1.AdmissionPriced},
	}}))
	r.must(cluster.Client.Create(t.Context(), &v1alpha1.TrafficProfile{ObjectMeta: meta, Spec: v1alpha1.TrafficProfileSpec{
		Topology: r.name, Classes: []v1alpha1.TrafficClass{{Ingress: "a", Egress: "m", Bandwidth: "10G"}, {Ingress: "m", Egress: "b", Bandwidth: "10G"}},
	}}))
	long := r.request(r.name, "long", "5G")
	r.await("a refusal on price", func() bool {
		r.refresh(long)
		return len(long.Status.Conditions) > 0 && long.Status.Conditions[0].Reason == v1alpha1.ReasonPriceTooHigh
	})
	r.await("the request to be bound", func() bool {
		r.Step(10 * time.Minute)
		r.refresh(long)
		return long.Status.Path != nil
	})
}

func TestLoadSamplesChangeFTARsPath(t *testing.T) {
	r := newRig(t)
	r.topology(r.name, v1alpha1.Routing{Admission: v1alpha1.AdmissionCapacity, FTAR: &v1alpha1.FTARSettings{SamplePeriod: "1h"}})
	r.awaitBound(r.request(r.name, "steady", "2G", "y"))
	visit := func(stay time.Duration, bandwidth v1alpha1.Bandwidth, links ...string) string {
		obj := r.request(r.name, "visitor", bandwidth, links...)
		link := r.awaitBound(obj)
		r.awaitTotals(2, 0)
		r.Step(stay)
		r.must(cluster.Client.Delete(t.Context(), obj))
		r.awaitTotals(1, 0)
		r.Step(stay)
		return link
	}
	if link := visit(0, "1G"); link != "x" {
		t.Fatalf("with no samples FTAR chose %s, want the empty link x", link)
	}
	for range 3 {
		visit(time.Hour, "9G", "x")
	}
	if link := visit(0, "1G"); link != "y" {
		t.Fatalf("FTAR chose %s, want y: x is as empty as before, but is known to fill up", link)
	}
}

func TestARestartMovesNothing(t *testing.T) {
	r := newRig(t)
	r.topology(r.name, v1alpha1.Routing{})
	// Both end up on y, where no controller starting afresh would put them.
	blocker := r.request(r.name, "blocker", "10G", "x")
	r.awaitBound(blocker)
	bound := []*v1alpha1.LSPRequest{r.request(r.name, "one", "3G"), r.request(r.name, "two", "3G")}
	r.request(r.name, "pending", "11G")
	r.awaitTotals(3, 1)
	r.must(cluster.Client.Delete(t.Context(), blocker))
	r.awaitTotals(2, 1)

	r.stop()
	before := len(r.written())
	r.start()
	if link := r.awaitBound(r.request(r.name, "new", "5G")); link != "x" {
		t.Errorf("the new request is on %s, which has no room for it", link)
	}
	r.awaitTotals(3, 1)
	writes := strings.Join(r.written()[before:], " ")
	for _, obj := range bound {
		if r.awaitBound(obj) != "y" || strings.Contains(writes, "/"+obj.Name+"/status") {
			t.Errorf("%s is on %v after writes to %s", obj.Name, obj.Status.Path, writes)
		}
	}
	if !strings.Contains(writes, "/pending/status") {
		t.Errorf("the pending request was not stamped: %s", writes)
	}
}

func TestASlowSolveDelaysNoOtherTopology(t *testing.T) {
	r := newRig(t)
	// The solve's last act is to log, so holding that line up holds the solve up.
	var solving atomic.Bool
	release := make(chan struct{})
	finish := sync.OnceFunc(func() { close(release) })
	defer finish()
	onLog.Store(new(func(line string) {
		if strings.Contains(line, "Solved") && strings.Contains(line, r.name+"-slow") {
			solving.Store(true)
			<-release
		}
	}))
	r.topology(r.name+"-slow", v1alpha1.Routing{})
	r.await("the slow solve", solving.Load)
	behind := r.request(r.name+"-slow", "behind", "1G")

	r.topology(r.name, v1alpha1.Routing{})
	r.awaitBound(r.request(r.name, "beside", "1G"))
	if r.refresh(behind); behind.Status.Phase != "" {
		t.Fatalf("the slow topology was not held up: its request is %s", behind.Status.Phase)
	}
	finish()
	r.awaitBound(behind)
}
