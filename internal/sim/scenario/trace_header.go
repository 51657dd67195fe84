package scenario

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/trunkline-te/trunkline/internal/textfile"
)

var (
	columnTitles = [][]string{
		colTime:      {"time", "timestamp", "arrival", "arrivaltime", "start", "starttime"},
		colIngress:   {"ingress", "from", "source", "src", "origin"},
		colEgress:    {"egress", "to", "target", "dst", "dest", "destination"},
		colBandwidth: {"bandwidth", "bw", "rate", "demand"},
		colHolding:   {"holding", "holdingtime", "duration"},
		colClass:     {"class"},
		colMaxDelay:  {"maxdelay"},
	}
	titleAndUnit  = regexp.MustCompile(`^(.*)[ _(\[]([\pL/]+)[)\]]?$`)
	bandwidthUnit = regexp.MustCompile(`(?i)^(?:[kmgt]|[kmgt]?(?:bps|b/s|bit/s))$`)
	timeUnits     = map[string]string{
		"usec": "us", "microseconds": "us", "msec": "ms", "milliseconds": "ms", "sec": "s", "secs": "s", "seconds": "s",
		"min": "m", "mins": "m", "minutes": "m", "hours": "h", "days": "d",
	}
)

// unit is what a title says of its bare numbers. The size is in bit/s or ns, and zero if there is none that can be read.
type unit struct {
	name string
	size int64
}

// unitOf reports whether a word is meant as a unit of the column.
func unitOf(column int, word string) (unit, bool) {
	lower := strings.ToLower(word)
	switch column {
	case colTime, colHolding, colMaxDelay:
		size, err := parsePeriod("1" + cmp.Or(timeUnits[lower], lower))
		return unit{word, int64(size)}, err == nil
	case colBandwidth:
		if strings.HasSuffix(word, "BPS") { // a title in capitals says nothing of bytes
			word = lower
		}
		size, _ := parseBandwidth("1" + word)
		return unit{word, size}, bandwidthUnit.MatchString(word)
	}
	return unit{}, false
}

// columnOf knows a column by its letters alone, so "Max delay" and "holding_time" will do.
// It is -1 for any other. A unit may follow, as in "time (ms)".
func columnOf(heading string) (column int, _ unit) {
	find := func(title string) int {
		letters := lettersOf(title)
		return slices.IndexFunc(columnTitles, func(titles []string) bool { return slices.Contains(titles, letters) })
	}
	if column = find(heading); column >= 0 {
		return column, unit{}
	}
	if parts := titleAndUnit.FindStringSubmatch(strings.TrimSpace(heading)); parts != nil {
		column = find(parts[1])
		if u, isUnit := unitOf(column, parts[2]); isUnit {
			return column, u
		}
	}
	return -1, unit{}
}

// isOwnName reports a heading that gives a column its first title.
func isOwnName(heading string, column int) bool {
	found, unit := columnOf(heading)
	return found == column && strings.TrimSuffix(lettersOf(heading), lettersOf(unit.name)) == columnTitles[column][0]
}

func lettersOf(title string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, title)
}

// readHeader takes the line and separator that name the most columns, and returns the text below.
func (t *traceReader) readHeader(text []byte) (body []byte) {
	most := 0
	t.line = 1
	for line := 1; line <= linesAboveHeader && len(text) > 0; line++ {
		var first []byte
		first, text, _ = bytes.Cut(text, []byte("\n"))
		for _, comma := range textfile.Separators {
			row, _ := textfile.NewRecords(first, comma).Next() // a line that is not CSV is not the header
			n := 0
			for _, cell := range row.Cells {
				if column, _ := columnOf(cell); column >= 0 {
					n++
				}
			}
			if n > most {
				most, body, t.header, t.line, t.comma = n, text, row.Cells, line, comma
			}
		}
	}
	t.units = make([]unit, len(columnNames))
	t.columns = slices.Repeat([]int{-1}, len(columnNames))
	for place, heading := range t.header {
		column, unit := columnOf(heading)
		if column >= 0 && !isOwnName(heading, column) && slices.ContainsFunc(t.header, func(h string) bool { return isOwnName(h, column) }) {
			column = -1 // beside "time", a "timestamp" is something else
		}
		switch {
		case column < 0 && strings.TrimSpace(heading) != "":
			t.warnings = append(t.warnings, fmt.Sprintf("%s:%d: skipped the unknown column %q", t.file, t.line, clip(heading)))
		case column >= 0 && t.columns[column] >= 0:
			t.refuse(t.line, "the header names %s twice", columnNames[column])
		case column >= 0:
			t.columns[column], t.units[column] = place, unit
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
	return body
}
