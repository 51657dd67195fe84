package table

import (
	"iter"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/textfile"
)

// List is a table whose titles say what each column holds.
type List struct {
	*Table
	// Columns has the fields that some column holds.
	Columns map[Field]*Column

	places map[Field]int
	used   map[int]bool
}

// ListScore is the Score of a list with a column for each end. Titles such as A and B, or router1
// and router2, are also what nodes are called, so beside a number they are a row of a table that has no header.
func (r *Reader) ListScore(known Titles, cells []string) (score int) {
	has, sure, numbers := map[Field]bool{}, false, false
	for _, cell := range cells {
		m, _ := r.MeaningOf(known, cell)
		if m.Field != (Field{}) && !has[m.Field] {
			score += 2
		}
		has[m.Field], numbers = true, numbers || IsNumber(cell)
		if own := endTitles[Squash(cell)]; own.Rank == Plain {
			has[own.Field] = true // even if a choice has taken the column, so that Pairs can say so
		}
		sure = sure || m.Rank > Longer && (m.Field == From || m.Field == To)
	}
	if !has[From] || !has[To] || numbers && !sure {
		return 0
	}
	return score
}

// List gives each field the column whose title names it best, and lets the columns learn how their numbers are written.
func (r *Reader) List(t *Table, known Titles) (*List, error) {
	l := &List{t, map[Field]*Column{}, map[Field]int{}, map[int]bool{}}
	meanings, best := make([]Meaning, len(t.Header.Cells)), map[Field]Rank{}
	faults := make([]error, len(meanings))
	for i, title := range t.Header.Cells {
		meanings[i], faults[i] = r.MeaningOf(known, title)
		best[meanings[i].Field] = max(best[meanings[i].Field], meanings[i].Rank)
	}
	for i, title := range t.Header.Cells {
		switch m, f := meanings[i], meanings[i].Field; {
		case f == Field{} || m.Rank < best[f]:
		case faults[i] != nil:
			return nil, t.Header.At.Errorf("the column %.60q %w", title, faults[i])
		case l.Columns[f] == nil:
			l.Use(i, r.NewColumn(title, m))
		case f != Name && (!m.IsGuess() || f == From || f == To):
			return nil, t.Header.At.Errorf("the columns %.60q and %.60q mean the same: remove one%s", l.Columns[f].Title, title, r.howToPick(f, title))
		}
	}
	l.joinUnitColumns()
	l.learn()
	return l, nil
}

func (r *Reader) howToPick(f Field, title string) string {
	if r.Choices == nil {
		return ""
	}
	return ", or pick one with --column '" + f.Name + "=" + title + "'"
}

// Use reads a field from the column at a place in the header.
func (l *List) Use(place int, c *Column) {
	l.Columns[c.Field], l.places[c.Field], l.used[place] = c, place, true
}

// Drop leaves a field unread.
func (l *List) Drop(f Field) {
	if l.Columns[f] != nil {
		delete(l.used, l.places[f])
		delete(l.Columns, f)
		delete(l.places, f)
	}
}

// Get is empty if no column holds the field.
func (l *List) Get(row Row, f Field) string {
	if place, found := l.places[f]; found {
		return row.Cell(place)
	}
	return ""
}

// Values are the cells of a field that are not Blank.
func (l *List) Values(f Field) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, row := range l.Rows {
			if text := l.Get(row, f); !Blank(text) && !yield(text) {
				return
			}
		}
	}
}

// Unread lists the titles of the columns that are not read.
func (l *List) Unread() (titles []string) {
	for i, title := range l.Header.Cells {
		if !l.used[i] && title != "" {
			titles = append(titles, title)
		}
	}
	return titles
}

// learn gives a column whose own numbers leave the decimal mark open the one that the other quantities show.
func (l *List) learn() {
	shown := map[byte]bool{}
	for f, c := range l.Columns {
		if f != From && f != To && f != Name && f != Class {
			c.Learn(l.Values(f))
		}
		if f.Quantity != 0 {
			shown[c.Mark] = true
		}
	}
	if shown['.'] == shown[','] {
		return
	}
	for f, c := range l.Columns {
		if c.Mark == 0 && !c.mixed {
			c.Mark = map[bool]byte{true: '.', false: ','}[shown['.']]
			c.Learn(l.Values(f))
		}
	}
}

