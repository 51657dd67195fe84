// Package papernet builds the networks of the papers' experiments: those that
// their prose describes, those in the folder that TRUNKLINE_DATA names, and
// generated stand-ins for those that exist only as figures.
package papernet

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/search"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// Unit is the papers' unit of bandwidth, in bit/s.
const Unit = 1_000_000

// ErrNoData is wrapped by the error for a network whose file is not there.
var ErrNoData = errors.New("set TRUNKLINE_DATA to a folder that has it")

// Pair is an ingress and an egress.
type Pair [2]network.Node

// Net is a graph and the nodes that its paper singles out.
type Net struct {
	*network.Graph
	Pairs  []Pair
	Border []network.Node
}

// Load reads "isp" or "ansnet". Node 1 of the paper is node 0, named "1".
func Load(name string) (*Net, error) {
	file := filepath.Join("papers", name+".json")
	text, err := os.ReadFile(filepath.Join(os.Getenv("TRUNKLINE_DATA"), file))
	if os.Getenv("TRUNKLINE_DATA") == "" || errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is missing: %w", file, ErrNoData)
	} else if err != nil {
		return nil, err
	}
	var in struct {
		Capacity     int64
		Links, Pairs [][2]int
		BorderNodes  []int
		Nodes        int
	}
	if err := json.Unmarshal(text, &in); err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	var links []network.LinkSpec
	for _, l := range in.Links {
		links = append(links, link(l[0], l[1], in.Capacity*Unit))
	}
	n := &Net{}
	n.Graph, err = network.New(numbered(in.Nodes), links)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	node := func(number int) network.Node {
		if number < 1 || number > in.Nodes {
			err = fmt.Errorf("%s: there is no node %d", file, number)
		}
		return network.Node(number - 1)
	}
	for _, p := range in.Pairs {
		n.Pairs = append(n.Pairs, Pair{node(p[0]), node(p[1])})
	}
	for _, number := range in.BorderNodes {
		n.Border = append(n.Border, node(number))
	}
	return n, err
}

func numbered(n int) (nodes []network.NodeSpec) {
	for i := range n {
		nodes = append(nodes, network.NodeSpec{Name: strconv.Itoa(i + 1)})
	}
	return nodes
}

func link(from, to int, capacity int64) network.LinkSpec {
	return network.LinkSpec{Name: fmt.Sprint(from, "-", to), From: strconv.Itoa(from), To: strconv.Itoa(to), Capacity: capacity}
}

// build is for graphs that this package makes itself, where a fault is a bug.
func build(nodes []network.NodeSpec, links []network.LinkSpec) *network.Graph {
	g, err := network.New(nodes, links)
	if err != nil {
		panic(err)
	}
	return g
}

// With returns the same network with each link changed.
func (n *Net) With(change func(*network.LinkSpec)) *Net {
	links := append([]network.LinkSpec{}, n.Links...)
	for i := range links {
		change(&links[i])
	}
	return &Net{build(n.Nodes, links), n.Pairs, n.Border}
}

// Among lists the ordered pairs of some nodes, or of all if there are none.
func (n *Net) Among(nodes ...network.Node) (pairs []Pair) {
	if len(nodes) == 0 {
		for v := range network.Node(n.NumNodes()) {
			nodes = append(nodes, v)
		}
	}
	for _, from := range nodes {
		for _, to := range nodes {
			if from != to {
				pairs = append(pairs, Pair{from, to})
			}
		}
	}
	return pairs
}

// Query asks for any path between a pair.
func (n *Net) Query(p Pair) search.Query {
	q := search.Query{From: p[0], To: p[1], Usable: make([]bool, n.NumArcs())}
	for a := range q.Usable {
		q.Usable[a] = true
	}
	return q
}

// MeanHops is the mean length of the pairs' shortest paths.
func (n *Net) MeanHops(pairs ...Pair) float64 {
	hops, s := 0, search.New(n.Graph)
	for _, p := range pairs {
		hops += len(s.Lightest(new(n.Query(p)), nil))
	}
	return float64(hops) / float64(len(pairs))
}

// Offering is the bandwidth for each pair that makes a load: the share of all
// capacity that the traffic would take on shortest paths ("Adaptive Proportional
// Routing", section 4.1).
func (n *Net) Offering(load float64, pairs []Pair) int64 {
	capacity := 0.0
	for _, c := range n.Capacity {
		capacity += float64(c)
	}
	return int64(load * capacity / n.MeanHops(pairs...) / float64(len(pairs)))
}

// Classes gives each pair a class, with one bandwidth for all or one for each.
func Classes(pairs []Pair, bandwidths ...int64) (classes []ted.Class) {
	for i, p := range pairs {
		c := prealloc.Class{Ingress: p[0], Egress: p[1], Bandwidth: bandwidths[i%len(bandwidths)]}
		classes = append(classes, ted.Class{Class: c, Name: ted.DefaultClass})
	}
	return classes
}

// Scenario offers calls of one unit to the pairs, with bandwidths as for Classes.
func (n *Net) Scenario(pairs []Pair, bandwidths ...int64) sim.Scenario {
	return sim.Scenario{
		Network: &ted.Network{Graph: n.Graph}, Classes: Classes(pairs, bandwidths...),
		Mix: []sim.Kind{{Size: sim.Exactly[int64](Unit)}}, Seed: 1,
	}
}
