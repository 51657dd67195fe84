package importer

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// The API's limits, checked here so that a message can name the line.
const (
	maxNodes     = 5000
	maxLinks     = 8000
	maxProfiles  = 2048
	maxNodeName  = 128
	maxLinkName  = 253
	maxBandwidth = 1e15
	maxDelay     = time.Hour
)

// Plain kubectl apply copies an object into an annotation of at most 256 KiB.
const (
	maxApplied       = 256 << 10
	profileBytes     = maxApplied / 2
	classesInProfile = 1000
)

type builder struct {
	*network
	Options
	Result
	names   []string // by node
	notices []*notice
}

// notice is one warning for all the lines that deserve it.
type notice struct {
	text  string
	first position
	count int
}

func (b *builder) warn(at position, text string) {
	i := slices.IndexFunc(b.notices, func(n *notice) bool { return n.text == text })
	if i < 0 {
		i, b.notices = len(b.notices), append(b.notices, &notice{text: text, first: at})
	}
	b.notices[i].count++
}

func build(net *network, file string, options Options) (*Result, error) {
	switch {
	case len(net.nodes) == 0:
		return nil, fmt.Errorf("%s:1: the network has no nodes", file)
	case len(net.nodes) > maxNodes:
		return nil, net.nodes[maxNodes].at.errorf("%d nodes are more than a Topology's limit of %d", len(net.nodes), maxNodes)
	case options.Requests && len(net.demands) == 0:
		return nil, fmt.Errorf("%s: there are no demands to make requests of: give a file of demands too", file)
	}
	b := &builder{network: net, Options: options}
	b.Topology = &v1alpha1.Topology{ObjectMeta: metav1.ObjectMeta{Name: b.Name}}
	b.addNodes()
	if err := b.addLinks(); err != nil {
		return nil, err
	}
	if err := b.addDemands(); err != nil {
		return nil, err
	}
	for _, n := range b.notices {
		warning := fmt.Sprintf("%s: %s", n.first, n.text)
		if n.count > 1 {
			warning += fmt.Sprintf(" (and %d more like it)", n.count-1)
		}
		b.Warnings = append(b.Warnings, warning)
	}
	if len(b.Profiles) == 0 {
		b.Warnings = append(b.Warnings, "with no demands there is no TrafficProfile: add one, or set spec.routing.admission to Capacity, or requests will wait")
	}
	if size := jsonSize(b.Topology); size > maxApplied-1024 {
		b.Warnings = append(b.Warnings, fmt.Sprintf("the Topology takes %d KiB, too much for plain kubectl apply: add --server-side", size>>10))
	}
	return &b.Result, nil
}

func jsonSize(value any) int {
	text, _ := json.Marshal(value) // plain data with finite numbers cannot fail
	return len(text)
}

func (b *builder) addNodes() {
	labels, onGlobe := make([]string, len(b.nodes)), true
	for i, n := range b.nodes {
		labels[i] = cmp.Or(n.label, "node-"+strconv.Itoa(i))
		if onGlobe && (math.Abs(n.x) > 180 || math.Abs(n.y) > 90) {
			onGlobe = false
			b.warn(n.at, "left out all coordinates, as these are no longitude and latitude")
		}
	}
	b.names = uniqueNames(labels, maxNodeName)
	for i, n := range b.nodes {
		if b.names[i] != labels[i] {
			b.warn(n.at, "renamed a node whose label is repeated or too long")
		}
		made := v1alpha1.Node{Name: b.names[i]}
		if onGlobe && (n.x != 0 || n.y != 0) {
			made.Longitude, made.Latitude = &n.x, &n.y
		}
		b.Topology.Spec.Nodes = append(b.Topology.Spec.Nodes, made)
	}
}

// uniqueNames lets the first use of each label keep it, and numbers the others
// without taking a name that a later label has.
func uniqueNames(labels []string, limit int) []string {
	cut := func(label string, length int) string {
		runes := []rune(label)
		return string(runes[:min(len(runes), length)])
	}
	names, taken := make([]string, len(labels)), map[string]bool{}
	for i, label := range labels {
		if name := cut(label, limit); !taken[name] {
			names[i], taken[name] = name, true
		}
	}
	repeats := map[string]int{}
	for i, label := range labels {
		for label = cut(label, limit); names[i] == ""; {
			repeats[label]++
			suffix := "-" + strconv.Itoa(repeats[label]+1)
			if name := cut(label, limit-len(suffix)) + suffix; !taken[name] {
				names[i], taken[name] = name, true
			}
		}
	}
	return names
}

