package prealloc

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
)

// A commodity is a part of a class whose bits are all worth the same: its
// minimum or the rest of its bandwidth, or with fairness a step of either.
type commodity struct {
	class           int32
	ingress, egress network.Node
	minimum         bool
	demand          int64   // zero only in a vacant slot (see align), which has no class
	worth           float64 // of a bit/s, at least 1
	maxDelay        time.Duration
}

const noDelayLimit = time.Duration(math.MaxInt64)

// instance is a checked problem, with its classes cut into commodities.
type instance struct {
	Problem
	commodities []commodity
	byIngress   [][]int32
	hasMinimums bool
}

// newInstance may reuse the memory of spare. It keeps its own copy of the capacities.
func newInstance(p Problem, spare []commodity) (*instance, error) {
	if err := p.check(); err != nil {
		return nil, fmt.Errorf("preallocation: %w", err)
	}
	p.Capacity = slices.Clone(p.Capacity)
	worths := stepWorths(p.Fairness)
	in := &instance{
		Problem:     p,
		commodities: emptied(spare, len(p.Classes)*len(worths)),
	}
	for i, c := range p.Classes {
		in.addCommodities(i, worths)
		in.hasMinimums = in.hasMinimums || c.Minimum > 0
	}
	return in, nil
}

// groupByIngress fills in byIngress.
func (in *instance) groupByIngress() {
	in.byIngress = make([][]int32, in.Graph.NumNodes())
	counts, memory := make([]int, len(in.byIngress)), make([]int32, len(in.commodities))
	for k := range in.commodities {
		counts[in.commodities[k].ingress]++
	}
	for n, count := range counts {
		in.byIngress[n], memory = memory[:0:count], memory[count:]
	}
	for k := range in.commodities {
		group := &in.byIngress[in.commodities[k].ingress]
		*group = append(*group, int32(k))
	}
}

func (p Problem) check() error {
	if p.Graph == nil {
		return errors.New("the problem has no graph")
	}
	if len(p.Capacity) != p.Graph.NumArcs() {
		return fmt.Errorf("%d capacities are given for %d arcs", len(p.Capacity), p.Graph.NumArcs())
	}
	if !(p.Fairness == 0 || p.Fairness >= 1 && p.Fairness <= MaxFairness) {
		return fmt.Errorf("the fairness is %g, outside 1 to %d", p.Fairness, MaxFairness)
	}
	if p.Held != nil && len(p.Held) != len(p.Classes) {
		return fmt.Errorf("%d held bandwidths are given for %d classes", len(p.Held), len(p.Classes))
	}
	for a, c := range p.Capacity {
		if c < 0 || c > network.MaxBandwidth {
			return fmt.Errorf("link %q has a capacity of %d bit/s, outside 0 to 1P", p.Graph.LinkOf(network.Arc(a)).Name, c)
		}
	}
	for i, c := range p.Classes {
		switch {
		case min(c.Ingress, c.Egress) < 0 || int(max(c.Ingress, c.Egress)) >= p.Graph.NumNodes():
			return fmt.Errorf("class %d joins nodes %d and %d, but the graph has %d nodes", i, c.Ingress, c.Egress, p.Graph.NumNodes())
		case c.Ingress == c.Egress:
			return fmt.Errorf("class %d has %q as both ingress and egress", i, p.Graph.Nodes[c.Ingress].Name)
		case c.Bandwidth < 0 || c.Bandwidth > network.MaxBandwidth:
			return fmt.Errorf("class %d has a bandwidth of %d bit/s, outside 0 to 1P", i, c.Bandwidth)
		case c.Minimum < 0 || c.Minimum > c.Bandwidth:
			return fmt.Errorf("class %d has a minimum of %d bit/s, outside 0 to its bandwidth of %d", i, c.Minimum, c.Bandwidth)
		case p.Held != nil && (p.Held[i] < 0 || p.Held[i] > network.MaxBandwidth):
			return fmt.Errorf("class %d holds %d bit/s, outside 0 to 1P", i, p.Held[i])
		case c.MaxDelay < 0:
			return fmt.Errorf("class %d has the negative delay bound %v", i, c.MaxDelay)
		}
	}
	return nil
}

// weights combine the three objectives into one cost for each bit/s.
type weights struct {
	hop       float64 // for each link it crosses
	reject    float64 // times its worth, if it is not carried
	shortfall float64 // on top of reject, if it belongs to a minimum
}

// premium is what a minimum is worth beyond other traffic.
func (w weights) premium() float64 { return w.shortfall / w.reject }

// cost is that of one bit/s of c on path. The empty path stands for rejection.
func (w weights) cost(c *commodity, path network.Path) float64 {
	switch {
	case len(path) > 0:
		return w.hop * float64(len(path))
	case c.minimum:
		return w.reject*c.worth + w.shortfall
	}
	return w.reject * c.worth
}

func sumAlong(path network.Path, byArc []float64) float64 {
	sum := 0.0
	for _, a := range path {
		sum += byArc[a]
	}
	return sum
}

// unitHash maps n to a pseudo-random number in [0, 1). It breaks ties in the same way on every run.
func unitHash(n uint64) float64 {
	n = (n + 1) * 0x9e3779b97f4a7c15
	n = (n ^ n>>30) * 0xbf58476d1ce4e5b9
	n = (n ^ n>>27) * 0x94d049bb133111eb
	return float64((n^n>>31)>>11) / (1 << 53)
}
