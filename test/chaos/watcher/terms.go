package watcher

import (
	"fmt"
	"slices"
)

// steering is what a request asks of its paths beyond delay and protection.
type steering struct {
	Via     []string
	Exclude struct {
		Nodes, Links []string
		SRLGs        []int
	}
	Minimize      string
	Disjoint      struct{ Group, Type string }
	Bidirectional bool
	MaxPaths      int
}

// share is a path and what is reserved on it.
type share struct {
	path
	Bandwidth rate
}

// working lists the paths that carry traffic.
func (r *request) working() []share {
	if s := &r.Status; len(s.Paths) == 0 && s.Path != nil {
		return []share{{*s.Path, s.Bandwidth}}
	}
	return r.Status.Paths
}

// workingArcs lists their arcs, in both directions if the LSP has both, in a fixed order.
func (r *request) workingArcs() (arcs []arc) {
	for _, s := range r.working() {
		arcs = append(arcs, r.directions(&s.path)...)
	}
	slices.SortFunc(arcs, func(a, b arc) int { return slices.Compare([]string{a.link, a.from}, []string{b.link, b.from}) })
	return arcs
}

func (r *request) directions(p *path) []arc {
	arcs := p.arcs()
	for _, a := range p.arcs() {
		if r.Status.Bidirectional {
			arcs = append(arcs, arc{a.link, a.to, a.from})
		}
	}
	return arcs
}

// anyWorking reports whether one of the paths that carry traffic passes a test.
func (r *request) anyWorking(holds func(*path) bool) bool {
	return slices.ContainsFunc(r.working(), func(s share) bool { return holds(&s.path) })
}

func (r *request) isBroken(n *network) bool {
	return r.anyWorking(func(p *path) bool { return n.breaks(p, r.Status.Admitted.MaxDelay) })
}

// isShort reports whether the LSP is split, and is waiting for a share to be replaced.
func (r *request) isShort() bool { return r.Status.Path != nil && r.Status.Lost != nil }

func (t *steering) excludes(n *network, p *path) bool {
	x := t.Exclude
	return slices.ContainsFunc(p.arcs(), func(a arc) bool {
		return slices.Contains(x.Links, a.link) || slices.Contains(x.Nodes, a.to) ||
			slices.ContainsFunc(n.find(a).SRLGs, func(group int) bool { return slices.Contains(x.SRLGs, group) })
	})
}

func (t *steering) missesVia(p *path) bool {
	return !slices.Equal(t.Via, slices.DeleteFunc(slices.Clone(p.Nodes), func(node string) bool { return !slices.Contains(t.Via, node) }))
}

// shareRisk reports whether two paths are not as disjoint as a type asks.
func (n *network) shareRisk(p, q *path, kind string) bool {
	risks := func(p *path) (all []string) {
		for _, a := range p.arcs() {
			all = append(all, "link "+a.link)
			if kind == "Node" {
				all = append(all, a.from, a.to)
			}
			for _, group := range n.find(a).SRLGs {
				if kind == "SRLG" {
					all = append(all, fmt.Sprint("SRLG ", group))
				}
			}
		}
		return all
	}
	isEnd := func(risk string, p *path) bool { return risk == p.Nodes[0] || risk == p.Nodes[len(p.Nodes)-1] }
	return slices.ContainsFunc(risks(p), func(risk string) bool {
		return slices.Contains(risks(q), risk) && (!isEnd(risk, p) || !isEnd(risk, q))
	})
}

// steeringFault says how a request at rest breaks what it was bound on, or what it claims by being Ready.
func (h *history) steeringFault(r *request) string {
	n, t, ready := &h.topology.Spec, &r.Status.Admitted.steering, r.reason() == "Bound"
	var carried rate
	for _, s := range r.working() {
		carried += s.Bandwidth
	}
	switch {
	case r.Status.Path == nil:
		return ""
	case r.isShort() || carried != r.Status.Bandwidth || len(r.working()) > max(1, t.MaxPaths):
		return "its shares are not its bandwidth"
	case r.Status.Bidirectional != t.Bidirectional:
		return "bound in the wrong number of directions"
	case t.excludes(n, r.Status.BackupPath) || r.anyWorking(func(p *path) bool { return t.excludes(n, p) }):
		return "on something that it excludes"
	case ready && r.anyWorking(t.missesVia):
		return "Ready, but off its waypoints"
	case ready && h.anyFellow(r, func(other *request) bool { return r.clashesWith(n, other) }):
		return "Ready, but not disjoint from its group"
	}
	return ""
}

func (r *request) clashesWith(n *network, other *request) bool {
	return other.Status.Admitted.Disjoint.Group == r.Status.Admitted.Disjoint.Group && r.anyWorking(func(p *path) bool {
		return other.anyWorking(func(q *path) bool { return n.shareRisk(p, q, r.Status.Admitted.Disjoint.Type) })
	})
}

// anyFellow reports whether a test holds for another request that is in r's group, or asks to be.
func (h *history) anyFellow(r *request, holds func(*request) bool) bool {
	group := r.Status.Admitted.Disjoint.Group
	for _, other := range h.requests {
		isFellow := other.Status.Admitted.Disjoint.Group == group || other.Spec.Disjoint.Group == group
		if group != "" && other.Metadata.Name != r.Metadata.Name && isFellow && holds(other) {
			return true
		}
	}
	return false
}

// charge is what a request's terms count against a quota.
func charge(bandwidth rate, t terms) rate {
	if t.Protection != "" {
		bandwidth *= 2
	}
	if t.Bidirectional {
		bandwidth *= 2
	}
	return bandwidth
}

func (r *request) charged() rate {
	if lost := r.Status.Lost; lost != nil {
		return charge(lost.Bandwidth, lost.Admitted)
	}
	if r.Status.Path == nil {
		return 0
	}
	return charge(r.Status.Bandwidth, r.Status.Admitted)
}

// quotaFault checks a topology at rest whose requests share one namespace, and whose quota never changes.
func (h *history) quotaFault() error {
	quotas := h.topology.Spec.Quotas
	var used, granted rate
	for _, r := range h.requests {
		used += r.charged()
		if !h.everForged[r.Metadata.Name] {
			granted += r.charged()
		}
	}
	if len(quotas) > 0 && granted > quotas[0].Bandwidth {
		return fmt.Errorf("the namespace was granted %d of a quota of %d", granted, quotas[0].Bandwidth)
	}
	for _, r := range h.requests {
		if r.reason() == "QuotaExceeded" && (len(quotas) == 0 || used-r.charged()+charge(r.Spec.Bandwidth, r.Spec.terms) <= quotas[0].Bandwidth) {
			return fmt.Errorf("waits for a quota that has room: %v", r)
		}
	}
	return nil
}
