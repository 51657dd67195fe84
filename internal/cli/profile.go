package cli

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/util/validation"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/importer"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/measure"
)

type classSamples = measure.Samples[measure.Class]

// profileFlags are those of `trunkline profile`.
type profileFlags struct {
	network    files
	prometheus *prometheusFlags
	series     *seriesFlags
	rule       measure.Rule
	labels     measure.ClassLabels

	query, topology, name string
	window, step, end     string
}

func newProfileCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "profile [FILE...]",
		Short: "Write a TrafficProfile from measured traffic",
		Long: `Profile sizes each class as spec.measure does: the quantile of its samples, plus
headroom. It writes the classes in a stable order, for review in Git.

The samples come from a Prometheus query, or from files or folders of traffic
matrices over time: SNDlib's dynamic demands, or CSV that is long or wide.

  time,from,to,Mbps                   time,ams>fra (Mbps),fra>ams (Mbps)
  2026-03-01 08:00,ams,fra,810        2026-03-01 08:00,810,640`,
		Example: `  trunkline profile --prometheus-url http://localhost:9090 --topology backbone \
      --query 'sum by (src, dst) (rate(flow_bytes_total[5m])) * 8' --window 7d
  trunkline profile march.csv -f topology.yaml --quantile 99 --headroom-percent 10`,
	}
	f, flags := &profileFlags{rule: measure.ProfileRule, prometheus: addPrometheus(cmd, "to query"), series: addSeries(cmd)}, cmd.Flags()
	flags.StringVar(&f.query, "query", "", "`PromQL` that gives a series for each class, in bit/s")
	flags.StringVar(&f.labels.Ingress, "ingress-label", measure.DefaultClassLabels.Ingress, "the `label` that names the ingress")
	flags.StringVar(&f.labels.Egress, "egress-label", measure.DefaultClassLabels.Egress, "the `label` that names the egress")
	flags.StringVar(&f.labels.Name, "class-label", measure.DefaultClassLabels.Name, "the `label` that names the class, where a series has it")
	flags.StringVar(&f.window, "window", "", "how far back from the end the samples go, such as 7d (default 24h; for files, all of the series)")
	flags.StringVar(&f.step, "step", "", "`time` between the samples of a query (default 5m, or a tenth of a short window)")
	flags.StringVar(&f.end, "end", "", "`time` at which the window of a query ends, such as 2026-03-01T00:00:00Z (default now)")
	flags.Float64Var(&f.rule.Quantile, "quantile", f.rule.Quantile, "`percent` of the samples that a class is to cover; 100 is the peak")
	flags.Float64Var(&f.rule.Headroom, "headroom-percent", f.rule.Headroom, "`percent` to add to the quantile")
	flags.StringVar(&f.topology, "topology", "", "`name` of the Topology (default: that of -f, or from the first file's name)")
	flags.StringVar(&f.name, "name", "", "`name` of the TrafficProfile (default: the Topology's, and -measured)")
	flags.StringArrayVarP(&f.network.paths, "filename", "f", nil, "`file` with the Topology, to check nodes and rates against, and to know routerIDs by")
	flags.StringVar(&f.series.decimal, "decimal", "", "decimal `mark` of a table, point or comma, where 1.000 or 1,000 leaves it open")
	output := addOutput(cmd, "yaml", "json")
	completeWords(cmd, "decimal", "point", "comma")
	completeFiles(cmd, "filename", manifestExtensions...)

	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if err := f.check(cmd, paths); err != nil {
			return err
		}
		known, err := f.readNetwork(cmd, paths)
		if err != nil {
			return err
		}
		var samples *classSamples
		if len(paths) > 0 {
			samples, err = f.fromFiles(cmd, paths, known)
		} else {
			samples, err = f.fromPrometheus(cmd, known)
		}
		if err != nil {
			return err
		}
		profiles, err := f.profilesOf(cmd, samples)
		switch {
		case err != nil:
			return err
		case output.value == "json":
			return manifest.WriteList(cmd.OutOrStdout(), "json", profiles)
		}
		return manifest.WriteStream(cmd.OutOrStdout(), profiles)
	}
	return cmd
}

