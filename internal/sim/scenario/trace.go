package scenario

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// The columns of a trace. Those before class are required.
const (
	colTime = iota
	colIngress
	colEgress
	colBandwidth
	colHolding
	colClass
	colMaxDelay
)

var (
	columnNames = []string{"time", "ingress", "egress", "bandwidth", "holding", "class", "maxDelay"}
	bareNumber  = regexp.MustCompile(`^[0-9]*\.?[0-9]+([eE][-+]?[0-9]+)?$`)
	commaNumber = regexp.MustCompile(`^[0-9.]+,[0-9]`)
	dateLayouts = []string{time.RFC3339, "2006-01-02 15:04:05Z07:00", "2006-01-02T15:04:05", time.DateTime}
)

// linesAboveHeader is how far down a header is looked for, past titles and notes.
const linesAboveHeader = 20

type traceReader struct {
	file    string
	g       *network.Graph
	classes map[sim.TracedCall]string // their names, by ends and composed name
	faults  manifest.Faults

	header  []string
	columns []int // by column, its place in a row or -1
	line    int   // of the header
	comma   rune
	dated   *bool // whether times are dates, once there has been one
}

// ReadTrace reads calls from CSV and puts them in order of time. It also returns warnings.
func ReadTrace(text textfile.File, g *network.Graph, classes []engine.Class) ([]sim.TracedCall, []string, error) {
	t := &traceReader{file: text.Name, g: g, classes: map[sim.TracedCall]string{}}
	for _, c := range classes {
		t.classes[sim.TracedCall{Ingress: c.Ingress, Egress: c.Egress, Class: norm.NFC.String(c.Name)}] = c.Name
	}
	body, warnings := t.readHeader(text.Text)
	if err := t.faults.Err(); err != nil {
		return nil, nil, err
	}
	var calls []sim.TracedCall
	for rows := newRows(body, t.comma); ; {
		row, err := rows.Read()
		var syntax *csv.ParseError
		if errors.As(err, &syntax) {
			t.refuse(t.line+syntax.StartLine, "%v", syntax.Err)
			continue
		} else if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, nil, err
		}
		if line, _ := rows.FieldPos(0); strings.TrimSpace(strings.Join(row, "")) != "" {
			calls = append(calls, t.readCall(row, t.line+line))
		}
	}
	if len(calls) == 0 && t.faults.Err() == nil {
		t.refuse(t.line, "there is no call below the header")
	}
	slices.SortStableFunc(calls, func(a, b sim.TracedCall) int { return cmp.Compare(a.At, b.At) })
	return calls, warnings, t.faults.Err()
}

func newRows(text []byte, comma rune) *csv.Reader {
	rows := csv.NewReader(bytes.NewReader(text))
	rows.Comma, rows.FieldsPerRecord, rows.ReuseRecord, rows.TrimLeadingSpace = comma, -1, true, comma != '\t'
	return rows
}

func (t *traceReader) refuse(line int, format string, args ...any) {
	t.faults.Add(fmt.Sprintf("%s:%d: %s", t.file, line, fmt.Sprintf(format, args...)))
}

// columnOf knows a column by its letters alone, so "Max delay" and "holding_time" will do.
func columnOf(heading string) int {
	letters := strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' || r == '-' {
			return -1
		}
		return unicode.ToLower(r)
	}, heading)
	if letters == "holdingtime" {
		return colHolding
	}
	return slices.IndexFunc(columnNames, func(name string) bool { return strings.EqualFold(name, letters) })
}

