package provision

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// The preferences of a policy's two candidate paths. The higher wins.
const (
	pathPreference   = 200
	backupPreference = 100
)

type kind string

const (
	create kind = "create"
	update kind = "update"
	remove kind = "remove"
	claim  kind = "claim"
)

func (k kind) hasPath() bool { return k == create || k == update }

type operation struct {
	kind        kind
	name, title string
	lsp         wire.LSP

	fault    State     // an error that came after its answer
	outcome  State     // of its answer, or until then of the try before
	deadline time.Time // for its answer, and then for the next try
	expired  bool
	tries    int
}

func (op *operation) message() wire.Message {
	if op.kind == update {
		return wire.Update{LSP: op.lsp}
	}
	return wire.Initiate{LSP: op.lsp}
}

func (op *operation) describe() []any {
	fields := []any{"operation", string(op.kind), "lsp", op.title}
	if !op.kind.hasPath() {
		return fields
	}
	hops := make([]string, len(op.lsp.Path))
	for i, h := range op.lsp.Path {
		hops[i] = fmt.Sprint(h.Label)
		if h.Label == 0 {
			hops[i] = h.Address.String()
		}
	}
	return append(fields, "to", op.lsp.Destination.String(), "path", strings.Join(hops, " "), "bytesPerSecond", *op.lsp.Bandwidth)
}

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
	for name := range due {
		if p.router.wanted[name] == nil {
			run.examine(name)
		}
	}
	for name := range due {
		if t := p.router.wanted[name]; t != nil && (name == t.name || !due[t.name]) {
			run.examine(name)
		}
	}
	return run.out
}

func (p *peer) windowFull() bool { return len(p.awaited) >= p.fleet.config.Window }

