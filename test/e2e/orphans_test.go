package e2e

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"reflect"
	"strings"
	"testing"
	"time"

	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// unusedAddress returns a port on a host that no other test uses, so it stays free while no controller has it.
func unusedAddress(t *testing.T, host string) string {
	listener, err := net.Listen("tcp", host+":0")
	must(t, err)
	must(t, listener.Close())
	return listener.Addr().String()
}

func (s scene) awaitOrphans(want int) {
	s.t.Helper()
	s.await("the number of orphans", fmt.Sprint(want), func() string {
		if orphans := s.getTopology().Status.Orphans; orphans != nil {
			return fmt.Sprint(orphans.Count)
		}
		return "0"
	})
}

func (s scene) setGracePeriod(period string) {
	s.t.Helper()
	patch := fmt.Appendf(nil, `{"spec": {"orphanGracePeriod": %q}}`, period)
	must(s.t, cluster.Client.Patch(s.t.Context(), s.getTopology(), client.RawPatch(types.MergePatchType, patch)))
}

func scrape(t *testing.T, address string) string {
	response, err := http.Get("http://" + address + "/metrics") //nolint:noctx // the test's own controller
	must(t, err)
	text, err := io.ReadAll(response.Body)
	must(t, err)
	must(t, response.Body.Close())
	return string(text)
}

func TestARebuiltClusterAdoptsTheRoutersLSPs(t *testing.T) {
	address, metrics := unusedAddress(t, "127.0.3.101"), unusedAddress(t, "127.0.3.102")
	s, router, topology := newRoutedScene(t)
	router.Offer.Policies = true
	lead := func(f func()) {
		pce := s.start("--pcep-bind-address", address, "--metrics-bind-address", metrics)
		defer func() { must(t, stopChecked(pce)) }()
		f()
	}
	const ab = "ingress: a, egress: b, bandwidth: "
	// Applied in the other order, as they are after the rebuild, the two change places.
	first, second := s.request("first", ab+"6G"), s.request("second", ab+"6G")
	safe := s.request("safe", ab+"1G, protection: Link, color: 7")
	whileStopped(t, func() {
		disconnect := router.Connect(t, address)
		lead(func() {
			s.apply(topology, first)
			s.awaitProgrammed("first", v1alpha1.ReasonUp)
			s.apply(second)
			s.awaitProgrammed("second", v1alpha1.ReasonUp)
			s.apply(safe, s.request("dropped", ab+"3G"))
			s.awaitRouter(router, "dropped 16003 16002, first 16003 16002, safe 16002, safe 16003 16002, second 16002")
		})
		disconnect()
		lsps, operations := router.LSPs(), router.Operations()
		s.delete(s.getTopology())
		must(t, cluster.Client.DeleteAllOf(t.Context(), &v1alpha1.LSPRequest{}, client.InNamespace(s.name)))

		lead(func() {
			s.apply(topology, second)
			if r := s.awaitRequest("second", "Bound ac cb"); !r.Status.Tentative {
				t.Errorf("before its router has reported, the status is %+v", r.Status)
			}
		})
		var atRest *v1alpha1.Topology
		lead(func() {
			disconnect = router.Connect(t, address)
			s.wantMove("second", "Bound ad de eb", "Adopted")
			s.awaitProgrammed("second", v1alpha1.ReasonUp)
			s.apply(s.request("newcomer", ab+"4G"))
			s.awaitRequest("newcomer", v1alpha1.ReasonInsufficientCapacity)
			s.awaitOrphans(4)
			s.await("the metric", "true", func() string {
				return fmt.Sprint(strings.Contains(scrape(t, metrics), fmt.Sprintf("trunkline_orphaned_lsps{topology=%q} 4\n", s.name)))
			})
			s.await("the Topology's pending requests", "1", func() string { atRest = s.getTopology(); return fmt.Sprint(atRest.Status.Pending) })
		})
		disconnect()
		lead(func() {
			// The orphans keep their bandwidth and their time, before the router is back and after.
			s.await("a new stamp", "true", func() string { return fmt.Sprint(s.getTopology().Status.Stamp != atRest.Status.Stamp) })
			taken := s.getTopology()
			time.Sleep(time.Second)
			router.Connect(t, address)
			time.Sleep(1500 * time.Millisecond)
			if now := s.getTopology(); now.ResourceVersion != taken.ResourceVersion || !reflect.DeepEqual(now.Status.Orphans, atRest.Status.Orphans) {
				t.Errorf("the status went from %+v to %+v", atRest.Status, now.Status)
			}
			s.awaitRequest("newcomer", v1alpha1.ReasonInsufficientCapacity)

			s.apply(first, safe)
			s.awaitRequest("first", "Bound ac cb")
			s.awaitRequest("safe", "Bound ac cb backup ad de eb")
			s.awaitProgrammed("first", v1alpha1.ReasonUp)
			s.awaitProgrammed("safe", v1alpha1.ReasonUp)
			s.awaitOrphans(1)
			if router.Operations() != operations || !reflect.DeepEqual(router.LSPs(), lsps) {
				t.Errorf("the rebuild took %d operations, and left %+v", router.Operations()-operations, router.LSPs())
			}
			s.setGracePeriod("8s") // which runs out by itself, if it has not already
			s.awaitRouter(router, "first 16003 16002, safe 16002, safe 16003 16002, second 16002")
			s.awaitOrphans(0)
			s.rest()
		})
	})
}
