package table

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/trunkline-te/trunkline/internal/lazyregexp"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// A wide table has a row for each time, and a column for each pair of nodes with a title such as "ams>fra".

// joiners stand between the ends of a pair. Those that are seldom part of a name come first.
var joiners = []string{"->", "=>", "→", ">", " to ", "_to_", "-to-", "|", "__", "--", " - ", ":", "/", "_", "–", "-"}

// afterPair is what may follow the pair in a title: a remark in brackets, or a unit.
var afterPair = lazyregexp.New(`(?i)(?: ?[(\[（][^()\[\]（）]*[)\]）]|[ _][kmgt]?(?:bps|b/s|bits?/s))$`)

// pairColumn is a column of a wide table.
type pairColumn struct {
	place    int
	from, to string
}

// WideScore is the Score of the header of a wide table.
func (r *Reader) WideScore(cells []string) int {
	if slices.ContainsFunc(cells, IsDecimal) || r.ListScore(demandTitles, cells) > 0 {
		return 0
	}
	pairs := len(r.pairColumns(cells))
	timed := slices.ContainsFunc(cells, func(title string) bool {
		m, _ := r.MeaningOf(demandTitles, title)
		return m.Field == Time
	})
	if pairs == 1 && !timed {
		return 0
	}
	return 2 * pairs
}

var demandTitles = DemandTitles()

// pairColumns splits the titles with the joiner that splits the most of them.
func (r *Reader) pairColumns(titles []string) (best []pairColumn) {
	bare := make([]string, len(titles))
	for i, title := range titles {
		m, _ := r.MeaningOf(demandTitles, title)
		if (m.Field == Field{}) && !r.isTotal(title) && !IsMoment(title) {
			bare[i] = afterPair.ReplaceAllString(title, "")
		}
	}
	for _, joiner := range joiners {
		var found []pairColumn
		for place, title := range bare {
			if from, to := r.cutPair(title, joiner); from != "" && to != "" {
				found = append(found, pairColumn{place, from, to})
			}
		}
		if len(found) > len(best) {
			best = found
		}
	}
	return best
}

// cutPair cuts where the joiner stands alone, or else where that leaves two known nodes.
func (r *Reader) cutPair(title, joiner string) (from, to string) {
	parts := strings.Split(title, joiner)
	for at := 1; at < len(parts); at++ {
		from, to = strings.TrimSpace(strings.Join(parts[:at], joiner)), strings.TrimSpace(strings.Join(parts[at:], joiner))
		if len(parts) == 2 || r.isNode(from) && r.isNode(to) {
			return from, to
		}
	}
	return "", ""
}

// WideEntries calls read for each value of a wide table, with the Column that reads it.
// If no column says when a row was measured, its Sample is its number.
func (r *Reader) WideEntries(t *Table, read func(*Column, Entry) error) error {
	joinWideUnits(t)
	pairs, times := r.pairColumns(t.Header.Cells), r.SampleColumns(t, demandTitles)
	columns, err := r.wideColumns(t, pairs, times)
	if err != nil {
		return err
	}
	for number, row := range t.Rows {
		if err := t.checkWidth(row); err != nil {
			return err
		}
		sample := row.Join(times)
		switch {
		case r.isTotal(row.First()):
			r.Warnings.Add(row.At, "skipped a row of totals")
			continue
		case t.aligned && len(row.Cells) < len(t.Header.Cells):
			return row.At.Errorf("the row has fewer values than the table has columns, and spaces do not show which is missing: write - for it")
		case len(times) == 0:
			sample = strconv.Itoa(number)
		case sample == "":
			return row.At.Errorf("the row has no time under %.60q", t.Header.Cell(times[0]))
		}
		for i, pair := range pairs {
			if Blank(row.Cell(pair.place)) {
				continue
			}
			if err := read(columns[i], Entry{At: row.At, From: pair.from, To: pair.to, Text: row.Cell(pair.place), Sample: sample}); err != nil {
				return err
			}
		}
	}
	return nil
}

