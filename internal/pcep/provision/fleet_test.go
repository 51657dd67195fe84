package provision

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/pcctest"
	"github.com/trunkline-te/trunkline/internal/pcep/session"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
	"github.com/trunkline-te/trunkline/internal/tcpmd5"
)

var first, second = netip.MustParseAddr("127.0.1.1"), netip.MustParseAddr("127.0.1.2")

type rig struct {
	*Fleet
	t       testing.TB
	address string
	stop    func()
}

func newRig(t testing.TB, c Config) *rig {
	c.Session.Keepalive = 60 // so that none comes between the messages that a test expects
	listener, err := tcpmd5.Listen("127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan struct{})
	r := &rig{New(c), t, listener.Addr().String(), func() { cancel(); <-done }}
	go func() {
		defer close(done)
		if err := r.Serve(ctx, listener); err != nil {
			t.Error(err)
		}
	}()
	t.Cleanup(r.stop)
	return r
}

func labels(list ...uint32) (r Route) {
	for _, label := range list {
		r.Labels = append(r.Labels, wire.Hop{Label: label})
		r.Addresses = append(r.Addresses, wire.Hop{Address: netip.AddrFrom4([4]byte{10, 1, 0, byte(label)})})
	}
	return r
}

func tunnel(key string, color uint32, path ...uint32) Tunnel {
	return Tunnel{Key: key, Router: first, Source: first, Destination: second, Color: color, SR: true, RSVP: true, Bandwidth: 8e6, Path: labels(path...)}
}

func (r *rig) want(topology string, tunnels ...Tunnel) {
	r.Apply(topology, Change{Whole: true, Routers: []netip.Addr{first, second}, Put: tunnels})
}

func (r *rig) await(key string, want Reason) State {
	r.t.Helper()
	var s State
	pcctest.Await(r.t, key, want, func() Reason { s = r.State("net", key); return s.Reason })
	return s
}

func (r *rig) open(offer wire.Open) *pcctest.Conn {
	c := pcctest.Dial(r.t, first, r.address)
	c.Open(offer)
	return c
}

// held is a tunnel as a router would report it.
func held(topology string, id uint32, t Tunnel) wire.LSP {
	return wire.LSP{
		ID: id, Name: t.title(t.name(tagOf(topology), false)), Setup: wire.SR, Path: t.Path.Labels,
		Delegated: true, Created: true, Status: wire.Up, Bandwidth: new(wire.BytesPerSecond(t.Bandwidth)),
	}
}

func next[M wire.Initiate | wire.Update](t *testing.T, c *pcctest.Conn) wire.LSP {
	t.Helper()
	got := c.Next()
	m, ok := any(got).(M)
	if !ok {
		t.Fatalf("got %T%+v, want %T", got, got, m)
	}
	return wire.Update(m).LSP
}

func report(c *pcctest.Conn, lsps ...wire.LSP) { c.Send(wire.Report{LSPs: lsps}) }

// quiet checks that nothing is sent, once all that is due has been compared.
func (r *rig) quiet(c *pcctest.Conn) {
	r.t.Helper()
	c.Ping()
	time.Sleep(50 * time.Millisecond)
	c.Ping()
}

// patient has timers that never run out by themselves, but only by lapse.
var patient = Config{Patience: 10 * time.Hour}

// lapse runs out the first router's timers that are shorter than d, once the PCE has read all that c has sent.
func (r *rig) lapse(c *pcctest.Conn, d time.Duration) {
	r.t.Helper()
	r.quiet(c)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.routers[first].peer.expire(time.Now())
	r.routers[first].peer.expire(time.Now().Add(d))
}

func (r *rig) says(key, words string) {
	r.t.Helper()
	pcctest.Await(r.t, key+" saying "+words, true, func() bool { return strings.Contains(r.State("net", key).Message, words) })
}

func awaitLSPs(t *testing.T, router *pcctest.Router, want ...string) {
	t.Helper()
	pcctest.Await(t, "the router's LSPs", want, func() (got []string) {
		for _, l := range router.LSPs() {
			text := fmt.Sprint(l.ID, " ", l.Path[0].Label, " ", *l.Bandwidth)
			if l.Candidate != nil {
				text += fmt.Sprint(" color ", l.Candidate.Color, " at ", l.Candidate.Preference)
			} else if l.Protection != nil {
				text += fmt.Sprint(" via ", l.Path[0].Address, " standby ", l.Protection.Standby, " ", *l.Priorities)
			}
			got = append(got, text)
		}
		return got
	})
}

func TestBindMoveResizeHoldDelete(t *testing.T) {
	r, router, x := newRig(t, Config{}), &pcctest.Router{Address: first, Offer: pcctest.SR}, tunnel("x", 1, 16)
	x.Backup = labels(99) // which this router cannot take
	r.want("net", x)
	r.await("x", NoSession)
	disconnect := router.Connect(t, r.address)
	awaitLSPs(t, router, "1 16 1e+06")
	r.await("x", Up)
	x.Path = labels(17)
	r.want("net", x)
	awaitLSPs(t, router, "1 17 1e+06")
	r.want("net", Tunnel{Key: "x", Router: first, Source: first, Destination: second, Color: 1, Hold: true})
	r.await("x", "")
	x.Bandwidth = 16e6
	r.want("net", x)
	awaitLSPs(t, router, "1 17 2e+06")
	disconnect()
	r.await("x", NoSession)
	router.Connect(t, r.address)
	r.await("x", Up)
	// The router leaves the topology too, and is rid of its LSP before its session ends.
	r.Apply("net", Change{Whole: true})
	awaitLSPs(t, router)
	pcctest.Await(t, "the session", false, func() bool { return r.Connected(first) })
	if n := router.Operations(); n != 4 {
		t.Errorf("it took %d operations", n)
	}
}

func TestBackups(t *testing.T) {
	policies := pcctest.SR
	policies.Policies = true
	for offer, want := range map[wire.Open][]string{
		policies: {"1 16 1e+06 color 5 at 200", "2 17 1e+06 color 5 at 100"},
		{Stateful: true, Updates: true, Initiates: true, RSVP: true, Protection: true}: {
			"1 0 1e+06 via 10.1.0.16 standby false {3 2}", "2 0 1e+06 via 10.1.0.17 standby true {3 2}"},
	} {
		r, router, x := newRig(t, Config{}), &pcctest.Router{Address: first, Offer: offer}, tunnel("x", 5, 16)
		x.Backup, x.Priorities = labels(17), wire.Priorities{Setup: 3, Hold: 2}
		r.want("net", x)
		router.Connect(t, r.address)
		awaitLSPs(t, router, want...)
		x.Backup = Route{}
		r.want("net", x)
		awaitLSPs(t, router, want[0])
	}
}

func TestOnlyReleasedLSPsOfLiveTopologiesAreRemoved(t *testing.T) {
	r, kept, gone := newRig(t, Config{}), tunnel("kept", 1, 16), tunnel("gone", 2, 16)
	r.Apply("net", Change{Routers: []netip.Addr{first}})
	r.want("frozen", gone)
	r.want("frozen")
	r.Freeze("frozen")
	r.Release("net", []Orphan{{Router: first, Name: gone.name(tagOf("net"), false)}})
	c := r.open(pcctest.SR)
	foreign := held("net", 1, gone)
	foreign.Name = "tl-made-by-hand"
	c.Sync(foreign, held("unserved", 2, gone), held("frozen", 3, gone), held("net", 4, gone), held("net", 5, kept), held("net", 6, kept))
	r.quiet(c)
	r.want("net", kept)
	a, b := next[wire.Initiate](t, c), next[wire.Initiate](t, c)
	if !a.Delete || !b.Delete || !a.Delegated || a.ID != 4 || b.ID != 6 {
		t.Fatalf("got %+v and %+v, want the released LSP and the duplicate removed", a, b)
	}
	report(c, wire.LSP{ID: 4, Removed: true}, wire.LSP{ID: 6, Removed: true})
	r.await("kept", Up)
	r.quiet(c)
}

func TestANewLSPWaitsForTheSyncAndForRemovals(t *testing.T) {
	r := newRig(t, Config{})
	r.want("net", tunnel("old", 1, 16))
	r.want("net", tunnel("new", 1, 16))
	c := r.open(pcctest.SR)
	report(c, held("net", 1, tunnel("old", 1, 16)))
	r.quiet(c)
	c.Sync()
	if l := next[wire.Initiate](t, c); !l.Delete {
		t.Fatalf("got %+v", l)
	}
	r.quiet(c)
	report(c, wire.LSP{ID: 1, Removed: true})
	if l := next[wire.Initiate](t, c); l.Color != 1 || !strings.HasSuffix(l.Name, "-new") {
		t.Fatalf("got %+v", l)
	}
}

func TestRefusalsAreToldAndTriedAgain(t *testing.T) {
	r, x := newRig(t, patient), tunnel("x", 1, 16)
	r.want("net", x)
	c := r.open(pcctest.SR)
	c.Sync()
	c.Send(wire.Error{Codes: []wire.Code{{Type: 19, Value: 6}}, SRPs: []uint32{next[wire.Initiate](t, c).SRP}})
	r.says("x", "the limit of PCE-initiated LSPs is reached")
	r.lapse(c, 61*time.Minute)
	report(c, wire.LSP{SRP: next[wire.Initiate](t, c).SRP, ID: 9, Name: "theirs"})
	r.says("x", "another LSP with this egress and color")
	r.lapse(c, 61*time.Minute) // too soon, as the pause has doubled
	r.lapse(c, 121*time.Minute)
	next[wire.Initiate](t, c)
	r.lapse(c, 11*time.Hour)
	r.says("x", "has not answered")
	r.lapse(c, 5*time.Hour)
	next[wire.Initiate](t, c)
	c.Send(wire.Error{Codes: []wire.Code{{Type: 24, Value: 1}}}) // with no SRP
	r.lapse(c, 11*time.Hour)
	r.says("x", "the LSP's parameters are unacceptable")
	r.lapse(c, 9*time.Hour)
	l := held("net", 1, x)
	l.SRP, l.Status = next[wire.Initiate](t, c).SRP, wire.GoingUp
	report(c, l)
	r.await("x", Installed)
	l.SRP, l.Path, l.Delegated = 0, labels(50).Labels, false
	report(c, l)
	r.await("x", NotDelegated)
	l.Delegated = true
	report(c, l)
	if mend := next[wire.Update](t, c); mend.ID != 1 || !slices.Equal(mend.Path, x.Path.Labels) {
		t.Fatalf("got %+v", mend)
	}
}

func TestTheOldHalfOfAMakeBeforeBreakIsNotTheLSP(t *testing.T) {
	r, x := newRig(t, Config{}), tunnel("x", 1, 16)
	r.want("net", x)
	c, old := r.open(pcctest.SR), held("net", 1, tunnel("x", 1, 99))
	old.Source, old.Destination, old.Instance = first, second, 1
	c.Sync(old)
	fresh := old
	fresh.SRP, fresh.Path, fresh.Instance, old.Removed = next[wire.Update](t, c).SRP, x.Path.Labels, 2, true
	report(c, fresh, old)
	r.await("x", Up)
	r.quiet(c)
}

func TestWhatCannotBeSentSaysWhy(t *testing.T) {
	r, offer, rsvp := newRig(t, Config{}), pcctest.SR, tunnel("rsvp", 4, 16)
	offer.MaxDepth, rsvp.SR = 1, false
	router := &pcctest.Router{Address: first, Offer: offer}
	r.want("other", tunnel("holder", 3, 20))
	router.Connect(t, r.address)
	awaitLSPs(t, router, "1 20 1e+06")
	r.want("net", tunnel("deep", 1, 16, 17), tunnel("bare", 2), tunnel("rival", 3, 21), rsvp)
	for key, want := range map[string]Reason{"deep": NotEncodable, "bare": NotEncodable, "rival": ColorConflict, "rsvp": Unsupported} {
		r.await(key, want)
	}
	if _, offers := r.News("net"); offers[first].MaxDepth != 1 {
		t.Errorf("a topology that came late was offered %v", offers)
	}
	r.want("other")
	awaitLSPs(t, router, "2 21 1e+06")
}

func TestWhoMayConnect(t *testing.T) {
	r := newRig(t, Config{MaxLSPs: 1})
	r.want("net")
	pcctest.Dial(t, netip.MustParseAddr("127.0.1.3"), r.address).ExpectEnd()
	hanging := pcctest.Dial(t, first, r.address)
	hanging.ExpectOpen()
	c := r.open(pcctest.SR)
	hanging.ExpectEnd()
	c.Ping()
	pcctest.Dial(t, first, r.address).ExpectError(wire.SecondSession)
	c.Expect(wire.Keepalive{})
	report(c, wire.LSP{ID: 1}, wire.LSP{ID: 2})
	c.Expect(wire.ResourceLimit)
	c.Expect(wire.Close{Reason: wire.CloseUnexplained})
}

func TestASlowRouterDelaysNoOther(t *testing.T) {
	r := newRig(t, Config{Window: 1000, Patience: time.Hour, Session: session.Config{Wait: time.Hour}})
	var flood []Tunnel
	long := tunnel("", 0, slices.Repeat([]uint32{16}, 2000)...)
	for long.Color = 1; long.Color < 1000; long.Color++ { // 16 MB, which no socket buffers
		long.Key = fmt.Sprint(long.Color)
		flood = append(flood, long)
	}
	r.want("net", flood...)
	r.open(wire.Open{Stateful: true, Updates: true, Initiates: true, SR: true}).Sync()
	r.await("1", Sent)
	x := tunnel("x", 1, 16)
	x.Router = second
	r.Apply("net", Change{Put: []Tunnel{x}})
	(&pcctest.Router{Address: second, Offer: pcctest.SR}).Connect(t, r.address)
	r.await("x", Up)
	if !r.Connected(first) {
		t.Error("the other router had to wait for the slow one to be dropped")
	}
}

func TestDryRun(t *testing.T) {
	var log bytes.Buffer
	r := newRig(t, Config{DryRun: true, Log: slog.New(slog.NewTextHandler(&log, nil))})
	r.want("net", tunnel("gone", 3, 16))
	r.want("net", tunnel("new", 1, 16, 17), tunnel("moved", 2, 18))
	c := r.open(pcctest.SR)
	c.Sync(held("net", 1, tunnel("moved", 2, 19)), held("net", 2, tunnel("gone", 3, 16)))
	r.await("new", DryRun)
	r.quiet(c)
	r.stop()
	for _, words := range []string{"operation=create", "operation=update", "operation=remove", `path="16 17"`} {
		if strings.Count(log.String(), words) != 1 {
			t.Errorf("the log should say %s once:\n%s", words, &log)
		}
	}
}

// BenchmarkFleet moves 10,000 LSPs on 200 routers, until each is reported on its new path.
func BenchmarkFleet(b *testing.B) {
	const routers, lsps = 200, 10_000
	r, change := newRig(b, Config{}), Change{Whole: true}
	for i := range routers {
		change.Routers = append(change.Routers, netip.AddrFrom4([4]byte{127, 0, 2, byte(i + 1)}))
	}
	r.Apply("net", change)
	move := func(label uint32) {
		change.Put = nil
		for i := range lsps {
			t := tunnel(fmt.Sprint(i), uint32(i+1), label, 17, 18)
			t.Router = change.Routers[i%routers]
			change.Put = append(change.Put, t)
		}
		r.Apply("net", change)
		for _, t := range change.Put {
			r.await(t.Key, Up)
		}
	}
	began := time.Now()
	for _, address := range change.Routers {
		(&pcctest.Router{Address: address, Offer: pcctest.SR}).Connect(b, r.address)
	}
	move(100)
	setUp := time.Since(began)
	for label := uint32(101); b.Loop(); label++ {
		move(label)
	}
	b.ReportMetric(setUp.Seconds(), "s/setup")
}

// A long report after a restart must not turn every LSP to NoSession and back.
func TestARouterThatIsStillReportingIsNotAway(t *testing.T) {
	r, x := newRig(t, Config{}), tunnel("x", 1, 16)
	r.want("net", x)
	r.await("x", NoSession)
	c := r.open(pcctest.SR)
	r.await("x", "")
	c.Sync(held("net", 1, x))
	r.await("x", Up)
}
