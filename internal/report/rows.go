package report

import (
	"cmp"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/review"
)

// Request is an LSPRequest as the page lists it. Bandwidths are in bit/s.
type Request struct {
	Key       string                   `json:"key"` // namespace/name
	Spec      *v1alpha1.LSPRequestSpec `json:"spec"`
	Asked     int64                    `json:"asked"`
	Held      int64                    `json:"held"`
	Reason    string                   `json:"reason"`
	Message   string                   `json:"message,omitempty"` // empty if it is Ready
	Draining  string                   `json:"draining,omitempty"`
	Class     string                   `json:"class,omitempty"`
	Algorithm string                   `json:"algorithm,omitempty"`
	LastMove  string                   `json:"lastMove,omitempty"`
	Router    *Router                  `json:"router,omitempty"`
	Legs      []Leg                    `json:"legs,omitempty"`
}

// Router is what an LSP's ingress router reports of it.
type Router struct {
	Reason string `json:"reason"`
	Fault  string `json:"fault,omitempty"` // empty if the router has the path that the status holds
	Color  int64  `json:"color,omitempty"`
}

// Leg is one path of an LSP. Delay is in nanoseconds.
type Leg struct {
	Role      string       `json:"role"`
	Arcs      network.Path `json:"arcs"`
	Bandwidth int64        `json:"bandwidth"`
	Delay     int64        `json:"delay"`
	// Nodes spells the path out if the network lacks some of its links, which Arcs then leaves out.
	Nodes []string `json:"nodes,omitempty"`
}

// Class is a traffic class of a profile.
type Class struct {
	Profile   string `json:"profile"`
	Name      string `json:"name"`
	Ingress   string `json:"ingress"`
	Egress    string `json:"egress"`
	Demand    int64  `json:"demand"`
	Allocated *int64 `json:"allocated"` // nil if the profile's status does not say
}

var roleNames = map[pathcomp.Role]string{
	pathcomp.Working: "path", pathcomp.Backup: "backup", pathcomp.Reverse: "reverse", pathcomp.ReverseBackup: "reverse-backup",
}

// Key is how the page and its address name a request.
func Key(r *v1alpha1.LSPRequest) string { return r.Namespace + "/" + r.Name }

// HeldLegs lists the legs that a request's status holds, if it is well formed.
func HeldLegs(r *v1alpha1.LSPRequest) []engine.Leg {
	return cmp.Or(convert.Outcome(r).Binding, &engine.Binding{}).Legs
}

// Request puts a request and its status on the network.
func (n *Network) Request(r *v1alpha1.LSPRequest) Request {
	s, ready := &r.Status, review.Ready(r.Status.Conditions)
	row := Request{
		Key: Key(r), Spec: &r.Spec, Asked: bitsOf(convert.Asked(r)), Legs: n.Legs(HeldLegs(r)),
		Reason: cmp.Or(ready.Reason, "Unanswered"), Class: cmp.Or(s.Class, r.Spec.Class), Algorithm: s.Algorithm,
	}
	if ready.Status != metav1.ConditionTrue {
		row.Message = cmp.Or(ready.Message, "no controller has answered this request yet")
	}
	if len(row.Legs) > 0 {
		row.Held = bitsOf(s.Bandwidth)
	}
	if s.LastMove != nil {
		row.LastMove = s.LastMove.Cause
	}
	if c := meta.FindStatusCondition(s.Conditions, v1alpha1.ConditionDraining); c != nil {
		row.Draining = c.Message
	}
	if c := meta.FindStatusCondition(s.Conditions, v1alpha1.ConditionProgrammed); c != nil {
		row.Router = &Router{Reason: c.Reason, Color: s.Color}
		if c.Status != metav1.ConditionTrue {
			row.Router.Fault = cmp.Or(c.Message, "the router has not confirmed this path")
		}
	}
	return row
}

// Legs finds legs on the network.
func (n *Network) Legs(legs []engine.Leg) (found []Leg) {
	for _, leg := range legs {
		l := Leg{Role: roleNames[leg.Role], Arcs: make(network.Path, 0, len(leg.Route.Links)), Bandwidth: leg.Bandwidth, Delay: int64(leg.Route.Delay)}
		for i := range leg.Route.Links {
			if a, ok := n.graph.Arc(leg.Route.Hop(i)); ok {
				l.Arcs = append(l.Arcs, a)
			} else {
				l.Nodes = leg.Route.Nodes
			}
		}
		found = append(found, l)
	}
	return found
}

// Reserved sums what some requests hold on each arc.
func (n *Network) Reserved(requests []*v1alpha1.LSPRequest) []float64 {
	reserved := make([]float64, len(n.Arcs)) // as the page counts, and beyond overflow whatever a dump claims
	for _, r := range requests {
		for _, leg := range n.Legs(HeldLegs(r)) {
			for _, a := range leg.Arcs {
				reserved[a] += float64(leg.Bandwidth)
			}
		}
	}
	return reserved
}

// Classes lists the classes of some profiles. The list is never nil.
func (n *Network) Classes(profiles []*v1alpha1.TrafficProfile) []Class {
	classes := []Class{}
	for _, p := range profiles {
		allocated := map[[3]string]*int64{}
		for _, c := range p.Status.Classes {
			if n.allocates {
				allocated[[3]string{c.Ingress, c.Egress, c.Name}] = new(bitsOf(c.Allocated))
			}
		}
		for _, c := range convert.ClassesInForce(p) {
			name := cmp.Or(c.Name, v1alpha1.DefaultClass)
			classes = append(classes, Class{p.Name, name, c.Ingress, c.Egress, bitsOf(c.Bandwidth), allocated[[3]string{c.Ingress, c.Egress, name}]})
		}
	}
	return classes
}

// bitsOf is zero for a faulty bandwidth, which its object's status reports.
func bitsOf(b v1alpha1.Bandwidth) int64 {
	n, _ := b.BitsPerSecond()
	return n
}
