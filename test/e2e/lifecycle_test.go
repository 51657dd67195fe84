package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	eventsv1 "k8s.io/api/events/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/localcluster"
)

func TestProbes(t *testing.T) {
	t.Parallel()
	must(t, controller.Probe(t.Context(), "/healthz"))
	must(t, controller.Probe(t.Context(), "/readyz"))
}

func TestApply(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	kubectl(t, s.topology(triangle)+
		s.profile("{ingress: a, egress: b, name: voice, bandwidth: 4G, maxDelay: 2ms}")+
		s.request("call", "ingress: a, egress: b, bandwidth: 2500Mbps, class: voice, maxDelay: 2ms"),
		"apply", "-f", "-")
	kubectl(t, "", "wait", "-n", s.name, "lsp/call", "--for=condition=Ready", "--timeout=60s")
	s.rest()

	r := s.awaitRequest("call", "Bound ab")
	if got := r.Status; got.Bandwidth != "2.5G" || got.Class != "voice" || got.Algorithm != "M-MDWCRA" || r.Generation != 1 {
		t.Errorf("generation %d, status %+v", r.Generation, got)
	}
	s.await("the Topology", "True, 3 nodes, 3 links, 1 bound, 2.5G", func() string {
		got := s.getTopology().Status
		return fmt.Sprintf("%s, %d nodes, %d links, %d bound, %s", ready(got.Conditions).Status, got.Nodes, got.Links, got.Bound, got.Reserved)
	})
	s.awaitProfile("4G allocated, 2.5G used")
	wantWords(t, "kubectl get te", kubectl(t, "", "get", "te", "-n", s.name),
		"topology.te.trunkline.dev/"+s.name, "trafficprofile.te.trunkline.dev/"+s.name, "ROUTE", r.Status.Route, "2500Mbps")
	wantWords(t, "kubectl explain", kubectl(t, "", "explain", "lsp.spec.bandwidth"), "bit/s")
}

func (s scene) awaitProfile(want string) {
	s.t.Helper()
	s.await("the TrafficProfile", want, func() string {
		got := s.getProfile().Status
		return fmt.Sprintf("%s allocated, %s used", got.Allocated, got.Used)
	})
}

func TestProfileEditSolvesAgain(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	gold := func(bandwidth string) string {
		return s.profile("{ingress: a, egress: b, name: gold, bandwidth: " + bandwidth + "}")
	}
	s.apply(s.topology(oneLink), gold("8G"), s.request("bulk", "ingress: a, egress: b, bandwidth: 5G"))
	s.awaitRequest("bulk", "ProfileExhausted")
	s.awaitProfile("8G allocated, 0 used")

	s.apply(gold("4G"))
	bound := s.awaitRequest("bulk", "Bound ab")
	s.awaitProfile("4G allocated, 0 used")

	// A class that grows gets what is left, and takes nothing back.
	s.apply(gold("9G"))
	s.awaitProfile("5G allocated, 0 used")
	s.rest()
	s.wantUntouched(bound)
}

func (s scene) wantUntouched(was *v1alpha1.LSPRequest) {
	s.t.Helper()
	if now := s.getRequest(was.Name); now.ResourceVersion != was.ResourceVersion {
		s.t.Errorf("%s was written to:\nbefore %+v\nafter  %+v", was.Name, was.Status, now.Status)
	}
}

func TestLargerLinkSolvesAgain(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.apply(s.topology(oneLink), s.profile("{ingress: a, egress: b, bandwidth: 30G}"), s.request("big", "ingress: a, egress: b, bandwidth: 15G"))
	s.awaitRequest("big", "InsufficientCapacity")
	s.awaitProfile("10G allocated, 0 used")

	s.editTopology("replace", "/spec/links/0/capacity", "20G")
	s.awaitRequest("big", "Bound ab")
	s.awaitProfile("20G allocated, 15G used")
	s.rest()
	if solve := s.getTopology().Status.LastSolve; solve == nil || solve.Demand != "30G" || solve.Carried != "20G" || solve.Gap > 1e-6 {
		t.Errorf("lastSolve is %+v, want 20G of 30G with no gap", solve)
	}
}

func TestLinkEditMovesOnlyWhatItBreaks(t *testing.T) {
	t.Parallel()
	for name, edit := range map[string][3]string{
		"down":    {"add", "/spec/links/0/state", "Down"},
		"removed": {"remove", "/spec/links/0"},
		"shrunk":  {"replace", "/spec/links/0/capacity", "1G"},
		"slowed":  {"replace", "/spec/links/0/delay", "50ms"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newScene(t)
			network := s.topology(triangle + ", routing: {admission: Capacity, algorithm: MinHop}")
			s.apply(network,
				s.request("aside", "ingress: a, egress: c, bandwidth: 2G"),
				s.request("loose", "ingress: a, egress: b, bandwidth: 2G, maxDelay: 20ms"),
				s.request("tight", "ingress: a, egress: b, bandwidth: 2G, maxDelay: 2ms"))
			wantOutcomes(t, outcomes(s.rest()), map[string]string{"aside": "Bound ac", "loose": "Bound ab", "tight": "Bound ab"})
			aside := s.getRequest("aside")

			s.editTopology(edit[0], edit[1], edit[2])
			want := map[string]string{"aside": "Bound ac", "loose": "Bound ac cb", "tight": "DelayUnreachable"}
			if name == "shrunk" {
				want["tight"] = "InsufficientCapacity"
			}
			wantOutcomes(t, outcomes(s.rest()), want)

			// The repair serves the one that waits, and brings nothing back.
			kubectl(t, network, "replace", "-f", "-")
			want["tight"] = "Bound ab"
			wantOutcomes(t, outcomes(s.rest()), want)
			s.wantUntouched(aside)
		})
	}
}