// joinWideUnits adds a first row that holds only units to the titles above it.
func joinWideUnits(t *Table) {
	if len(t.Rows) == 0 || t.Rows[0].hasFigures() {
		return
	}
	found := false
	for place, title := range t.Header.Cells {
		cell := strings.Trim(t.Rows[0].Cell(place), "()[]")
		if unit, err := ParseUnit(cell); unit > 0 || errors.Is(err, errBytes) {
			t.Header.Cells[place], found = afterPair.ReplaceAllString(title, "")+" ("+cell+")", true
		}
	}
	if found {
		t.Rows = t.Rows[1:]
	}
}

// wideColumns gives each pair's column its unit. They learn the decimal mark together.
func (r *Reader) wideColumns(t *Table, pairs []pairColumn, times []int) ([]*Column, error) {
	all := r.NewColumn("the demand", Meaning{Field: Bandwidth})
	all.Learn(func(yield func(string) bool) {
		for _, row := range t.Rows {
			for _, pair := range pairs {
				if !yield(row.Cell(pair.place)) {
					return
				}
			}
		}
	})
	columns, used := make([]*Column, len(pairs)), map[int]bool{}
	for i, pair := range pairs {
		column, title := *all, t.Header.Cell(pair.place)
		unit, err := namedUnit(afterPair.FindString(title), t.Header.Cell(0), t.Title)
		if err != nil {
			return nil, t.Header.At.Errorf("the unit %w", err)
		}
		column.Title, column.Unit = title, unit
		columns[i], used[pair.place] = &column, true
		if !slices.ContainsFunc(t.Rows, func(row Row) bool { return !Blank(row.Cell(pair.place)) }) {
			r.Warnings.Add(t.Header.At, "skipped the column "+Quoted([]string{title})+", which has no values")
		}
	}
	for place, title := range t.Header.Cells {
		if title != "" && !used[place] && !slices.Contains(times, place) {
			r.Warnings.Add(t.Header.At, "ignored the column "+Quoted([]string{title})+", whose title is not a pair such as ams>fra")
		}
	}
	return columns, nil
}

// MatrixNodes finds the nodes of a file's matrices where no network names them: a header has
// them, and so does one column of the rows under it. It returns nil if the file holds no matrix.
func (r *Reader) MatrixNodes(file textfile.File) []string {
	const rowsSeen, headersTried = 100, 20
	for _, separator := range textfile.Separators + string(anySpace) {
		var rows []Row
		for record, err := range records(file.Text[:min(len(file.Text), 4<<20)], separator) {
			if err == nil && len(record.Cells) > 1 {
				rows = append(rows, Row{Cells: tidyAll(record.Cells)})
			}
			if record.Line > rowsSeen {
				break
			}
		}
		for i, header := range rows[:min(len(rows), headersTried)] {
			if nodes := r.nodesUnder(header, rows[i+1:]); nodes != nil {
				return nodes
			}
			if cmp.Or(r.ListScore(demandTitles, header.Cells), r.WideScore(header.Cells)) > 0 {
				return nil
			}
		}
	}
	return nil
}

func (r *Reader) nodesUnder(header Row, rows []Row) []string {
	const labelPlaces = 4 // a date, a time and a row number may stand before the name
	for place := range min(labelPlaces, len(header.Cells)) {
		nodes := slices.DeleteFunc(slices.Clone(header.Cells[place+1:]), func(cell string) bool { return cell == "" || r.isTotal(cell) })
		labels := map[string]bool{}
		for _, row := range rows {
			if slices.Contains(nodes, row.Cell(place)) {
				labels[row.Cell(place)] = true
			}
		}
		if len(labels) >= 2 && labels[rows[0].Cell(place)] {
			return nodes
		}
	}
	return nil
}

// IsWide reports whether the first header of a file is that of a wide table, and not of a list.
func (r *Reader) IsWide(file textfile.File) bool {
	score := func(cells []string) int { return max(r.ListScore(demandTitles, cells), r.WideScore(cells)) }
	first := findHeader(file.Text, []rune(textfile.Separators), score)
	if first == nil {
		first = findHeader(file.Text, []rune{wideSpace, anySpace}, score)
	}
	return first != nil && r.WideScore(first.header.Cells) > 0
}
