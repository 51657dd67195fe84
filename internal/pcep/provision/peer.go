package provision

import (
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/dialect"
	"github.com/trunkline-te/trunkline/internal/pcep/session"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// peer is what one session has shown of a router. None of it outlives the
// session, so no PLSP-ID is ever sent that this session did not report.
type peer struct {
	fleet   *Fleet
	router  *router
	address netip.Addr
	port    uint16
	signed  bool // with TCP-MD5
	session *session.Session
	dialect dialect.Dialect
	log     *slog.Logger
	wake    chan struct{}

	synced    bool
	reportDue time.Time // until it is synced, when the next report is late
	lsps      map[uint32]*reported
	named     map[string][]*reported // Trunkline's own; more than one is a duplicate
	instances int
	configuredLSPs

	syncedAt    time.Time
	sweepAt     time.Time       // when to forget the released names that it does not have
	listed      map[string]bool // names that were last listed as orphans
	unconfirmed map[string]bool // names that wait for their topology to be confirmed
	// unlisted holds, by name, the released tunnels that the router seems to have although it has not reported them.
	unlisted map[string]*placed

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
	// name is the start of title if the LSP is Trunkline's, and otherwise the key of configuredID.
	name, title string
	// instances ends with the newest. There are two during a make-before-break.
	instances []wire.LSP
	// accepted is the last operation that the router acknowledged.
	accepted *wire.LSP
	hadColor bool // in some report

	configuredID ConfiguredID
	formerly     string // as in Configured
	declined     bool   // its present delegation
}

func (r *reported) current() *wire.LSP { return &r.instances[len(r.instances)-1] }

func newPeer(f *Fleet, r *router, from origin, s *session.Session) *peer {
	p := &peer{
		fleet: f, router: r, address: from.Addr(), port: from.Port(), signed: from.signed, session: s,
		wake: make(chan struct{}, 1), configuredLSPs: newConfiguredLSPs(),
		lsps: map[uint32]*reported{}, named: map[string][]*reported{}, due: map[string]bool{}, parked: map[string]bool{},
		operations: map[string]*operation{}, awaited: map[uint32]*operation{}, queued: map[string]bool{},
		listed: map[string]bool{}, unlisted: map[string]*placed{}, unconfirmed: map[string]bool{},
	}
	if !s.Peer.Stateful {
		p.noteSynced()
	}
	p.chooseDialect()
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
	for name := range p.configured {
		p.due[name] = true
	}
	p.nudge()
}

func (p *peer) unpark() {
	for name := range p.parked {
		p.review(name)
	}
	clear(p.parked)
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
	p.expireQueries(now)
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
