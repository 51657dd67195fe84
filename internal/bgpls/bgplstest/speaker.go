// Package bgplstest stands in for a router that speaks BGP-LS, in tests and in the lab.
//
//	speaker := &bgplstest.Speaker{ASN: 65000}
//	speaker.Advertise(&topology.Spec)
//	address, err := speaker.Listen(ctx, "127.0.0.1:0") // for spec.discovery.bgpLS.peers
//	speaker.Withdraw("ams-fra")
package bgplstest

import (
	"bytes"
	"cmp"
	"context"
	"net"
	"net/netip"
	"sync"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"github.com/trunkline-te/trunkline/internal/bgpls/wire"
	"github.com/trunkline-te/trunkline/internal/linkstate"
	"github.com/trunkline-te/trunkline/internal/tcpmd5"
)

// Speaker advertises a database to every peer that it has a session with. Set its
// fields before the first call; its methods may then be called from any goroutine.
type Speaker struct {
	ASN      uint32
	RouterID netip.Addr // 192.0.2.254 if unset
	// Source is the address that Dial connects from; any if unset.
	Source netip.Addr
	// Password is for TCP-MD5. Listen requires it of peers that connect from its own address.
	Password string
	// NoEndOfRIB leaves the marker out, until EndOfRIB is called.
	NoEndOfRIB bool

	script script

	mu       sync.Mutex
	routes   []wire.Route
	sessions map[*wire.Session]bool
	heard    int
}

// Listen accepts any peer at an address such as 127.0.0.1:0, until ctx ends.
func (s *Speaker) Listen(ctx context.Context, address string) (netip.AddrPort, error) {
	listener, err := tcpmd5.Listen(address)
	if err != nil {
		return netip.AddrPort{}, err
	}
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	if err := tcpmd5.NewKeyring(listener).Set(map[netip.Addr]string{wire.Host(listener.Addr()): s.Password}); err != nil {
		return netip.AddrPort{}, err
	}
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go func() { _ = s.open(ctx, conn) }() // the peer reports a session that fails
		}
	}()
	return netip.ParseAddrPort(listener.Addr().String())
}

// Dial opens one session and sends the database. The session lasts until ctx ends, or either side closes it.
func (s *Speaker) Dial(ctx context.Context, peer netip.AddrPort) error {
	conn, err := wire.Dial(ctx, s.Source, peer, s.Password)
	if err != nil {
		return err
	}
	return s.open(ctx, conn)
}

func (s *Speaker) open(ctx context.Context, conn net.Conn) error {
	session, err := wire.Open(conn, wire.Terms{LocalAS: s.ASN, RouterID: cmp.Or(s.RouterID, netip.MustParseAddr("192.0.2.254"))})
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.sessions == nil {
		s.sessions = map[*wire.Session]bool{}
	}
	s.sessions[session] = true
	go s.hear(ctx, session)
	messages := s.announce(session, s.routes)
	if !s.NoEndOfRIB {
		messages = append(messages, wire.Withdraw(nil))
	}
	return session.Send(messages...)
}

func (s *Speaker) hear(ctx context.Context, session *wire.Session) {
	defer context.AfterFunc(ctx, func() { session.Close(nil) })()
	for {
		u, err := session.Receive()
		s.mu.Lock()
		s.heard += len(u.Announced)
		if err != nil {
			delete(s.sessions, session)
		}
		s.mu.Unlock()
		if err != nil {
			session.Close(err)
			return
		}
	}
}

func (s *Speaker) announce(to *wire.Session, routes []wire.Route) (messages []*bgp.BGPMessage) {
	var path []uint32
	if to.PeerAS != s.ASN {
		path = []uint32{s.ASN}
	}
	for _, r := range routes {
		messages = append(messages, wire.Announce(r, path...))
	}
	return messages
}

// Set replaces the database. It withdraws what is gone, and announces what is new or has changed.
func (s *Speaker) Set(db linkstate.Database) { s.SetRoutes(wire.Routes(db)) }

// SetRoutes is Set for routes that are already encoded, well or badly.
func (s *Speaker) SetRoutes(routes []wire.Route) {
	s.mu.Lock()
	defer s.mu.Unlock()
	gone := make(map[string][]byte, len(s.routes))
	for _, r := range s.routes {
		gone[string(r.NLRI)] = r.Attribute
	}
	var changed []wire.Route
	for _, r := range routes {
		if attribute, known := gone[string(r.NLRI)]; !known || !bytes.Equal(attribute, r.Attribute) {
			changed = append(changed, r)
		}
		delete(gone, string(r.NLRI))
	}
	s.routes = routes
	for session := range s.sessions {
		var messages []*bgp.BGPMessage
		for nlri := range gone {
			messages = append(messages, wire.Withdraw([]byte(nlri)))
		}
		if err := session.Send(append(messages, s.announce(session, changed)...)...); err != nil {
			session.Close(err)
		}
	}
}

// EndOfRIB sends the marker on every session.
func (s *Speaker) EndOfRIB() {
	s.each(func(session *wire.Session) { _ = session.Send(wire.Withdraw(nil)) })
}

// SendRaw writes bytes to every session.
func (s *Speaker) SendRaw(data []byte) {
	s.each(func(session *wire.Session) { _ = session.SendRaw(data) })
}

// Reset drops every session without a word. Peers may connect again.
func (s *Speaker) Reset() {
	s.each(func(session *wire.Session) {
		session.Close(nil)
		delete(s.sessions, session)
	})
}

// Sessions counts the sessions that are up.
func (s *Speaker) Sessions() (n int) {
	s.each(func(*wire.Session) { n++ })
	return n
}

// Heard counts the routes that peers have announced to the Speaker.
func (s *Speaker) Heard() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.heard
}

func (s *Speaker) each(do func(*wire.Session)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for session := range s.sessions {
		do(session)
	}
}
