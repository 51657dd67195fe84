package session

import (
	"bufio"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

var sessionIDs atomic.Uint32

// Accept establishes a session on a connection that a router has made. It closes
// the connection if that fails, or if ctx ends first.
func Accept(ctx context.Context, conn net.Conn, c Config) (*Session, error) {
	s := newSession(conn, c)
	defer context.AfterFunc(ctx, s.abort)()
	if c.TLS != nil {
		if err := s.startTLS(); err != nil {
			return nil, err
		}
	}
	own := wire.Open{
		Keepalive: s.config.Keepalive, DeadTimer: 4 * s.config.Keepalive, SessionID: uint8(sessionIDs.Add(1)),
		Stateful: true, Updates: true, Initiates: true, RSVP: true, SR: true, Colors: true,
		Policies: true, JuniperPolicies: true, Protection: true, Disjoint: true, Bidirectional: true,
	}
	if err := s.open(&own); err != nil {
		return nil, err
	}
	if own.Keepalive != 0 {
		go s.keepAlive(time.Duration(own.Keepalive) * time.Second)
	}
	return s, nil
}

// await reads a message of the handshake, and answers silence and nonsense with the given codes.
func (s *Session) await(silence, nonsense wire.Code) (wire.Message, error) {
	m, err := s.read(s.config.Wait)
	refused, isRefused := errors.AsType[*wire.RefusedError](err)
	_, isMalformed := errors.AsType[*wire.MalformedError](err)
	switch {
	case err == nil:
		return m, nil
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, s.reject(silence)
	case isRefused && (refused.Code == wire.MissingSRTLV || refused.Code == wire.ZeroDepth):
		return nil, s.reject(refused.Code)
	case isRefused || isMalformed:
		return nil, s.finish(wire.Error{Codes: []wire.Code{nonsense}}, err)
	}
	return nil, s.finish(nil, fmt.Errorf("opening: %w", err))
}

func (s *Session) turnedDown(e wire.Error) error {
	return s.finish(nil, fmt.Errorf("the router says: %v", e.Codes[0]))
}

// open runs the OpenWait and KeepWait states. Any timers that the peer chooses
// for itself are accepted, and so is its first proposal for ours.
func (s *Session) open(own *wire.Open) error {
	if err := s.Send(*own); err != nil {
		return err
	}
	for opened, accepted, bargained := false, false, false; !opened || !accepted; {
		silence := wire.NoOpen
		if opened {
			silence = wire.NoKeepalive
		}
		m, err := s.await(silence, wire.InvalidOpen)
		if err != nil {
			return err
		}
		switch m := m.(type) {
		case wire.Open:
			if opened {
				return s.reject(wire.InvalidOpen)
			}
			s.Peer, opened = m, true
			err = s.Send(wire.Keepalive{})
		case wire.Keepalive:
			if !opened {
				return s.reject(wire.InvalidOpen)
			}
			accepted = true
		case wire.Error:
			if m.Proposal == nil || !slices.Contains(m.Codes, wire.Negotiable) {
				return s.turnedDown(m)
			} else if bargained {
				return s.reject(wire.BadProposal)
			}
			own.Keepalive, own.DeadTimer, bargained = m.Proposal.Keepalive, m.Proposal.DeadTimer, true
			err = s.Send(*own)
		case wire.StartTLS:
			if opened || s.config.TLS != nil {
				return s.reject(wire.LateStartTLS)
			}
			return s.reject(wire.TLSNotOffered)
		default:
			return s.reject(wire.InvalidOpen)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// startTLS is the strict form of RFC 8253: there is no falling back to the clear.
func (s *Session) startTLS() error {
	m, err := s.await(wire.NoStartTLS, wire.NotStartTLS)
	if err != nil {
		return err
	}
	switch m := m.(type) {
	case wire.StartTLS:
	case wire.Open:
		return s.finish(wire.Error{Codes: []wire.Code{wire.InvalidOpen}}, errors.New("the router did not start TLS, which is required"))
	case wire.Error:
		return s.turnedDown(m)
	default:
		return s.reject(wire.NotStartTLS)
	}
	if err := s.Send(wire.StartTLS{}); err != nil {
		return err
	}
	secure := tls.Server(buffered{s.socket, s.reader}, s.config.TLS)
	err = s.socket.SetDeadline(time.Now().Add(s.config.Wait))
	if err == nil {
		err = secure.Handshake()
	}
	if err == nil {
		err = checkAddress(secure)
	}
	if err != nil {
		return s.finish(nil, fmt.Errorf("the TLS handshake: %w", err))
	}
	s.stream, s.reader = secure, bufio.NewReader(secure)
	return nil
}

// buffered keeps the start of the TLS handshake if it came in one read with StartTLS.
type buffered struct {
	net.Conn
	reader io.Reader
}

func (b buffered) Read(p []byte) (int, error) { return b.reader.Read(p) }