// readHeader takes the line and separator that name the most columns, and returns the text below.
func (t *traceReader) readHeader(text []byte) (body []byte, warnings []string) {
	most := 0
	t.line = 1
	for line := 1; line <= linesAboveHeader && len(text) > 0; line++ {
		var first []byte
		first, text, _ = bytes.Cut(text, []byte("\n"))
		for _, comma := range ",;\t|" {
			row, _ := newRows(first, comma).Read() // a line that is not CSV is not the header
			if n := len(slices.DeleteFunc(slices.Clone(row), func(cell string) bool { return columnOf(cell) < 0 })); n > most {
				most, body, t.header, t.line, t.comma = n, text, row, line, comma
			}
		}
	}
	t.columns = slices.Repeat([]int{-1}, len(columnNames))
	for place, heading := range t.header {
		switch column := columnOf(heading); {
		case column < 0 && strings.TrimSpace(heading) != "":
			warnings = append(warnings, fmt.Sprintf("%s:%d: skipped the unknown column %q", t.file, t.line, clip(heading)))
		case column >= 0 && t.columns[column] >= 0:
			t.refuse(t.line, "the header names %s twice", columnNames[column])
		case column >= 0:
			t.columns[column] = place
		}
	}
	var missing []string
	for column, name := range columnNames[:colClass] {
		if t.columns[column] < 0 {
			missing = append(missing, name)
		}
	}
	if missing != nil {
		t.refuse(t.line, "the header lacks %s; a trace starts with a line such as %s", strings.Join(missing, ", "), strings.Join(columnNames[:colClass], ","))
	}
	return body, warnings
}

func (t *traceReader) readCall(row []string, line int) (c sim.TracedCall) {
	if n := len(t.header); len(row) <= slices.Max(t.columns[:colHolding]) || len(row) > n && strings.TrimSpace(strings.Join(row[n:], "")) != "" {
		t.refuse(line, "has %d fields, and the header has %d", len(row), n)
		return c
	}
	good := true
	read := func(column int, parse func(string) error) {
		cell := ""
		if place := t.columns[column]; place >= 0 && place < len(row) {
			cell = strings.TrimSpace(row[place])
		}
		if cell == "" && column >= colHolding {
			return
		}
		if err := parse(cell); err != nil {
			if commaNumber.MatchString(cell) {
				err = errors.New("write numbers with a decimal point and no thousands separator")
			}
			good = false
			t.refuse(line, "%s: %q: %v", columnNames[column], clip(cell), err)
		}
	}
	read(colTime, func(s string) (err error) { c.At, err = t.parseTime(s); return err })
	read(colIngress, func(s string) (err error) { c.Ingress, err = nodeOf(t.g, s); return err })
	read(colEgress, func(s string) (err error) { c.Egress, err = nodeOf(t.g, s); return err })
	read(colBandwidth, func(s string) (err error) { c.Bandwidth, err = parseBandwidth(s); return err })
	read(colHolding, func(s string) (err error) { c.Holding, err = positive(parseSeconds(s)); return err })
	read(colMaxDelay, func(s string) (err error) { c.MaxDelay, err = parsePeriod(s); return err })
	read(colClass, func(s string) error {
		name, known := t.classes[sim.TracedCall{Ingress: c.Ingress, Egress: c.Egress, Class: norm.NFC.String(s)}]
		if c.Class = cmp.Or(name, s); good && !known && s != engine.DefaultClass && len(t.classes) > 0 {
			return errors.New("the profile has no such class between these nodes")
		}
		return nil
	})
	if good && c.Ingress == c.Egress {
		t.refuse(line, "the egress must differ from the ingress")
	}
	return c
}

// parseTime reads an offset or a date. One trace has only one of the two.
func (t *traceReader) parseTime(text string) (time.Duration, error) {
	at, err := parseSeconds(text)
	dated := err != nil
	for i := 0; err != nil && i < len(dateLayouts); i++ {
		if date, bad := time.Parse(dateLayouts[i], text); bad == nil && date.Year() >= 1970 && date.Year() < 2250 {
			at, err = time.Duration(date.UnixNano()), nil
		}
	}
	if err != nil {
		return 0, errors.New("must be seconds, a time with a unit such as 90s, or a date such as 2026-01-31T08:00:00Z")
	}
	if t.dated = cmp.Or(t.dated, &dated); *t.dated != dated {
		return 0, errors.New("the trace mixes dates with offsets")
	}
	return at, nil
}

// parseSeconds is ParseDuration that also takes a bare number, as logs and spreadsheets give it.
func parseSeconds(text string) (time.Duration, error) {
	if !bareNumber.MatchString(text) {
		return ParseDuration(text)
	}
	seconds, err := strconv.ParseFloat(text, 64)
	if err != nil || seconds > 9e9 {
		return 0, errors.New("is too many seconds")
	}
	return time.Duration(math.Round(seconds * 1e9)), nil
}
