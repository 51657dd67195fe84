package cli

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/chart"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/sim/scenario"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// simulated is a scenario and its results, by point of the sweep and then by scheme.
type simulated struct {
	*scenario.File
	rows []sim.Result
}

func (s simulated) write(w io.Writer, format string) error {
	switch format {
	case "json":
		out := json.NewEncoder(w)
		out.SetIndent("", "  ")
		out.SetEscapeHTML(false)
		return out.Encode(s.rows)
	case "csv":
		return s.writeCSV(w)
	}
	return s.writeTable(w)
}

func (s simulated) writeTable(w io.Writer) error {
	stale := slices.ContainsFunc(s.rows, func(r sim.Result) bool { return r.UpdateInterval > 0 })
	moves := slices.ContainsFunc(s.rows, func(r sim.Result) bool { return r.Moves > 0 })
	var t *table
	for _, r := range s.rows {
		var headings, cells []string
		for _, column := range []struct {
			shown         bool
			heading, cell string
		}{
			{true, "SCHEME", r.Scheme},
			{s.Loads != nil, "LOAD", decimal(&r.Load)},
			{stale, "UPDATES", decimal(&r.UpdateInterval) + "s"},
			{true, "BLOCKING", percentWithin(&r.Blocking, r.BlockingMargin)},
			{true, "OF BANDWIDTH", percentWithin(&r.BandwidthBlocking, r.BandwidthBlockingMargin)},
			{true, "FLUID BOUND", percentWithin(r.FluidBound, nil)},
			{true, "CARRIED", roughBandwidth(&r.Carried)},
			{true, "EXCESS", roughBandwidth(&r.Excess)},
			{s.Shares, "SHARE", roughBandwidth(r.Share)},
			{s.Shares, "WEIGHTED", roughBandwidth(r.WeightedShare)},
			{true, "HOPS", fmt.Sprintf("%.2f", r.MeanHops)},
			{moves, "MOVES", fmt.Sprintf("%.3f", r.Moves)},
			{true, "DECISION", time.Duration(significant(r.DecisionSeconds*1e9, 2)).String()},
		} {
			if column.shown {
				headings, cells = append(headings, column.heading), append(cells, column.cell)
			}
		}
		if t == nil {
			t = newTable(headings...)
		}
		t.add(cells...)
	}
	if err := t.write(w); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "\n%s\n", s.method())
	return err
}

// method says in a line what was run, since several of its terms are chosen for the user.
func (s simulated) method() string {
	span := func(of func(sim.Result) int) string {
		order := func(a, b sim.Result) int { return cmp.Compare(of(a), of(b)) }
		least, most := of(slices.MinFunc(s.rows, order)), of(slices.MaxFunc(s.rows, order))
		if least == most {
			return strconv.Itoa(least)
		}
		return fmt.Sprintf("%d to %d", least, most)
	}
	text := span(func(r sim.Result) int { return r.Requests }) + " calls"
	if text == "1 calls" {
		text = "1 call"
	}
	if s.Trace == nil && !slices.ContainsFunc(s.Mix, func(k sim.Kind) bool { return k.Size.Max > 0 }) {
		text += " of " + string(v1alpha1.NewBandwidth(s.DefaultSize()))
	}
	if s.Runs > 1 {
		text += fmt.Sprintf(" in each of %d runs", s.Runs)
	}
	if warmUp := span(func(r sim.Result) int { return r.WarmUp }); warmUp != "0" {
		text += ", the first " + warmUp + " not counted"
	}
	if s.rows[0].BlockingMargin != nil {
		text += "; ± is the 95% confidence interval"
	}
	return text + "."
}

func percentWithin(ratio, margin *float64) string {
	switch {
	case ratio == nil:
		return ""
	case margin == nil:
		return fmt.Sprintf("%.2f%%", 100**ratio)
	}
	return fmt.Sprintf("%.2f%% ±%.2f", 100**ratio, 100**margin)
}

func significant(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return rounded
}

func roughBandwidth(bitsPerSecond *float64) string {
	if bitsPerSecond == nil {
		return ""
	}
	x, prefixes := significant(*bitsPerSecond, 4), []string{"", "k", "M", "G", "T", "P"}
	for x >= 1000 && len(prefixes) > 1 {
		x, prefixes = x/1000, prefixes[1:]
	}
	return decimal(new(significant(x, 4))) + prefixes[0]
}

func decimal(x *float64) string {
	if x == nil {
		return ""
	}
	return strconv.FormatFloat(*x, 'f', -1, 64)
}

