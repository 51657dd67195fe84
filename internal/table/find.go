package table

import (
	"bytes"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/textfile"
)

const (
	// maxTitleLines may stand above a header. Further down, a header must be set apart as a new table is.
	maxTitleLines = 50
	// maxLinesAbove leaves room for a table of the most nodes above the table that is sought.
	maxLinesAbove = 20_000
	maxColumns    = 20_000
)

// Score says how well a row would do as a header: 0 if not at all, and more for each cell that it explains.
type Score func(cells []string) int

// start is a place where a table may begin.
type start struct {
	line      int
	text      []byte // from the header on
	separator rune
	header    Row
	score     int
}

// Find returns the tables of a file in order, or nil if no line has a score as a header.
// It takes the separator from the first such line, so neither a title nor the punctuation
// of values can mislead it. The caller reads the tables that it has a use for, and gives
// the others to Skip.
func (r *Reader) Find(file textfile.File, known Titles, score Score) ([]*Table, error) {
	first := findHeader(file.Text, []rune(textfile.Separators), score)
	if first == nil {
		first = findHeader(file.Text, []rune{wideSpace, anySpace}, score)
	}
	if first == nil {
		return nil, nil
	}
	if err := r.checkSize(file, first); err != nil {
		return nil, err
	}
	first.settleSpacing(score)
	rows, err := first.rows(file)
	if err != nil {
		return nil, err
	}
	title := file.Text[:len(file.Text)-len(first.text)]
	above := rowsAbove(file, title, first.separator)
	tables := r.split(rows[0], r.dropComments(rows[0], rows[1:], known), known, score)
	tables[0].Title, tables[0].above = string(title), above
	for _, t := range tables {
		t.aligned = isAligned(first.separator)
		r.dropNotes(t)
	}
	return append(tablesAbove(above, isAligned(first.separator)), r.joinRepeats(tables, known)...), nil
}

func findHeader(text []byte, separators []rune, score Score) (found *start) {
	apart := true
	for line := 1; line <= maxLinesAbove && len(text) > 0; line++ {
		var next *start
		for _, separator := range separators {
			if line > maxTitleLines+1 && !apart {
				break
			}
			s := &start{line: line, text: text, separator: separator, header: Row{Cells: firstCells(text, separator)}}
			if len(s.header.Cells) >= 2 && len(s.header.Cells) <= maxColumns {
				s.score = score(s.header.Cells)
			}
			if s.score > 0 && (next == nil || s.score > next.score) && !s.isProse() {
				next = s
			}
		}
		switch {
		case next != nil && (found == nil || next.outdoes(found)):
			found = next
		case found != nil && (next != nil || found.fits(text) || line > found.line+maxTitleLines):
			return found
		}
		var passed []byte
		passed, text, _ = bytes.Cut(text, []byte("\n"))
		apart = !bytes.ContainsAny(bytes.Trim(passed, textfile.Separators+" "), string(separators)+"\t")
	}
	return found
}

// outdoes reports that a line with no row under it was only a title, such as "Traffic between ams, fra, lon".
// A line that is no wider may be its first row, even if its cells could be titles, as in "a,b,directed".
func (s *start) outdoes(title *start) bool {
	if s.header.hasFigures() || slices.Equal(s.header.Cells, title.header.Cells) {
		return false
	}
	mayBeRow := s.separator == title.separator && len(s.header.Cells) <= len(title.header.Cells) && s.header.filled() <= title.header.filled()
	return namesBothEnds(s.header) || s.score > title.score && !mayBeRow
}

// fits reports whether text opens with what could be a row under this header.
func (s *start) fits(text []byte) bool {
	row := Row{Cells: firstCells(text, s.separator)}
	if isAligned(s.separator) {
		return len(row.Cells) == len(s.header.Cells)
	}
	return row.filled() >= 2
}

// isProse tells a sentence such as "All links from Oslo to Rome" from titles that spaces part:
// one of the next lines has a value for each title.
func (s *start) isProse() bool {
	if !isAligned(s.separator) {
		return false
	}
	for record, err := range records(s.text, s.separator) {
		extra := len(record.Cells) - len(s.header.Cells)
		if err == nil && record.Line > 1 && (extra == 0 || extra == 1 || s.line == 1 && extra < 0 && Row{Cells: record.Cells}.hasFigures() && len(record.Cells) > 2) {
			return false
		}
		if record.Line > maxTitleLines {
			break
		}
	}
	return s.line > 1 || bytes.ContainsAny(s.text, ",;|")
}

// settleSpacing looks at all the rows of a table that has tabs or spaces between its cells.
// People line columns up with any mix of the two, while a program writes one tab, also for an empty cell.
func (s *start) settleSpacing(score Score) {
	if s.separator != '\t' && !isAligned(s.separator) {
		return
	}
	best := 0
	for _, separator := range []rune{'\t', wideSpace, anySpace} {
		if points := score(firstCells(s.text, separator)); points > best && points >= s.score && isRegular(s.text, separator) {
			s.separator, best = separator, points
		}
	}
	if best == 0 && s.separator == wideSpace && score(firstCells(s.text, anySpace)) >= s.score {
		s.separator = anySpace
	}
}

func (r *Reader) checkSize(file textfile.File, s *start) error {
	if r.MaxCells == 0 {
		return nil
	}
	cells := 0
	if isAligned(s.separator) {
		for range bytes.FieldsSeq(s.text) {
			cells++
		}
	} else {
		cells = bytes.Count(s.text, []byte{byte(s.separator)}) + bytes.Count(s.text, []byte("\n"))
	}
	if cells > r.MaxCells {
		return file.At(s.line).Errorf("the table has more than the limit of %d cells", r.MaxCells)
	}
	return nil
}

// rows reads from the header to the end of the file, and leaves out empty rows and rules.
func (s *start) rows(file textfile.File) (rows []Row, err error) {
	nextLine := 1
	for record, err := range records(s.text, s.separator) {
		at := file.At(s.line + record.Line - 1)
		if err != nil {
			return nil, at.Errorf("%w", err)
		}
		lines := 1
		for _, cell := range record.Cells {
			lines += strings.Count(cell, "\n")
		}
		row := Row{At: at, Cells: tidyAll(record.Cells), quoted: record.Quoted, afterGap: record.Line > nextLine}
		if row.First() == "" {
			continue
		}
		nextLine = record.Line + lines
		if !record.IsRule() {
			rows = append(rows, row)
		}
	}
	return rows, nil
}

// rowsAbove reads each line by itself, so that a stray quote in a title does no harm.
func rowsAbove(file textfile.File, text []byte, separator rune) (rows []Row) {
	number, gap := 0, true
	for line := range bytes.Lines(text) {
		number++
		row := Row{At: file.At(number), Cells: firstCells(line, separator), afterGap: gap}
		gap = row.First() == "" || strings.HasPrefix(row.First(), "#")
		if !gap {
			rows = append(rows, row)
		}
	}
	return rows
}
