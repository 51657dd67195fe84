package provision

import (
	"cmp"
	"log/slog"
	"maps"
	"net"
	"net/netip"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/session"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// Config configures a Fleet.
type Config struct {
	Session session.Config
	// PasswordDir holds the files that Settings name.
	PasswordDir string
	// Stranger, unless nil, is given each connection from an address that no topology names. It must close it, and not block.
	Stranger func(net.Conn)
	// DryRun logs each operation on an LSP in place of sending it.
	DryRun bool
	// Patience is how long an operation waits for its answer; 30 s if zero. One
	// that failed is tried again after a tenth of that, doubling up to ten times that.
	Patience time.Duration
	// Window is the most operations that one router may have unanswered; 100 if zero.
	// FRR stops answering if over 64 KiB are waiting when it reads.
	Window int
	// MaxLSPs is the most that one router may report; 100,000 if zero.
	MaxLSPs int
	// ConfirmEvery, unless zero, is for how long a call of Confirm lets a topology's operations be sent.
	ConfirmEvery time.Duration
	// Changed, unless nil, is called when a topology comes to have News, Orphans or Configured,
	// or to await confirmation. It must neither block nor call the Fleet.
	Changed func(topology string)
	// Repaired, unless nil, is told how long after its BrokenAt a router reported a tunnel. The same holds for it.
	Repaired func(topology string, after time.Duration)
	// Pace, unless nil, is called before each comparison of a router's LSPs, which waits for it. A simulation orders them so.
	Pace func(router netip.Addr)
	// Log is silent if nil.
	Log *slog.Logger
}

// Fleet is the routers of all topologies. Its methods never wait for a router.
type Fleet struct {
	config Config

	mu         sync.Mutex
	topologies map[string]*topology // by tag
	routers    map[netip.Addr]*router
	pulse      pulse

	settings    map[netip.Addr]Settings // of all topologies together
	newSettings chan struct{}
}

type topology struct {
	name, tag string
	addresses map[netip.Addr]bool
	tunnels   map[string]*placed
	// complete says that tunnels is all there is, so any other LSP with the tag is an orphan.
	complete bool
	changed  map[string]bool
	offers   map[netip.Addr]wire.Open

	released map[netip.Addr]map[string]bool // the names to remove from each router
	// departed holds, by name, the released tunnels that a router may have without listing them.
	departed map[string]*placed
	unlisted map[netip.Addr]bool // the routers whose orphans are to be listed again

	settings         map[netip.Addr]Settings
	servesConfigured bool
	untold           map[netip.Addr]bool            // the routers whose configured LSPs are to be listed again
	refused          map[netip.Addr]map[string]bool // the names of those that it will not serve

	confirmedAt        time.Time
	awaitsConfirmation bool
}

// placed is a tunnel that is wanted on a router.
type placed struct {
	Tunnel
	topology     *topology
	name, backup string
	state        State
}

type router struct {
	wanted   map[string]*placed // under both of a tunnel's names
	policies map[policy][]*placed
	peer     *peer  // nil without a session
	abandon  func() // ends a handshake that is under way
}

// New returns a Fleet that admits no router yet.
func New(c Config) *Fleet {
	c.Patience, c.MaxLSPs = cmp.Or(c.Patience, 30*time.Second), cmp.Or(c.MaxLSPs, 100_000)
	c.Window, c.Log = cmp.Or(c.Window, 100), cmp.Or(c.Log, slog.New(slog.DiscardHandler))
	return &Fleet{config: c, topologies: map[string]*topology{}, routers: map[netip.Addr]*router{}, newSettings: make(chan struct{}, 1)}
}

func (f *Fleet) topology(name string) *topology {
	tag := tagOf(name)
	if f.topologies[tag] == nil {
		f.topologies[tag] = &topology{
			name: name, tag: tag, tunnels: map[string]*placed{}, changed: map[string]bool{}, offers: map[netip.Addr]wire.Open{},
			departed: map[string]*placed{}, released: map[netip.Addr]map[string]bool{}, unlisted: map[netip.Addr]bool{},
			untold: map[netip.Addr]bool{}, refused: map[netip.Addr]map[string]bool{},
		}
	}
	return f.topologies[tag]
}

func (f *Fleet) router(address netip.Addr) *router {
	if f.routers[address] == nil {
		f.routers[address] = &router{wanted: map[string]*placed{}, policies: map[policy][]*placed{}}
	}
	return f.routers[address]
}

// Change is an edit to what a topology wants. All of it takes effect at once.
type Change struct {
	// Whole says that Routers and Put are all that the topology has. From then
	// on, until Freeze, its released LSPs are removed and its others are orphans.
	Whole bool
	// Routers may connect. Unless Whole is set, so may those of earlier changes.
	Routers []netip.Addr
	// Settings, unless nil, replaces those of the routers in it, and in a whole Change those of all others too.
	Settings map[netip.Addr]Settings
	// ServesConfigured counts in a whole Change. Without it, a query gets NO-PATH at once.
	ServesConfigured bool
	Put              []Tunnel
	// Drop and Disown end tunnels, by key. Drop releases their LSPs, and Disown leaves them as orphans.
	Drop, Disown []string
}

// Apply changes what a topology wants.
func (f *Fleet) Apply(name string, c Change) {
	f.mu.Lock()
	defer f.mu.Unlock()
	t := f.topology(name)
	known := t.addresses
	if c.Whole || known == nil {
		t.addresses = map[netip.Addr]bool{}
	}
	for _, address := range c.Routers {
		if r := f.routers[address]; r != nil && r.peer != nil && !known[address] {
			f.offer(t, address, r.peer.session.Peer)
			r.peer.reviewAll() // it may have LSPs of this topology to give back
		}
		t.addresses[address] = true
	}
	if c.Settings != nil {
		if c.Whole || t.settings == nil {
			t.settings = map[netip.Addr]Settings{}
		}
		maps.Copy(t.settings, c.Settings)
		f.mergeSettings()
	}
	for _, key := range c.Drop {
		f.retire(t, key)
	}
	for _, key := range c.Disown {
		f.drop(t, key)
	}
	kept := map[string]bool{}
	for i := range c.Put {
		f.put(t, &c.Put[i])
		kept[c.Put[i].Key] = true
	}
	if !c.Whole {
		return
	}
	for key := range t.tunnels {
		if !kept[key] {
			f.retire(t, key)
		}
	}
	for _, r := range f.routers {
		if r.peer != nil && !t.complete {
			r.peer.reviewAll()
		}
	}
	t.complete, t.servesConfigured = true, c.ServesConfigured
	for address := range t.addresses {
		f.relist(t, address)
		f.retell(t, address)
	}
	f.dismiss()
}

// Freeze stops all removals for a topology, until its next whole Change.
func (f *Fleet) Freeze(name string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.topology(name).complete = false
}

// Forget leaves a topology's LSPs as they are on the routers, and no longer admits those for it.
func (f *Fleet) Forget(name string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if t := f.topologies[tagOf(name)]; t != nil {
		delete(f.topologies, t.tag)
		f.warnOfLeftovers(t)
		f.mergeSettings()
		for key := range t.tunnels {
			f.drop(t, key)
		}
		f.resume()
		f.dismiss()
	}
}

func (f *Fleet) warnOfLeftovers(t *topology) {
	for address := range t.addresses {
		left := 0
		if r := f.routers[address]; r != nil && r.peer != nil {
			for name := range r.peer.named {
				if tagIn(name) == t.tag {
					left++
				}
			}
		}
		if left > 0 {
			f.config.Log.Info("A router keeps the LSPs of a Topology that is no longer served; if it was deleted, apply it again with an orphanGracePeriod of 0s to have them removed",
				"topology", t.name, "router", address.String(), "lsps", left, "prefix", "tl-"+t.tag)
		}
	}
}

// dismiss has each session check that its router is still named, and drops idle records.
func (f *Fleet) dismiss() {
	for address, r := range f.routers {
		if r.peer != nil {
			r.peer.nudge()
		} else if len(r.wanted) == 0 && r.abandon == nil {
			delete(f.routers, address)
		}
	}
}

func (f *Fleet) admits(address netip.Addr) bool {
	for _, t := range f.topologies {
		if t.addresses[address] {
			return true
		}
	}
	return false
}

func (f *Fleet) put(t *topology, tunnel *Tunnel) {
	old := t.tunnels[tunnel.Key]
	if old != nil && !old.BrokenAt.IsZero() { // its router has yet to report the repair
		tunnel.BrokenAt = old.BrokenAt
	}
	switch {
	case old == nil:
	case reflect.DeepEqual(&old.Tunnel, tunnel):
		return
	case old.Tentative:
		f.drop(t, tunnel.Key)
	default:
		f.retire(t, tunnel.Key)
	}
	p := &placed{Tunnel: *tunnel, topology: t, name: tunnel.name(t.tag, false), backup: tunnel.name(t.tag, true), state: Away}
	r := f.router(p.Router)
	delete(t.released[p.Router], p.name)
	delete(t.released[p.Router], p.backup)
	t.tunnels[p.Key], r.wanted[p.name], r.wanted[p.backup] = p, p, p
	r.policies[p.policy()] = append(r.policies[p.policy()], p)
	if r.peer != nil {
		p.state = State{}
		r.peer.review(p.name, p.backup)
	}
}

// retire ends a tunnel and releases its LSPs.
func (f *Fleet) retire(t *topology, key string) {
	if p := t.tunnels[key]; p != nil {
		if !isConfigured(p.name) {
			f.release(t, p.Router, p.name, p.backup)
			t.remember(p)
		}
		f.drop(t, key)
	}
}

func (f *Fleet) drop(t *topology, key string) {
	p := t.tunnels[key]
	if p == nil {
		return
	}
	r := f.routers[p.Router]
	delete(t.tunnels, key)
	delete(r.wanted, p.name)
	delete(r.wanted, p.backup)
	rivals := slices.DeleteFunc(r.policies[p.policy()], func(other *placed) bool { return other == p })
	r.policies[p.policy()] = rivals
	if len(rivals) == 0 {
		delete(r.policies, p.policy())
	} else if isConfigured(p.name) { // two requests stood for it
		r.wanted[p.name] = rivals[0]
	}
	if r.peer != nil {
		r.peer.review(p.name, p.backup)
		for _, rival := range rivals {
			r.peer.review(rival.name)
		}
	}
}

// State says how a tunnel stands. It is empty for a tunnel that is unknown, is
// held on a router that has a session, or is just about to be compared.
func (f *Fleet) State(topology, key string) State {
	f.mu.Lock()
	defer f.mu.Unlock()
	if t := f.topologies[tagOf(topology)]; t != nil && t.tunnels[key] != nil {
		return t.tunnels[key].state
	}
	return State{}
}

// Connected reports whether a router has a session.
func (f *Fleet) Connected(address netip.Addr) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.routers[address] != nil && f.routers[address].peer != nil
}

