package controllers

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"k8s.io/client-go/tools/leaderelection/resourcelock"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// slowLock takes a second over each write.
type slowLock struct {
	resourcelock.Interface
	err error
	// holder and readErr are what a read finds.
	holder  string
	readErr error
}

func (l *slowLock) Get(context.Context) (*resourcelock.LeaderElectionRecord, []byte, error) {
	return &resourcelock.LeaderElectionRecord{HolderIdentity: l.holder}, nil, l.readErr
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

func TestALeaseIsHeldOnlyOnce(t *testing.T) {
	for name, tc := range map[string]struct {
		found slowLock
		want  error
	}{
		"still ours":              {slowLock{holder: "me"}, nil},
		"unreadable":              {slowLock{readErr: errors.New("timed out")}, nil},
		"taken":                   {slowLock{holder: "rival"}, errLeaseLost},
		"taken and then released": {slowLock{}, errLeaseLost},
		"deleted":                 {slowLock{readErr: apierrors.NewNotFound(schema.GroupResource{Resource: "leases"}, "trunkline")}, errLeaseLost},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				lease := &Lease{Interface: &tc.found, Term: 10 * time.Second}
				readAndWrite := func(holder string) error {
					if _, _, err := lease.Get(t.Context()); !errors.Is(err, tc.found.readErr) {
						t.Fatalf("the read ended with %v", err)
					}
					return lease.Update(t.Context(), resourcelock.LeaderElectionRecord{HolderIdentity: holder})
				}
				if err := readAndWrite("me"); err != nil {
					t.Fatalf("the election ended with %v", err)
				}
				if err := readAndWrite("me"); !errors.Is(err, tc.want) || (lease.Remaining() > 0) != (tc.want == nil) {
					t.Errorf("the renewal ended with %v and leaves %v, want %v", err, lease.Remaining(), tc.want)
				}
				if err := readAndWrite(""); !errors.Is(err, tc.want) {
					t.Errorf("the release ended with %v, want %v", err, tc.want)
				}
			})
		})
	}
}
