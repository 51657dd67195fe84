package importer

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/textfile"
)

const (
	separators = ",;\t|"
	// maxTitleLines may stand above a table's header.
	maxTitleLines = 50
	maxCells      = 5_000_000
)

// table is a CSV file from its header down, without its empty rows.
type table struct {
	title  string // all that stands above the header
	header row
	rows   []row
}

type row struct {
	at    position
	cells []string
}

func (r row) cell(i int) string {
	if i < 0 || i >= len(r.cells) {
		return ""
	}
	return r.cells[i]
}

func (r row) firstFilled() int {
	return slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" })
}

func newCSV(text []byte, separator rune) *csv.Reader {
	records := csv.NewReader(bytes.NewReader(text))
	records.Comma, records.FieldsPerRecord, records.TrimLeadingSpace = separator, -1, separator != '\t'
	return records
}

func tidyAll(cells []string) []string {
	for i, cell := range cells {
		cells[i] = tidy(cell)
	}
	return cells
}

// findTable looks for the first line that is a header under some separator, so
// neither a title nor the punctuation of values can mislead it. It returns nil
// if there is none.
func findTable(file textfile.File, isHeader func(cells []string) bool) (*table, error) {
	rest := file.Text
	for line := 1; line <= maxTitleLines+1 && len(rest) > 0; line++ {
		for _, separator := range separators {
			// The header of a matrix of the most nodes fits in this.
			cells, err := newCSV(rest[:min(len(rest), 1<<20)], separator).Read()
			if rest[0] != '\n' && err == nil && len(cells) <= 4*maxNodes && isHeader(tidyAll(cells)) {
				t := &table{title: string(file.Text[:len(file.Text)-len(rest)])}
				return t, t.read(position{file.Name, line}, rest, separator)
			}
		}
		_, rest, _ = bytes.Cut(rest, []byte("\n"))
	}
	return nil, nil
}

func (t *table) read(start position, text []byte, separator rune) error {
	if bytes.Count(text, []byte{byte(separator)})+bytes.Count(text, []byte("\n")) > maxCells {
		return start.errorf("the table has more than the limit of %d cells", maxCells)
	}
	records := newCSV(text, separator)
	for {
		cells, err := records.Read()
		var fault *csv.ParseError
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.As(err, &fault):
			return position{start.file, start.line + fault.StartLine - 1}.errorf("%w; a cell with a quote in it must be in quotes, with that quote doubled", fault.Err)
		case err != nil:
			return fmt.Errorf("%s: %w", start.file, err)
		}
		line, _ := records.FieldPos(0)
		next := row{position{start.file, start.line + line - 1}, tidyAll(cells)}
		switch {
		case t.header.cells == nil:
			t.header = next
		case next.firstFilled() < 0, slices.Equal(next.cells, t.header.cells):
		case (strings.HasPrefix(cells[0], "#") || cells[0] == "```") && (row{cells: cells[1:]}).firstFilled() < 0: // a comment or a fence
		default:
			t.rows = append(t.rows, next)
		}
	}
}

// joinUnits adds a first row that holds nothing but units to the titles above it.
func (t *table) joinUnits() {
	if len(t.rows) == 0 {
		return
	}
	titles := slices.Clone(t.header.cells)
	for i, cell := range t.rows[0].cells {
		if cell = strings.Trim(cell, "()[]"); blank(cell) {
			continue
		}
		_, notBandwidth := ParseUnit(cell)
		_, notDelay := ParseDelayUnit(cell)
		if i >= len(titles) || notDelay != nil && notBandwidth != nil && !errors.Is(notBandwidth, errBytes) ||
			slices.Contains([]field{fromField, toField}, demandTitles[squash(titles[i])]) {
			return
		}
		if !strings.HasSuffix(squash(titles[i]), squash(cell)) {
			titles[i] += " (" + cell + ")"
		}
	}
	t.header.cells, t.rows = titles, t.rows[1:]
}

// checkWidth catches a value that was split at its own comma.
func (t *table) checkWidth(r row) error {
	width := len(t.header.cells)
	for width > 0 && t.header.cells[width-1] == "" {
		width--
	}
	if extra := (row{cells: r.cells[min(width, len(r.cells)):]}); extra.firstFilled() >= 0 {
		return r.at.errorf("%.60q stands beyond the last column of the header: give its column a title, or put quotes around a value that holds the separator",
			extra.cells[extra.firstFilled()])
	}
	return nil
}

func isTotal(label string) bool {
	return slices.Contains([]string{"total", "totals", "sum", "grandtotal"}, squash(label))
}
