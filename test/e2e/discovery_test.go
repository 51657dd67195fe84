package e2e

import (
	"context"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/yaml"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/bgpls/bgplstest"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/localcluster"
	"github.com/trunkline-te/trunkline/internal/pcep/pcctest"
)

// The spec has no SIDs and no addresses: they all come from the feed.
const watched = `routing: {admission: Capacity, algorithm: MinHop}, nodes: [
    {name: a, routerID: 10.0.0.1, sessionAddress: 127.0.5.10}, {name: b, routerID: 10.0.0.2}, {name: c, routerID: 10.0.0.3}], links: [
    {name: ab, from: a, to: b, capacity: 10G}, {name: ac, from: a, to: c, capacity: 10G}, {name: cb, from: c, to: b, capacity: 10G}]`

// loop is a scene with a network that speaks BGP-LS, and an ingress that speaks PCEP.
type loop struct {
	scene
	network  v1alpha1.TopologySpec
	speaker  *bgplstest.Speaker
	router   *pcctest.Router
	pce, bgp string
}

func newLoop(t *testing.T) *loop {
	l := &loop{
		scene: newScene(t), pce: unusedAddress(t, "127.0.5.100"), bgp: unusedAddress(t, "127.0.5.100"),
		speaker: &bgplstest.Speaker{ASN: testAS, Source: netip.MustParseAddr("127.0.5.2")},
		router:  &pcctest.Router{Address: netip.MustParseAddr("127.0.5.10"), Offer: pcctest.SR},
	}
	must(t, yaml.Unmarshal([]byte("{"+watched+"}"), &l.network))
	for i := range int32(3) {
		link := &l.network.Links[i]
		l.network.Nodes[i].NodeSID, link.ForwardSID, link.ReverseSID = 16001+i, 15000+i, 15100+i
		link.FromAddress, link.ToAddress = fmt.Sprintf("10.1.%d.1", i), fmt.Sprintf("10.1.%d.2", i)
	}
	l.speaker.Advertise(&l.network)
	// A later scene may name the same addresses.
	t.Cleanup(func() {
		must(t, cluster.Client.Delete(context.Background(), &v1alpha1.Topology{ObjectMeta: metav1.ObjectMeta{Name: l.name}}))
	})
	return l
}

func (l *loop) lead(flags ...string) *localcluster.Controller {
	return l.start(append(flags, "--pcep-bind-address", l.pce, "--bgp-bind-address", l.bgp)...)
}

func (l *loop) follow(peer string) {
	l.apply(l.topology(watched+", discovery: {holdDown: 300ms, bgpLS: {localAS: 65000, quietTime: 1s, peers: [{asn: 65000, "+peer+"}]}}"),
		l.request("x", "ingress: a, egress: b, bandwidth: 1G"))
}

// awaitLinks waits for the reason of Discovered and the down links, as in "Synchronized ab".
func (l *loop) awaitLinks(want string) *v1alpha1.Topology {
	l.t.Helper()
	var t *v1alpha1.Topology
	l.await("discovery", want, func() string {
		t = l.getTopology()
		c := meta.FindStatusCondition(t.Status.Conditions, v1alpha1.ConditionDiscovered)
		if c == nil {
			return ""
		}
		return strings.Join(append([]string{c.Reason}, t.Status.Discovery.DownLinks...), " ")
	})
	return t
}

func TestAFailureSeenThroughGoBGPIsRepaired(t *testing.T) {
	whileStopped(t, func() {
		l := newLoop(t)
		reflector := startReflector(t, l.speaker, "127.0.5.100")
		leader := l.lead()
		l.follow(fmt.Sprintf("address: %s, port: %d", reflector.Addr(), reflector.Port()))
		l.awaitLinks("Synchronized")
		l.router.Connect(t, l.pce)
		l.awaitRouter(l.router, "x 15000")

		calm := l.awaitProgrammed("x", v1alpha1.ReasonUp).ResourceVersion
		l.speaker.Withdraw("ab")
		l.awaitRouter(l.router, "x 16002")
		l.wantMove("x", "Bound ac cb", "PathBroken")
		l.checkThatTheLinkWasStoredFirst(calm)
		l.checkThatCommandsSeeTheFailure()

		// The IGP has the link again at once, so the node SID of b no longer leads by c.
		l.speaker.Restore("ab")
		l.awaitRouter(l.router, "x 15001 15002")
		l.awaitLinks("Synchronized")
		l.apply(l.request("z", "ingress: a, egress: b, bandwidth: 1G"))
		l.awaitRequest("z", "Bound ab")

		l.network.Links[0].ForwardSID, l.network.Links[1].Capacity = 15900, "1G"
		l.speaker.Advertise(&l.network)
		l.awaitRouter(l.router, "x 15001 15002, z 15900")
		l.await("Drifted", `link "ac": capacity is 10G in the spec and 1G in the network`, func() string {
			return meta.FindStatusCondition(l.getTopology().Status.Conditions, v1alpha1.ConditionDrifted).Message
		})

		before := l.awaitProgrammed("z", v1alpha1.ReasonUp)
		l.speaker.Reset() // the reflector withdraws everything
		l.await("the freeze", v1alpha1.ReasonTooManyLinksDown, func() string {
			return meta.FindStatusCondition(l.getTopology().Status.Conditions, v1alpha1.ConditionDiscovered).Reason
		})
		if now := l.getRequest("z"); now.Status.Path == nil {
			t.Errorf("a broken feed took the status from %+v to %+v", before.Status, now.Status)
		}
		must(t, stopChecked(leader))
	})
}

