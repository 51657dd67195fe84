package cli

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/optimize"
	"github.com/trunkline-te/trunkline/internal/review"
)

// yardstick is how an objective's value is put to people.
type yardstick struct {
	name string
	text func(value float64) string
}

var measures = map[v1alpha1.Objective]yardstick{
	v1alpha1.ObjectiveShortest:   {"mean hops", func(hops float64) string { return strconv.FormatFloat(hops, 'f', 3, 64) }},
	v1alpha1.ObjectiveThroughput: {"carried", roundedBandwidth},
	v1alpha1.ObjectiveBalance:    {"fullest link", percentage},
	v1alpha1.ObjectiveLatency:    {"mean delay", func(seconds float64) string { return strconv.FormatFloat(1e3*seconds, 'f', 3, 64) + "ms" }},
}

func percentage(share float64) string { return strconv.FormatFloat(100*share, 'f', 2, 64) + "%" }

// roundedBandwidth keeps three decimals of the largest unit that fits.
func roundedBandwidth(bits float64) string {
	units := []string{"", "k", "M", "G", "T", "P"}
	for len(units) > 1 && bits >= 1000 {
		bits, units = bits/1000, units[1:]
	}
	return strconv.FormatFloat(math.Round(bits*1000)/1000, 'f', -1, 64) + units[0]
}

// optimizationDocument describes an optimization of one topology, given its objects before and after.
func optimizationDocument(o *review.Optimization, before, after *manifest.Set) *document {
	d, m, status := &document{title: "Trunkline optimize"}, measures[o.Objective], &after.Topologies[0].Status
	admitted, free := 0, 0
	steps := newTable("STEP", "REQUEST", "BANDWIDTH", "CAUSE", "FROM", "TO")
	for i, s := range o.Steps {
		from, to := stepPaths(s)
		steps.add(strconv.Itoa(i+1), s.Namespace+"/"+s.Name, string(s.Bandwidth), s.Cause, from, to)
		if s.Cause == review.Admitted {
			admitted++
		}
	}
	placed := newTable("REQUEST", "BANDWIDTH", "PATH")
	unanswered := map[string]bool{}
	for _, r := range before.Requests {
		unanswered[r.Namespace+"/"+r.Name] = r.Status.Phase == ""
	}
	for _, r := range after.Requests {
		id := r.Namespace + "/" + r.Name
		if isNew, known := unanswered[id]; isNew || !known {
			free++
			placed.add(id, string(convert.Asked(r)), cmp.Or(r.Status.Route, "pending: "+review.Ready(r.Status.Conditions).Reason))
		}
	}

	d.say("%s on Topology %s takes %s and admits %s. It leaves %d bound and %d pending.", o.Objective, o.Topology,
		counted(o.Moves, "move", "moves"), counted(admitted, "waiting request", "waiting requests"), status.Bound, status.Pending)
	figures := newTable("MEASURE", "BEFORE", "AFTER", "LIMIT", "GAP")
	figures.add(m.name, m.text(o.Before), m.text(o.After), m.text(o.Limit), percentage(o.Gap))
	d.show("", figures)
	d.show("Steps", steps)
	d.show("Placed freely, since they came with no status", placed)
	if o.TimedOut {
		d.say("The time limit ended the search. With more time it may come nearer to the limit.")
	}
	if o.Moves >= o.MaxMoves && o.Gap > 0 && free < len(after.Requests) {
		d.say("The budget of %s is spent. With a larger --max-moves it may come nearer to the limit.", counted(o.MaxMoves, "move", "moves"))
	}
	if o.Objective == v1alpha1.ObjectiveShortest {
		d.say("Shortest looks at one LSP at a time. To place them all together, use --objective Throughput, Balance or Latency.")
	}
	d.sayEach(o.Notes)
	return d
}

// stepPaths words the paths of a step by their nodes, and by their links where the nodes are the same.
func stepPaths(s review.Step) (from, to string) {
	nodes := func(p *v1alpha1.Path) string {
		if p == nil {
			return ""
		}
		return strings.Join(p.Nodes, " > ")
	}
	from, to = nodes(s.From), nodes(s.Path)
	if from == to {
		from, to = from+" ("+strings.Join(s.From.Links, ", ")+")", to+" ("+strings.Join(s.Path.Links, ", ")+")"
	}
	if len(s.Paths) > 1 {
		to += " and " + counted(len(s.Paths)-1, "more path", "more paths")
	}
	if s.BackupPath != nil {
		to += ", backup " + nodes(s.BackupPath)
	}
	return from, to
}

// searchProgress keeps a bar up to date on standard error, if that is a terminal. The bar is
// full when the time is up, or when the best placement so far has reached the limit.
func searchProgress(cmd *cobra.Command, t *v1alpha1.Topology, options *review.OptimizeOptions) (progress func(optimize.Figures), erase func()) {
	show, erase := terminalLine(cmd)
	m, timeLimit := measures[cmp.Or(options.Objective, t.Spec.Routing.Objective, v1alpha1.ObjectiveShortest)], options.TimeLimit
	var began time.Time
	return func(f optimize.Figures) {
		if began.IsZero() {
			began = time.Now()
		}
		show(func() string { return progressBar(m, f, time.Since(began), timeLimit) })
	}, erase
}

func progressBar(m yardstick, f optimize.Figures, elapsed, timeLimit time.Duration) string {
	done := 1.0
	if f.Limit != f.Before {
		done = (f.After - f.Before) / (f.Limit - f.Before)
	}
	if timeLimit > 0 {
		done = max(done, elapsed.Seconds()/timeLimit.Seconds())
	}
	return fmt.Sprintf("%s %.0fs, best %s, limit %s, gap %s", bar(done), elapsed.Seconds(), m.text(f.After), m.text(f.Limit), percentage(f.Gap()))
}
