package provision

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

type kind string

const (
	create kind = "create"
	update kind = "update"
	remove kind = "remove"
	claim  kind = "claim"
	// The last two are for LSPs that are configured on the router.
	withdraw kind = "withdraw"
	decline  kind = "decline"
)

func (k kind) hasPath() bool { return k == create || k == update }

// isEmptyUpdate operations are not awaited, as not every router answers them.
func (k kind) isEmptyUpdate() bool { return k == withdraw || k == decline }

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
	switch {
	case op.kind == update:
		return wire.Update{LSP: op.lsp}
	case op.kind.isEmptyUpdate():
		return wire.EmptyUpdate{LSP: op.lsp}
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
	fields = append(fields, "to", op.lsp.Destination.String(), "path", strings.Join(hops, " "))
	if op.lsp.Bandwidth != nil {
		fields = append(fields, "bytesPerSecond", *op.lsp.Bandwidth)
	}
	return fields
}

var onlyLogged = State{DryRun, "the controller runs with --pcep-dry-run, and has logged what it would send"}

// start sends an operation, unless the name has one under way, this very one has
// just failed, its topology must be confirmed first, or the window is full.
func (p *pass) start(k kind, name, title string, l wire.LSP) State {
	op, last := &operation{kind: k, name: name, title: title, lsp: l, outcome: Underway}, p.operations[name]
	again := last != nil && last.kind == k && last.lsp.ID == l.ID && (!k.hasPath() || sameOrder(&last.lsp, &l))
	switch {
	case again && !last.expired:
		return last.outcome
	case last != nil && p.awaited[last.lsp.SRP] == last:
		return Underway
	case again:
		op.outcome, op.tries = last.outcome, last.tries+1 // a retry is no news
	}
	if t := p.owner(name); !p.confirmed(t, name) {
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
		op.outcome = onlyLogged
		return op.outcome
	}
	p.lastSRP = p.lastSRP%(math.MaxUint32-1) + 1 // 0 and all ones are reserved
	op.lsp.SRP, p.awaited[p.lastSRP] = p.lastSRP, op
	if k == remove {
		p.removals++
	}
	return op.outcome
}

// owner is the topology on whose behalf an operation on the named LSP is sent.
func (p *peer) owner(name string) *topology {
	switch {
	case !isConfigured(name):
		return p.fleet.topologies[tagIn(name)]
	case p.refuser(name) != nil:
		return p.refuser(name)
	}
	return p.router.wanted[name].topology
}

// noteSent is for an operation that has left.
func (p *peer) noteSent(op *operation) {
	if !op.kind.isEmptyUpdate() {
		return
	}
	p.settle(op, State{})
	if r := p.lsps[op.lsp.ID]; r != nil && op.kind == decline {
		r.declined = r.current().Delegated
	} else if r != nil {
		r.current().Path, r.current().Recorded = nil, nil
		p.noteConfigured()
	}
}

// takeBack is for an operation that could not leave, so that it is started afresh.
func (p *peer) takeBack(op *operation) {
	p.settle(op, Underway)
	if p.operations[op.name] == op {
		delete(p.operations, op.name)
	}
}
