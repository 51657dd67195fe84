package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/table"
	"github.com/trunkline-te/trunkline/internal/ted"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// traceReader turns the rows of a trace into calls. It goes on after a fault, so as to report several.
type traceReader struct {
	tables  table.Reader
	nodes   *table.Names
	classes map[sim.TracedCall]string // their names, by ends and tidied name
	faults  manifest.Faults
}

// ReadTrace reads calls from a table and puts them in order of time. It also returns warnings.
// The decimal mark is '.' or ',', or zero to find it from the numbers.
func ReadTrace(text textfile.File, g *network.Graph, classes []ted.Class, decimal byte) ([]sim.TracedCall, []string, error) {
	t := &traceReader{classes: map[sim.TracedCall]string{}}
	var names []string
	for _, n := range g.Nodes {
		names = append(names, n.Name)
	}
	t.nodes = table.NewNames(names)
	t.tables = table.Reader{Decimal: decimal, IsNode: t.nodes.Has}
	for _, c := range classes {
		t.classes[sim.TracedCall{Ingress: c.Ingress, Egress: c.Egress, Class: table.Tidy(c.Name)}] = c.Name
	}
	lists, err := t.findLists(text)
	if err != nil {
		t.faults.Add(err.Error())
		return nil, nil, t.faults.Err()
	}
	var calls []sim.TracedCall
	for _, l := range lists {
		calls = t.appendCalls(calls, l)
	}
	if len(calls) == 0 && t.faults.Err() == nil {
		t.faults.Add(lists[0].Header.At.Errorf("there is no call below the header").Error())
	}
	slices.SortStableFunc(calls, func(a, b sim.TracedCall) int { return cmp.Compare(a.At, b.At) })
	return calls, t.tables.Warnings.List(), t.faults.Err()
}

func (t *traceReader) appendCalls(calls []sim.TracedCall, l *table.List) []sim.TracedCall {
	oneEnded, faults := t.tables.Pairs(l)
	for _, row := range oneEnded {
		faults = append(faults, l.LacksAnEnd(row))
	}
	for _, fault := range faults {
		t.faults.Add(fault.Error())
	}
	timeOf := timesOf(l)
	if unread := l.Unread(); len(unread) > 0 {
		t.tables.Warnings.Add(l.Header.At, "skipped the unknown column "+table.Quoted(unread))
	}
	moments := table.NewMoments(l.Columns[table.Time], func(yield func(string) bool) {
		for _, row := range l.Rows {
			if !yield(timeOf(row)) {
				return
			}
		}
	})
	switch {
	case moments.Serial:
		t.tables.Warnings.Add(l.Header.At, `read the times as a spreadsheet's dates, which count days; a title such as "time (s)" gives another unit`)
	case moments.MaybeSerial:
		t.tables.Warnings.Add(l.Header.At, `read the times as seconds; if they are a spreadsheet's dates, give them the title "time (days)"`)
	}
	calls = slices.Grow(calls, len(l.Rows))
	for _, row := range l.Rows {
		calls = append(calls, t.readCall(l, row, timeOf(row), moments))
	}
	return calls
}

func (t *traceReader) readCall(l *table.List, row table.Row, when string, moments *table.Moments) (c sim.TracedCall) {
	good := true
	read := func(f table.Field, text string, parse func(*table.Column, string) error) {
		column := l.Columns[f]
		if (f == holdingField || f == maxDelayField) && table.Blank(text) || f == table.Class && text == "" {
			return
		}
		err := parse(column, text)
		if errors.Is(err, table.ErrDecimalMark) && !strings.Contains(text, ",") {
			// Programs print three decimals far more often than people group the digits of a trace.
			column.Mark = '.'
			t.tables.Warnings.Add(row.At, fmt.Sprintf("read the point in %q as a decimal mark; --decimal comma makes it a thousands separator", text))
			err = parse(column, text)
		}
		if err != nil {
			good = false
			t.faults.Add(row.At.Errorf("%s: %q: %w", traceName(f), clip(text), err).Error())
		}
	}
	cell := func(f table.Field, parse func(*table.Column, string) error) { read(f, l.Get(row, f), parse) }
	read(table.Time, when, func(_ *table.Column, s string) (err error) { c.At, err = moments.Read(s); return err })
	cell(table.From, func(_ *table.Column, s string) (err error) { c.Ingress, err = t.node(s); return err })
	cell(table.To, func(_ *table.Column, s string) (err error) { c.Egress, err = t.node(s); return err })
	cell(table.Bandwidth, func(in *table.Column, s string) (err error) {
		c.Bandwidth, err = positive(t.bandwidth(in, row.At, s))
		return err
	})
	cell(holdingField, func(in *table.Column, s string) (err error) { c.Holding, err = positive(in.Duration(s)); return err })
	cell(maxDelayField, func(in *table.Column, s string) (err error) {
		c.MaxDelay, err = positive(delayBound(in, s))
		return err
	})
	cell(table.Class, func(_ *table.Column, s string) error {
		name, known := t.classes[sim.TracedCall{Ingress: c.Ingress, Egress: c.Egress, Class: s}]
		c.Class = cmp.Or(name, s)
		if good && !known && s != ted.DefaultClass && len(t.classes) > 0 {
			return errors.New("the profile has no such class between these nodes")
		}
		return nil
	})
	if good && c.Ingress == c.Egress {
		t.faults.Add(row.At.Errorf("the egress must differ from the ingress").Error())
	}
	return c
}

func (t *traceReader) node(name string) (network.Node, error) {
	switch n, found := t.nodes.Find(name); {
	case !found:
		return 0, errors.New("the topology has no such node")
	case n == table.Several:
		return 0, errors.New("several nodes have names that differ from this only in case, spaces or accents")
	default:
		return network.Node(n), nil
	}
}

// bandwidth reads a bare number as bit/s, as an LSPRequest does.
func (t *traceReader) bandwidth(c *table.Column, at textfile.Position, text string) (int64, error) {
	value, bare, err := c.Amount(text)
	if err != nil {
		return 0, err
	}
	if bare && value.Sign() > 0 && value.Cmp(big.NewRat(10_000, 1)) < 0 {
		if !value.IsInt() {
			return 0, errors.New(`has no unit: write it as 10G, or end its title with one, as in "(Mbps)"`)
		}
		t.tables.Warnings.Add(at, `read a bandwidth with no unit as bit/s; a title such as "bandwidth (Mbps)" gives another unit`)
	}
	bits, fits := table.Nearest(value, 1e15)
	if !fits {
		return 0, errors.New("must be at most 1P")
	}
	return bits, nil
}

// delayBound needs a unit, as hardly any bound is in seconds.
func delayBound(c *table.Column, text string) (time.Duration, error) {
	if _, bare, err := c.Amount(text); err == nil && bare {
		return 0, errors.New(`has no unit: write it as 4ms, or end its title with one, as in "(ms)"`)
	}
	return c.Duration(text)
}
