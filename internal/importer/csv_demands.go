package importer

import (
	"cmp"
	"slices"
	"unicode/utf8"

	"github.com/trunkline-te/trunkline/internal/table"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// isDemandList tells a list from a matrix. Nodes called A and B make a matrix's header look like a list's, but for the column of demands.
func (r *reader) isDemandList(header []string) bool {
	if r.tables.ListScore(demandTitles, header) == 0 {
		return false
	}
	return r.tables.MatrixScore(header) == 0 || slices.ContainsFunc(header, func(cell string) bool {
		m, _ := r.tables.MeaningOf(demandTitles, cell)
		_, notUnit := table.ParseUnit(cell) // a unit alone is a matrix's corner
		return m.Field == table.Bandwidth && notUnit != nil
	})
}

func (r *reader) csvDemands(file textfile.File) error {
	tables, err := r.tables.Find(file, demandTitles, func(cells []string) int {
		return max(r.tables.ListScore(demandTitles, cells), r.tables.MatrixScore(cells))
	})
	if err != nil {
		return err
	}
	if tables == nil {
		return refuseText(file, demandFormats)
	}
	isMatrix := func(t *table.Table) bool {
		return r.tables.MatrixScore(t.Header.Cells) > 0 && !r.isDemandList(t.Header.Cells)
	}
	wanted, others := r.pick(slices.DeleteFunc(slices.Clone(tables), isMatrix), demandTitles, ofDemands)
	if slices.ContainsFunc(tables, isMatrix) && len(wanted) == 1 && r.contentOf(wanted[0]) == ofLinks {
		others = append(others, wanted[0])
	}
	for _, t := range others {
		r.tables.Skip(t)
	}
	return r.addDemandTables(slices.DeleteFunc(tables, func(t *table.Table) bool { return slices.Contains(others, t) }))
}

// addDemandTables reads lists and matrices. Several may share out the pairs among them, or be samples
// whose titles say when they were taken. Otherwise nothing tells whether they add up.
func (r *reader) addDemandTables(tables []*table.Table) error {
	if len(tables) == 1 {
		return r.addDemandTable(tables[0])
	}
	owners := map[sampleKey]*table.Table{}
	for i, t := range tables {
		first := len(r.demands)
		if i > 0 {
			r.warn(t.Header.At, "read a further table of demands")
		}
		if t.Title == "" && i > 0 && slices.Equal(t.Header.Cells[:1], tables[0].Header.Cells[:1]) {
			t.Title = tables[i-1].Title // the next page of one table
		}
		if err := r.addDemandTable(t); err != nil {
			return err
		}
		moment := t.Moment()
		for j := first; j < len(r.demands); j++ {
			d := &r.demands[j]
			d.sample = cmp.Or(d.sample, moment)
			if owner := owners[d.sampleKey()]; owner != nil && owner != t {
				return t.Header.At.Errorf("the file holds several tables, and this one repeats a demand of that on line %d: "+
					"keep one, or make them one list with a column of classes or of times", owner.Header.At.Line)
			}
			owners[d.sampleKey()] = t
		}
	}
	return nil
}

func (r *reader) addDemandTable(t *table.Table) error {
	if r.isDemandList(t.Header.Cells) {
		return r.demandList(t)
	}
	return r.demandMatrix(t)
}

func (r *reader) demandList(t *table.Table) error {
	l, err := r.tables.List(t, r.listTitles())
	if err != nil {
		return err
	}
	oneEnded, faults := r.tables.Pairs(l)
	switch {
	case len(faults) > 0:
		return faults[0]
	case l.Columns[table.Bandwidth] == nil:
		return t.Header.At.Errorf(`no column is titled "bandwidth" or "demand"; --column bandwidth=TITLE names one (the links come first, then the demands)`)
	}
	samples := r.tables.SampleColumns(t, r.listTitles())
	for _, place := range samples {
		l.Use(place, r.tables.NewColumn(t.Header.Cell(place), table.Meaning{Field: table.Time}))
	}
	r.warnOfColumns(l)
	for _, row := range oneEnded {
		if l.Get(row, table.From) == "" || l.Get(row, table.To) == "" {
			return l.LacksAnEnd(row)
		}
		r.warn(row.At, "skipped a demand with a stand-in, such as (blank), for one of its ends")
	}
	sample := ""
	for _, row := range l.Rows {
		sample = cmp.Or(row.Join(samples), sample) // a pivot table names it once for each group of rows
		d := demand{at: row.At, class: l.Get(row, table.Class), sample: sample}
		if d.class == "default" {
			d.class = ""
		}
		if utf8.RuneCountInString(d.class) > maxClassName {
			return row.At.Errorf("the class %.60q is longer than %d characters", d.class, maxClassName)
		}
		text := l.Get(row, table.Bandwidth)
		if table.Blank(text) {
			r.warn(row.At, "skipped a demand with no bandwidth")
			continue
		}
		d.wishes, err = r.wishesOf(l, row)
		if err != nil {
			return err
		}
		d.bandwidth, err = r.bandwidth(l.Columns[table.Bandwidth], row.At, text)
		if err := cmp.Or(err, r.addDemandBetween(l.Get(row, table.From), l.Get(row, table.To), d)); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) demandMatrix(t *table.Table) error {
	m, err := r.tables.Matrix(t, r.Sources)
	if err != nil {
		return err
	}
	if size := len(r.demands) + r.tables.Size(m); size > maxDemands {
		return t.Header.At.Errorf("%d demands are beyond the limit of %d", size, maxDemands)
	}
	return r.tables.Entries(m, func(e table.Entry) error {
		d := demand{at: e.At, sample: e.Sample}
		// A name that heads a column is on the header's line.
		for _, name := range []string{e.From, e.To} {
			if !r.names().Has(name) && slices.Contains(t.Header.Cells, name) {
				_, err := r.nodeNamed(t.Header.At, name)
				return err
			}
		}
		d.bandwidth, err = r.bandwidth(m.Column, e.At, e.Text)
		return cmp.Or(r.addDemandBetween(e.From, e.To, d), err)
	})
}
