package simulation

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"maps"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"time"

	api "github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
	"github.com/trunkline-te/trunkline/test/simulation/judge"
)

// router does what its PCE says, and keeps its LSPs from one session to the next.
type router struct {
	w         *world
	node      api.Node
	session   *connection // nil without one
	awayUntil time.Time
	lsps      map[uint32]wire.LSP
	lastID    uint32
}

// keepSession connects to the leader, as a router does through the leader's Service.
func (r *router) keepSession() {
	leader := r.w.leader
	if r.session != nil && r.session.p != leader {
		r.hangUp()
	}
	if r.session != nil || leader == nil || time.Now().Before(r.awayUntil) {
		return
	}
	c := &connection{r: r, p: leader, arrived: make(chan []byte, 4096), closed: make(chan struct{})}
	r.session = c
	r.w.send(&c.up, leader, func() { leader.listener.accepted <- c })
}

func (r *router) hangUp() {
	if c := r.session; c != nil {
		r.session = nil
		r.w.send(&c.up, c.p, func() { close(c.arrived) })
	}
}

func (r *router) say(m wire.Message) {
	frame, err := wire.Encode(m)
	must(err)
	if c := r.session; c != nil {
		r.w.send(&c.up, c.p, func() { c.arrived <- frame })
	}
}

func (r *router) report(l wire.LSP) { r.say(wire.Report{LSPs: []wire.LSP{l}}) }

func (r *router) hear(m wire.Message) {
	switch m := m.(type) {
	case wire.Open:
		r.say(wire.Open{
			Stateful: true, Updates: true, Initiates: true, SR: true, RSVP: true, Policies: true, Protection: true, Colors: true,
			MaxDepth: uint8(cmp.Or(r.node.MaxSIDDepth, 64)),
		})
		r.say(wire.Keepalive{})
		r.session.open = true
		for _, id := range slices.Sorted(maps.Keys(r.lsps)) {
			l := r.lsps[id]
			l.SRP, l.Sync = 0, true
			r.report(l)
		}
		r.report(wire.LSP{})
	case wire.Initiate:
		r.obey(m.LSP)
	case wire.Update:
		r.obey(m.LSP)
	case wire.EmptyUpdate:
		r.obey(m.LSP)
	}
}

func (r *router) obey(l wire.LSP) {
	old, known := r.lsps[l.ID]
	switch {
	case l.ID == 0:
		r.lastID++
		l.ID, l.Created, l.Status = r.lastID, true, wire.Up
		r.lsps[l.ID] = l
	case !known:
		r.say(wire.Error{Codes: []wire.Code{wire.UnknownLSP}, SRPs: []uint32{l.SRP}})
		return
	case l.Delete:
		delete(r.lsps, l.ID)
		l.Removed = true
	default:
		old.SRP, old.Path, old.Status = l.SRP, l.Path, wire.Up
		if old.Created {
			old.Bandwidth, old.Priorities = l.Bandwidth, l.Priorities
			old.BindingSID, old.LegacyBindingSID, old.Unbind = l.BindingSID, l.LegacyBindingSID, l.Unbind
		}
		l, r.lsps[l.ID] = old, old
	}
	r.report(l)
}

// submit shows the judge an order, at the moment that it leaves the controller.
func (r *router) submit(from *process, l wire.LSP) {
	w, has := r.w, r.lsps[l.ID]
	w.messages++
	w.lasting(0)
	l.Name = cmp.Or(has.Name, l.Name)
	if l.Delete {
		l.Path, l.Bandwidth = has.Path, has.Bandwidth
	}
	p := r.describe(l)
	w.note(from.name, "tells", fmt.Sprint(*p, " id ", l.ID, " remove ", l.Delete))
	w.judge.Told(p, from == w.leader && time.Since(from.renewedAt) < leaseDuration)
	switch {
	case p.Request == "": // the router has just lost it, and will say so
	case l.Delete:
		w.judge.RemovalSent(p)
	case len(l.Path) > 0:
		w.judge.PathSent(p)
	}
}

