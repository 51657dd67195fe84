package importer

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/textfile"
)

const (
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
	at     position
	cells  []string
	quoted bool // its first cell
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

// isLone reports a row with one filled cell.
func (r row) isLone() bool { return (row{cells: r.cells[r.firstFilled()+1:]}).firstFilled() < 0 }

func tidyAll(cells []string) []string {
	for i, cell := range cells {
		cells[i] = tidy(cell)
	}
	return cells
}

// findTable looks for the first line that is a header under some separator, so
// neither a title nor the punctuation of values can mislead it. It returns nil
// if there is none.
func (r *reader) findTable(file textfile.File, isHeader func(cells []string) bool) (*table, error) {
	rest, separators := file.Text, textfile.Separators
	lastLine := maxTitleLines + 1
	if !bytes.ContainsAny(head(rest), separators) {
		separators, lastLine = " ", 1 // no more than this, or prose such as "from A to B" would pass for a header
	}
	for line := 1; line <= lastLine && len(rest) > 0; line++ {
		for _, separator := range separators {
			// The header of a matrix of the most nodes fits in this.
			first, err := textfile.NewRecords(rest[:min(len(rest), 1<<20)], separator).Next()
			if rest[0] != '\n' && err == nil && len(first.Cells) <= 4*maxNodes && isHeader(tidyAll(first.Cells)) {
				t := &table{title: string(file.Text[:len(file.Text)-len(rest)])}
				if err := t.read(position{file.Name, line}, rest, separator); err != nil {
					return nil, err
				}
				r.dropRemarks(t)
				return t, nil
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
	for records := textfile.NewRecords(text, separator); ; {
		record, err := records.Next()
		next := row{position{start.file, start.line + record.Line - 1}, tidyAll(record.Cells), record.Quoted}
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return next.at.errorf("%w", err)
		case t.header.cells == nil:
			t.header = next
		case next.firstFilled() >= 0 && !record.IsRule() && !slices.Equal(next.cells, t.header.cells):
			t.rows = append(t.rows, next)
		}
	}
}

var (
	rowCount = regexp.MustCompile(`(?i)^\(?[0-9]+ (?:rows?|records?)\b`)
	numbered = regexp.MustCompile(`^#[0-9]`)
)

// dropRemarks takes out comments, and the notes under the table. A cell that begins with #
// is a value if it is in quotes, names a node, or numbers its row.
func (r *reader) dropRemarks(t *table) {
	names := map[string]bool{}
	for _, row := range t.rows {
		for _, cell := range row.cells[1:] {
			if strings.HasPrefix(cell, "#") {
				names[cell] = true
			}
		}
	}
	first, _ := r.meaningOf(linkTitles, t.header.cell(0))
	t.rows = slices.DeleteFunc(t.rows, func(row row) bool {
		cell := row.cells[0]
		switch {
		case !strings.HasPrefix(cell, "#"):
			return false
		case row.isLone():
			return true
		case textfile.IsFailedFormula(cell), row.quoted, names[cell], len(r.nodes) > 0 && r.isNode(cell), numbered.MatchString(cell) && first.field != fromField && first.field != toField:
			return false
		}
		r.warn(row.at, "skipped a row that begins with #; a name that does goes in quotes")
		return true
	})
	// A lone cell right under the rows may be a row that was cut short, so a note needs a gap above it.
	notes := len(t.rows)
	for i := len(t.rows) - 1; i > 0 && t.rows[i].isLone(); i-- {
		if row := t.rows[i]; row.at.line > t.rows[i-1].at.line+1 || rowCount.MatchString(row.cells[row.firstFilled()]) {
			notes = i
		}
	}
	for _, row := range t.rows[notes:] {
		r.warn(row.at, "skipped a note under the table")
	}
	t.rows = t.rows[:notes]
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
			slices.Contains([]field{fromField, toField}, demandTitles[squash(titles[i])].field) {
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
