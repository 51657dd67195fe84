package provision

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

func (p *peer) takeReport(l *wire.LSP) {
	p.reportDue = time.Time{}
	if l.ID == 0 {
		if !l.Sync && !p.synced {
			p.noteSynced()
			p.reviewAll()
		}
		return
	}
	r := p.lsps[l.ID]
	switch {
	case !l.Removed:
		r = p.record(l)
	case r != nil:
		p.dropInstance(r, l.Instance)
	}
	if r != nil {
		p.review(r.name)
	}
	if r != nil && isConfigured(r.name) {
		p.noteConfigured()
	}
	switch op := p.answeredBy(r, l); {
	case op != nil && op.kind != remove && !l.Removed:
		p.acknowledge(op, r, l)
	case op != nil && op.kind != remove && l.Failure != 0:
		p.settle(op, refusal(l.Failure))
	case l.Removed && r != nil && len(r.instances) == 0:
		// An LSP that the router accepts and then gives up is a failure, and is not made again at once.
		if op := p.operations[r.name]; op != nil && op.kind == create && op.fault == (State{}) {
			op.outcome = State{RouterError, "the router has removed the LSP"}
			if l.Failure != 0 {
				op.outcome = refusal(l.Failure)
			}
		}
	}
}

// record takes in the report of an LSP that exists.
func (p *peer) record(l *wire.LSP) *reported {
	r := p.lsps[l.ID]
	if r != nil {
		l.Name = cmp.Or(l.Name, r.title)
		if r.isNamedBy(l) {
			inherit(l, r.current())
		} else {
			p.forget(r) // the number now stands for another LSP
			r = nil
		}
	}
	isNew := r == nil
	if isNew {
		r = &reported{id: l.ID, name: ownName.FindString(l.Name), title: l.Name}
		p.lsps[l.ID] = r
		if r.name == "" {
			p.addConfigured(r, l)
		} else {
			r.title = strings.TrimSuffix(r.title, "\x00") // which a dialect may have added
			p.named[r.name] = append(p.named[r.name], r)
		}
	} else if r.current().AnyBindingSID() != l.AnyBindingSID() {
		p.unpark()
	}
	p.putInstance(r, l)
	r.hadColor, r.declined = r.hadColor || l.AnyColor() != 0, r.declined && l.Delegated
	p.concludeQuery(r, isNew)
	return r
}

func (r *reported) isNamedBy(l *wire.LSP) bool {
	if !isConfigured(r.name) {
		return ownName.FindString(l.Name) == r.name
	}
	return l.Name == r.title && cmp.Or(l.Endpoint(), r.configuredID.Endpoint) == r.configuredID.Endpoint
}

// answeredBy is the operation that a report answers, or nil. Not every router
// repeats the SRP-ID, so a report without one counts if it has the path that was sent.
func (p *peer) answeredBy(r *reported, l *wire.LSP) *operation {
	if l.SRP != 0 || r == nil {
		return p.awaited[l.SRP]
	}
	op := p.operations[r.name]
	if op != nil && p.awaited[op.lsp.SRP] == op && op.kind.hasPath() && !l.Removed && wire.SameHops(l.Path, op.lsp.Path) {
		return op
	}
	return nil
}

func (p *peer) acknowledge(op *operation, r *reported, now *wire.LSP) {
	switch {
	case op.kind.isEmptyUpdate():
	case r.name != op.name:
		// FRR answers so when the endpoint and color are taken.
		p.settle(op, State{ColorConflict, "the router has another LSP with this egress and color; choose another spec.color"})
	case op.kind == claim:
		p.settle(op, notDelegated)
	case now.Failure != 0:
		p.settle(op, refusal(now.Failure))
	default:
		if r.sentBinding() != op.lsp.AnyBindingSID() {
			p.unpark()
		}
		r.accepted = &op.lsp
		p.settle(op, State{RouterError, "the router acknowledged the LSP, but " + cmp.Or(p.difference(r, &op.lsp), "has changed it since")})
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
	if isConfigured(r.name) {
		p.forgetConfigured(r)
	}
	p.named[r.name] = slices.DeleteFunc(p.named[r.name], func(other *reported) bool { return other == r })
	if len(p.named[r.name]) == 0 {
		delete(p.named, r.name)
	}
	if op := p.operations[r.name]; op != nil && op.lsp.ID == r.id {
		p.settle(op, State{})
		delete(p.operations, r.name)
	}
	p.review(r.name)
	// Its color or its place may be what a refused tunnel needs.
	for name, op := range p.operations {
		if op.kind == create && op.outcome.Reason == ColorConflict {
			op.expired = true
			p.review(name)
		}
	}
	p.unpark()
}
