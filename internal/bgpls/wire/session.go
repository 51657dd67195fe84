package wire

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"net/netip"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"
)

const (
	defaultHoldTime = 30 * time.Second
	openTimeout     = 10 * time.Second
	writeTimeout    = 10 * time.Second
)

// Terms are what one side asks of a session.
type Terms struct {
	LocalAS  uint32
	PeerAS   uint32 // any if zero
	RouterID netip.Addr
	// HoldTime is how long the peer may be silent; 30 s if zero. The shorter of the two sides' counts.
	HoldTime time.Duration
}

// Session is an established BGP session for the link-state family. It sends its own keepalives.
type Session struct {
	// PeerAS is the autonomous system that the peer gave.
	PeerAS uint32

	conn    net.Conn
	in      *bufio.Reader
	hold    time.Duration
	writing sync.Mutex
	closing sync.Once
	closed  chan struct{}
}

// Cease is a cause for Close that tells the peer a subcode of RFC 4486.
func Cease(subcode uint8, why string) error {
	return bgp.NewMessageError(bgp.BGP_ERROR_CEASE, subcode, nil, why)
}

// Open exchanges OPEN messages on conn. If that fails, it tells the peer why and closes conn.
func Open(conn net.Conn, terms Terms) (*Session, error) {
	s := &Session{conn: conn, in: bufio.NewReaderSize(conn, 64<<10), hold: openTimeout, closed: make(chan struct{})}
	if err := s.handshake(terms); err != nil {
		s.Close(err)
		return nil, err
	}
	if s.hold > 0 {
		go s.keepAlive()
	}
	return s, nil
}

func (s *Session) handshake(terms Terms) error {
	hold, shortAS := cmp.Or(terms.HoldTime, defaultHoldTime), uint16(terms.LocalAS)
	if terms.LocalAS > math.MaxUint16 {
		shortAS = bgp.AS_TRANS
	}
	linkState := bgp.NewCapMultiProtocol(bgp.RF_LS)
	// Many routers send End-of-RIB only to a peer that offers graceful restart. With no family listed, it promises nothing else.
	capabilities := []bgp.ParameterCapabilityInterface{linkState, bgp.NewCapFourOctetASNumber(terms.LocalAS), bgp.NewCapGracefulRestart(false, false, 0, nil)}
	ours, err := bgp.NewBGPOpenMessage(shortAS, uint16(hold.Seconds()), terms.RouterID,
		[]bgp.OptionParameterInterface{bgp.NewOptionParameterCapability(capabilities)})
	if err != nil {
		return fmt.Errorf("the BGP identifier %v: %w", terms.RouterID, err)
	}
	if err := s.Send(ours); err != nil {
		return err
	}
	body, err := s.expect(bgp.BGP_MSG_OPEN)
	if err != nil {
		return err
	}
	var theirs bgp.BGPOpen
	if err := theirs.DecodeFromBytes(body); err != nil {
		return err
	}
	s.PeerAS, err = bgp.ValidateOpenMsg(&theirs, terms.PeerAS, terms.LocalAS, terms.RouterID)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(theirs.OptParams, offersLinkState) {
		missing, _ := linkState.Serialize()
		return bgp.NewMessageError(bgp.BGP_ERROR_OPEN_MESSAGE_ERROR, bgp.BGP_ERROR_SUB_UNSUPPORTED_CAPABILITY, missing,
			"the peer does not offer the link-state address family")
	}
	if err := s.Send(bgp.NewBGPKeepAliveMessage()); err != nil {
		return err
	}
	_, err = s.expect(bgp.BGP_MSG_KEEPALIVE)
	s.hold = min(hold, time.Duration(theirs.HoldTime)*time.Second)
	return err
}

func offersLinkState(parameter bgp.OptionParameterInterface) bool {
	list, ok := parameter.(*bgp.OptionParameterCapability)
	return ok && slices.ContainsFunc(list.Capability, func(c bgp.ParameterCapabilityInterface) bool {
		family, ok := c.(*bgp.CapMultiProtocol)
		return ok && family.CapValue == bgp.RF_LS
	})
}

