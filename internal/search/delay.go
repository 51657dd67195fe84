package search

import (
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
)

// DelaySearch is a label-setting search for least-weight paths under delay bounds. Cheapest runs it
// on integer weights, and the preallocation on prices. The zero value is ready for use.
//
// The general label search in labels.go can answer the same question for one egress, but it needs
// every weight and three trees first. BenchmarkCheapest measures Cheapest as 12 times as fast.
type DelaySearch[W int64 | float64] struct {
	// Latest is, by node, the most delay with which a path may arrive and still be of use. The
	// caller fills it before each Run, which overwrites it.
	Latest []time.Duration
	labels []delayLabel
	open   Queue[W, int32]
}

// delayLabel is a partial path: its last arc, and the label of the path before that arc.
type delayLabel struct {
	delay  time.Duration
	arc    network.Arc
	parent int32
}

// Arrival is a path to Node that no other path beats in both weight and delay.
type Arrival[W int64 | float64] struct {
	Weight W
	Delay  time.Duration
	Node   network.Node
	label  int32
}

// Run yields the arrivals from a node in order of weight, until yield returns false. It leaves out
// paths that weigh limit or more, and reports whether it met any.
func (d *DelaySearch[W]) Run(g *network.Graph, from network.Node, usable []bool, weigh func(network.Arc) W, limit W, yield func(Arrival[W]) bool) (limited bool) {
	latest := d.Latest
	d.labels, d.open = append(d.labels[:0], delayLabel{parent: -1}), d.open[:0]
	d.open.Push(0, 0)
	for len(d.open) > 0 {
		weight, i := d.open.Pop()
		at, n := d.labels[i], from
		if at.parent >= 0 {
			n = g.Head[at.arc]
		}
		if at.delay > latest[n] {
			continue
		}
		// Later labels weigh at least as much, so they are of use here only if they are faster.
		latest[n] = at.delay - 1
		if !yield(Arrival[W]{weight, at.delay, n, i}) {
			break
		}
		for _, a := range g.Out(n) {
			if g.Delay[a] > latest[g.Head[a]]-at.delay || !usable[a] {
				continue
			}
			if next := weight + weigh(a); next < limit {
				d.open.Push(next, int32(len(d.labels)))
				d.labels = append(d.labels, delayLabel{at.delay + g.Delay[a], a, i})
			} else {
				limited = true
			}
		}
	}
	return limited
}

// Path returns the path of an arrival of the last Run, in the memory of into.
func (d *DelaySearch[W]) Path(end Arrival[W], into network.Path) network.Path {
	into = into[:0]
	for at := d.labels[end.label]; at.parent >= 0; at = d.labels[at.parent] {
		into = append(into, at.arc)
	}
	slices.Reverse(into)
	return into
}
