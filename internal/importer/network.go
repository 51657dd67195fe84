package importer

import (
	"cmp"
	"math/big"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/table"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// reader gathers what the files say, as they say it: labels may repeat, and
// edges and demands may join a node to itself. Their ends index nodes.
type reader struct {
	Options
	nodes    []node
	edges    []edge
	demands  []demand
	numbered bool // the graph refers to nodes by their place in the file
	// demandsFollow is set if a second file has the demands.
	demandsFollow bool
	// described, unless nil, has the finished nodes and links, and nodes has the same in the same order.
	described *v1alpha1.TopologySpec
	// anyNode is set if there is no network, so that a demand's ends are nodes whatever their names.
	anyNode bool
	sndlib  *sndlib // the latest file of that format

	byID   map[string]int
	byName *table.Names // made when the first demand is looked up
	tables table.Reader // also holds the warnings of all formats
}

// unknown is a capacity or delay that the file does not give. Zero is a value.
const unknown = -1

type node struct {
	at        position
	id, label string
	x, y      float64 // perhaps longitude and latitude
	placed    bool
	state     v1alpha1.State
}

type edge struct {
	at         position
	label      string
	from, to   int
	directed   bool
	capacity   int64  // bit/s
	whyUnknown string // follows "has no capacity"
	delay      time.Duration
	metric     int64 // zero if unknown
	state      v1alpha1.State
	srlgs      []int64 // in order
	circuit    string  // the same in both rows of one link, if the file says
}

type demand struct {
	at        position
	from, to  int
	bandwidth *big.Rat // bit/s
	class     string
	maxHops   int32
	wishes    *wishes // nil if it has none
	sample    string  // when it was measured, if the file says
}

type position = textfile.Position

func (r *reader) warn(at position, text string) { r.tables.Warnings.Add(at, text) }

func (r *reader) addNode(n node) error {
	if len(r.nodes) == maxNodes {
		return n.at.Errorf("this node is beyond a Topology's limit of %d", maxNodes)
	}
	n.id, n.label = table.Tidy(n.id), table.Tidy(n.label)
	if n.id == "" {
		return n.at.Errorf("a node has no id")
	}
	if first, taken := r.byID[n.id]; taken {
		return n.at.Errorf("the node id %.60q was already used on line %d", n.id, r.nodes[first].at.Line)
	}
	if r.byID == nil {
		r.byID = map[string]int{}
	}
	r.byID[n.id], r.nodes = len(r.nodes), append(r.nodes, n)
	return nil
}

func (r *reader) addEdge(e edge) error {
	// Two opposite edges may yet become one link.
	if len(r.edges) == 2*maxLinks {
		return e.at.Errorf("this link is beyond a Topology's limit of %d", maxLinks)
	}
	r.edges = append(r.edges, e)
	return nil
}

// addEdgeBetween takes the ids of the ends.
func (r *reader) addEdgeBetween(from, to string, e edge) error {
	var ends [2]int
	for i, id := range []string{from, to} {
		var found bool
		ends[i], found = r.byID[table.Tidy(id)]
		if !found {
			return e.at.Errorf("a link ends at %.60q, which is not a node", id)
		}
	}
	e.from, e.to = ends[0], ends[1]
	return r.addEdge(e)
}

const maxDemands = maxProfiles * classesInProfile

func (r *reader) addDemand(d demand) error {
	if len(r.demands) == maxDemands {
		return d.at.Errorf("this demand is beyond the limit of %d", maxDemands)
	}
	r.demands = append(r.demands, d)
	return nil
}

// addDemandBetween takes the names of the ends.
func (r *reader) addDemandBetween(from, to string, d demand) (err error) {
	d.from, err = r.nodeNamed(d.at, from)
	if err != nil {
		return err
	}
	d.to, err = r.nodeNamed(d.at, to)
	if err != nil {
		return err
	}
	return r.addDemand(d)
}

func (r *reader) labels() []string {
	labels := make([]string, len(r.nodes))
	for i, n := range r.nodes {
		labels[i] = cmp.Or(n.label, "node-"+strconv.Itoa(i))
	}
	return labels
}

// names knows what a demand may call a node: its label, else its name in the
// manifests, else its id.
func (r *reader) names() *table.Names {
	if r.byName == nil {
		ids := make([]string, len(r.nodes))
		for i, n := range r.nodes {
			ids[i] = n.id
		}
		r.byName = table.NewNames(ids, uniqueNames(r.labels(), maxNodeName), r.labels())
	}
	return r.byName
}

func (r *reader) nodeNamed(at position, name string) (int, error) {
	switch i, found := r.names().Find(name); {
	case !found && r.anyNode && utf8.RuneCountInString(name) > maxNodeName:
		return 0, at.Errorf("the node name %.60q is longer than %d characters", name, maxNodeName)
	case !found && r.anyNode:
		r.byName = nil
		place := len(r.nodes)
		return place, r.addNode(node{at: at, id: name, label: name})
	case !found:
		return 0, at.Errorf("%.60q is not a node of the network%s", name, manifest.DidYouMean(name, r.labels()))
	case i == table.Several:
		return 0, at.Errorf("several nodes are labelled %.60q: give the node's id in the graph file instead", name)
	default:
		return i, nil
	}
}
