package interop

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/localcluster"
)

const header = "---\napiVersion: te.trunkline.dev/v1alpha1\n"

// The way from a to b is the link ab, or else round by c and d. While ab is up,
// that takes a node SID and an adjacency SID; otherwise b's node SID is enough.
const topology = header + `kind: Topology
metadata: {name: ring}
spec:
  routing: {admission: Capacity, algorithm: MinHop}
  nodes:
    - {name: a, routerID: 10.0.0.1, nodeSID: 16001}
    - {name: b, routerID: 10.0.0.2, nodeSID: 16002}
    - {name: c, routerID: 10.0.0.3, nodeSID: 16003}
    - {name: d, routerID: 10.0.0.4, nodeSID: 16004}
  links:
    - {name: ab, from: a, to: b, capacity: 10G, metric: 5, forwardSID: 24012, reverseSID: 24021, colors: [direct], state: %s}
    - {name: ac, from: a, to: c, capacity: 10G, metric: 2, forwardSID: 24013, reverseSID: 24031}
    - {name: cd, from: c, to: d, capacity: 10G, metric: 2, forwardSID: 24034, reverseSID: 24043}
    - {name: db, from: d, to: b, capacity: 10G, metric: 2, forwardSID: 24042, reverseSID: 24024}
`

func request(name, spec string) string {
	return fmt.Sprintf("%skind: LSPRequest\nmetadata: {name: %s, namespace: default}\nspec: {topology: ring, %s}\n", header, name, spec)
}

type lab struct {
	t          *testing.T
	cluster    *localcluster.Cluster
	controller *localcluster.Controller
	flags      []string // of the controller, beyond the usual
}

func (l *lab) kubectl(input string, args ...string) {
	l.t.Helper()
	_, err := l.cluster.KubectlWithInput(l.t.Context(), input, args...)
	must(l.t, err)
}

func (l *lab) apply(manifests ...string) {
	l.t.Helper()
	l.kubectl(strings.Join(manifests, ""), "apply", "-f", "-")
}

func (l *lab) launch(flags ...string) (*localcluster.Controller, error) {
	usual := []string{"--pcep-bind-address", pceAddress + ":4189", "--pcep-keepalive", "2s",
		"--leader-elect", "--leader-election-namespace", localcluster.Namespace, "--leader-election-lease-duration", "2m"}
	return l.cluster.StartController(l.t.Context(), os.Getenv(binaryVariable), append(usual, flags...)...)
}

func (l *lab) startController() {
	l.t.Helper()
	var err error
	l.controller, err = l.launch(l.flags...)
	must(l.t, err)
}

func (l *lab) requests() map[string]*v1alpha1.LSPRequest {
	var list v1alpha1.LSPRequestList
	must(l.t, l.cluster.Client.List(l.t.Context(), &list))
	all := map[string]*v1alpha1.LSPRequest{}
	for i := range list.Items {
		all[list.Items[i].Name] = &list.Items[i]
	}
	return all
}

func programmed(r *v1alpha1.LSPRequest) string {
	c := meta.FindStatusCondition(r.Status.Conditions, v1alpha1.ConditionProgrammed)
	switch {
	case c == nil || c.ObservedGeneration != r.Generation:
		return "unanswered"
	case c.Reason == v1alpha1.ReasonInstalled || c.Reason == v1alpha1.ReasonUp: // which of them depends on the kernel's MPLS
		return "programmed"
	}
	return c.Reason
}

// expect waits until the router has its own policy, one with the given labels for
// each request, and no other; and until those requests say so.
func (l *lab) expect(r *router, labels map[string]string) {
	l.t.Helper()
	await(l.t, "router "+r.name, "", func() string {
		want, requests := []string{"10.9.9.9 7"}, l.requests()
		for name, list := range labels {
			if state := programmed(requests[name]); state != "programmed" {
				return fmt.Sprintf("%s is %s: %v", name, state, requests[name].Status.Conditions)
			}
			want = append(want, fmt.Sprintf("10.0.0.%d %d %s", requests[name].Spec.Egress[0]-'a'+1, requests[name].Status.Color, list))
		}
		if got := r.policies(); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
			return fmt.Sprintf("has %q, and should have %q", got, want)
		}
		return ""
	})
}

func (l *lab) step(name string) { l.t.Log(time.Now().Format(time.TimeOnly), name) }

