package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/api/meta"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/review"
)

func newExplainCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "explain [NAMESPACE/]NAME (-f FILE | --live)",
		Short: "Say why a request has its path, or has none",
		Long: `Explain plans the input and examines one request: its path and the shorter ones that
it did not get, or the cut that blocks it; the most bandwidth and the least delay that
would be accepted now; and whether the profile or the links are the limit.`,
		Example: `  trunkline explain archive-lon-ams -f config/samples
  trunkline explain replication -n storage --live`,
	}
	input, output := addSource(cmd), addOutput(cmd, "table", "json")
	namespace := cmd.Flags().StringP("namespace", "n", "", "the request's namespace, if several have one of that name")
	cmd.ValidArgsFunction = completeRequests(input.files, &input.state)
	cmd.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return errors.New("explain takes the name of one LSPRequest; put -f before each file or folder")
		}
		return nil
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		p, err := input.read(cmd)
		if err != nil {
			return err
		}
		request, err := review.Find(p.after, *namespace, args[0])
		if err != nil {
			return err
		}
		set, was := p.after, *request
		if slices.ContainsFunc(set.Topologies, func(t *v1alpha1.Topology) bool { return t.Name == request.Spec.Topology }) {
			set, err = withinValid(set, request.Spec.Topology)
			if err != nil {
				return err
			}
		}
		domains, err := domain.Plan(cmd.Context(), set)
		if err != nil {
			return err
		}
		x := review.Explain(domains[request.Spec.Topology], request)
		if old := review.Ready(was.Status.Conditions).Reason; old != "" && (old != review.Ready(request.Status.Conditions).Reason || was.Status.Route != request.Status.Route) {
			x.Notes = append(x.Notes, fmt.Sprintf("This is the plan's answer. The recorded status differs: %s.", strings.TrimSuffix(old+" on "+was.Status.Route, " on ")))
		}
		x.Notes = append(x.Notes, input.caveats(domains, p)...)
		if output.value == "json" {
			return writeIndented(cmd.OutOrStdout(), x)
		}
		return explanationOf(x).write(cmd.OutOrStdout(), output.value)
	}
	return cmd
}

var limitTexts = map[pathcomp.Limit]string{
	pathcomp.LimitLinks:      "the links",
	pathcomp.LimitProfile:    "the profile",
	pathcomp.LimitPrice:      "the price",
	pathcomp.LimitRequest:    "the request's own delay, hops, affinity or protection, or its ingress's SID depth",
	pathcomp.LimitGroup:      "the other members of its disjoint group",
	pathcomp.LimitQuota:      "the namespace's quota",
	pathcomp.LimitCandidates: "the algorithm's candidate paths",
}

func explanationOf(x *review.Explanation) *document {
	d, s := &document{}, &x.Status
	request := &v1alpha1.LSPRequest{Spec: x.Spec, Status: x.Status}
	d.say("%s/%s asks for %s from %s to %s on %s.", x.Namespace, x.Name, askedText(convert.Asked(request)), x.Spec.Ingress, x.Spec.Egress, x.Spec.Topology)
	if convert.Target(request) != "" {
		d.say("That follows its measured traffic; it started at %s.", askedText(x.Spec.Bandwidth))
	}
	if s.Path != nil {
		class := "in no class"
		if s.Class != "" {
			class = "in class " + s.Class
		}
		if len(s.Paths) > 0 {
			d.say("It holds %s on %d paths, %s: %s.", s.Bandwidth, len(s.Paths), class, sharesText(s.Paths))
		} else {
			d.say("It holds %s on %s (%s), %s.", s.Bandwidth, pathText(s.Path, nil), s.Path.Delay, class)
		}
		if s.Bidirectional {
			d.say("It holds the same on the way back, so the figures below are those of each link's fuller direction.")
		}
		if s.BackupPath != nil {
			d.say("Its backup is %s (%s).", pathText(s.BackupPath, s.Path), s.BackupPath.Delay)
		}
	}
	if s.LastMove != nil {
		d.say("It last left a path for this cause: %s.", s.LastMove.Cause)
	}
	c := review.Ready(s.Conditions)
	if c.Reason != v1alpha1.ReasonBound {
		d.say("%s, %s: %s.", s.Phase, c.Reason, c.Message)
	}
	if stuck := meta.FindStatusCondition(s.Conditions, v1alpha1.ConditionDraining); stuck != nil {
		d.say("Draining: %s.", stuck.Message)
	}
	if q := x.Quota; q != nil {
		d.say("The namespace holds %s of its quota of %s.", totalText(q.Used), bandwidthText(q.Quota))
	}
	if x.Findings != nil {
		explainPath(d, x)
		explainPrice(d, x)
		explainCut(d, x)
		explainBounds(d, x, c.Reason == v1alpha1.ReasonBound)
	}
	d.sayEach(x.Notes)
	return d
}

