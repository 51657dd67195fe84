package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

const (
	// threeWays joins a and b by c, by d and by e, and by f once the link af is up.
	threeWays = `routing: {admission: Capacity, algorithm: MinHop},
  nodes: [{name: a}, {name: b}, {name: c}, {name: d}, {name: e}, {name: f}], links: [
    {name: ac, from: a, to: c, capacity: 100G}, {name: cb, from: c, to: b, capacity: 100G},
    {name: ad, from: a, to: d, capacity: 100G}, {name: db, from: d, to: b, capacity: 100G},
    {name: ae, from: a, to: e, capacity: 100G}, {name: eb, from: e, to: b, capacity: 100G},
    {name: af, from: a, to: f, capacity: 100G, state: Down}, {name: fb, from: f, to: b, capacity: 100G}]`
	// In the trap, the shortest path from s to t is s, a, b, t, and leaves no second one.
	trap = `routing: {admission: Capacity, algorithm: ShortestPath}, nodes: [{name: s}, {name: a}, {name: b}, {name: t}], links: [
    {name: sa, from: s, to: a, capacity: 10G}, {name: ab, from: a, to: b, capacity: 10G}, {name: bt, from: b, to: t, capacity: 10G},
    {name: sb, from: s, to: b, capacity: 10G, metric: 5}, {name: at, from: a, to: t, capacity: 10G, metric: 6}]`
)

func (s scene) kubectlApply(manifests ...string) {
	s.t.Helper()
	kubectl(s.t, strings.Join(manifests, ""), "apply", "-f", "-")
}

// restAndKeep is rest. With TRUNKLINE_DUMPS set, it also leaves the objects in that folder, for other tools to check.
func (s scene) restAndKeep() {
	s.t.Helper()
	s.rest()
	if folder := os.Getenv("TRUNKLINE_DUMPS"); folder != "" {
		must(s.t, os.WriteFile(filepath.Join(folder, fmt.Sprintf("%s-%d.json", s.t.Name(), scenes.Add(1))), []byte(s.dump()), 0o600))
	}
}

func (s scene) awaitShares(name, want string) {
	s.t.Helper()
	s.await("the shares of "+name, want, func() string {
		r := s.getRequest(name)
		words := []string{ready(r.Status.Conditions).Reason}
		for _, share := range r.Status.Paths {
			words = append(words, fmt.Sprint(share.Bandwidth, share.Links))
		}
		return strings.Join(words, " ")
	})
}

func TestARequestLargerThanAnyLinkIsSplit(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.kubectlApply(s.topology(threeWays), s.request("big", "ingress: a, egress: b, bandwidth: 250G, maxPaths: 4, bidirectional: true"))
	s.awaitShares("big", "Bound 100G[ac cb] 100G[ad db] 50G[ae eb]")
	s.kubectlApply(s.request("back", "ingress: b, egress: a, bandwidth: 60G"))
	s.awaitRequest("back", v1alpha1.ReasonInsufficientCapacity)
	s.restAndKeep()
	s.delete(s.getRequest("back"))

	s.editTopology("replace", "/spec/links/6/state", "Up")
	s.editTopology("add", "/spec/links/0/state", "Down")
	s.awaitShares("big", "Bound 100G[af fb] 100G[ad db] 50G[ae eb]")
	s.restAndKeep()

	s.editTopology("add", "/spec/links/2/state", "Down")
	s.awaitRequest("big", v1alpha1.ReasonInsufficientCapacity) // all or nothing
	s.restAndKeep()
}