// addLinks pairs each directed edge with the earliest opposite one that is like it.
func (b *builder) addLinks() error {
	var links []v1alpha1.Link
	var labels []string
	unpaired := map[edge][]int{}
	for _, e := range b.edges {
		if e.from == e.to {
			b.warn(e.at, "skipped a link from a node to itself")
			continue
		}
		if e.capacity = cmp.Or(e.capacity, b.Capacity); e.capacity == 0 {
			b.warn(e.at, "a link has no capacity, so it carries nothing; --capacity gives it one")
		}
		this := edge{from: e.from, to: e.to, capacity: e.capacity, delay: e.delay, metric: e.metric}
		opposite := this
		opposite.from, opposite.to = e.to, e.from
		if waiting := unpaired[opposite]; e.directed && len(waiting) > 0 {
			links[waiting[0]].Direction, unpaired[opposite] = v1alpha1.DirectionBoth, waiting[1:]
			continue
		}
		if len(links) == maxLinks {
			return e.at.errorf("this link is beyond a Topology's limit of %d", maxLinks)
		}
		link := v1alpha1.Link{
			From: b.names[e.from], To: b.names[e.to],
			Capacity: v1alpha1.NewBandwidth(e.capacity), Metric: e.metric, Direction: v1alpha1.DirectionBoth,
		}
		if e.delay > 0 {
			link.Delay = v1alpha1.NewDuration(e.delay)
		}
		if e.directed {
			link.Direction, unpaired[this] = v1alpha1.DirectionForward, append(unpaired[this], len(links))
		}
		links, labels = append(links, link), append(labels, cmp.Or(e.label, link.From+"-"+link.To))
	}
	for i, name := range uniqueNames(labels, maxLinkName) {
		links[i].Name = name
		if links[i].Direction == v1alpha1.DirectionBoth {
			links[i].Direction = "" // the default, and objects must stay small
		}
	}
	b.Topology.Spec.Links = links
	return nil
}

// addDemands makes one class of all the demands of a pair, in order of first mention.
func (b *builder) addDemands() error {
	var pairs [][2]int
	sums := map[[2]int]int64{}
	digits := len(strconv.Itoa(len(b.demands))) // so that names sort in file order
	for i, d := range b.demands {
		pair, exact := [2]int{d.from, d.to}, new(big.Rat).Mul(d.bandwidth, b.Scale)
		bandwidth, fits := nearest(exact, maxBandwidth-sums[pair])
		switch {
		case d.from == d.to:
			b.warn(d.at, "skipped a demand from a node to itself")
			continue
		case !fits:
			return d.at.errorf("the demand from %q to %q comes to more than the limit of 1P", b.names[d.from], b.names[d.to])
		case bandwidth == 0:
			b.warn(d.at, "skipped a demand of zero")
			continue
		case !exact.IsInt():
			b.warn(d.at, "rounded a demand to whole bit/s")
		}
		if sums[pair] == 0 {
			pairs = append(pairs, pair)
		} else {
			b.warn(d.at, "added a repeated demand to the class of its pair")
		}
		sums[pair] += bandwidth
		if b.Options.Requests {
			b.Result.Requests = append(b.Result.Requests, &v1alpha1.LSPRequest{
				ObjectMeta: metav1.ObjectMeta{Name: fmt.Sprintf("%s-%0*d", b.Name, digits, i)},
				Spec: v1alpha1.LSPRequestSpec{
					Topology: b.Name, Ingress: b.names[d.from], Egress: b.names[d.to], Bandwidth: v1alpha1.NewBandwidth(bandwidth),
				},
			})
		}
	}
	classes := make([]v1alpha1.TrafficClass, len(pairs))
	for i, pair := range pairs {
		classes[i] = v1alpha1.TrafficClass{Ingress: b.names[pair[0]], Egress: b.names[pair[1]], Bandwidth: v1alpha1.NewBandwidth(sums[pair])}
	}
	return b.addProfiles(classes)
}

func (b *builder) addProfiles(classes []v1alpha1.TrafficClass) error {
	for rest := classes; len(rest) > 0; {
		if len(b.Profiles) == maxProfiles {
			return fmt.Errorf("%s: %d classes need more than a Topology's limit of %d profiles", b.demands[0].at.file, len(classes), maxProfiles)
		}
		n := 0
		for size := 0; n < min(len(rest), classesInProfile) && size < profileBytes; n++ {
			size += jsonSize(rest[n]) + 1
		}
		name := fmt.Sprintf("%s-%04d", b.Name, len(b.Profiles)+1)
		b.Profiles = append(b.Profiles, &v1alpha1.TrafficProfile{
			ObjectMeta: metav1.ObjectMeta{Name: name},
			Spec:       v1alpha1.TrafficProfileSpec{Topology: b.Name, Classes: rest[:n:n]},
		})
		b.Topology.Spec.Profiles, rest = append(b.Topology.Spec.Profiles, name), rest[n:]
	}
	return nil
}