// newLab starts a cluster that has the Topology, and its controller.
func newLab(t *testing.T, topology string, flags ...string) *lab {
	servePCEAddress(t)
	cluster, err := localcluster.Start(t.Context())
	must(t, err)
	t.Cleanup(func() { must(t, cluster.Stop()) })
	l := &lab{t: t, cluster: cluster, flags: flags}
	l.apply(topology)
	l.startController()
	t.Cleanup(func() {
		if err := l.controller.Stop(); err != nil || t.Failed() {
			t.Errorf("the controller ended with %v:\n%s", err, l.controller.Log())
		}
	})
	return l
}

func TestRoutersFollowTheStatuses(t *testing.T) {
	if !isolated(t) {
		return
	}
	l := newLab(t, fmt.Sprintf(topology, "Up"))
	a, b := newRouter(t, "a", 1, watchedTimers), newRouter(t, "b", 2, watchedTimers)
	a.startPathd()
	b.startPathd()

	l.step("apply: several LSPs between one pair, two with names that differ only past FRR's 63 bytes")
	long1, long2 := strings.Repeat("long", 20)+"-1", strings.Repeat("long", 20)+"-2"
	const ab, ba = "ingress: a, egress: b, bandwidth: 1G", "ingress: b, egress: a, bandwidth: 1G"
	l.apply(request("gold", ab+", color: 100, protection: Link"), request(long1, ab), request(long2, ab+", affinity: {excludeAny: [direct]}"),
		request("back", ba), request("doomed", ba), request("forty-b", ba), request("steady", "ingress: b, egress: d, bandwidth: 1G"))
	onA := map[string]string{"gold": "24012", long1: "24012", long2: "16004 24042"}
	// The symbolic name of forty-b has a length on which FRR overruns its buffer.
	onB := map[string]string{"back": "24021", "forty-b": "24021", "doomed": "24021", "steady": "24024"}
	l.expect(a, onA)
	l.expect(b, onB)
	colors := l.requests()
	if colors["gold"].Status.Color != 100 {
		t.Fatalf("gold has the color %d", colors["gold"].Status.Color)
	}

	l.step("cut b off; a goes on meanwhile")
	run(t, "ip", "link", "set", b.link, "down")
	await(t, "back", v1alpha1.ReasonNoSession, func() string { return programmed(l.requests()["back"]) })
	l.kubectl("", "delete", "lsp", "doomed")
	delete(onB, "doomed")

	l.step("fail a link")
	l.apply(fmt.Sprintf(topology, "Down"))
	onA = map[string]string{"gold": "16002", long1: "16002", long2: "16002"}
	onB["back"], onB["forty-b"] = "16001", "16001"
	l.expect(a, onA)

	l.step("resize, and change a color")
	l.apply(request("gold", "ingress: a, egress: b, bandwidth: 2G, color: 200"), request(long1, "ingress: a, egress: b, bandwidth: 1234567891"))
	l.expect(a, onA)

	l.step("delete")
	l.kubectl("", "delete", "lsp", "gold")
	delete(onA, "gold")
	l.expect(a, onA)

	l.step("restart pathd")
	stop(a.pathd)
	await(t, long1, v1alpha1.ReasonNoSession, func() string { return programmed(l.requests()[long1]) })
	a.startPathd()
	l.expect(a, onA)

	l.step("mend the cut, once b has gone 30 s without a session and dropped its paths")
	await(t, "the number of b's paths", "0", func() string {
		return fmt.Sprint(strings.Count(b.show("show sr-te policy detail"), hasPath))
	})
	if kept := b.policies(); len(kept) != 5 {
		t.Fatalf("b should have kept its policies, an orphan among them, but has %q", kept)
	}
	run(t, "ip", "link", "set", b.link, "up")
	run(t, "ip", "route", "replace", b.id, "dev", b.link)
	l.expect(b, onB)

	l.step("restart the controller, with a deletion, an addition and a repair while it is away")
	must(t, l.controller.Stop())
	l.kubectl("", "delete", "lsp", long1)
	delete(onA, long1)
	l.apply(request("late", ab), fmt.Sprintf(topology, "Up"))
	l.startController()
	await(t, "the orphans", "1, 0 uncounted", l.orphans) // as no controller saw the deletion
	l.endGracePeriod()
	// These have not moved, but the IGP now takes ab, so a node SID no longer forces them.
	onA["late"], onA[long2], onB["back"] = "24012", "16004 24042", "16003 24031"
	onB["forty-b"] = onB["back"]
	l.expect(a, onA)
	l.expect(b, onB)
	for name, r := range l.requests() {
		if before := colors[name]; before != nil && before.Status.Color != r.Status.Color {
			t.Errorf("the color of %s went from %d to %d", name, before.Status.Color, r.Status.Color)
		}
	}

	l.step("delete all")
	l.kubectl("", "delete", "lsp", "--all")
	l.expect(a, nil)
	l.expect(b, nil)
}
