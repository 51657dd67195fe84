package cli

import (
	"io"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/review"
)

// writePlan prints a row for each request, and then each distinct reason for waiting once.
func writePlan(w io.Writer, set *manifest.Set) error {
	several := slices.ContainsFunc(set.Requests, func(r *v1alpha1.LSPRequest) bool { return r.Spec.Topology != set.Requests[0].Spec.Topology })
	row := func(cells ...string) []string {
		if several {
			return cells
		}
		return slices.Delete(cells, 2, 3)
	}
	rows := newTable(row("NAMESPACE", "NAME", "TOPOLOGY", "BANDWIDTH", "STATUS", "CLASS", "ALGORITHM", "DELAY", "ROUTE")...)
	parallel, bound := parallelLinksOf(set), 0
	var waiting []review.Change
	for _, r := range set.Requests {
		c, delay := review.Ready(r.Status.Conditions), ""
		if r.Status.Path != nil {
			bound, delay = bound+1, string(r.Status.Path.Delay)
		}
		route := r.Status.Route + parallel.takenBy(r.Spec.Topology, r.Status.Path)
		if len(r.Status.Paths) > 0 {
			route = sharesText(r.Status.Paths)
		}
		if r.Status.Bidirectional {
			route += ", and back"
		}
		rows.add(row(r.Namespace, r.Name, r.Spec.Topology, askedText(convert.Asked(r)), c.Reason, r.Status.Class, r.Status.Algorithm, delay, route)...)
		if c.Reason != v1alpha1.ReasonBound {
			waiting = append(waiting, review.Change{Namespace: r.Namespace, Name: r.Name, Message: c.Message})
		}
	}
	d := &document{}
	d.show("", rows)
	if len(set.Requests) == 0 {
		d.say("The files hold no LSPRequest.")
	}
	d.say("%d bound, %d pending", bound, len(set.Requests)-bound)
	for _, reason := range reasonTable(waiting).rows[1:] {
		d.say("%s: %s", reason[0], reason[1])
	}
	return d.write(w, "table")
}

// askedText keeps a bandwidth as its author wrote it, but spares the reader the counting of zeros.
func askedText(b v1alpha1.Bandwidth) string {
	if n, err := b.BitsPerSecond(); err == nil && strings.Trim(string(b), "0123456789") == "" {
		return bandwidthText(n)
	}
	return string(b)
}

// parallelLinks holds, by topology and name, the links that a path's nodes do not tell from another.
type parallelLinks map[[2]string]bool

func parallelLinksOf(set *manifest.Set) parallelLinks {
	parallel := parallelLinks{}
	for _, t := range set.Topologies {
		last := map[[2]string]string{}
		for _, l := range t.Spec.Links {
			ways := [][2]string{{l.From, l.To}, {l.To, l.From}}
			if l.Direction == v1alpha1.DirectionForward {
				ways = ways[:1]
			}
			for _, way := range ways {
				if other, taken := last[way]; taken {
					parallel[[2]string{t.Name, other}], parallel[[2]string{t.Name, l.Name}] = true, true
				}
				last[way] = l.Name
			}
		}
	}
	return parallel
}

// takenBy follows the nodes of a path, which may be nil, with the parallel links that it takes.
func (p parallelLinks) takenBy(topology string, path *v1alpha1.Path) string {
	if path == nil {
		return ""
	}
	taken := slices.DeleteFunc(slices.Clone(path.Links), func(link string) bool { return !p[[2]string{topology, link}] })
	if len(taken) == 0 {
		return ""
	}
	return " by " + strings.Join(taken, ", ")
}
