package e2e

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	discoveryv1 "k8s.io/api/discovery/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/localcluster"
	"github.com/trunkline-te/trunkline/internal/pcep/pcctest"
)

// From a to b, the way by c has the fewest hops but takes two labels, as the IGP prefers the way by d and e.
const routed = `routing: {admission: Capacity, algorithm: MinHop}, nodes: [
    {name: a, routerID: 10.0.0.1, sessionAddress: 127.0.3.1, nodeSID: 16001}, {name: b, routerID: 10.0.0.2, nodeSID: 16002},
    {name: c, nodeSID: 16003}, {name: d, nodeSID: 16004}, {name: e, nodeSID: 16005}], links: [
    {name: ac, from: a, to: c, capacity: 10G, metric: 5}, {name: cb, from: c, to: b, capacity: 10G, metric: 5},
    {name: ad, from: a, to: d, capacity: 10G}, {name: de, from: d, to: e, capacity: 10G}, {name: eb, from: e, to: b, capacity: 10G}]`

var routers atomic.Uint32

// newRoutedScene gives node a an address that no earlier scene's Topology names.
func newRoutedScene(t *testing.T) (s scene, a *pcctest.Router, topology string) {
	s, a = newScene(t), &pcctest.Router{Address: netip.AddrFrom4([4]byte{127, 0, 4, byte(routers.Add(1))}), Offer: pcctest.SR}
	return s, a, s.topology(strings.ReplaceAll(routed, "127.0.3.1", a.Address.String()))
}

func (s scene) awaitProgrammed(name, want string) *v1alpha1.LSPRequest {
	s.t.Helper()
	var r *v1alpha1.LSPRequest
	s.await("Programmed of "+name, want, func() string {
		r = s.getRequest(name)
		if c := meta.FindStatusCondition(r.Status.Conditions, v1alpha1.ConditionProgrammed); c != nil {
			return c.Reason
		}
		return ""
	})
	return r
}

func (s scene) awaitRouter(router *pcctest.Router, want string) {
	s.t.Helper()
	s.await("the router", want, func() string {
		var all []string
		for _, l := range router.LSPs() {
			text := l.Name[strings.Index(l.Name, "/")+1:]
			for _, hop := range l.Path {
				text += fmt.Sprint(" ", hop.Label)
			}
			all = append(all, text)
		}
		return strings.Join(slices.Sorted(slices.Values(all)), ", ")
	})
}

func TestPCEP(t *testing.T) {
	address := unusedAddress(t, "127.0.3.100")
	s, router, topology := newRoutedScene(t)
	router.Offer.MaxDepth = 1
	kubectl(t, "", "apply", "-f", cluster.Root+"/config/pcep/service.yaml", "-f", cluster.Root+"/config/pcep/rbac.yaml", "-n", localcluster.Namespace)
	lead := func(pod string, f func(*localcluster.Controller)) {
		pce := s.start("--pcep-bind-address", address,
			"--pcep-service", localcluster.Namespace+"/trunkline-pcep", "--pcep-pod-ip", pod)
		defer func() {
			must(t, stopChecked(pce))
			ready := kubectl(t, "", "get", "endpointslice", "trunkline-pcep", "-n", localcluster.Namespace, "-o", "jsonpath={.endpoints[*].conditions.ready}")
			if ready != "false" {
				t.Errorf("the leader has stopped, and its endpoint's readiness is %q", ready)
			}
		}()
		s.await("the Service's endpoints", "[["+pod+"]]", func() string {
			var slice discoveryv1.EndpointSlice
			var addresses [][]string
			err := cluster.Client.Get(t.Context(), client.ObjectKey{Namespace: localcluster.Namespace, Name: "trunkline-pcep"}, &slice)
			for _, e := range slice.Endpoints {
				addresses = append(addresses, e.Addresses)
			}
			must(t, client.IgnoreNotFound(err))
			return fmt.Sprint(addresses)
		})
		f(pce)
	}
	const ab = "ingress: a, egress: b, bandwidth: 1G"
	var atRest *v1alpha1.LSPRequest
	whileStopped(t, func() {
		lead("192.0.2.1", func(*localcluster.Controller) {
			s.apply(topology, s.request("x", ab), s.request("inner", "ingress: a, egress: c, bandwidth: 1G"))
			s.awaitRequest("x", "Bound ac cb")
			s.awaitProgrammed("x", v1alpha1.ReasonNoSession)
			s.awaitProgrammed("inner", v1alpha1.ReasonNoRouterID)

			router.Connect(t, address)
			s.wantMove("x", "Bound ad de eb", "TooDeep")
			s.awaitRouter(router, "x 16002")
			if color := s.awaitProgrammed("x", v1alpha1.ReasonUp).Status.Color; int64(router.LSPs()[0].Color) != color {
				t.Errorf("the status has the color %d, and the router %+v", color, router.LSPs())
			}

			s.apply(s.request("holder", ab+", color: 5"))
			s.awaitProgrammed("holder", v1alpha1.ReasonUp)
			s.apply(s.request("rival", ab+", color: 5"))
			s.awaitProgrammed("rival", v1alpha1.ReasonColorConflict)
			s.awaitRouter(router, "holder 16002, x 16002")
			s.delete(s.getRequest("holder"))
			s.awaitProgrammed("rival", v1alpha1.ReasonUp)

			// A mistake freezes the topology, and its thaw keeps the announced depth.
			s.editTopology("replace", "/spec/nodes/1/routerID", "10.0.0.1")
			s.await("the Topology", v1alpha1.ReasonInvalidSpec, func() string { return ready(s.getTopology().Status.Conditions).Reason })
			s.delete(s.getRequest("rival"))
			s.apply(s.request("late", ab))
			s.awaitRequest("late", v1alpha1.ReasonTopologyInvalid)
			s.awaitRouter(router, "rival 16002, x 16002")
			s.editTopology("replace", "/spec/nodes/1/routerID", "10.0.0.2")
			s.awaitRouter(router, "late 16002, x 16002")
			if r := s.awaitProgrammed("late", v1alpha1.ReasonUp); r.Status.LastMove != nil {
				t.Errorf("it was first bound beyond the depth: %+v", r.Status)
			}
			atRest = s.awaitProgrammed("x", v1alpha1.ReasonUp)
		})
		s.delete(s.getRequest("late"))
		before := router.Operations()
		lead("192.0.2.2", func(pce *localcluster.Controller) {
			// No controller saw that deletion, so the LSP is kept until the operator says otherwise.
			s.awaitOrphans(1)
			s.awaitRouter(router, "late 16002, x 16002")
			s.setGracePeriod("0s")
			s.awaitRouter(router, "x 16002")
			time.Sleep(500 * time.Millisecond)
			if now := s.getRequest("x"); now.ResourceVersion != atRest.ResourceVersion || router.Operations() != before+1 {
				t.Errorf("a restart took %d operations, and left the status %+v", router.Operations()-before, now.Status)
			}
			deleteTheTopologyFirst(t, pce, address)
			deleteEverythingByMistake(t, address)
		})
	})
	// With PCEP off again, nothing is claimed about routers.
	if r := s.awaitProgrammed("x", ""); r.Status.Color != atRest.Status.Color {
		t.Errorf("the color went from %d to %d", atRest.Status.Color, r.Status.Color)
	}
}

