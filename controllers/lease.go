package controllers

import (
	"context"
	"errors"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/go-logr/logr"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/client-go/tools/leaderelection/resourcelock"
	"sigs.k8s.io/controller-runtime/pkg/log"
)

var (
	errLeaseLapsed = errors.New("the leader's lease has not been renewed in time")
	errLeaseLost   = errors.New("the lease has changed hands since this process was elected")
)

// Lease is a leader-election lock that knows how long it is still safely held.
//
// Leader election does not fence: a process that was paused past its lease goes
// on as the leader until its next renewal fails. Checking Remaining before each
// write closes that gap, and the take-over stamp closes what is left of it.
//
// Nor does a renewal fail if a successor has come and gone, so a former leader
// would go on from what it remembers. A Lease is therefore held only once.
type Lease struct {
	resourcelock.Interface
	// Term is how long a renewal counts for. It must be shorter than the lease
	// duration that rivals wait for.
	Term time.Duration
	// OutageTolerance is how long the leader stays while it cannot reach the API server. If it
	// is zero, the elector gives up after Term. See lease_outage.go.
	OutageTolerance time.Duration

	// dismiss, unless nil, is told of a holder that this process has replaced. It must not block.
	// It is a pointer because a Lease was released as a comparable type.
	dismiss *func(former string)
	renewed atomic.Pointer[time.Time]
	lost    atomic.Bool
	// Only the elector's goroutine touches these.
	elected bool
	holder  string // as last read
	outages int    // reads that have failed
}

// Get implements resourcelock.Interface. The elector has to read a lease that
// someone else has written or deleted before it can write to it again.
func (l *Lease) Get(ctx context.Context) (*resourcelock.LeaderElectionRecord, []byte, error) {
	record, raw, err := l.Interface.Get(ctx)
	if l.elected && (apierrors.IsNotFound(err) || err == nil && record.HolderIdentity != l.Identity()) {
		l.lose(log.FromContext(ctx))
	}
	if err != nil {
		l.outages++
		return record, raw, err
	}
	l.holder = record.HolderIdentity
	// The elector waits a whole lease from when these bytes last changed. So after an
	// outage a standby waits again, and the leader gets its chance to renew.
	return record, strconv.AppendInt(raw, int64(l.outages), 10), nil
}

func (l *Lease) lose(logger logr.Logger) {
	wasLost := l.lost.Swap(true)
	l.renewed.Store(nil)
	if !wasLost {
		logger.Error(errLeaseLost, "No longer the leader")
	}
}

// Create implements resourcelock.Interface.
func (l *Lease) Create(ctx context.Context, record resourcelock.LeaderElectionRecord) error {
	return l.renew(ctx, record, l.Interface.Create)
}

// Update implements resourcelock.Interface.
func (l *Lease) Update(ctx context.Context, record resourcelock.LeaderElectionRecord) error {
	return l.renew(ctx, record, l.Interface.Update)
}

func (l *Lease) renew(ctx context.Context, record resourcelock.LeaderElectionRecord, write func(context.Context, resourcelock.LeaderElectionRecord) error) error {
	if l.lost.Load() { // a release is refused too, as it would end the successor's term
		return errLeaseLost
	}
	if record.HolderIdentity != l.Identity() {
		l.renewed.Store(nil)
		return write(ctx, record)
	}
	began := time.Now() // no rival's wait can have started earlier
	err := write(ctx, record)
	if l.ridesOut(err) {
		log.FromContext(ctx).Error(err, "Could not renew the lease; routers keep their sessions, and nothing is changed once it has lapsed")
		return nil
	}
	if err != nil {
		return err
	}
	if !l.elected && l.holder != "" && l.dismiss != nil {
		(*l.dismiss)(l.holder)
	}
	l.elected = true
	l.renewed.Store(&began)
	return nil
}

// Remaining is how long no one else can be the leader for. It is not positive if someone may be.
func (l *Lease) Remaining() time.Duration {
	renewed := l.renewed.Load()
	if renewed == nil || l.lost.Load() {
		return 0
	}
	// The monotonic clock stops while a machine is suspended, and the wall clock can be set back.
	return l.Term - max(time.Since(*renewed), time.Since(renewed.Round(0)))
}
