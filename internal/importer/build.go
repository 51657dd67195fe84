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
	"github.com/trunkline-te/trunkline/internal/table"
)

// The API's limits, checked here so that a message can name the line.
const (
	maxNodes     = 5000
	maxLinks     = 8000
	maxProfiles  = 2048
	maxNodeName  = 128
	maxLinkName  = 253
	maxClassName = 63
	maxHops      = 255
	maxSRLGs     = 64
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
	*reader
	Result
	names []string // by node
}

func build(r *reader, file string) (*Result, error) {
	switch {
	case len(r.nodes) == 0:
		return nil, fmt.Errorf("%s:1: the network has no nodes", file)
	case r.Requests && len(r.demands) == 0:
		return nil, fmt.Errorf("%s: there are no demands to make requests of: give a file of demands too", file)
	}
	b := &builder{reader: r}
	b.Topology = &v1alpha1.Topology{ObjectMeta: metav1.ObjectMeta{Name: b.Name}}
	b.Topology.Spec.Routing.Admission = b.Admission
	b.applyRowKind()
	b.keepPeaks()
	if err := b.addNodesAndLinks(); err != nil {
		return nil, err
	}
	if err := b.addDemands(); err != nil {
		return nil, err
	}
	b.Warnings = b.tables.Warnings.List()
	if len(b.demands) == 0 && b.Scale.Cmp(big.NewRat(1, 1)) != 0 {
		b.Warnings = append(b.Warnings, "--scale changed nothing, as it multiplies demands and there are none")
	}
	if len(b.Profiles) == 0 && cmp.Or(b.Admission, v1alpha1.AdmissionProfile) == v1alpha1.AdmissionProfile {
		b.Warnings = append(b.Warnings, "with no demands there is no TrafficProfile: add one, or set spec.routing.admission to Capacity, or requests will wait; --admission sets it")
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

func (b *builder) addNodesAndLinks() error {
	if b.described == nil {
		b.addNodes()
		return b.addLinks()
	}
	b.Topology.Spec.Nodes, b.Topology.Spec.Links = b.described.Nodes, b.described.Links
	for _, n := range b.described.Nodes {
		b.names = append(b.names, n.Name)
	}
	return nil
}

func (b *builder) addNodes() {
	if i := slices.IndexFunc(b.nodes, func(n node) bool { return math.Abs(n.x) > 180 || math.Abs(n.y) > 90 }); i >= 0 {
		b.warn(b.nodes[i].at, "left out all coordinates, as these are no longitude and latitude")
		for i := range b.nodes {
			b.nodes[i].placed = false
		}
	}
	labels := b.labels()
	b.names = uniqueNames(labels, maxNodeName)
	for i, n := range b.nodes {
		if b.names[i] != labels[i] {
			b.warn(n.at, "renamed a node whose label is repeated or too long")
		}
		made := v1alpha1.Node{Name: b.names[i], State: n.state}
		if n.placed {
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
	if err := b.checkCapacities(); err != nil {
		return err
	}
	var links []v1alpha1.Link
	var labels []string
	unpaired := map[likeness][]int{}
	for _, e := range b.edges {
		if e.from == e.to {
			b.warn(e.at, "skipped a link from a node to itself")
			continue
		}
		switch e.capacity {
		case unknown:
			e.capacity = b.Capacity
			b.warn(e.at, "gave --capacity to a link that has none")
		case 0:
			b.warn(e.at, "a link has a capacity of 0, so it carries nothing")
		}
		if e.delay == unknown {
			e.delay = b.delayOf(e)
		}
		this, opposite := e.likeness(), e.likeness().reversed()
		if waiting := unpaired[opposite]; e.directed && len(waiting) > 0 {
			links[waiting[0]].Direction, unpaired[opposite] = v1alpha1.DirectionBoth, waiting[1:]
			continue
		}
		if len(links) == maxLinks {
			return e.at.Errorf("this link is beyond a Topology's limit of %d", maxLinks)
		}
		link := v1alpha1.Link{
			From: b.names[e.from], To: b.names[e.to],
			Capacity: v1alpha1.NewBandwidth(e.capacity), Metric: e.metric, Direction: v1alpha1.DirectionBoth, State: e.state, SRLGs: e.srlgs,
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

func (b *builder) checkCapacities() error {
	lacking := slices.DeleteFunc(slices.Clone(b.edges), func(e edge) bool { return e.capacity != unknown || e.from == e.to })
	if len(lacking) == 0 || b.Capacity > 0 {
		return nil
	}
	e := lacking[0]
	return e.at.Errorf("the link from %q to %q has no capacity%s; links without one, here %d of %d, take it from --capacity, such as --capacity 10G",
		b.names[e.from], b.names[e.to], e.whyUnknown, len(lacking), len(b.edges))
}

const (
	earthRadius = 6371.0 // km
	// fibreDelay is what light takes for a kilometre of glass.
	fibreDelay = 5 * time.Microsecond
)

// delayOf is the delay of a fibre along the great circle, to the microsecond.
func (b *builder) delayOf(e edge) time.Duration {
	from, to := b.nodes[e.from], b.nodes[e.to]
	if !from.placed || !to.placed {
		b.warn(e.at, "a link has no delay, and no coordinates at both ends to work one out from: it counts as 0 against maxDelay")
		return 0
	}
	const radians = math.Pi / 180
	north, east := math.Sin((to.y-from.y)*radians/2), math.Sin((to.x-from.x)*radians/2)
	haversine := north*north + math.Cos(from.y*radians)*math.Cos(to.y*radians)*east*east
	km := 2 * earthRadius * math.Asin(math.Sqrt(min(haversine, 1)))
	return time.Duration(km * float64(fibreDelay)).Round(time.Microsecond)
}

// addDemands makes one class of all the demands of a pair and name, in order of first mention.
func (b *builder) addDemands() error {
	type class struct {
		from, to int
		name     string
	}
	var pairs []class
	sums := map[class]int64{}
	add := func(pair class, bandwidth int64) {
		if sums[pair] == 0 {
			pairs = append(pairs, pair)
		}
		sums[pair] = min(sums[pair]+bandwidth, maxBandwidth)
	}
	digits := len(strconv.Itoa(len(b.demands))) // so that names sort in file order
	for i, d := range b.demands {
		pair, exact := class{d.from, d.to, d.class}, new(big.Rat).Mul(d.bandwidth, b.Scale)
		bandwidth, fits := table.Nearest(exact, maxBandwidth-sums[pair])
		switch {
		case d.from == d.to:
			b.warn(d.at, "skipped a demand from a node to itself")
			continue
		case !fits:
			return d.at.Errorf("the demand from %q to %q comes to more than the limit of 1P", b.names[d.from], b.names[d.to])
		case bandwidth == 0:
			b.warn(d.at, "skipped a demand of zero")
			continue
		case !exact.IsInt():
			b.warn(d.at, "rounded a demand to whole bit/s")
		}
		if sums[pair] > 0 {
			b.warn(d.at, "added a repeated demand to the class of its pair")
		}
		add(pair, bandwidth)
		if d.wishes != nil && d.wishes.spec.Bidirectional {
			add(class{d.to, d.from, d.class}, bandwidth)
		}
		if !b.Options.Requests {
			continue
		}
		spec, err := b.requestSpec(d, bandwidth)
		if err != nil {
			return err
		}
		b.Requests = append(b.Requests, &v1alpha1.LSPRequest{ObjectMeta: metav1.ObjectMeta{Name: fmt.Sprintf("%s-%0*d", b.Name, digits, i)}, Spec: spec})
	}
	classes := make([]v1alpha1.TrafficClass, len(pairs))
	for i, pair := range pairs {
		classes[i] = v1alpha1.TrafficClass{Ingress: b.names[pair.from], Egress: b.names[pair.to], Name: pair.name, Bandwidth: v1alpha1.NewBandwidth(sums[pair])}
	}
	return b.addProfiles(classes)
}

func (b *builder) addProfiles(classes []v1alpha1.TrafficClass) error {
	parts := SplitClasses(classes)
	if len(parts) > maxProfiles {
		return fmt.Errorf("%s: %d classes need more than a Topology's limit of %d profiles", b.demands[0].at.File, len(classes), maxProfiles)
	}
	for i, part := range parts {
		name := fmt.Sprintf("%s-%04d", b.Name, i+1)
		b.Profiles = append(b.Profiles, &v1alpha1.TrafficProfile{
			ObjectMeta: metav1.ObjectMeta{Name: name},
			Spec:       v1alpha1.TrafficProfileSpec{Topology: b.Name, Classes: part},
		})
		b.Topology.Spec.Profiles = append(b.Topology.Spec.Profiles, name)
	}
	return nil
}

// SplitClasses divides classes among profiles that are small enough for plain kubectl apply.
func SplitClasses(classes []v1alpha1.TrafficClass) (parts [][]v1alpha1.TrafficClass) {
	for rest := classes; len(rest) > 0; {
		n := 0
		for size := 0; n < min(len(rest), classesInProfile) && size < profileBytes; n++ {
			size += jsonSize(rest[n]) + 1
		}
		parts, rest = append(parts, rest[:n:n]), rest[n:]
	}
	return parts
}
