package publish_test

import (
	"errors"
	"maps"
	"slices"
	"testing"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
)

func init() { networktest.Seed(500) }

func pick[T any](t *rapid.T, label string, from ...T) T {
	if len(from) == 0 {
		t.Skip("nothing to pick")
	}
	return rapid.SampledFrom(from).Draw(t, label)
}

func ask(bandwidth int64, priority int32, protection v1alpha1.Protection) v1alpha1.LSPRequestSpec {
	return v1alpha1.LSPRequestSpec{
		Topology: "net", Ingress: "a", Egress: "b",
		Bandwidth: v1alpha1.NewBandwidth(bandwidth), SetupPriority: &priority, Protection: protection,
	}
}

func (c *cluster) drawApply(t *rapid.T) {
	c.apply(pick(t, "name", "p", "q", "r", "s", "t", "u"),
		ask(pick[int64](t, "bandwidth", 4, 2, 3, 1), pick[int32](t, "priority", 7, 4, 1), pick(t, "protection", "", "", v1alpha1.ProtectionLink)))
}

func (c *cluster) drawTopologyEdit(t *rapid.T) {
	c.editTopology(func(spec *v1alpha1.TopologySpec) {
		l := &spec.Links[rapid.IntRange(0, len(spec.Links)-1).Draw(t, "link")]
		spec.Nodes = spec.Nodes[:2]
		switch pick(t, "edit", "state", "capacity", "state", "reoptimize", "mistake") {
		case "state":
			l.State = pick(t, "state", v1alpha1.StateUp, v1alpha1.StateDown, v1alpha1.StateDraining)
		case "capacity":
			l.Capacity = v1alpha1.NewBandwidth(pick[int64](t, "capacity", 4, 2, 6))
		case "reoptimize":
			spec.Reoptimize = pick(t, "token", "x", "y", "")
		case "mistake":
			spec.Nodes = append(spec.Nodes, spec.Nodes[0])
		}
	})
	if pick(t, "seen", true, true, false) {
		c.readTopology()
	}
}

func (c *cluster) drawForgery(t *rapid.T) {
	name := pick(t, "name", c.names()...)
	status := *c.requests[pick(t, "copied", c.names()...)].Status.DeepCopy()
	switch pick(t, "forgery", "copy", "claim", "blank", "ragged") {
	case "claim":
		status.Phase, status.Bandwidth = v1alpha1.PhaseBound, pick(t, "bandwidth", c.requests[name].Spec.Bandwidth, "1P", "-1", "junk")
		status.Path = &v1alpha1.Path{Nodes: []string{"a", "b"}, Links: []string{pick(t, "link", "l0", "l1", "l2", "nowhere")}}
	case "blank":
		status = v1alpha1.LSPRequestStatus{}
	case "ragged":
		status.BackupPath = &v1alpha1.Path{Nodes: []string{"a"}, Links: []string{"l0", "l0"}}
	}
	c.forge(name, status)
}

// drawProgress lets the controller, its writes and its watch each get a little further.
func (c *cluster) drawProgress(t *rapid.T) {
	c.watch(pick(t, "events", 99, 0, 1))
	c.now = c.now.Add(pick(t, "pause", time.Second, 0))
	c.turn(pick(t, "steps", 64, 64, 1, 0))
	for n := pick(t, "writes", 0, 1, 9); n > 0 && len(c.out) > 0; n-- {
		c.finish(rapid.IntRange(0, len(c.out)-1).Draw(t, "write"), pick(t, "fate", answered, answered, late, unanswered, lost))
	}
}

func (c *cluster) landStrays() {
	for _, f := range c.strays {
		c.land(f)
	}
	c.strays = nil
}

func TestNoRevisionOverbooks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := newCluster(t, 4, 4, 4, 4)
		c.window = pick(t, "window", 8, 1, 2)
		if pick(t, "profiled", false, false, true) {
			c.editTopology(func(spec *v1alpha1.TopologySpec) { spec.Routing.Admission = v1alpha1.AdmissionProfile })
			c.profiles = []*v1alpha1.TrafficProfile{{ObjectMeta: metav1.ObjectMeta{Name: "p"}, Spec: v1alpha1.TrafficProfileSpec{
				Classes: []v1alpha1.TrafficClass{{Ingress: "a", Egress: "b", Bandwidth: "6"}, {Ingress: "a", Egress: "b", Name: "other", Bandwidth: "3"}},
			}}}
		}
		actions := map[string]func(*rapid.T){
			"apply": c.drawApply, "apply again": c.drawApply, "apply once more": c.drawApply,
			"delete":        func(t *rapid.T) { c.delete(pick(t, "name", c.names()...)) },
			"edit topology": c.drawTopologyEdit,
			"crash":         func(*rapid.T) { c.restart() },
			"land strays":   func(*rapid.T) { c.landStrays() },
			"converge":      func(*rapid.T) { c.converge() },
			"progress":      c.drawProgress,
			"":              c.drawProgress,
		}
		if pick(t, "forgers", false, true) {
			actions["forge"] = c.drawForgery
		}
		t.Repeat(actions)
		c.converge()
		c.landStrays()
		c.converge()
		if c.profiles != nil { // a fresh solve may admit more
			return
		}
		before := maps.Clone(c.requests)
		c.restart()
		c.converge()
		for name, obj := range c.requests {
			if was, now := holdings(&before[name].Status), holdings(&obj.Status); !maps.Equal(was, now) {
				t.Fatalf("a restart moved %s from %v to %v", name, was, now)
			}
		}
	})
}

