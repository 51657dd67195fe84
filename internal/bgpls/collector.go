// Package bgpls learns a network's link state from BGP peers (RFC 9552). It advertises nothing.
//
// A Collector keeps one session with each peer that some topology names, and holds each
// peer's latest complete picture of the network. What that means for a Topology is package
// discovery's job.
//
// It uses GoBGP's codec and not its server, which has one AS for all peers, keeps routes
// only as far as it can decode them, and would bring gRPC and netlink into the binary.
package bgpls

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/trunkline-te/trunkline/internal/bgpls/wire"
	"github.com/trunkline-te/trunkline/internal/linkstate"
	"github.com/trunkline-te/trunkline/internal/tcpmd5"
)

// Peer describes a session. Topologies that describe one alike share it.
type Peer struct {
	// Address has no port for a passive peer, which connects to the Collector.
	Address      netip.AddrPort
	ASN, LocalAS uint32
	RouterID     netip.Addr // this side's; its IPv4 address if unset
	Password     string     // for TCP-MD5; none if empty
	// QuietTime is how long a pause stands in for End-of-RIB; 10 s if zero.
	QuietTime time.Duration
	HoldTime  time.Duration // 30 s if zero
}

// Passive reports whether the peer opens the connection.
func (p Peer) Passive() bool { return p.Address.Port() == 0 }

// String gives the address, and never the password.
func (p Peer) String() string {
	if p.Passive() {
		return p.Address.Addr().String()
	}
	return p.Address.String()
}

// Feed is how one peer stands.
type Feed struct {
	Established bool
	// Network is nil unless the session is up and the peer has sent all that it knows.
	Network *linkstate.Network
	// Err is why the session is not up, if that is known.
	Err error
}

// Config configures a Collector. Its functions are called from the sessions, which wait for them.
type Config struct {
	Log *slog.Logger
	// Changed is called when a Feed of the topology has changed, with the time
	// at which the first withdrawal of that change arrived, or zero if it had none.
	Changed func(topology string, withdrawnAt time.Time)
	// Discarded is called for each malformed NLRI or attribute that is skipped.
	Discarded func(topology string)
}

// Collector holds the sessions. It makes none until Serve is called.
type Collector struct {
	config  Config
	running sync.WaitGroup

	mu       sync.Mutex
	wanted   map[string][]Peer // by topology
	sessions map[netip.AddrPort]*session
	listener net.Listener    // nil unless serving
	keys     *tcpmd5.Keyring // of the listener
	serving  context.Context
}

// New returns a Collector with no peers.
func New(config Config) *Collector {
	return &Collector{config: config, wanted: map[string][]Peer{}, sessions: map[netip.AddrPort]*session{}}
}

// Configure sets the peers of a topology. A session whose description is unchanged stays up.
func (c *Collector) Configure(topology string, peers []Peer) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if slices.Equal(c.wanted[topology], peers) {
		return
	}
	c.wanted[topology] = slices.Clone(peers)
	if len(peers) == 0 {
		delete(c.wanted, topology)
	}
	c.reconcile()
}

// Feed says how a peer stands that was given to Configure.
func (c *Collector) Feed(peer Peer) Feed {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch s := c.sessions[peer.Address]; {
	case s == nil:
		return Feed{}
	case s.Peer != peer:
		return Feed{Err: errors.New("another Topology has a session with this peer, with other settings")}
	default:
		return s.feed
	}
}

// reconcile ends the sessions that no topology wants any more, and starts those that are missing.
func (c *Collector) reconcile() {
	for address, s := range c.sessions {
		if len(c.topologiesOf(s.Peer)) == 0 {
			s.stop()
			delete(c.sessions, address)
		}
	}
	if c.listener == nil {
		return
	}
	for _, peers := range c.wanted {
		for _, peer := range peers {
			if c.sessions[peer.Address] == nil {
				c.sessions[peer.Address] = c.start(peer)
			}
		}
	}
	passwords := map[netip.Addr]string{}
	for address, s := range c.sessions {
		if s.Passive() && s.Password != "" {
			passwords[address.Addr()] = s.Password
		}
	}
	if err := c.keys.Set(passwords); err != nil {
		c.config.Log.Error("Some peers cannot connect, as their passwords could not be set", "error", err)
	}
}

func (c *Collector) topologiesOf(peer Peer) (names []string) {
	for name, peers := range c.wanted {
		if slices.Contains(peers, peer) {
			names = append(names, name)
		}
	}
	return names
}

// Serve accepts passive peers on a listener from tcpmd5.Listen, and connects to the others
// from the listener's address, until ctx ends. It closes the listener and every session.
func (c *Collector) Serve(ctx context.Context, listener net.Listener) error {
	ctx, cancel := context.WithCancel(ctx)
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	c.mu.Lock()
	c.listener, c.keys, c.serving = listener, tcpmd5.NewKeyring(listener), ctx
	c.reconcile()
	c.mu.Unlock()
	defer func() {
		c.mu.Lock()
		c.listener = nil
		clear(c.sessions)
		c.mu.Unlock()
		cancel()
		c.running.Wait()
	}()
	for {
		conn, err := listener.Accept()
		switch {
		case err == nil:
			c.admit(conn)
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, net.ErrClosed):
			return fmt.Errorf("accepting BGP connections: %w", err)
		default: // such as a shortage of file descriptors
			c.config.Log.Error("Could not accept a BGP connection", "error", err)
			time.Sleep(100 * time.Millisecond)
		}
	}
}

// admit hands a connection to the session that waits for it, and closes any other unread.
func (c *Collector) admit(conn net.Conn) {
	from := wire.Host(conn.RemoteAddr())
	c.mu.Lock()
	defer c.mu.Unlock()
	s := c.sessions[netip.AddrPortFrom(from, 0)]
	taken := s != nil && s.offer(conn)
	if !taken {
		c.config.Log.Debug("Refused a BGP connection", "from", from.String(), "named", s != nil)
		_ = conn.Close()
	}
}
