package controllers

import (
	"cmp"
	"context"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"strings"
	"syscall"
	"time"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/client-go/tools/leaderelection/resourcelock"
	"sigs.k8s.io/controller-runtime/pkg/log"
)

// Routers drop their paths soon after they lose their PCE. So a leader that serves routers does
// not give up when the API server is away: no rival can be elected then either. It keeps its
// sessions, changes nothing, and renews the lease when it can. That write is conditional, so
// its success proves that nobody else has led meanwhile.
//
// The leader cannot tell an outage from being cut off alone, when it would keep the routers from
// its successor. So a successor tells it to stop, at the address in its identity. If that fails
// too, the wait ends after Lease.OutageTolerance.

const (
	// DefaultOutageTolerance is long enough for a control plane to be restarted or upgraded.
	DefaultOutageTolerance = 10 * time.Minute

	noticeTimeout = 2 * time.Second
	noticePeriod  = 5 * time.Second
	noticeTries   = 12
)

// protectSessions has the leader ride out an outage if it serves routers.
func (o PCEPOptions) protectSessions(ctx context.Context, l *Lease) {
	if !o.enabled() {
		return
	}
	l.OutageTolerance = cmp.Or(o.OutageTolerance, DefaultOutageTolerance)
	host, port, _ := net.SplitHostPort(o.Address)
	address, err := netip.ParseAddrPort(net.JoinHostPort(cmp.Or(o.PodIP, host), port))
	if lock, ok := l.Interface.(*resourcelock.LeaseLock); ok && err == nil && !address.Addr().IsUnspecified() {
		lock.LockConfig.Identity += "@" + address.String()
	}
	notify := func(former string) {
		if !strings.HasSuffix(former, "@"+address.String()) { // or this process has taken its place
			go dismiss(ctx, former)
		}
	}
	l.dismiss = &notify
}

// isOutage reports whether an error leaves it open that the API server is away for everyone.
func isOutage(err error) bool {
	return err != nil && !apierrors.IsConflict(err) && !apierrors.IsNotFound(err) && !apierrors.IsForbidden(err) && !apierrors.IsUnauthorized(err)
}

// ridesOut reports whether a renewal that has failed is to be hidden from the elector, which would end the process.
func (l *Lease) ridesOut(err error) bool {
	renewed := l.renewed.Load()
	return isOutage(err) && renewed != nil && time.Since(*renewed) < l.OutageTolerance
}

// dismiss tells the former holder of the lease that it has a successor. Its identity is
// the proof, as that is random and is known only to those who may read the lease.
func dismiss(ctx context.Context, former string) {
	_, text, _ := strings.Cut(former, "@")
	address, err := netip.ParseAddrPort(text)
	if err != nil {
		return
	}
	for range noticeTries {
		conn, err := (&net.Dialer{Timeout: noticeTimeout}).DialContext(ctx, "tcp", address.String())
		if errors.Is(err, syscall.ECONNREFUSED) || ctx.Err() != nil {
			return // it has ended already, or this process is ending
		}
		if err == nil {
			fmt.Fprint(conn, former)
			_ = conn.Close() // a former leader that misses the notice stops after its OutageTolerance
			return
		}
		time.Sleep(noticePeriod)
	}
}

// hearStranger takes a connection to the PCEP port that is not a router's. It may be a successor's notice.
func (l *Lease) hearStranger(conn net.Conn) {
	if l.Remaining() > 0 {
		_ = conn.Close()
		return
	}
	go func() {
		defer func() { _ = conn.Close() }()
		notice := make([]byte, len(l.Identity()))
		_ = conn.SetReadDeadline(time.Now().Add(noticeTimeout)) // it fails only if the read would too
		_, err := io.ReadFull(conn, notice)
		if err == nil && subtle.ConstantTimeCompare(notice, []byte(l.Identity())) == 1 {
			l.lose(log.Log)
		}
	}()
}
