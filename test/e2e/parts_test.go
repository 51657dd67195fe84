package e2e

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/pcep/pcctest"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// bundle joins a and b by four links, of which the first has the addresses 10.1.1.x, the second 10.1.2.x, and so on.
func bundle(a, b *pcctest.Router, setup string) string {
	text := fmt.Sprintf(`routing: {admission: Capacity, algorithm: MinHop}, nodes: [
    {name: a, routerID: 10.0.0.1, sessionAddress: %s, pathSetup: %s}, {name: b, routerID: 10.0.0.2, sessionAddress: %s, pathSetup: %[2]s}], links: [`,
		a.Address, setup, b.Address)
	for i := 1; i <= 4; i++ {
		text += fmt.Sprintf("{name: l%d, from: a, to: b, capacity: 100G, fromAddress: 10.1.%[1]d.1, toAddress: 10.1.%[1]d.2, forwardSID: 150%[1]d, reverseSID: 160%[1]d},", i)
	}
	return text + "]"
}

func (s scene) awaitExplicitRoutes(router *pcctest.Router, want string) {
	s.t.Helper()
	s.await("the router", want, func() string {
		var all []string
		for _, l := range router.LSPs() {
			bandwidth := v1alpha1.NewBandwidth((wire.BitsPerSecond(*l.Bandwidth) + 5e8) / 1e9 * 1e9)
			all = append(all, fmt.Sprint(l.Name[strings.Index(l.Name, "/")+1:], " ", l.Path[0].Address, " ", bandwidth))
		}
		return strings.Join(slices.Sorted(slices.Values(all)), ", ")
	})
}

func TestRoutersGetSharesAndWaysBack(t *testing.T) {
	address, s := unusedAddress(t, "127.0.3.115"), newScene(t)
	newRouter := func() *pcctest.Router {
		r := &pcctest.Router{Address: netip.AddrFrom4([4]byte{127, 0, 4, byte(routers.Add(1))}), Offer: pcctest.SR}
		r.Offer.RSVP = true
		return r
	}
	a, b := newRouter(), newRouter()
	lead := func(f func()) {
		pce := s.start("--pcep-bind-address", address)
		defer func() { must(t, stopChecked(pce)) }()
		defer a.Connect(t, address)()
		defer b.Connect(t, address)()
		f()
	}
	const ab = "ingress: a, egress: b, maxPaths: 4, bandwidth: "
	topology, big := s.topology(bundle(a, b, "RSVP")), s.request("big", ab+"250G, bidirectional: true")
	whileStopped(t, func() {
		lead(func() {
			s.apply(topology, big)
			s.awaitProgrammed("big", v1alpha1.ReasonUp)
			s.awaitExplicitRoutes(a, "big 10.1.1.2 100G, big/2 10.1.2.2 100G, big/3 10.1.3.2 50G")
			before := a.Operations()
			s.editTopology("add", "/spec/links/1/state", "Down")
			s.awaitExplicitRoutes(a, "big 10.1.1.2 100G, big/2 10.1.4.2 100G, big/3 10.1.3.2 50G")
			s.awaitExplicitRoutes(b, "big/2/back 10.1.4.1 100G, big/3/back 10.1.3.1 50G, big/back 10.1.1.1 100G")
			if sent := a.Operations() - before; sent != 1 {
				t.Errorf("one broken share took %d operations", sent)
			}
		})
		s.delete(s.getTopology())
		must(t, cluster.Client.DeleteAllOf(t.Context(), &v1alpha1.LSPRequest{}, client.InNamespace(s.name)))
		before := a.Operations() + b.Operations()

		lead(func() {
			s.apply(topology)
			s.awaitOrphans(6)
			s.apply(big)
			s.awaitShares("big", "Bound 100G[l1] 100G[l4] 50G[l3]")
			s.awaitProgrammed("big", v1alpha1.ReasonUp)
			s.awaitOrphans(0)
			if sent := a.Operations() + b.Operations() - before; sent != 0 {
				t.Errorf("the adoption took %d operations", sent)
			}

			s.apply(s.request("big", ab+"150G"))
			s.awaitExplicitRoutes(a, "big 10.1.1.2 100G, big/2 10.1.4.2 50G")
			s.awaitExplicitRoutes(b, "")

			s.apply(s.topology(bundle(a, b, "SR")), s.request("both", ab+"1G, bidirectional: true"))
			s.awaitProgrammed("big", v1alpha1.ReasonUnsupported)
			s.awaitProgrammed("both", v1alpha1.ReasonUp)
			s.awaitRouter(a, "big 1501, both 1502")
			s.awaitRouter(b, "both/back 1602")
			s.delete(s.getRequest("both"))
			s.awaitRouter(b, "")
		})
	})
}
