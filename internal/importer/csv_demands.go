package importer

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/trunkline-te/trunkline/internal/textfile"
)

func (r *reader) csvDemands(file textfile.File) error {
	// Nodes called A and B make a matrix's header look like a list's, but for the column of demands.
	isList := func(cells []string) bool {
		return r.isListHeader(cells) && (!r.isMatrixHeader(cells) || slices.ContainsFunc(cells, func(cell string) bool {
			m, _ := r.meaningOf(demandTitles, cell)
			_, notUnit := ParseUnit(cell) // a unit alone is a matrix's corner
			return m.field == demandField && notUnit != nil
		}))
	}
	t, err := r.findTable(file, func(cells []string) bool { return isList(cells) || r.isMatrixHeader(cells) })
	switch {
	case err != nil:
		return err
	case t == nil:
		return unknownFormat(file, "format of demands: SNDlib, REPETITA, CSV with a header such as from,to,bandwidth, "+
			"or a CSV matrix headed by the network's node names")
	case isList(t.header.cells):
		return r.demandList(t)
	}
	return r.demandMatrix(t)
}

func (r *reader) demandList(t *table) error {
	l, err := r.newList(t, demandTitles)
	if err != nil {
		return err
	}
	if l.columns[demandField] == nil {
		return t.header.at.errorf(`no column is titled "bandwidth" or "demand"; --column bandwidth=TITLE names one (the links come first, then the demands)`)
	}
	l.learn(demandField)
	for _, row := range l.rows {
		d := demand{at: row.at, class: l.get(row, classField)}
		if d.class == "default" {
			d.class = ""
		}
		if utf8.RuneCountInString(d.class) > maxClassName {
			return row.at.errorf("the class %.60q is longer than %d characters", d.class, maxClassName)
		}
		if blank(l.get(row, demandField)) {
			r.warn(row.at, "skipped a demand with no bandwidth")
			continue
		}
		if d.bandwidth, err = r.bandwidth(l.columns[demandField], row.at, l.get(row, demandField)); err != nil {
			return err
		}
		if err := r.addDemandBetween(l.get(row, fromField), l.get(row, toField), d); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) isMatrixHeader(cells []string) bool {
	nodes := 0
	for _, cell := range cells {
		if r.isNode(cell) {
			nodes++
		}
	}
	return nodes >= 2
}

var (
	unitInTitle = regexp.MustCompile(`(?i)(?:^|([0-9]+) ?|[^a-z0-9])([kmgt]?(?:bps|b/s|bits?/s|bytes?/s)|[kmgt]bits?)(?:$|[^a-z])`)
	year        = regexp.MustCompile(`^20[1-9][0-9]$`)
	firstWord   = regexp.MustCompile(`^\pL*`)
)

// matrixUnit is the one unit that the corner names, or else the title. It is zero if that leaves
// a doubt. A unit after a number, as in "the 100 Gbps core", is that number's alone.
func matrixUnit(corner, title string) (unit int64, err error) {
	for _, text := range []string{corner, title} {
		for _, found := range unitInTitle.FindAllStringSubmatch(text, -1) {
			if found[1] != "" && !year.MatchString(found[1]) {
				continue
			}
			named, err := ParseUnit(found[2])
			if err != nil {
				return 0, fmt.Errorf("the matrix's unit %q %w", found[2], err)
			}
			if unit != 0 && named != unit {
				return 0, nil
			}
			unit = named
		}
		if unit != 0 {
			break
		}
	}
	return unit, nil
}

// demandMatrix reads a row for each ingress and a column for each egress.
func (r *reader) demandMatrix(t *table) (err error) {
	if len(t.rows) == 0 {
		return t.header.at.errorf("the matrix has no rows")
	}
	if r.isNode(t.header.cell(0)) && len(t.rows[0].cells) == len(t.header.cells)+1 { // R leaves the corner out
		t.header.cells = slices.Insert(t.header.cells, 0, "")
	}
	// Of the columns that no node heads, one names the rows, and those without numbers are remarks.
	named, numeric := make([]int, len(t.header.cells)), make([]bool, len(t.header.cells))
	for _, row := range t.rows {
		for i, cell := range row.cells[:min(len(row.cells), len(named))] {
			if r.isNode(t.header.cells[i]) {
				numeric[i] = true
			} else if _, ok := spell(cell); ok {
				numeric[i] = true
			}
			if !r.isNode(t.header.cells[i]) && r.isNode(cell) {
				named[i]++
			}
		}
	}
	labels := slices.Index(named, slices.Max(named))
	corner := t.header.cell(labels)
	// Where nodes are numbered, a matrix of bare demands has some that look like names.
	_, unheaded := spell(corner)
	unheaded = unheaded && slices.ContainsFunc(t.rows, func(row row) bool { return !slices.Contains(t.header.cells, row.cell(labels)) })
	if named[labels] == 0 || unheaded {
		return t.header.at.errorf("a list of demands needs a header such as from,to,bandwidth, and a matrix a column of node names")
	}
	c := &column{title: "the demand", mark: r.Decimal, firm: r.Decimal != 0}
	if c.unit, err = matrixUnit(corner, t.title); err != nil {
		return t.header.at.errorf("%w", err)
	}
	if m := demandTitles[squash(firstWord.FindString(corner))]; m.field == toField && m.rank == plain {
		r.warn(t.header.at, fmt.Sprintf("read each row as an ingress, although the corner says %.60q; transpose the matrix if its rows are egresses", corner))
	}
	// end gives the node that heads a row or column, unless that holds totals.
	end := func(at position, name string) (node int, totals bool, err error) {
		if name == "" {
			return 0, false, at.errorf("a row or column of the matrix has numbers, but no node's name")
		}
		if !r.isNode(name) && isTotal(name) {
			r.warn(at, "skipped a row or column of totals")
			return 0, true, nil
		}
		node, err = r.nodeNamed(at, name)
		return node, false, err
	}
	var values []string
	for _, row := range t.rows {
		for i, cell := range row.cells {
			if r.isNode(t.header.cell(i)) {
				values = append(values, cell)
			}
		}
	}
	c.learn(values)
	for _, row := range t.rows {
		from, totals, err := end(row.at, row.cell(labels))
		if err := cmp.Or(t.checkWidth(row), err); err != nil {
			return err
		}
		for i := 0; i < len(row.cells) && !totals; i++ {
			if i == labels || blank(row.cells[i]) {
				if to, _ := r.lookUp(t.header.cell(i)); i != labels && to != from && strings.ContainsFunc(row.cells[i], unicode.IsLetter) {
					r.warn(row.at, "skipped a demand with no bandwidth")
				}
				continue
			}
			if !numeric[i] {
				r.warn(row.at, "ignored a remark in a column that no node heads")
				continue
			}
			to, totals, err := end(t.header.at, t.header.cell(i))
			if err != nil {
				return err
			}
			if totals || from == to && strings.Trim(row.cells[i], "0.,xX") == "" {
				continue
			}
			bandwidth, err := r.bandwidth(c, row.at, row.cells[i])
			if err := cmp.Or(err, r.addDemand(demand{at: row.at, from: from, to: to, bandwidth: bandwidth})); err != nil {
				return err
			}
		}
	}
	return nil
}
