package provision

import (
	"cmp"
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/session"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// peer is what one session has shown of a router. None of it outlives the
// session, so no PLSP-ID is ever sent that this session did not report.
type peer struct {
	fleet   *Fleet
	router  *router
	address netip.Addr
	session *session.Session
	log     *slog.Logger
	wake    chan struct{}

	synced    bool
	reportDue time.Time // until it is synced, when the next report is late
	lsps      map[uint32]*reported
	named     map[string][]*reported // Trunkline's own; more than one is a duplicate
	instances int

	syncedAt    time.Time
	sweepAt     time.Time       // when to forget the released names that it does not have
	listed      map[string]bool // names that were last listed as orphans
	unconfirmed map[string]bool // names that wait for their topology to be confirmed

	due        map[string]bool       // names to compare
	parked     map[string]bool       // names that wait for a removal
	operations map[string]*operation // the last for each name, until it has had its effect
	awaited    map[uint32]*operation // those not answered yet, by SRP-ID
	removals   int                   // among the awaited
	queue      []string              // names that wait for room in the window
	queued     map[string]bool
	// stray is the last error that named no operation, for those that get no answer.
	stray      wire.Code
	strayAfter uint32 // the last SRP-ID before it
	lastSRP    uint32
	probe      bool
}

// reported is an LSP on the router.
type reported struct {
	id uint32
	// name is the start of title if the LSP is Trunkline's, and otherwise all of it.
	name, title string
	// instances ends with the newest. There are two during a make-before-break.
	instances []wire.LSP
	// accepted is the last operation that the router acknowledged.
	accepted *wire.LSP
}

func (r *reported) current() *wire.LSP { return &r.instances[len(r.instances)-1] }

func newPeer(f *Fleet, r *router, address netip.Addr, s *session.Session) *peer {
	p := &peer{
		fleet: f, router: r, address: address, session: s, wake: make(chan struct{}, 1),
		lsps: map[uint32]*reported{}, named: map[string][]*reported{}, due: map[string]bool{}, parked: map[string]bool{},
		operations: map[string]*operation{}, awaited: map[uint32]*operation{}, queued: map[string]bool{},
		listed: map[string]bool{}, unconfirmed: map[string]bool{},
	}
	if !s.Peer.Stateful {
		p.noteSynced()
	}
	p.reviewAll()
	return p
}

func (p *peer) nudge() {
	select {
	case p.wake <- struct{}{}:
	default:
	}
}

func (p *peer) review(names ...string) {
	for _, name := range names {
		p.due[name] = true
	}
	p.nudge()
}

func (p *peer) reviewAll() {
	for name := range p.router.wanted {
		p.due[name] = true
	}
	for name := range p.named {
		p.due[name] = true
	}
	p.nudge()
}

func (p *peer) takeReport(l *wire.LSP) {
	p.reportDue = (time.Time{})
	if l.ID == 0 {
		if !l.Sync && !p.synced {
			p.noteSynced()
			p.reviewAll()
		}
		return
	}
	r, own := p.lsps[l.ID], ownName.FindString(l.Name)
	name := cmp.Or(own, l.Name)
	if r != nil && name != "" && name != r.name && !l.Removed {
		p.forget(r) // the number now stands for another LSP
		r = nil
	}
	switch {
	case r != nil && l.Removed:
		p.dropInstance(r, l.Instance)
	case r == nil && !l.Removed:
		r = &reported{id: l.ID, name: name, title: l.Name}
		p.lsps[l.ID] = r
		if own != "" {
			p.named[r.name] = append(p.named[r.name], r)
		}
		fallthrough
	case r != nil:
		p.putInstance(r, l)
	}
	if r != nil && p.named[r.name] != nil {
		p.review(r.name)
	}
	switch op := p.awaited[l.SRP]; {
	case op != nil && op.kind != remove && !l.Removed:
		p.acknowledge(op, r, l)
	case op != nil && op.kind != remove && l.Failure != 0:
		p.settle(op, refusal(l.Failure))
	case l.Removed && r != nil && len(r.instances) == 0:
		// An LSP that the router accepts and then gives up is a failure, and is not made again at once.
		if op := p.operations[r.name]; op != nil && op.kind == create && op.fault == (State{}) {
			op.outcome = (State{RouterError, "the router has removed the LSP"})
			if l.Failure != 0 {
				op.outcome = refusal(l.Failure)
			}
		}
	}
}

func (p *peer) putInstance(r *reported, l *wire.LSP) {
	// An instance numbered 0 stands for an LSP that is not signalled yet.
	i := slices.IndexFunc(r.instances, func(old wire.LSP) bool { return old.Instance == l.Instance || old.Instance == 0 || l.Instance == 0 })
	if i < 0 {
		r.instances = append(r.instances, *l)
		p.instances++
		return
	}
	r.instances[i] = *l
	if l.Instance == 0 {
		p.instances -= len(r.instances) - 1
		r.instances = r.instances[:1]
	}
}

func (p *peer) dropInstance(r *reported, instance uint16) {
	before := len(r.instances)
	r.instances = slices.DeleteFunc(r.instances, func(l wire.LSP) bool { return instance == 0 || l.Instance == 0 || l.Instance == instance })
	p.instances -= before - len(r.instances)
	if len(r.instances) == 0 {
		p.forget(r)
	}
}

func (p *peer) forget(r *reported) {
	delete(p.lsps, r.id)
	p.instances -= len(r.instances)
	if p.named[r.name] != nil {
		p.named[r.name] = slices.DeleteFunc(p.named[r.name], func(other *reported) bool { return other == r })
		if len(p.named[r.name]) == 0 {
			delete(p.named, r.name)
		}
		if op := p.operations[r.name]; op != nil && op.lsp.ID == r.id {
			p.settle(op, State{})
			delete(p.operations, r.name)
		}
		p.review(r.name)
	}
	// Its color or its place may be what a refused tunnel needs.
	for name, op := range p.operations {
		if op.kind == create && op.outcome.Reason == ColorConflict {
			op.expired = true
			p.review(name)
		}
	}
	p.unpark()
}

func (p *peer) unpark() {
	for name := range p.parked {
		p.review(name)
	}
	clear(p.parked)
}

func (p *peer) acknowledge(op *operation, r *reported, now *wire.LSP) {
	switch {
	case r.name != op.name:
		// FRR answers so when the endpoint and color are taken.
		p.settle(op, State{ColorConflict, "the router has another LSP with this egress and color; choose another spec.color"})
	case op.kind == claim:
		p.settle(op, notDelegated)
	case now.Failure != 0:
		p.settle(op, refusal(now.Failure))
	default:
		r.accepted = &op.lsp
		p.settle(op, State{RouterError, "the router acknowledged the path, but reports another"})
	}
}

func refusal(why fmt.Stringer) State { return State{RouterError, "the router says: " + why.String()} }

func (p *peer) takeError(e wire.Error) {
	if len(e.Queries) == 0 && !slices.ContainsFunc(e.SRPs, func(id uint32) bool { return id != 0 }) {
		p.stray, p.strayAfter = e.Codes[0], p.lastSRP
	}
	for i, id := range e.SRPs {
		op, code := p.awaited[id], e.Codes[min(i, len(e.Codes)-1)]
		if op == nil {
			p.takeLateError(id, code)
			continue
		}
		p.settle(op, refusal(code))
		if r := p.lsps[op.lsp.ID]; r != nil && code == wire.UnknownLSP {
			p.forget(r)
		}
	}
}

// takeLateError is for a router that has acknowledged an operation, and then
// failed to signal it (RFC 8281, section 5.3).
func (p *peer) takeLateError(id uint32, code wire.Code) {
	for name, op := range p.operations {
		if op.lsp.SRP == id && id != 0 {
			op.outcome, op.fault = refusal(code), refusal(code)
			p.review(name)
			return
		}
	}
}

// settle ends the wait for an answer. Outcome is what to say for as long as the
// router's LSP still differs from what was sent.
func (p *peer) settle(op *operation, outcome State) {
	if p.awaited[op.lsp.SRP] != op {
		return
	}
	delete(p.awaited, op.lsp.SRP)
	patience := p.fleet.config.Patience
	op.outcome, op.deadline = outcome, time.Now().Add(min(patience/10<<min(op.tries, 8), 10*patience))
	if op.kind == remove {
		p.removals--
		if p.removals == 0 {
			p.unpark()
		}
	}
	p.review(op.name)
}

// expire runs between writes, so an operation's time starts once it has been sent.
func (p *peer) expire(now time.Time) {
	if !p.synced {
		p.awaitReport(now)
	}
	p.sweep(now)
	if p.fleet.config.DryRun {
		return
	}
	for name, op := range p.operations {
		switch {
		case op.deadline.IsZero():
			op.deadline = now.Add(p.fleet.config.Patience)
		case now.Before(op.deadline) || op.expired:
		case p.awaited[op.lsp.SRP] != op:
			op.expired = true
			p.review(name)
		case op.lsp.SRP <= p.strayAfter:
			p.settle(op, State{RouterError, "the router has not answered, but has said meanwhile: " + p.stray.String()})
		default:
			p.settle(op, State{RouterError, "the router has not answered"})
		}
	}
}

// awaitReport keeps a synchronization that has stalled from leaving the old states standing.
func (p *peer) awaitReport(now time.Time) {
	if p.reportDue.IsZero() {
		p.reportDue = now.Add(p.fleet.config.Patience)
	} else if now.After(p.reportDue) {
		for _, t := range p.router.wanted {
			p.fleet.setState(t, State{RouterError, "the router has a session, but has not finished reporting its LSPs"})
		}
	}
}
