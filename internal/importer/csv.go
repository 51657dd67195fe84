package importer

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/trunkline-te/trunkline/internal/textfile"
)

// list is a table with a row for each link or demand.
type list struct {
	*table
	index   map[field]int
	columns map[field]*column
}

func isListHeader(cells []string) bool {
	has := func(f field) bool {
		return slices.ContainsFunc(cells, func(cell string) bool { return len(cell) < 100 && demandTitles[squash(cell)] == f })
	}
	return has(fromField) && has(toField)
}

func (l *list) get(r row, f field) string {
	if i, found := l.index[f]; found {
		return r.cell(i)
	}
	return ""
}

func (r *reader) newList(t *table, titles map[string]field) (*list, error) {
	l := &list{t, map[field]int{}, map[field]*column{}}
	t.joinUnits()
	var ignored []string
	for i, title := range t.header.cells {
		f, unit, err := classify(titles, title)
		switch {
		case err != nil:
			return nil, t.header.at.errorf("the column %.60q %w", title, err)
		case f != noField && l.columns[f] == nil:
			l.index[f], l.columns[f] = i, &column{title: title, unit: unit, mark: r.Decimal, firm: r.Decimal != 0}
		case f != noField && f != nameField:
			return nil, t.header.at.errorf("the columns %.60q and %.60q mean the same: rename or remove one", l.columns[f].title, title)
		case title != "" && len(ignored) < 20:
			ignored = append(ignored, fmt.Sprintf("%.60q", title))
		}
	}
	if len(ignored) > 0 {
		r.warn(t.header.at, "ignored the columns "+strings.Join(ignored, ", "))
	}
	var rows []row
	for _, row := range t.rows {
		if err := t.checkWidth(row); err != nil {
			return nil, err
		}
		switch from, to := l.get(row, fromField), l.get(row, toField); {
		case from != "" && to != "":
			rows = append(rows, row)
		case isTotal(row.cells[row.firstFilled()]):
			r.warn(row.at, "skipped a row of totals")
		default:
			return nil, row.at.errorf("the row that begins %.60q needs a node under both %q and %q",
				row.cells[row.firstFilled()], l.columns[fromField].title, l.columns[toField].title)
		}
	}
	t.rows = rows
	return l, nil
}

func (l *list) learn(fields ...field) {
	for _, f := range fields {
		if c := l.columns[f]; c != nil {
			values := make([]string, len(l.rows))
			for i, row := range l.rows {
				values[i] = l.get(row, f)
			}
			c.learn(values)
		}
	}
}

func (r *reader) csvNetwork(file textfile.File) error {
	t, err := findTable(file, isListHeader)
	if err != nil {
		return err
	}
	if t == nil {
		return fmt.Errorf("%s:1: is not in a known format: GraphML, GML, SNDlib, REPETITA, or CSV with a header such as from,to,capacity", file.Name)
	}
	l, err := r.newList(t, linkTitles)
	if err != nil {
		return err
	}
	if len(l.rows) > 2*maxLinks {
		return l.rows[2*maxLinks].at.errorf("this link is beyond a Topology's limit of %d", maxLinks)
	}
	l.learn(capacityField, delayField, metricField)
	spelled, fields := map[string]bool{}, slices.Sorted(maps.Keys(l.columns))
	for _, row := range l.rows {
		e := edge{at: row.at, capacity: unknown, delay: unknown}
		if l.columns[capacityField] == nil {
			e.whyUnknown = ` (no column is titled "capacity")`
		}
		for _, f := range fields {
			if err := r.setField(&e, f, l.columns[f], l.get(row, f)); err != nil {
				return err
			}
		}
		from := node{at: row.at, label: l.get(row, fromField)}
		to := node{at: row.at, label: l.get(row, toField)}
		err := cmp.Or(
			from.place(row.at, l.get(row, fromLongitudeField), l.get(row, fromLatitudeField)),
			to.place(row.at, l.get(row, toLongitudeField), l.get(row, toLatitudeField)),
			r.mention(from, spelled), r.mention(to, spelled), r.addEdgeBetween(from.label, to.label, e))
		if err != nil {
			return err
		}
	}
	if l.columns[directionField] == nil && r.mirrored() {
		r.warn(t.header.at, "every link is also listed the other way round, and each row became a link in both directions; "+
			"if a row is one direction, add a column direction that says Forward")
	}
	return nil
}

// mention adds a node unless an earlier row named it.
func (r *reader) mention(n node, spelled map[string]bool) error {
	i, known := r.byID[n.label]
	if !known {
		lower := strings.ToLower(n.label)
		if spelled[lower] {
			r.warn(n.at, "made a node of a name that differs from an earlier one only in case")
		}
		n.id, spelled[lower] = n.label, true
		return r.addNode(n)
	}
	if first := &r.nodes[i]; n.placed && !first.placed {
		first.x, first.y, first.placed = n.x, n.y, true
	} else if n.placed && (n.x != first.x || n.y != first.y) {
		r.warn(n.at, "kept the first coordinates of a node that is given several")
	}
	return nil
}

func (r *reader) mirrored() bool {
	count := map[[2]int]int{}
	for _, e := range r.edges {
		if e.from != e.to {
			count[[2]int{e.from, e.to}]++
		}
	}
	for ends, n := range count {
		if count[[2]int{ends[1], ends[0]}] != n {
			return false
		}
	}
	return len(count) > 0
}

func (r *reader) csvDemands(file textfile.File) error {
	// Nodes called A and B make a matrix's header look like a list's, but for the column of demands.
	isList := func(cells []string) bool {
		return isListHeader(cells) && (!r.isMatrixHeader(cells) || slices.ContainsFunc(cells, func(cell string) bool {
			f, _, _ := classify(demandTitles, cell)
			_, notUnit := ParseUnit(cell) // a unit alone is a matrix's corner
			return f == demandField && notUnit != nil
		}))
	}
	t, err := findTable(file, func(cells []string) bool { return isList(cells) || r.isMatrixHeader(cells) })
	switch {
	case err != nil:
		return err
	case t == nil:
		return fmt.Errorf("%s:1: is not in a known format of demands: SNDlib, REPETITA, CSV with a header such as from,to,bandwidth, "+
			"or a CSV matrix headed by the network's node names", file.Name)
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
		return t.header.at.errorf(`no column is titled "bandwidth" or "demand" (the links come first, then the demands)`)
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

var unitInTitle = regexp.MustCompile(`(?i)(?:^|[^a-z])([kmgt]?(?:bps|b/s|bits?/s|bytes?/s)|[kmgt]bits?)(?:$|[^a-z])`)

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
	if named[labels] == 0 {
		return t.header.at.errorf("a list of demands needs a header such as from,to,bandwidth, and a matrix a column of node names")
	}
	c := &column{title: "the demand", mark: r.Decimal, firm: r.Decimal != 0}
	if found := unitInTitle.FindStringSubmatch(t.header.cell(labels) + "\n" + t.title); found != nil && r.Unit == 0 {
		if c.unit, err = ParseUnit(found[1]); err != nil {
			return t.header.at.errorf("the matrix's unit %q %w", found[1], err)
		}
	}
	// end gives the node that heads a row or column, unless that holds totals.
	end := func(at position, name string) (node int, totals bool, err error) {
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