// describe reads an LSP as a router would. Its name ends in the request's key, and perhaps the name of a part.
func (r *router) describe(l wire.LSP) *judge.LSP {
	p := &judge.LSP{Router: r.node.Name}
	if words := strings.SplitN(l.Name, "-", 4); len(words) == 4 {
		p.Request = strings.Join(strings.Split(words[3], "/")[:2], "/")
	}
	if l.ID >= firstOwnID {
		p.Configured, p.Request = true, r.w.mirrored[r.node.Name+"/"+l.Name]
	} else if l.Bandwidth != nil {
		p.Bandwidth = 8 * float64(*l.Bandwidth)
	}
	for _, hop := range l.Path {
		p.Hops = append(p.Hops, r.w.resolve(hop))
	}
	return p
}

// resolve goes by the numbering of buildNetwork.
func (w *world) resolve(hop wire.Hop) judge.Hop {
	end := int(hop.Label) - firstAdjacencySID
	if hop.Address.IsValid() {
		end = 2*int(hop.Address.As4()[2]) + 2 - int(hop.Address.As4()[3])
	} else if end < 0 {
		return judge.Hop{To: w.plant.Nodes[hop.Label-firstNodeSID].Name}
	}
	l := &w.plant.Links[end/2]
	return judge.Hop{Link: l.Name, To: []string{l.To, l.From}[end%2]}
}

func (w *world) routersLSPs() (all []*judge.LSP) {
	for _, r := range w.routers {
		for _, id := range slices.Sorted(maps.Keys(r.lsps)) {
			all = append(all, r.describe(r.lsps[id]))
		}
	}
	return all
}

// connection is the controller's end of a PCEP session. It has no deadlines, and a write never waits.
type connection struct {
	net.Conn
	r        *router
	p        *process
	up, down stream
	open     bool // the router has begun to report
	arrived  chan []byte
	unread   []byte
	closed   chan struct{}
	closing  sync.Once
}

func (c *connection) Read(into []byte) (int, error) {
	if len(c.unread) == 0 {
		select {
		case c.unread = <-c.arrived:
		case <-c.closed:
		}
	}
	n := copy(into, c.unread)
	c.unread = c.unread[n:]
	if n == 0 {
		return 0, io.EOF
	}
	return n, nil
}

func (c *connection) Write(frame []byte) (int, error) {
	m, err := wire.Read(bytes.NewReader(frame))
	must(err)
	if m.Type() == wire.TypeKeepalive {
		return len(frame), nil
	}
	c.pass(func() {
		switch m := m.(type) {
		case wire.Initiate:
			c.r.submit(c.p, m.LSP)
		case wire.Update:
			c.r.submit(c.p, m.LSP)
		case wire.EmptyUpdate:
			c.r.submit(c.p, m.LSP)
		}
	}, func() { c.r.hear(m) })
	return len(frame), nil
}

func (c *connection) Close() error {
	c.closing.Do(func() {
		close(c.closed)
		c.pass(func() {}, c.r.hangUp)
	})
	return nil
}

// pass sends something to the router, which hears it unless it has hung up by then.
func (c *connection) pass(leaves, arrives func()) {
	c.r.w.reach(c.p.name+"router "+c.r.node.Name, func() {
		if c.p.dead {
			return
		}
		leaves()
		c.r.w.send(&c.down, nil, func() {
			if c.r.session == c {
				arrives()
			}
		})
	})
}

func (c *connection) RemoteAddr() net.Addr {
	address := netip.MustParseAddr(cmp.Or(c.r.node.SessionAddress, c.r.node.RouterID))
	return net.TCPAddrFromAddrPort(netip.AddrPortFrom(address, 40000))
}
func (*connection) SetReadDeadline(time.Time) error  { return nil }
func (*connection) SetWriteDeadline(time.Time) error { return nil }

type listener struct {
	accepted chan *connection
	closed   chan struct{}
}

func (l listener) Accept() (net.Conn, error) {
	select {
	case c := <-l.accepted:
		return c, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l listener) Close() error {
	close(l.closed)
	return nil
}

func (listener) Addr() net.Addr { return &net.TCPAddr{} }
