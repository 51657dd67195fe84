package provision

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/pcctest"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// These tests are for what the RFCs let a router do, and the scripted Router does not.

// both is the Open of a router that has RSVP-TE beside SR.
var both = wire.Open{Stateful: true, Updates: true, Initiates: true, RSVP: true, SR: true}

func TestLSPsWithoutAPCEAreClaimed(t *testing.T) {
	r, x := newRig(t, patient), tunnel("x", 1, 16)
	r.want("net", x, tunnel("gone", 2, 16))
	r.want("net", x)
	r.Apply("frozen", Change{Routers: []netip.Addr{first}})
	lsps := []wire.LSP{held("net", 1, x), held("net", 2, tunnel("gone", 2, 16)), held("frozen", 3, x), held("unserved", 4, x), held("net", 5, x)}
	lsps[4].Name = "theirs"
	for i := range lsps {
		lsps[i].Delegated = false
	}
	c := r.open(both)
	c.Sync(lsps...)
	for range 3 {
		l := next[wire.Initiate](t, c)
		if l.ID < 1 || l.ID > 3 || lsps[l.ID-1].SRP != 0 || l.Delete || l.Name != "" || l.Path != nil {
			t.Fatalf("got %+v, want a claim", l)
		}
		lsps[l.ID-1].SRP, lsps[l.ID-1].Delegated = l.SRP, true
	}
	r.await("x", Up)
	r.quiet(c)

	report(c, lsps[1], lsps[2])
	if l := next[wire.Initiate](t, c); !l.Delete || l.ID != 2 {
		t.Fatalf("got %+v, want the released LSP removed", l)
	}
	report(c, wire.LSP{ID: 2, Removed: true})
	c.Send(wire.Error{Codes: []wire.Code{{Type: 19, Value: 1}}, SRPs: []uint32{lsps[0].SRP}})
	x.Path = labels(17)
	r.want("net", x)
	r.await("x", NotDelegated)
	r.lapse(c, 2*time.Hour)
	lsps[0].SRP = next[wire.Initiate](t, c).SRP
	report(c, lsps[0])
	if l := next[wire.Update](t, c); l.ID != 1 || !slices.Equal(l.Path, x.Path.Labels) {
		t.Fatalf("got %+v", l)
	}
}

func TestFRRIsNeverSentAClaim(t *testing.T) {
	r, x := newRig(t, patient), tunnel("x", 1, 16)
	r.want("net", x)
	c, l := r.open(pcctest.SR), held("net", 1, x)
	l.Delegated = false
	c.Sync(l)
	r.await("x", Up)
	r.quiet(c)
}

func TestAFailedLSPIsSignalledAgainWithPauses(t *testing.T) {
	r, x := newRig(t, patient), tunnel("x", 1, 16)
	r.want("net", x)
	c, l := r.open(both), held("net", 1, x)
	c.Sync()
	answer := func(srp uint32, status wire.Status, failure wire.Failure) {
		l.SRP, l.Status, l.Failure = srp, status, failure
		report(c, l)
	}
	created := next[wire.Initiate](t, c).SRP
	answer(created, wire.GoingUp, 0)
	r.await("x", Installed)
	c.Send(wire.Error{Codes: []wire.Code{{Type: 24, Value: 3}}, SRPs: []uint32{created}})
	r.says("x", "signalling failed (PCEP error 24/3)")

	for _, pause := range []time.Duration{time.Hour, time.Hour, 2 * time.Hour} {
		r.lapse(c, pause-10*time.Minute)
		r.lapse(c, pause+time.Minute)
		answer(next[wire.Update](t, c).SRP, wire.GoingUp, 0)
		r.await("x", Installed)
		answer(0, wire.Down, 8)
		r.says("x", "RSVP signalling failed")
	}
	answer(0, wire.Up, 0)
	r.await("x", Up)

	answer(0, wire.Down, wire.ShutDown)
	r.says("x", "shut down")
	r.lapse(c, 100*time.Hour)
	r.quiet(c)
	answer(0, wire.Down, 7)
	next[wire.Update](t, c) // at once, as it had been up
}

func TestAnLSPThatTheRouterGivesUpIsNotMadeAgainAtOnce(t *testing.T) {
	r, x := newRig(t, patient), tunnel("x", 1, 16)
	r.want("net", x)
	c, l := r.open(both), held("net", 1, x)
	c.Sync()
	l.SRP, l.Status = next[wire.Initiate](t, c).SRP, wire.GoingUp
	report(c, l)
	r.await("x", Installed)
	report(c, wire.LSP{ID: 1, Removed: true})
	r.says("x", "has removed")
	r.lapse(c, 2*time.Hour)
	report(c, wire.LSP{SRP: next[wire.Initiate](t, c).SRP, ID: 2, Removed: true, Failure: 4})
	r.says("x", "the parameters are unacceptable")
	r.quiet(c)
}

