package e2e

import (
	"encoding/hex"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/pcep/pcctest"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

func TestTunnelsThatAreConfiguredOnRouters(t *testing.T) {
	address := unusedAddress(t, "127.0.3.101")
	whileStopped(t, func() {
		pce := newScene(t).start("--pcep-bind-address", address, "--pcep-keepalive", "60s")
		t.Run("Cisco's report", func(t *testing.T) { declineCiscosDelegation(t, address) })
		t.Run("served", func(t *testing.T) { serveConfiguredLSPs(t, address) })
		must(t, stopChecked(pce))
	})
}

func (s scene) awaitActive() {
	s.t.Helper()
	s.await("the Topology", v1alpha1.ReasonActive, func() string { return ready(s.getTopology().Status.Conditions).Reason })
}

func declineCiscosDelegation(t *testing.T, address string) {
	if os.Getenv("TRUNKLINE_DATA") == "" {
		t.Skip("needs TRUNKLINE_DATA")
	}
	text, err := os.ReadFile(filepath.Join(os.Getenv("TRUNKLINE_DATA"), "pcep", "cisco.tsv"))
	must(t, err)
	_, rest, _ := strings.Cut(string(text), "report_cisco_pcc")
	frame, err := hex.DecodeString(strings.Fields(rest)[0])
	must(t, err)
	s, router, topology := newRoutedScene(t)
	s.apply(topology)
	s.awaitActive()
	c, offer := pcctest.Dial(t, router.Address, address), pcctest.SR
	offer.CiscoPolicies = true
	c.Open(offer)
	c.Raw(frame)
	c.Sync()
	if m, _ := c.NextButKeepalives().(wire.EmptyUpdate); m.LSP.ID != 0x8000f || m.LSP.Delegated {
		t.Errorf("got %+v, want the delegation declined, and no error", m)
	}
}

// awaitMirrored waits for the scene's requests to be these, and returns them.
func (s scene) awaitMirrored(want string) (list v1alpha1.LSPRequestList) {
	s.t.Helper()
	s.await("the requests", want, func() string {
		var all []string
		must(s.t, cluster.Client.List(s.t.Context(), &list, client.InNamespace(s.name), client.MatchingLabels{v1alpha1.LabelOrigin: v1alpha1.OriginRouter}))
		for i, r := range list.Items {
			all = append(all, fmt.Sprintf("%s %s %s", r.Spec.RouterLSP.Name, r.Spec.Bandwidth, outcome(&list.Items[i])))
		}
		return strings.Join(slices.Sorted(slices.Values(all)), ", ")
	})
	return list
}

func (s scene) awaitUnmanaged(want string) {
	s.t.Helper()
	s.await("the unmanaged LSPs", want, func() string {
		if u := s.getTopology().Status.Unmanaged; u != nil {
			return fmt.Sprint(u.Routers)
		}
		return ""
	})
}

func serveConfiguredLSPs(t *testing.T, address string) {
	s, router, topology := newRoutedScene(t)
	role, err := os.ReadFile(filepath.Join(cluster.Root, "config", "router-requests", "rbac.yaml"))
	must(t, err)
	s.apply(strings.ReplaceAll(string(role), ": routers\n", ": "+s.name+"\n"))
	s.apply(strings.Replace(topology, "spec: {", "spec: {routerRequests: {namespace: "+s.name+", maxPerRouter: 2}, ", 1))
	s.awaitActive()
	a, b := netip.MustParseAddr("10.0.0.1"), netip.MustParseAddr("10.0.0.2")
	byC, byD := []wire.Hop{{Label: 16003}, {Label: 16002}}, []wire.Hop{{Label: 16002}}
	lsp := func(id uint32, name string, bits int64, delegated bool, path []wire.Hop) wire.LSP {
		return wire.LSP{ID: id, Name: name, Setup: wire.SR, Source: a, Destination: b, Status: wire.Up,
			Delegated: delegated, Path: path, Bandwidth: new(wire.BytesPerSecond(bits))}
	}
	c, offer := pcctest.Dial(t, router.Address, address), pcctest.SR
	offer.RSVP = true
	c.Open(offer)
	report := func(l wire.LSP) { c.Send(wire.Report{LSPs: []wire.LSP{l}}) }

	// A delegated LSP keeps the path that it has, though it has more hops than need be, and fills it.
	c.Sync(lsp(1, "fixed", 8e9, false, byC), lsp(2, "Kept / <b>", 9e9, true, byD))
	const kept = "Kept / <b> 9G Bound ad de eb"
	made := s.awaitMirrored(kept).Items[0]
	s.awaitUnmanaged("[{a 1 0 [{ac a c 8000000000} {cb c b 8000000000}]}]")
	s.apply(s.request("large", "ingress: a, egress: b, bandwidth: 3G"))
	s.delete(s.awaitRequest("large", v1alpha1.ReasonInsufficientCapacity))

	// What people do to its request is undone.
	kubectl(t, "", "patch", "lsp", "-n", s.name, made.Name, "--type", "merge", "-p", `{"spec": {"bandwidth": "8G"}}`)
	s.awaitMirrored(kept)

	// A query gets a path only if there is room, and its request outlasts the report.
	query := func(id uint32, bits int64) {
		c.Send(wire.Request{Queries: []wire.Query{{ID: id, Setup: wire.SR, Source: a, Destination: b, LSP: &wire.LSP{Bandwidth: new(wire.BytesPerSecond(bits))}}}})
	}
	query(1, 3e9)
	c.Expect(wire.NoPath{Query: wire.Query{ID: 1, Setup: wire.SR}})
	s.awaitMirrored(kept)
	query(2, 2e9)
	c.Expect(wire.Reply{Query: wire.Query{ID: 2, Setup: wire.SR}, Path: byC})
	report(lsp(3, "asked", 2e9, true, byC))
	asked := s.awaitMirrored(kept + ", asked 2G Bound ac cb").Items
	if !slices.ContainsFunc(asked, func(r v1alpha1.LSPRequest) bool { return strings.HasPrefix(r.Name, "a-b-") }) {
		t.Error("the query's request was replaced")
	}

	report(lsp(4, "one too many", 0, true, nil))
	if m, _ := c.NextButKeepalives().(wire.EmptyUpdate); m.LSP.ID != 4 || m.LSP.Delegated {
		t.Fatalf("got %+v, want the delegation declined", m)
	}
	for id := range uint32(4) {
		report(wire.LSP{ID: 4 - id, Removed: true})
	}
	s.awaitMirrored("")
	s.awaitUnmanaged("")

	// A query whose router goes away holds nothing.
	query(3, 1e9)
	c.Expect(wire.Reply{Query: wire.Query{ID: 3, Setup: wire.SR}, Path: byC})
	must(t, c.Close())
	s.awaitMirrored("")

	// No tenant can steer a router's LSP.
	other := newScene(t)
	other.apply(strings.Replace(other.request("forged", "ingress: a, egress: b, bandwidth: 1G, routerLSP: {name: x, endpoint: 10.0.0.2}"),
		"topology: "+other.name, "topology: "+s.name, 1))
	other.awaitRequest("forged", v1alpha1.ReasonForbidden)
}
