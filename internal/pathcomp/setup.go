package pathcomp

import (
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/routing"
)

// setupsPerCandidate bounds the blocked setups that one request pays for.
const setupsPerCandidate = 8

// Knowledge is what a scheme is told of the links. The zero value is the controller's:
// the true state, with links that lack room left out. The simulator varies it as the papers do.
type Knowledge struct {
	// Stale shows schemes the state as of the last Flood, except on the arcs that
	// leave the ingress: a router keeps the books of those itself.
	Stale bool
	// TimeStamps tells them how old that state is.
	TimeStamps bool
	// KeepFull leaves links without room in, so that a call can be routed into one and lost.
	KeepFull bool
	// NoCrankback loses a call whose first setup is blocked, where a localized scheme would try again.
	NoCrankback bool
}

// linkState is what was last flooded.
type linkState struct {
	Knowledge
	ledger  *ledger.Ledger
	flooded time.Time
	ingress network.Node // whose arcs the schemes now see as they are
}

// Know sets what decisions go by.
func (c *Computer) Know(k Knowledge) {
	c.linkState = linkState{Knowledge: k}
	c.showFree(c.Books.Ledger.Free())
	c.view.Load = routing.NewHistory(c.net.Graph, c.net.Policy.Settings.FTAR, c.view.Load)
	c.Flood()
}

// Flood advertises the present link state, if the state is to be stale between floods.
func (c *Computer) Flood() {
	if c.linkState.Stale {
		c.linkState.ledger, c.linkState.flooded = c.Books.Ledger.Clone(), c.view.Now
		c.showFree(slices.Clone(c.Books.Ledger.Free()))
		c.view.Load.Pin()
	}
}

func (c *Computer) showFree(free []int64) { c.view.Free, c.Books.Free, c.view.Age = free, free, 0 }

// Arrive tells the admission of a request, once, before the first decision on it.
func (c *Computer) Arrive(r *Request) {
	if state := &c.linkState; state.Stale { // the view is now that of another ingress
		for _, a := range c.net.Graph.Out(state.ingress) {
			c.view.Free[a] = state.ledger.Free()[a]
		}
		for _, a := range c.net.Graph.Out(r.Ingress) {
			c.view.Free[a] = c.Books.Ledger.Free()[a]
		}
		state.ingress = r.Ingress
	}
	for d := range r.Demands {
		c.Books.Arrive(d, r.MaxDelay)
	}
}

// markAdmitted marks the arcs that r's ingress believes to have room for it.
func (c *Computer) markAdmitted(r *Request, usable []bool) {
	account := c.Books.Account(&r.Demand)
	switch {
	case c.linkState.KeepFull:
		copy(usable, c.up)
	case c.linkState.Stale:
		c.linkState.ledger.Admit(account, r.Bandwidth, usable)
		for _, a := range c.net.Graph.Out(r.Ingress) {
			usable[a] = c.Books.Ledger.Room(account, a) >= r.Bandwidth
		}
	default:
		c.Books.Ledger.Admit(account, r.Bandwidth, usable)
	}
}

// blockedAt returns the first hop of p where r truly has no room, or routing.Accepted.
func (c *Computer) blockedAt(r *Request, held *Reservation, p network.Path) int {
	return slices.IndexFunc(p, func(a network.Arc) bool { return c.Shortage(r, held, a) > 0 })
}

// choose returns the scheme's working path for r, or nil if it has none with room.
func (c *Computer) choose(scheme routing.Scheme, r *Request, held *Reservation) network.Path {
	if learner, localized := scheme.(routing.Learner); localized {
		return c.trySetups(learner, r, held)
	}
	c.queryAdmitted(r, held)
	path := scheme.Route(&c.view, &c.query)
	if (c.linkState.Stale || c.linkState.KeepFull) && c.blockedAt(r, held, path) != routing.Accepted {
		return nil
	}
	return path
}

// trySetups serves a localized scheme, which does not see the links' load. It tries
// setups until one gets through, and learns from each. If it keeps missing a
// candidate that has room, the request gets that one all the same.
func (c *Computer) trySetups(learner routing.Learner, r *Request, held *Reservation) (fallback network.Path) {
	c.queryUp(r)
	setups := 1
	if !c.linkState.NoCrankback || c.onPaper {
		candidates := learner.Candidates(&c.view, &c.query)
		if open := c.open(r, held, candidates); len(open) > 0 {
			fallback, setups = open[0], setupsPerCandidate*len(candidates)
		}
	}
	if c.onPaper {
		return fallback
	}
	for range setups {
		path := learner.Route(&c.view, &c.query)
		if path == nil {
			break
		}
		hop := c.blockedAt(r, held, path)
		learner.Learn(hop)
		if hop == routing.Accepted {
			return path
		}
	}
	return fallback
}

// candidates returns the only paths that r's scheme would choose, or false if it may choose any.
func (c *Computer) candidates(r *Request) ([]network.Path, bool) {
	learner, localized := c.Scheme(r).Scheme.(routing.Learner)
	if !localized {
		return nil, false
	}
	c.queryUp(r)
	return learner.Candidates(&c.view, &c.query), true
}

// open returns those of the paths that have room for r.
func (c *Computer) open(r *Request, held *Reservation, paths []network.Path) []network.Path {
	return slices.DeleteFunc(slices.Clone(paths), func(p network.Path) bool { return c.blockedAt(r, held, p) != routing.Accepted })
}
