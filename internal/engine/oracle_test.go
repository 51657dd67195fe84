package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/search"
)

// oracle answers questions about constraints by listing every path. It shares no logic with the engine.
type oracle struct{ *network.Graph }

func oneOf[T any](lot *rand.Rand, choices ...T) T { return choices[lot.IntN(len(choices))] }

func nodeName(i int) string { return fmt.Sprint("n", i) }

// drawLinks makes a small mesh with parallel and one-way links, and ties in every measure.
func drawLinks(lot *rand.Rand) (nodes []network.NodeSpec, links []network.LinkSpec) {
	n := 4 + lot.IntN(3)
	for i := range n {
		nodes = append(nodes, network.NodeSpec{Name: nodeName(i)})
	}
	for i := range n + 2 + lot.IntN(4) {
		from := lot.IntN(n)
		links = append(links, network.LinkSpec{
			Name: fmt.Sprint("l", i), From: nodeName(from), To: nodeName((from + 1 + lot.IntN(n-1)) % n), OneWay: lot.IntN(6) == 0,
			Capacity: 1 + lot.Int64N(9), Delay: time.Duration(lot.IntN(5)) * time.Millisecond, Metric: 1 + lot.Int64N(4),
			SRLGs: oneOf(lot, nil, nil, []uint32{1}, []uint32{2}, []uint32{3}), Colors: oneOf(lot, nil, nil, nil, nil, []string{"red"}),
		})
	}
	return nodes, links
}

// term draws one constraint of a request whose ends and bandwidth are set.
type term struct {
	name string
	draw func(lot *rand.Rand, g *network.Graph, s *engine.Spec)
}

// transitNodes draws up to most nodes that are not ends, and that the Spec does not name yet.
func transitNodes(lot *rand.Rand, g *network.Graph, s *engine.Spec, most int) (names []string) {
	for _, i := range lot.Perm(g.NumNodes()) {
		name := g.Nodes[i].Name
		named := s.Via != nil && slices.Contains(s.Via.Nodes, name) || s.Exclude != nil && slices.Contains(s.Exclude.Nodes, name)
		if name != s.Ingress && name != s.Egress && !named && len(names) < most {
			names = append(names, name)
		}
	}
	return names
}

var terms = []term{
	{"via", func(lot *rand.Rand, g *network.Graph, s *engine.Spec) {
		s.Via = &pathcomp.Waypoints{Nodes: transitNodes(lot, g, s, 1+lot.IntN(2))}
	}},
	{"exclude", func(lot *rand.Rand, g *network.Graph, s *engine.Spec) {
		s.Exclude = pathcomp.NewExclusion(transitNodes(lot, g, s, lot.IntN(2)), []string{oneOf(lot, g.Links...).Name}, oneOf(lot, nil, []int64{1}))
	}},
	{"minimize", func(lot *rand.Rand, _ *network.Graph, s *engine.Spec) {
		s.Minimize = oneOf(lot, pathcomp.Delay, pathcomp.Metric, pathcomp.Hops)
	}},
	{"disjoint", func(lot *rand.Rand, _ *network.Graph, s *engine.Spec) {
		s.Group = pathcomp.Group{Name: "g", Kind: search.Disjointness(1 + lot.IntN(3))}
	}},
	{"bidirectional", func(_ *rand.Rand, _ *network.Graph, s *engine.Spec) { s.Bidirectional = true }},
	{"maxPaths", func(lot *rand.Rand, _ *network.Graph, s *engine.Spec) {
		s.MaxPaths, s.Bandwidth, s.Protection = 2+lot.IntN(2), s.Bandwidth+lot.Int64N(9), search.Unprotected
	}},
	{"protection", func(lot *rand.Rand, _ *network.Graph, s *engine.Spec) {
		if s.MaxPaths == 0 {
			s.Protection = search.Disjointness(1 + lot.IntN(3))
		}
	}},
	{"maxDelay", func(lot *rand.Rand, _ *network.Graph, s *engine.Spec) {
		s.MaxDelay = time.Duration(2+lot.IntN(8)) * time.Millisecond
	}},
	{"maxHops", func(lot *rand.Rand, _ *network.Graph, s *engine.Spec) { s.MaxHops = 2 + lot.IntN(2) }},
	{"affinity", func(_ *rand.Rand, _ *network.Graph, s *engine.Spec) {
		s.Affinity = &pathcomp.Affinity{ExcludeAny: []string{"red"}}
	}},
}

func drawSpec(lot *rand.Rand, g *network.Graph) engine.Spec {
	ends := lot.Perm(g.NumNodes())
	return engine.Spec{Ingress: nodeName(ends[0]), Egress: nodeName(ends[1]), Bandwidth: 1 + lot.Int64N(4), Setup: 7, Hold: 7}
}

func (o oracle) nodes(p network.Path) []string { return network.NewRoute(o.Graph, p).Nodes }

// keeps reports whether a path may be a backup for s. A working path must also pass via.
func (o oracle) keeps(p network.Path, s engine.Spec) bool {
	for _, a := range p {
		l := o.LinkOf(a)
		if o.State[a] == network.Down || s.Bidirectional && l.OneWay || s.Affinity != nil && slices.Contains(l.Colors, "red") {
			return false
		}
		if x := s.Exclude; x != nil && (slices.Contains(x.Links, l.Name) || slices.Contains(x.Nodes, o.Name(a).To) ||
			len(l.SRLGs) > 0 && slices.Contains(x.SRLGs, int64(l.SRLGs[0]))) {
			return false
		}
	}
	route := network.NewRoute(o.Graph, p)
	return route != nil && route.IsSimple() && route.Joins(s.Ingress, s.Egress) &&
		(s.MaxHops == 0 || len(p) <= s.MaxHops) && (s.MaxDelay == 0 || route.Delay <= s.MaxDelay)
}

