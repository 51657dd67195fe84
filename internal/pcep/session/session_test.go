package session_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/hex"
	"encoding/pem"
	"errors"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/pcctest"
	"github.com/trunkline-te/trunkline/internal/pcep/session"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

var loopback = netip.MustParseAddr("127.0.0.1")

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// connect returns a router's end of a connection, and the PCE's session once there is one.
// The first bytes have arrived before the PCE's timers start, so that those may be short.
func connect(t *testing.T, c session.Config, first ...byte) (*pcctest.Conn, <-chan *session.Session) {
	t.Helper()
	c.Keepalive = 60 // so that none comes between the messages that a test expects
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	router, opened := pcctest.Dial(t, loopback, listener.Addr().String()), make(chan *session.Session, 1)
	conn, err := listener.Accept()
	must(t, errors.Join(err, listener.Close()))
	router.Raw(first)
	go func() {
		s, err := session.Accept(t.Context(), conn, c)
		for opened <- s; err == nil; {
			var m wire.Message
			m, err = s.Receive()
			if request, ok := m.(wire.Request); ok {
				err = s.Send(wire.NoPath{Query: request.Queries[0]})
			}
		}
	}()
	return router, opened
}

func raw(text string) []byte {
	b, _ := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	return b
}

func encoded(t *testing.T, messages ...wire.Message) (all []byte) {
	for _, m := range messages {
		frame, err := wire.Encode(m)
		must(t, err)
		all = append(all, frame...)
	}
	return all
}

func TestMalformedMessagesCloseTheSession(t *testing.T) {
	for name, frame := range map[string]string{
		"version 2":               "40020004",
		"a length below a header": "20020002",
		"a length of 5":           "20020005 00",
		"an object of length 0":   "200a0008 20100000",
		"an object past the end":  "200a000c 20100010 00001000",
		"a short LSP object":      "200a000c 20100004 07100004",
		"a TLV past its object":   "200a0014 2010000c 00001000 00110040 07100004",
		"a hop of length 0":       "200a0014 20100008 00001000 07100008 24000009",
	} {
		t.Run(name, func(t *testing.T) {
			c, _ := connect(t, session.Config{})
			c.Open(pcctest.SR)
			c.Raw(raw(frame))
			c.Expect(wire.Close{Reason: wire.CloseMalformed})
			c.ExpectEnd()
		})
	}
}

func TestFaultyMessagesGetAnErrorAndTheSessionGoesOn(t *testing.T) {
	c, _ := connect(t, session.Config{})
	c.Open(pcctest.SR)
	const rp, ends = " 0212000c 00000000 00000005", " 0412000c 0a000001 0a000002"
	for frame, code := range map[string]wire.Code{
		"20630004":                                   wire.Unsupported,
		"20030020" + rp + ends + "c8120004":          wire.UnknownClass,
		"20030020" + rp + ends + "05f20004":          wire.UnknownObjectType,
		"20030010" + ends:                            wire.MissingRP,
		"20030010" + rp:                              wire.MissingEndPoints,
		"2003001c 0210000c 00000000 00000005" + ends: wire.FlagPClear,
		"2003001c 0212000c 00000000 00000000" + ends: wire.UnknownRequest,
		"200a0008 07100004":                          wire.MissingLSP,
		"200a000c 20100008 00001000":                 wire.MissingERO,
	} {
		c.Raw(raw(frame))
		c.ExpectError(code)
	}
	// An unknown object without the P flag is ignored, and a message may come in pieces.
	for _, b := range raw("20030020" + rp + ends + "c8100004") {
		c.Raw([]byte{b})
		time.Sleep(time.Millisecond)
	}
	c.Expect(wire.NoPath{Query: wire.Query{ID: 5}})
	for range 4 {
		c.Raw(raw("20630004"))
		c.ExpectError(wire.Unsupported)
	}
	c.Expect(wire.Close{Reason: wire.CloseUnknownMessages})
	c.ExpectEnd()
}

func TestTooManyUnknownRequestsCloseTheSession(t *testing.T) {
	c, _ := connect(t, session.Config{})
	c.Open(pcctest.SR)
	for range 5 {
		c.Raw(raw("2003001c 0212000c 00000000 00000000 0412000c 0a000001 0a000002"))
		c.ExpectError(wire.UnknownRequest)
	}
	c.Expect(wire.Close{Reason: wire.CloseUnknownRequests})
	c.ExpectEnd()
}

func TestHandshakesThatFail(t *testing.T) {
	const open = "2001000c 01100008 201e7800"
	for name, c := range map[string]struct {
		frames string
		want   wire.Code
	}{
		"silence":          {"", wire.NoOpen},
		"half a message":   {"2001000c 0110", wire.NoOpen},
		"no Keepalive":     {open, wire.NoKeepalive},
		"not PCEP":         {hex.EncodeToString([]byte("GET / HTTP/1.1\r\n")), wire.InvalidOpen},
		"Keepalive first":  {"20020004", wire.InvalidOpen},
		"StartTLS":         {"200d0004", wire.TLSNotOffered},
		"SR with no depth": {"20010018 01100014 201e7800 00220005 00000001 01000000", wire.MissingSRTLV},
		"a depth of 0":     {"20010020 0110001c 201e7800 00220010 00000001 01000000 001a0004 00000000", wire.ZeroDepth},
		"two OPEN objects": {"20010014 01100008 201e7800 01100008 201e7800", wire.InvalidOpen},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			conn, _ := connect(t, session.Config{Wait: 2 * time.Second}, raw(c.frames)...)
			if conn.ExpectOpen(); c.frames == open {
				conn.Expect(wire.Keepalive{})
			}
			conn.ExpectError(c.want)
			conn.ExpectEnd()
		})
	}
}

