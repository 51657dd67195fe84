package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/trunkline-te/trunkline/internal/textfile"
)

// Matrix is a table with a row and a column for each node.
type Matrix struct {
	*Table
	// Column reads its entries, once Entries has been called.
	Column *Column
	// Samples are the places of the columns that say when a row was measured.
	Samples []int

	labels     int    // the place of the column that names the rows
	headed     []bool // by place, whether a node heads the column
	transposed bool   // the rows are egresses
}

// Entry is a cell of a matrix that holds a value.
type Entry struct {
	At       textfile.Position
	From, To string
	Text     string
	Sample   string // when it was measured; empty if the rows do not say
}

// MatrixScore is the Score of a row that names several nodes.
func (r *Reader) MatrixScore(cells []string) int {
	nodes := 0
	for _, cell := range cells {
		if r.isNode(cell) {
			nodes++
		}
	}
	if nodes < 2 {
		return 0
	}
	return 2*nodes + 1 // more than a heading "From, To" above it has
}

// Matrix finds the names of the rows, the unit, and which way the matrix runs, unless sources says so.
func (r *Reader) Matrix(t *Table, sources Axis) (m *Matrix, err error) {
	if len(t.Rows) == 0 {
		return nil, t.Header.At.Errorf("the matrix has no rows")
	}
	if r.isNode(t.Header.Cell(0)) && len(t.Rows[0].Cells) == len(t.Header.Cells)+1 { // R leaves the corner out
		t.Header.Cells = slices.Insert(t.Header.Cells, 0, "")
	}
	m = &Matrix{Table: t, Column: r.NewColumn("the demand", Meaning{Field: Bandwidth})}
	named := make([]int, len(t.Header.Cells))
	for i, title := range t.Header.Cells {
		m.headed = append(m.headed, r.isNode(title))
		for j := 0; !m.headed[i] && j < len(t.Rows); j++ {
			if r.isNode(t.Rows[j].Cell(i)) {
				named[i]++
			}
		}
	}
	m.labels = slices.Index(named, slices.Max(named))
	corner := t.Header.Cell(m.labels)
	// Where nodes are numbered, a matrix of bare demands has some that look like names.
	unheaded := IsNumber(corner) && slices.ContainsFunc(t.Rows, func(row Row) bool { return !slices.Contains(t.Header.Cells, row.Cell(m.labels)) })
	if named[m.labels] == 0 || unheaded {
		return nil, t.Header.At.Errorf("a list of demands needs a header such as from,to,bandwidth, and a matrix a column of node names")
	}
	m.Column.Unit, err = namedUnit(corner, strings.Join(t.Header.Cells[:m.labels], ","), t.Title)
	if err != nil {
		return nil, t.Header.At.Errorf("the matrix's unit %w", err)
	}
	m.Samples = slices.DeleteFunc(r.SampleColumns(t, DemandTitles()), func(place int) bool { return place == m.labels })
	return m, r.orient(m, sources)
}

// Size counts the values between two different nodes, without reading them.
func (r *Reader) Size(m *Matrix) (entries int) {
	for _, row := range m.Rows {
		label := row.Cell(m.labels)
		if !r.isNode(label) {
			continue
		}
		for i, cell := range row.Cells[:min(len(row.Cells), len(m.headed))] {
			if m.headed[i] && (isFigure(cell) || !Blank(cell)) && m.Header.Cells[i] != label {
				entries++
			}
		}
	}
	return entries
}

// Entries calls read for each value, row by row. Totals and remarks are skipped, and so is a row or column
// that has no traffic and that no node heads. Any other name is passed on, for the caller to look up.
func (r *Reader) Entries(m *Matrix, read func(Entry) error) error {
	m.Column.Learn(func(yield func(string) bool) {
		for _, row := range m.Rows {
			for i, cell := range row.Cells[:min(len(row.Cells), len(m.headed))] {
				if m.headed[i] && !yield(cell) {
					return
				}
			}
		}
	})
	places, err := r.valueColumns(m)
	if err != nil {
		return err
	}
	sample := ""
	for _, row := range m.Rows {
		if err := m.checkWidth(row); err != nil {
			return err
		}
		if m.aligned && row.filled() > 1 && len(row.Cells) < len(m.Header.Cells) {
			return row.At.Errorf("the row has fewer values than the matrix has columns, and spaces do not show which is missing: write 0 or - for it")
		}
		if when := row.Join(m.Samples); when != "" {
			sample = when // a pivot table names it once for each group of rows
		}
		label := row.Cell(m.labels)
		hasTraffic := slices.ContainsFunc(places, func(i int) bool { return !isNothing(row.Cell(i)) })
		wanted, err := r.isEnd(row.At, label, hasTraffic, row.Cells[:min(m.labels, len(row.Cells))])
		for i := 0; wanted && err == nil && i < len(places); i++ {
			e := Entry{At: row.At, From: label, To: m.Header.Cells[places[i]], Text: row.Cell(places[i]), Sample: sample}
			if m.transposed {
				e.From, e.To = e.To, e.From
			}
			if r.hasValue(e) {
				err = read(e)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *Reader) hasValue(e Entry) bool {
	diagonal := strings.EqualFold(e.From, e.To)
	if !Blank(e.Text) {
		return !diagonal || strings.Trim(e.Text, "0.,xX") != ""
	}
	if !diagonal && strings.ContainsFunc(e.Text, unicode.IsLetter) {
		r.Warnings.Add(e.At, "skipped a demand with no bandwidth")
	}
	return false
}

// valueColumns lists the places of the columns that hold demands.
func (r *Reader) valueColumns(m *Matrix) (places []int, err error) {
	for i, title := range m.Header.Cells {
		if m.headed[i] {
			places = append(places, i)
		}
		if m.headed[i] || i == m.labels || slices.Contains(m.Samples, i) {
			continue
		}
		numbers, hasTraffic := false, false
		for _, row := range m.Rows {
			numbers = numbers || IsNumber(row.Cell(i))
			hasTraffic = hasTraffic || !isNothing(row.Cell(i))
		}
		if !numbers {
			r.warnOfRemarks(m, i)
			continue
		}
		wanted, err := r.isEnd(m.Header.At, title, hasTraffic, nil)
		if err != nil {
			return nil, err
		}
		if wanted {
			places = append(places, i)
		}
	}
	return places, nil
}

func (r *Reader) warnOfRemarks(m *Matrix, place int) {
	for _, row := range m.Rows {
		if cell := row.Cell(place); !Blank(cell) && (place > m.labels || endOf(cell) == Field{}) {
			r.Warnings.Add(row.At, "ignored a remark in a column that no node heads")
		}
	}
}

// isEnd reports whether the row or column of a name holds demands. A total may be labelled in the cells beside the name.
func (r *Reader) isEnd(at textfile.Position, name string, hasTraffic bool, beside []string) (bool, error) {
	switch {
	case r.isNode(name):
		return true, nil
	case r.isTotal(name) || name == "" && slices.ContainsFunc(beside, r.isTotal):
		r.Warnings.Add(at, "skipped a row or column of totals")
	case !hasTraffic && endOf(name) != Field{}: // a heading, which orient has read
	case !hasTraffic:
		r.Warnings.Add(at, "skipped a row or column that has no traffic and that no node heads")
	case name == "":
		return false, at.Errorf("a row or column of the matrix has numbers, but no node's name")
	case r.isNoName(name):
		r.Warnings.Add(at, "skipped the traffic under "+Quoted([]string{name})+", which names no node")
	default:
		return true, nil
	}
	return false, nil
}
