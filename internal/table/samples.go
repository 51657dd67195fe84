package table

import (
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/lazyregexp"
)

// recordDate is in the title of a date that is about the record, and not about when traffic was measured.
var recordDate = lazyregexp.New(`creat|updat|modif|chang|order|install|expir|review|approv|since|until|due`)

// SampleColumns finds the columns that say when a row's traffic was measured: by their titles,
// or by their dates and times of day. There may be several, such as a date and an hour.
func (r *Reader) SampleColumns(t *Table, known Titles) (places []int) {
	if slices.Contains(r.Choices, Choice{Field: Time}) {
		return nil
	}
	for i, title := range t.Header.Cells {
		m, _ := r.MeaningOf(known, title)
		switch {
		case r.isNode(title):
		case m.Field == Time:
			places = append(places, i)
		case m.Field == Field{} && !recordDate.MatchString(Squash(title)) && t.holdsMoments(i):
			places = append(places, i)
		}
	}
	return places
}

func (t *Table) holdsMoments(place int) (found bool) {
	for _, row := range t.Rows[:min(len(t.Rows), 100)] {
		if cell := row.Cell(place); !Blank(cell) && !total.MatchString(cell) {
			if !IsMoment(cell) {
				return false
			}
			found = true
		}
	}
	return found
}

// Join is the cells at some places of a row, as one text.
func (r Row) Join(places []int) string {
	cells := make([]string, len(places))
	for i, place := range places {
		cells[i] = r.Cell(place)
	}
	return strings.TrimSpace(strings.Join(cells, " "))
}

var momentInTitle = lazyregexp.New(`[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}(?:[T ][0-9]{1,2}:[0-9:]{2,5})?|[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?`)

// Moment is the date or time of day that the table's title or its corner names, or empty.
func (t *Table) Moment() string {
	return strings.Join(momentInTitle.FindAllString(t.Title+"\n"+t.Header.Cell(0), -1), " ")
}
