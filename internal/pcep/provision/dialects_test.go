package provision

import (
	"net/netip"
	"os"
	"path/filepath"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/pcctest"
	"github.com/trunkline-te/trunkline/internal/pcep/session"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// install answers a creation as a router that has done all of it.
func install(t *testing.T, c *pcctest.Conn, id uint32) wire.LSP {
	t.Helper()
	l := next[wire.Initiate](t, c)
	l.ID, l.Status = id, wire.Up
	return l
}

func TestABandwidthThatIsNotEchoedIsSentOnce(t *testing.T) {
	for name, echo := range map[string]*float32{"none": nil, "zero": new(float32), "another": new(float32(5))} {
		for _, repeatsSRP := range []bool{true, false} {
			r, x := newRig(t, patient), tunnel("x", 1, 16)
			r.want("net", x)
			c := r.open(both)
			c.Sync()
			l := install(t, c, 1)
			answer := func(srp uint32) {
				t.Log(name, repeatsSRP)
				l.SRP, l.Bandwidth = 0, echo
				if repeatsSRP {
					l.SRP = srp
				}
				report(c, l)
				r.await("x", Up)
				r.lapse(c, 1000*time.Hour)
				r.quiet(c)
			}
			answer(l.SRP)
			x.Bandwidth *= 2
			r.want("net", x)
			answer(next[wire.Update](t, c).SRP)
		}
	}
}

func TestAnLSPThatLosesItsColorIsNotProgrammed(t *testing.T) {
	for name, offer := range map[string]func(*wire.Open){
		"the association": func(o *wire.Open) { o.Policies = true }, "Juniper's": func(o *wire.Open) { o.JuniperPolicies = true },
		"the TLV": func(o *wire.Open) { o.Colors = true }, "the vendor object": func(*wire.Open) {},
	} {
		t.Run(name, func(t *testing.T) {
			r, open := newRig(t, patient), both
			offer(&open)
			r.want("net", tunnel("x", 5, 16))
			c := r.open(open)
			c.Sync()
			l := install(t, c, 1)
			report(c, l)
			r.await("x", Up)
			bare := l
			bare.SRP, bare.Color, bare.ColorTLV, bare.Candidate = 0, 0, 0, nil
			report(c, bare)
			mend := next[wire.Update](t, c)
			bare.SRP = mend.SRP
			report(c, bare)
			r.says("x", "without its color 5")
			if mend.AnyColor() != 5 || (mend.Candidate != nil && mend.Candidate.Juniper) != open.JuniperPolicies {
				t.Errorf("got %+v", mend)
			}
			r.lapse(c, 2*time.Hour)
			bare.SRP, bare.Color = next[wire.Update](t, c).SRP, 6
			report(c, bare)
			r.says("x", "the color 6 in place of 5")
			report(c, l)
			r.await("x", Up)
		})
	}
}

func (r *rig) declare(s Settings) {
	r.Apply("net", Change{Settings: map[netip.Addr]Settings{first: s}})
}

func TestADeclaredDialectOverridesTheOpen(t *testing.T) {
	r, offer, x := newRig(t, patient), both, tunnel("x", 5, 16)
	offer.Policies, x.Backup, x.NeedsColor, x.Path.Labels[0].To = true, labels(17), true, second
	r.want("net", x)
	r.declare(Settings{Dialect: "SROS"})
	c := r.open(offer)
	c.Sync()
	l := install(t, c, 1)
	if l.AnyColor() != 0 || l.Path[0].To != second {
		t.Errorf("got %+v", l)
	}
	l.Path = labels(16).Labels // without the NAI
	report(c, l)
	r.says("x", "no way to give it spec.color")
	r.quiet(c)
}

func TestIPv6EndsGoOnlyToRoutersThatSurviveThem(t *testing.T) {
	r, x := newRig(t, patient), tunnel("x", 5, 16)
	x.Source, x.Destination = netip.MustParseAddr("2001:db8::1"), netip.MustParseAddr("2001:db8::2")
	r.want("net", x)
	c := r.open(pcctest.SR)
	c.Sync()
	r.await("x", Unsupported)
	r.declare(Settings{Dialect: "Standard"})
	if l := next[wire.Initiate](t, c); l.Destination != x.Destination {
		t.Errorf("got %+v", l)
	}
}

func TestBindingSIDs(t *testing.T) {
	r, x, y := newRig(t, patient), tunnel("x", 1, 16), tunnel("y", 2, 16)
	x.BindingSID, y.BindingSID = 5000, 5000
	r.want("net", x)
	c := r.open(both)
	c.Sync()
	l := install(t, c, 1)
	report(c, l)
	r.await("x", Up)
	r.want("net", x, y)
	r.await("y", BindingSIDConflict)

	x.BindingSID = 0
	r.want("net", x, y)
	unbind := next[wire.Update](t, c)
	if l.BindingSID != 5000 || unbind.BindingSID != 5000 || !unbind.Unbind {
		t.Fatalf("got %+v and %+v", l, unbind)
	}
	l.SRP, l.BindingSID = unbind.SRP, 0
	report(c, l)
	l = install(t, c, 2)
	l.BindingSID = 7000
	report(c, l)
	l.SRP = next[wire.Update](t, c).SRP
	report(c, l)
	r.says("y", "reports the binding SID 7000")
	r.await("x", Up)
}

func TestARouterWithoutItsPasswordIsNotServed(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("TCP-MD5 needs Linux")
	}
	dir := t.TempDir()
	r := newRig(t, Config{PasswordDir: dir})
	r.want("net")
	unsigned := r.open(both)
	r.declare(Settings{PasswordKey: "first"})
	unsigned.Expect(wire.Close{Reason: wire.CloseUnexplained})
	pcctest.Dial(t, first, r.address).ExpectEnd() // as the file is missing
	pcctest.Await(t, "the session", false, func() bool { return r.Connected(first) })

	if err := os.WriteFile(filepath.Join(dir, "second"), []byte("secret\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	r.declare(Settings{PasswordKey: "second"})
	c := pcctest.DialSigned(t, first, r.address, "secret")
	c.Open(both)
	c.Ping()
}

func TestOperationsWaitForTheLeaseAndTheSessionStays(t *testing.T) {
	var left atomic.Int64
	r := newRig(t, Config{Patience: time.Hour, ConfirmEvery: time.Hour, Session: session.Config{Lease: func() time.Duration { return time.Duration(left.Load()) }}})
	r.want("net", tunnel("x", 1, 16))
	c := r.open(both)
	c.Sync()
	r.quiet(c)
	r.Confirm("net", time.Now())
	r.quiet(c)
	left.Store(int64(time.Hour))
	r.Confirm("net", time.Now())
	next[wire.Initiate](t, c)
}
