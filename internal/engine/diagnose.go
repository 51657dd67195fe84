package engine

import (
	"fmt"
	"slices"

	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// diagnose says why a call was refused, and what would have to be released. It
// relaxes one thing at a time: the profile, then the load, then the limits.
func (e *Engine) diagnose(l *lsp, c *Call) (Verdict, blockage) {
	r, block, kind := e.r, blockage{call: c}, l.Protection
	switch arcs, gaveUp := e.witness(r.admit(c), kind); {
	case gaveUp:
		return Verdict{Reason: SearchLimitReached, Message: "the search for two disjoint paths gave up, though a pair may exist; " +
			"looser limits or a weaker protection would make one easier to find"}, block
	case arcs != nil:
		block.witness, block.admitted = arcs, true
		return Verdict{Reason: InsufficientCapacity, Message: "none of the algorithm's candidate paths has this much bandwidth free, " +
			"though another path does; raise routing.localized.extraHops or maxCandidates, or use an algorithm that is not localized"}, block
	}
	q := r.suppose(c, func(a network.Arc) bool { return r.ledger.Free()[a] >= c.Bandwidth })
	if block.witness, _ = e.witness(q, kind); block.witness != nil {
		block.byProfile, block.reach = true, e.cut(r.admit(c))
		return e.profileExhausted(l, c), block
	}
	block.reach = e.cut(q)

	q = r.suppose(c, func(a network.Arc) bool { return r.g.State[a] == network.Up })
	if r.view.Search.Lightest(q, nil) == nil {
		return e.stalledUnlessDown(e.unroutable(c, q), c, kind), blockage{}
	}
	what := "no path within the request's limits has"
	if kind != search.Unprotected {
		if fits, gaveUp := e.fits(q, kind); !fits && !gaveUp {
			return e.stalledUnlessDown(Verdict{Reason: NoDisjointPath, Message: "the links that are up hold no two paths within the request's limits " +
				"that are as disjoint as spec.protection asks; add a link, loosen the limits, or weaken the protection"}, c, kind), blockage{}
		}
		what = "no two disjoint paths within the request's limits have"
	}
	return Verdict{Reason: InsufficientCapacity, Message: what + " this much bandwidth free; " +
		"it is bound as soon as enough is released or added, or ask for less"}, block
}

// witness returns the arcs of some path for q, and of its backup if it is to have one.
func (e *Engine) witness(q *search.Query, kind search.Disjointness) (arcs []network.Arc, gaveUp bool) {
	if kind == search.Unprotected {
		return e.r.view.Search.Lightest(q, nil), false
	}
	path, backup, gaveUp := e.r.view.Search.Pair(q, kind)
	return slices.Concat(path, backup), gaveUp
}

func (e *Engine) fits(q *search.Query, kind search.Disjointness) (fits, gaveUp bool) {
	arcs, gaveUp := e.witness(q, kind)
	return arcs != nil, gaveUp
}

// cut returns the ingress's side of a cut that blocks q, or nil if there is none.
func (e *Engine) cut(q *search.Query) search.NodeSet {
	if reach := e.r.view.Search.Reach(q); !reach.Has(q.To) {
		return reach
	}
	return nil
}

func (e *Engine) profileExhausted(l *lsp, c *Call) Verdict {
	who, remedy := "a request with no class", "give the pair a class in a TrafficProfile"
	if c.Class != ledger.Classless {
		who, remedy = fmt.Sprintf("class %q", e.className(c)), "raise the class's bandwidth or minimum"
	} else if j, found := e.classes[classKey{ends{c.Ingress, c.Egress}, DefaultClass}]; found && l.Barred[e.r.classes[j].Profile] {
		remedy = "have the namespaceSelector of the pair's default class pick this namespace"
	}
	switch {
	case e.r.self != nil:
		who, remedy = "this pair", "wait for the next self-profile"
	case e.r.prices != nil: // nothing but minimums is set aside
		remedy = "lower the minimums of other classes, draw on a class with a larger one"
	case e.r.net.Policy.Idle:
		remedy += ", set routing.unallocated to Shared"
	}
	return Verdict{Reason: ProfileExhausted, Message: fmt.Sprintf("the links have room, but the profile leaves too little of it to %s; "+
		"%s, raise routing.residuePercent, or set routing.admission to Capacity", who, remedy)}
}

// unroutable explains a call that has no path even on an empty network. The
// query holds the arcs that are up and pass its affinity.
func (e *Engine) unroutable(c *Call, q *search.Query) Verdict {
	r, s := e.r, e.r.view.Search
	v := Verdict{Reason: NoRoute}
	loose := *q
	loose.MaxDepth = 0
	onlyTooDeep := s.Lightest(&loose, nil) != nil
	loose.MaxDelay = 0
	if onlyTooDeep {
		v.Message = fmt.Sprintf("the ingress can push %d labels, and no path within the request's limits can be forced with so few; "+
			"give more nodes and links their SIDs, or raise the router's maximum SID depth", c.MaxDepth)
	} else if quickest := s.Lightest(&loose, s.Delays()); quickest != nil {
		v = Verdict{Reason: DelayUnreachable, Message: fmt.Sprintf("spec.maxDelay: the quickest path takes %v; allow at least that", r.g.PathDelay(quickest))}
	} else if loose.MaxHops = 0; s.Reach(&loose).Has(q.To) {
		v.Message = fmt.Sprintf("spec.maxHops: the shortest path has %d links; allow at least that", len(s.Lightest(&loose, nil)))
	} else if s.Reach(r.suppose(&Call{Ingress: c.Ingress}, func(a network.Arc) bool { return r.g.State[a] == network.Up })).Has(c.Egress) {
		v.Message = "spec.affinity: every path crosses a link that it rules out; loosen it, or change the links' colors"
	} else {
		v.Message = "no links that are up lead from the ingress to the egress"
	}
	return v
}

// stalledUnlessDown completes the verdict on a call that the links which are up
// cannot serve at any load: either the others would, or only an edit helps.
func (e *Engine) stalledUnlessDown(v Verdict, c *Call, kind search.Disjointness) Verdict {
	what := "two such paths exist"
	if v.Reason != NoDisjointPath {
		what, kind = "a path exists", search.Unprotected
	}
	fits, gaveUp := e.fits(e.r.suppose(c, func(network.Arc) bool { return true }), kind)
	if v.Stalled = !fits && !gaveUp; fits {
		v.Message += " (" + what + " over links that are down or draining)"
	}
	return v
}
