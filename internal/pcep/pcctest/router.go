package pcctest

import (
	"bufio"
	"maps"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// Owner is the test, or the benchmark, that a Router reports faults to and ends with.
type Owner interface {
	Errorf(format string, args ...any)
	Cleanup(func())
}

// Router does what a PCE tells it, and keeps its LSPs from one session to the next.
type Router struct {
	Address netip.Addr
	Offer   wire.Open
	// Updated, unless nil, is called when a PCUpd has been applied.
	Updated func()

	mu         sync.Mutex
	lsps       map[uint32]wire.LSP
	lastID     uint32
	operations int
}

// Connect keeps a session with the PCE, connecting again whenever it ends, until
// the function that it returns is called or the test is over.
func (r *Router) Connect(t Owner, pce string) (disconnect func()) {
	stop := make(chan struct{})
	var running sync.WaitGroup
	running.Go(func() {
		for {
			over := make(chan struct{})
			conn, err := dial(r.Address, pce, "")
			if err == nil {
				go func() {
					defer close(over)
					r.serve(t, conn)
				}()
				select {
				case <-stop:
				case <-over:
				}
				_ = conn.Close()
				<-over
			}
			select {
			case <-stop:
				return
			case <-time.After(50 * time.Millisecond):
			}
		}
	})
	disconnect = sync.OnceFunc(func() {
		close(stop)
		running.Wait()
	})
	t.Cleanup(disconnect)
	return disconnect
}

func (r *Router) serve(t Owner, conn net.Conn) {
	send := func(m wire.Message) {
		frame, err := wire.Encode(m)
		if err != nil {
			t.Errorf("%v", err)
		}
		_, _ = conn.Write(frame) // the next read fails too
	}
	send(r.Offer)
	for reader := bufio.NewReader(conn); ; {
		m, err := wire.Read(reader)
		if err != nil {
			return
		}
		switch m := m.(type) {
		case wire.Open:
			send(wire.Keepalive{})
			for _, l := range r.LSPs() {
				l.SRP, l.Sync = 0, true
				send(wire.Report{LSPs: []wire.LSP{l}})
			}
			send(wire.Report{LSPs: []wire.LSP{{}}})
		case wire.Initiate:
			send(r.apply(t, m.LSP))
		case wire.Update:
			send(r.apply(t, m.LSP))
			if r.Updated != nil {
				r.Updated()
			}
		case wire.Close, wire.Error:
			return
		}
	}
}

func (r *Router) apply(t Owner, l wire.LSP) wire.Message {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.operations++
	if r.lsps == nil {
		r.lsps = map[uint32]wire.LSP{}
	}
	old, known := r.lsps[l.ID]
	switch {
	case l.ID == 0:
		r.lastID++
		l.ID, l.Created, l.Status = r.lastID, true, wire.Up
		r.lsps[l.ID] = l
	case !known:
		t.Errorf("the PCE sent the PLSP-ID %d, which the router does not have", l.ID)
		return wire.Error{Codes: []wire.Code{wire.UnknownLSP}, SRPs: []uint32{l.SRP}}
	case l.Delete:
		delete(r.lsps, l.ID)
		l.Removed = true
	default:
		old.SRP, old.Path, old.Bandwidth, old.Priorities = l.SRP, l.Path, l.Bandwidth, l.Priorities
		old.BindingSID, old.LegacyBindingSID, old.Unbind = l.BindingSID, l.LegacyBindingSID, l.Unbind
		l, r.lsps[l.ID] = old, old
	}
	return wire.Report{LSPs: []wire.LSP{l}}
}

// LSPs returns what the router has, oldest first.
func (r *Router) LSPs() (list []wire.LSP) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, id := range slices.Sorted(maps.Keys(r.lsps)) {
		list = append(list, r.lsps[id])
	}
	return list
}

// Operations counts the PCInitiate and PCUpd messages received.
func (r *Router) Operations() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.operations
}
