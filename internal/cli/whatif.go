package cli

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/review"
)

func newWhatIfCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "whatif (-f FILE | --live)",
		Short: "Fail links, nodes or SRLGs on paper, and rank what is lost",
		Long: `Whatif plans the input, takes parts of the topology down, and restores what it can
as the controller would. The parts named by --link, --node and --srlg fail together.
With --each, every part of a kind fails in turn, on top of those. With none of these
flags, each link fails in turn.`,
		Example: `  trunkline whatif -f config/samples
  trunkline whatif -f config/samples --link lon-ams --srlg 101
  trunkline whatif --live --each link,node,srlg --strict -o markdown`,
	}
	input, output, flags := addSource(cmd), addOutput(cmd, "table", "json", "markdown"), cmd.Flags()
	var named review.Failure
	flags.StringArrayVar(&named.Links, "link", nil, "fail the link of this `name`; may be repeated")
	flags.StringArrayVar(&named.Nodes, "node", nil, "fail the node of this `name`; may be repeated")
	flags.Int64SliceVar(&named.SRLGs, "srlg", nil, "fail the links of the shared-risk group of this `number`; may be repeated")
	each := flags.StringSlice("each", nil, "fail each part of these `kinds` in turn: link, node, srlg")
	name := addTopology(cmd, input.files, &input.state)
	completeParts(cmd, name, input.files, &input.state)
	strict := flags.Bool("strict", false, "exit with 2 if any failure loses an LSP")

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		paceCollector()
		p, set, err := input.readTopology(cmd, *name)
		if err != nil {
			return err
		}
		topology := set.Topologies[0]
		failures, err := failuresOf(topology, named, *each)
		if err != nil {
			return err
		}
		domains, err := domain.Plan(cmd.Context(), set)
		if err != nil {
			return err
		}
		if err := verdicts(cmd, p.after); err != nil {
			return err
		}
		if topology.Status.Bound == 0 {
			return nothingToFail(set, topology)
		}
		if others := len(p.after.Requests) - len(set.Requests); others > 0 {
			warn(cmd, fmt.Sprintf("leaving out %s on a topology other than %s", counted(others, "request", "requests"), topology.Name))
		}
		result := whatIfReport{Topology: topology.Name, Bound: topology.Status.Bound, Pending: topology.Status.Pending, Notes: review.Caveats(domains)}
		progress, erase := terminalProgress(cmd, "failures")
		result.Failures, err = review.WhatIf(cmd.Context(), set, failures, progress)
		erase()
		if err != nil {
			return err
		}
		if output.value == "json" {
			err = writeIndented(cmd.OutOrStdout(), result)
		} else {
			err = result.document().write(cmd.OutOrStdout(), output.value)
		}
		if n := result.harmful(); err == nil && *strict && n > 0 {
			return checkFailed{fmt.Sprintf("--strict: LSPs are lost in %d of %s", n, counted(len(failures), "failure", "failures"))}
		}
		return err
	}
	return cmd
}

// nothingToFail keeps an input in which nothing is bound from passing as one that survives every failure.
func nothingToFail(set *manifest.Set, t *v1alpha1.Topology) error {
	if len(set.Requests) == 0 {
		return fmt.Errorf("no request names Topology %s, so a failure has nothing to break", t.Name)
	}
	r := set.Requests[0]
	return fmt.Errorf("no request is bound on Topology %s, so a failure has nothing to break; %s/%s waits: %s",
		t.Name, r.Namespace, r.Name, review.Ready(r.Status.Conditions).Message)
}

func failuresOf(t *v1alpha1.Topology, named review.Failure, each []string) (failures []review.Failure, err error) {
	switch err := named.Resolve(t); {
	case err != nil:
		return nil, err
	case len(each) == 0 && named.String() != "":
		return []review.Failure{named}, nil
	case len(each) == 0:
		each = []string{"link"}
	}
	seen := map[string]bool{}
	for _, word := range each {
		kind := strings.TrimSuffix(strings.ToLower(strings.TrimSpace(word)), "s")
		if kind != "link" && kind != "node" && kind != "srlg" {
			return nil, fmt.Errorf("--each: %q is not one of link, node, srlg", word)
		}
		if !seen[kind] {
			failures, seen[kind] = append(failures, named.AndEach(t, kind)...), true
		}
	}
	if len(failures) == 0 {
		return nil, fmt.Errorf("there is no %s left to fail in Topology %s", strings.Join(each, " or "), t.Name)
	}
	return failures, nil
}

// whatIfReport is the output of whatif. Scripts rely on its JSON names.
type whatIfReport struct {
	Topology string          `json:"topology"`
	Bound    int32           `json:"bound"`
	Pending  int32           `json:"pending"`
	Failures []review.Impact `json:"failures"`
	Notes    []string        `json:"notes,omitempty"`
}

func (r *whatIfReport) harmful() (n int) {
	for _, impact := range r.Failures {
		if impact.Lost > 0 {
			n++
		}
	}
	return n
}

func (r *whatIfReport) document() *document {
	const namesShown = 3
	d := &document{title: "Trunkline whatif"}
	d.say("Topology %s has %d bound and %d pending. LSPs are lost in %d of %s.",
		r.Topology, r.Bound, r.Pending, r.harmful(), counted(len(r.Failures), "failure", "failures"))
	ranking := newTable("FAILURE", "LOST", "LOST BANDWIDTH", "UNPROTECTED", "MOVED", "MOVED BANDWIDTH", "LOST LSPS")
	for _, impact := range r.Failures {
		var names []string
		for _, c := range impact.Changes[:min(impact.Lost, namesShown)] {
			names = append(names, c.Namespace+"/"+c.Name)
		}
		if impact.Lost > namesShown {
			names = append(names, fmt.Sprintf("and %d more", impact.Lost-namesShown))
		}
		ranking.add(impact.Name, strconv.Itoa(impact.Lost), totalText(impact.LostBandwidth), strconv.Itoa(impact.Unprotected),
			strconv.Itoa(impact.Moved), totalText(impact.MovedBandwidth), strings.Join(names, ", "))
	}
	d.show("", ranking)
	for _, impact := range r.Failures {
		if impact.Strayed > 0 {
			d.say("With %s down, traffic comes first for %s: off the waypoints, or not apart from the group.", impact.Name, counted(impact.Strayed, "LSP", "LSPs"))
		}
	}
	if len(r.Failures) == 1 {
		d.show("", changeTable(r.Failures[0].Changes))
		d.show("Reasons", reasonTable(r.Failures[0].Changes))
	}
	d.sayEach(r.Notes)
	return d
}
