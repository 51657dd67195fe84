package scenario

import (
	"cmp"
	"strings"

	"github.com/trunkline-te/trunkline/internal/table"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// The fields that only a trace has.
var (
	holdingField  = table.Field{Name: "holding", Quantity: table.Period}
	maxDelayField = table.Field{Name: "maxDelay", Quantity: table.Period}
	dateField     = table.Field{Name: "date"}
)

var requiredFields = []table.Field{table.Time, table.From, table.To, table.Bandwidth, holdingField}

// traceName is the title that the manual gives a field in a trace.
func traceName(f table.Field) string {
	return cmp.Or(map[table.Field]string{table.From: "ingress", table.To: "egress"}[f], f.Name)
}

// traceTitles adds to a trace's own titles those of a list of demands.
var traceTitles = func() table.Titles {
	t := table.Titles{}
	for _, f := range append([]table.Field{table.Class, maxDelayField}, requiredFields...) {
		t.Add(f, table.Own, table.Squash(traceName(f)))
	}
	t.Add(table.Time, table.Plain, "timestamp arrival arrivaltime start starttime")
	t.Add(table.Time, table.Likely, "time timestamp datetime date/time starttime start startedat setuptime ts", " utc")
	t.Add(dateField, table.Likely, "date day startdate")
	t.Add(table.Bandwidth, table.Plain, "bw rate demand")
	t.Add(holdingField, table.Plain, "holdingtime duration")
	t.Add(holdingField, table.Likely, "holdtime lifetime callduration")
	for title, m := range table.DemandTitles() {
		if m.Field == table.Bandwidth || m.Field == table.Class {
			m.Rank = table.Likely
		}
		if m.Field != table.Time {
			t.Add(m.Field, m.Rank, title)
		}
	}
	return t
}()

// findLists returns the tables of calls in a file, and names any other in a warning.
func (t *traceReader) findLists(file textfile.File) (lists []*table.List, err error) {
	tables, err := t.tables.Find(file, traceTitles, t.score)
	if err != nil {
		return nil, err
	}
	firstFault := lacksColumns(file.At(1), nil)
	found := false
	for _, one := range tables {
		l, err := t.tables.List(one, traceTitles)
		if err == nil {
			useDateAsTime(l)
			err = lacksColumns(one.Header.At, l.Columns)
		}
		if err == nil {
			lists = append(lists, l)
			continue
		}
		t.tables.Skip(one)
		if !found && t.score(one.Header.Cells) > 0 {
			firstFault, found = err, true
		}
	}
	if lists == nil {
		return nil, firstFault
	}
	for _, l := range lists[1:] {
		t.tables.Warnings.Add(l.Header.At, "read a further table of calls")
	}
	return lists, nil
}

// score takes a header that lacks an end too, if it has three other titles, so that a message can say what is missing.
func (t *traceReader) score(cells []string) int {
	fields := map[table.Field]bool{}
	for _, cell := range cells {
		if m, _ := t.tables.MeaningOf(traceTitles, cell); !m.IsGuess() {
			fields[m.Field] = true
		}
	}
	if len(fields) >= 3 {
		return max(2*len(fields), t.tables.ListScore(traceTitles, cells))
	}
	return t.tables.ListScore(traceTitles, cells)
}

func lacksColumns(at textfile.Position, columns map[table.Field]*table.Column) error {
	var all, missing []string
	for _, f := range requiredFields {
		all = append(all, traceName(f))
		if columns[f] == nil {
			missing = append(missing, traceName(f))
		}
	}
	if missing == nil {
		return nil
	}
	return at.Errorf("the header lacks %s; a trace starts with a line such as %s", strings.Join(missing, ", "), strings.Join(all, ","))
}

// useDateAsTime lets a column of dates stand in where there is none of times.
func useDateAsTime(l *table.List) {
	date := l.Columns[dateField]
	for place, title := range l.Header.Cells {
		if date != nil && l.Columns[table.Time] == nil && title == date.Title {
			l.Drop(dateField)
			date.Field = table.Time
			l.Use(place, date)
		}
	}
}

// timesOf gives the text of each row's time. A time of day is joined to its date, where that has a column of its own.
func timesOf(l *table.List) func(table.Row) string {
	if len(l.Rows) > 0 && l.Columns[dateField] != nil {
		first := l.Get(l.Rows[0], table.Time)
		if strings.Contains(first, ":") && table.IsMoment(first) && strings.Index(first, ":") <= 2 {
			return func(row table.Row) string { return l.Get(row, dateField) + " " + l.Get(row, table.Time) }
		}
	}
	l.Drop(dateField)
	return func(row table.Row) string { return l.Get(row, table.Time) }
}