func (c *cluster) writing() (names []string) {
	for _, f := range c.out {
		names = append(names, f.Object.Name)
	}
	return names
}

func (c *cluster) wantWrites(names ...string) {
	c.t.Helper()
	c.watch(len(c.history))
	if c.turn(64); !slices.Equal(c.writing(), names) {
		c.t.Fatalf("writing to %v, want %v", c.writing(), names)
	}
}

func TestCapacityIsReusedOnlyOnceItsReleaseHasLanded(t *testing.T) {
	c := newCluster(t, 4)
	c.apply("weak", ask(4, 7, ""))
	c.converge()
	c.apply("strong", ask(4, 0, ""))
	c.wantWrites("weak")
	c.finish(0, late)
	c.wantWrites()
	c.now = c.now.Add(time.Hour)
	c.wantWrites("weak")
	c.finish(0, answered)
	c.turn(64)
	if !slices.Contains(c.writing(), "strong") {
		t.Errorf("writing to %v", c.writing())
	}
}

func TestARetryRespectsAShrink(t *testing.T) {
	c := newCluster(t, 4)
	c.apply("weak", ask(2, 7, ""))
	c.converge()
	c.apply("strong", ask(2, 0, ""))
	c.wantWrites("strong")
	c.finish(0, lost)
	c.editTopology(func(spec *v1alpha1.TopologySpec) { spec.Links[0].Capacity = "2" })
	c.now = c.now.Add(time.Minute)
	c.converge()
	if got := c.requests["strong"].Status.Phase; got != v1alpha1.PhaseBound {
		t.Errorf("the strong request is %s", got)
	}
}

// To a new leader, an LSP that its predecessor had evicted looks settled, so it
// is not stamped. No write to it that takes capacity may be under way.
func TestAnEvictedLSPTakesNothingThatASuccessorCannotForesee(t *testing.T) {
	preempt := func(c *cluster) { c.apply("cause", ask(4, 0, "")) }
	for name, tc := range map[string]struct {
		capacities []int64
		protection v1alpha1.Protection
		evict      func(*cluster)
	}{
		"a preempted path":   {[]int64{4, 3}, "", preempt},
		"a preempted backup": {[]int64{3, 4, 3}, v1alpha1.ProtectionLink, preempt},
		"a displaced path": {[]int64{4, 3}, "", func(c *cluster) {
			c.apply("cause", ask(1, 0, ""))
			c.converge()
			c.editTopology(func(spec *v1alpha1.TopologySpec) { spec.Links[0].Capacity = "3" })
			c.readTopology()
		}},
	} {
		t.Run(name, func(t *testing.T) {
			c := newCluster(t, tc.capacities...)
			c.apply("victim", ask(3, 7, tc.protection))
			c.converge()
			tc.evict(c)
			c.wantWrites("victim")
			c.delete("cause")
			c.apply("newcomer", ask(3, 7, ""))
			c.restart()
			c.converge()
			if c.requests["newcomer"].Status.Phase != v1alpha1.PhaseBound {
				t.Fatal("the newcomer did not get the spare link")
			}
			c.landStrays()
			c.converge()
		})
	}
}

func TestLSPsThatWaitForEachOtherChangePlaces(t *testing.T) {
	c := newCluster(t, 4, 4)
	c.apply("p", ask(4, 7, ""))
	c.apply("q", ask(4, 7, ""))
	c.converge()
	p, q := c.requests["p"].Status, c.requests["q"].Status
	c.forge("p", q)
	c.forge("q", p)
	c.converge()
	if got := c.requests["p"].Status.Path.Links; !slices.Equal(got, p.Path.Links) {
		t.Errorf("p is on %v, want %v", got, p.Path.Links)
	}
}

func TestARequestThatCannotBeWrittenStopsNoOther(t *testing.T) {
	c := newCluster(t, 4)
	c.converge()
	c.apply("stuck", ask(2, 7, ""))
	for range 8 {
		c.wantWrites("stuck")
		c.gate.Done(c.out[0].Write, errors.New("denied"), true, c.now)
		c.out, c.now = nil, c.now.Add(5*time.Second)
	}
	c.now = c.now.Add(-5 * time.Second)
	c.apply("other", ask(2, 7, ""))
	c.wantWrites("other")
	if c.finish(0, answered); !c.turn(64) || c.gate.Unsure() {
		t.Error("the gate still waits for the stuck request")
	}
}

func TestTheGateTellsAnotherWriterFromItself(t *testing.T) {
	c := newCluster(t, 4, 4)
	want := func(intruded bool, after string) {
		t.Helper()
		if c.watch(len(c.history)); c.gate.Intruded() != intruded {
			t.Errorf("after %s, Intruded is not %t", after, intruded)
		}
	}
	c.apply("p", ask(4, 7, ""))
	c.wantWrites("p")
	c.finish(0, unanswered)
	want(false, "its own write, whose answer was lost")
	c.converge()
	c.apply("p", ask(2, 7, ""))
	c.converge()
	want(false, "an edit and its own answer")

	status := *c.requests["p"].Status.DeepCopy()
	status.Stamp = "other-1"
	c.forge("p", status)
	want(true, "another's stamp")
	want(false, "being asked once")
	status = *status.DeepCopy()
	status.Path.Links[0] = "l1"
	c.forge("p", status)
	want(true, "another's move")

	c.converge()
	c.apply("q", ask(2, 7, ""))
	c.wantWrites("q")
	c.forge("q", status)
	want(true, "another's binding that beat its own")
}
