package pathcomp

import (
	"cmp"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/ted"
)

const defaultMaxPairs = 64

type ends struct{ ingress, egress network.Node }

// protectedPairs are the pairs that MIRA and MDWCRA protect: the declared ones,
// else the heaviest of the profile, else the heaviest of the bound LSPs.
type protectedPairs struct {
	limit  int
	volume map[ends]network.Total
	follow bool // the volumes are those of the bound LSPs
	top    []routing.Pair
	stale  bool
}

func newProtectedPairs(net *ted.Network, classes []ted.Class) *protectedPairs {
	p := &protectedPairs{limit: cmp.Or(net.Policy.MaxPairs, defaultMaxPairs), volume: make(map[ends]network.Total, len(classes))}
	if len(net.Pairs) > 0 {
		p.top = slices.Clone(net.Pairs)
		slices.SortStableFunc(p.top, func(a, b routing.Pair) int { return cmp.Compare(b.Weight, a.Weight) })
		p.top = p.top[:min(len(p.top), p.limit)]
		return p
	}
	for _, c := range classes {
		p.add(ends{c.Ingress, c.Egress}, c.Bandwidth)
	}
	p.stale, p.follow = true, len(p.volume) == 0
	return p
}

func (p *protectedPairs) add(e ends, bandwidth int64) {
	total := p.volume[e]
	total.Add(bandwidth)
	if total.Exceeds(0) {
		p.volume[e] = total
	} else {
		delete(p.volume, e)
	}
}

// carry records bandwidth that was bound or, if negative, released.
func (p *protectedPairs) carry(ingress, egress network.Node, bandwidth int64) {
	if !p.follow {
		return
	}
	p.add(ends{ingress, egress}, bandwidth)
	if p.stale {
		return
	}
	pair := routing.Pair{Ingress: ingress, Egress: egress, Weight: 1}
	i := slices.Index(p.top, pair)
	if bandwidth < 0 {
		p.stale = i >= 0
		return
	}
	if i >= 0 {
		p.top = slices.Delete(p.top, i, i+1)
	}
	p.rank(pair)
}

// rank puts a pair into its place among the heaviest, if it has one.
func (p *protectedPairs) rank(pair routing.Pair) {
	order := func(a, b routing.Pair) int {
		return cmp.Or(
			cmp.Compare(p.volume[ends{b.Ingress, b.Egress}].Float64(), p.volume[ends{a.Ingress, a.Egress}].Float64()),
			cmp.Compare(a.Ingress, b.Ingress), cmp.Compare(a.Egress, b.Egress))
	}
	if len(p.top) == p.limit && order(pair, p.top[p.limit-1]) > 0 {
		return
	}
	i, _ := slices.BinarySearchFunc(p.top, pair, order)
	p.top = slices.Insert(p.top, i, pair)
	p.top = p.top[:min(len(p.top), p.limit)]
}

func (p *protectedPairs) list() []routing.Pair {
	if p.stale {
		p.top, p.stale = p.top[:0], false
		lightest := 0.0
		for e, volume := range p.volume {
			if len(p.top) == p.limit && volume.Float64() < lightest {
				continue
			}
			p.rank(routing.Pair{Ingress: e.ingress, Egress: e.egress, Weight: 1})
			last := p.top[len(p.top)-1]
			lightest = p.volume[ends{last.Ingress, last.Egress}].Float64()
		}
	}
	return p.top
}
