package search

import "github.com/trunkline-te/trunkline/internal/network"

// everyNode makes a tree grow until it can reach no more nodes.
const everyNode network.Node = -1

// tree holds each node's best path to an egress, with no regard to limits.
// Growing it from the egress lets a tie fall to the lower arc at each node,
// which is link order as seen from the ingress.
type tree struct {
	cost []cost
	next []network.Arc
}

type reached struct {
	cost cost
	node network.Node
}

func newTree(nodes int) tree {
	return tree{make([]cost, nodes), make([]network.Arc, nodes)}
}

func (t *tree) path(g *network.Graph, from network.Node) network.Path {
	p := make(network.Path, t.cost[from].hops)
	for i := range p {
		p[i] = t.next[from]
		from = g.Head[p[i]]
	}
	return p
}

// relax records the way from n by arc a if it is the best so far, and reports
// whether n's cost fell.
func (t *tree) relax(n network.Node, a network.Arc, c cost) bool {
	if c.less(t.cost[n]) {
		t.cost[n], t.next[n] = c, a
		return true
	}
	if c == t.cost[n] && a < t.next[n] {
		t.next[n] = a
	}
	return false
}

// buildTree builds t from the query's egress until the path from stop is final.
func (s *Searcher) buildTree(t *tree, q *Query, weight []int64, stop network.Node) {
	t.reset(q.To)
	if weight == nil {
		s.breadthFirst(t, q, stop)
	} else {
		s.dijkstra(t, s.g, q, weight, stop)
	}
}

func (t *tree) reset(root network.Node) {
	for n := range t.cost {
		t.cost[n] = unreached
	}
	t.cost[root] = cost{}
}

// dijkstra is buildTree's search when there are weights. g is the Searcher's graph or its reverse.
func (s *Searcher) dijkstra(t *tree, g *network.Graph, q *Query, weight []int64, stop network.Node) {
	s.frontier.items = append(s.frontier.items[:0], reached{node: q.To})
	for len(s.frontier.items) > 0 {
		at := s.frontier.pop()
		if at.node == stop {
			return
		}
		if at.cost != t.cost[at.node] {
			continue
		}
		for _, a := range g.In(at.node) {
			if !q.Usable[a] {
				continue
			}
			c := at.cost.plus(s.step(a, weight))
			improved := t.relax(g.Tail[a], a, c)
			if improved {
				s.frontier.push(reached{c, g.Tail[a]})
			}
		}
	}
}

// breadthFirst builds the tree that dijkstra would with all weights zero. BenchmarkFewestHops
// measures it as more than twice as fast.
func (s *Searcher) breadthFirst(t *tree, q *Query, stop network.Node) {
	s.queue = append(s.queue[:0], q.To)
	for i := 0; i < len(s.queue); i++ {
		here := t.cost[s.queue[i]]
		if stop != everyNode && t.cost[stop] != unreached && t.cost[stop].hops <= here.hops {
			return
		}
		for _, a := range s.g.In(s.queue[i]) {
			if !q.Usable[a] {
				continue
			}
			tail := s.g.Tail[a]
			if t.cost[tail] == unreached {
				s.queue = append(s.queue, tail)
			}
			t.relax(tail, a, here.plus(s.step(a, nil)))
		}
	}
}
