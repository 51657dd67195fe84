// Package southbound puts bindings on routers, and brings their reports back.
//
// A Programmer watches the statuses of one topology as they are stored, and hands the
// PCEP fleet a tunnel for each. It also completes each status that is about to be
// written, with a color and the Programmed condition.
package southbound

import (
	"iter"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
	"github.com/trunkline-te/trunkline/internal/publish"
)

// reconnectGrace is how long routers get to find a new leader before their LSPs
// are marked NoSession. Without it, a restart would rewrite every request twice.
const reconnectGrace = 15 * time.Second

// Repairs come before outdated tunnels: those are worked out a few at a time, and not right after a repair.
const (
	refreshesPerTurn = 512
	refreshPause     = time.Second
)

// Domain is what a Programmer needs to know of its topology.
type Domain interface {
	// Topology is nil while there is none.
	Topology() *v1alpha1.Topology
	// Live reports whether decisions are being taken. Routers is valid only then.
	Live() bool
	Routers() *Routers
	Requests() iter.Seq2[engine.ID, *v1alpha1.LSPRequest]
	ByPriority() []*v1alpha1.LSPRequest
	OrphanHasColor(obj *v1alpha1.LSPRequest) bool
	// AwaitsFeed reports whether links may have failed that the Domain has yet to hear of.
	AwaitsFeed() bool
}

// Programmer keeps the routers of one topology in step with its stored statuses. It serves one goroutine.
type Programmer struct {
	name   string
	fleet  *provision.Fleet // nil without PCEP
	domain Domain
	gate   *publish.Gate
	// depths holds the maximum SID depth that each router last announced.
	depths map[netip.Addr]int

	colors   *Colors            // nil unless the domain is live and the fleet has all of its tunnels
	routers  *Routers           // that those were worked out with
	admitted *v1alpha1.Topology // whose routers may connect
	stored   map[engine.ID]struct{}
	// parts holds the further tunnels that the fleet has for the requests that are split or bidirectional.
	parts map[engine.ID][]Part
	// outdated are the requests whose segments may have changed with what was seen of the links.
	outdated  []engine.ID
	refreshAt time.Time // when to go on with those
	// colorWaiters are the requests whose spec.color an orphan has.
	colorWaiters map[engine.ID]struct{}

	// inherited are the paths that are held until the network has been heard.
	inherited map[engine.ID]*v1alpha1.LSPRequestStatus

	graceUntil time.Time
	graced     bool
}

// NewProgrammer has the gate amend every status. Without a fleet, that only removes what
// an earlier controller has said of the routers. The Programmer adds to depths.
func NewProgrammer(name string, fleet *provision.Fleet, domain Domain, gate *publish.Gate, depths map[netip.Addr]int) *Programmer {
	p := &Programmer{
		name: name, fleet: fleet, domain: domain, gate: gate, depths: depths,
		stored: map[engine.ID]struct{}{}, colorWaiters: map[engine.ID]struct{}{}, parts: map[engine.ID][]Part{},
	}
	gate.AddAmendment(p.amend)
	return p
}

// Restart has the fleet forget the tunnels, so that all that the routers have are orphans again.
func (p *Programmer) Restart() {
	p.fleet.Restart(p.name)
	p.colors = nil
}

// Stored records that a request has a new version in the API server.
func (p *Programmer) Stored(id engine.ID) {
	if p.fleet != nil {
		p.stored[id] = struct{}{}
	}
}

// Deleted records that a request is gone, and frees its color.
func (p *Programmer) Deleted(id engine.ID) {
	if p.colors != nil {
		p.colors.Release(id)
	}
	p.Stored(id)
}

// OrphansChanged has the requests that wait for an orphan's color looked at again.
func (p *Programmer) OrphansChanged() {
	p.gate.TouchAll(slices.Collect(maps.Keys(p.colorWaiters)))
	clear(p.colorWaiters)
}

// Hear takes in what the routers have said since the last call, and reports whether any announced its SID depth.
func (p *Programmer) Hear() bool {
	keys, offers := p.fleet.News(p.name)
	for _, key := range keys {
		p.gate.Touch(requestOf(key))
	}
	for address, open := range offers {
		p.depths[address] = int(open.MaxDepth)
	}
	return len(offers) > 0
}

// Program hands the fleet the tunnels that have changed. It returns when to call it again, unless that is zero.
func (p *Programmer) Program(now time.Time) time.Time {
	if !p.domain.Live() {
		p.fleet.Freeze(p.name)
		p.colors = nil
	}
	p.SendRepairs(now)
	change := p.catchUp(now)
	stored := p.stored
	p.stored = map[engine.ID]struct{}{}
	for _, id := range engine.SortedIDs(stored) {
		p.follow(id, &change)
	}
	p.fleet.Apply(p.name, change)
	if p.colors == nil {
		return time.Time{}
	}
	for _, id := range p.colors.Woken() {
		p.gate.Touch(id)
	}
	if len(p.outdated) > 0 {
		return p.refreshAt
	}
	return p.keepGrace(now)
}

