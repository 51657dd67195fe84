package watcher

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// The kinds of violation, with which each begins.
const (
	Overbooked   = "overbooked"
	WithoutCause = "moved without cause"
)

const trailLength = 1500

// history is what is known of one topology.
type history struct {
	*Watcher
	name     string
	topology *topology
	// window holds the generations that a controller may be acting on: from the
	// last that Topology.status has acknowledged to the present one.
	window   []*topology
	profile  profile
	requests map[string]*request
	// everForged holds the requests whose binding may stem from a forged status, which no quota has checked.
	everForged map[string]bool
	trail      []string

	withdrawn     []string       // the links that the BGP-LS peer lacks
	lastWithdrawn map[string]int // the round in which it last lacked each

	round       int
	reoptimized map[string]int // moves by token
	victims     []victim
	claims      []claim
}

func (h *history) note(format string, args ...any) {
	h.trail = append(h.trail[max(0, len(h.trail)-trailLength):], fmt.Sprintf("%d: ", h.revision)+fmt.Sprintf(format, args...))
}

func (h *history) violate(kind, format string, args ...any) {
	h.violations = append(h.violations, fmt.Sprintf("%s: %s at revision %d: ", kind, h.name, h.revision)+fmt.Sprintf(format, args...))
}

func (h *history) inWindow(holds func(*network) bool) bool {
	return slices.ContainsFunc(h.window, func(t *topology) bool { return holds(&t.Spec) })
}

// use sums the statuses on each arc.
func (h *history) use(withForged bool) map[arc]rate {
	use := map[arc]rate{}
	for _, r := range h.requests {
		if withForged || !r.forged {
			for a, held := range r.holds() {
				use[a] += held
			}
		}
	}
	return use
}

func (h *history) topologyWritten(t *topology) {
	old := h.topology
	h.topology = t
	edited := h.layDownLinksOver(old, t) || old == nil || old.Metadata.Generation != t.Metadata.Generation
	if edited {
		h.window = append(h.window, t)
		h.note("Topology gen %d: %v", t.Metadata.Generation, t.Spec)
	} else {
		h.note("Topology status %+v", t.Status)
	}
	if edited || old.Status.Stamp != t.Status.Stamp {
		for _, r := range h.requests {
			h.interrupt(r)
		}
	}
	if old == nil || t.Status.ObservedGeneration <= old.Status.ObservedGeneration {
		return
	}
	// The moments after capacity was taken away end here.
	h.window = slices.DeleteFunc(h.window, func(v *topology) bool { return v.Metadata.Generation < t.Status.ObservedGeneration })
	for a, used := range h.use(false) {
		h.checkRoom(a, used, "the Topology's acknowledgement")
	}
}

func (h *history) checkRoom(a arc, used rate, after any) {
	if !h.inWindow(func(n *network) bool { return used <= n.find(a).Capacity }) {
		h.violate(Overbooked, "%v holds %d of %d after %v", a, used, h.topology.Spec.find(a).Capacity, after)
	}
}

func (h *history) requestWritten(name string, r *request) {
	old := h.requests[name]
	if old != nil && (r == nil || r.Metadata.Generation != old.Metadata.Generation) {
		h.interrupt(old)
	}
	if r == nil {
		h.note("%s deleted", name)
		delete(h.requests, name)
		delete(h.everForged, name)
		return
	}
	h.requests[name] = r
	if old == nil {
		old = &request{}
	}
	before, after := old.holds(), r.holds()
	r.forged = r.Status.Stamp != old.Status.Stamp && strings.HasPrefix(r.Status.Stamp, ForgedStamp) || old.forged && maps.Equal(before, after)
	h.note("%v", r)
	if r.forged {
		h.everForged[name] = true
		return
	}
	var use map[arc]rate
	for a, held := range after {
		if held > before[a] {
			if use == nil {
				use = h.use(false)
			}
			h.checkRoom(a, use[a], r)
			h.claims = append(h.claims, claim{round: h.round, setup: r.Status.Admitted.SetupPriority, arc: a})
		}
	}
	if old.Status.Path != nil && !slices.Equal(old.workingArcs(), r.workingArcs()) {
		if cause := h.cause(old, r); cause != "" {
			h.counts["moves: "+cause]++
		} else {
			h.violate(WithoutCause, "\n  was %v\n  is  %v", old, r)
		}
	}
}

