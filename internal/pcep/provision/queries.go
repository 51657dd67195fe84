package provision

import (
	"cmp"
	"crypto/rand"
	"net/netip"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// A query is one request for a path in a PCReq. It is listed as a configured LSP, so that
// the path in its answer has a reservation. It ends in one of three ways:
//
//	asked ──► NO-PATH: it is refused, has no room, or has waited too long
//	  └─────► a path ──► the router reports the LSP, which takes the query's place
//	             └─────► no report comes within Config.Patience
type query struct {
	wire.Query
	id    ConfiguredID
	token string // tells it from other queries for the same LSP
	// nameless says that the name in id is made up.
	nameless bool
	reply    []wire.Hop // nil until it is answered
	deadline time.Time
}

// maxQueries is the most that one router may have open. Further ones get NO-PATH.
const maxQueries = 1000

// takeQuery reports whether the query is to wait for a path.
func (p *peer) takeQuery(asked wire.Query) bool {
	l := cmp.Or(asked.LSP, &wire.LSP{})
	q := &query{
		Query: asked, id: ConfiguredID{printable(l.Name), asked.Destination}, token: strings.ToLower(rand.Text()[:8]),
		deadline: time.Now().Add(p.fleet.config.Patience * 2 / 3), // routers commonly wait for 30 s
	}
	r := p.lsps[l.ID]
	switch {
	case !p.fleet.serves(p.address) || len(p.queries) >= maxQueries || asked.Setup > wire.SR || !asked.Destination.IsValid():
		return false
	case ownName.MatchString(l.Name) || r != nil && !isConfigured(r.name): // an update will bring its path
		return false
	case r != nil && r.configuredID.Endpoint == asked.Destination:
		q.id = r.configuredID
	case q.id.Name != "":
	case p.dialect.NamesAfterNoPath:
		return false
	default:
		q.id.Name, q.nameless = "(query "+q.token+")", true
	}
	if old := p.queries[q.id.key()]; old != nil {
		p.endQuery(old)
	}
	p.queries[q.id.key()] = q
	p.review(q.id.key())
	p.noteConfigured()
	return true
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
	l := *cmp.Or(q.LSP, &wire.LSP{})
	l.Setup, l.Source, l.Destination, l.Delegated, l.Recorded = q.Setup, q.Source, q.Destination, false, nil
	if q.Bidirectional && l.Bidirectional == nil {
		l.Bidirectional = &wire.Bidirectional{}
	}
	if r != nil {
		has := r.current()
		l.Delegated, l.Status, l.Path, l.Recorded, l.Actual = has.Delegated, has.Status, has.Path, has.Recorded, cmp.Or(has.Actual, has.Bandwidth)
		inherit(&l, has)
	}
	return Configured{ConfiguredID: q.id, LSP: l, Query: q.token}
}

// answer replies once the tunnel says how this very query has fared.
func (p *pass) answer(t *placed, q *query) State {
	switch {
	case t.Query != q.token:
		return Underway
	case t.Hold:
		p.endQuery(q)
		return State{}
	case q.Destination.Is6() && p.dialect.NoIPv6:
		p.endQuery(q)
		return State{Unsupported, p.lacksIPv6()}
	case p.unfit(t.Path, q.Setup) != "":
		p.endQuery(q)
		return State{NotEncodable, p.unfit(t.Path, q.Setup)}
	case !p.confirmed(t.topology, t.name):
		p.awaitConfirmation(t.topology, t.name)
		return Underway
	}
	q.reply, q.deadline = p.dialect.Hops(t.Path.as(q.Setup)), time.Now().Add(p.fleet.config.Patience)
	p.replies = append(p.replies, wire.Reply{Query: q.Query, Path: q.reply})
	return Underway
}

// endQuery sends NO-PATH unless the query has its answer.
func (p *peer) endQuery(q *query) {
	if q.reply == nil {
		p.replies = append(p.replies, wire.NoPath{Query: q.Query})
	}
	delete(p.queries, q.id.key())
	p.review(q.id.key())
	p.noteConfigured()
}

// concludeQuery ends the query that a report follows from, if any. The LSP of a
// nameless one is known by its PLSP-ID, or else by being new and having the path of the answer.
func (p *peer) concludeQuery(r *reported, isNew bool) {
	has := r.current()
	if q := p.queries[r.name]; q != nil && q.reply != nil && len(has.Path) > 0 {
		p.endQuery(q)
	}
	var found *query
	for _, q := range p.queries {
		asked := cmp.Or(q.LSP, &wire.LSP{})
		if !q.nameless || q.reply == nil || q.id.Endpoint != r.configuredID.Endpoint {
			continue
		}
		fits := asked.ID == r.id || asked.ID == 0 && isNew && wire.SameHops(q.reply, has.Path)
		if fits && (found == nil || sameBandwidth(asked.Bandwidth, has.Bandwidth)) {
			found = q
		}
	}
	if found != nil {
		r.formerly = found.id.Name
		p.endQuery(found)
	}
}

func (p *peer) expireQueries(now time.Time) {
	for _, q := range p.queries {
		if now.After(q.deadline) {
			p.endQuery(q)
		}
	}
}
