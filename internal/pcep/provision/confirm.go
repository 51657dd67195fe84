package provision

import "time"

// A process that was paused may wake up after another controller has taken its
// topology over, and a router may reach it before the news does. With
// Config.ConfirmEvery set, an operation is therefore sent only if the topology was
// confirmed recently, and after the router's synchronization.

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

func (p *peer) confirmed(t *topology) bool {
	// The monotonic clock stops while a machine is suspended, and the wall clock can be set back.
	age := max(time.Since(t.confirmedAt), time.Since(t.confirmedAt.Round(0)))
	limit := p.fleet.config.ConfirmEvery
	return limit == 0 || age < limit && !t.confirmedAt.Before(p.syncedAt)
}

func (p *peer) awaitConfirmation(t *topology, name string) {
	p.unconfirmed[name] = true
	if !t.awaitsConfirmation {
		t.awaitsConfirmation = true
		p.fleet.notify(t)
	}
}