func explainPath(d *document, x *review.Explanation) {
	if x.Status.Path == nil {
		return
	}
	algorithm := cmp.Or(x.Status.Algorithm, "the algorithm")
	if len(x.Rivals) == 0 {
		d.say("It was routed by %s. No path has fewer hops or less delay.", algorithm)
	} else {
		d.say("It was routed by %s, among the paths that were open to it then.", algorithm)
	}
	rivals := newTable("PATH", "MERIT", "DELAY", "WHY NOT")
	for _, r := range x.Rivals {
		why := cmp.Or(r.Link, "it") + " " + r.Obstacle.Predicate()
		if r.Obstacle == "" {
			why = "it is open now, but " + algorithm + " did not choose it, and a bound LSP stays"
		}
		rivals.add(pathText(r.Path, x.Status.Path), r.Merit, string(r.Path.Delay), why)
	}
	d.show("Shorter paths", rivals)
	d.show("Its links, with its own reservation counted as free", roomTable(x.Path))
}

func explainPrice(d *document, x *review.Explanation) {
	if x.Price == nil {
		return
	}
	d.say("Its path costs %.3f now, in traffic turned away for each bit/s taken, and it is worth %g.", *x.Price, x.Worth)
	t := newTable("LINK", "FROM", "TO", "FREE", "PRICE")
	for _, r := range x.Path {
		t.add(r.Name, r.From, r.To, bandwidthText(r.Free), fmt.Sprintf("%.3f", r.Price))
	}
	d.show("The links that make the price", t)
}

func explainCut(d *document, x *review.Explanation) {
	caption := "The cut: every path within its limits crosses one of these"
	if x.Beside != nil {
		d.say("One path is open, %s, but none that is disjoint from it.", pathText(x.Beside, nil))
		caption = "The cut: every such path within its limits crosses one of these"
	}
	d.show(caption, roomTable(x.Cut))
}

func roomTable(rooms []review.LinkRoom) *table {
	t := newTable("LINK", "FROM", "TO", "CAPACITY", "FREE", "OPEN TO IT", "OBSTACLE")
	for _, r := range rooms {
		t.add(r.Name, r.From, r.To, bandwidthText(r.Capacity), bandwidthText(r.Free), bandwidthText(r.Room), r.Obstacle.Predicate())
	}
	return t
}

func explainBounds(d *document, x *review.Explanation, bound bool) {
	most := "none"
	if x.MostBandwidth > 0 {
		most = bandwidthText(x.MostBandwidth)
	}
	if x.MostUnopposed < x.MostBandwidth {
		most += fmt.Sprintf(" (%s without preempting)", bandwidthText(x.MostUnopposed))
	}
	d.say("Most bandwidth accepted now: %s", most)
	d.say("Least maxDelay accepted now: %s", cmp.Or(string(x.LeastDelay), "none, at this bandwidth"))
	what, limit := "The limit", cmp.Or(limitTexts[x.Limit], string(x.Limit))
	if bound {
		what = "The limit on more bandwidth"
	}
	if s := &x.Spec; x.Limit == pathcomp.LimitRequest && (s.Via != nil || s.Exclude != nil || s.Bidirectional) {
		limit = "the request's own constraints, such as via, exclude and bidirectional, or its routers' SID depth"
	}
	if x.Limit == pathcomp.LimitQuota || x.Limit == pathcomp.LimitProfile || x.Limit == pathcomp.LimitPrice {
		limit += "; the links alone would take " + bandwidthText(x.MostOnLinks)
	}
	d.say("%s: %s", what, limit)
}
