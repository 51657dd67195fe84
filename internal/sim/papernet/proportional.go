package papernet

import "github.com/trunkline-te/trunkline/internal/network"

// The small networks of "Adaptive Proportional Routing", section 2. Links run one
// way, and only the last link of a path can fill up.
const (
	bottleneck = 20 * Unit
	ample      = 1000 * Unit
)

// funnel builds a network from paths to its last node. The paths' first nodes are the sources.
func funnel(nodes int, paths ...[]int) *Net {
	n, seen := &Net{}, map[[2]int]bool{}
	var links []network.LinkSpec
	for _, path := range paths {
		if pair := (Pair{network.Node(path[0] - 1), network.Node(nodes - 1)}); len(n.Pairs) == 0 || n.Pairs[len(n.Pairs)-1] != pair {
			n.Pairs = append(n.Pairs, pair)
		}
		for i, to := range path[1:] {
			l := link(path[i], to, ample)
			l.OneWay = true
			if to == nodes {
				l.Capacity = bottleneck
			}
			if !seen[[2]int{path[i], to}] {
				links, seen[[2]int{path[i], to}] = append(links, l), true
			}
		}
	}
	n.Graph = build(numbered(nodes), links)
	return n
}

// Fork has disjoint paths of the given numbers of units.
func Fork(units ...int64) *Net {
	var paths [][]int
	for i := range units {
		paths = append(paths, []int{1, i + 2, len(units) + 2})
	}
	return funnel(len(units)+2, paths...).With(func(l *network.LinkSpec) {
		if l.Capacity == bottleneck {
			l.Capacity, units = units[0]*Unit, units[1:]
		}
	})
}

// Kite has two sources, each with a path of its own and one that they share.
func Kite() *Net { return funnel(6, []int{1, 3, 6}, []int{1, 4, 6}, []int{2, 5, 6}, []int{2, 4, 6}) }

// Duck has two min-hop paths and one longer path over one bottleneck, and a longer path over another.
func Duck() *Net {
	return funnel(9, []int{1, 2, 4, 9}, []int{1, 3, 4, 9}, []int{1, 2, 5, 6, 9}, []int{1, 7, 8, 4, 9})
}

// Fish has two sources whose longer paths cross the only paths of two others.
func Fish() *Net {
	return funnel(12,
		[]int{1, 5, 6, 12}, []int{1, 5, 7, 12}, []int{1, 5, 8, 9, 12}, []int{1, 5, 10, 11, 12},
		[]int{2, 5}, []int{3, 9}, []int{4, 11})
}
