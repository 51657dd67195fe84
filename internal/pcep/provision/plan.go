package provision

import (
	"cmp"
	"maps"
	"slices"

	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// pass is one comparison of the names that are due.
type pass struct {
	*peer
	out []*operation
}

// plan returns the operations to send. Nothing is decided before the router has reported all that it has.
func (p *peer) plan() []*operation {
	if !p.synced {
		return nil
	}
	run, due := pass{peer: p}, p.due
	p.due = map[string]bool{}
	p.noteOrphans(due)
	for len(p.queue) > 0 && !p.windowFull() {
		name := p.queue[0]
		p.queue = p.queue[1:]
		delete(p.queued, name)
		run.examine(name)
	}
	// Removals go first, since a new LSP may need the color of one.
	names := slices.Sorted(maps.Keys(due))
	for _, name := range names {
		if p.router.wanted[name] == nil {
			run.examine(name)
		}
	}
	for _, name := range names {
		if t := p.router.wanted[name]; t != nil && (name == t.name || !due[t.name]) {
			run.examine(name)
		}
	}
	return run.out
}

func (p *peer) windowFull() bool { return len(p.awaited) >= p.fleet.config.Window }

func (p *pass) examine(name string) {
	if isConfigured(name) {
		p.examineConfigured(name)
		return
	}
	t := p.router.wanted[name]
	if t == nil {
		p.reclaim(name)
		if owner := p.fleet.topologies[tagIn(name)]; owner == nil || !p.isOrphan(owner, name) {
			p.elicitReport(name)
			p.discard(name)
		}
		return
	}
	p.reclaim(t.name)
	p.reclaim(t.backup)
	if t.Hold {
		p.fleet.setState(t, State{})
	} else {
		p.fleet.setState(t, p.compare(t))
	}
}

// reclaim asks for an LSP that has no PCE, as after a long gap between leaders.
// The router would otherwise flush it in the end (RFC 8281, section 6), so this
// holds for frozen topologies too.
func (p *pass) reclaim(name string) {
	if len(p.named[name]) == 0 {
		return
	}
	r, offer := p.named[name][0], p.session.Peer
	switch has, op := r.current(), p.operations[name]; {
	case has.Delegated && op != nil && op.kind == claim:
		p.settle(op, State{})
		delete(p.operations, name)
	case has.Delegated || !has.Created || !offer.Initiates || p.dialect.NoClaims:
	case p.fleet.topologies[tagIn(name)] != nil && p.fleet.topologies[tagIn(name)].addresses[p.address]:
		p.start(claim, name, r.title, wire.LSP{ID: r.id, Delegated: true, Enabled: true, Setup: has.Setup})
	}
}

// discard removes the LSPs of a name that is not wanted.
func (p *pass) discard(name string) {
	if lsps := p.named[name]; len(lsps) > 0 {
		p.remove(lsps[0])
	} else {
		p.done(name)
	}
}

// done drops the record of an operation, unless its answer is still to come.
func (p *pass) done(name string) {
	if op := p.operations[name]; op != nil && p.awaited[op.lsp.SRP] != op {
		delete(p.operations, name)
	}
}

func (p *pass) remove(r *reported) State {
	t := p.fleet.topologies[tagIn(r.name)]
	switch {
	case t == nil || !t.complete:
		return State{Unsupported, "the router's LSP must be replaced, which waits while the topology is frozen"}
	case !r.current().Delegated || !p.session.Peer.Initiates:
		return notDelegated
	}
	return p.start(remove, r.name, r.title, wire.LSP{Delete: true, ID: r.id, Delegated: true, Setup: r.current().Setup})
}

var notDelegated = State{NotDelegated, "the router has not delegated the LSP to this controller, which therefore cannot change it"}

func (p *pass) compare(t *placed) State {
	setup, fault := p.setupFor(t)
	if fault != "" {
		return State{Unsupported, fault}
	}
	if fault := cmp.Or(t.Fault, p.unfit(t.Path, setup)); fault != "" {
		return State{NotEncodable, fault}
	}
	want := p.intent(t, setup, false)
	state := p.converge(t, t.name, want)
	if !p.dialect.TakesBackup(p.session.Peer, setup) || p.unfit(t.Backup, setup) != "" {
		p.discard(t.backup)
	} else if state.Programmed() || state.Reason == DryRun {
		if backup := p.converge(t, t.backup, p.intent(t, setup, true)); backup.Programmed() {
			state.Message += "; the backup is installed too"
		} else if backup.Reason != Sent && backup.Reason != DryRun {
			state.Message += "; the backup is not installed: " + backup.Message
		}
	}
	if state.Programmed() && t.NeedsColor && setup == wire.SR && want.AnyColor() == 0 {
		return State{Unsupported, "the router has the path, but offers no way to give it spec.color"}
	}
	return state
}

// converge takes the next step towards the router having want under the name.
func (p *pass) converge(t *placed, name string, want wire.LSP) State {
	lsps := p.named[name]
	newBinding := t.BindingSID != 0 && (len(lsps) == 0 || p.bindingDifference(lsps[0], &want) != "")
	switch {
	case newBinding && p.hasBindingRival(t):
		p.parked[name] = true
		return State{BindingSIDConflict, "another LSP on the router has this binding SID; choose another spec.bindingSID"}
	case len(lsps) == 0:
		return p.create(t, name, want)
	case len(lsps) > 1:
		return p.remove(lsps[len(lsps)-1])
	case p.mustReplace(lsps[0], &want):
		return p.remove(lsps[0])
	}
	return p.mend(lsps[0], want)
}

// mustReplace reports whether an LSP differs in a way that no update can change.
func (p *peer) mustReplace(r *reported, want *wire.LSP) bool {
	path := r.current().Path
	if len(path) > 0 && (path[0].Address.IsValid() && want.Setup == wire.SR || path[0].Label != 0 && want.Setup == wire.RSVP) {
		return true
	}
	// One that was made with this binding SID would come out no better a second time.
	triedAlready := r.accepted != nil && r.sentBinding() == want.AnyBindingSID()
	return p.dialect.FixedBinding && p.bindingDifference(r, want) != "" && !triedAlready
}

func (p *pass) mend(r *reported, want wire.LSP) State {
	has := r.current()
	want.ID = r.id
	if want.AnyBindingSID() == 0 && r.accepted != nil && r.accepted.AnyBindingSID() != 0 {
		want.BindingSID, want.Unbind = r.accepted.BindingSID, true
	}
	butForBandwidth := want
	butForBandwidth.Bandwidth = has.Bandwidth
	switch {
	case p.difference(r, &want) == "":
		return p.watch(r, want)
	case !has.Delegated:
		return notDelegated
	case !tellsBandwidth(has) && r.accepted == nil && p.difference(r, &butForBandwidth) == "":
		// The router does not tell its bandwidth, so it is sent once in each session, to be sure.
		if state := p.start(update, r.name, r.title, want); state != Underway {
			return state
		}
		return standing(has)
	}
	return p.start(update, r.name, r.title, want)
}

// watch is for an LSP that has what is wanted. Until it is up, the operation
// that made it so is kept: it may yet fail, and then sets the pace of the retries.
func (p *pass) watch(r *reported, want wire.LSP) State {
	has, op := r.current(), p.operations[r.name]
	state := standing(has)
	if op != nil && op.kind == claim {
		return state
	}
	if op != nil && op.kind.hasPath() && sameOrder(&op.lsp, &want) {
		if state.Reason == Installed {
			state = cmp.Or(op.fault, state)
		}
		if state.Programmed() {
			// Not every router repeats the SRP-ID, and the next change should not wait for it.
			p.settle(op, Underway)
			op.outcome = Underway
		}
	}
	switch {
	case state.Reason == Up:
		p.done(r.name)
	case state.Reason == RouterError && has.Delegated && has.Failure != wire.ShutDown && (op == nil || op.expired):
		// A router does not signal again until it is told to (RFC 8231, section 6.2).
		p.start(update, r.name, r.title, want)
	}
	return state
}

func standing(l *wire.LSP) State {
	switch {
	case l.Status == wire.Up || l.Status == wire.Active:
		return State{Up, "the router reports the LSP up on this path"}
	case l.Failure != 0:
		return refusal(l.Failure)
	}
	return State{Installed, "the router has the path, but does not report it up"}
}

func (p *pass) create(t *placed, name string, want wire.LSP) State {
	for _, rival := range p.router.policies[t.policy()] {
		if rival != t && want.Setup == wire.SR && (p.named[rival.name] != nil || p.operations[rival.name] != nil) {
			p.parked[name] = true
			return State{ColorConflict, "another request has this color between the same two routers; choose another spec.color"}
		}
	}
	if p.removals > 0 && p.operations[name] == nil {
		p.parked[name] = true
		return Underway
	}
	title := t.title(name)
	want.Name = p.dialect.SymbolicName(title)
	return p.start(create, name, title, want)
}
