package provision

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/session"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
	"github.com/trunkline-te/trunkline/internal/tcpmd5"
)

var (
	errStopping = errors.New("the controller is stopping")
	errUnnamed  = errors.New("no Topology names this address any more")
	errStranger = errors.New("from an address that no Topology names")
	errTooMany  = errors.New("the router reports too many LSPs")
)

// origin is where a connection comes from, and whether it is signed with TCP-MD5.
type origin struct {
	netip.AddrPort
	signed bool
}

// Serve accepts routers until ctx ends, and then closes their sessions. For
// passwords to work, the listener must come from tcpmd5.Listen.
func (f *Fleet) Serve(ctx context.Context, listener net.Listener) error {
	var sessions sync.WaitGroup
	defer sessions.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	sessions.Go(func() { f.keepPulse(ctx) })
	keys := tcpmd5.NewKeyring(listener)
	sessions.Go(func() { f.keepPasswords(ctx, keys) })
	var loggedAt time.Time
	for {
		conn, err := listener.Accept()
		switch {
		case err != nil && ctx.Err() != nil:
			return nil
		case errors.Is(err, net.ErrClosed):
			return err
		case err != nil: // out of descriptors, which passes
			f.config.Log.Error("Could not accept a connection", "error", err)
			time.Sleep(100 * time.Millisecond)
			continue
		}
		from, err := f.admit(conn, keys)
		switch {
		case err == nil:
			sessions.Go(func() { f.serveRouter(ctx, conn, from) })
			continue
		case errors.Is(err, errStranger) && f.config.Stranger != nil:
			f.config.Stranger(conn)
		default:
			_ = conn.Close()
		}
		if time.Since(loggedAt) > time.Second {
			f.config.Log.Info("Refused a connection "+err.Error(), "router", from.Addr().String())
			loggedAt = time.Now()
		}
	}
}

func (f *Fleet) admit(conn net.Conn, keys *tcpmd5.Keyring) (origin, error) {
	remote, _ := conn.RemoteAddr().(*net.TCPAddr)
	address := remote.AddrPort().Addr().Unmap().WithZone("")
	f.mu.Lock()
	named, needsPassword := f.admits(address), f.settings[address].PasswordKey != ""
	f.mu.Unlock()
	from := origin{netip.AddrPortFrom(address, remote.AddrPort().Port()), needsPassword}
	if !named {
		return from, errStranger
	}
	if !needsPassword {
		return from, nil
	}
	if err := keys.Secure(conn, address); err != nil {
		return from, fmt.Errorf("that is not signed: %w", err)
	}
	return from, nil
}

// serveRouter sees one connection through to its end.
func (f *Fleet) serveRouter(ctx context.Context, conn net.Conn, from origin) {
	log := f.config.Log.With("router", from.Addr().String())
	p, err := f.establish(ctx, conn, from)
	if err != nil {
		log.Info("Could not open a PCEP session", "cause", err.Error())
		return
	}
	p.log = log
	offer := p.session.Peer
	f.mu.Lock()
	dialect := p.dialect.Name
	f.mu.Unlock()
	log.Info("Opened a PCEP session", "sr", offer.SR, "rsvp", offer.RSVP, "maxSIDDepth", offer.MaxDepth, "initiates", offer.Initiates,
		"dialect", dialect, "md5", from.signed)
	defer context.AfterFunc(ctx, func() { p.session.Close(errStopping) })()
	over := make(chan struct{})
	var writer sync.WaitGroup
	writer.Go(func() { p.write(over) })
	err = p.read()

	f.mu.Lock()
	p.router.peer = nil
	if ctx.Err() == nil {
		p.noteConfigured()
	}
	for _, tunnel := range p.router.wanted {
		if ctx.Err() == nil {
			f.setState(tunnel, Away)
		}
	}
	f.mu.Unlock()
	close(over)
	writer.Wait()
	log.Info("The PCEP session ended", "cause", err.Error())
}

