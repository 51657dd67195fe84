package pathcomp

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/search"
)

// MaxHops bounds every path, as the TTL of an MPLS label does.
const MaxHops = 255

// Constraints are what an LSP's paths must keep to, apart from having room. This file
// is the one place that knows them: how they limit a search, how a path breaks them,
// and how that is put to the user. The larger ones go on in files of their own.
type Constraints struct {
	MaxDelay  time.Duration // none if zero
	MaxHops   int           // none if zero
	MaxMetric int64         // none if zero
	Affinity  *Affinity
	Exclude   *Exclusion
	// Via and Group bind the working paths only.
	Via   *Waypoints
	Group Group
	// MaxDepth, unless zero, is the most labels that the ingress can push. BackDepth is the same for
	// the egress of a bidirectional request. They come from the TED, not from the user.
	MaxDepth, BackDepth int
	Bidirectional       bool

	Protection search.Disjointness
	Minimize   Measure
	MaxPaths   int // 1 if zero. A protected request has no more.
}

// Measure is what a request wants the least of.
type Measure uint8

// The measures. With none, the topology's algorithm chooses.
const (
	NoMeasure Measure = iota
	Delay
	Metric
	Hops
)

// minimizers holds the scheme that is exact for each Measure.
var minimizers = [...]routing.Named{Delay: routing.LeastDelay, Metric: routing.LeastMetric, Hops: routing.FewestHops}

// weight is what a search weighs arcs by to minimize r's measure. With nil, it counts hops.
func (c *Computer) weight(r *Request) []int64 {
	return [...][]int64{Delay: c.view.Search.Delays(), Metric: c.net.Graph.Metric, Hops: nil}[r.Minimize]
}

// Equal reports whether two sets of constraints ask for the same.
func (k Constraints) Equal(other Constraints) bool {
	same := k.Affinity.equal(other.Affinity) && k.Exclude.equal(other.Exclude) && k.Via.equal(other.Via)
	k.Affinity, k.Exclude, k.Via = other.Affinity, other.Exclude, other.Via
	return same && k == other
}

// limitsPaths reports whether some path could break the constraints.
func (k *Constraints) limitsPaths() bool {
	return k.MaxDelay != 0 || k.MaxHops != 0 || k.MaxMetric != 0 || k.MaxDepth != 0 || k.excludesLinks() || k.steersWorking()
}

// steersWorking reports whether a working path is held to more than a backup is.
func (k *Constraints) steersWorking() bool { return k.Via != nil || k.Group.Name != "" }

// Copies is how many times over a request reserves its bandwidth.
func (k *Constraints) Copies() int64 {
	copies := int64(1)
	if k.Protection != search.Unprotected {
		copies *= 2
	}
	if k.Bidirectional {
		copies *= 2
	}
	return copies
}

// excludesLinks reports whether linkObstacle can find anything.
func (k *Constraints) excludesLinks() bool {
	return k.Affinity != nil || k.Exclude != nil || k.Bidirectional
}

// limit gives a search the constraints that bear on any path as a whole.
func (k *Constraints) limit(q *search.Query) {
	q.MaxDelay, q.MaxHops, q.MaxDepth = k.MaxDelay, cmp.Or(k.MaxHops, MaxHops), k.MaxDepth
	q.MaxMetric, q.BackDepth, q.Via = k.MaxMetric, k.BackDepth, nil
}

// steer narrows a search to the paths that r's traffic may take.
func (c *Computer) steer(r *Request, q *search.Query) {
	r.Via.steer(c.net.Graph, q)
	c.keepApart(r, q)
}

// isOnCourse reports whether steer would leave p to r, which must not be booked.
func (c *Computer) isOnCourse(r *Request, p network.Path) bool {
	return r.Via.OnPath(c.net.Graph, p) && c.isApart(r, p, nil)
}

// depthOf is the most labels that the router at the head of a leg can push, or zero for any number.
func (k *Constraints) depthOf(leg Leg) int {
	if leg.Role.IsReverse() {
		return k.BackDepth
	}
	return k.MaxDepth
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
	TooCostly    Obstacle = "MaxMetric"
	PastDepth    Obstacle = "MaxSIDDepth"
	Excluded     Obstacle = "Exclude"
	OneWay       Obstacle = "OneWay"
	MissesVia    Obstacle = "Via"
	SharedRisk   Obstacle = "Disjoint"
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
		TooCostly:    "has a higher metric than spec.maxMetric",
		PastDepth:    "needs more segments than the ingress can push",
		Excluded:     "is ruled out by spec.exclude",
		OneWay:       "has no way back",
		MissesVia:    "does not pass spec.via",
		SharedRisk:   "shares a risk with another member of its group",
	}[o]
}

