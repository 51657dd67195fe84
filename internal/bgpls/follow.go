package bgpls

import (
	"cmp"
	"context"
	"net"
	"net/netip"
	"time"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"github.com/trunkline-te/trunkline/internal/bgpls/wire"
	"github.com/trunkline-te/trunkline/internal/linkstate"
)

const (
	// One event, such as a cut duct, comes as several messages. They are passed on
	// together, once the peer has paused for gatherPause or gone on for gatherLimit.
	gatherPause = 5 * time.Millisecond
	gatherLimit = 250 * time.Millisecond

	defaultQuietTime = 10 * time.Second
)

// fallbackRouterID is the dummy address of RFC 7600.
var fallbackRouterID = netip.MustParseAddr("192.0.0.8")

// follower reads one session.
type follower struct {
	Peer
	established func()
	// publish gets the peer's network once it is complete, and after each change. The
	// time is when the first withdrawal of that change arrived, or zero if it had none.
	publish   func(network *linkstate.Network, withdrawnAt time.Time)
	discarded func(why error)
}

// arrival is an UPDATE, or the error that ends the session.
type arrival struct {
	wire.Update
	at  time.Time
	err error
}

// follow runs a session on conn, and returns why it ended.
func (f follower) follow(ctx context.Context, conn net.Conn) (err error) {
	abortOpen := context.AfterFunc(ctx, func() { _ = conn.Close() })
	session, err := wire.Open(conn, wire.Terms{LocalAS: f.LocalAS, PeerAS: f.ASN, RouterID: f.routerID(conn), HoldTime: f.HoldTime})
	abortOpen()
	if err != nil {
		return err
	}
	defer func() { session.Close(err) }()
	// This side has no routes, and says so, for a peer that waits to hear them first.
	if err := session.Send(wire.Withdraw(nil)); err != nil {
		return err
	}
	f.established()

	arrivals, done := make(chan arrival, 256), make(chan struct{})
	defer close(done)
	go func() {
		for {
			u, err := session.Receive()
			select {
			case arrivals <- arrival{u, time.Now(), err}:
			case <-done:
				return
			}
			if err != nil {
				return
			}
		}
	}()
	return f.gather(ctx, arrivals)
}

// routerID is this end's IPv4 address, unless the peer's could be the same.
func (f follower) routerID(conn net.Conn) netip.Addr {
	if local := wire.Host(conn.LocalAddr()); local.Is4() && !local.IsLoopback() && local != wire.Host(conn.RemoteAddr()) {
		return cmp.Or(f.RouterID, local)
	}
	return cmp.Or(f.RouterID, fallbackRouterID)
}

// gather applies the updates and decides when to publish. Changes that are still
// being gathered when the session ends are dropped with it.
func (f follower) gather(ctx context.Context, arrivals <-chan arrival) error {
	routes := rib{routes: map[string]route{}}
	var synchronized bool
	var changedAt, withdrawnAt time.Time // the first of each since the last publication
	due := time.NewTimer(0)
	due.Stop()
	for {
		select {
		case <-ctx.Done():
			return wire.Cease(bgp.BGP_ERROR_SUB_ADMINISTRATIVE_SHUTDOWN, "the session was closed from this side")
		case a := <-arrivals:
			if a.err != nil {
				return a.err
			}
			for _, why := range a.Discarded {
				f.discarded(why)
			}
			changed, withdrew, err := routes.apply(a.Update)
			switch {
			case err != nil:
				return err
			case !synchronized && a.EndOfRIB:
				synchronized, changedAt = true, a.at
				due.Reset(0)
			case !synchronized && changed:
				due.Reset(cmp.Or(f.QuietTime, defaultQuietTime))
			case changed:
				changedAt = cmp.Or(changedAt, a.at)
				if withdrew {
					withdrawnAt = cmp.Or(withdrawnAt, a.at)
				}
				due.Reset(min(gatherPause, gatherLimit-time.Since(changedAt)))
			}
		case <-due.C:
			// Unread messages mean that this process paused, not the peer.
			if len(arrivals) > 0 && (!synchronized || time.Since(changedAt) < gatherLimit) {
				due.Reset(gatherPause)
				continue
			}
			network, err := routes.resolve()
			if err != nil {
				return err
			}
			f.publish(network, withdrawnAt)
			synchronized, changedAt, withdrawnAt = true, time.Time{}, time.Time{}
		}
	}
}

// Fetch connects to a peer, and returns its network once that is complete. It passes
// the reason for each malformed NLRI or attribute that it skips to discarded.
func Fetch(ctx context.Context, peer Peer, discarded func(error)) (*linkstate.Network, error) {
	conn, err := wire.Dial(ctx, netip.Addr{}, peer.Address, peer.Password)
	if err != nil {
		return nil, err
	}
	following, stop := context.WithCancel(ctx)
	defer stop()
	var complete *linkstate.Network
	err = follower{Peer: peer, established: func() {}, discarded: discarded, publish: func(network *linkstate.Network, _ time.Time) {
		complete = network
		stop()
	}}.follow(following, conn)
	if complete == nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	return complete, nil
}