func (f *profileFlags) check(cmd *cobra.Command, paths []string) (err error) {
	switch {
	case len(paths) == 0 && (f.prometheus.URL == "" || f.query == ""):
		return errors.New("no input: name files of traffic, or give --prometheus-url and --query")
	case !(f.rule.Quantile >= 0 && f.rule.Quantile <= 100):
		return fmt.Errorf("--quantile %v: must be a percentage from 0 to 100, such as 95", f.rule.Quantile)
	case !(f.rule.Headroom >= 0 && f.rule.Headroom <= 1000):
		return fmt.Errorf("--headroom-percent %v: must be from 0 to 1000", f.rule.Headroom)
	case f.rule.Quantile > 0 && f.rule.Quantile <= 1:
		warn(cmd, fmt.Sprintf("--quantile is a percentage, so %v is close to the lowest sample; 95 is usual", f.rule.Quantile))
	}
	if cmd.Flags().Changed("window") {
		f.rule.Window, err = parseSpan("window", f.window)
	}
	if len(paths) > 0 {
		return cmp.Or(err, checkStdinOnce(slices.Concat(paths, f.network.paths)), refuseFlags(cmd, "is for Prometheus, and does not go with files",
			"prometheus-url", "query", "ingress-label", "egress-label", "class-label", "step", "end"))
	}
	return cmp.Or(err, refuseFlags(cmd, "is for files, and does not go with Prometheus", append([]string{"decimal"}, seriesFlagNames...)...))
}

func parseSpan(flag, text string) (time.Duration, error) {
	span, err := v1alpha1.Duration(text).Parse()
	if err != nil || span < time.Second {
		return 0, fmt.Errorf("--%s %q: must be a time of at least 1s with a unit, such as 5m, 24h or 7d", flag, text)
	}
	return span, nil
}

// knownNetwork is what -f says of the network. Without -f, it has no nodes and the highest ceiling.
type knownNetwork struct {
	nodes   []v1alpha1.Node
	names   map[string]string
	ceiling float64
}

// readNetwork also settles the names of the Topology and the profile.
func (f *profileFlags) readNetwork(cmd *cobra.Command, paths []string) (knownNetwork, error) {
	known := knownNetwork{ceiling: measure.MostRate}
	switch {
	case len(f.network.paths) > 0:
		set, err := f.network.read(cmd)
		if err != nil {
			return known, err
		}
		within, err := withinValid(set, f.topology)
		if err != nil {
			return known, err
		}
		t := within.Topologies[0]
		net, _ := convert.Network(t) // it is valid
		known, f.topology = knownNetwork{t.Spec.Nodes, convert.NodeNames(&t.Spec), measure.Ceiling(net.Graph.Capacity)}, t.Name
	case f.topology == "" && len(paths) == 0:
		return known, errors.New("name the Topology with --topology, or give its manifest with -f")
	case f.topology == "":
		f.topology = importer.NameOf(strings.TrimSuffix(paths[0], ".gz"))
		warn(cmd, fmt.Sprintf("took the Topology's name, %s, from the file's; --topology gives another", f.topology))
	}
	f.name = cmp.Or(f.name, f.topology+"-measured")
	for _, name := range []string{f.topology, f.name + "-0001"} {
		if len(validation.IsDNS1123Subdomain(name)) > 0 {
			return known, fmt.Errorf("the name %q must be at most 248 lower-case letters, digits, '-' and '.', with a letter or digit at each end",
				strings.TrimSuffix(name, "-0001"))
		}
	}
	return known, nil
}