// News returns the keys of the tunnels whose State has changed since the last
// call, and what the routers that have connected since then announced.
func (f *Fleet) News(topology string) (keys []string, offers map[netip.Addr]wire.Open) {
	f.mu.Lock()
	defer f.mu.Unlock()
	t := f.topologies[tagOf(topology)]
	if t == nil || len(t.changed)+len(t.offers) == 0 {
		return nil, nil
	}
	keys, offers = slices.Sorted(maps.Keys(t.changed)), t.offers
	t.changed, t.offers = map[string]bool{}, map[netip.Addr]wire.Open{}
	return keys, offers
}

func (f *Fleet) announce(t *topology) {
	if len(t.changed)+len(t.offers) == 0 {
		f.notify(t)
	}
}

func (f *Fleet) notify(t *topology) {
	if f.config.Changed != nil {
		f.config.Changed(t.name)
	}
}

func (f *Fleet) offer(t *topology, address netip.Addr, open wire.Open) {
	f.announce(t)
	t.offers[address] = open
}

func (f *Fleet) setState(p *placed, s State) {
	if s.Programmed() && !p.BrokenAt.IsZero() {
		if f.config.Repaired != nil {
			f.config.Repaired(p.topology.name, time.Since(p.BrokenAt))
		}
		p.BrokenAt = time.Time{}
	}
	if p.state != s {
		f.announce(p.topology)
		p.state, p.topology.changed[p.Key] = s, true
	}
}
