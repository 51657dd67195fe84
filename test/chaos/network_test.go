package chaos

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/bgpls/bgplstest"
	"github.com/trunkline-te/trunkline/internal/pcep/pcctest"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
	"github.com/trunkline-te/trunkline/test/chaos/watcher"
)

// mostWithdrawn keeps a network mostly whole.
const mostWithdrawn = 2

// network is the routers of one topology, and the peer that describes it by BGP-LS.
type network struct {
	name    string
	watcher *watcher.Watcher
	rsvp    bool // else SR
	hops    map[wire.Hop]watcher.Hop
	routers []*pcctest.Router
	speaker bgplstest.Speaker
	updates atomic.Int64

	mu        sync.Mutex
	withdrawn []string
}

// newNetwork adds addresses and SIDs to a spec, and starts the network that it then describes.
// A router keeps a session with each replica that listens, so a deposed leader could reach it.
func newNetwork(t *testing.T, r *run, name string, spec *v1alpha1.TopologySpec, rsvp bool) *network {
	n := &network{name: name, watcher: r.watcher, rsvp: rsvp, hops: map[wire.Hop]watcher.Hop{}, speaker: bgplstest.Speaker{ASN: 65000}}
	offer, setup := pcctest.SR, v1alpha1.PathSetupSR
	if rsvp {
		offer.SR, offer.RSVP, offer.MaxDepth, setup = false, true, 0, v1alpha1.PathSetupRSVP
	}
	for i := range spec.Nodes {
		node := &spec.Nodes[i]
		node.RouterID, node.PathSetup = fmt.Sprintf("127.2.%d.%d", len(r.networks), i+1), setup
		router := &pcctest.Router{Address: netip.MustParseAddr(node.RouterID), Offer: offer, Updated: func() { n.updates.Add(1) }}
		for _, pce := range r.pces {
			router.Connect(t, pce)
		}
		n.routers = append(n.routers, router)
	}
	for i := range spec.Links {
		l := &spec.Links[i]
		l.FromAddress, l.ToAddress = fmt.Sprintf("10.0.%d.1", i), fmt.Sprintf("10.0.%d.2", i)
		l.ForwardSID, l.ReverseSID = v1alpha1.Label(1000+i), v1alpha1.Label(2000+i)
		forward, reverse := watcher.Hop{Link: l.Name, From: l.From}, watcher.Hop{Link: l.Name, From: l.To}
		n.hops[wire.Hop{Label: uint32(l.ForwardSID)}], n.hops[wire.Hop{Address: netip.MustParseAddr(l.ToAddress)}] = forward, forward
		n.hops[wire.Hop{Label: uint32(l.ReverseSID)}], n.hops[wire.Hop{Address: netip.MustParseAddr(l.FromAddress)}] = reverse, reverse
	}
	n.speaker.Advertise(spec.DeepCopy())
	at, err := n.speaker.Listen(t.Context(), "127.0.0.1:0")
	must(t, err)
	spec.OrphanGracePeriod = "300ms"
	spec.Discovery = &v1alpha1.Discovery{HoldDown: "50ms", MaxDownPercent: new(int32(100)), BGPLS: v1alpha1.BGPLS{
		LocalAS: 65000, Peers: []v1alpha1.BGPPeer{{Address: at.Addr().String(), Port: int32(at.Port()), ASN: 65000}},
	}}
	r.networks = append(r.networks, n)
	return n
}

// reservePort returns a loopback address that no other test will listen on.
func reservePort(t *testing.T) string {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { must(t, listener.Close()) })
	return fmt.Sprint("127.2.255.1:", netip.MustParseAddrPort(listener.Addr().String()).Port())
}

// disturb does one thing to the network, and names it.
func (n *network) disturb(lot *rand.Rand, links []v1alpha1.Link) string {
	link := pick(lot, links...).Name
	switch lot.IntN(6) {
	case 0:
		n.speaker.Reset()
		return "reset the BGP session"
	case 1:
		for range 3 {
			n.withdraw(link)
			n.restore(link)
		}
		return "flap link"
	case 2, 3:
		n.restore(n.withdrawnLinks()...)
		return "restore links"
	}
	n.withdraw(link)
	return "withdraw link"
}

func (n *network) withdrawnLinks() []string {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Clone(n.withdrawn)
}

// withdraw brings the oldest link back if too many would be missing.
func (n *network) withdraw(link string) {
	if gone := n.withdrawnLinks(); len(gone) >= mostWithdrawn {
		n.restore(gone[0])
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	if !slices.Contains(n.withdrawn, link) {
		n.withdrawn = append(n.withdrawn, link)
	}
	n.watcher.SetWithdrawn(n.name, n.withdrawn)
	n.speaker.Withdraw(link)
}

func (n *network) restore(links ...string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.withdrawn = slices.DeleteFunc(n.withdrawn, func(link string) bool { return slices.Contains(links, link) })
	n.watcher.SetWithdrawn(n.name, n.withdrawn)
	n.speaker.Restore(links...)
}

// tunnels lists the paths that the routers have.
func (n *network) tunnels() (tunnels [][]watcher.Hop) {
	for _, router := range n.routers {
		for _, lsp := range router.LSPs() {
			var path []watcher.Hop
			for _, hop := range lsp.Path {
				path = append(path, n.hops[wire.Hop{Label: hop.Label, Address: hop.Address}])
			}
			tunnels = append(tunnels, path)
		}
	}
	return tunnels
}

// differences says how the routers differ from the statuses.
func (n *network) differences() error {
	surplus := map[string]int{}
	for _, path := range n.tunnels() {
		surplus[fmt.Sprint(path)]++
	}
	for _, path := range n.watcher.Tunnels(n.name, n.rsvp) {
		surplus[fmt.Sprint(path)]--
	}
	maps.DeleteFunc(surplus, func(_ string, n int) bool { return n == 0 })
	return unless(len(surplus) == 0, fmt.Sprint("the routers have these paths more often than the statuses: ", surplus))
}

const caughtAhead = "leaders killed with a repair that was not stored"

// killAhead kills the leader after it has sent a repair to a router, and before any status says so.
var killAhead = fault{"kill -9 between a PCUpd and its status", func(r *run, ctx context.Context, lot *rand.Rand) error {
	n := pick(lot, r.networks...)
	defer r.proxy.stalled.Store(false)
	return r.depose(ctx, syscall.SIGKILL, func() error {
		var tunnels [][]watcher.Hop
		err := await(ctx, func() error {
			tunnels = n.tunnels()
			return unless(len(tunnels) > 0 && n.speaker.Sessions() > 0, "the leader has not reached the network")
		})
		if err != nil {
			return err
		}
		r.proxy.stalled.Store(true)
		before := n.updates.Load()
		n.withdraw(pick(lot, tunnels...)[0].Link)
		// The LSPs may have nowhere to go, or the leader may be stuck in a write already.
		for deadline := time.Now().Add(time.Second); n.updates.Load() == before && time.Now().Before(deadline); {
			sleep(ctx, time.Millisecond)
		}
		if n.updates.Load() > before {
			r.count(caughtAhead)
		}
		return nil
	}, nil)
}}
