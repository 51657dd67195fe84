package judge

import (
	"math"
	"slices"
)

// Hop is one step of an explicit route: over a link, or else by the IGP's shortest path to a node.
type Hop struct{ Link, To string }

// LSP is a tunnel as a router has it, or is told to have it.
type LSP struct {
	Request, Router string // the request's key, and the node's name
	Hops            []Hop
	Bandwidth       float64 // in bit/s, as exact as PCEP carries it
	// Configured marks a router's own tunnel. The controller gives it only a path, so its Bandwidth is left 0.
	Configured bool
}

// takes reports whether the LSP's hops describe a leg.
func (p *LSP) takes(l leg) bool {
	rest := l.arcs
	for _, hop := range p.Hops {
		end := slices.IndexFunc(rest, func(a arc) bool { return a.to == hop.To })
		if end < 0 || hop.Link != "" && (end > 0 || rest[0].link != hop.Link) {
			return false
		}
		rest = rest[end+1:]
	}
	return len(rest) == 0 && l.arcs[0].from == p.Router
}

func (p *LSP) is(l leg) bool {
	return p.takes(l) && (p.Configured || math.Abs(p.Bandwidth-float64(l.bandwidth)) <= 1e-6*p.Bandwidth)
}

func (p *LSP) isIn(r *request) bool { return r != nil && slices.ContainsFunc(r.legs, p.is) }

// Told judges any message that changes a router. Leading says that no one but the sender can hold the lease.
func (j *Judge) Told(p *LSP, leading bool) {
	if !leading {
		j.Violate(RoutersFollowStatuses, "a process without the lease sends %+v", p)
	}
	j.Wrote("to the router " + p.Router)
}

// PathSent judges a path at the moment that it leaves the controller.
func (j *Judge) PathSent(p *LSP) {
	if slices.ContainsFunc(j.versions[p.Request], p.isIn) {
		return
	}
	if !j.mayNeedRepair(p.Request) {
		j.Violate(RoutersFollowStatuses, "%+v is in no stored status, and repairs nothing: %v", p, j.requests[p.Request])
		return
	}
	j.Moves["repair ahead of its status"]++
	at := p.Router
	for _, hop := range p.Hops {
		a := arc{hop.Link, at, hop.To}
		at = hop.To
		needs := j.besides(p.Request, a) + int64(p.Bandwidth*(1-1e-6))
		if hop.Link != "" && j.requests[p.Request] != nil && needs > j.largest(a) && !j.hasHeld(p, a) {
			j.Violate(RoutersFollowStatuses, "the repair %+v brings %v to %d of %d", p, a, needs, j.largest(a))
		}
	}
}

// hasHeld reports whether a repair adds nothing to what its request's status holds on an arc.
func (j *Judge) hasHeld(p *LSP, a arc) bool {
	return float64(j.requests[p.Request].load[a]) >= p.Bandwidth*(1-1e-6)
}

// mayNeedRepair reports whether a link under one of a request's stored paths has been down in this round.
func (j *Judge) mayNeedRepair(key string) bool {
	return slices.ContainsFunc(j.versions[key], func(r *request) bool { return r != nil && r.crosses(j.wasDown) })
}

func (j *Judge) wasDown(a arc) bool {
	return j.wasCut[a.link] || j.inRound(func(n *network) bool { return n.capacity(a) == 0 || slices.Contains(n.seenDown, a.link) })
}

// RemovalSent judges the removal of an LSP: some status of this round must have done without it, or its path be broken.
func (j *Judge) RemovalSent(p *LSP) {
	versions := j.versions[p.Request]
	for _, r := range versions {
		first := versions[0]
		if !p.isIn(r) || r.Generation != first.Generation || r.Status.Color != first.Status.Color || len(r.legs) != len(first.legs) {
			return
		}
	}
	isBroken := func(l leg) bool { return p.takes(l) && slices.ContainsFunc(l.arcs, j.wasDown) }
	if len(versions) > 0 && !j.mayNeedRepair(p.Request) && !slices.ContainsFunc(versions[0].legs, isBroken) {
		j.Violate(max(j.quiet, MistakesAreHarmless), "%+v is removed, and every status has had it: %v", p, j.requests[p.Request])
	}
}