func (o oracle) passesVia(p network.Path, s engine.Spec) bool {
	return s.Via == nil || slices.Equal(s.Via.Nodes, slices.DeleteFunc(o.nodes(p), func(n string) bool { return !slices.Contains(s.Via.Nodes, n) }))
}

func (o oracle) apart(p, q network.Path, kind search.Disjointness) bool {
	for _, a := range p {
		for _, b := range q {
			k, l := o.LinkOf(a), o.LinkOf(b)
			if k == l || kind == search.SRLGDisjoint && len(k.SRLGs) > 0 && slices.Equal(k.SRLGs, l.SRLGs) {
				return false
			}
		}
	}
	ours, theirs := o.nodes(p), o.nodes(q)
	isEnd := func(n string, of []string) bool { return n == of[0] || n == of[len(of)-1] }
	return kind != search.NodeDisjoint || !slices.ContainsFunc(ours, func(n string) bool {
		return slices.Contains(theirs, n) && (!isEnd(n, ours) || !isEnd(n, theirs))
	})
}

// take returns what is free once s has an amount on a path, or nil if that does not fit.
func (o oracle) take(free []int64, p network.Path, amount int64, s engine.Spec) []int64 {
	free = slices.Clone(free)
	for _, a := range p {
		free[a] -= amount
		if s.Bidirectional {
			free[o.Reverse(a)] -= amount
		}
	}
	if slices.Min(free) < 0 {
		return nil
	}
	return free
}

// paths lists those that are up and that s may use, as a backup at least.
func (o oracle) paths(s engine.Spec) []network.Path {
	from, _ := o.Node(s.Ingress)
	to, _ := o.Node(s.Egress)
	return slices.DeleteFunc(networktest.Paths(o.Graph, from, to), func(p network.Path) bool {
		return !o.keeps(p, s) || o.Crosses(p, network.Draining)
	})
}

// answer is the best that a request can get: the fewest paths, zero if it does not fit, and the least measure of a single one.
type answer struct {
	paths  int
	length int64
}

func (o oracle) length(p network.Path, m pathcomp.Measure) int64 {
	return map[pathcomp.Measure]int64{pathcomp.Delay: int64(o.PathDelay(p)), pathcomp.Metric: p.Sum(o.Metric), pathcomp.Hops: int64(len(p))}[m]
}

// best tries every placement of s that is apart from its fellows' paths.
func (o oracle) best(s engine.Spec, free []int64, fellows []network.Path) (best answer) {
	all := o.paths(s)
	working := slices.DeleteFunc(slices.Clone(all), func(p network.Path) bool {
		return !o.passesVia(p, s) || slices.ContainsFunc(fellows, func(q network.Path) bool { return !o.apart(p, q, s.Group.Kind) })
	})
	for _, p := range working {
		isBackup := func(q network.Path) bool {
			return o.apart(p, q, s.Protection) && o.take(free, q, s.Bandwidth, s) != nil
		}
		fits := o.take(free, p, s.Bandwidth, s) != nil && (s.Protection == search.Unprotected || slices.ContainsFunc(all, isBackup))
		if fits && (best.paths == 0 || o.length(p, s.Minimize) < best.length) {
			best = answer{1, o.length(p, s.Minimize)}
		}
	}
	for count := 2; count <= s.MaxPaths && best.paths == 0; count++ {
		if o.splits(s, working, free, s.Bandwidth, count) {
			best.paths = count
		}
	}
	return best
}

// splits tries every whole share on every path.
func (o oracle) splits(s engine.Spec, paths []network.Path, free []int64, need int64, count int) bool {
	for i := 0; i < len(paths) && count > 0; i++ {
		for share := int64(1); share <= need; share++ {
			left := o.take(free, paths[i], share, s)
			if left == nil {
				break
			}
			if o.splits(s, paths[i+1:], left, need-share, count-1) {
				return true
			}
		}
	}
	return need == 0
}

func (o oracle) pathsIn(b *engine.Binding, role pathcomp.Role) (paths []network.Path) {
	for i := 0; b != nil && i < len(b.Legs); i++ {
		if b.Legs[i].Role == role {
			paths = append(paths, b.Legs[i].Route.Resolve(o.Graph))
		}
	}
	return paths
}

// fault says how a binding breaks its own Spec. One that is ready must also be whole, protected and on its waypoints.
func (o oracle) fault(b *engine.Binding, ready bool) string {
	s, forward := b.Spec, slices.DeleteFunc(slices.Clone(b.Legs), func(leg engine.Leg) bool { return leg.Role.IsReverse() })
	want, carried := forward, int64(0)
	if s.Bidirectional {
		want = engine.WithWaysBack(forward)
	}
	for _, leg := range forward {
		p := leg.Route.Resolve(o.Graph)
		if !o.keeps(p, s) || leg.Bandwidth <= 0 || ready && leg.Role == pathcomp.Working && !o.passesVia(p, s) {
			return fmt.Sprintf("%v breaks a constraint", leg.Route)
		}
		if leg.Role == pathcomp.Working {
			carried += leg.Bandwidth
		}
	}
	working, backups := o.pathsIn(b, pathcomp.Working), o.pathsIn(b, pathcomp.Backup)
	switch {
	case !slices.EqualFunc(b.Legs, want, engine.Leg.Equal):
		return "the ways back do not mirror the paths"
	case carried != s.Bandwidth || len(working) > max(1, s.MaxPaths):
		return fmt.Sprintf("%d paths carry %d", len(working), carried)
	case len(backups) > 0 && !o.apart(working[0], backups[0], s.Protection), ready && len(backups) == 0 && s.Protection != search.Unprotected:
		return "it is not protected"
	}
	return ""
}
