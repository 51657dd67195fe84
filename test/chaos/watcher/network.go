package watcher

import (
	"fmt"
	"slices"
)

// NotWithdrawn is the violation of a link that is stored as down although the network never lost it.
const NotWithdrawn = "down without a withdrawal"

// SetWithdrawn says which links of a topology the BGP-LS peer is about to lack.
func (w *Watcher) SetWithdrawn(topology string, links []string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	h := w.history(topology)
	for _, link := range slices.Concat(h.withdrawn, links) {
		h.lastWithdrawn[link] = h.round
	}
	h.withdrawn = slices.Clone(links)
}

// layDownLinksOver marks the links that a version's status has down in its spec too, so that
// every check honours them. It reports whether they differ from the version before.
func (h *history) layDownLinksOver(old, t *topology) bool {
	var before []string
	if old != nil {
		before = old.Status.Discovery.DownLinks
	}
	for i, l := range t.Spec.Links {
		if !slices.Contains(t.Status.Discovery.DownLinks, l.Name) {
			continue
		}
		t.Spec.Links[i].State = "Down"
		// A flap at the end of a round may be stored in the next.
		round, ever := h.lastWithdrawn[l.Name]
		if !slices.Contains(before, l.Name) && !slices.Contains(h.withdrawn, l.Name) && (!ever || round < h.round-1) {
			h.violate(NotWithdrawn, "%s", l.Name)
		}
	}
	return !slices.Equal(before, t.Status.Discovery.DownLinks)
}

// networkUnrest says how the statuses lag behind the network.
func (h *history) networkUnrest() error {
	s := &h.topology.Status
	for _, l := range h.topology.Spec.Links {
		if slices.Contains(s.Discovery.DownLinks, l.Name) != slices.Contains(h.withdrawn, l.Name) {
			return fmt.Errorf("%v are withdrawn, and the status has %v down", h.withdrawn, s.Discovery.DownLinks)
		}
	}
	if s.Orphans != nil {
		return fmt.Errorf("the routers have %d orphans", s.Orphans.Count)
	}
	for _, r := range h.requests {
		// A request without a path keeps the mark, which says that its color has reached no router.
		if r.Status.Tentative && r.Status.Path != nil {
			return fmt.Errorf("still tentative: %v", r)
		}
	}
	return nil
}

// Hop is one direction of a link.
type Hop struct{ Link, From string }

// Tunnels lists the one-way paths that the statuses of a topology ask of routers: every share of a split, or the largest alone.
func (w *Watcher) Tunnels(topology string, everyShare bool) (tunnels [][]Hop) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, r := range w.history(topology).requests {
		shares := r.working()
		if len(shares) > 1 && !everyShare {
			shares = []share{{path: *r.Status.Path}}
		}
		for _, s := range shares {
			var there, back []Hop
			for _, a := range s.arcs() {
				there, back = append(there, Hop{a.link, a.from}), slices.Insert(back, 0, Hop{a.link, a.to})
			}
			tunnels = append(tunnels, there)
			if r.Status.Bidirectional {
				tunnels = append(tunnels, back)
			}
		}
	}
	return tunnels
}
