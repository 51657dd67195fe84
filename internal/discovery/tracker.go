// Package discovery compares a Topology with the network that routers describe.
//
// A Tracker follows the peers of one Topology. It decides which links are down, learns
// what the spec leaves out, and names the drift. Describe writes a network down as a spec.
// Nothing here reads a clock or a socket.
package discovery

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"time"

	"k8s.io/utils/ptr"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/linkstate"
)

const (
	defaultHoldDown       = 30 * time.Second
	defaultMaxDownPercent = 50
	// A link whose hold-down is over waits at most this long for its old LSPs to leave, and is looked at this often.
	mostWaitForLeavers = 30 * time.Second
	leaversPeriod      = 100 * time.Millisecond
	maxPeerMessage     = 256
)

// Peer is how one of the spec's peers stands.
type Peer struct {
	Address     string
	Established bool
	// Network is nil unless the peer is synchronized.
	Network *linkstate.Network
	// Err is why the session is down, if that is known.
	Err error
}

// Tracker holds the last known state of a Topology's links. It serves one goroutine at a time.
type Tracker struct {
	spec         *v1alpha1.TopologySpec
	holdDown     time.Duration
	declaredDown map[string]bool
	links        map[string]*linkState // those that are watched
	// witnessed holds the links that each peer has ever had, by its address.
	witnessed map[string]map[string]bool
	view      *View
}

// NewTracker starts from what a status has stored, which may be nil. The spec must be valid and have discovery.
func NewTracker(spec *v1alpha1.TopologySpec, stored *v1alpha1.DiscoveryStatus) *Tracker {
	stored = cmp.Or(stored, &v1alpha1.DiscoveryStatus{})
	t := &Tracker{spec: spec, links: map[string]*linkState{}, view: &View{Status: v1alpha1.DiscoveryStatus{Learned: stored.Learned}}}
	for _, name := range stored.DownLinks {
		t.links[name] = &linkState{phase: missing}
	}
	for _, name := range stored.HeldLinks {
		if s := t.links[name]; s != nil {
			s.phase = held
		}
	}
	t.SetSpec(spec)
	return t
}

// SetSpec takes a new version of the spec. Call Update after it.
func (t *Tracker) SetSpec(spec *v1alpha1.TopologySpec) {
	next, links := *t.view, map[string]*linkState{}
	for name := range convert.WatchedLinks(spec) {
		links[name] = cmp.Or(t.links[name], &linkState{})
	}
	next.Status.Learned = stillTrue(next.Status.Learned, t.spec, spec)
	t.spec, t.links, t.declaredDown, t.holdDown = spec, links, convert.DeclaredDown(spec), defaultHoldDown
	if spec.Discovery.HoldDown != "" {
		t.holdDown, _ = spec.Discovery.HoldDown.Parse()
	}
	t.publish(next)
}

// View is the latest state. It is a new pointer only if something has changed, and it never changes itself.
func (t *Tracker) View() *View { return t.view }

// Update takes the state of every peer, and reports whether a link that was in use has failed.
func (t *Tracker) Update(peers []Peer, now time.Time) (failed bool) {
	next := *t.view
	next.Status.Peers, next.Complete, next.Frozen = statuses(peers), false, false
	sight := t.look(peers)
	lacking, counted := t.countMissing(sight)
	limit := int(ptr.Deref(t.spec.Discovery.MaxDownPercent, defaultMaxDownPercent))
	for _, s := range t.links {
		s.confirmed = false
	}
	switch {
	case len(sight.matchings) == 0:
		next.Discovered = Verdict{Reason: v1alpha1.ReasonNoPeer, Message: "no peer is synchronized, so the links stay as they were last seen"}
	case 100*lacking > limit*counted:
		next.Frozen, next.Drifted = true, drift(t.spec, sight.matchings)
		next.Discovered = Verdict{Reason: v1alpha1.ReasonTooManyLinksDown, Message: fmt.Sprintf(
			"the feed lacks %d of %d watched links, which is more than maxDownPercent (%d), so the links stay as they were last seen", lacking, counted, limit)}
	default:
		failed = t.follow(sight, now)
		next.Complete, next.Drifted = len(sight.matchings) == len(peers), drift(t.spec, sight.matchings)
		next.Status.Learned = learn(t.spec, sight.matchings, next.Status.Learned, next.Complete)
		next.Discovered = Verdict{Holds: true, Reason: v1alpha1.ReasonSynchronized, Message: fmt.Sprintf(
			"%d of %d peers are synchronized, and %d links are watched", len(sight.matchings), len(peers), len(t.links))}
	}
	t.publish(next)
	return failed
}