// Pairs leaves in the list the rows that name both ends. It skips totals and rows with nothing
// to read, and returns the rows that lack an end, and the faults of those that are misshapen.
func (r *Reader) Pairs(l *List) (oneEnded []Row, faults []error) {
	if l.Columns[From] == nil || l.Columns[To] == nil {
		return nil, []error{l.Header.At.Errorf("--column leaves no column for an end: both from and to need one")}
	}
	r.fillDown(l)
	var rows []Row
	for _, row := range l.Rows {
		from, to := l.Get(row, From), l.Get(row, To)
		switch tooWide := l.checkWidth(row); {
		case tooWide != nil:
			faults = append(faults, tooWide)
		case isFailed(from) || isFailed(to):
			faults = append(faults, row.At.Errorf("the row from %.60q to %.60q has a formula that failed in place of a node", from, to))
		case !r.isNoName(from) && !r.isNoName(to) && (from != to || !r.isTotal(from)):
			rows = append(rows, row)
			if l.aligned && len(row.Cells) < len(l.Header.Cells) {
				r.Warnings.Add(row.At, "took a row with fewer values than there are titles to lack the last ones; write - for one that is left out")
			}
		case slices.ContainsFunc(row.Cells, r.isTotal):
			r.Warnings.Add(row.At, "skipped a row of totals")
		case len(row.Cells) <= max(l.places[From], l.places[To]):
			faults = append(faults, l.LacksAnEnd(row))
		case l.holdsNothing(row):
			r.Warnings.Add(row.At, "skipped a row that lacks an end and has no values")
		default:
			oneEnded = append(oneEnded, row)
		}
	}
	l.Rows = rows
	return oneEnded, faults
}

func isFailed(cell string) bool {
	return strings.HasPrefix(cell, "#") && textfile.IsFailedFormula(cell)
}

// LacksAnEnd is the error for a row that does not name two nodes.
func (l *List) LacksAnEnd(row Row) error {
	return row.At.Errorf("the row that begins %.60q needs a node under both %q and %q", row.First(), l.Columns[From].Title, l.Columns[To].Title)
}

// holdsNothing reports a row such as a pivot table or a formula leaves where there is no data.
func (l *List) holdsNothing(row Row) bool {
	for f := range l.Columns {
		if f.Quantity != 0 && !isNothing(l.Get(row, f)) {
			return false
		}
	}
	return true
}

func isNothing(cell string) bool { return strings.Trim(cell, "0.,") == "" || Blank(cell) }

// fillDown repeats the first end of a pivot table, which names it once for each group of rows.
// Only a subtotal such as "ams Total", or a "Grand Total", tells such a table from one with gaps.
func (r *Reader) fillDown(l *List) {
	outer, inner := min(l.places[From], l.places[To]), max(l.places[From], l.places[To])
	isPivot := slices.ContainsFunc(l.Rows, func(row Row) bool { return row.Cell(inner) == "" && strings.HasSuffix(row.Cell(outer), " Total") })
	group := ""
	for i := 0; isPivot && i < len(l.Rows); i++ {
		switch row := l.Rows[i]; {
		case r.isTotal(row.Cell(outer)):
			group = ""
		case row.Cell(outer) != "":
			group = row.Cell(outer)
		case row.Cell(inner) != "" && group != "":
			row.Cells[outer] = group
			r.Warnings.Add(row.At, "took the node that a row of a pivot table leaves out from the row above")
		}
	}
}

// joinUnitRow adds a first row that holds units to the titles above it, and reports whether there was one.
func (r *Reader) joinUnitRow(t *Table, known Titles) bool {
	if len(t.Rows) == 0 || t.Rows[0].hasFigures() || len(t.Rows[0].Cells) > len(t.Header.Cells) {
		return false
	}
	titles, found := slices.Clone(t.Header.Cells), false
	for i, cell := range t.Rows[0].Cells {
		cell = strings.Trim(cell, "()[]")
		m, _ := r.MeaningOf(known, titles[i])
		switch {
		case Blank(cell) || isUnitTitle(Squash(cell)):
		case m.Field == From || m.Field == To:
			return false
		case isUnit(cell):
			found = true
			if m.Unit == 0 || m.Unit != m.Field.Quantity.unit(cell) {
				titles[i] += " (" + cell + ")"
			}
		case m.Field.Quantity != 0 && m.Field != Time:
			return false
		}
	}
	if found {
		t.Header.Cells, t.Rows = titles, t.Rows[1:]
	}
	return found
}

func isUnitTitle(word string) bool { return word == "unit" || word == "units" }

// joinUnitColumns adds to each bare number its unit, where that has a column of its own:
// "Length unit" for "Length", or "Unit" right after any quantity.
func (l *List) joinUnitColumns() {
	for f, c := range l.Columns {
		place := l.places[f]
		units := slices.IndexFunc(l.Header.Cells, func(title string) bool {
			rest, found := strings.CutPrefix(Squash(title), Squash(c.Title))
			return found && isUnitTitle(rest)
		})
		if units < 0 && isUnitTitle(Squash(l.Header.Cell(place+1))) {
			units = place + 1
		}
		if f.Quantity == 0 || units < 0 {
			continue
		}
		for _, row := range l.Rows {
			if s, ok := spell(row.Cell(place)); ok && s.unit == "" && isUnit(row.Cell(units)) {
				row.Cells[place] += " " + row.Cell(units)
				l.used[units] = true
			}
		}
	}
}
