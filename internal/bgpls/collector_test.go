package bgpls

import (
	"context"
	"fmt"
	"log/slog"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/bgpls/bgplstest"
	"github.com/trunkline-te/trunkline/internal/bgpls/wire"
	"github.com/trunkline-te/trunkline/internal/tcpmd5"
)

var pair = &v1alpha1.TopologySpec{
	Nodes: []v1alpha1.Node{{Name: "a", RouterID: "10.0.0.1"}, {Name: "b", RouterID: "10.0.0.2"}},
	Links: []v1alpha1.Link{{Name: "x", From: "a", To: "b"}, {Name: "y", From: "a", To: "b"}},
}

type rig struct {
	*Collector
	t         *testing.T
	address   netip.AddrPort
	discarded atomic.Int32
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newRig(t *testing.T, host string) *rig {
	listener, err := tcpmd5.Listen(host + ":0")
	if err != nil && host == "[::1]" {
		t.Skip("the machine has no IPv6:", err)
	}
	must(t, err)
	r := &rig{t: t, address: netip.MustParseAddrPort(listener.Addr().String())}
	r.Collector = New(Config{Log: slog.New(slog.DiscardHandler), Changed: func(string, time.Time) {}, Discarded: func(string) { r.discarded.Add(1) }})
	done := make(chan error)
	go func() { done <- r.Serve(t.Context(), listener) }()
	t.Cleanup(func() { must(t, <-done) })
	return r
}

// listen has the Collector connect to a speaker that advertises the pair.
func (r *rig) listen(s *bgplstest.Speaker, peer Peer) Peer {
	s.Advertise(pair)
	address, err := s.Listen(r.t.Context(), netip.AddrPortFrom(r.address.Addr(), 0).String())
	must(r.t, err)
	peer.Address = address
	r.Configure("net", []Peer{peer})
	return peer
}

func (r *rig) await(peer Peer, want string) {
	r.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(2 * time.Millisecond) {
		feed := r.Feed(peer)
		got := fmt.Sprint("established ", feed.Established, " ", feed.Err)
		if feed.Network != nil {
			got = fmt.Sprintf("%s has %d circuits", feed.Network.Routers[0].Name, len(feed.Network.Circuits))
		}
		if strings.Contains(got, want) {
			return
		}
		if time.Now().After(deadline) {
			r.t.Fatalf("the feed is %q, want %q", got, want)
		}
	}
}

func TestAnActivePeer(t *testing.T) {
	for _, host := range []string{"127.0.0.1", "[::1]"} {
		t.Run(host, func(t *testing.T) {
			r, speaker := newRig(t, host), &bgplstest.Speaker{ASN: 4200000000, NoEndOfRIB: true, Password: "secret"}
			peer := r.listen(speaker, Peer{ASN: 4200000000, LocalAS: 65000, QuietTime: time.Hour, Password: "secret"})
			r.await(peer, "established true")
			for speaker.Sessions() == 0 {
				time.Sleep(time.Millisecond)
			}
			speaker.EndOfRIB()
			r.await(peer, "2 circuits")
			speaker.Withdraw("x")
			r.await(peer, "1 circuits")
			speaker.Reset()
			r.await(peer, "established true") // and no network, before a new End-of-RIB
			if speaker.Heard() > 0 {
				t.Error("the Collector advertised a route")
			}
		})
	}
}

func TestAPauseStandsInForEndOfRIB(t *testing.T) {
	r := newRig(t, "127.0.0.1")
	r.await(r.listen(&bgplstest.Speaker{ASN: 1, NoEndOfRIB: true}, Peer{ASN: 1, LocalAS: 1, QuietTime: 50 * time.Millisecond}), "2 circuits")
}

func TestThePeerMustBeTheOneThatIsNamed(t *testing.T) {
	r := newRig(t, "127.0.0.1")
	r.await(r.listen(&bgplstest.Speaker{ASN: 2}, Peer{ASN: 1, LocalAS: 1}), "as number mismatch")

	named, stranger := &bgplstest.Speaker{ASN: 1, Source: netip.MustParseAddr("127.0.0.1")}, &bgplstest.Speaker{ASN: 1}
	named.Advertise(pair)
	if err := stranger.Dial(t.Context(), r.address); err == nil {
		t.Error("a peer that is not passive in any topology could connect")
	}
	peer := Peer{Address: netip.AddrPortFrom(named.Source, 0), ASN: 1, LocalAS: 1}
	r.Configure("net", []Peer{peer})
	must(t, named.Dial(t.Context(), r.address))
	r.await(peer, "2 circuits")

	peer.Password = "secret"
	r.Configure("net", []Peer{peer})
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	if err := named.Dial(ctx, r.address); err == nil {
		t.Error("the peer could connect without its password")
	}
}

func TestBadInputCostsAtMostTheSession(t *testing.T) {
	r, speaker := newRig(t, "127.0.0.1"), &bgplstest.Speaker{ASN: 1}
	peer := r.listen(speaker, Peer{ASN: 1, LocalAS: 1})
	r.await(peer, "a has 2 circuits")
	routes := wire.Routes(bgplstest.Database(pair, "x"))
	routes[0].Attribute = wire.TLV(bgp.LS_TLV_IPV4_LOCAL_ROUTER_ID, []byte{1})
	speaker.SetRoutes(routes)
	r.await(peer, "a has 1 circuits") // the node keeps the attribute that it had
	for r.discarded.Load() == 0 {
		time.Sleep(time.Millisecond)
	}
	speaker.NoEndOfRIB = true
	speaker.SendRaw([]byte(strings.Repeat("not BGP ", 8)))
	r.await(peer, "established true")
}

func TestAFeedThatIsTooLargeIsRefused(t *testing.T) {
	routes, attribute := rib{routes: map[string]route{}}, &wire.Attribute{}
	for i := range maxRoutes + 1 {
		_, _, err := routes.apply(wire.Update{Announced: []wire.NLRI{{Key: fmt.Sprint(i)}}, Attribute: attribute})
		if (err != nil) != (i == maxRoutes) {
			t.Fatalf("route %d gave %v", i, err)
		}
	}
}
