package report

import (
	"cmp"
	"math"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/review"
)

// model is the page's data. assets/model.js declares the same types.
type model struct {
	Name      string    `json:"name"`
	Admission string    `json:"admission"`
	Algorithm string    `json:"algorithm"`
	Notes     []string  `json:"notes"`
	Nodes     []node    `json:"nodes"`
	Links     []link    `json:"links"`
	Arcs      []arc     `json:"arcs"`
	Requests  []request `json:"requests"`
	Classes   []class   `json:"classes"`
}

type node struct {
	Name    string  `json:"name"`
	X       float64 `json:"x"`
	Y       float64 `json:"y"`
	State   string  `json:"state"`
	Located bool    `json:"located"`
}

type link struct {
	Name     string   `json:"name"`
	Capacity int64    `json:"capacity"`
	Delay    int64    `json:"delay"`
	State    string   `json:"state"`
	Colors   []string `json:"colors,omitempty"`
	SRLGs    []uint32 `json:"srlgs,omitempty"`
}

type arc struct {
	Link int32        `json:"link"`
	From network.Node `json:"from"`
	To   network.Node `json:"to"`
	Used int64        `json:"used"`
}

type request struct {
	Namespace string       `json:"namespace"`
	Name      string       `json:"name"`
	Ingress   string       `json:"ingress"`
	Egress    string       `json:"egress"`
	Asked     int64        `json:"asked"`
	Held      int64        `json:"held"`
	Reason    string       `json:"reason"`
	Message   string       `json:"message,omitempty"`
	Class     string       `json:"class,omitempty"`
	Algorithm string       `json:"algorithm,omitempty"`
	Path      network.Path `json:"path,omitempty"`
	Backup    network.Path `json:"backup,omitempty"`
}

type class struct {
	Profile   string `json:"profile"`
	Name      string `json:"name"`
	Ingress   string `json:"ingress"`
	Egress    string `json:"egress"`
	Demand    int64  `json:"demand"`
	Allocated *int64 `json:"allocated"` // nil if the profile's status does not say
}

var stateNames = map[network.State]string{network.Up: "Up", network.Draining: "Draining", network.Down: "Down"}

func newModel(set *manifest.Set) (*model, error) {
	t := set.Topologies[0]
	net, faults := convert.Network(t)
	if net == nil {
		return nil, faults.ToAggregate()
	}
	g := convert.ObservedNetwork(t).Graph
	m := &model{
		Name: t.Name, Admission: string(net.Policy.Admission), Algorithm: cmp.Or(net.Policy.Algorithm, "Auto"),
		Notes: []string{}, Nodes: []node{}, Links: make([]link, len(g.Links)), Arcs: []arc{}, Requests: []request{}, Classes: []class{},
	}
	for i, p := range layOut(g, t.Spec.Nodes) {
		round := func(v float64) float64 { return math.Round(v*1e6) / 1e6 }
		m.Nodes = append(m.Nodes, node{g.Nodes[i].Name, round(real(p)), round(imag(p)), stateNames[g.Nodes[i].State], isLocated(t.Spec.Nodes[i])})
	}
	loads := review.Loads(set)
	for a := range network.Arc(g.NumArcs()) {
		l := g.LinkOf(a)
		m.Links[g.Link[a]] = link{l.Name, l.Capacity, int64(l.Delay), stateNames[g.State[a]], l.Colors, l.SRLGs}
		m.Arcs = append(m.Arcs, arc{g.Link[a], g.Tail[a], g.Head[a], loads[review.Direction{Topology: t.Name, ArcName: g.Name(a)}].Reserved})
	}
	for _, r := range set.Requests {
		m.Requests = append(m.Requests, newRequest(g, r))
	}
	for _, p := range set.Profiles {
		m.addClasses(p, admission.KindOf(net.Policy.Admission).NeedsProfile)
	}
	return m, nil
}

func newRequest(g *network.Graph, r *v1alpha1.LSPRequest) request {
	ready := review.Ready(r.Status.Conditions)
	row := request{
		Namespace: r.Namespace, Name: r.Name, Ingress: r.Spec.Ingress, Egress: r.Spec.Egress, Asked: bitsOf(convert.Asked(r)),
		Reason: cmp.Or(ready.Reason, "Unanswered"), Class: cmp.Or(r.Status.Class, r.Spec.Class), Algorithm: r.Status.Algorithm,
	}
	if ready.Status != metav1.ConditionTrue {
		row.Message = cmp.Or(ready.Message, "no controller has answered this request yet")
	}
	if b := convert.Outcome(r).Binding; b != nil {
		row.Held, row.Path, row.Backup = b.Spec.Bandwidth, b.Route(pathcomp.Working).Resolve(g), b.Route(pathcomp.Backup).Resolve(g)
	}
	return row
}

func (m *model) addClasses(p *v1alpha1.TrafficProfile, allocates bool) {
	allocated := map[[3]string]*int64{}
	for _, c := range p.Status.Classes {
		if allocates {
			allocated[[3]string{c.Ingress, c.Egress, c.Name}] = new(bitsOf(c.Allocated))
		}
	}
	for _, c := range convert.ClassesInForce(p) {
		name := cmp.Or(c.Name, v1alpha1.DefaultClass)
		m.Classes = append(m.Classes, class{p.Name, name, c.Ingress, c.Egress, bitsOf(c.Bandwidth), allocated[[3]string{c.Ingress, c.Egress, name}]})
	}
}

// bitsOf is zero for a faulty bandwidth, which its object's status reports.
func bitsOf(b v1alpha1.Bandwidth) int64 {
	n, _ := b.BitsPerSecond()
	return n
}
