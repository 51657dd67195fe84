package provision

import (
	"iter"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// Orphan is an LSP that bears a topology's tag, but that no tunnel accounts for
// and that has not been released. The Fleet leaves it as it is.
type Orphan struct {
	Router netip.Addr
	// Name identifies it. Key is the rest of its symbolic name: the key of the
	// tunnel that it was made for, possibly cut short or extended.
	Name, Key string
	Path      []wire.Hop
	// Each of these is zero if the router does not report it.
	Destination netip.Addr
	Color       uint32
	Bandwidth   int64 // in bit/s
}

// ShownKey is as much of a tunnel's key as its symbolic name has room for.
func ShownKey(key string) string { return key[:min(len(key), maxName-nameLength)] }

// Names returns the names of a tunnel's LSP and of its backup.
func (t *Tunnel) Names(topology string) (path, backup string) {
	tag := tagOf(topology)
	return t.name(tag, false), t.name(tag, true)
}

// Identify reports whether the orphan was made for t with one of the colors, and
// if so with which, and whether as its backup. Not every router reports colors,
// but the name is a hash that covers them.
func (o *Orphan) Identify(t Tunnel, colors iter.Seq[uint32]) (color uint32, backup, found bool) {
	tag := tagIn(o.Name)
	for t.Color = range colors {
		for _, backup := range []bool{false, true} {
			if t.name(tag, backup) == o.Name {
				return t.Color, backup, true
			}
		}
	}
	return 0, false, false
}

// Orphans returns all the orphans of each router that has synchronized, or whose
// orphans may have changed, since the last call. It returns nothing until the
// topology's tunnels are all known.
func (f *Fleet) Orphans(topology string) map[netip.Addr][]Orphan {
	f.mu.Lock()
	defer f.mu.Unlock()
	t := f.topologies[tagOf(topology)]
	if t == nil || !t.complete || len(t.unlisted) == 0 {
		return nil
	}
	lists := map[netip.Addr][]Orphan{}
	for address := range t.unlisted {
		if r := f.routers[address]; r != nil && r.peer != nil && r.peer.synced {
			lists[address] = r.peer.listOrphans(t)
		}
	}
	clear(t.unlisted)
	return lists
}

func (p *peer) listOrphans(t *topology) (list []Orphan) {
	for name, lsps := range p.named {
		if tagIn(name) != t.tag {
			continue
		}
		if !p.isOrphan(t, name) {
			delete(p.listed, name)
			continue
		}
		l := lsps[0].current()
		o := Orphan{Router: p.address, Name: name, Key: lsps[0].title[len(name):], Path: l.Path, Destination: l.Endpoint(), Color: l.AnyColor()}
		if l.Bandwidth != nil {
			o.Bandwidth = wire.BitsPerSecond(*l.Bandwidth)
		}
		list, p.listed[name] = append(list, o), true
	}
	return list
}

func (p *peer) isOrphan(t *topology, name string) bool {
	wanted := p.router.wanted[name]
	return len(p.named[name]) > 0 && (wanted == nil || wanted.Tentative) && !t.released[p.address][name]
}

// noteOrphans tells the topology of each name that is an orphan's, or was when it was last listed.
func (p *peer) noteOrphans(names map[string]bool) {
	for name := range names {
		if t := p.fleet.topologies[tagIn(name)]; t != nil && (p.listed[name] || p.isOrphan(t, name)) {
			p.fleet.relist(t, p.address)
		}
		if len(p.named[name]) == 0 {
			delete(p.listed, name)
		}
	}
}

// noteSynced tells the router's topologies that all of its LSPs are now known.
func (p *peer) noteSynced() {
	p.synced, p.syncedAt = true, time.Now()
	p.sweepAt = p.syncedAt.Add(p.fleet.config.Patience)
	for _, t := range p.fleet.topologies {
		p.fleet.relist(t, p.address)
		p.fleet.retell(t, p.address)
		if t.addresses[p.address] {
			p.fleet.askConfirmation(t) // now, so that a repair need not
		}
	}
}

func (f *Fleet) relist(t *topology, address netip.Addr) {
	if t.addresses[address] && t.complete && !t.unlisted[address] {
		t.unlisted[address] = true
		f.notify(t)
	}
}

// Release has orphans removed from their routers, now or when those return.
func (f *Fleet) Release(topology string, orphans []Orphan) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for i := range orphans {
		f.release(f.topology(topology), orphans[i].Router, orphans[i].Name)
	}
}

func (f *Fleet) release(t *topology, address netip.Addr, names ...string) {
	if t.released[address] == nil {
		t.released[address] = map[string]bool{}
	}
	// A router that never connects must not fill the memory. What is left out is found as an orphan.
	r := f.routers[address]
	connected := r != nil && r.peer != nil
	if !connected && len(t.released[address]) >= 2*f.config.MaxLSPs {
		return
	}
	for _, name := range names {
		t.released[address][name] = true
	}
	if connected {
		r.peer.review(names...)
	}
}

// sweep forgets the released names that the router does not have. The first
// sweep waits, since FRR reports some LSPs only after its synchronization.
func (p *peer) sweep(now time.Time) {
	if !p.synced || now.Before(p.sweepAt) {
		return
	}
	p.sweepAt = now.Add(p.fleet.config.Patience)
	if !p.settled {
		p.settled, p.removed = true, nil
		p.noteConfigured()
	}
	for _, t := range p.fleet.topologies {
		maps.DeleteFunc(t.released[p.address], func(name string, _ bool) bool {
			return len(p.named[name]) == 0 && p.operations[name] == nil
		})
		maps.DeleteFunc(t.departed, func(name string, old *placed) bool { return !t.released[old.Router][name] })
	}
}

// Restart forgets a topology's tunnels and what it has released, and freezes it.
// Its sessions stay, and its LSPs are orphans unless the next whole Change has them.
func (f *Fleet) Restart(name string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	t := f.topology(name)
	for _, key := range slices.Collect(maps.Keys(t.tunnels)) {
		f.drop(t, key)
	}
	t.complete, t.confirmedAt = false, time.Time{}
	clear(t.released)
	clear(t.refused)
}
