package importer

import (
	"bytes"
	"cmp"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/internal/lazyregexp"
	"github.com/trunkline-te/trunkline/internal/table"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// The format of REPETITA (Gay, Schaus and Vissicchio) is a series of sections:
// a line with a keyword and a count, a line of column names, and that many rows.
// Nodes count from 0, edges have one direction, bandwidth is in kbit/s and delay in µs.
var repetitaColumns = map[string][]string{
	"NODES":   {"label", "x", "y"},
	"EDGES":   {"label", "src", "dest", "weight", "bw", "delay"},
	"DEMANDS": {"label", "src", "dest", "bw"},
}

var repetitaEdges = lazyregexp.New(`(?m)^EDGES [0-9]+\nlabel src dest `)

// isRepetita tells a section's opening from a table's title, such as "Demands 2026".
// It also knows a graph whose first line is damaged, whose edges would pass for a table with other units.
func isRepetita(text []byte) bool {
	lines := repetitaLines{rest: head(text)}
	if !lines.next() || !lines.atKeyword() {
		return repetitaEdges.Match(head(text))
	}
	inCapitals := repetitaColumns[lines.fields[0]] != nil
	if !lines.next() {
		return inCapitals
	}
	endsInNumber := table.IsDecimal(lines.fields[len(lines.fields)-1])
	return strings.EqualFold(lines.fields[0], "label") || inCapitals && (endsInNumber || lines.atKeyword())
}

func (r *reader) repetitaNetwork(file textfile.File) error {
	r.numbered = true
	lines := newRepetitaLines(file)
	err := lines.section("NODES", func(row *repetitaRow) error {
		x, y := row.coordinate(1), row.coordinate(2)
		return r.addNode(node{at: row.at, id: strconv.Itoa(len(r.nodes)), label: row.fields[0], x: x, y: y, placed: x != 0 || y != 0})
	})
	if err != nil {
		return err
	}
	err = lines.section("EDGES", func(row *repetitaRow) error {
		e := edge{
			at: row.at, label: row.fields[0], directed: true,
			from:     row.node(1, len(r.nodes)),
			to:       row.node(2, len(r.nodes)),
			metric:   row.weight(3),
			capacity: row.rounded(4, 1000, maxBandwidth, "1P"),
			delay:    time.Duration(row.rounded(5, int64(time.Microsecond), int64(maxDelay), "an hour")),
		}
		if e.capacity == 0 && r.Capacity > 0 {
			e.capacity = unknown // the format has no other way to say so
		}
		return r.addEdge(e)
	})
	if err != nil || lines.done {
		return err
	}
	return r.repetitaDemandSection(lines)
}

func (r *reader) repetitaDemands(file textfile.File) error {
	return r.repetitaDemandSection(newRepetitaLines(file))
}

func (r *reader) repetitaDemandSection(lines *repetitaLines) error {
	err := lines.section("DEMANDS", func(row *repetitaRow) error {
		d := demand{at: row.at}
		if !r.numbered {
			d.bandwidth = row.amount(3, 1000)
			return r.addDemandBetween(row.fields[1], row.fields[2], d)
		}
		d.from, d.to, d.bandwidth = row.node(1, len(r.nodes)), row.node(2, len(r.nodes)), row.amount(3, 1000)
		return r.addDemand(d)
	})
	if err != nil {
		return err
	}
	return lines.end()
}

// repetitaLines stands on one line that is neither blank nor a comment.
type repetitaLines struct {
	at     position
	fields []string
	done   bool
	rest   []byte
}

func newRepetitaLines(file textfile.File) *repetitaLines {
	lines := &repetitaLines{at: file.At(0), rest: file.Text}
	lines.next()
	lines.at.Line = max(lines.at.Line, 1)
	return lines
}

func (l *repetitaLines) next() bool {
	for len(l.rest) > 0 {
		var line []byte
		line, l.rest, _ = bytes.Cut(l.rest, []byte("\n"))
		l.at.Line++
		l.fields = strings.Fields(string(line))
		if len(l.fields) > 0 && l.fields[0][0] != '#' {
			return true
		}
	}
	l.done = true
	return false
}

func (l *repetitaLines) atKeyword() bool {
	return len(l.fields) == 2 && repetitaColumns[strings.ToUpper(l.fields[0])] != nil
}

func (l *repetitaLines) end() error {
	if l.done {
		return nil
	}
	return l.at.Errorf("expected the end of the file, found %.60q", strings.Join(l.fields, " "))
}

// section calls read for each row. The count must match, as it is the only sign
// of a file that was cut short.
func (l *repetitaLines) section(keyword string, read func(*repetitaRow) error) error {
	if l.done {
		return l.at.Errorf("the file ends before its %s section", keyword)
	}
	if !l.atKeyword() || !strings.EqualFold(l.fields[0], keyword) {
		return l.at.Errorf("expected %s and a count, found %.60q (the graph comes first, then the demands)", keyword, strings.Join(l.fields, " "))
	}
	opening, columns := l.at, repetitaColumns[keyword]
	count, err := strconv.Atoi(l.fields[1])
	if err != nil || count < 0 {
		return l.at.Errorf("the count of %s must be a whole number, not %.60q", keyword, l.fields[1])
	}
	if keyword == "DEMANDS" && count > maxDemands && bytes.Count(l.rest, []byte("\n")) > maxDemands {
		return l.at.Errorf("%d demands are beyond the limit of %d", count, maxDemands)
	}
	if l.next() && strings.EqualFold(l.fields[0], columns[0]) && !table.IsDecimal(l.fields[len(l.fields)-1]) {
		if !slices.EqualFunc(l.fields, columns, strings.EqualFold) {
			return l.at.Errorf("the columns of %s must be %q", keyword, strings.Join(columns, " "))
		}
		l.next()
	}
	rows := 0
	for ; !l.done && !l.atKeyword(); l.next() {
		fields := l.fields
		// Words before the numbers are a label with spaces; a further number is a mistake.
		if words := len(fields) - len(columns) + 1; words > 1 && !table.IsDecimal(fields[words-1]) {
			fields = append([]string{strings.Join(fields[:words], " ")}, fields[words:]...)
		}
		if len(fields) != len(columns) {
			return l.at.Errorf("expected %d columns (%s), found %d", len(columns), strings.Join(columns, " "), len(fields))
		}
		row := repetitaRow{at: l.at, columns: columns, fields: fields}
		if err := read(&row); row.err != nil || err != nil {
			return cmp.Or(row.err, err)
		}
		rows++
	}
	if rows != count {
		return opening.Errorf("%s announces %d rows, but %d follow", keyword, count, rows)
	}
	return nil
}

// repetitaRow keeps the first fault, so that a row is read in one expression.
type repetitaRow struct {
	at              position
	columns, fields []string
	err             error
}

func (r *repetitaRow) refuse(column int, cause string) {
	if r.err == nil {
		r.err = r.at.Errorf("%.60s: %s %.60q %s", r.fields[0], r.columns[column], r.fields[column], cause)
	}
}

func (r *repetitaRow) node(column, nodes int) int {
	index, err := strconv.Atoi(r.fields[column])
	if err != nil || index < 0 || index >= nodes {
		r.refuse(column, "is not a node: the graph has "+strconv.Itoa(nodes)+", numbered from 0")
	}
	return index
}

func (r *repetitaRow) coordinate(column int) float64 {
	value, err := strconv.ParseFloat(r.fields[column], 64)
	if err != nil {
		r.refuse(column, table.ErrNotANumber.Error())
	}
	if math.IsNaN(value) {
		return 0
	}
	return value
}

func (r *repetitaRow) amount(column int, unit int64) *big.Rat {
	value, ok := table.Decimal(r.fields[column])
	switch {
	case !ok:
		r.refuse(column, table.ErrNotANumber.Error())
	case value.Sign() < 0:
		r.refuse(column, "is negative")
	default:
		return value.Mul(value, new(big.Rat).SetInt64(unit))
	}
	return new(big.Rat)
}

func (r *repetitaRow) rounded(column int, unit, limit int64, limitText string) int64 {
	value, ok := table.Nearest(r.amount(column, unit), limit)
	if !ok {
		r.refuse(column, "comes to more than "+limitText)
	}
	return value
}

func (r *repetitaRow) weight(column int) int64 {
	value := r.amount(column, 1)
	metric, ok := table.Nearest(value, math.MaxUint32)
	if !ok || !value.IsInt() {
		r.refuse(column, "must be a whole number up to 4294967295")
	}
	return metric
}
