package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/chart"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/sim/papernet"
	"github.com/trunkline-te/trunkline/internal/ted"
)

const unit = papernet.Unit

// page collects one experiment's tables and charts, so that a failure leaves the docs alone.
type page struct {
	ctx    context.Context
	tables map[string]*table
	charts map[string]*chart.Chart
}

func newPage(ctx context.Context) *page {
	return &page{ctx, map[string]*table{}, map[string]*chart.Chart{}}
}

type table struct{ rows [][]string }

func (t *table) add(cells ...string) { t.rows = append(t.rows, cells) }

// table starts the table that stands between <!-- name --> and <!-- end --> in papers.md.
func (p *page) table(name string, headings ...string) *table {
	p.tables[name] = &table{[][]string{headings}}
	return p.tables[name]
}

// chart starts charts/name.svg.
func (p *page) chart(name, title, x, y string) *chart.Chart {
	p.charts[name] = &chart.Chart{Title: title, X: x, Y: y}
	return p.charts[name]
}

// simulate returns results by scenario and scheme. A run too short to be trusted is an error.
func (p *page) simulate(scenarios ...sim.Scenario) ([][]sim.Result, error) {
	reports, err := sim.RunAll(p.ctx, scenarios, nil)
	var results [][]sim.Result
	for _, report := range reports {
		if len(report.Warnings) > 0 {
			return nil, fmt.Errorf("scenario %d: %s", len(results)+1, report.Warnings[0])
		}
		results = append(results, report.Results)
	}
	return results, err
}

func (p *page) save(docs string) error {
	path := filepath.Join(docs, "papers.md")
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	text := string(content)
	for name, t := range p.tables {
		start, end := "<!-- "+name+" -->\n", "<!-- end -->"
		before, rest, started := strings.Cut(text, start)
		_, after, ended := strings.Cut(rest, end)
		if !started || !ended {
			return fmt.Errorf("%s has no place for the table %q", path, name)
		}
		lines := []string{""}
		for i, row := range t.rows {
			lines = append(lines, "| "+strings.Join(row, " | ")+" |")
			if i == 0 {
				lines = append(lines, "|"+strings.Repeat(" --- |", len(row)))
			}
		}
		text = before + start + strings.Join(lines, "\n") + "\n\n" + end + after
	}
	for name, c := range p.charts {
		svg, err := c.SVG()
		if err == nil {
			err = os.WriteFile(filepath.Join(docs, "charts", name+".svg"), svg, 0o644)
		}
		if err != nil {
			return err
		}
	}
	return os.WriteFile(path, []byte(text), 0o644)
}

// greedy are algorithms that admit whatever fits.
func greedy(algorithms ...string) (schemes []sim.Scheme) {
	for _, name := range algorithms {
		schemes = append(schemes, sim.Scheme{Label: name, Policy: ted.Policy{Admission: admission.Capacity, Algorithm: name}})
	}
	return schemes
}

// staleWSP is WSP at update intervals of so many seconds.
func staleWSP(seconds ...int) (schemes []sim.Scheme) {
	for _, n := range seconds {
		s := greedy("WSP")[0]
		s.Label, s.UpdateInterval = fmt.Sprintf("WSP(%d)", n), time.Duration(n)*time.Second
		schemes = append(schemes, s)
	}
	return schemes
}

func labels(schemes []sim.Scheme) (names []string) {
	for _, s := range schemes {
		names = append(names, s.Label)
	}
	return names
}

func mean[T any](all []T, of func(T) float64) (total float64) {
	for _, x := range all {
		total += of(x)
	}
	return total / float64(len(all))
}

// blocked is the bandwidth blocking in per cent, at x. For calls of one size it is the call blocking.
func blocked(x float64, r sim.Result) chart.Point {
	return chart.Point{X: x, Y: 100 * r.BandwidthBlocking, Margin: 100 * *cmp.Or(r.BandwidthBlockingMargin, new(0.0))}
}

func percent(r sim.Result) string {
	p := blocked(0, r)
	return fmt.Sprintf("%.2f ±%.2f", p.Y, p.Margin)
}

// row is some cells, and then one for each result.
func row(results []sim.Result, cell func(sim.Result) string, first ...string) []string {
	for _, r := range results {
		first = append(first, cell(r))
	}
	return first
}

// crossover is the update interval at which stale results, joined by straight lines, pass a rival.
func crossover(stale []sim.Result, rival sim.Result) string {
	for i, r := range stale {
		if r.Blocking <= rival.Blocking {
			continue
		} else if i == 0 {
			return "0"
		}
		last := stale[i-1]
		return fmt.Sprintf("%.0f", last.UpdateInterval+(r.UpdateInterval-last.UpdateInterval)*(rival.Blocking-last.Blocking)/(r.Blocking-last.Blocking))
	}
	return fmt.Sprint("over ", stale[len(stale)-1].UpdateInterval)
}

// drawIntervals draws WSP against its update interval, and its rivals, which have none, as level lines.
func drawIntervals(c *chart.Chart, stale, rivals []sim.Result) {
	for _, r := range stale {
		c.Add("WSP", blocked(r.UpdateInterval, r))
	}
	for _, r := range rivals {
		c.Add(r.Scheme, blocked(0, r))
		c.Add(r.Scheme, blocked(stale[len(stale)-1].UpdateInterval, r))
	}
}