// catchUp begins a change with what a new version of the Topology, or of its links, calls for.
func (p *Programmer) catchUp(now time.Time) (change provision.Change) {
	t, live := p.domain.Topology(), p.domain.Live()
	edited := p.admitted == nil || t == nil || t.UID != p.admitted.UID || t.Generation != p.admitted.Generation
	newGraph := live && p.routers != p.domain.Routers()
	change.Whole = live && p.colors == nil || newGraph && edited
	if change.Whole || edited {
		change.Settings, p.admitted = sessionSettings(t), t
		change.Routers = slices.Collect(maps.Keys(change.Settings))
		change.ServesConfigured = t != nil && t.Spec.RouterRequests != nil
	}
	if change.Whole || newGraph {
		p.markOutdated(change.Whole)
	}
	if live && p.colors == nil {
		p.colors = NewColors(p.domain.ByPriority())
		p.inherit(now)
	}
	p.releaseInherited(now)
	n := min(len(p.outdated), refreshesPerTurn)
	switch {
	case change.Whole:
		n = len(p.outdated)
	case now.Before(p.refreshAt):
		n = 0
	}
	for _, id := range p.outdated[:n] {
		p.Stored(id)
	}
	p.outdated = p.outdated[n:]
	if now.After(p.refreshAt) {
		p.refreshAt = now
	}
	return change
}

// SendRepairs hands the fleet the new paths that the gate lets go ahead of their statuses.
func (p *Programmer) SendRepairs(now time.Time) {
	if p.colors == nil {
		return
	}
	var change provision.Change
	for _, id := range p.gate.Repairs() {
		repair := p.gate.Repair(id)
		if repair == nil {
			p.Stored(id)
			continue
		}
		obj := p.gate.Current(id)
		tunnels := p.tunnels(obj)
		change.Drop = append(change.Drop, p.setParts(id, tunnels)...)
		for _, t := range tunnels {
			if !p.isSoundShare(obj, t.Part) {
				t.BrokenAt = repair.BrokenAt
			}
			change.Put = append(change.Put, t.Tunnel)
		}
	}
	if len(change.Put) > 0 {
		p.fleet.Apply(p.name, change)
		p.refreshAt = now.Add(refreshPause)
	}
}

// isSoundShare reports whether a part of a split request has a stored path that is not broken.
func (p *Programmer) isSoundShare(obj *v1alpha1.LSPRequest, part Part) bool {
	return len(obj.Status.Paths) > 0 &&
		slices.ContainsFunc(p.domain.Routers().Tunnels(obj), func(t PartTunnel) bool { return t.Part == part && !t.Hold })
}

// tunnels are what a request asks of its routers, by its repair if it has one and else by its status.
func (p *Programmer) tunnels(obj *v1alpha1.LSPRequest) []PartTunnel {
	id := convert.ID(obj)
	if repair := p.gate.Repair(id); repair != nil {
		ahead := *obj
		ahead.Status = convert.RequestStatus(&obj.Status, repair.Outcome, repair.BrokenAt)
		return p.domain.Routers().Tunnels(&ahead)
	}
	tunnels := p.domain.Routers().Tunnels(obj)
	// A binding that someone else wrote reaches no router until the engine has accepted it.
	doubtful := len(tunnels) > 0 && slices.ContainsFunc(obj.ManagedFields, convert.IsForeignBinding) && !p.gate.Endorsed(id)
	if doubtful {
		p.Stored(id)
	}
	for i := range tunnels {
		tunnels[i].Hold = tunnels[i].Hold || doubtful || p.isInherited(obj)
	}
	return tunnels
}

// sessionSettings has an entry for each address that sessions may come from. An invalid
// Topology's count too, since a router that is left without a session drops its paths.
func sessionSettings(t *v1alpha1.Topology) map[netip.Addr]provision.Settings {
	if t == nil {
		return nil // its routers are still admitted, so their passwords must stay
	}
	settings := map[netip.Addr]provision.Settings{}
	for i, n := range t.Spec.Nodes {
		if a := SessionAddress(&t.Spec.Nodes[i]); a.IsValid() {
			settings[a] = provision.Settings{Dialect: string(n.Dialect), PasswordKey: n.PasswordKey}
		}
	}
	return settings
}

// follow adds to a change what a request's status now asks of the routers.
func (p *Programmer) follow(id engine.ID, change *provision.Change) {
	obj := p.gate.Current(id)
	if obj == nil {
		change.Drop = append(append(change.Drop, id.String()), p.setParts(id, nil)...)
		return
	}
	if p.colors == nil {
		return
	}
	p.gate.Touch(id)
	tunnels := p.tunnels(obj)
	ended := p.setParts(id, tunnels)
	if len(tunnels) == 0 {
		ended = append(ended, id.String())
	}
	for _, t := range tunnels {
		change.Put = append(change.Put, t.Tunnel)
	}
	if obj.Status.Tentative {
		change.Disown = append(change.Disown, ended...)
	} else {
		change.Drop = append(change.Drop, ended...)
	}
}

// keepGrace returns the end of the reconnectGrace, or zero once that has passed.
func (p *Programmer) keepGrace(now time.Time) time.Time {
	if now.Before(p.graceUntil) {
		return p.graceUntil
	}
	if !p.graced {
		p.graced = true
		p.gate.TouchAll(slices.Collect(maps.Keys(maps.Collect(p.domain.Requests()))))
	}
	return time.Time{}
}