// checkThatTheLinkWasStoredFirst reads the Topology as it was when the request first changed after a revision.
func (l *loop) checkThatTheLinkWasStoredFirst(revision string) {
	ctx, cancel := context.WithTimeout(l.t.Context(), time.Minute)
	defer cancel()
	changes, err := cluster.Client.Watch(ctx, &v1alpha1.LSPRequestList{}, &client.ListOptions{Namespace: l.name, Raw: &metav1.ListOptions{ResourceVersion: revision}})
	must(l.t, err)
	defer changes.Stop()
	moved, ok := (<-changes.ResultChan()).Object.(*v1alpha1.LSPRequest)
	if !ok {
		l.t.Fatal("the watch shows no move")
	}
	var then v1alpha1.TopologyList
	exactly := &metav1.ListOptions{ResourceVersion: moved.ResourceVersion, ResourceVersionMatch: metav1.ResourceVersionMatchExact}
	must(l.t, cluster.Client.List(ctx, &then, &client.ListOptions{Raw: exactly}, client.MatchingFields{"metadata.name": l.name}))
	if seen := then.Items[0].Status.Discovery; fmt.Sprint(seen.DownLinks) != "[ab]" {
		l.t.Errorf("the LSP's status changed while the Topology's said %+v", seen)
	}
}

func (l *loop) checkThatCommandsSeeTheFailure() {
	l.rest()
	state := filepath.Join(l.t.TempDir(), "state.json")
	must(l.t, os.WriteFile(state, []byte(l.dump()), 0o600))
	stdout, stderr, _ := trunkline(l.t, l.request("new", "ingress: a, egress: b, bandwidth: 1G, maxHops: 1"), "plan", "--state", state, "-f", "-", "-o", "json")
	wantWords(l.t, "the plan of a request that needs the failed link", stdout+stderr, `"phase": "Pending"`)
	stdout, stderr, _ = trunkline(l.t, l.request("new", "ingress: a, egress: b, bandwidth: 1G, maxHops: 1"), "explain", "--state", state, "-f", "-", "-n", l.name, "new")
	wantWords(l.t, "explain", strings.ToLower(stdout+stderr), "down")
	stdout, stderr, _ = trunkline(l.t, "", "whatif", "--state", state, "--link", "ac", "-o", "json")
	wantWords(l.t, "whatif", stdout+stderr, `"lost": 1`)
}

func TestANewLeaderKeepsWhatItCannotSeeYet(t *testing.T) {
	whileStopped(t, func() {
		l, passwords := newLoop(t), t.TempDir()
		must(t, os.WriteFile(filepath.Join(passwords, "rr"), []byte("secret\n"), 0o600))
		l.speaker.Password = "secret"
		connect := func() {
			l.await("the passive session", "<nil>", func() string {
				ctx, cancel := context.WithCancel(t.Context())
				limit := time.AfterFunc(time.Second, cancel) // a listener that lacks the password does not answer
				defer limit.Stop()
				return fmt.Sprint(l.speaker.Dial(ctx, netip.MustParseAddrPort(l.bgp)))
			})
		}
		leader := l.lead("--bgp-password-dir", passwords)
		l.follow("address: 127.0.5.2, passive: true, passwordKey: rr")
		l.awaitLinks("NoPeer")
		connect()
		l.router.Connect(t, l.pce)
		l.awaitRouter(l.router, "x 15000")
		unrepaired, topology := l.awaitProgrammed("x", v1alpha1.ReasonUp), l.awaitLinks("Synchronized")
		l.speaker.Withdraw("ab")
		l.awaitRouter(l.router, "x 16002")
		l.awaitRequest("x", "Bound ac cb")

		l.speaker.Reset()
		l.awaitLinks("NoPeer ab")
		must(t, stopChecked(leader))

		// These are the statuses of a leader that died right after its PCUpd.
		unrepaired.ResourceVersion, topology.ResourceVersion = l.getRequest("x").ResourceVersion, l.getTopology().ResourceVersion
		unrepaired.ManagedFields, topology.ManagedFields = nil, nil
		must(t, cluster.Client.Status().Update(t.Context(), unrepaired, client.FieldOwner(convert.FieldManager)))
		must(t, cluster.Client.Status().Update(t.Context(), topology))
		operations := l.router.Operations()
		leader = l.lead("--bgp-password-dir", passwords)
		l.awaitLinks("NoPeer")
		l.apply(l.request("witness", "ingress: a, egress: c, bandwidth: 1G"))
		l.awaitRouter(l.router, "witness 15001, x 16002")
		connect()
		l.awaitLinks("Synchronized ab")
		l.awaitRequest("x", "Bound ac cb")
		if n := l.speaker.Heard(); n > 0 {
			t.Errorf("the controller advertised %d routes", n)
		}
		l.awaitProgrammed("x", v1alpha1.ReasonUp)
		if n := l.router.Operations() - operations; n != 1 {
			t.Errorf("the new leader took %d operations, and only the witness needed one", n)
		}
		must(t, stopChecked(leader))
	})
}
