package bgpls

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"time"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"github.com/trunkline-te/trunkline/internal/bgpls/wire"
	"github.com/trunkline-te/trunkline/internal/linkstate"
	"github.com/trunkline-te/trunkline/internal/tcpmd5"
)

const (
	firstRetry = 250 * time.Millisecond
	lastRetry  = 5 * time.Second
	// refusedRetry spares both sides a feed that will be too large again.
	refusedRetry = time.Minute
	// handOver is how long a peer's new connection waits for its old one to be found dead.
	handOver = 2 * time.Second
	// discardLogPeriod keeps a peer that sends only faults from flooding the log.
	discardLogPeriod = 10 * time.Second
)

// session keeps in touch with one peer, through one connection after another.
type session struct {
	Peer
	collector *Collector
	source    netip.Addr
	keys      *tcpmd5.Keyring
	stop      context.CancelFunc
	incoming  chan net.Conn
	loggedAt  time.Time // of the last discard

	// The Collector's mutex guards these.
	feed    Feed
	offered bool // a connection waits to be taken
}

// start is called with the mutex held.
func (c *Collector) start(peer Peer) *session {
	ctx, stop := context.WithCancel(c.serving)
	s := &session{Peer: peer, collector: c, source: wire.Host(c.listener.Addr()), keys: c.keys, stop: stop, incoming: make(chan net.Conn)}
	c.running.Go(func() { s.run(ctx) })
	return s
}

// offer is called with the mutex held. An established session is never given up for a
// new connection, as RFC 4271 asks, and only one connection may wait.
func (s *session) offer(conn net.Conn) (taken bool) {
	if s.offered {
		return false
	}
	s.offered = true
	s.collector.running.Go(func() {
		select {
		case s.incoming <- conn:
		case <-time.After(handOver):
			_ = conn.Close()
		}
		s.collector.mu.Lock()
		defer s.collector.mu.Unlock()
		s.offered = false
	})
	return true
}

func (s *session) run(ctx context.Context) {
	log, retry, logged := s.collector.config.Log.With("peer", s.String()), firstRetry, ""
	f := follower{Peer: s.Peer, discarded: s.discarded}
	f.established = func() {
		log.Info("The BGP-LS session is up")
		logged = ""
		s.report(Feed{Established: true}, time.Time{})
	}
	f.publish = func(network *linkstate.Network, withdrawnAt time.Time) {
		retry = firstRetry
		s.report(Feed{Established: true, Network: network}, withdrawnAt)
	}
	for {
		conn, err := s.connect(ctx)
		if err == nil {
			err = f.follow(ctx, conn)
		}
		if ctx.Err() != nil {
			return
		}
		// The addresses in a socket's error hold a port that differs at each try.
		if socket, ok := errors.AsType[*net.OpError](err); ok {
			err = socket.Err
		}
		if err.Error() != logged {
			logged = err.Error()
			log.Warn("The BGP-LS session is down", "error", err)
			s.report(Feed{Err: err}, time.Time{})
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(s.pause(err, retry)):
			retry = min(2*retry, lastRetry)
		}
	}
}

// pause is how long to wait after a session has ended. A passive peer sets its own pace.
func (s *session) pause(cause error, retry time.Duration) time.Duration {
	coded, ok := errors.AsType[*bgp.MessageError](cause)
	switch {
	case ok && coded.TypeCode == bgp.BGP_ERROR_CEASE:
		return refusedRetry
	case s.Passive():
		return 0
	}
	return retry
}

func (s *session) connect(ctx context.Context) (net.Conn, error) {
	if !s.Passive() {
		return wire.Dial(ctx, s.source, s.Address, s.Password)
	}
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case conn := <-s.incoming:
		// It may have come in just before the listener was given the password.
		if s.Password != "" {
			if err := s.keys.Secure(conn, s.Address.Addr()); err != nil {
				return nil, errors.Join(err, conn.Close())
			}
		}
		return conn, nil
	}
}

func (s *session) report(feed Feed, withdrawnAt time.Time) {
	c := s.collector
	c.mu.Lock()
	s.feed = feed
	topologies := c.topologiesOf(s.Peer)
	c.mu.Unlock()
	for _, name := range topologies {
		c.config.Changed(name, withdrawnAt)
	}
}

func (s *session) discarded(why error) {
	c := s.collector
	if time.Since(s.loggedAt) > discardLogPeriod {
		s.loggedAt = time.Now()
		c.config.Log.Warn("Skipped a malformed part of a BGP-LS update", "peer", s.String(), "error", why)
	}
	c.mu.Lock()
	topologies := c.topologiesOf(s.Peer)
	c.mu.Unlock()
	for _, name := range topologies {
		c.config.Discarded(name)
	}
}
