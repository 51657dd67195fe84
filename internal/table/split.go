package table

import (
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/lazyregexp"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// maxCaption is the most rows that count as the title of a table that follows another.
const maxCaption = 3

// split begins a new table at each row that is a header.
func (r *Reader) split(header Row, rows []Row, known Titles, score Score) []*Table {
	t := &Table{Header: header}
	tables, first := []*Table{t}, 0
	for i, row := range rows {
		t.Rows = rows[first:i:i]
		if !slices.Equal(row.Cells, t.Header.Cells) && (row.hasFigures() || !r.isNewHeader(t, rows[i:], known, score)) {
			continue
		}
		next := &Table{Header: row}
		cut := len(t.Rows) - r.captionLength(t.Rows, row)
		t.Rows, next.above = t.Rows[:cut:cut], t.Rows[cut:]
		for _, line := range next.above {
			next.Title += strings.TrimSpace(strings.Join(line.Cells, " ")) + "\n"
		}
		t, tables, first = next, append(tables, next), i+1
	}
	t.Rows = rows[first:]
	return tables
}

// isNewHeader judges the first of the remaining rows, which has no figures in it.
func (r *Reader) isNewHeader(t *Table, remaining []Row, known Titles, score Score) bool {
	row := remaining[0]
	switch {
	case row.filled() < 2:
		return false
	case namesBothEnds(row), len(row.Cells) > 2 && slices.Equal(row.Cells[1:], t.Header.Cells[1:]):
		return true
	case len(t.Rows) == 0 || len(remaining) == 1 || !row.afterGap && r.captionLength(t.Rows, row) == 0:
		return false
	}
	// Titles repeat none of the table's names, and stand where it had figures or above figures where it had none.
	recent := t.Rows[max(0, len(t.Rows)-100):]
	overFigures, titles := false, 0
	for i, cell := range row.Cells {
		if Blank(cell) {
			continue
		}
		if slices.ContainsFunc(recent, func(above Row) bool { return above.Cell(i) == cell }) {
			return false
		}
		overFigures = overFigures || isFigure(recent[0].Cell(i)) || isFigure(remaining[1].Cell(i)) && !Blank(recent[0].Cell(i))
		if len(cell) > 2 && (known[Squash(cell)].Field != Field{} || nodeTitles[Squash(cell)].Field != Field{}) {
			titles++
		}
	}
	listsNodes := nodeTitles[Squash(row.First())].Field == Name && !r.isNode(row.First())
	return titles >= 2 || listsNodes || overFigures && (score(row.Cells) > 0 || !r.isNode(row.First()) && !remaining[1].afterGap)
}

// captionLength is how many of the last rows are the title of the header that follows them.
func (r *Reader) captionLength(rows []Row, header Row) (length int) {
	allLone := true
	for n := 1; n <= min(len(rows), maxCaption); n++ {
		row := rows[len(rows)-n]
		lone := row.filled() == 1
		if r.isNode(row.First()) || !lone && (row.hasFigures() || row.filled() >= header.filled()) {
			break
		}
		allLone = allLone && lone
		if allLone || row.afterGap {
			length = n
		}
	}
	return length
}

// joinRepeats makes one list of those whose header is only repeated, as on each page of a report or where files were joined.
func (r *Reader) joinRepeats(tables []*Table, known Titles) (joined []*Table) {
	var previous []string
	for _, t := range tables {
		header := t.Header.Cells
		if r.ListScore(known, header) == 0 || r.MatrixScore(header) > r.ListScore(known, header) {
			joined, previous = append(joined, t), nil
			continue
		}
		hasUnits := r.joinUnitRow(t, known)
		if slices.Equal(header, previous) && t.Title == "" {
			last := joined[len(joined)-1]
			if !hasUnits || slices.Equal(t.Header.Cells, last.Header.Cells) {
				last.Rows = append(last.Rows, t.Rows...)
				continue
			}
		}
		joined, previous = append(joined, t), header
	}
	return joined
}

// tablesAbove finds the tables among the rows above the first header: runs of rows with several cells.
// Where spaces part the cells, each sentence has several, so the rows must be of one length and hold figures.
func tablesAbove(rows []Row, aligned bool) (tables []*Table) {
	var t *Table
	for _, row := range rows {
		switch {
		case row.filled() < 2 && (t == nil || row.afterGap || len(t.Rows) == 0):
			t = nil
		case t == nil || row.afterGap || aligned && (len(row.Cells) != len(t.Header.Cells) || !row.hasFigures()):
			t = &Table{Header: row, aligned: aligned}
		default:
			t.Rows = append(t.Rows, row)
			if len(t.Rows) == 1 {
				tables = append(tables, t)
			}
		}
	}
	return tables
}

var (
	rowCount = lazyregexp.New(`(?i)^\(?[0-9]+ (?:rows?|records?)\b`)
	numbered = lazyregexp.New(`^#[0-9]`)
)

// dropComments takes out the rows that begin with #. Such a cell is a value if it is in quotes,
// names a node, or stands in a column of labels and numbers its row or is like all the others there.
func (r *Reader) dropComments(header Row, rows []Row, known Titles) []Row {
	names, lettered := map[string]bool{}, 0
	for _, row := range rows {
		for i, cell := range row.Cells {
			if strings.HasPrefix(cell, "#") && i > 0 {
				names[cell] = true
			} else if strings.HasPrefix(cell, "#") && !numbered.MatchString(cell) {
				lettered++
			}
		}
	}
	first, _ := r.MeaningOf(known, header.Cell(0))
	labels, allMarked := first.Field == Field{} || first.Field == Name, lettered == len(rows)
	gap := false
	kept := rows[:0]
	for _, row := range rows {
		cell := row.Cells[0]
		isComment := strings.HasPrefix(cell, "#")
		if isComment && row.filled() > 1 {
			isComment = !textfile.IsFailedFormula(cell) && !row.quoted && !names[cell] && !r.isNode(cell) && (!labels || !allMarked && !numbered.MatchString(cell))
			if isComment {
				r.Warnings.Add(row.At, "skipped a row that begins with #; a name that does goes in quotes")
			}
		}
		row.afterGap = row.afterGap || gap
		gap = isComment
		if !isComment {
			kept = append(kept, row)
		}
	}
	return kept
}

// dropNotes takes out the notes under a table. A lone cell right under the rows
// may be a row that was cut short, so a note needs a gap above it.
func (r *Reader) dropNotes(t *Table) {
	notes := len(t.Rows)
	for i := len(t.Rows) - 1; i > 0 && t.Rows[i].filled() == 1; i-- {
		if row := t.Rows[i]; row.afterGap || rowCount.MatchString(row.First()) {
			notes = i
		}
	}
	for _, row := range t.Rows[notes:] {
		r.Warnings.Add(row.At, "skipped a note under the table")
	}
	t.Rows = t.Rows[:notes]
}
