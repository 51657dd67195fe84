package controllers

import (
	"errors"
	"net"
	"testing"
	"testing/synctest"
	"time"

	"k8s.io/client-go/tools/leaderelection/resourcelock"
)

var mine = resourcelock.LeaderElectionRecord{HolderIdentity: "me"}

func TestALeaderRidesOutAnOutageWithoutItsLease(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		lock, away := &slowLock{}, errors.New("connection refused")
		lease := &Lease{Interface: lock, Term: 10 * time.Second, OutageTolerance: time.Hour}
		renew := func(after time.Duration, fails, want error, held bool) {
			t.Helper()
			time.Sleep(after)
			lock.err = fails
			if err := lease.Update(t.Context(), mine); !errors.Is(err, want) || (lease.Remaining() > 0) != held {
				t.Fatalf("the renewal ended with %v, and leaves %v", err, lease.Remaining())
			}
		}
		renew(0, away, away, false) // it was never elected
		renew(0, nil, nil, true)
		renew(time.Minute, away, nil, false)
		renew(time.Minute, nil, nil, true)
		renew(time.Hour, away, away, false)
	})
}

func TestAStandbyWaitsAgainAfterAnOutage(t *testing.T) {
	lock := &slowLock{holder: "leader"}
	lease := &Lease{Interface: lock}
	read := func(err error) string {
		lock.readErr = err
		_, raw, _ := lease.Get(t.Context())
		return string(raw)
	}
	before, again := read(nil), read(nil)
	read(errors.New("connection refused"))
	if after := read(nil); before != again || after == before {
		t.Errorf("the elector saw %q, %q and %q", before, again, after)
	}
}

type namedLock struct {
	slowLock
	identity string
}

func (l *namedLock) Identity() string { return l.identity }

func TestASuccessorDismissesALeaderThatIsCutOff(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	former := &Lease{Interface: &namedLock{identity: "former@" + listener.Addr().String()}}
	hear := func() {
		conn, err := listener.Accept()
		if err != nil {
			t.Fatal(err)
		}
		former.hearStranger(conn)
	}
	dismiss(t.Context(), "forger@"+listener.Addr().String())
	hear()
	time.Sleep(100 * time.Millisecond)
	if former.lost.Load() {
		t.Fatal("a notice with another identity was obeyed")
	}

	successor := &Lease{Interface: &slowLock{holder: former.Identity()}}
	PCEPOptions{Address: ":4189"}.protectSessions(t.Context(), successor)
	_, _, err = successor.Get(t.Context())
	if err := errors.Join(err, successor.Update(t.Context(), mine)); err != nil {
		t.Fatal(err)
	}
	hear()
	for deadline := time.Now().Add(time.Minute); !former.lost.Load(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the former leader goes on")
		}
	}
}