// cause finds why an LSP may have left its path. What its status claims is never enough.
func (h *history) cause(old, r *request) string {
	was, said := &old.Status, r.Status.LastMove
	switch {
	case old.forged:
		return "forged"
	case h.inWindow(old.isBroken):
		return "broken"
	case h.inWindow(func(n *network) bool { return old.anyWorking(func(p *path) bool { return n.crosses(p, "Draining") }) }):
		return "drained"
	case was.Tentative && (said.Cause == "Adopted" || said.Cause == "Displaced"):
		return "tentative"
	case old.isShort():
		return "share replaced"
	case !old.granted():
		return "edited"
	case old.anyWorking(h.shrank):
		return "displaced"
	case said.Cause == "Reverted" && old.anyWorking(was.Admitted.missesVia) && !r.anyWorking(was.Admitted.missesVia):
		return "reverted"
	case said.Cause == "Separated" && was.Admitted.Disjoint.Group != "" && r.Status.Path != nil: // the fellow may be gone by now
		return "separated"
	case said.Cause == "Reoptimized" && said.Token != h.window[0].Spec.Reoptimize &&
		h.inWindow(func(n *network) bool { return n.Reoptimize == said.Token }):
		h.reoptimized[said.Token]++
		if h.reoptimized[said.Token] <= h.topology.Spec.Routing.MaxMoves {
			return "reoptimized"
		}
	case said.Cause == "Preempted" && h.topology.Spec.Routing.Preemption == "LowerPriority":
		h.victims = append(h.victims, victim{h.round, h.revision, old, was.Admitted.HoldPriority - 1})
		h.claims = append(h.claims, claim{round: h.round, setup: was.Admitted.SetupPriority})
		return "preempted"
	case said.Cause == "MadeRoom" && h.topology.Spec.Routing.MakeRoom > 0 && r.Status.Path != nil:
		h.victims = append(h.victims, victim{h.round, h.revision, old, was.Admitted.HoldPriority})
		return "made room"
	}
	return ""
}

func (h *history) shrank(p *path) bool {
	for i := 1; i < len(h.window); i++ {
		if slices.ContainsFunc(p.arcs(), func(a arc) bool { return h.window[i].Spec.find(a).Capacity < h.window[i-1].Spec.find(a).Capacity }) {
			return true
		}
	}
	return false
}

// A victim may be written before the request that it makes way for, so it is judged a round later.
type victim struct {
	round    int
	revision int64
	was      *request
	weakest  int // the setup priority that a request must at least have had, to do this to it
}

// A claim is a request's gain on an arc. With no arc, it is a bid for capacity
// that was cut short, and may have had victims all the same.
type claim struct {
	round, setup int
	arc          arc
}

func (h *history) interrupt(r *request) {
	if !r.granted() || r.forged || r.anyWorking(h.shrank) || h.inWindow(r.isBroken) {
		h.claims = append(h.claims, claim{round: h.round, setup: r.Spec.SetupPriority})
		if r.Status.Path != nil {
			h.claims = append(h.claims, claim{round: h.round, setup: r.Status.Admitted.SetupPriority})
		}
	}
}

func (h *history) checkVictims(upTo int) {
	for ; len(h.victims) > 0 && h.victims[0].round <= upTo; h.victims = h.victims[1:] {
		v := h.victims[0]
		claimed := func(arcs ...arc) bool {
			return slices.ContainsFunc(h.claims, func(c claim) bool {
				return c.round >= v.round-1 && c.round <= v.round+1 && c.setup <= v.weakest && slices.Contains(arcs, c.arc)
			})
		}
		switch {
		case claimed(v.was.workingArcs()...):
		case claimed(arc{}):
			h.counts["victims of a bid that was cut short"]++
		default:
			h.violate(WithoutCause, "nothing stronger wanted what was taken at revision %d from %v", v.revision, v.was)
		}
	}
	h.claims = slices.DeleteFunc(h.claims, func(c claim) bool { return c.round < upTo })
}
