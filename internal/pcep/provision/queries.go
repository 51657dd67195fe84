package provision

import (
	"cmp"
	"crypto/rand"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// A query is one request for a path in a PCReq. It is listed as a configured LSP, so that
// the path in its answer has a reservation.
//
//	asked ──► NO-PATH: it is refused, has no room, or has waited too long
//	  ├─────► a path ──► the router reports the LSP, which takes the query's place
//	  │          └─────► no report comes within Config.Patience
//	  └─────► cancelled ──► the router asks the same again, or delegates the LSP, or neither
//
// A router that takes NO-PATH as final is left waiting instead.
type query struct {
	wire.Query
	id    ConfiguredID
	token string // tells it from other queries for the same LSP
	// nameless says that the name in id is made up.
	nameless  bool
	cancelled bool
	reply     []wire.Hop // nil until it is answered
	deadline  time.Time
	// hiddenUntil, unless zero, keeps it out of the listing while it may prove to be for one of Trunkline's own LSPs.
	hiddenUntil time.Time
}

// maxQueries is the most that one router may have open. Further ones get NO-PATH.
const maxQueries = 1000

func namelessID(token string, endpoint netip.Addr) ConfiguredID {
	return ConfiguredID{"(query " + token + ")", endpoint}
}

func (q *query) asked() *wire.LSP { return cmp.Or(q.LSP, &wire.LSP{}) }

func (q *query) awaitsAnswer() bool { return q != nil && q.reply == nil && !q.cancelled }

// takeQuery reports whether the query is to wait for a path.
func (p *peer) takeQuery(asked wire.Query) bool {
	q := &query{Query: asked, token: strings.ToLower(rand.Text()[:8]), deadline: p.answerDeadline()}
	name, r := q.asked().Name, p.lsps[q.asked().ID]
	if name == "" && r == nil {
		p.suspectUnlisted(asked.Destination)
	}
	switch {
	case !p.fleet.serves(p.address) || len(p.queries) >= maxQueries || asked.Setup > wire.SR || !asked.Destination.IsValid():
		return false
	case ownName.MatchString(name) || r != nil && !isConfigured(r.name): // an update will bring its path
		return false
	case r != nil && r.configuredID.Endpoint == asked.Destination:
		q.id = r.configuredID
	case printable(name) != "":
		q.id = ConfiguredID{printable(name), asked.Destination}
	default:
		p.identify(q)
	}
	if old := p.queries[q.id.key()]; old != nil {
		p.endQuery(old)
	}
	p.queries[q.id.key()] = q
	p.reviewQuery(q)
	return true
}

func (p *peer) answerDeadline() time.Time {
	if p.dialect.NoPathIsFinal {
		return time.Now().Add(5 * p.fleet.config.Patience) // the router cancels it sooner
	}
	return time.Now().Add(p.fleet.config.Patience * 2 / 3) // routers commonly wait for 30 s
}

// identify names a query that does not say which LSP it is for. One that repeats a cancelled query is that query.
func (p *peer) identify(q *query) {
	for _, old := range p.queries {
		if old.nameless && old.cancelled && old.Destination == q.Destination && sameConstraints(old.asked(), q.asked()) {
			q.token = old.token
		}
	}
	q.id, q.nameless = namelessID(q.token, q.Destination), true
	// After a long cut FRR asks in this way for Trunkline's LSPs too, and names them only when they are created again.
	for _, t := range p.router.wanted {
		if !p.settled && !isConfigured(t.name) && t.Destination == q.Destination {
			q.hiddenUntil = time.Now().Add(p.fleet.config.Patience / 10)
		}
	}
}

// sameConstraints compares the constraints that FRR has. It lists the metrics in any order.
func sameConstraints(a, b *wire.LSP) bool {
	lacks := func(m wire.Metric) bool { return !slices.Contains(b.Metrics, m) }
	return sameBandwidth(a.Bandwidth, b.Bandwidth) && a.Affinities == b.Affinities && len(a.Metrics) == len(b.Metrics) && !slices.ContainsFunc(a.Metrics, lacks)
}

// reviewQuery also covers a tunnel that answers it under another name.
func (p *peer) reviewQuery(q *query) {
	p.review(q.id.key())
	for name, t := range p.router.wanted {
		if t.Query == q.token {
			p.review(name)
		}
	}
	p.noteConfigured()
}

// cancelQueries keeps each for a moment, in case the router asks again.
func (p *peer) cancelQueries(ids []uint32) {
	for _, q := range p.queries {
		if slices.Contains(ids, q.ID) {
			q.cancelled, q.reply, q.deadline = true, nil, time.Now().Add(p.fleet.config.Patience/10)
		}
	}
}

// serves reports whether any topology of a router takes its queries.
func (f *Fleet) serves(address netip.Addr) bool {
	for _, t := range f.topologies {
		if t.servesConfigured && t.addresses[address] && !f.config.DryRun {
			return true
		}
	}
	return false
}

// listed takes the LSP's report, or nil.
func (q *query) listed(r *reported) Configured {
	l := *q.asked()
	l.Setup, l.Source, l.Destination, l.Delegated, l.Recorded = q.Setup, q.Source, q.Destination, false, nil
	if q.Bidirectional && l.Bidirectional == nil {
		l.Bidirectional = &wire.Bidirectional{}
	}
	if r != nil {
		has := r.current()
		l.Delegated, l.Status, l.Path, l.Recorded, l.Actual = has.Delegated, has.Status, has.Path, has.Recorded, cmp.Or(has.Actual, has.Bandwidth)
		inherit(&l, has)
	}
	return Configured{ConfiguredID: q.id, LSP: l, Query: q.token, Nameless: q.nameless}
}

// queryFor is the query for the named LSP, or else the nameless one that its tunnel answers. The tunnel and the result may be nil.
func (p *peer) queryFor(name string, t *placed) *query {
	if p.queries[name] != nil || t == nil {
		return p.queries[name]
	}
	return p.queries[namelessID(t.Query, t.Configured.Endpoint).key()]
}

// answer replies once the tunnel says how this very query has fared.
func (p *pass) answer(t *placed, q *query) State {
	switch {
	case t.Query != q.token:
		return Underway
	case t.Hold:
		p.turnDown(q)
		return State{}
	case q.Destination.Is6() && p.dialect.NoIPv6:
		p.turnDown(q)
		return State{Unsupported, p.lacksIPv6()}
	case p.unfit(t.Path, q.Setup) != "":
		p.turnDown(q)
		return State{NotEncodable, p.unfit(t.Path, q.Setup)}
	case !p.confirmed(t.topology, t.name):
		p.awaitConfirmation(t.topology, t.name)
		return Underway
	}
	q.reply, q.deadline = p.dialect.Hops(t.Path.as(q.Setup)), time.Now().Add(p.fleet.config.Patience)
	p.replies = append(p.replies, wire.Reply{Query: q.Query, Path: q.reply})
	return Underway
}

// turnDown is for a query that can have no path now.
func (p *peer) turnDown(q *query) {
	if !p.dialect.NoPathIsFinal {
		p.endQuery(q)
	}
}

// endQuery sends NO-PATH if the router is still waiting.
func (p *peer) endQuery(q *query) {
	if q.awaitsAnswer() {
		p.replies = append(p.replies, wire.NoPath{Query: q.Query})
	}
	delete(p.queries, q.id.key())
	p.reviewQuery(q)
}

// concludeQuery ends the query that a report follows from, if any.
func (p *peer) concludeQuery(r *reported, isNew bool) {
	has := r.current()
	if q := p.queries[r.name]; q != nil && !q.awaitsAnswer() && (q.cancelled || len(has.Path) > 0) {
		p.endQuery(q)
	}
	var found *query
	for _, q := range p.queries {
		if q.leadsTo(r, isNew) && (found == nil || sameConstraints(q.asked(), has)) {
			found = q
		}
	}
	if found != nil {
		r.formerly = found.token
		p.endQuery(found)
	}
}

// leadsTo reports whether a reported LSP may be the one that a nameless query was for.
func (q *query) leadsTo(r *reported, isNew bool) bool {
	has := r.current()
	switch {
	case !q.nameless || q.Destination != has.Endpoint():
		return false
	case q.asked().ID != 0:
		return q.asked().ID == r.id && !q.awaitsAnswer()
	case q.reply != nil:
		return wire.SameHops(q.reply, has.Path) && isNew
	}
	return isNew && len(has.Path) == 0 && sameConstraints(q.asked(), has)
}

func (p *peer) expireQueries(now time.Time) {
	for _, q := range p.queries {
		if now.After(q.deadline) {
			p.endQuery(q)
		} else if !q.hiddenUntil.IsZero() && now.After(q.hiddenUntil) {
			q.hiddenUntil = time.Time{}
			p.noteConfigured()
		}
	}
}