// establish keeps to one connection for each router. A session beats a newcomer,
// but a handshake does not, since it may have been left hanging.
func (f *Fleet) establish(ctx context.Context, conn net.Conn, from origin) (*peer, error) {
	address := from.Addr()
	opening, abandon := context.WithCancel(ctx)
	defer abandon()
	f.mu.Lock()
	r := f.router(address)
	if r.peer != nil {
		r.peer.probe = true
		r.peer.nudge()
		f.mu.Unlock()
		session.Refuse(conn, f.config.Session, wire.SecondSession)
		return nil, errors.New(wire.SecondSession.String())
	}
	if r.abandon != nil {
		r.abandon()
	}
	r.abandon = abandon
	f.mu.Unlock()

	s, err := session.Accept(opening, conn, f.config.Session)

	f.mu.Lock()
	defer f.mu.Unlock()
	if opening.Err() != nil {
		if err == nil {
			go s.Close(opening.Err())
		}
		return nil, errors.New("a later connection took its place, or the controller is stopping")
	}
	r.abandon = nil
	if err != nil {
		return nil, err
	}
	r.peer = newPeer(f, r, from, s)
	// It is no longer away, and nothing else is known until it has reported.
	for _, tunnel := range r.wanted {
		tunnel.state = State{}
	}
	for _, t := range f.topologies {
		if t.addresses[address] {
			f.offer(t, address, s.Peer)
		}
	}
	return r.peer, nil
}

func (p *peer) read() error {
	for {
		m, err := p.session.Receive()
		if err != nil {
			return err
		}
		if e, ok := m.(wire.Error); ok {
			p.log.Info("The router reported an error", "error", e.Codes[0].String())
		}
		var unserved []wire.Query
		p.fleet.mu.Lock()
		switch m := m.(type) {
		case wire.Report:
			for i := range m.LSPs {
				p.takeReport(&m.LSPs[i])
			}
		case wire.Request:
			for _, q := range m.Queries {
				waits := p.takeQuery(q)
				if !waits {
					unserved = append(unserved, q)
				}
			}
		case wire.Cancel:
			p.cancelQueries(m.IDs)
		case wire.Error:
			p.takeError(m)
		}
		full := p.instances > p.fleet.config.MaxLSPs
		p.fleet.mu.Unlock()
		for _, q := range unserved {
			_ = p.session.Send(wire.NoPath{Query: q}) // a failure ends the loop
		}
		if full {
			_ = p.session.Send(wire.ResourceLimit) // the session ends either way
			p.session.Close(errTooMany)
		}
	}
}

func (p *peer) write(over <-chan struct{}) {
	f := p.fleet
	tick := time.NewTicker(f.config.Patience / 30)
	defer tick.Stop()
	for {
		ticked := false
		select {
		case <-over:
			return
		case <-p.wake:
		case <-tick.C:
			ticked = true
		}
		if f.config.Pace != nil {
			f.config.Pace(p.address)
		}
		f.mu.Lock()
		if p.router.peer != p {
			f.mu.Unlock()
			return
		}
		if ticked {
			p.expire(time.Now())
		}
		operations, probe := p.plan(), p.probe
		replies, unsigned := p.replies, p.lacksPassword()
		p.probe, p.replies = false, nil
		// A router that has left its topologies is first rid of its LSPs.
		leaving := !f.admits(p.address) && p.removals == 0 && len(p.queue)+len(p.unconfirmed) == 0
		f.mu.Unlock()

		if unsigned {
			p.session.Close(errUnsigned)
		}
		for _, reply := range replies {
			_ = p.session.Send(reply) // a router that gets none asks again
		}
		for _, op := range operations {
			p.send(op)
		}
		if probe {
			// A router that has restarted answers with a reset, which frees its place.
			_ = p.session.Send(wire.Keepalive{})
		}
		if leaving {
			p.session.Close(errUnnamed)
		}
	}
}

// send leaves a failure to the reader, which sees the session end, and to expire.
func (p *peer) send(op *operation) {
	if p.fleet.config.DryRun {
		p.log.Info("Dry run: would send", op.describe()...)
		return
	}
	err := p.session.Send(op.message())
	if err != nil {
		p.log.Debug("Could not send", append(op.describe(), "error", err)...)
	} else {
		p.log.Debug("Sent", op.describe()...)
	}
	p.fleet.mu.Lock()
	defer p.fleet.mu.Unlock()
	if errors.Is(err, session.ErrNoLease) {
		p.takeBack(op)
	} else if err == nil {
		p.noteSent(op)
	}
}
