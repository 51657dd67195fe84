package e2e

import (
	"fmt"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/internal/localcluster"
)

func (s scene) label(object client.Object, key, value string) {
	s.t.Helper()
	patch := fmt.Appendf(nil, `{"metadata": {"labels": {%q: %q}}}`, key, value)
	must(s.t, cluster.Client.Patch(s.t.Context(), get(s, s.name, object), client.RawPatch(types.MergePatchType, patch)))
}

func TestSelectorsAndPriorityLimitsKeepTenantsApart(t *testing.T) {
	t.Parallel()
	s, guest := newScene(t), newScene(t)
	s.label(&corev1.Namespace{}, "tier", "gold")
	const gold = "namespaceSelector: {matchLabels: {tier: gold}}"
	s.apply(
		s.topology(oneLink+", routing: {preemption: LowerPriority}, namespaceSelector: {matchExpressions: [{key: tier, operator: Exists}]}, "+
			"priorityLimits: [{namespaceSelector: {}, highest: 5}, {"+gold+", highest: 1}]"),
		strings.Replace(s.profile("{ingress: a, egress: b, name: voice, bandwidth: 2G}"), "classes:", gold+", classes:", 1))
	// told waits for an answer to the guest, and checks what it gives away.
	told := func(name, want string) {
		t.Helper()
		text := fmt.Sprint(guest.awaitRequest(name, want).Status)
		if strings.Contains(text, "secret") || strings.Contains(text, s.name+"/") {
			t.Errorf("the status of %s tells of another tenant: %s", name, text)
		}
	}
	ask := func(name, spec, want string) {
		t.Helper()
		guest.apply(strings.Replace(guest.request(name, "ingress: a, egress: b, "+spec), "topology: "+guest.name, "topology: "+s.name, 1))
		told(name, want)
	}
	ask("plain", "bandwidth: 6G", "Forbidden")
	guest.label(&corev1.Namespace{}, "tier", "bronze")
	told("plain", "Bound ab")
	ask("class", "bandwidth: 1G, class: voice", "Forbidden")
	ask("setup", "bandwidth: 1G, setupPriority: 4", "Forbidden")
	ask("hold", "bandwidth: 1G, holdPriority: 4", "Forbidden")

	s.apply(s.request("secret", "ingress: a, egress: b, bandwidth: 8G, class: voice, setupPriority: 1"))
	s.awaitRequest("secret", "Bound ab")
	told("plain", "Preempted")
	ask("late", "bandwidth: 6G, setupPriority: 5", "InsufficientCapacity")
	guest.awaitEvent("plain", "Warning Preempted")
	var events corev1.EventList
	must(t, cluster.Client.List(t.Context(), &events, client.InNamespace(guest.name)))
	if text := fmt.Sprint(events.Items); strings.Contains(text, "secret") {
		t.Errorf("the guest's Events tell of another tenant: %s", text)
	}
}

func TestShardsServeOnlyTheirOwn(t *testing.T) {
	east, west := newScene(t), newScene(t)
	shard := func(s scene) *localcluster.Controller {
		return s.start("--topology-selector", "shard="+s.name,
			"--leader-elect", "--leader-election-namespace", localcluster.Namespace)
	}
	stop := func(c *localcluster.Controller) { must(t, stopChecked(c)) }
	whileStopped(t, func() {
		for _, s := range []scene{west, east} {
			s.apply(s.topology(oneLink + byCapacity))
			s.label(s.getTopology(), "shard", s.name)
			s.apply(s.request("first", "ingress: a, egress: b, bandwidth: 6G"))
		}
		defer stop(shard(east))
		east.rest()
		west.awaitRequest("first", "unanswered")
		defer stop(shard(west))
		west.rest()
		first := west.awaitRequest("first", "Bound ab")

		west.label(west.getTopology(), "shard", east.name)
		west.await("the stamp", east.getTopology().Status.Stamp, func() string { return west.getTopology().Status.Stamp })
		west.apply(west.request("second", "ingress: a, egress: b, bandwidth: 6G"))
		west.awaitRequest("second", "InsufficientCapacity")
		west.wantUntouched(first)
	})
}
