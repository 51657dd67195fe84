package engine

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/routing"
)

// setupsPerCandidate bounds the blocked setups that one request pays for.
const setupsPerCandidate = 8

// Knowledge is how much a scheme is told of the links. The zero value is the
// controller's: the true state, with links that lack room left out.
type Knowledge struct {
	// Stale shows schemes the state as of the last Advertise, except on the arcs that
	// leave the ingress: a router keeps the books of those itself.
	Stale bool
	// TimeStamps tells them how old that is.
	TimeStamps bool
	// KeepFull leaves links without room in, so that a call can be routed into one and lost.
	KeepFull bool
}

// Know sets what Offer decides on.
func (r *Router) Know(k Knowledge) {
	r.knowledge, r.known = k, r.ledger
	r.view.Free, r.view.Age = r.ledger.Free(), 0
	r.view.Load = routing.NewHistory(r.g, r.net.Policy.Settings.FTAR, r.view.Load)
	r.Advertise()
}

// Advertise floods the present link state, if the state is to be stale between floods.
func (r *Router) Advertise() {
	if r.knowledge.Stale {
		r.known, r.advertised = r.ledger.Clone(), r.view.Now
		r.view.Free, r.view.Age = slices.Clone(r.known.Free()), 0
		r.view.Load.Pin()
	}
}

// Offer makes one attempt to set a call up, and reserves its path. It returns nil
// if the call is refused, or if the path chosen turns out to have no room.
// Afterwards, call Solve if ProfileDue.
func (r *Router) Offer(c *Call) network.Path {
	if r.knowledge.Stale {
		r.showOwnArcs(c.Ingress, r.ledger)
		defer r.showOwnArcs(c.Ingress, r.known)
	}
	r.arrive(c)
	r.ask(c)
	learner, learns := r.scheme().Scheme.(routing.Learner)
	if learns || r.knowledge.KeepFull {
		r.unloaded(c)
	} else {
		r.admit(c)
	}
	path := r.scheme().Route(&r.view, &r.request)
	if path != nil {
		blockedAt := slices.IndexFunc(path, func(a network.Arc) bool { return r.room(c, a) < c.Bandwidth })
		if learns {
			learner.Learn(blockedAt)
		}
		if blockedAt != routing.Accepted || !r.Affords(c, LowestPriority, path) {
			path = nil
		}
	}
	if r.observe(c, path != nil); path != nil {
		r.Reserve(c, path)
	}
	return path
}

// showOwnArcs shows schemes the arcs that leave an ingress as one ledger has them.
func (r *Router) showOwnArcs(ingress network.Node, l *ledger.Ledger) {
	for _, a := range r.g.Out(ingress) {
		r.view.Free[a] = l.Free()[a]
	}
}

// unloaded starts a decision for c on every arc that could carry it on an empty network.
func (r *Router) unloaded(c *Call) {
	if c.Affinity == nil {
		copy(r.ask(c).Usable, r.up)
		return
	}
	r.suppose(c, func(a network.Arc) bool { return r.up[a] })
}

// candidates returns the only paths that the scheme would choose for c, or false
// if it may choose any. It leaves the decision in progress as it was.
func (r *Router) candidates(c *Call) ([]network.Path, bool) {
	learner, learns := r.scheme().Scheme.(routing.Learner)
	if !learns {
		return nil, false
	}
	admitted := slices.Clone(r.request.Usable)
	defer copy(r.request.Usable, admitted)
	r.unloaded(c)
	return learner.Candidates(&r.view, &r.request), true
}

// choose picks a path among the usable arcs of the decision in progress.
//
// A localized scheme does not see them, so it tries setups until one gets through,
// and learns from each. If it keeps missing a candidate that is free, the request
// gets that one all the same.
func (r *Router) choose(c *Call) network.Path {
	paths, learns := r.candidates(c)
	if !learns {
		return r.scheme().Route(&r.view, &r.request)
	}
	learner, _ := r.scheme().Scheme.(routing.Learner)
	admitted := slices.Clone(r.request.Usable)
	defer copy(r.request.Usable, admitted)
	blockedAt := func(p network.Path) int {
		return slices.IndexFunc(p, func(a network.Arc) bool { return !admitted[a] })
	}
	var free network.Path
	setups := min(len(paths), 1)
	if i := slices.IndexFunc(paths, func(p network.Path) bool { return blockedAt(p) == routing.Accepted }); i >= 0 {
		free, setups = paths[i], setupsPerCandidate*len(paths)
	}
	r.unloaded(c)
	for range setups {
		path := learner.Route(&r.view, &r.request)
		if learner.Learn(blockedAt(path)); blockedAt(path) == routing.Accepted {
			return path
		}
	}
	return free
}

// chooseBackup is choose for a path that is reserved but not set up, and so has
// nothing to teach a localized scheme. It gets the fewest hops.
func (r *Router) chooseBackup() network.Path {
	if _, learns := r.scheme().Scheme.(routing.Learner); learns {
		return r.view.Search.Lightest(&r.request.Query, nil)
	}
	return r.scheme().Route(&r.view, &r.request)
}
