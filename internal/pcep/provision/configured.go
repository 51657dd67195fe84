package provision

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// An LSP whose name is not Trunkline's is taken to be configured on its router. The Fleet
// lists these, and its caller answers each that is delegated or that the router asks a path
// for: with a Tunnel that names it, or with Refuse. The Fleet never creates or removes one.

// ConfiguredID identifies a configured LSP on its router, from one session to the next.
type ConfiguredID struct {
	// Name is its symbolic name, made printable and unique. A query that gives none has a made-up one.
	Name     string
	Endpoint netip.Addr
}

const configuredPrefix = "configured:"

// key is what the rest of this package calls its name.
func (id ConfiguredID) key() string { return configuredPrefix + id.Endpoint.String() + ":" + id.Name }

func isConfigured(name string) bool { return strings.HasPrefix(name, configuredPrefix) }

// Configured is an LSP that is configured on a router.
type Configured struct {
	ConfiguredID
	// LSP is its latest report, with the constraints of its query if it has one.
	LSP wire.LSP
	// Query, unless empty, stands for a PCReq that awaits its answer, or the report after that.
	Query string
	// Nameless says that this is a query which does not tell its LSP. A Tunnel of any name may answer it.
	Nameless bool
	// Formerly is the nameless Query that it came from, if any.
	Formerly string
}

// Listing is all that one router has configured.
type Listing struct {
	LSPs []Configured
	// Away says that the session has ended, so nothing is known.
	Away bool
	// MaxDepth is the router's maximum SID depth, or zero.
	MaxDepth uint8
	// settled says that an LSP which is not listed does not exist. Until then, only those in removed are known not to.
	settled bool
	removed map[ConfiguredID]bool
}

// IsGone reports whether an LSP that is not listed is known to be gone from the router.
// FRR leaves those without a path out of its synchronization, and reports them later.
func (l *Listing) IsGone(id ConfiguredID) bool { return l.settled || l.removed[id] }

// configuredLSPs is a peer's part in this.
type configuredLSPs struct {
	configured map[string]*reported
	queries    map[string]*query
	replies    []wire.Message // to be sent
	settled    bool
	removed    map[ConfiguredID]bool
}

func newConfiguredLSPs() configuredLSPs {
	return configuredLSPs{configured: map[string]*reported{}, queries: map[string]*query{}, removed: map[ConfiguredID]bool{}}
}

// Configured returns the listings that may have changed since the last call, by
// router. It returns nothing until the topology's tunnels are all known.
func (f *Fleet) Configured(topology string) map[netip.Addr]*Listing {
	f.mu.Lock()
	defer f.mu.Unlock()
	t := f.topologies[tagOf(topology)]
	if t == nil || !t.complete || len(t.untold) == 0 {
		return nil
	}
	listings := map[netip.Addr]*Listing{}
	for address := range t.untold {
		listings[address] = &Listing{Away: true}
		if r := f.routers[address]; r != nil && r.peer != nil && r.peer.synced {
			listings[address] = r.peer.listConfigured()
		}
	}
	clear(t.untold)
	return listings
}

func (p *peer) listConfigured() *Listing {
	listing := &Listing{MaxDepth: p.session.Peer.MaxDepth, settled: p.settled, removed: maps.Clone(p.removed)}
	for name, r := range p.configured {
		if p.queries[name] == nil {
			listing.LSPs = append(listing.LSPs, Configured{ConfiguredID: r.configuredID, LSP: *r.current(), Formerly: r.formerly})
		}
	}
	for name, q := range p.queries {
		if q.hiddenUntil.IsZero() {
			listing.LSPs = append(listing.LSPs, q.listed(p.configured[name]))
		}
	}
	for i := range listing.LSPs {
		if p.dialect.NoPriorities {
			listing.LSPs[i].LSP.Priorities = nil
		}
	}
	return listing
}

// noteConfigured tells the router's topologies that its listing may have changed.
func (p *peer) noteConfigured() {
	for _, t := range p.fleet.topologies {
		if p.synced {
			p.fleet.retell(t, p.address)
		}
	}
}

func (f *Fleet) retell(t *topology, address netip.Addr) {
	if t.addresses[address] && t.complete && !t.untold[address] {
		t.untold[address] = true
		f.notify(t)
	}
}

// Refuse gives all the configured LSPs that a topology will not serve, by router.
// Their queries get NO-PATH, and their delegations are declined.
func (f *Fleet) Refuse(topology string, refused map[netip.Addr][]ConfiguredID) {
	f.mu.Lock()
	defer f.mu.Unlock()
	t := f.topology(topology)
	f.reviewRefused(t)
	clear(t.refused)
	for address, ids := range refused {
		t.refused[address] = map[string]bool{}
		for _, id := range ids {
			t.refused[address][id.key()] = true
		}
	}
	f.reviewRefused(t)
}

func (f *Fleet) reviewRefused(t *topology) {
	for address, names := range t.refused {
		if r := f.routers[address]; r != nil && r.peer != nil {
			r.peer.review(slices.Collect(maps.Keys(names))...)
		}
	}
}

// refuser is a topology that refuses the named LSP, or nil.
func (p *peer) refuser(name string) *topology {
	for _, t := range p.fleet.topologies {
		if t.complete && t.addresses[p.address] && t.refused[p.address][name] {
			return t
		}
	}
	return nil
}

// longestConfiguredName leaves room for the number that tells namesakes apart.
const longestConfiguredName = 200

// printable makes a symbolic name, which may be any bytes, fit for an API object.
func printable(name string) string {
	quoted := strconv.Quote(strings.TrimRight(name, "\x00")) // IOS XR ends its names with a zero
	text := quoted[1 : len(quoted)-1]
	if len(text) > longestConfiguredName {
		return strings.ToValidUTF8(text[:longestConfiguredName], "") + "~" + digest(name, 8)
	}
	return text
}

// addConfigured records an LSP at its first report. FRR's names need not be unique, so a namesake gets a number.
func (p *peer) addConfigured(r *reported, l *wire.LSP) {
	name := cmp.Or(printable(l.Name), fmt.Sprintf("(PLSP-ID %d)", l.ID))
	r.configuredID = ConfiguredID{name, l.Endpoint()}
	for n := 2; p.configured[r.configuredID.key()] != nil; n++ {
		r.configuredID.Name = fmt.Sprintf("%s (%d)", name, n)
	}
	r.name = r.configuredID.key()
	p.configured[r.name] = r
	delete(p.removed, r.configuredID)
}

func (p *peer) forgetConfigured(r *reported) {
	delete(p.configured, r.name)
	if !p.settled && len(p.removed) < p.fleet.config.MaxLSPs {
		p.removed[r.configuredID] = true
	}
	p.noteConfigured()
}

// inherit completes a report with what a router need say only once.
func inherit(l, last *wire.LSP) {
	l.Disjoint, l.Bidirectional = cmp.Or(l.Disjoint, last.Disjoint), cmp.Or(l.Bidirectional, last.Bidirectional)
	l.Source, l.Destination, l.Setup = cmp.Or(l.Source, last.Source), cmp.Or(l.Destination, last.Destination), cmp.Or(l.Setup, last.Setup)
}
