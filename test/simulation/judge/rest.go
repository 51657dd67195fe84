package judge

import (
	"maps"
	"slices"
)

// Rest ends a round, once every fault has been healed and the controller has fallen silent.
// It takes all that the routers have, and whether their LSPs and links are followed at all.
func (j *Judge) Rest(lsps []*LSP, pcep, bgp bool) {
	n, t := j.networks[len(j.networks)-1], j.topology
	if t.Status.ObservedGeneration != t.Generation {
		j.Violate(Answered, "the Topology's generation %d is unanswered", t.Generation)
	}
	bound := 0
	for _, key := range slices.Sorted(maps.Keys(j.requests)) {
		r := j.requests[key]
		j.checkAnswer(n, r)
		j.checkTerms(r)
		if pcep {
			j.checkProgrammed(key, r, lsps)
		}
		if r.Status.Path != nil {
			bound++
		}
	}
	if int(t.Status.Bound) != bound || int(t.Status.Pending) != len(j.requests)-bound {
		j.Violate(StatusIsTheState, "the Topology counts %d bound and %d pending, and %d of %d are bound", t.Status.Bound, t.Status.Pending, bound, len(j.requests))
	}
	for _, l := range n.Links {
		if bgp && l.Discovery != "Ignore" && j.cut[l.Name] != slices.Contains(n.seenDown, l.Name) {
			j.Violate(StatusIsTheState, "the link %s is cut: %t, and the stored down links are %v", l.Name, j.cut[l.Name], n.seenDown)
		}
	}
	for _, p := range lsps {
		// An LSP stays as it was while its router cannot be given the new path.
		r := j.requests[p.Request]
		if p.Configured && (len(p.Hops) == 0 || r != nil && r.Status.Path == nil && r.Status.LastMove == nil) {
			continue // it has no path, or keeps the one that it came with
		}
		if !p.isIn(r) && (r == nil || r.Status.Path == nil || r.condition("Programmed") == "Up") {
			j.Violate(RoutersFollowStatuses, "at rest, a router has %+v for %v", p, r)
		}
	}
	j.checkQuotas(n)
	j.beginRound()
}

func (j *Judge) checkAnswer(n *network, r *request) {
	ready := r.condition("Ready")
	switch {
	case r.Status.ObservedGeneration != r.Generation || ready == "" || ready == "Restoring" || r.Status.Tentative && r.Status.Path != nil:
		j.Violate(Answered, "at rest, %v has no final answer", r)
	case slices.ContainsFunc(r.legs, func(l leg) bool { return n.breaks(l, r.Status.Admitted) }):
		j.Violate(NoOverbooking, "at rest, %v is on a broken path", r)
	case ready == "Bound" && bits(r.Status.Bandwidth) != r.asked():
		j.Violate(StatusIsTheState, "at rest, %v is Ready, and asks for %d", r, r.asked())
	}
	for _, a := range r.load.arcs() {
		if j.stored[a] > n.capacity(a) {
			j.Violate(NoOverbooking, "at rest, %v holds %d of %d", a, j.stored[a], n.capacity(a))
		}
	}
}

func (j *Judge) checkProgrammed(key string, r *request, lsps []*LSP) {
	missing := func(l leg) bool {
		return !slices.ContainsFunc(lsps, func(p *LSP) bool { return p.Request == key && p.is(l) })
	}
	reason := r.condition("Programmed")
	underWay := slices.Contains([]string{"", "Sent", "NoSession", "RouterError"}, reason)
	if r.Status.Path != nil && underWay || reason == "Up" && r.anyWorking(missing) {
		j.Violate(RoutersFollowStatuses, "at rest, the routers lack %v, whose Programmed is %q", r, reason)
	}
}
