package cli

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/measure"
	"github.com/trunkline-te/trunkline/internal/sim/scenario"
	"github.com/trunkline-te/trunkline/internal/sim/traffic"
)

// trafficReplay is `simulate --traffic`.
type trafficReplay struct {
	paths  []string
	series *seriesFlags
}

func addTrafficReplay(cmd *cobra.Command) *trafficReplay {
	t := &trafficReplay{series: addSeries(cmd)}
	cmd.Flags().StringArrayVar(&t.paths, "traffic", nil,
		"`file` or folder of traffic matrices over time, to replay against a fixed profile, a measured one and autoBandwidth; may be repeated")
	return t
}

func (t *trafficReplay) run(cmd *cobra.Command, f *simulateFlags, format string) error {
	var sweep scenario.File
	err := cmp.Or(
		onlyFlags(cmd, append([]string{"traffic", "filename", "topology", "load", "decimal", "output"}, seriesFlagNames...)),
		checkStdinOnce(slices.Concat(t.paths, f.input.paths)), f.applySweeps(cmd, &sweep))
	if err != nil {
		return err
	}
	set, err := f.input.read(cmd)
	if err != nil {
		return err
	}
	within, err := withinValid(set, *f.topology)
	if err != nil {
		return err
	}
	topology := within.Topologies[0]
	net, _ := convert.Network(topology) // it is valid
	t.series.decimal = f.decimal
	series, err := t.series.read(cmd, t.paths, topology.Spec.Nodes)
	if err != nil {
		return err
	}
	if series.Undated != nil {
		warn(cmd, fmt.Sprintf("took the samples to be five minutes apart: %v", series.Undated))
	}
	series.DropAbove(measure.Ceiling(net.Graph.Capacity))
	if len(series.Dropped) > 0 {
		warn(cmd, fmt.Sprintf("left out samples of %d classes that are far above the network's capacity", len(series.Dropped)))
	}
	loads := sweep.Loads
	if loads == nil {
		loads = []float64{cmp.Or(sweep.Load, 1)}
	}
	var results []traffic.Result
	for _, load := range loads {
		replay, err := traffic.NewReplay(net, series.Samples, load)
		if err != nil {
			return err
		}
		policies, err := policiesOf(replay, set, within)
		if err != nil {
			return err
		}
		for _, policy := range policies {
			result, err := replay.Run(cmd.Context(), policy)
			if err != nil {
				return err
			}
			results = append(results, result)
		}
	}
	return writeReplay(cmd.OutOrStdout(), results, format)
}

func onlyFlags(cmd *cobra.Command, allowed []string) (err error) {
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if !slices.Contains(allowed, flag.Name) {
			err = fmt.Errorf("--%s is about calls, and does not go with --traffic", flag.Name)
		}
	})
	return err
}

// policiesOf takes the settings from the manifests where they have any, and else the defaults.
// Each profile with spec.measure is a policy of its own, so that several settings can be compared.
func policiesOf(replay *traffic.Replay, set, within *manifest.Set) ([]traffic.Policy, error) {
	var faults manifest.Faults
	var measured []traffic.Policy
	written, t := map[measure.Class]int64{}, within.Topologies[0]
	net, _ := convert.Network(t) // it is valid
	for _, p := range within.Profiles {
		specOnly := &v1alpha1.TrafficProfile{ObjectMeta: p.ObjectMeta, Spec: p.Spec}
		classes, bandwidths := convert.NewClasses(net.Graph, []*v1alpha1.TrafficProfile{specOnly}), written
		faults.Add(set.Describe(p, classes.Profiles[0].Faults)...)
		if p.Spec.Measure != nil {
			bandwidths = map[measure.Class]int64{}
		}
		for _, c := range classes.All {
			bandwidths[measure.Class{Ingress: net.Graph.Nodes[c.Ingress].Name, Egress: net.Graph.Nodes[c.Egress].Name, Name: c.Name}] = c.Bandwidth
		}
		if p.Spec.Measure != nil {
			rule, _ := convert.ProfileRule(p.Spec.Measure) // NewClasses has found its faults
			measured = append(measured, replay.Measured("Measured/"+p.Name, rule, bandwidths))
		}
	}
	fixed := replay.MeasuredOnce("Fixed", measure.ProfileRule)
	if len(written) > 0 {
		fixed = replay.Fixed("Fixed", written)
	}
	if measured == nil {
		measured = append(measured, replay.Measured("Measured", measure.ProfileRule, nil))
	}
	rule, errs := convert.LSPRule(cmp.Or(t.Spec.LSPTraffic, &v1alpha1.LSPTraffic{}))
	faults.Add(set.Describe(t, errs)...)
	return slices.Concat([]traffic.Policy{replay.Peak("Peak"), fixed}, measured, []traffic.Policy{replay.AutoBandwidth("AutoBandwidth", rule)}), faults.Err()
}

func writeReplay(w io.Writer, results []traffic.Result, format string) error {
	if format == "json" {
		out := json.NewEncoder(w)
		out.SetIndent("", "  ")
		return out.Encode(results)
	}
	rows := newTable("POLICY", "LOAD", "RESERVED", "BELOW PEAK", "TRAFFIC OVER", "IDLE", "UPDATES", "RESIZES", "MOVES", "REFUSED")
	records := [][]string{strings.Fields("policy load traffic reserved over idle saved updates resizes moves refused")}
	share := func(part, whole float64) string {
		if whole == 0 {
			return ""
		}
		return fmt.Sprintf("%.1f%%", 100*part/whole)
	}
	for _, r := range results {
		counts := []string{strconv.Itoa(r.Updates), strconv.Itoa(r.Resizes), strconv.Itoa(r.Moves), strconv.Itoa(r.Refused)}
		cells := []string{r.Policy, decimal(&r.Load), roughBandwidth(&r.Reserved), share(r.Saved, 1), share(r.Over, r.Traffic), share(r.Idle, r.Reserved)}
		rows.add(append(cells, counts...)...)
		record := []string{spreadsheetText(r.Policy)}
		for _, x := range []float64{r.Load, r.Traffic, r.Reserved, r.Over, r.Idle, r.Saved} {
			record = append(record, decimal(&x))
		}
		records = append(records, append(record, counts...))
	}
	if format == "csv" {
		return csv.NewWriter(w).WriteAll(records)
	}
	return rows.write(w)
}