func TestARouterMayCutOrExtendAName(t *testing.T) {
	r, x, y := newRig(t, patient), tunnel("a-name-that-is-cut", 1, 16), tunnel("y", 2, 16)
	r.want("net", x, y)
	c, cut, extended := r.open(both), held("net", 1, x), held("net", 2, y)
	cut.Name, extended.Name = cut.Name[:32], extended.Name+"::path"
	c.Sync(cut, extended)
	r.await(x.Key, Up)
	r.await(y.Key, Up)
	r.quiet(c)
}

func TestWhatCanBeReadOfAFaultyReportCounts(t *testing.T) {
	r, x := newRig(t, patient), tunnel("x", 1, 16)
	r.want("net", x)
	frame, err := wire.Encode(wire.Report{LSPs: []wire.LSP{held("net", 1, x), {}}})
	if err != nil {
		t.Fatal(err)
	}
	frame = slices.Insert(frame, 4, 7, 0x10, 0, 4) // an ERO that belongs to no LSP
	binary.BigEndian.PutUint16(frame[2:], uint16(len(frame)))
	c := r.open(both)
	c.Raw(frame)
	c.ExpectError(wire.MissingLSP)
	r.await("x", Up)
	r.quiet(c)
}

func TestASynchronizationThatStallsIsTold(t *testing.T) {
	r, x := newRig(t, patient), tunnel("x", 1, 16)
	r.want("net", x)
	c := r.open(both)
	report(c, held("net", 1, x))
	r.lapse(c, 11*time.Hour)
	r.says("x", "has not finished reporting")
	c.Sync()
	r.await("x", Up)
}

func TestNoMoreThanAWindowIsUnanswered(t *testing.T) {
	const window, count = 3, 10
	r := newRig(t, Config{Patience: time.Hour, Window: window})
	var tunnels []Tunnel
	for i := range count {
		tunnels = append(tunnels, tunnel(fmt.Sprint(i), uint32(i+1), 16))
	}
	r.want("net", tunnels...)
	c := r.open(both)
	c.Sync()
	serve := func(answer func(l wire.LSP)) {
		var open []wire.LSP
		for left := count; left > 0; left-- {
			for len(open) < min(window, left) {
				open = append(open, next[wire.Initiate](t, c))
			}
			r.quiet(c)
			answer(open[0])
			open = open[1:]
		}
	}
	serve(func(l wire.LSP) {
		l.ID, l.Status = l.Color, wire.Up
		report(c, l)
	})
	for _, x := range tunnels {
		r.await(x.Key, Up)
	}
	// A router that leaves is rid of all, and not just of a window's worth.
	r.Apply("net", Change{Whole: true})
	serve(func(l wire.LSP) { report(c, wire.LSP{SRP: l.SRP, ID: l.ID, Removed: true}) })
	c.Expect(wire.Close{Reason: wire.CloseUnexplained})
}

func TestADraftRouterGetsRSVPOnlyWhenItIsKnownToHaveIt(t *testing.T) {
	r, offer, x := newRig(t, patient), pcctest.SR, tunnel("x", 1, 16)
	offer.Draft, x.SR = true, false
	r.want("net", x)
	c := r.open(offer)
	c.Sync()
	r.says("x", "set the ingress's pathSetup to RSVP")
	x.KnownRSVP = true
	r.want("net", x)
	if l := next[wire.Initiate](t, c); !slices.Equal(l.Path, x.Path.Addresses) {
		t.Fatalf("got %+v", l)
	}
}

func TestWhatAForgottenTopologyLeavesIsLogged(t *testing.T) {
	var log bytes.Buffer
	r, x := newRig(t, Config{Log: slog.New(slog.NewTextHandler(&log, nil))}), tunnel("x", 1, 16)
	r.want("net", x)
	c := r.open(both)
	c.Sync(held("net", 1, x), held("other", 2, x))
	r.await("x", Up)
	r.Forget("net")
	c.Expect(wire.Close{Reason: wire.CloseUnexplained})
	r.stop()
	if want := "topology=net router=127.0.1.1 lsps=1 prefix=tl-" + tagOf("net"); !strings.Contains(log.String(), want) {
		t.Errorf("the log should say %s:\n%s", want, &log)
	}
}