func (s simulated) writeCSV(w io.Writer) error {
	records := [][]string{strings.Fields(`scheme admission algorithm load updateIntervalSeconds requests warmUp runs
		blocking blockingMargin bandwidthBlocking bandwidthBlockingMargin fluidBound
		carried excess share weightedShare meanHops decisionSeconds seconds moves`)}
	for _, r := range s.rows {
		record := []string{spreadsheetText(r.Scheme), r.Admission, r.Algorithm}
		for _, x := range []*float64{
			&r.Load, &r.UpdateInterval, new(float64(r.Requests)), new(float64(r.WarmUp)), new(float64(r.Runs)),
			&r.Blocking, r.BlockingMargin, &r.BandwidthBlocking, r.BandwidthBlockingMargin, r.FluidBound,
			&r.Carried, &r.Excess, r.Share, r.WeightedShare, &r.MeanHops, &r.DecisionSeconds, &r.Seconds, &r.Moves,
		} {
			record = append(record, decimal(x))
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}

// spreadsheetText puts an apostrophe before text that a spreadsheet would run as a formula.
func spreadsheetText(text string) string {
	text = printable(text)
	if strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}

// chartMetric is what the chart of a sweep can show.
type chartMetric struct {
	name, axis string
	scale      float64
	of         func(sim.Result) (value, margin *float64)
}

var chartMetrics = []chartMetric{
	{"blocking", "Calls blocked (%)", 100, func(r sim.Result) (_, _ *float64) { return &r.Blocking, r.BlockingMargin }},
	{"bandwidth-blocking", "Bandwidth blocked (%)", 100, func(r sim.Result) (_, _ *float64) {
		return &r.BandwidthBlocking, r.BandwidthBlockingMargin
	}},
	{"carried", "Carried (Gbit/s)", 1e-9, func(r sim.Result) (_, _ *float64) { return &r.Carried, nil }},
	{"excess", "Excess bandwidth (Mbit/s)", 1e-6, func(r sim.Result) (_, _ *float64) { return &r.Excess, nil }},
	{"share", "Max-min share (Mbit/s)", 1e-6, func(r sim.Result) (_, _ *float64) { return r.Share, nil }},
	{"weighted-share", "Weighted max-min share (Mbit/s)", 1e-6, func(r sim.Result) (_, _ *float64) { return r.WeightedShare, nil }},
}

func metricNames() (names []string) {
	for _, m := range chartMetrics {
		names = append(names, m.name)
	}
	return names
}

// prepareChart has the scenario measure what the chart needs, and finds a bad path before the run.
func prepareChart(file *scenario.File, path, metric string) error {
	if !strings.EqualFold(filepath.Ext(path), ".svg") {
		return fmt.Errorf("--chart %q: the chart is SVG, so its name must end in .svg", path)
	}
	if err := checkFolder("--chart", path); err != nil {
		return err
	}
	if file.Loads == nil && file.UpdateIntervals == nil {
		if metric != "blocking" && metric != "carried" {
			return errors.New("--metric: a timeline shows blocking or carried; for the others, sweep --load or --update-interval")
		}
		file.Timeline = cmp.Or(file.Timeline, 40)
	}
	file.Shares = file.Shares || strings.HasSuffix(metric, "share")
	return nil
}

// draw charts the sweep or, if there is none, the timeline.
func (s simulated) draw(path, metric string) error {
	m := chartMetrics[slices.Index(metricNames(), metric)]
	c := chart.Chart{Y: m.axis}
	var bound []chart.Point
	for _, r := range s.rows {
		add := func(axis string, x float64, r sim.Result) {
			value, margin := m.of(r)
			c.X = axis
			c.Add(printable(r.Scheme), chart.Point{X: x, Y: m.scale * *value, Margin: m.scale * *cmp.Or(margin, new(0.0))})
			if r.FluidBound != nil && metric == "bandwidth-blocking" {
				bound = append(bound, chart.Point{X: x, Y: m.scale * *r.FluidBound})
			}
		}
		switch {
		case s.Loads != nil:
			add("Load", r.Load, r)
		case s.UpdateIntervals != nil:
			add("Update interval (s)", r.UpdateInterval, r)
		default:
			for _, p := range r.Timeline {
				if at := (sim.Result{Blocking: p.Blocking, Carried: p.Carried}); s.Static {
					add("Requests", float64(p.Requests), at)
				} else {
					add("Time (s)", p.Time, at)
				}
			}
		}
	}
	if bound != nil {
		c.Series = append(c.Series, chart.Series{Name: "Fluid bound", Points: slices.Compact(bound), Reference: true})
	}
	for _, series := range c.Series {
		slices.SortStableFunc(series.Points, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
	}
	svg, err := c.SVG()
	if err != nil {
		return err
	}
	if err := os.WriteFile(path, svg, 0o644); err != nil {
		return textfile.Named(path, err)
	}
	return nil
}