func (p *pass) examine(name string) {
	t := p.router.wanted[name]
	if t == nil {
		p.reclaim(name)
		if owner := p.fleet.topologies[tagIn(name)]; owner == nil || !p.isOrphan(owner, name) {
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
//
// That message aborts FRR, which delegates unasked. It is known by offering
// neither RSVP-TE nor SR policies.
func (p *pass) reclaim(name string) {
	if len(p.named[name]) == 0 {
		return
	}
	r, offer := p.named[name][0], p.session.Peer
	switch has, op := r.current(), p.operations[name]; {
	case has.Delegated && op != nil && op.kind == claim:
		p.settle(op, State{})
		delete(p.operations, name)
	case has.Delegated || !has.Created || !offer.Initiates || !offer.RSVP && !offer.Policies:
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
	offer := p.session.Peer
	setup, takesBackup := wire.RSVP, offer.Protection
	switch {
	case !offer.Initiates || !offer.Updates:
		return State{Unsupported, "the router does not accept PCE-initiated LSPs; enable them on it"}
	case t.SR && offer.SR:
		setup, takesBackup = wire.SR, offer.Policies
	case !t.RSVP:
		return State{Unsupported, "the ingress's pathSetup is SR, which the router does not offer"}
	case offer.Draft && !t.KnownRSVP:
		return State{Unsupported, "the router does not say whether it has RSVP-TE; if it has, set the ingress's pathSetup to RSVP. For SR, the topology needs SIDs"}
	case !offer.RSVP && !offer.Draft:
		return State{Unsupported, "the router does not offer RSVP-TE; for SR, the topology needs SIDs and the ingress's pathSetup must allow it"}
	}
	if fault := p.unfit(t.Path, setup); fault != "" {
		return State{NotEncodable, fault}
	}
	state := p.converge(t, t.name, p.intent(t, setup, false))
	if !takesBackup || p.unfit(t.Backup, setup) != "" {
		p.discard(t.backup)
	} else if state.Programmed() || state.Reason == DryRun {
		if backup := p.converge(t, t.backup, p.intent(t, setup, true)); backup.Programmed() {
			state.Message += "; the backup is installed too"
		} else if backup.Reason != Sent && backup.Reason != DryRun {
			state.Message += "; the backup is not installed: " + backup.Message
		}
	}
	return state
}

func (p *pass) unfit(r Route, setup wire.Setup) string {
	switch depth := int(p.session.Peer.MaxDepth); {
	case setup == wire.RSVP && len(r.Addresses) == 0:
		return "a link on the path has no address at its far end, so there is no explicit route"
	case setup == wire.SR && len(r.Labels) == 0:
		return "the topology lacks the SIDs that would force this path"
	case setup == wire.SR && depth > 0 && len(r.Labels) > depth:
		return fmt.Sprintf("the path needs %d labels, and the router can push %d", len(r.Labels), depth)
	}
	return ""
}

// intent is the LSP as the router should have it.
func (p *pass) intent(t *placed, setup wire.Setup, backup bool) wire.LSP {
	l := wire.LSP{
		Setup: setup, Delegated: true, Enabled: true, Source: t.Source, Destination: t.Destination,
		Path: t.Path.as(setup), Bandwidth: new(wire.BytesPerSecond(t.Bandwidth)),
	}
	preference := uint32(pathPreference)
	if backup {
		l.Path, preference = t.Backup.as(setup), backupPreference
	}
	switch offer := p.session.Peer; {
	case setup == wire.SR && offer.Policies:
		l.Candidate = &wire.Candidate{Headend: t.Source, Endpoint: t.Destination, Color: t.Color, Preference: preference}
	case setup == wire.SR:
		l.Color = t.Color
	case offer.Protection:
		// Colors are unique only for a pair, and a group must be for its source.
		ends := t.Destination.As4()
		group := t.Color*2654435761 ^ (uint32(ends[0])<<24 | uint32(ends[1])<<16 | uint32(ends[2])<<8 | uint32(ends[3]))
		l.Protection = &wire.Protection{Source: t.Source, Group: group, Standby: backup}
		fallthrough
	default:
		l.Priorities = &t.Priorities
	}
	return l
}

// converge takes the next step towards the router having want under the name.
func (p *pass) converge(t *placed, name string, want wire.LSP) State {
	lsps := p.named[name]
	if len(lsps) == 0 {
		return p.create(t, name, want)
	}
	r := lsps[0]
	has := r.current()
	if len(lsps) > 1 {
		return p.remove(lsps[len(lsps)-1])
	}
	if len(has.Path) > 0 && (has.Path[0].Address.IsValid() && want.Setup == wire.SR || has.Path[0].Label != 0 && want.Setup == wire.RSVP) {
		return p.remove(r) // an update cannot change how an LSP is signalled
	}
	want.ID = r.id
	switch samePath := slices.Equal(has.Path, want.Path); {
	case samePath && r.hasTerms(&want):
		return p.watch(r, want)
	case !has.Delegated:
		return notDelegated
	case samePath && has.Bandwidth == nil && r.accepted == nil:
		// The router does not tell its bandwidth, so it is sent once in each session, to be sure.
		if state := p.start(update, name, r.title, want); state != Underway {
			return state
		}
		return standing(has)
	}
	return p.start(update, name, r.title, want)
}

// watch is for an LSP that has what is wanted. Until it is up, the operation
// that made it so is kept: it may yet fail, and then sets the pace of the retries.
func (p *pass) watch(r *reported, want wire.LSP) State {
	has, op := r.current(), p.operations[r.name]
	state := standing(has)
	if op != nil && op.kind == claim {
		return state
	}
	if op != nil && op.kind.hasPath() && slices.Equal(op.lsp.Path, want.Path) && sameTerms(&op.lsp, &want) {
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

// hasTerms reports whether the LSP has want's bandwidth and priorities. For what
// the router leaves out of its reports, the last operation that it accepted counts.
func (r *reported) hasTerms(want *wire.LSP) bool {
	has := *r.current()
	if last := r.accepted; last != nil {
		has.Priorities = cmp.Or(has.Priorities, last.Priorities)
		// Routers round bandwidth to units of their own, which no update can mend.
		const kilobit = 125
		if has.Bandwidth == nil || math.Abs(float64(*has.Bandwidth-*last.Bandwidth)) <= max(kilobit, 1e-6*float64(*last.Bandwidth)) {
			has.Bandwidth = last.Bandwidth
		}
	}
	return sameTerms(&has, want)
}

func sameTerms(has, want *wire.LSP) bool {
	return has.Bandwidth != nil && *has.Bandwidth == *want.Bandwidth &&
		(has.Priorities == nil || want.Priorities == nil || *has.Priorities == *want.Priorities)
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
	want.Name = t.title(name)
	return p.start(create, name, want.Name, want)
}

// start sends an operation, unless the name has one under way, this very one has
// just failed, its topology must be confirmed first, or the window is full.
func (p *pass) start(k kind, name, title string, l wire.LSP) State {
	op, last := &operation{kind: k, name: name, title: title, lsp: l, outcome: Underway}, p.operations[name]
	again := last != nil && last.kind == k && last.lsp.ID == l.ID && slices.Equal(last.lsp.Path, l.Path) && (!k.hasPath() || sameTerms(&last.lsp, &l))
	switch {
	case again && !last.expired:
		return last.outcome
	case last != nil && p.awaited[last.lsp.SRP] == last:
		return Underway
	case again:
		op.outcome, op.tries = last.outcome, last.tries+1 // a retry is no news
	}
	if t := p.fleet.topologies[tagIn(name)]; !p.confirmed(t, name) {
		p.awaitConfirmation(t, name)
		return op.outcome
	}
	if p.windowFull() {
		if !p.queued[name] {
			p.queue, p.queued[name] = append(p.queue, name), true
		}
		return op.outcome
	}
	p.operations[name], p.out = op, append(p.out, op)
	if p.fleet.config.DryRun {
		op.outcome = State{DryRun, "the controller runs with --pcep-dry-run, and has logged what it would send"}
		return op.outcome
	}
	p.lastSRP = p.lastSRP%(math.MaxUint32-1) + 1 // 0 and all ones are reserved
	op.lsp.SRP, p.awaited[p.lastSRP] = p.lastSRP, op
	if k == remove {
		p.removals++
	}
	return op.outcome
}
