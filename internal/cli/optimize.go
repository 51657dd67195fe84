package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/optimize"
	"github.com/trunkline-te/trunkline/internal/review"
)

// largestBudget is the largest routing.maxMoves that a Topology can have.
const largestBudget = 1_000_000

func newOptimizeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "optimize (-f FILE | --live)",
		Short: "Place all LSPs together, and list the moves that lead there",
		Long: `Optimize shows what a change of the Topology's spec.reoptimize would do. It writes
nothing to the cluster.

Throughput admits the most waiting bandwidth, by priority. Balance and Latency first
carry as much, and then lower the fullest links or the mean delay. Shortest only moves
each LSP to the algorithm's present choice, if that is shorter. Every answer comes with
a limit: a proven value that no placement can beat.

A request that comes with a bound status stays bound, and changes its path only by the
steps that are listed. Each step fits, make-before-break, in what the steps before it
leave. A request that comes with no status is placed freely, and takes no step.`,
		Example: `  trunkline optimize -f config/samples --objective Balance
  trunkline optimize --live --objective Throughput --max-moves 20 -o markdown
  trunkline optimize -f network/ --objective Latency --time-limit 10s -o json`,
	}
	input, output := addSource(cmd), addOutput(cmd, "table", "json", "markdown")
	name, flags := addTopology(cmd, input.files, &input.state), addOptimizeFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		options, err := flags.options(cmd)
		if err != nil {
			return err
		}
		p, within, err := input.readTopology(cmd, *name)
		if err != nil {
			return err
		}
		topology := within.Topologies[0]
		options.Topology = topology.Name
		progress, erase := searchProgress(cmd, topology, &options)
		options.Progress = progress
		result, err := review.Optimize(cmd.Context(), p.after, options)
		erase()
		if err != nil {
			return err
		}
		if err := verdicts(cmd, p.after); err != nil {
			return err
		}
		warnOfAdmission(cmd, topology, p.after.Profiles, p.after.Requests)
		if others := len(p.after.Requests) - len(within.Requests); others > 0 {
			warn(cmd, fmt.Sprintf("leaving out %s on a topology other than %s", counted(others, "request", "requests"), topology.Name))
		}
		if output.value != "json" {
			return optimizationDocument(result, review.Within(p.before, topology), within).write(cmd.OutOrStdout(), output.value)
		}
		objects := nextState(p.after)
		if input.isLive() {
			hideManagedFields(objects)
		}
		return manifest.WriteListWith(cmd.OutOrStdout(), result, objects)
	}
	return cmd
}

// optimizeFlags override the Topology's settings.
type optimizeFlags struct {
	objective string
	maxMoves  int64
	timeLimit time.Duration
	gap       float64
}

func objectiveNames() (names []string) {
	for _, objective := range optimize.Objectives {
		names = append(names, string(objective))
	}
	return names
}

func addOptimizeFlags(cmd *cobra.Command) *optimizeFlags {
	f, flags := &optimizeFlags{}, cmd.Flags()
	flags.StringVar(&f.objective, "objective", "",
		"the `aim`: "+strings.Join(objectiveNames(), ", ")+" (default: the Topology's routing.objective)")
	flags.Int64Var(&f.maxMoves, "max-moves", 0, "make at most this `number` of moves (default: the Topology's routing.maxMoves)")
	flags.DurationVar(&f.timeLimit, "time-limit", 0,
		"end the search after this `time`, with the best placement so far (default: the Topology's routing.optimizeTimeout)")
	flags.Float64Var(&f.gap, "gap-percent", 0, "end the search once it is within this `percentage` of the limit")
	completeWords(cmd, "objective", objectiveNames()...)
	return f
}

func (f *optimizeFlags) options(cmd *cobra.Command) (review.OptimizeOptions, error) {
	options := review.OptimizeOptions{TimeLimit: f.timeLimit, Tolerance: f.gap / 100}
	names, given := objectiveNames(), cmd.Flags().Changed
	known := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, f.objective) })
	switch {
	case given("objective") && known < 0:
		return options, fmt.Errorf("--objective: %q is not one of %s", f.objective, strings.Join(names, ", "))
	case f.maxMoves < 0:
		return options, errors.New("--max-moves: must be 0 or more")
	case given("time-limit") && f.timeLimit <= 0:
		return options, errors.New("--time-limit: must be more than 0, such as 10s")
	case !(f.gap >= 0 && f.gap < 100): // which is also true of NaN
		return options, errors.New("--gap-percent: must be at least 0 and less than 100")
	}
	if known >= 0 {
		options.Objective = v1alpha1.Objective(names[known])
	}
	if given("max-moves") {
		options.MaxMoves = new(int32(min(f.maxMoves, largestBudget)))
	}
	return options, nil
}
