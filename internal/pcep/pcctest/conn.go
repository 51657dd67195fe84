// Package pcctest plays a router in tests: Conn follows a script, and Router
// keeps LSPs as a real one would. Both connect to loopback only.
package pcctest

import (
	"errors"
	"io"
	"net"
	"net/netip"
	"reflect"
	"syscall"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/wire"
	"github.com/trunkline-te/trunkline/internal/tcpmd5"
)

// patience bounds waits that normally take milliseconds.
const patience = time.Minute

// SR is the Open of a router that takes segment lists.
var SR = wire.Open{Keepalive: 30, DeadTimer: 120, Stateful: true, Updates: true, Initiates: true, SR: true, MaxDepth: 16}

// Conn is a connection to a PCE. Its methods fail the test on any surprise.
type Conn struct {
	net.Conn
	t testing.TB
}

// Dial connects from a loopback address.
func Dial(t testing.TB, from netip.Addr, pce string) *Conn {
	t.Helper()
	return DialSigned(t, from, pce, "")
}

// DialSigned is Dial with a TCP-MD5 password.
func DialSigned(t testing.TB, from netip.Addr, pce, password string) *Conn {
	t.Helper()
	conn, err := dial(from, pce, password)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	return &Conn{conn, t}
}

func dial(from netip.Addr, pce, password string) (net.Conn, error) {
	to, err := netip.ParseAddrPort(pce)
	if err != nil || !to.Addr().IsLoopback() {
		return nil, errors.New(pce + " is not on loopback")
	}
	dialer := tcpmd5.Dialer(to.Addr(), password)
	dialer.LocalAddr, dialer.Timeout = &net.TCPAddr{IP: from.AsSlice()}, patience
	return dialer.Dial("tcp", pce)
}

// Raw sends bytes as they are.
func (c *Conn) Raw(b []byte) {
	c.t.Helper()
	if _, err := c.Write(b); err != nil {
		c.t.Fatal(err)
	}
}

// Send sends messages.
func (c *Conn) Send(messages ...wire.Message) {
	c.t.Helper()
	for _, m := range messages {
		frame, err := wire.Encode(m)
		if err != nil {
			c.t.Fatal(err)
		}
		c.Raw(frame)
	}
}

func (c *Conn) read() (wire.Message, error) {
	if err := c.SetReadDeadline(time.Now().Add(patience)); err != nil {
		return nil, err
	}
	return wire.Read(c.Conn)
}

// Next returns the next message.
func (c *Conn) Next() wire.Message {
	c.t.Helper()
	m, err := c.read()
	if err != nil {
		c.t.Fatalf("no message came: %v", err)
	}
	return m
}

// NextButKeepalives returns the next message that is not a Keepalive.
func (c *Conn) NextButKeepalives() wire.Message {
	c.t.Helper()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); {
		if m := c.Next(); m.Type() != wire.TypeKeepalive {
			return m
		}
	}
	c.t.Fatal("only keepalives came")
	return nil
}

// Expect reads the next message, which must be want.
func (c *Conn) Expect(want wire.Message) {
	c.t.Helper()
	if got := c.Next(); !reflect.DeepEqual(got, want) {
		c.t.Fatalf("got %T%+v, want %T%+v", got, got, want, want)
	}
}

// ExpectError reads the next message, which must be a PCErr with the code.
func (c *Conn) ExpectError(code wire.Code) {
	c.t.Helper()
	if got, _ := c.Next().(wire.Error); len(got.Codes) != 1 || got.Codes[0] != code {
		c.t.Fatalf("got the errors %v, want %v", got.Codes, code)
	}
}

// ExpectEnd checks that the PCE closes the connection and sends nothing more.
func (c *Conn) ExpectEnd() {
	c.t.Helper()
	if m, err := c.read(); !errors.Is(err, io.EOF) && !errors.Is(err, syscall.ECONNRESET) {
		c.t.Fatalf("got %T%+v and %v, want the end of the connection", m, m, err)
	}
}

// ExpectOpen reads the PCE's Open.
func (c *Conn) ExpectOpen() wire.Open {
	c.t.Helper()
	open, ok := c.Next().(wire.Open)
	if !ok {
		c.t.Fatal("the first message is not an Open")
	}
	return open
}

// Open establishes a session.
func (c *Conn) Open(offer wire.Open) {
	c.t.Helper()
	c.ExpectOpen()
	c.Send(offer, wire.Keepalive{})
	c.Expect(wire.Keepalive{})
}

// Sync reports LSPs, and then the end of the synchronization.
func (c *Conn) Sync(lsps ...wire.LSP) {
	c.t.Helper()
	c.Send(wire.Report{LSPs: append(lsps, wire.LSP{})})
}

// Ping asks for a path. NO-PATH must come next, which shows that the session
// lives, has read all that came before, and has sent nothing else.
func (c *Conn) Ping() {
	c.t.Helper()
	end := netip.MustParseAddr("192.0.2.1")
	c.Send(wire.Request{Queries: []wire.Query{{ID: 77, Source: end, Destination: end}}})
	c.Expect(wire.NoPath{Query: wire.Query{ID: 77}})
}

// Await polls until got returns want.
func Await[T any](t testing.TB, what string, want T, got func() T) {
	t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(5 * time.Millisecond) {
		now := got()
		if reflect.DeepEqual(now, want) {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("%s is %+v, want %+v", what, now, want)
		}
	}
}
