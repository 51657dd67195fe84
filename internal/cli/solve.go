package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/review"
)

// upgradeClasses is the size up to which upgrades are tried unasked.
const upgradeClasses = 5000

func newSolveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve -f FILE",
		Short: "Divide a topology's capacity among its traffic classes",
		Long: `Solve runs the preallocation alone, on an empty network. It meets the classes'
minimums as far as it can, then carries the most traffic, then crosses the fewest links.
The Topology's routing.fairness and routing.solveTimeout apply.

It then doubles the links with the highest prices, one at a time, and names those
that let the network carry more.`,
		Example: `  trunkline solve -f config/samples
  trunkline solve -f net.yaml -f profiles/ -o json`,
	}
	input, output := addFiles(cmd), addOutput(cmd, "table", "json")
	solver := addChoice(cmd, "solver", "", "column generation, or the dense reference for small cases", "colgen", "gonum")
	name := addTopology(cmd, input)
	trials := cmd.Flags().Int("upgrades", 8, fmt.Sprintf("the most `links` to double on trial, at one more solve each; past %d classes, none unless this is given", upgradeClasses))

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *trials < 0 {
			return errors.New("--upgrades: must not be negative")
		}
		paceCollector()
		set, err := input.read(cmd)
		if err != nil {
			return err
		}
		topology, err := pickTopology(set, *name)
		if err != nil {
			return err
		}
		problem, classNames, timeout, err := problemOf(cmd, set, topology, *name != "")
		if err != nil {
			return err
		}
		start := time.Now()
		solution, err := solveWith(cmd.Context(), solver.value, problem, timeout)
		if err != nil {
			return err
		}
		result := newSolveReport(problem, classNames, solution, time.Since(start).Seconds())
		warnOfMinimums(cmd, problem, result)
		priced := review.Priced(problem, solution)
		if len(priced) > 0 && len(problem.Classes) > upgradeClasses && !cmd.Flags().Changed("upgrades") {
			warn(cmd, "no upgrades were tried, as each costs a solve of this size; ask for some with --upgrades")
			*trials = 0
		}
		result.Upgrades, result.Futile, err = review.Confirm(priced[:min(len(priced), *trials)], problem, solution, int64(topology.Spec.Routing.ResiduePercent),
			func(p prealloc.Problem) (*prealloc.Solution, error) {
				return solveWith(cmd.Context(), solver.value, p, timeout)
			})
		if err != nil {
			return err
		}
		if output.value == "json" {
			return writeIndented(cmd.OutOrStdout(), result)
		}
		return result.writeTables(cmd.OutOrStdout())
	}
	return cmd
}

func solveWith(ctx context.Context, solver string, problem prealloc.Problem, timeout time.Duration) (*prealloc.Solution, error) {
	if solver == "gonum" {
		return interruptible(ctx, func() (*prealloc.Solution, error) { return prealloc.SolveReference(problem) })
	}
	if timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, timeout)
		defer cancel()
	}
	return new(prealloc.Solver).Solve(ctx, problem)
}

// pickTopology finds the topology of that name, or the only one if name is empty.
func pickTopology(set *manifest.Set, name string) (*v1alpha1.Topology, error) {
	var names []string
	for _, topology := range set.Topologies {
		if topology.Name == name || name == "" && len(set.Topologies) == 1 {
			return topology, nil
		}
		names = append(names, topology.Name)
	}
	switch {
	case len(names) == 0:
		return nil, errors.New("the input holds no Topology")
	case name == "":
		return nil, fmt.Errorf("the input holds several topologies; pick one with --topology: %s", strings.Join(names, ", "))
	}
	return nil, fmt.Errorf("the input holds no Topology %q, only %s", name, strings.Join(names, ", "))
}

// profilesOf picks the topology's profiles. One that belongs to no topology in
// the files is a fault, unless the user has said which topology matters.
func profilesOf(cmd *cobra.Command, set *manifest.Set, topology *v1alpha1.Topology, named bool, faults *manifest.Faults) []*v1alpha1.TrafficProfile {
	var profiles []*v1alpha1.TrafficProfile
	present := map[string]bool{}
	for _, profile := range set.Profiles {
		switch owner := profile.Spec.Topology; {
		case owner == topology.Name:
			profiles, present[profile.Name] = append(profiles, profile), true
		case !slices.ContainsFunc(set.Topologies, func(t *v1alpha1.Topology) bool { return t.Name == owner }):
			stray := set.Describe(profile, field.ErrorList{field.Invalid(field.NewPath("spec", "topology"), owner, "the files hold no such Topology")})
			if named {
				warn(cmd, stray...)
			} else {
				faults.Add(stray...)
			}
		}
	}
	missing := slices.DeleteFunc(slices.Clone(topology.Spec.Profiles), func(name string) bool { return present[name] })
	if len(missing) > 0 {
		warn(cmd, fmt.Sprintf("%s: Topology/%s: spec.profiles: solving without %d that the files lack, such as %q",
			set.Source(topology), topology.Name, len(missing), missing[0]))
	} else if len(profiles) == 0 {
		warn(cmd, fmt.Sprintf("the files hold no TrafficProfile for Topology/%s", topology.Name))
	}
	return profiles
}

// problemOf poses the preallocation of an empty network, and gives its classes'
// names and the time allowed for it.
func problemOf(cmd *cobra.Command, set *manifest.Set, topology *v1alpha1.Topology, named bool) (prealloc.Problem, []string, time.Duration, error) {
	faults := &manifest.Faults{}
	net, errs := convert.Network(topology)
	faults.Add(set.Describe(topology, errs)...)
	profiles := profilesOf(cmd, set, topology, named, faults)
	if net == nil {
		return prealloc.Problem{}, nil, 0, faults
	}
	classes := convert.NewClasses(net.Graph, profiles)
	for _, profile := range classes.Profiles {
		faults.Add(set.Describe(profile.Object, profile.Faults)...)
	}

	g := net.Graph
	problem := prealloc.Problem{Graph: g, Capacity: make([]int64, g.NumArcs()), Classes: make([]prealloc.Class, len(classes.All))}
	problem.Fairness = net.Policy.Fairness
	empty := ledger.New(g, net.Policy.ResiduePercent, false) // so that the residue is rounded as the engine rounds it
	for a := range network.Arc(g.NumArcs()) {
		if g.State[a] == network.Up {
			problem.Capacity[a] = g.Capacity[a] - empty.Residue(a)
		}
	}
	names := make([]string, len(classes.All))
	for j, class := range classes.All {
		problem.Classes[j], names[j] = class.Class, class.Name
	}
	return problem, names, net.Policy.SolveTimeout, faults.Err()
}

func warnOfMinimums(cmd *cobra.Command, problem prealloc.Problem, result *solveReport) {
	var short []solvedClass
	for j, class := range result.Classes {
		if class.Allocated < problem.Classes[j].Minimum {
			short = append(short, class)
		}
	}
	if len(short) > 0 {
		warn(cmd, fmt.Sprintf("classes below their minimum: %d, such as %q from %q to %q", len(short), short[0].Name, short[0].Ingress, short[0].Egress))
	}
}
