package watcher

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

type metadata struct {
	Namespace, Name string
	Generation      int64
}

// rate is a bandwidth in bit/s.
type rate int64

func (r *rate) UnmarshalJSON(data []byte) error {
	text, scale := strings.Trim(string(data), `"`), 1.0
	if i := strings.IndexByte("kMGTP", text[len(text)-1]); i >= 0 {
		text, scale = text[:len(text)-1], math.Pow(1000, float64(i+1))
	}
	n, err := strconv.ParseFloat(text, 64)
	*r = rate(math.Round(n * scale))
	return err
}

type delay time.Duration

func (d *delay) UnmarshalJSON(data []byte) error {
	n, err := time.ParseDuration(strings.Trim(string(data), `"`))
	*d = delay(n)
	return err
}

type topology struct {
	Metadata metadata
	Spec     network
	Status   struct {
		ObservedGeneration int64
		Stamp              string
		Discovery          struct{ DownLinks []string }
		Orphans            *struct{ Count int }
		totals
		FullestLinks []struct {
			Name, From, To string
			Reserved       rate
		}
	}
}

type totals struct {
	Bound, Pending int
	Reserved       rate
}

type profile struct {
	Metadata metadata
	Status   struct{ ObservedGeneration int64 }
}

type network struct {
	Nodes      []struct{ Name, State string }
	Links      []link
	Reoptimize string
	Quotas     []struct{ Bandwidth rate }
	Routing    struct {
		Admission, Preemption string
		MaxMoves, MakeRoom    int
	}
}

type link struct {
	Name, From, To, State string
	Capacity              rate
	Delay                 delay
	SRLGs                 []int
}

// arc is one direction of a link.
type arc struct{ link, from, to string }

// find returns an arc's link in the worst state of itself and its ends. One that
// is down or missing has no capacity.
func (n *network) find(a arc) link {
	i := slices.IndexFunc(n.Links, func(l link) bool {
		return l.Name == a.link && (l.From == a.from && l.To == a.to || l.From == a.to && l.To == a.from)
	})
	if i < 0 {
		return link{State: "Down"}
	}
	l := n.Links[i]
	states := []string{l.State}
	for _, node := range n.Nodes {
		if node.Name == l.From || node.Name == l.To {
			states = append(states, node.State)
		}
	}
	switch l.State = "Up"; {
	case slices.Contains(states, "Down"):
		return link{State: "Down"}
	case slices.Contains(states, "Draining"):
		l.State = "Draining"
	}
	return l
}

func (n *network) crosses(p *path, state string) bool {
	return slices.ContainsFunc(p.arcs(), func(a arc) bool { return n.find(a).State == state })
}

func (n *network) breaks(p *path, limit delay) bool {
	var total delay
	for _, a := range p.arcs() {
		total += n.find(a).Delay
	}
	return n.crosses(p, "Down") || limit > 0 && total > limit
}

type path struct{ Nodes, Links []string }

func (p *path) arcs() (arcs []arc) {
	for i := 0; p != nil && i < min(len(p.Links), len(p.Nodes)-1); i++ {
		arcs = append(arcs, arc{p.Links[i], p.Nodes[i], p.Nodes[i+1]})
	}
	return arcs
}

// The terms of a spec and of a status can be compared, because the chaos test spells them as the controller does.
type terms struct {
	SetupPriority, HoldPriority int
	MaxDelay                    delay
	Protection                  protection
	steering
}

// protection is empty for None.
type protection string

func (p *protection) UnmarshalJSON(data []byte) error {
	*p = protection(strings.TrimPrefix(strings.Trim(string(data), `"`), "None"))
	return nil
}

type request struct {
	Metadata metadata
	Spec     struct {
		Topology, Ingress, Egress string
		Bandwidth                 rate
		terms
	}
	Status struct {
		ObservedGeneration int64
		Phase, Stamp       string
		Bandwidth          rate
		Path, BackupPath   *path
		Paths              []share
		Bidirectional      bool
		Tentative          bool
		Lost               *struct {
			Bandwidth rate
			Admitted  terms
		}
		Admitted   terms
		LastMove   struct{ Cause, Token string }
		Conditions []struct{ Type, Status, Reason string }
	}

	forged bool // its binding is not the controller's work
}

func (r *request) holds() map[arc]rate {
	held := map[arc]rate{}
	for _, s := range r.working() {
		for _, a := range r.directions(&s.path) {
			held[a] += s.Bandwidth
		}
	}
	for _, a := range r.directions(r.Status.BackupPath) {
		held[a] += r.Status.Bandwidth
	}
	return held
}

// granted reports whether the request is bound on the terms of its present spec.
func (r *request) granted() bool {
	arcs := r.Status.Path.arcs()
	return len(arcs) > 0 && r.Status.ObservedGeneration == r.Metadata.Generation &&
		arcs[0].from == r.Spec.Ingress && arcs[len(arcs)-1].to == r.Spec.Egress &&
		r.Status.Bandwidth == r.Spec.Bandwidth && reflect.DeepEqual(r.Status.Admitted, r.Spec.terms)
}

func (r *request) reason() string {
	for _, c := range r.Status.Conditions {
		if c.Type == "Ready" {
			return c.Reason
		}
	}
	return ""
}

func (r *request) String() string {
	s := &r.Status
	return fmt.Sprintf("%s gen %d/%d spec %v: %s %s %d on %v backup %v admitted %v moved %v stamp %q forged %t", r.Metadata.Name,
		s.ObservedGeneration, r.Metadata.Generation, r.Spec, s.Phase, r.reason(), s.Bandwidth, r.working(), s.BackupPath, s.Admitted, s.LastMove, s.Stamp, r.forged)
}

func decode[T any](data []byte) (*T, error) {
	v := new(T)
	return v, json.Unmarshal(data, v)
}
