package routing

import (
	"cmp"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// lrp is the link-level random path ("Quality-of-Service Routing without Global
// Information Exchange", section III-A). It goes through the candidates by length
// and then by their chance of success, draws a lot for each link once, and takes
// the first path whose links all pass. If none does, it takes the first.
type lrp struct {
	*candidates
	links [][]*linkRecord // by path and hop
	order []int
	odds  []float64
}

// linkRecord is what one ingress has seen of one arc.
type linkRecord struct {
	tried, blocked float64
	drawn, passes  bool
}

// success counts one imagined success, or a link that failed its first setup would never get a second.
func (l *linkRecord) success() float64 { return 1 - l.blocked/(l.tried+1) }

func newLRP(g *network.Graph, s Settings) Scheme {
	type seenFrom struct {
		ingress network.Node
		arc     network.Arc
	}
	records := map[seenFrom]*linkRecord{}
	return newLocalized(s, func(c *candidates) chooser {
		l := &lrp{candidates: c, links: make([][]*linkRecord, len(c.paths)), odds: make([]float64, len(c.paths))}
		for i, p := range c.paths {
			for _, a := range p {
				key := seenFrom{g.Tail[p[0]], a}
				if records[key] == nil {
					records[key] = &linkRecord{}
				}
				l.links[i] = append(l.links[i], records[key])
			}
			l.order = append(l.order, i)
		}
		return l
	})
}

func (l *lrp) choose(*View, *Request) int {
	for i, links := range l.links {
		l.odds[i] = 1
		for _, link := range links {
			l.odds[i] *= link.success()
			link.drawn = false
		}
	}
	slices.SortFunc(l.order, func(i, j int) int {
		return cmp.Or(len(l.paths[i])-len(l.paths[j]), cmp.Compare(l.odds[j], l.odds[i]), i-j)
	})
	for _, i := range l.order {
		if !slices.ContainsFunc(l.links[i], l.rejects) {
			return i
		}
	}
	return l.order[0]
}

func (l *lrp) rejects(link *linkRecord) bool {
	if !link.drawn {
		link.drawn, link.passes = true, l.random.Float64() < link.success()
	}
	return !link.passes
}

func (l *lrp) learn(path, blockedAt int) {
	for hop, link := range l.links[path] {
		link.tried++
		if hop == blockedAt {
			link.blocked++
			return
		}
	}
}