func TestASilentRouterIsClosed(t *testing.T) {
	t.Parallel()
	c, _ := connect(t, session.Config{})
	c.Open(wire.Open{Keepalive: 1, DeadTimer: 1, RSVP: true})
	c.Expect(wire.Close{Reason: wire.CloseDeadTimer})
	c.ExpectEnd()
}

func TestAKeepaliveOfZeroVoidsTheDeadTimer(t *testing.T) {
	t.Parallel()
	c, _ := connect(t, session.Config{})
	c.ExpectOpen()
	c.Send(wire.Open{DeadTimer: 1, RSVP: true}, wire.Error{Codes: []wire.Code{wire.Negotiable}, Proposal: &wire.Open{Keepalive: 2, DeadTimer: 9, RSVP: true}})
	c.Expect(wire.Keepalive{})
	if again := c.ExpectOpen(); again.Keepalive != 2 || again.DeadTimer != 9 {
		t.Fatalf("the proposal was not taken: %+v", again)
	}
	c.Send(wire.Keepalive{})
	c.Expect(wire.Keepalive{}) // two seconds later
	c.Sync()
	m := c.Next()
	for m == (wire.Keepalive{}) {
		m = c.Next()
	}
	if e, _ := m.(wire.Error); !slices.Equal(e.Codes, []wire.Code{wire.NotStateful}) {
		t.Fatalf("a report without the capability got %T%+v", m, m)
	}
	c.ExpectEnd()
}

func TestARouterThatDoesNotReadIsDropped(t *testing.T) {
	t.Parallel()
	_, opened := connect(t, session.Config{Wait: 2 * time.Second}, encoded(t, pcctest.SR, wire.Keepalive{})...)
	s, large := <-opened, wire.Update{LSP: wire.LSP{ID: 1, Setup: wire.SR, Path: []wire.Hop{{Label: 16}}, Name: strings.Repeat("x", 60000)}}
	var err error
	for err == nil {
		err = s.Send(large)
	}
	if !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatal(err)
	}
}

func TestWithoutTheLeaseASessionIsOnlyKeptAlive(t *testing.T) {
	var left atomic.Int64
	left.Store(int64(time.Minute))
	config := session.Config{Lease: func() time.Duration { return time.Duration(left.Load()) }}
	c, opened := connect(t, config)
	c.Open(pcctest.SR)
	s := <-opened
	left.Store(0)
	l := wire.LSP{ID: 1, Setup: wire.SR, Path: []wire.Hop{{Label: 16}}}
	for _, m := range []wire.Message{
		wire.Update{LSP: l}, wire.EmptyUpdate{LSP: wire.LSP{ID: 1}}, wire.Initiate{LSP: wire.LSP{ID: 1, Delete: true}},
		wire.Reply{Query: wire.Query{ID: 1, Setup: wire.SR}, Path: l.Path},
	} {
		if err := s.Send(m); !errors.Is(err, session.ErrNoLease) {
			t.Fatalf("a %T gave %v", m, err)
		}
	}
	must(t, s.Send(wire.Keepalive{}))
	c.Expect(wire.Keepalive{})
	left.Store(int64(time.Minute))
	must(t, s.Send(wire.Update{LSP: l}))
	c.Expect(wire.Update{LSP: l})
}

// selfSigned returns a certificate for an address, and a file that holds it and its key.
func selfSigned(t *testing.T, address string) (tls.Certificate, []byte) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.ParseIP(address)}}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	must(t, err)
	secret, err := x509.MarshalPKCS8PrivateKey(key)
	must(t, err)
	text := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: secret})...)
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key}, text
}

func TestTLS(t *testing.T) {
	_, pce := selfSigned(t, "127.0.0.1")
	router, routerPEM := selfSigned(t, "127.0.0.1")
	neighbour, neighbourPEM := selfSigned(t, "127.0.0.2")
	stranger, _ := selfSigned(t, "127.0.0.1")
	pair, ca := filepath.Join(t.TempDir(), "pce.pem"), filepath.Join(t.TempDir(), "ca.pem")
	must(t, errors.Join(os.WriteFile(pair, pce, 0o600), os.WriteFile(ca, append(routerPEM, neighbourPEM...), 0o600)))
	secure, err := session.LoadTLS(pair, pair, ca)
	must(t, err)
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(pce)
	start := func(certificates ...tls.Certificate) *pcctest.Conn {
		c, _ := connect(t, session.Config{TLS: secure})
		c.Send(wire.StartTLS{})
		c.Expect(wire.StartTLS{})
		c.Conn = tls.Client(c.Conn, &tls.Config{RootCAs: roots, ServerName: "127.0.0.1", Certificates: certificates})
		return c
	}
	c := start(router)
	c.Open(pcctest.SR)
	c.Ping()
	c.Send(wire.StartTLS{})
	c.ExpectError(wire.LateStartTLS)
	for name, c := range map[string]*pcctest.Conn{"no certificate": start(), "an unknown one": start(stranger), "another router's": start(neighbour)} {
		if m, err := wire.Read(c); err == nil {
			t.Errorf("with %s, the PCE sent %+v", name, m)
		}
	}
	for code, first := range map[wire.Code][]wire.Message{wire.InvalidOpen: {pcctest.SR}, wire.NotStartTLS: {wire.Keepalive{}}, wire.NoStartTLS: nil} {
		c, _ := connect(t, session.Config{TLS: secure, Wait: 2 * time.Second}, encoded(t, first...)...)
		c.ExpectError(code)
		c.ExpectEnd()
	}
	if _, err := session.LoadTLS(pair, pair, os.DevNull); err == nil || !strings.Contains(err.Error(), "holds no certificate") {
		t.Errorf("an empty CA file gave %v", err)
	}
}