func TestAGroupGetsOutOfTheTrap(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	const member = "ingress: s, egress: t, bandwidth: 6G, disjoint: {group: pair}"
	s.kubectlApply(s.topology(trap), s.request("red", member))
	s.awaitRequest("red", "Bound sa ab bt")
	s.kubectlApply(s.request("blue", strings.Replace(member, "6G", "1G", 1)))
	s.wantMove("red", "Bound sa at", "Separated")
	s.awaitRequest("blue", "Bound sb bt")
	s.restAndKeep()

	s.editTopology("add", "/spec/links/3/state", "Down")
	s.awaitRequest("blue", "NotDisjoint sa ab bt")
	s.awaitRequest("red", "NotDisjoint sa at")
	s.editTopology("replace", "/spec/links/3/state", "Up")
	s.await("the reasons", "Bound Bound", func() string {
		return ready(s.getRequest("red").Status.Conditions).Reason + " " + ready(s.getRequest("blue").Status.Conditions).Reason
	})
	s.restAndKeep()
}

func TestATenantAtItsQuotaWaits(t *testing.T) {
	t.Parallel()
	s, other := newScene(t), newScene(t)
	const ab = "ingress: a, egress: b, bandwidth: 2G"
	s.kubectlApply(s.topology(fewestHops+", quotas: [{namespaceSelector: {}, bandwidth: 5G}]"), s.request("first", ab+", protection: Link"))
	s.awaitRequest("first", "Bound ab backup ac cb")
	s.kubectlApply(s.request("second", ab), strings.Replace(other.request("theirs", ab), "topology: "+other.name, "topology: "+s.name, 1))
	s.awaitRequest("second", v1alpha1.ReasonQuotaExceeded)
	other.awaitRequest("theirs", "Bound ab")
	s.restAndKeep()

	s.editTopology("replace", "/spec/quotas/0/bandwidth", "3G")
	s.editTopology("add", "/spec/links/0/state", "Down")
	s.awaitRequest("first", "Unprotected ac cb")
	s.delete(s.getRequest("first"))
	s.awaitRequest("second", "Bound ac cb")
	s.restAndKeep()
}

func TestMistakesInConstraintsStallARequest(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	const ab = "ingress: a, egress: b, bandwidth: 1G, "
	s.apply(s.topology(fewestHops), s.request("member", ab+"disjoint: {group: g, type: Node}"), s.request("wary", ab+"exclude: {links: [ab]}"))
	s.awaitRequest("member", "Bound ab")
	for i, c := range []struct{ fields, reason, field string }{
		{"via: [x]", v1alpha1.ReasonUnknownNode, "spec.via[0]"},
		{"exclude: {nodes: [x]}", v1alpha1.ReasonUnknownNode, "spec.exclude.nodes"},
		{"exclude: {links: [x]}", v1alpha1.ReasonUnknownLink, "spec.exclude.links"},
		{"exclude: {nodes: [a]}", v1alpha1.ReasonInvalidSpec, "spec.exclude.nodes[0]"},
		{"via: [c], exclude: {nodes: [c]}", v1alpha1.ReasonInvalidSpec, "spec.via[0]"},
		{"via: [c], exclude: {links: [cb]}", v1alpha1.ReasonNoRoute, "spec.via"},
		{"disjoint: {group: g}", v1alpha1.ReasonInvalidSpec, "spec.disjoint.type"},
	} {
		name := fmt.Sprint("mistake-", i)
		s.apply(s.request(name, ab+c.fields))
		conditions := s.awaitRequest(name, c.reason).Status.Conditions
		wantWords(t, c.fields, fmt.Sprint(conditions), c.field, v1alpha1.ConditionStalled)
		s.delete(s.getRequest(name))
	}

	// A link that goes away later is no mistake, even for a request that is edited or has lost its path.
	kubectl(t, "", "patch", "topology", s.name, "--type=json", "-p", `[{"op": "remove", "path": "/spec/links/0"}]`)
	s.awaitRequest("member", "Bound ac cb")
	s.apply(s.request("wary", ab+"exclude: {links: [ab]}, maxHops: 4"))
	s.awaitRequest("wary", "Bound ac cb")
	s.editTopology("add", "/spec/links/0/state", "Down")
	s.awaitRequest("wary", v1alpha1.ReasonNoRoute)
	s.rest()
	if got := outcomes(plan(t, s.dump()))["wary"]; got != v1alpha1.ReasonNoRoute {
		t.Errorf("a new engine says %s", got)
	}
}
