package pathcomp

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// MaxHops bounds every path, as the TTL of an MPLS label does.
const MaxHops = 255

// Constraints are what an LSP's paths must keep to, apart from having room. This file
// is the one place that knows them: how they limit a search, how a path breaks them,
// and how that is put to the user.
type Constraints struct {
	MaxDelay time.Duration // none if zero
	MaxHops  int           // none if zero
	Affinity *Affinity
	// MaxDepth, unless zero, is the most labels that the ingress can push. It comes from the TED, not from the user.
	MaxDepth   int
	Protection search.Disjointness
}

// Equal reports whether two sets of constraints ask for the same.
func (k Constraints) Equal(other Constraints) bool {
	same := k.Affinity.equal(other.Affinity)
	k.Affinity, other.Affinity = nil, nil
	return same && k == other
}

// limitsPaths reports whether some path could break the constraints.
func (k *Constraints) limitsPaths() bool { return *k != Constraints{Protection: k.Protection} }

// excludesLinks reports whether linkObstacle can find anything.
func (k *Constraints) excludesLinks() bool { return k.Affinity != nil }

// limit gives a search the constraints that bear on a path as a whole.
func (k *Constraints) limit(q *search.Query) {
	q.MaxDelay, q.MaxHops, q.MaxDepth = k.MaxDelay, cmp.Or(k.MaxHops, MaxHops), k.MaxDepth
}

// Obstacle is why a request may not use an arc or a path.
type Obstacle string

// The obstacles.
const (
	LinkDown     Obstacle = "Down"
	LinkDraining Obstacle = "Draining"
	LinkFull     Obstacle = "Full"
	SetAside     Obstacle = "Profile"
	RuledOut     Obstacle = "Affinity"
	TooSlow      Obstacle = "MaxDelay"
	TooLong      Obstacle = "MaxHops"
	PastDepth    Obstacle = "MaxSIDDepth"
)

// Predicate completes a sentence whose subject is the link or the path.
func (o Obstacle) Predicate() string {
	return map[Obstacle]string{
		LinkDown:     "is down",
		LinkDraining: "is draining",
		LinkFull:     "has too little free",
		SetAside:     "is set aside by the profile",
		RuledOut:     "is ruled out by spec.affinity",
		TooSlow:      "takes longer than spec.maxDelay",
		TooLong:      "has more links than spec.maxHops",
		PastDepth:    "needs more segments than the ingress can push",
	}[o]
}

// linkObstacle names the constraint that rules an arc out, if any.
func (k *Constraints) linkObstacle(g *network.Graph, a network.Arc) Obstacle {
	if !k.Affinity.Allows(g.LinkOf(a)) {
		return RuledOut
	}
	return ""
}

// pathObstacle names the constraint that a path breaks as a whole, if any. The SID depth is left to TooDeep.
func (k *Constraints) pathObstacle(g *network.Graph, p network.Path) Obstacle {
	switch {
	case k.MaxDelay > 0 && g.PathDelay(p) > k.MaxDelay:
		return TooSlow
	case k.MaxHops > 0 && len(p) > k.MaxHops:
		return TooLong
	}
	return ""
}

// Allow reports whether p can carry traffic: it crosses no arc that is down, and keeps the constraints.
// A path that is too deep passes, since the router goes on using what it has.
func (k *Constraints) Allow(g *network.Graph, p network.Path) bool {
	return p != nil && k.pathObstacle(g, p) == "" &&
		!slices.ContainsFunc(p, func(a network.Arc) bool { return g.State[a] == network.Down || k.linkObstacle(g, a) != "" })
}

// TooDeep reports whether the ingress lacks the labels to force p.
func (c *Computer) TooDeep(k *Constraints, p network.Path) bool {
	return !c.view.Search.Encodes(p, k.MaxDepth)
}

// unroutable explains a request that has no path even on an empty network. It drops
// one constraint after another, and blames the one whose loss lets a path through.
func (c *Computer) unroutable(r Request) Refusal {
	g, depth := c.net.Graph, r.MaxDepth
	lightest := func(weight []int64) network.Path { return c.view.Search.Lightest(c.queryWhere(&r, c.isUp), weight) }
	connected := func() bool { return c.view.Search.Reach(c.queryWhere(&r, c.isUp)).Has(r.Egress) }
	r.MaxDepth = 0
	if lightest(nil) != nil {
		return Refusal{Reason: NoRoute, Message: fmt.Sprintf("the ingress can push %d labels, and no path within the request's limits can be forced with so few; "+
			"give more nodes and links their SIDs, or raise the router's maximum SID depth", depth)}
	}
	r.MaxDelay = 0
	if quickest := lightest(c.view.Search.Delays()); quickest != nil {
		return Refusal{Reason: DelayUnreachable, Message: fmt.Sprintf("spec.maxDelay: the quickest path takes %v; allow at least that", g.PathDelay(quickest))}
	}
	r.MaxHops = g.NumNodes()
	if connected() {
		return Refusal{Reason: NoRoute, Message: fmt.Sprintf("spec.maxHops: the shortest path has %d links; allow at least that", len(lightest(nil)))}
	}
	r.Affinity = nil
	if connected() {
		return Refusal{Reason: NoRoute, Message: "spec.affinity: every path crosses a link that it rules out; loosen it, or change the links' colors"}
	}
	return Refusal{Reason: NoRoute, Message: "no links that are up lead from the ingress to the egress"}
}

// Affinity limits a path to links of certain colors, as in RFC 3209.
type Affinity struct{ ExcludeAny, IncludeAny, IncludeAll []string }

// Allows reports whether a link passes. A nil Affinity passes all.
func (f *Affinity) Allows(l *network.LinkSpec) bool {
	if f == nil {
		return true
	}
	has := func(color string) bool { return slices.Contains(l.Colors, color) }
	return !slices.ContainsFunc(f.ExcludeAny, has) &&
		(len(f.IncludeAny) == 0 || slices.ContainsFunc(f.IncludeAny, has)) &&
		!slices.ContainsFunc(f.IncludeAll, func(color string) bool { return !has(color) })
}

func (f *Affinity) equal(g *Affinity) bool {
	if f == nil || g == nil {
		return f == g
	}
	return slices.Equal(f.ExcludeAny, g.ExcludeAny) && slices.Equal(f.IncludeAny, g.IncludeAny) &&
		slices.Equal(f.IncludeAll, g.IncludeAll)
}
