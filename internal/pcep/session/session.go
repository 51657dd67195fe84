// Package session is the PCE's end of one PCEP session: StartTLS, the opening
// handshake, the timers, and the answers to messages that are faulty.
// What is left for its user is reports, requests and errors.
package session

import (
	"bufio"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

const (
	// maxUnknown messages in a minute end a session, and so do as many unknown
	// requests (RFC 5440, sections 6.9 and 7.4.2).
	maxUnknown = 5
	// linger is how long a last message gets to reach the peer.
	linger = time.Second
)

// ErrNoLease is the answer to a message that would change a router while the PCE may no longer be the leader. The session goes on.
var ErrNoLease = errors.New("the leader's lease has lapsed")

// DefaultKeepalive is in seconds. It lets routers leave a leader that hangs soon after a standby has
// taken over, and not two minutes later, as the 30 s that RFC 5440 suggests would.
const DefaultKeepalive = 5

// Config holds a PCE's terms. The zero value is ready for use.
type Config struct {
	// Keepalive is in seconds, and at most 63. The DeadTimer is four times that.
	Keepalive uint8
	// Wait bounds each step of the handshake, and each write; 60 s if zero.
	Wait time.Duration
	// TLS, unless nil, is required of every peer.
	TLS *tls.Config
	// Lease, unless nil, says for how much longer paths may be sent. Without it the session is only kept alive.
	Lease func() time.Duration
}

// Session is an established session. One goroutine calls Receive; any may call the rest.
type Session struct {
	// Peer is what the router announced.
	Peer wire.Open

	config    Config
	socket    net.Conn
	reader    *bufio.Reader
	unknown   map[wire.Code][]time.Time
	tolerated atomic.Int64 // a time.Duration

	writing sync.Mutex
	stream  net.Conn // the socket, or TLS over it

	life context.Context
	end  context.CancelCauseFunc
}

func newSession(conn net.Conn, c Config) *Session {
	c.Keepalive, c.Wait = cmp.Or(c.Keepalive, DefaultKeepalive), cmp.Or(c.Wait, time.Minute)
	s := &Session{config: c, socket: conn, stream: conn, reader: bufio.NewReader(conn), unknown: map[wire.Code][]time.Time{}}
	s.life, s.end = context.WithCancelCause(context.Background())
	return s
}

// Refuse answers a connection with an error, and closes it.
func Refuse(conn net.Conn, c Config, code wire.Code) {
	_ = newSession(conn, c).reject(code) // it returns the code
}

// Send writes a message. If that fails or takes too long, the session ends.
func (s *Session) Send(m wire.Message) error {
	frame, err := wire.Encode(m)
	if err != nil {
		return err
	}
	s.writing.Lock()
	defer s.writing.Unlock()
	if s.life.Err() != nil {
		return context.Cause(s.life)
	}
	limit := s.config.Wait
	if s.config.Lease != nil && changesRouter(m) {
		limit = min(limit, s.config.Lease())
	}
	if limit <= 0 {
		return ErrNoLease
	}
	if err := s.write(frame, limit); err != nil {
		s.end(fmt.Errorf("sending: %w", err))
		s.abort()
		return context.Cause(s.life)
	}
	return nil
}

func changesRouter(m wire.Message) bool {
	_, isPath := m.(wire.Reply)
	return isPath || m.Type() == wire.TypeUpdate || m.Type() == wire.TypeInitiate
}

// write needs the writing lock.
func (s *Session) write(frame []byte, limit time.Duration) error {
	if err := s.stream.SetWriteDeadline(time.Now().Add(limit)); err != nil {
		return err
	}
	return writeApart(s.stream, frame)
}

// abort also discards what the kernel has yet to send, which would otherwise
// reach a slow peer after the lease has passed on.
func (s *Session) abort() {
	if tcp, ok := s.socket.(*net.TCPConn); ok {
		_ = tcp.SetLinger(0) // it fails only on a closed socket
	}
	_ = s.socket.Close()
}

// Close ends the session with a Close message.
func (s *Session) Close(cause error) {
	_ = s.finish(wire.Close{Reason: wire.CloseUnexplained}, cause) // Receive returns the cause
}

// finish ends the session after a last message, if any, and returns why it ended.
func (s *Session) finish(last wire.Message, cause error) error {
	if s.life.Err() != nil {
		return context.Cause(s.life)
	}
	s.end(cause)
	watchdog := time.AfterFunc(2*linger, s.abort) // frees the lock from a stalled writer
	defer watchdog.Stop()
	s.writing.Lock()
	defer s.writing.Unlock()
	if last != nil {
		frame, err := wire.Encode(last)
		if err != nil || s.write(frame, linger) != nil {
			s.abort()
		}
		// Closing with input unread would reset the connection, and the peer could lose the message.
		if tcp, ok := s.socket.(*net.TCPConn); ok && tcp.CloseWrite() == nil && tcp.SetReadDeadline(time.Now().Add(linger)) == nil {
			_, _ = io.Copy(io.Discard, tcp)
		}
	}
	_ = s.socket.Close()
	return context.Cause(s.life)
}

func (s *Session) reject(code wire.Code) error {
	return s.finish(wire.Error{Codes: []wire.Code{code}}, errors.New(code.String()))
}

// read waits for a whole message, for ever if limit is zero.
func (s *Session) read(limit time.Duration) (wire.Message, error) {
	var deadline time.Time
	if limit > 0 {
		deadline = time.Now().Add(limit)
	}
	if err := s.socket.SetReadDeadline(deadline); err != nil {
		return nil, err
	}
	return wire.Read(s.reader)
}

// Tolerate lets the peer be silent for this long, if its dead timer is shorter. It counts from the next Receive.
func (s *Session) Tolerate(silence time.Duration) { s.tolerated.Store(int64(silence)) }

// Receive returns the next wire.Report, wire.Request, wire.Cancel or wire.Error. After an error the session is over.
func (s *Session) Receive() (wire.Message, error) {
	var dead time.Duration
	if s.Peer.Keepalive != 0 { // otherwise the peer sends none, and its DeadTimer is void
		dead = time.Duration(s.Peer.DeadTimer) * time.Second
	}
	if dead > 0 {
		dead = max(dead, time.Duration(s.tolerated.Load()))
	}
	for s.life.Err() == nil {
		m, err := s.read(dead)
		if refused, ok := errors.AsType[*wire.RefusedError](err); ok {
			s.refuse(refused.Code, refused.Queries)
			if len(refused.LSPs) == 0 {
				continue
			}
			// The LSPs exist all the same, and no one will send their report again.
			m = wire.Report{LSPs: refused.LSPs}
		} else if _, ok := errors.AsType[*wire.MalformedError](err); ok {
			return nil, s.finish(wire.Close{Reason: wire.CloseMalformed}, err)
		} else if errors.Is(err, os.ErrDeadlineExceeded) {
			return nil, s.finish(wire.Close{Reason: wire.CloseDeadTimer}, fmt.Errorf("the router was silent for %v", dead))
		} else if err != nil {
			return nil, s.finish(nil, fmt.Errorf("receiving: %w", err))
		}
		switch m := m.(type) {
		case wire.Keepalive, wire.Notification:
		case wire.Error, wire.Request, wire.Cancel:
			return m, nil
		case wire.Report:
			if s.Peer.Stateful {
				return m, nil
			}
			return nil, s.reject(wire.NotStateful)
		case wire.Close:
			return nil, s.finish(nil, fmt.Errorf("the router closed the session, with reason %d", m.Reason))
		case wire.StartTLS:
			return nil, s.reject(wire.LateStartTLS)
		case wire.Reply:
			s.refuse(wire.UnknownRequest, nil)
		case wire.Open:
			s.refuse(wire.InvalidOpen, nil)
		default:
			s.refuse(wire.Unsupported, nil)
		}
	}
	return nil, context.Cause(s.life)
}

// refuse ignores errors, since they end the session and so Receive's loop.
func (s *Session) refuse(code wire.Code, queries []wire.Query) {
	_ = s.Send(wire.Error{Codes: []wire.Code{code}, Queries: queries})
	if code != wire.Unsupported && code != wire.UnknownRequest {
		return
	}
	s.unknown[code] = append(slices.DeleteFunc(s.unknown[code], func(at time.Time) bool { return time.Since(at) > time.Minute }), time.Now())
	switch {
	case len(s.unknown[code]) < maxUnknown:
	case code == wire.Unsupported:
		_ = s.finish(wire.Close{Reason: wire.CloseUnknownMessages}, errors.New("the router sent too many unknown messages"))
	default:
		_ = s.finish(wire.Close{Reason: wire.CloseUnknownRequests}, errors.New("the router sent too many unknown requests or replies"))
	}
}

func (s *Session) keepAlive(period time.Duration) {
	tick := time.NewTicker(period)
	defer tick.Stop()
	for {
		select {
		case <-s.life.Done():
			return
		case <-tick.C:
			_ = s.Send(wire.Keepalive{}) // a failure ends the session
		}
	}
}