// countMissing leaves out the links that the spec has down, such as those that are yet to be built.
func (t *Tracker) countMissing(sight *sight) (lacking, counted int) {
	for i := range t.spec.Links {
		name := t.spec.Links[i].Name
		s := t.links[name]
		if s == nil || t.declaredDown[name] {
			continue
		}
		counted++
		if sight.links[i] == absent || sight.links[i] == unclear && s.phase == missing {
			lacking++
		}
	}
	return lacking, counted
}

func (t *Tracker) follow(sight *sight, now time.Time) (failed bool) {
	for i := range t.spec.Links {
		switch s := t.links[t.spec.Links[i].Name]; {
		case s == nil:
		case sight.links[i] == absent:
			failed = failed || s.phase == inUse
			s.fail(now, t.holdDown)
		case sight.links[i] == present:
			s.appear(now)
			s.confirmed = true
		}
	}
	return failed
}

// Release puts the links whose hold-down is over back in use. It returns when to call it again, unless that is zero.
//
// A link waits while stored statuses still cross it. Their moves may be on the way to the
// API server, and the next leader can foresee such a write only as long as the link is down.
func (t *Tracker) Release(now time.Time, stillCrossed func(link string) bool) (again time.Time) {
	released := false
	for _, name := range t.view.Status.HeldLinks {
		s := t.links[name]
		due := s.heldUntil(t.holdDown)
		if !now.Before(due) && now.Sub(due) < mostWaitForLeavers && stillCrossed(name) {
			due = now.Add(leaversPeriod)
		}
		switch {
		case !s.confirmed:
		case !now.Before(due):
			s.phase, s.since, released = inUse, now, true
		case again.IsZero() || due.Before(again):
			again = due
		}
	}
	if released {
		t.publish(*t.view)
	}
	return again
}

// publish completes next with the links' states, and makes it the View if it differs.
func (t *Tracker) publish(next View) {
	next.Watched, next.Status.DownLinks, next.Status.HeldLinks = len(t.links), nil, nil
	for name, s := range t.links {
		if s.phase != inUse {
			next.Status.DownLinks = append(next.Status.DownLinks, name)
		}
		if s.phase == held {
			next.Status.HeldLinks = append(next.Status.HeldLinks, name)
		}
	}
	slices.Sort(next.Status.DownLinks)
	slices.Sort(next.Status.HeldLinks)
	if reflect.DeepEqual(next.Status.Learned, t.view.Status.Learned) {
		next.Status.Learned = t.view.Status.Learned // so that others need only compare the pointers
	}
	if !reflect.DeepEqual(&next, t.view) {
		t.view = &next
	}
}

func statuses(peers []Peer) (list []v1alpha1.BGPPeerStatus) {
	for _, p := range peers {
		s := v1alpha1.BGPPeerStatus{Address: p.Address, State: v1alpha1.PeerDown}
		switch {
		case p.Network != nil:
			s.State = v1alpha1.PeerSynchronized
		case p.Established:
			s.State = v1alpha1.PeerSynchronizing
		case p.Err != nil:
			s.Message = convert.Message(p.Err.Error(), maxPeerMessage)
		}
		list = append(list, s)
	}
	return list
}
