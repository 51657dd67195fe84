package cli

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/sim/scenario"
	tables "github.com/trunkline-te/trunkline/internal/table"
	"github.com/trunkline-te/trunkline/internal/ted"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// simulateFlags win over the scenario file, where they are given.
type simulateFlags struct {
	input                          *files
	forecast                       files
	topology                       *string
	scenario, trace, decimal       string
	size, holding                  string
	schemes, loads, intervals      []string
	requests, warmUp, runs, points int
	makeRoom                       int
	seed                           int64
	static, shares                 bool
}

func newSimulateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "simulate -f FILE",
		Short: "Offer random calls to routing schemes, and compare what they block",
		Long: `Simulate draws calls from the traffic profile, or replays a trace, and offers the
same calls to each scheme on the real engine. By default arrivals are Poisson,
holding times exponential and link state fresh, and each call gets one attempt.

With --traffic it replays a measured series instead, and compares ways of sizing
the reservations by the traffic that goes over them and the bandwidth left idle.`,
		Example: `  trunkline simulate -f config/samples --scheme Profile/MIRA,Capacity/PSR
  trunkline simulate -f net.yaml --scheme Capacity/WSP --load 1,1.5,2 --chart load.svg
  trunkline simulate -f net.yaml --scenario bursts.yaml -o csv
  trunkline simulate -f net.yaml --traffic march.csv`,
	}
	f, flags := &simulateFlags{input: addFiles(cmd)}, cmd.Flags()
	output := addOutput(cmd, "table", "json", "csv")
	f.topology = addTopology(cmd, f.input)
	flags.StringSliceVar(&f.schemes, "scheme", nil, "`schemes` to compare, each Admission/Algorithm or either alone (default: the topology's)")
	flags.StringSliceVar(&f.loads, "load", nil, "`factor` on the profile, for the calls and the solve; several make a sweep (default 1)")
	flags.StringVar(&f.size, "size", "", "`bandwidth` of a call, such as 1G or 100M..300M (default: to suit the profile and the links)")
	flags.IntVar(&f.requests, "requests", 0, "calls in a run, warm-up included (default 100000, or more if the network is slow to fill)")
	flags.IntVar(&f.warmUp, "warm-up", 0, "calls that go uncounted (default: enough to fill the network)")
	flags.IntVar(&f.runs, "runs", 1, "independent runs to average")
	flags.Int64Var(&f.seed, "seed", 1, "seed of the calls")
	flags.StringVar(&f.holding, "holding", "", "mean holding `time` (default 1m)")
	flags.StringSliceVar(&f.intervals, "update-interval", nil, "`time` between floods of link state; several make a sweep (default 0: always fresh)")
	flags.IntVar(&f.makeRoom, "make-room", 0, "the most calls in progress that may move so that one call fits (default: the topology's routing.makeRoom)")
	flags.BoolVar(&f.static, "static", false, "calls never depart")
	flags.BoolVar(&f.shares, "shares", false, "also measure max-min shares of the excess bandwidth (slower)")
	flags.IntVar(&f.points, "timeline", 0, "`points` at which to record the course of a run, for JSON and the chart")
	flags.StringVar(&f.scenario, "scenario", "", "YAML `file` with what flags cannot say")
	flags.StringVar(&f.trace, "trace", "", "CSV `file` of calls to replay")
	flags.StringVar(&f.decimal, "decimal", "", "decimal `mark` of a trace or a traffic file, point or comma, where 1.000 or 1,000 leaves it open")
	flags.StringArrayVar(&f.forecast.paths, "forecast", nil, "`file` of TrafficProfiles for the engine to expect, while those of -f make the calls")
	chartPath := flags.String("chart", "", "SVG `file` to draw a sweep or a timeline in")
	metric := addChoice(cmd, "metric", "", "what the chart shows", metricNames()...)
	replay := addTrafficReplay(cmd)
	complete(cmd, "scheme", listOf(schemeWords))
	completeWords(cmd, "decimal", "point", "comma")
	completeFiles(cmd, "scenario", "yaml", "yml")
	completeFiles(cmd, "forecast", manifestExtensions...)
	completeFiles(cmd, "chart", "svg")

	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if flags.Changed("traffic") {
			return replay.run(cmd, f, output.value)
		}
		file, err := f.read(cmd)
		if err != nil {
			return err
		}
		if *chartPath != "" {
			if err := prepareChart(file, *chartPath, metric.value); err != nil {
				return err
			}
		}
		if *chartPath == "" && flags.Changed("metric") {
			warn(cmd, "--metric is for a chart: name one with --chart")
		}
		if *chartPath == "" && file.Timeline > 0 && output.value != "json" {
			warn(cmd, "the timeline shows only with -o json or --chart")
		}
		progress, erase := terminalProgress(cmd, "calls")
		reports, err := sim.RunAll(cmd.Context(), file.Points(), progress)
		erase()
		if err != nil {
			return err
		}
		results := simulated{File: file}
		var warnings []string
		for _, report := range reports {
			results.rows, warnings = append(results.rows, report.Results...), append(warnings, report.Warnings...)
		}
		warn(cmd, slices.Compact(warnings)...)
		if err := results.write(cmd.OutOrStdout(), output.value); err != nil || *chartPath == "" {
			return err
		}
		return results.draw(*chartPath, metric.value)
	}
	return cmd
}

