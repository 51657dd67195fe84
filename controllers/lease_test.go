package controllers

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"k8s.io/client-go/tools/leaderelection/resourcelock"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// slowLock takes a second over each write.
type slowLock struct {
	resourcelock.Interface
	err error
}

func (*slowLock) Identity() string { return "me" }

func (l *slowLock) Update(context.Context, resourcelock.LeaderElectionRecord) error {
	time.Sleep(time.Second)
	return l.err
}

func TestNoWriteBeginsWithoutTheLease(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		lock := &slowLock{}
		r := &Reconciler{Lease: &Lease{Interface: lock, Term: 10 * time.Second}}
		renew := func(holder string, want time.Duration) {
			t.Helper()
			err := r.Lease.Update(t.Context(), resourcelock.LeaderElectionRecord{HolderIdentity: holder})
			if got := r.Lease.Remaining(); got != want || !errors.Is(err, lock.err) {
				t.Fatalf("%v remains (%v), want %v", got, err, want)
			}
		}
		wantFenced := func(when string) {
			t.Helper()
			if err := r.updateStatus(t.Context(), &v1alpha1.LSPRequest{}); !errors.Is(err, errLeaseLapsed) {
				t.Fatalf("%s, a write ended with %v", when, err)
			}
		}
		wantFenced("before the election")
		renew("me", 9*time.Second) // counted from when the renewal was sent
		lock.err = errors.New("timed out")
		renew("me", 8*time.Second)
		time.Sleep(8 * time.Second)
		wantFenced("after a pause")
		lock.err = nil
		renew("me", 9*time.Second)
		renew("", 0)
		wantFenced("after the release")
	})
}
