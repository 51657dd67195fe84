package judge

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/types"

	api "github.com/trunkline-te/trunkline/api/v1alpha1"
)

// bits reads a bandwidth. One that is empty is 0.
func bits(b api.Bandwidth) int64 {
	text, scale := strings.TrimRight(string(b), "kMGTP"), 1.0
	if unit := string(b)[len(text):]; unit != "" {
		scale = math.Pow(1000, float64(strings.Index("kMGTP", unit)+1))
	}
	n, _ := strconv.ParseFloat(text, 64)
	return int64(math.Round(n * scale))
}

func duration(d api.Duration) time.Duration {
	n, _ := time.ParseDuration(string(d))
	return n
}

// arc is one direction of a link.
type arc struct{ link, from, to string }

// load is bandwidth by arc.
type load map[arc]int64

func (l load) arcs() []arc {
	return slices.SortedFunc(maps.Keys(l), func(a, b arc) int { return cmp.Or(cmp.Compare(a.link, b.link), cmp.Compare(a.from, b.from)) })
}

// network is a valid version of the Topology.
type network struct {
	*api.TopologySpec
	uid        types.UID
	generation int64
	links      map[arc]*api.Link
	states     map[string]api.State // by link, the worst of itself and its ends
	seenDown   []string
}

func downLinks(t *api.Topology) []string {
	if t.Status.Discovery == nil || t.Spec.Discovery == nil {
		return nil
	}
	return t.Status.Discovery.DownLinks
}

// newNetwork returns nil for a Topology with a link to an unknown node, which is the simulation's way to make one invalid.
func newNetwork(t *api.Topology) *network {
	n := &network{&t.Spec, t.UID, t.Generation, map[arc]*api.Link{}, map[string]api.State{}, downLinks(t)}
	nodes := map[string]api.State{}
	for _, node := range t.Spec.Nodes {
		nodes[node.Name] = cmp.Or(node.State, api.StateUp)
	}
	for i := range t.Spec.Links {
		l := &t.Spec.Links[i]
		if nodes[l.From] == "" || nodes[l.To] == "" {
			return nil
		}
		for _, state := range []api.State{api.StateDraining, api.StateDown} {
			if l.State == state || nodes[l.From] == state || nodes[l.To] == state {
				n.states[l.Name] = state
			}
		}
		n.links[arc{l.Name, l.From, l.To}] = l
		if l.Direction != api.DirectionForward {
			n.links[arc{l.Name, l.To, l.From}] = l
		}
	}
	return n
}

func (n *network) capacity(a arc) int64 {
	if n.links[a] == nil || n.states[a.link] == api.StateDown {
		return 0
	}
	return bits(n.links[a].Capacity)
}

// breaks reports whether a leg is down, or no longer within the terms that it was bound on.
func (n *network) breaks(l leg, terms *api.AdmittedTerms) bool {
	var delay time.Duration
	var metric int64
	for _, a := range l.arcs {
		if n.capacity(a) == 0 || slices.Contains(n.seenDown, a.link) || !permits(terms, n.links[a]) {
			return true
		}
		delay, metric = delay+duration(n.links[a].Delay), metric+n.links[a].Metric
	}
	return terms.MaxDelay != "" && delay > duration(terms.MaxDelay) || terms.MaxMetric > 0 && metric > terms.MaxMetric
}

func permits(terms *api.AdmittedTerms, l *api.Link) bool {
	has := func(color string) bool { return slices.Contains(l.Colors, color) }
	lacks := func(color string) bool { return !has(color) }
	if x := terms.Exclude; x != nil && slices.ContainsFunc(l.SRLGs, func(group int64) bool { return slices.Contains(x.SRLGs, group) }) {
		return false
	}
	a := terms.Affinity
	return a == nil || !slices.ContainsFunc(a.ExcludeAny, has) && !slices.ContainsFunc(a.IncludeAll, lacks) &&
		(len(a.IncludeAny) == 0 || slices.ContainsFunc(a.IncludeAny, has))
}

// leg is one path of a request, in one direction.
type leg struct {
	arcs      []arc
	bandwidth int64
	backup    bool
}

// request is one revision, with what its status holds.
type request struct {
	*api.LSPRequest
	legs []leg
	load load
	// edited says that the spec has changed since the request was last bound as it asked.
	edited bool
}

func newRequest(obj *api.LSPRequest) *request {
	if obj == nil {
		return nil
	}
	r, s := &request{LSPRequest: obj, load: load{}}, &obj.Status
	for i := range s.Paths {
		r.add(&s.Paths[i].Path, s.Paths[i].Bandwidth, false)
	}
	if len(s.Paths) == 0 && s.Path != nil {
		r.add(s.Path, s.Bandwidth, false)
	}
	if s.BackupPath != nil {
		r.add(s.BackupPath, s.Bandwidth, true)
	}
	return r
}

func (r *request) add(p *api.Path, bandwidth api.Bandwidth, backup bool) {
	var there, back []arc
	for i, link := range p.Links {
		there, back = append(there, arc{link, p.Nodes[i], p.Nodes[i+1]}), append(back, arc{link, p.Nodes[i+1], p.Nodes[i]})
	}
	slices.Reverse(back)
	ways := [][]arc{there, back}
	if !r.Status.Bidirectional {
		ways = ways[:1]
	}
	for _, arcs := range ways {
		l := leg{arcs, bits(bandwidth), backup}
		r.legs = append(r.legs, l)
		for _, a := range arcs {
			r.load[a] += l.bandwidth
		}
	}
}

func (r *request) holds() load {
	if r == nil {
		return nil
	}
	return r.load
}

// anyWorking reports whether one of the legs that carry traffic passes a test.
func (r *request) anyWorking(holds func(leg) bool) bool {
	return slices.ContainsFunc(r.legs, func(l leg) bool { return !l.backup && holds(l) })
}

func (r *request) crosses(holds func(arc) bool) bool {
	return r.anyWorking(func(l leg) bool { return slices.ContainsFunc(l.arcs, holds) })
}

// condition returns the reason of a condition, which is empty if the request lacks it.
func (r *request) condition(kind string) string {
	for _, c := range r.Status.Conditions {
		if c.Type == kind {
			return c.Reason
		}
	}
	return ""
}

// asked is the bandwidth that the spec and the stored measurement call for.
func (r *request) asked() int64 {
	auto, size := r.Spec.AutoBandwidth, bits(r.Spec.Bandwidth)
	if auto == nil {
		return size
	}
	if r.Status.AutoBandwidth != nil {
		size = bits(r.Status.AutoBandwidth.Target)
	}
	return max(bits(auto.Min), min(size, bits(auto.Max)))
}

func (r *request) String() string {
	s := &r.Status
	return fmt.Sprintf("%s/%s@%s (generation %d of %d, %s, moved %v, legs %v)",
		r.Namespace, r.Name, r.ResourceVersion, s.ObservedGeneration, r.Generation, r.condition("Ready"), s.LastMove, r.legs)
}
