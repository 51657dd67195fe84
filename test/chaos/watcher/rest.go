package watcher

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// unrest says what a controller has yet to do. No exception applies here: a
// forged status counts like any other.
func (h *history) unrest() error {
	if h.topology == nil || h.topology.Status.ObservedGeneration != h.topology.Metadata.Generation {
		return errors.New("the Topology is unanswered")
	}
	if h.profile.Status.ObservedGeneration != h.profile.Metadata.Generation {
		return errors.New("the TrafficProfile is unanswered")
	}
	n, use := &h.topology.Spec, h.use(true)
	for a, used := range use {
		if used > n.find(a).Capacity {
			return fmt.Errorf("%v holds %d of %d", a, used, n.find(a).Capacity)
		}
	}
	for _, r := range h.requests {
		if fault := cmp.Or(r.unrest(n, use), h.steeringFault(r)); fault != "" {
			return fmt.Errorf("%s: %v", fault, r)
		}
	}
	return cmp.Or(h.networkUnrest(), h.quotaFault(), h.checkSummary(use))
}

// checkSummary compares the Topology's figures with the requests' statuses. A
// controller writes them when it has nothing else left to write, so they show what
// no request can: that a victim which still looks bound has no write under way.
func (h *history) checkSummary(use map[arc]rate) error {
	var counted totals
	for _, r := range h.requests {
		if r.Status.Path == nil {
			counted.Pending++
			continue
		}
		counted.Bound++
		counted.Reserved += r.Status.Bandwidth
	}
	s := &h.topology.Status
	if s.totals != counted {
		return fmt.Errorf("the Topology reports %+v, but its requests come to %+v", s.totals, counted)
	}
	for _, l := range s.FullestLinks {
		if a := (arc{l.Name, l.From, l.To}); use[a] != l.Reserved {
			return fmt.Errorf("the Topology reports %d on %v, which holds %d", l.Reserved, a, use[a])
		}
	}
	return nil
}

func (r *request) unrest(n *network, use map[arc]rate) string {
	s := &r.Status
	switch reason := r.reason(); {
	case s.ObservedGeneration != r.Metadata.Generation || reason == "" || reason == "Restoring":
		return "unanswered"
	case (s.Phase == "Bound") != (len(s.Path.arcs()) > 0):
		return "the phase and the path disagree"
	case reason == "Bound" && (!r.granted() || (r.Spec.Protection == "") != (s.BackupPath == nil)):
		return "Ready, but not bound as it asks"
	case r.isBroken(n) || n.breaks(s.BackupPath, s.Admitted.MaxDelay):
		return "on a broken path"
	case s.BackupPath != nil && slices.ContainsFunc(s.Path.Links, func(l string) bool { return slices.Contains(s.BackupPath.Links, l) }):
		return "the backup shares a link with the path"
	case s.Path == nil && n.Routing.Admission == "Capacity" && r.needsOnlyRoom() && r.fits(n, use):
		return "pending, though it fits"
	}
	return ""
}

// needsOnlyRoom reports whether any one path with room, and with nothing excluded, would serve a waiting request.
func (r *request) needsOnlyRoom() bool {
	return r.Spec.Protection == "" && r.Spec.Via == nil && r.Spec.Disjoint.Group == "" && r.reason() != "QuotaExceeded" && r.reason() != "UnknownLink"
}

func (r *request) mayUse(n *network, use map[arc]rate, a arc) bool {
	l, back := n.find(a), arc{a.link, a.to, a.from}
	return l.State == "Up" && use[a]+r.Spec.Bandwidth <= l.Capacity && (!r.Spec.Bidirectional || use[back]+r.Spec.Bandwidth <= l.Capacity) &&
		!r.Spec.excludes(n, &path{[]string{a.from, a.to}, []string{a.link}})
}

// fits is Bellman-Ford on the delays of the arcs that have room.
func (r *request) fits(n *network, use map[arc]rate) bool {
	reached := map[string]delay{r.Spec.Ingress: 0}
	for range n.Nodes {
		for _, l := range n.Links {
			for _, a := range []arc{{l.Name, l.From, l.To}, {l.Name, l.To, l.From}} {
				from, ok := reached[a.from]
				if to, seen := reached[a.to]; ok && (!seen || from+l.Delay < to) && r.mayUse(n, use, a) {
					reached[a.to] = from + l.Delay
				}
			}
		}
	}
	quickest, ok := reached[r.Spec.Egress]
	return ok && (r.Spec.MaxDelay == 0 || quickest <= r.Spec.MaxDelay)
}