// deleteTheTopologyFirst leaves an LSP behind, and cleans up as docs/how-to/pcep.md says.
func deleteTheTopologyFirst(t *testing.T, pce *localcluster.Controller, address string) {
	s, router, topology := newRoutedScene(t)
	const ab = "ingress: a, egress: b, bandwidth: 1G"
	s.apply(topology, s.request("left", ab))
	router.Connect(t, address)
	s.awaitProgrammed("left", v1alpha1.ReasonUp)

	s.delete(s.getTopology())
	// It may reach the controller before the deletion does, as each kind has its own watch, so it must not fit.
	s.apply(s.request("witness", "ingress: a, egress: b, bandwidth: 11G"))
	s.delete(s.awaitRequest("witness", v1alpha1.ReasonTopologyNotFound))
	s.delete(s.getRequest("left"))
	s.await("the advice in the log", "true", func() string {
		return fmt.Sprint(strings.Contains(pce.Log(), "router="+router.Address.String()+" lsps=1"))
	})
	s.awaitRouter(router, "left 16003 16002")

	s.apply(topology)
	s.awaitOrphans(1)
	s.setGracePeriod("0s")
	s.awaitRouter(router, "")
}

// deleteEverythingByMistake leaves the profile, so that the controller serves the name throughout.
func deleteEverythingByMistake(t *testing.T, address string) {
	s, router, topology := newRoutedScene(t)
	request := s.request("kept", "ingress: a, egress: b, bandwidth: 1G")
	s.apply(topology, s.profile("{ingress: a, egress: b, bandwidth: 1G}"), request)
	router.Connect(t, address)
	s.awaitProgrammed("kept", v1alpha1.ReasonUp)

	s.delete(s.getTopology())
	s.await("the profile", v1alpha1.ReasonTopologyNotFound, func() string { return ready(s.getProfile().Status.Conditions).Reason })
	s.delete(s.getRequest("kept"))
	// The requests come by one watch, so the controller has seen that deletion once it answers this one.
	s.apply(s.request("witness", "ingress: a, egress: b, bandwidth: 11G"))
	s.awaitRequest("witness", v1alpha1.ReasonTopologyNotFound)
	s.apply(topology)
	s.awaitOrphans(1)
	s.apply(request)
	s.awaitProgrammed("kept", v1alpha1.ReasonUp)
	if n := router.Operations(); n != 1 {
		t.Errorf("it took %d operations", n)
	}
}

func TestPlanNamesBadAddressesAndSIDs(t *testing.T) {
	t.Parallel()
	for edit, words := range map[[2]string]string{
		{"10.0.0.2", "10.0.0.1"}:                       "is also an address of node",
		{"10.0.0.2", "224.0.0.5"}:                      "must be the unicast address",
		{"127.0.3.1", "router-a"}:                      "must be the unicast address",
		{"127.0.3.1", "10.0.0.2"}:                      "comes from this address too",
		{"16005", "16004"}:                             "is also the SID of node",
		{"to: d,", "to: d, forwardSID: 16002,"}:        "is also the SID of node",
		{"from: a,", "from: a, forwardSID: 24000,"}:    "uses this SID for link",
		{"to: d,", "to: d, toAddress: 10.0.0.1,"}:      "is also an address of node",
		{"from: a,", "from: a, toAddress: 192.0.2.9,"}: "is also an address of node",
	} {
		stdout, stderr, _ := trunkline(t, scene{t, "net"}.topology(strings.ReplaceAll(routed, edit[0], edit[1])), "plan", "-f", "-", "-o", "json")
		wantWords(t, "plan with "+edit[1], stdout+stderr, words)
	}
}
