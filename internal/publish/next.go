package publish

import (
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// Batch is what the Gate has to do now.
type Batch struct {
	Writes []*Write
	// RetryAt, unless zero, is when a failed write is to be sent again.
	RetryAt time.Time
	// Quiet says that every answer has been written, apart from those that wait
	// on a request that is stuck.
	Quiet bool
}

// pass is one walk over the due entries.
type pass struct {
	Batch
	claimed  claims
	blocked  []*entry
	retrying bool
}

// Next returns the writes that are safe now, so that at most window are out.
// Settled says that the engine has no more answers to come.
func (g *Gate) Next(now time.Time, window int, settled bool) Batch {
	p := pass{claimed: claims{}}
	for el := g.due.Front(); el != nil && g.out < window; {
		e, _ := el.Value.(*entry)
		el = el.Next()
		g.visit(&p, e, now)
	}
	if g.out == 0 && !p.retrying && len(p.blocked) > 0 {
		g.unblock(&p, now, settled)
	}
	p.Quiet = g.out == 0 && !p.retrying
	return p.Batch
}

func (g *Gate) visit(p *pass, e *entry, now time.Time) {
	if e.writing {
		return
	}
	if now.Before(e.retryAt) {
		p.retrying = p.retrying || !e.stuck()
		if p.RetryAt.IsZero() || e.retryAt.Before(p.RetryAt) {
			p.RetryAt = e.retryAt
		}
		return
	}
	// A victim never goes straight to its next path or backup: a new leader could
	// not foresee that write, and so would not void it.
	if e.evicted() && g.giveUp(p, e, now) {
		return
	}
	if e.want == nil {
		g.settleDoubt(p, e, now)
		return
	}
	needs := g.needs(e, e.want)
	if !e.want.Keep && !g.books.fits(needs, e, p.claimed) {
		p.claimed.add(needs, e)
		p.blocked = append(p.blocked, e)
		g.settleDoubt(p, e, now)
		return
	}
	if w := g.issue(e, e.want, needs, now); w != nil {
		p.Writes = append(p.Writes, w)
		return
	}
	e.stopgap, e.failures, e.refusals = nil, 0, 0
	delete(g.broken, e)
	g.endRepair(e)
	g.rest(e)
}

// settleDoubt voids the earlier writes of an entry that has no new one to send
// yet, as their capacity may be what others wait for.
func (g *Gate) settleDoubt(p *pass, e *entry, now time.Time) {
	if e.unsure {
		p.Writes = append(p.Writes, g.issue(e, &engine.Outcome{Keep: true}, nil, now))
	}
}

// giveUp sends an entry's stopgap, and reports whether that took a write.
func (g *Gate) giveUp(p *pass, e *entry, now time.Time) bool {
	var w *Write
	if needs := g.needs(e, e.stopgap); needs.within(e.held) && g.books.fits(needs, e, nil) {
		w = g.issue(e, e.stopgap, needs, now)
	}
	if w == nil {
		e.stopgap = nil
		return false
	}
	p.Writes = append(p.Writes, w)
	return true
}

// unblock acts when entries wait for each other and no write is out. The engine
// let LSPs with a broken path go before it placed any of them again, and writing
// that step for those in the way breaks the circle.
func (g *Gate) unblock(p *pass, now time.Time, settled bool) {
	inTheWay := func(f footprint) bool {
		return slices.ContainsFunc(f, func(s share) bool {
			return p.claimed[s.arc] > 0 && g.books.held[s.arc].Exceeds(g.books.capacity[s.arc]-p.claimed[s.arc])
		})
	}
	for el := g.due.Front(); el != nil; el = el.Next() {
		if e, _ := el.Value.(*entry); e.stopgap != nil && !now.Before(e.retryAt) && inTheWay(e.held) {
			g.giveUp(p, e, now)
		}
	}
	if g.out > 0 || !settled || !p.RetryAt.IsZero() {
		return
	}
	// What is left is a circle of forged statuses, or of moves that were overtaken
	// by later moves. The last to be decided steps aside for a moment.
	for _, e := range slices.Backward(p.blocked) {
		if inTheWay(e.held.beyond(g.needs(e, e.want))) {
			e.stopgap = &engine.Outcome{
				ID: e.want.ID, Generation: e.want.Generation, Move: e.want.Move, Tentative: e.obj.Status.Tentative,
				Refusal: pathcomp.Refusal{Reason: pathcomp.Restoring, Message: "the LSP is changing places with another"},
			}
			if g.giveUp(p, e, now) {
				return
			}
		}
	}
}
