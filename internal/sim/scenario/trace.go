package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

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
	// No grouping of thousands gives a comma with other than three digits after it, or with 0 before.
	decimalComma = regexp.MustCompile(`^(?:0,[0-9]+|[0-9]+,(?:[0-9]{1,2}|[0-9]{4,})) ?[\pL/]*$`)
	bareNumber   = regexp.MustCompile(`^(?:[0-9]{0,40}\.)?[0-9]{1,40}(?:[eE][-+]?[0-9]{1,3})?$`)
	commaNumber  = regexp.MustCompile(`^[0-9.]+,[0-9]`)
	dateLayouts  = []string{
		"2006-01-02 15:04:05Z07:00", time.DateTime, "2006-01-02 15:04:05Z0700", "2006-01-02 15:04:05Z07", "2006-01-02 15:04:05 UTC",
		"2006-01-02 15:04", "2006-01-02 15:04Z07:00", time.DateOnly,
	}
	plainDate = strings.NewReplacer("/", "-", "UTC", "UTC", "T", " ")
)

// linesAboveHeader is how far down a header is looked for, past titles and notes.
const linesAboveHeader = 20

type traceReader struct {
	file         string
	g            *network.Graph
	classes      map[sim.TracedCall]string // their names, by ends and composed name
	faults       manifest.Faults
	warnings     []string
	warnedOfUnit bool

	header  []string
	columns []int  // by column, its place in a row or -1
	units   []unit // by column, from its title
	line    int    // of the header
	comma   rune
	dated   *bool // whether times are dates, once there has been one
}

// ReadTrace reads calls from CSV and puts them in order of time. It also returns warnings.
func ReadTrace(text textfile.File, g *network.Graph, classes []engine.Class) ([]sim.TracedCall, []string, error) {
	t := &traceReader{file: text.Name, g: g, classes: map[sim.TracedCall]string{}}
	for _, c := range classes {
		t.classes[sim.TracedCall{Ingress: c.Ingress, Egress: c.Egress, Class: norm.NFC.String(c.Name)}] = c.Name
	}
	body := t.readHeader(text.Text)
	if err := t.faults.Err(); err != nil {
		return nil, nil, err
	}
	var calls []sim.TracedCall
	for rows := textfile.NewRecords(body, t.comma); ; {
		row, err := rows.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.refuse(t.line+row.Line, "%v", err)
		} else if t.isCall(row) {
			calls = append(calls, t.readCall(row.Cells, t.line+row.Line))
		}
	}
	if len(calls) == 0 && t.faults.Err() == nil {
		t.refuse(t.line, "there is no call below the header")
	}
	slices.SortStableFunc(calls, func(a, b sim.TracedCall) int { return cmp.Compare(a.At, b.At) })
	return calls, t.warnings, t.faults.Err()
}

// isCall passes over empty rows, comments, rules, and the header where joined files repeat it.
func (t *traceReader) isCall(row textfile.Record) bool {
	isComment := strings.HasPrefix(row.Cells[0], "#") && !row.Quoted && (slices.Contains(t.columns, 0) || len(row.Cells) == 1)
	if _, isNode := t.g.Node(row.Cells[0]); isComment && !isNode && (len(row.Cells) == 1 || !textfile.IsFailedFormula(row.Cells[0])) {
		return false
	}
	return slices.ContainsFunc(row.Cells, isFilled) && !row.IsRule() && !slices.Equal(row.Cells, t.header)
}

func isFilled(cell string) bool { return strings.TrimSpace(cell) != "" }

func (t *traceReader) refuse(line int, format string, args ...any) {
	t.faults.Add(fmt.Sprintf("%s:%d: %s", t.file, line, fmt.Sprintf(format, args...)))
}

func (t *traceReader) readCall(row []string, line int) (c sim.TracedCall) {
	if n := len(t.header); len(row) > n && slices.ContainsFunc(row[n:], isFilled) {
		t.refuse(line, "has %d fields, and the header has %d", len(row), n)
		return c
	} else if len(row) <= slices.Max(t.columns[:colHolding]) {
		t.refuse(line, "ends after field %d, and the header has %d", len(row), n)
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
		value := cell
		if column != colIngress && column != colEgress && column != colClass {
			value = t.quantity(cell, column, line)
		}
		if err := parse(value); err != nil {
			if commaNumber.MatchString(value) {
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

// quantity gives a number a decimal point, and the unit in its column's title. It spells
// out what programs print and the API does not take: exponents, and more digits than count.
func (t *traceReader) quantity(cell string, column, line int) string {
	if strings.Contains(cell, ",") && decimalComma.MatchString(cell) {
		cell = strings.Replace(cell, ",", ".", 1)
	}
	unit := t.units[column]
	switch {
	case !bareNumber.MatchString(cell):
		return cell
	case unit.size == 0 && unit.name != "":
		return cell + unit.name // the parser says what is wrong with it
	case column == colBandwidth:
		bits := product(cell, cmp.Or(unit.size, 1))
		if unit.size == 0 && bits.Cmp(big.NewRat(10_000, 1)) < 0 {
			if !bits.IsInt() {
				return cell
			}
			if !t.warnedOfUnit {
				t.warnings = append(t.warnings, fmt.Sprintf(`%s:%d: read the bandwidth %s as bit/s; a title such as "bandwidth (Mbps)" gives another unit`, t.file, line, cell))
			}
			t.warnedOfUnit = true
		}
		return bits.FloatString(0)
	case unit.size == 0:
		return cell
	case column == colMaxDelay:
		return product(cell, unit.size).FloatString(0) + "ns"
	}
	nanoseconds := product(cell, unit.size)
	return nanoseconds.Quo(nanoseconds, big.NewRat(1e9, 1)).FloatString(9)
}

// product multiplies a bare number exactly: a float64 cannot hold the seconds since 1970 and their fraction.
func product(number string, unit int64) *big.Rat {
	x, _ := new(big.Rat).SetString(number)
	return x.Mul(x, new(big.Rat).SetInt64(unit))
}

// parseTime reads an offset or a date. One trace has only one of the two.
func (t *traceReader) parseTime(text string) (time.Duration, error) {
	at, err := parseSeconds(text)
	if errors.Is(err, errTooManySeconds) {
		return 0, err
	}
	dated := err != nil
	for i := 0; err != nil && i < len(dateLayouts); i++ {
		if date, bad := time.Parse(dateLayouts[i], plainDate.Replace(text)); bad == nil && date.Year() >= 1970 && date.Year() < 2250 {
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

var errTooManySeconds = errors.New(`is too many seconds; a title that ends in "(ms)" gives another unit`)

// parseSeconds is ParseDuration that also takes a bare number, as logs and spreadsheets give it.
func parseSeconds(text string) (time.Duration, error) {
	if !bareNumber.MatchString(text) {
		return ParseDuration(text)
	}
	nanoseconds, err := strconv.ParseInt(product(text, 1e9).FloatString(0), 10, 64)
	if err != nil || nanoseconds > 9e18 {
		return 0, errTooManySeconds
	}
	return time.Duration(nanoseconds), nil
}
