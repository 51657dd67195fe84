package importer

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

// reader gathers what the files say, as they say it: labels may repeat, and
// edges and demands may join a node to itself. Their ends index nodes.
type reader struct {
	Options
	nodes    []node
	edges    []edge
	demands  []demand
	numbered bool // the graph refers to nodes by their place in the file

	byID        map[string]int
	byName      map[string]int // made when the first demand is looked up
	byLowerName map[string]int
	columnsMet  map[Column]bool
	notices     []*notice
}

// unknown is a capacity or delay that the file does not give. Zero is a value.
const unknown = -1

type node struct {
	at        position
	id, label string
	x, y      float64 // perhaps longitude and latitude
	placed    bool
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
}

type demand struct {
	at        position
	from, to  int
	bandwidth *big.Rat // bit/s
	class     string
	maxHops   int32
}

type position struct {
	file string
	line int
}

func (p position) String() string { return fmt.Sprintf("%s:%d", p.file, p.line) }

func (p position) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", p, fmt.Errorf(format, args...))
}

// notice is one warning for all the lines that deserve it.
type notice struct {
	text  string
	first position
	count int
}

func (r *reader) warn(at position, text string) {
	i := slices.IndexFunc(r.notices, func(n *notice) bool { return n.text == text })
	if i < 0 {
		i, r.notices = len(r.notices), append(r.notices, &notice{text: text, first: at})
	}
	r.notices[i].count++
}

// tidy makes names that look the same be the same: one form of each accent, and
// single plain spaces.
func tidy(name string) string {
	return norm.NFC.String(strings.Join(strings.Fields(invisible.Replace(name)), " "))
}

var invisible = strings.NewReplacer("\u200b", "", "\ufeff", "")

func (r *reader) addNode(n node) error {
	if len(r.nodes) == maxNodes {
		return n.at.errorf("this node is beyond a Topology's limit of %d", maxNodes)
	}
	if n.id, n.label = tidy(n.id), tidy(n.label); n.id == "" {
		return n.at.errorf("a node has no id")
	}
	if first, taken := r.byID[n.id]; taken {
		return n.at.errorf("the node id %.60q was already used on line %d", n.id, r.nodes[first].at.line)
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
		return e.at.errorf("this link is beyond a Topology's limit of %d", maxLinks)
	}
	r.edges = append(r.edges, e)
	return nil
}

// addEdgeBetween takes the ids of the ends.
func (r *reader) addEdgeBetween(from, to string, e edge) error {
	var ends [2]int
	for i, id := range []string{from, to} {
		var found bool
		if ends[i], found = r.byID[tidy(id)]; !found {
			return e.at.errorf("a link ends at %.60q, which is not a node", id)
		}
	}
	e.from, e.to = ends[0], ends[1]
	return r.addEdge(e)
}

const maxDemands = maxProfiles * classesInProfile

func (r *reader) addDemand(d demand) error {
	if len(r.demands) == maxDemands {
		return d.at.errorf("this demand is beyond the limit of %d", maxDemands)
	}
	r.demands = append(r.demands, d)
	return nil
}

// addDemandBetween takes the names of the ends.
func (r *reader) addDemandBetween(from, to string, d demand) (err error) {
	if d.from, err = r.nodeNamed(d.at, from); err != nil {
		return err
	}
	if d.to, err = r.nodeNamed(d.at, to); err != nil {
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

// repeated stands in byName for a label that several nodes have.
const repeated = -1

// names maps what a demand may call a node: its label, else its name in the
// manifests, else its id.
func (r *reader) names() map[string]int {
	if r.byName != nil {
		return r.byName
	}
	r.byName = map[string]int{}
	labels, seen := r.labels(), map[string]bool{}
	for i, n := range r.nodes {
		r.byName[n.id] = i
	}
	for i, name := range uniqueNames(labels, maxNodeName) {
		r.byName[name] = i
	}
	for i, label := range labels {
		if r.byName[label] = i; seen[label] {
			r.byName[label] = repeated
		}
		seen[label] = true
	}
	return r.byName
}

// lookUp ignores case where that leaves no doubt, as a header's case is often changed.
func (r *reader) lookUp(name string) (node int, found bool) {
	if node, found = r.names()[name]; found {
		return node, true
	}
	if r.byLowerName == nil {
		r.byLowerName = map[string]int{}
		for name, node := range r.names() {
			if other, taken := r.byLowerName[strings.ToLower(name)]; taken && other != node {
				node = repeated
			}
			r.byLowerName[strings.ToLower(name)] = node
		}
	}
	node, found = r.byLowerName[strings.ToLower(name)]
	return node, found
}

func (r *reader) isNode(name string) bool {
	_, found := r.lookUp(name)
	return found
}

func (r *reader) nodeNamed(at position, name string) (int, error) {
	switch i, found := r.lookUp(tidy(name)); {
	case !found:
		return 0, at.errorf("%.60q is not a node of the network%s", name, manifest.DidYouMean(name, r.labels()))
	case i == repeated:
		return 0, at.errorf("several nodes are labelled %.60q: give the node's id in the graph file instead", name)
	default:
		return i, nil
	}
}
