package provision

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/session"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

var (
	errStopping = errors.New("the controller is stopping")
	errUnnamed  = errors.New("no Topology names this address any more")
	errTooMany  = errors.New("the router reports too many LSPs")
)

// Serve accepts routers on a TCP listener until ctx ends, and then closes their sessions.
func (f *Fleet) Serve(ctx context.Context, listener net.Listener) error {
	var sessions sync.WaitGroup
	defer sessions.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	sessions.Go(func() { f.keepPulse(ctx) })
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
		remote, _ := conn.RemoteAddr().(*net.TCPAddr)
		address := remote.AddrPort().Addr().Unmap().WithZone("")
		f.mu.Lock()
		admitted := f.admits(address)
		f.mu.Unlock()
		if admitted {
			sessions.Go(func() { f.serveRouter(ctx, conn, address) })
			continue
		}
		_ = conn.Close()
		if time.Since(loggedAt) > time.Second {
			f.config.Log.Info("Refused a connection from an address that no Topology names", "router", address.String())
			loggedAt = time.Now()
		}
	}
}

// serveRouter sees one connection through to its end.
func (f *Fleet) serveRouter(ctx context.Context, conn net.Conn, address netip.Addr) {
	log := f.config.Log.With("router", address.String())
	p, err := f.establish(ctx, conn, address)
	if err != nil {
		log.Info("Could not open a PCEP session", "cause", err.Error())
		return
	}
	p.log = log
	offer := p.session.Peer
	log.Info("Opened a PCEP session", "sr", offer.SR, "rsvp", offer.RSVP, "maxSIDDepth", offer.MaxDepth, "initiates", offer.Initiates)
	defer context.AfterFunc(ctx, func() { p.session.Close(errStopping) })()
	over := make(chan struct{})
	var writer sync.WaitGroup
	writer.Go(func() { p.write(over) })
	err = p.read()

	f.mu.Lock()
	p.router.peer = nil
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
func (f *Fleet) establish(ctx context.Context, conn net.Conn, address netip.Addr) (*peer, error) {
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
	r.peer = newPeer(f, r, address, s)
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
		p.fleet.mu.Lock()
		switch m := m.(type) {
		case wire.Report:
			for i := range m.LSPs {
				p.takeReport(&m.LSPs[i])
			}
		case wire.Error:
			p.takeError(m)
		}
		full := p.instances > p.fleet.config.MaxLSPs
		p.fleet.mu.Unlock()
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
		f.mu.Lock()
		if p.router.peer != p {
			f.mu.Unlock()
			return
		}
		if ticked {
			p.expire(time.Now())
		}
		operations, probe := p.plan(), p.probe
		p.probe = false
		// A router that has left its topologies is first rid of its LSPs.
		leaving := !f.admits(p.address) && p.removals == 0 && len(p.queue)+len(p.unconfirmed) == 0
		f.mu.Unlock()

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
	} else if err := p.session.Send(op.message()); err != nil {
		p.log.Debug("Could not send", append(op.describe(), "error", err)...)
	} else {
		p.log.Debug("Sent", op.describe()...)
	}
}