func (f *profileFlags) fromFiles(cmd *cobra.Command, paths []string, known knownNetwork) (*classSamples, error) {
	series, err := f.series.read(cmd, paths, known.nodes)
	if err != nil {
		return nil, err
	}
	samples := series.Samples
	if cmd.Flags().Changed("window") {
		if series.Undated != nil {
			return nil, fmt.Errorf("--window needs samples with dates: %w", series.Undated)
		}
		samples = samples.Window(len(samples.Times)-1, f.rule.Window)
	}
	samples.DropAbove(known.ceiling)
	return samples, nil
}

// fromPrometheus fails where the controller would keep its last good values, since a command has none.
func (f *profileFlags) fromPrometheus(cmd *cobra.Command, known knownNetwork) (*classSamples, error) {
	grid, err := f.grid()
	if err != nil {
		return nil, err
	}
	client, err := f.prometheus.client()
	if err != nil {
		return nil, err
	}
	samples, strays, fault := measure.Fetch(cmd.Context(), client, f.query, grid, known.ceiling, f.labels.Identify(known.names))
	if fault == nil {
		for class, bad := range samples.Faults {
			if bad.Reason == measure.DuplicateSeries {
				strays = append(strays, bad.About(class))
			}
		}
		fault = measure.Summarize(strays)
	}
	switch {
	case fault != nil:
		return nil, fault
	case len(samples.Rates) == 0:
		return nil, errors.New("the answer is empty: the query gives no series between two nodes in the window")
	}
	return samples, nil
}

func (f *profileFlags) grid() (grid measure.Grid, err error) {
	end, step := time.Now(), measure.StepFor(f.rule.Window, f.rule.Interval)
	if f.end != "" {
		end, err = time.Parse(time.RFC3339, f.end)
		if err != nil {
			return grid, fmt.Errorf("--end %q: must be a time such as 2026-03-01T00:00:00Z", f.end)
		}
	}
	if f.step != "" {
		step, err = parseSpan("step", f.step)
		if err != nil {
			return grid, err
		}
	}
	grid = measure.NewGrid(end, f.rule.Window, step)
	if grid.Points > measure.MostPoints {
		return grid, fmt.Errorf("--step %s: the window would have more than the %d samples that Prometheus allows", f.step, measure.MostPoints)
	}
	return grid, nil
}

// profilesOf writes one profile, or several if one would be too large for plain kubectl apply.
func (f *profileFlags) profilesOf(cmd *cobra.Command, samples *classSamples) ([]runtime.Object, error) {
	readings := measure.Read(samples, f.rule).Of
	var classes []v1alpha1.TrafficClass
	var dropped []*measure.Fault
	for _, class := range slices.SortedFunc(maps.Keys(readings), measure.Class.Compare) {
		bad := samples.Dropped[class]
		switch {
		case readings[class].LastSeen.IsZero() && bad != nil:
			return nil, fmt.Errorf("no sample is good for %w", bad.About(class))
		case readings[class].LastSeen.IsZero():
			warn(cmd, fmt.Sprintf("left out %s, which has no sample in the window", class))
			continue
		case bad != nil:
			dropped = append(dropped, bad.About(class))
		}
		made := v1alpha1.TrafficClass{Ingress: class.Ingress, Egress: class.Egress, Bandwidth: v1alpha1.NewBandwidth(readings[class].Size)}
		if class.Name != v1alpha1.DefaultClass {
			made.Name = class.Name
		}
		classes = append(classes, made)
	}
	if len(classes) == 0 {
		return nil, errors.New("there is no sample in the window")
	}
	if len(dropped) > 0 {
		warn(cmd, "left out bad samples: "+measure.Summarize(dropped).Message)
	}
	var profiles []runtime.Object
	parts := importer.SplitClasses(classes)
	for i, part := range parts {
		p := &v1alpha1.TrafficProfile{Spec: v1alpha1.TrafficProfileSpec{Topology: f.topology, Classes: part}}
		p.Name = f.name
		if i > 0 {
			p.Name = fmt.Sprintf("%s-%04d", f.name, i+1)
		}
		profiles = append(profiles, p)
	}
	return profiles, nil
}