func (s *Session) expect(wanted uint8) ([]byte, error) {
	kind, body, err := s.read()
	if err == nil && kind != wanted {
		err = unexpected(kind)
	}
	return body, err
}

func unexpected(kind uint8) error {
	return bgp.NewMessageError(bgp.BGP_ERROR_FSM_ERROR, 0, nil, fmt.Sprintf("the peer sent a message of type %d out of turn", kind))
}

// Receive waits for the next UPDATE. After an error, pass it to Close.
func (s *Session) Receive() (Update, error) {
	for {
		kind, body, err := s.read()
		switch {
		case err != nil:
			return Update{}, err
		case kind == bgp.BGP_MSG_UPDATE:
			return DecodeUpdate(body)
		case kind != bgp.BGP_MSG_KEEPALIVE && kind != bgp.BGP_MSG_ROUTE_REFRESH:
			return Update{}, unexpected(kind)
		}
	}
}

// read returns the next message, or an error for a NOTIFICATION.
func (s *Session) read() (kind uint8, body []byte, err error) {
	var deadline time.Time
	if s.hold > 0 {
		deadline = time.Now().Add(s.hold)
	}
	if err := s.conn.SetReadDeadline(deadline); err != nil {
		return 0, nil, err
	}
	var header bgp.BGPHeader
	raw, err := s.readFull(bgp.BGP_HEADER_LENGTH)
	if err != nil {
		return 0, nil, err
	}
	if err := header.DecodeFromBytes(raw); err != nil {
		return 0, nil, err
	}
	if header.Len > bgp.BGP_MAX_MESSAGE_LENGTH {
		return 0, nil, bgp.NewMessageError(bgp.BGP_ERROR_MESSAGE_HEADER_ERROR, bgp.BGP_ERROR_SUB_BAD_MESSAGE_LENGTH, be16(header.Len),
			fmt.Sprintf("a message of %d bytes is too long", header.Len))
	}
	body, err = s.readFull(int(header.Len) - bgp.BGP_HEADER_LENGTH)
	if err != nil {
		return 0, nil, err
	}
	if header.Type == bgp.BGP_MSG_NOTIFICATION {
		body = append(body, 0, 0)
		return 0, nil, fmt.Errorf("the peer ended the session: %v", bgp.NewNotificationErrorCode(body[0], body[1]))
	}
	return header.Type, body, nil
}

func (s *Session) readFull(size int) ([]byte, error) {
	data := make([]byte, size)
	_, err := io.ReadFull(s.in, data)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, bgp.NewMessageError(bgp.BGP_ERROR_HOLD_TIMER_EXPIRED, 0, nil, fmt.Sprintf("the peer was silent for %v", s.hold))
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errors.New("the peer closed the connection")
	}
	return data, err
}

// Send writes messages in one piece. It may be called from any goroutine.
func (s *Session) Send(messages ...*bgp.BGPMessage) error {
	var all []byte
	for _, m := range messages {
		data, err := m.Serialize()
		if err != nil {
			return err
		}
		all = append(all, data...)
	}
	return s.SendRaw(all)
}

// SendRaw writes bytes as they are.
func (s *Session) SendRaw(data []byte) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	if err := s.conn.SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil {
		return err
	}
	_, err := s.conn.Write(data)
	return err
}

func (s *Session) keepAlive() {
	ticker := time.NewTicker(s.hold / 3)
	defer ticker.Stop()
	for {
		select {
		case <-s.closed:
			return
		case <-ticker.C:
			_ = s.Send(bgp.NewBGPKeepAliveMessage()) // the reader notices a broken connection
		}
	}
}

// Close ends the session, with a NOTIFICATION if the cause has a code in BGP.
func (s *Session) Close(cause error) {
	s.closing.Do(func() {
		if coded, ok := errors.AsType[*bgp.MessageError](cause); ok {
			_ = s.Send(bgp.NewBGPNotificationMessage(coded.TypeCode, coded.SubTypeCode, coded.Data))
		}
		_ = s.conn.Close()
		close(s.closed)
	})
}
