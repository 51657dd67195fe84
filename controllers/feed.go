package controllers

import (
	"cmp"
	"sync"
	"sync/atomic"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/bgpls"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/discovery"
	"github.com/trunkline-te/trunkline/internal/tcpmd5"
)

// feed joins the BGP-LS sessions of one topology to its Tracker. The sessions update
// it themselves, so no flap is missed while the worker is busy, and only the failure
// of a link that was in use interrupts a solve.
type feed struct {
	discarded atomic.Int64 // malformed NLRI and attributes

	mu      sync.Mutex
	tracker *discovery.Tracker // nil unless the topology is being followed
	peers   []feedPeer
	// failedAt is when the first withdrawal arrived that the worker has yet to take, or zero.
	failedAt time.Time
}

type feedPeer struct {
	bgpls.Peer
	err error // why it can have no session
}

// feedPeers reads the passwords. A peer whose password is missing gets no session, rather than an unsigned one.
func (r *Reconciler) feedPeers(spec *v1alpha1.BGPLS) (peers []feedPeer) {
	quiet, _ := spec.QuietTime.Parse()
	for _, p := range spec.Peers {
		peer := feedPeer{Peer: bgpls.Peer{
			Address: convert.PeerAddress(&p), ASN: uint32(p.ASN), LocalAS: uint32(spec.LocalAS),
			RouterID: convert.ParseAddress(spec.RouterID), QuietTime: quiet,
		}}
		if p.PasswordKey != "" {
			peer.Password, peer.err = tcpmd5.ReadPassword(r.bgpPasswordDir, p.PasswordKey)
		}
		peers = append(peers, peer)
	}
	return peers
}

// follow starts or adjusts the sessions. With restart, the Tracker begins again from t's status.
func (w *worker) follow(t *v1alpha1.Topology, restart bool) {
	f := &w.feed
	f.mu.Lock()
	defer f.mu.Unlock()
	if restart || f.tracker == nil {
		f.tracker = discovery.NewTracker(&t.Spec, t.Status.Discovery)
	} else {
		f.tracker.SetSpec(&t.Spec)
	}
	f.peers = w.feedPeers(&t.Spec.Discovery.BGPLS)
	var sessions []bgpls.Peer
	for _, p := range f.peers {
		if p.err == nil {
			sessions = append(sessions, p.Peer)
		}
	}
	w.collector.Configure(w.name, sessions)
	w.updateTracker(time.Time{})
}

// unfollow ends the sessions.
func (w *worker) unfollow() {
	f := &w.feed
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.tracker != nil {
		f.tracker, f.peers = nil, nil
		w.collector.Configure(w.name, nil)
	}
}

// updateTracker is called with the feed's mutex held.
func (w *worker) updateTracker(withdrawnAt time.Time) (changed, failed bool) {
	f := &w.feed
	if f.tracker == nil {
		return false, false
	}
	peers := make([]discovery.Peer, len(f.peers))
	for i, p := range f.peers {
		state := bgpls.Feed{Err: p.err}
		if p.err == nil {
			state = w.collector.Feed(p.Peer)
		}
		peers[i] = discovery.Peer{Address: p.String(), Established: state.Established, Network: state.Network, Err: state.Err}
	}
	before, now := f.tracker.View(), w.Clock.Now()
	failed = f.tracker.Update(peers, now)
	if failed {
		f.failedAt = cmp.Or(f.failedAt, withdrawnAt, now)
	}
	return f.tracker.View() != before, failed
}

// feedChanged is called by a session.
func (r *Reconciler) feedChanged(topology string, withdrawnAt time.Time) {
	w := r.workerOf(topology)
	if w == nil {
		return
	}
	w.feed.mu.Lock()
	changed, failed := w.updateTracker(withdrawnAt)
	w.feed.mu.Unlock()
	if changed {
		r.post(topology, func(in *inbox) { in.noteFeed(failed) })
	} else {
		r.queue.Add(topology) // a hold-down may have been confirmed
	}
}

// noteFeed abandons the solve. A failure always does, since hold-downs keep failures from following each other without end.
func (in *inbox) noteFeed(linkFailed bool) {
	in.linkFailed = in.linkFailed || linkFailed
	if linkFailed && in.stopSolve != nil {
		in.stopSolve()
	} else if in.abandonSolve != nil {
		in.abandonSolve()
	}
}

func (r *Reconciler) feedDiscarded(topology string) {
	if w := r.workerOf(topology); w != nil {
		w.feed.discarded.Add(1)
		r.queue.AddAfter(topology, measurePeriod)
	}
}

func (r *Reconciler) workerOf(topology string) *worker {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.workers[topology]
}
