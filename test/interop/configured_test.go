package interop

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// Both policies lead to b, and FRR's bandwidths are in bytes a second. Gold takes 6G, and is
// held to the link ab while that is up. Bulk takes 5G, so it has to go round.
const twoPolicies = `
 policy color 10 endpoint 10.0.0.2
  name gold
  candidate-path preference 100 name dyn dynamic
   bandwidth 750000000
   metric hc 0
   metric bound te 6
  exit
 exit
 policy color 20 endpoint 10.0.0.2
  name bulk
  candidate-path preference 100 name dyn dynamic
   bandwidth 625000000
   metric bound hc 3
   affinity exclude-any 0x00000002
  exit
 exit
`

// mirrored describes the requests of the routers' own tunnels as kubectl lists them.
func (l *lab) mirrored() string {
	var lines []string
	for _, r := range l.requests() {
		if r.Spec.RouterLSP != nil {
			state := programmed(r)
			if r.Status.Phase == v1alpha1.PhasePending {
				state = "pending"
			}
			lines = append(lines, fmt.Sprintf("%s %s %s", r.Spec.RouterLSP.Name, r.Spec.Bandwidth, state))
		}
	}
	return strings.Join(slices.Sorted(slices.Values(lines)), ", ")
}

func TestPoliciesThatAreConfiguredOnARouter(t *testing.T) {
	if !isolated(t) {
		return
	}
	network := func(state string) string {
		return strings.Replace(fmt.Sprintf(topology, state), "spec:\n",
			"spec:\n  routerRequests: {namespace: routers, adminGroups: [{bit: 1, color: direct}]}\n", 1)
	}
	l := newLab(t, network("Up"))
	l.kubectl("", "apply", "-k", filepath.Join(l.cluster.Root, "config", "router-requests"))
	a := newRouter(t, "a", 1, watchedTimers)
	a.startPathd()
	expect := func(requests string, policies ...string) {
		t.Helper()
		await(t, "the requests", requests, l.mirrored)
		await(t, "the policies", fmt.Sprint(append(policies, "10.9.9.9 7")), func() string { return fmt.Sprint(a.policies()) })
	}
	const both = "bulk-dyn 5G programmed, gold-dyn 6G programmed"
	usual := func() { t.Helper(); expect(both, "10.0.0.2 10 24012", "10.0.0.2 20 16004 24042") }
	identities := func() (uids []string) {
		for r := range maps.Values(l.requests()) {
			uids = append(uids, string(r.UID))
		}
		return slices.Sorted(slices.Values(uids))
	}

	l.step("configure two policies")
	await(t, "the session", "true", func() string { return fmt.Sprint(a.connected()) })
	a.configure(twoPolicies)
	usual()
	table, err := l.cluster.Kubectl(t.Context(), "get", "lsp", "-n", "routers")
	must(t, err)
	t.Log("\n" + table)
	first := identities()

	l.step("restart pathd")
	stop(a.pathd)
	await(t, "the requests", "bulk-dyn 5G NoSession, gold-dyn 6G NoSession", l.mirrored)
	a.addToConfiguration(twoPolicies)
	a.startPathd()
	usual()

	l.step("restart the controller")
	operations := a.operations()
	must(t, l.controller.Stop())
	l.startController()
	await(t, "the router's query for its policy to nowhere", "true", func() string {
		return fmt.Sprint(strings.Contains(l.controller.Log(), "Not serving a router's LSP"))
	})
	usual()
	if now := a.operations(); now != operations {
		t.Errorf("the restart took %d operations", now-operations)
	}

	l.step("cut the router off until it has dropped its paths")
	run(t, "ip", "link", "set", a.link, "down")
	await(t, "the number of paths", "0", func() string { return fmt.Sprint(strings.Count(a.show("show sr-te policy detail"), hasPath)) })
	run(t, "ip", "link", "set", a.link, "up")
	run(t, "ip", "route", "replace", a.id, "dev", a.link)
	usual()

	l.step("shrink bulk on the router, and fail gold's link")
	a.configure("policy color 20 endpoint 10.0.0.2\ncandidate-path preference 100 name dyn dynamic\nbandwidth 125000000")
	await(t, "the requests", "bulk-dyn 1G programmed, gold-dyn 6G programmed", l.mirrored)
	l.apply(network("Down"))
	expect("bulk-dyn 1G programmed, gold-dyn 6G programmed", "10.0.0.2 10 16002", "10.0.0.2 20 16002")

	l.step("bound gold's metric below that of the way round")
	a.configure("policy color 10 endpoint 10.0.0.2\ncandidate-path preference 100 name dyn dynamic\nmetric bound te 5")
	l.apply(network("Up"))
	expect("bulk-dyn 1G programmed, gold-dyn 6G programmed", "10.0.0.2 10 24012", "10.0.0.2 20 16004 24042")
	l.apply(network("Down"))
	expect("bulk-dyn 1G programmed, gold-dyn 6G pending", "10.0.0.2 10", "10.0.0.2 20 16002")
	l.apply(network("Up"))
	expect("bulk-dyn 1G programmed, gold-dyn 6G programmed", "10.0.0.2 10 24012", "10.0.0.2 20 16004 24042")
	if now := identities(); len(now) != 2 || !slices.Equal(now, first) {
		t.Errorf("the requests went from %v to %v", first, now)
	}

	l.step("unconfigure them, and add a policy that is not delegated")
	a.configure(`no policy color 10 endpoint 10.0.0.2
no policy color 20 endpoint 10.0.0.2
segment-list direct
 index 1 mpls label 24012
exit
policy color 30 endpoint 10.0.0.2
 candidate-path preference 100 name fixed explicit segment-list direct`)
	await(t, "the requests", "", l.mirrored)
	await(t, "the unmanaged LSPs", "1", func() string {
		var ring v1alpha1.Topology
		must(t, l.cluster.Client.Get(t.Context(), client.ObjectKey{Name: "ring"}, &ring))
		if ring.Status.Unmanaged == nil {
			return "none"
		}
		return fmt.Sprint(ring.Status.Unmanaged.Count)
	})
}
