package lab

import (
	"strings"
	"testing"

	"github.com/trunkline-te/trunkline/internal/lab/guest"
)

func TestAPolicyThatIsConfiguredOnARouterCarriesPackets(t *testing.T) {
	s := newScene(t)
	s.kubectl("apply", "-k", "config/router-requests")
	s.kubectl("patch", "topology", "lab", "--type", "merge", "-p", `{"spec": {"routerRequests": {"namespace": "routers"}}}`)
	t.Cleanup(func() {
		s.kubectl("patch", "topology", "lab", "--type", "merge", "-p", `{"spec": {"routerRequests": null}}`)
	})
	_, err := s.Cluster.AwaitRest(s.ctx, "lab")
	s.must(err)
	configure := func(lines ...string) {
		s.vtysh("ams", append([]string{"configure terminal", "segment-routing", "traffic-eng"}, lines...)...)
	}
	requests := func() string {
		const each = "jsonpath={range .items[*]}{.status.bandwidth} on {.status.route} {end}"
		return strings.TrimSpace(s.kubectl("get", "lsp", "--namespace", "routers", "-o", each))
	}

	// FRR's bandwidths are in bytes a second.
	const policy = "policy color 10 endpoint 10.0.0.2"
	configure(policy, "name gold", "candidate-path preference 100 name computed dynamic", "bandwidth 750000000")
	t.Cleanup(func() {
		configure("no " + policy)
		s.await("the routers' requests", "", requests)
	})
	s.await("the routers' requests", "6G on ams > par > fra", requests)
	gold := guest.Flow{Namespace: "routers", Name: "gold", Ingress: "ams", Egress: "fra", Color: 10}
	s.expectPings(gold, "ams > par > fra", "fra > ams")

	s.cut("par-fra")
	s.await("the routers' requests", "6G on ams > par > zrh > fra", requests)
	s.expectPings(gold, "ams > par > zrh > fra", "fra > ams")
}