func TestDeleteWakesTheWaiting(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.apply(s.topology(oneLink + byCapacity))
	for _, r := range [][3]string{
		{"r1", "8G", "Bound ab"},
		{"r2", "11G", "InsufficientCapacity"},
		{"r3", "6G", "InsufficientCapacity"},
		{"r4", "6G", "InsufficientCapacity"},
	} {
		s.apply(s.request(r[0], "ingress: a, egress: b, bandwidth: "+r[1]))
		s.awaitRequest(r[0], r[2])
	}

	// The oldest that fits goes first, and one that never fits blocks no one.
	s.delete(s.getRequest("r1"))
	s.awaitRequest("r3", "Bound ab")
	wantOutcomes(t, outcomes(s.rest()), map[string]string{"r2": "InsufficientCapacity", "r3": "Bound ab", "r4": "InsufficientCapacity"})

	s.delete(s.getRequest("r3"))
	s.awaitRequest("r4", "Bound ab")
	s.delete(s.getRequest("r4"))
	s.await("the Topology", "0 bound, 1 pending, 0 reserved", func() string {
		got := s.getTopology().Status
		return fmt.Sprintf("%d bound, %d pending, %s reserved", got.Bound, got.Pending, got.Reserved)
	})
}

// Events are dropped in a flood, so this test has a new controller to itself.
func TestEvents(t *testing.T) {
	s := newScene(t)
	whileStopped(t, func() {
		s.apply(s.topology(triangle+byCapacity), s.request("r", "ingress: a, egress: b, bandwidth: 11G"))
	})
	s.awaitEvent("r", "Warning InsufficientCapacity")
	s.editTopology("replace", "/spec/links/0/capacity", "20G")
	s.awaitEvent("r", "Normal Bound")
	s.editTopology("replace", "/spec/links/0/name", "renamed")
	s.awaitEvent("r", "Normal Moved: PathBroken: moved from a > b (ab) to a > b (renamed)")
}

func TestTheShippedRoleSufficesToLead(t *testing.T) {
	s := newScene(t)
	whileStopped(t, func() {
		leader := s.start("--leader-elect", "--leader-election-namespace", localcluster.Namespace)
		defer func() { must(t, stopChecked(leader)) }()
		s.apply(s.topology(oneLink+byCapacity), s.request("r", "ingress: a, egress: b, bandwidth: 1G"))
		s.awaitRequest("r", "Bound ab")
		if kubectl(t, "", "get", "leases", "-n", localcluster.Namespace, "-o", "jsonpath={.items[*].spec.holderIdentity}") == "" {
			t.Error("no one holds a lease")
		}
	})
}

func (s scene) awaitEvent(request, want string) {
	s.t.Helper()
	s.await("the Event of "+request, want, func() string {
		var events eventsv1.EventList
		must(s.t, cluster.Client.List(s.t.Context(), &events, client.InNamespace(s.name), client.MatchingFields{"regarding.name": request}))
		var seen []string
		for _, e := range events.Items {
			seen = append(seen, e.Type+" "+e.Reason, e.Type+" "+e.Reason+": "+e.Note)
		}
		if slices.Contains(seen, want) {
			return want
		}
		return strings.Join(seen, ", ")
	})
}

func TestDeletedProfileFreesItsAllocation(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	other := strings.Replace(s.profile("{ingress: b, egress: a, bandwidth: 1G}"), s.name, s.name+"-other", 1)
	s.apply(s.topology(oneLink+", profiles: ["+s.name+"]"), other, s.profile("{ingress: a, egress: b, name: gold, bandwidth: 8G}"),
		s.request("bulk", "ingress: a, egress: b, bandwidth: 5G"))
	s.awaitRequest("bulk", "ProfileExhausted")

	s.delete(s.getProfile())
	s.awaitRequest("bulk", "WaitingForProfile")
	s.apply(s.topology(oneLink))
	s.awaitRequest("bulk", "Bound ab")
}

func TestDeletedTopologyTearsNothingDown(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.apply(s.topology(oneLink+byCapacity), s.request("old", "ingress: a, egress: b, bandwidth: 8G"))
	s.awaitRequest("old", "Bound ab")

	s.delete(s.getTopology())
	s.apply(s.request("new", "ingress: a, egress: b, bandwidth: 8G"))
	s.awaitRequest("new", "TopologyNotFound")
	if old := s.getRequest("old"); old.Status.Path == nil {
		t.Fatalf("the path was taken away: %+v", old.Status)
	}

	s.apply(s.topology(oneLink + byCapacity))
	wantOutcomes(t, outcomes(s.rest()), map[string]string{"old": "Bound ab", "new": "InsufficientCapacity"})
}

func TestARequestThatAFinalizerHoldsGetsNothingNew(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	setFinalizers := func(name, list string) {
		kubectl(t, "", "patch", "-n", s.name, "lsp", name, "--type=merge", "-p", `{"metadata": {"finalizers": `+list+`}}`)
	}
	const whole = "ingress: a, egress: b, bandwidth: 10G"
	s.apply(s.topology(oneLink+byCapacity), s.request("holder", whole))
	s.awaitRequest("holder", "Bound ab")
	s.apply(s.request("leaving", whole+", setupPriority: 0"), s.request("next", whole))
	s.awaitRequest("leaving", "InsufficientCapacity")
	for _, name := range []string{"leaving", "holder"} {
		setFinalizers(name, `["example.com/hold"]`)
		s.delete(s.getRequest(name))
	}
	s.awaitRequest("leaving", "Terminating")
	s.awaitRequest("holder", "Terminating ab")
	s.awaitRequest("next", "InsufficientCapacity")

	setFinalizers("holder", "[]")
	s.awaitRequest("next", "Bound ab")
}