// linkObstacle names the constraint that rules an arc out, if any.
func (k *Constraints) linkObstacle(g *network.Graph, a network.Arc) Obstacle {
	switch link := g.LinkOf(a); {
	case !k.Affinity.Allows(link):
		return RuledOut
	case !k.Exclude.Allows(link):
		return Excluded
	case k.Bidirectional && link.OneWay:
		return OneWay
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
	case k.MaxMetric > 0 && p.Sum(g.Metric) > k.MaxMetric:
		return TooCostly
	}
	return ""
}

// Allow reports whether p can carry traffic: it crosses no arc that is down, and keeps the constraints.
// A path that is too deep passes, since the router goes on using what it has. So does one that misses
// the waypoints or clashes with its group, since traffic comes first.
func (k *Constraints) Allow(g *network.Graph, p network.Path) bool {
	return p != nil && k.pathObstacle(g, p) == "" &&
		!slices.ContainsFunc(p, func(a network.Arc) bool { return g.State[a] == network.Down || k.linkObstacle(g, a) != "" })
}

// TooDeep reports whether the ingress lacks the labels to force p, or the egress those for the way back.
func (c *Computer) TooDeep(k *Constraints, p network.Path) bool {
	return !c.view.Search.Encodes(p, k.MaxDepth) || k.BackDepth > 0 && !c.view.Search.Encodes(c.net.Graph.Back(p), k.BackDepth)
}

// unroutable explains a request that has no path even on an empty network. It drops
// one constraint after another, and blames the one whose loss lets a path through.
func (c *Computer) unroutable(r Request) Refusal {
	g, depth, backDepth := c.net.Graph, r.MaxDepth, r.BackDepth
	lightest := func(weight []int64) network.Path { return c.view.Search.Lightest(c.queryWhere(&r, c.isUp), weight) }
	connected := func() bool { return c.view.Search.Reach(c.queryWhere(&r, c.isUp)).Has(r.Egress) }
	tooDeep := func(end string, depth int) Refusal {
		return Refusal{Reason: NoRoute, Message: fmt.Sprintf("the %s can push %d labels, and no path within the request's limits can be forced with so few; "+
			"give more nodes and links their SIDs, or raise the router's maximum SID depth", end, depth)}
	}
	r.BackDepth = 0
	if backDepth > 0 && lightest(nil) != nil {
		return tooDeep("egress", backDepth)
	}
	r.MaxDepth = 0
	if lightest(nil) != nil {
		return tooDeep("ingress", depth)
	}
	r.MaxMetric = 0
	if least := lightest(g.Metric); least != nil {
		return Refusal{Reason: NoRoute, Message: fmt.Sprintf("spec.maxMetric: the least metric of any path is %d; allow at least that", least.Sum(g.Metric))}
	}
	r.MaxDelay = 0
	if quickest := lightest(c.view.Search.Delays()); quickest != nil {
		return Refusal{Reason: DelayUnreachable, Message: fmt.Sprintf("spec.maxDelay: the quickest path takes %v; allow at least that", g.PathDelay(quickest))}
	}
	r.MaxHops = g.NumNodes()
	if shortest := lightest(nil); shortest != nil {
		return Refusal{Reason: NoRoute, Message: fmt.Sprintf("spec.maxHops: the shortest path has %d links; allow at least that", len(shortest))}
	}
	r.Via = nil
	if connected() {
		return Refusal{Reason: NoRoute, Message: "spec.via: no path that the request may take passes these nodes in this order without a loop"}
	}
	r.Affinity = nil
	if connected() {
		return Refusal{Reason: NoRoute, Message: "spec.affinity: every path crosses a link that it rules out; loosen it, or change the links' colors"}
	}
	r.Exclude = nil
	if connected() {
		return Refusal{Reason: NoRoute, Message: "spec.exclude: every path crosses something that it names; exclude less"}
	}
	r.Bidirectional = false
	if connected() {
		return Refusal{Reason: NoRoute, Message: "spec.bidirectional: every path crosses a link that carries traffic one way only"}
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
