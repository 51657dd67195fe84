package provision

import (
	"context"
	"time"
)

// A process that was paused may wake up after another controller has taken its
// topology over, and a router may reach it before the news does. With
// Config.ConfirmEvery set, an operation is therefore sent only if the topology was
// confirmed recently, and after the router's synchronization.
//
// A repair does not wait for that. For it an older confirmation will do, provided
// that the process has been running ever since.

// leaseMargin is how much of the lease must be left for an operation to be started. A write that the lease cuts short ends the session.
const leaseMargin = 100 * time.Millisecond

// AwaitsConfirmation reports whether operations of a topology are waiting for Confirm.
func (f *Fleet) AwaitsConfirmation(topology string) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	t := f.topologies[tagOf(topology)]
	return t != nil && t.awaitsConfirmation
}

// Confirm says that at the given time the topology was still this process's to serve.
func (f *Fleet) Confirm(topology string, at time.Time) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if t := f.topologies[tagOf(topology)]; t != nil {
		t.confirmedAt, t.awaitsConfirmation = at, false
		f.resume()
	}
}

// resume compares again the names whose operations were waiting for a confirmation.
func (f *Fleet) resume() {
	for _, r := range f.routers {
		if r.peer == nil {
			continue
		}
		for name := range r.peer.unconfirmed {
			r.peer.review(name)
		}
		clear(r.peer.unconfirmed)
	}
}

// confirmed reports whether an operation on the named LSP of a topology may be sent.
func (p *peer) confirmed(t *topology, name string) bool {
	limit, tunnel := p.fleet.config.ConfirmEvery, p.router.wanted[name]
	if lease := p.fleet.config.Session.Lease; lease != nil && lease() < leaseMargin {
		return false
	}
	if limit == 0 {
		return true
	}
	p.fleet.pulse.beat(limit)
	isRepair := tunnel != nil && !tunnel.BrokenAt.IsZero()
	return !t.confirmedAt.Before(p.syncedAt) && (since(t.confirmedAt) < limit || isRepair && t.confirmedAt.After(p.fleet.pulse.resumedAt))
}

// since reads both clocks. The monotonic one stops while a machine is suspended, and the wall clock can be set back.
func since(t time.Time) time.Duration { return max(time.Since(t), time.Since(t.Round(0))) }

// pulse notices that the process was paused.
type pulse struct{ last, resumedAt time.Time }

func (p *pulse) beat(longestGap time.Duration) {
	if since(p.last) > longestGap {
		p.resumedAt = time.Now()
	}
	p.last = time.Now()
}

func (f *Fleet) keepPulse(ctx context.Context) {
	for limit := f.config.ConfirmEvery; limit > 0 && ctx.Err() == nil; {
		f.mu.Lock()
		f.pulse.beat(limit)
		f.mu.Unlock()
		select {
		case <-ctx.Done():
		case <-time.After(limit / 5):
		}
	}
}

func (p *peer) awaitConfirmation(t *topology, name string) {
	p.unconfirmed[name] = true
	p.fleet.askConfirmation(t)
}

func (f *Fleet) askConfirmation(t *topology) {
	if !t.awaitsConfirmation && f.config.ConfirmEvery > 0 {
		t.awaitsConfirmation = true
		f.notify(t)
	}
}