// read builds the scenario from the manifests, then its file, then the flags.
func (f *simulateFlags) read(cmd *cobra.Command) (*scenario.File, error) {
	paths := slices.Concat(f.input.paths, f.forecast.paths, []string{f.scenario, f.trace})
	if err := errors.Join(checkStdinOnce(paths), refuseFlags(cmd, "is for the files of --traffic", seriesFlagNames...)); err != nil {
		return nil, err
	}
	// An unset variable in a script must not pass for the default.
	for _, name := range []string{"scheme", "load", "update-interval", "scenario", "trace", "chart"} {
		if flag := cmd.Flags().Lookup(name); flag.Changed && strings.Trim(flag.Value.String(), "[]") == "" {
			return nil, fmt.Errorf("--%s: is empty", name)
		}
	}
	file := &scenario.File{Scenario: sim.Scenario{Seed: f.seed}}
	topology, err := f.readManifests(cmd, file)
	if err != nil {
		return nil, err
	}
	load := func(path string) (textfile.File, error) {
		return interruptible(cmd.Context(), func() (textfile.File, error) { return textfile.Load(path, cmd.InOrStdin()) })
	}
	if f.scenario != "" {
		text, err := load(f.scenario)
		if err == nil {
			err = file.Read(text, topology.Spec.Routing)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := errors.Join(f.applyCounts(cmd, file), f.applyCalls(cmd, file), f.applySchemes(cmd, file), f.applyMakeRoom(cmd, file), f.applySweeps(cmd, file)); err != nil {
		return nil, err
	}
	if file.TracePath == "" {
		return file, nil
	}
	if file.Mix != nil || file.Bursts != nil || file.HotPairs != nil || file.Phases != nil {
		return nil, errors.New("a trace gives its own calls: leave out sizes, holding times, delay bounds, bursts, hot pairs and phases")
	}
	mark, err := tables.ParseDecimalMark(f.decimal)
	if err != nil {
		return nil, fmt.Errorf("--decimal %q %w", f.decimal, err)
	}
	text, err := load(file.TracePath)
	if err != nil {
		return nil, err
	}
	var warnings []string
	file.Trace, warnings, err = scenario.ReadTrace(text, file.Network.Graph, slices.Concat(file.Classes, file.Profile), mark)
	warn(cmd, warnings...)
	return file, err
}

func (f *simulateFlags) readManifests(cmd *cobra.Command, file *scenario.File) (*v1alpha1.Topology, error) {
	set, err := f.input.read(cmd)
	if err != nil {
		return nil, err
	}
	topology, err := pickTopology(set, *f.topology)
	if err != nil {
		return nil, err
	}
	faults := &manifest.Faults{}
	net, errs := convert.Network(topology)
	faults.Add(set.Describe(topology, errs)...)
	profiles := profilesOf(cmd, set, topology, *f.topology != "", faults)
	if net == nil {
		return nil, faults
	}
	file.Network, file.Classes = net, simulatedClasses(set, net.Graph, profiles, faults)
	if len(f.forecast.paths) > 0 {
		set, err = f.forecast.read(cmd)
		if err != nil {
			return nil, err
		}
		profiles = slices.DeleteFunc(set.Profiles, func(p *v1alpha1.TrafficProfile) bool { return p.Spec.Topology != topology.Name })
		file.Profile = simulatedClasses(set, net.Graph, profiles, faults)
		if len(file.Profile) == 0 {
			faults.Add(fmt.Sprintf("--forecast: the files hold no class for Topology/%s", topology.Name))
		}
	}
	return topology, faults.Err()
}

func simulatedClasses(set *manifest.Set, g *network.Graph, profiles []*v1alpha1.TrafficProfile, faults *manifest.Faults) []ted.Class {
	classes := convert.NewClasses(g, profiles)
	for _, profile := range classes.Profiles {
		faults.Add(set.Describe(profile.Object, profile.Faults)...)
	}
	return classes.All
}

func (f *simulateFlags) applyCounts(cmd *cobra.Command, file *scenario.File) error {
	given := cmd.Flags().Changed
	if given("warm-up") {
		file.WarmUp = new(int)
	}
	for _, count := range []struct {
		flag               string
		value, least, most int
		into               *int
	}{
		{"requests", f.requests, 1, scenario.MostRequests, &file.Requests},
		{"warm-up", f.warmUp, 0, scenario.MostRequests, file.WarmUp},
		{"runs", f.runs, 1, scenario.MostRuns, &file.Runs},
		{"timeline", f.points, 0, 1000, &file.Timeline},
	} {
		if !given(count.flag) {
			continue
		}
		if count.value < count.least || count.value > count.most {
			return fmt.Errorf("--%s %d: must be from %d to %d", count.flag, count.value, count.least, count.most)
		}
		*count.into = count.value
	}
	return nil
}

func (f *simulateFlags) applyCalls(cmd *cobra.Command, file *scenario.File) (err error) {
	given := cmd.Flags().Changed
	if given("seed") {
		file.Seed = f.seed
	}
	if given("static") {
		file.Static = f.static
	}
	if given("shares") {
		file.Shares = f.shares
	}
	if given("trace") {
		file.TracePath = f.trace
	}
	if file.Mix == nil && (given("size") || given("holding")) {
		file.Mix = []sim.Kind{{}}
	}
	for i := range file.Mix {
		kind := &file.Mix[i]
		if given("size") {
			kind.Size, err = scenario.ParseSize(f.size)
			if err != nil {
				return fmt.Errorf("--size %q: %w", f.size, err)
			}
			if i == 0 {
				warnIfBare(cmd, "--size", f.size, kind.Size.Max)
			}
		}
		if given("holding") {
			kind.Holding.Mean, err = scenario.ParseDuration(f.holding)
			if err != nil || kind.Holding.Mean == 0 {
				return fmt.Errorf("--holding %q: must be a time above 0 with a unit, such as 90s or 2h", f.holding)
			}
		}
	}
	return nil
}

func (f *simulateFlags) applySchemes(cmd *cobra.Command, file *scenario.File) error {
	if !cmd.Flags().Changed("scheme") {
		return nil
	}
	labelled := file.Schemes
	file.Schemes = nil
	for _, name := range f.schemes {
		if i := slices.IndexFunc(labelled, func(s sim.Scheme) bool { return s.Label == name }); i >= 0 {
			file.Schemes = append(file.Schemes, labelled[i])
			continue
		}
		scheme, err := sim.ParseScheme(name, file.Network.Policy)
		if err != nil {
			return fmt.Errorf("--scheme: %w", err)
		}
		scheme.LinkState = file.LinkState
		file.Schemes = append(file.Schemes, scheme)
	}
	// A chart would run their points together.
	for i, scheme := range file.Schemes {
		if slices.ContainsFunc(file.Schemes[:i], func(s sim.Scheme) bool { return s.Label == scheme.Label }) {
			return fmt.Errorf("--scheme: %q is named twice", scheme.Label)
		}
	}
	return nil
}

// mostMoves is the limit of a Topology's routing.makeRoom.
const mostMoves = 100

func (f *simulateFlags) applyMakeRoom(cmd *cobra.Command, file *scenario.File) error {
	if !cmd.Flags().Changed("make-room") {
		return nil
	}
	if f.makeRoom < 0 || f.makeRoom > mostMoves {
		return fmt.Errorf("--make-room %d: must be from 0 to %d", f.makeRoom, mostMoves)
	}
	file.Network.Policy.MakeRoom = f.makeRoom
	for i := range file.Schemes {
		file.Schemes[i].Policy.MakeRoom = f.makeRoom
	}
	return nil
}

func (f *simulateFlags) applySweeps(cmd *cobra.Command, file *scenario.File) error {
	if cmd.Flags().Changed("load") {
		file.Loads = nil
	}
	for _, text := range f.loads {
		load, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil || !(load >= scenario.LeastLoad && load <= scenario.MostLoad) {
			return fmt.Errorf("--load %q: must be a number above 0, from 0.000001 to 1000000, with a decimal point; commas separate the loads of a sweep", text)
		}
		file.Loads = append(file.Loads, load)
	}
	if len(file.Loads) == 1 {
		file.Load, file.Loads = file.Loads[0], nil
	}
	if cmd.Flags().Changed("update-interval") {
		file.UpdateIntervals = nil
	}
	for _, text := range f.intervals {
		interval, err := scenario.ParseDuration(text)
		if err != nil {
			return fmt.Errorf("--update-interval %q: %w", text, err)
		}
		file.UpdateIntervals = append(file.UpdateIntervals, interval)
	}
	if len(file.UpdateIntervals) == 1 {
		file.LinkState.UpdateInterval, file.UpdateIntervals = file.UpdateIntervals[0], nil
		for i := range file.Schemes {
			file.Schemes[i].UpdateInterval = file.LinkState.UpdateInterval
		}
	}
	if file.Loads != nil && file.UpdateIntervals != nil {
		return errors.New("sweep either the load or the update interval, not both")
	}
	return nil
}
