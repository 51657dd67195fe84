package importer

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/textfile"
)

// list is a table with a row for each link or demand.
type list struct {
	*table
	index   map[field]int
	columns map[field]*column
}

// isListHeader looks for both ends. Titles such as A and B, or router1 and router2, are also
// what nodes are called, so beside a number they are a row of a table that has no header.
func (r *reader) isListHeader(cells []string) bool {
	has, sure, numbers := map[field]bool{}, false, false
	for _, cell := range cells {
		m, _ := r.meaningOf(demandTitles, cell)
		_, isNumber := spell(cell)
		has[m.field], numbers = true, numbers || isNumber
		sure = sure || m.rank > longer && (m.field == fromField || m.field == toField)
	}
	return has[fromField] && has[toField] && (sure || !numbers)
}

func (l *list) get(r row, f field) string {
	if i, found := l.index[f]; found {
		return r.cell(i)
	}
	return ""
}

// findColumns gives each field the column whose title names it best.
func (r *reader) findColumns(l *list, known titles) error {
	meanings, best := make([]meaning, len(l.header.cells)), map[field]rank{}
	faults := make([]error, len(meanings))
	for i, title := range l.header.cells {
		meanings[i], faults[i] = r.meaningOf(known, title)
		if meanings[i].field == noField && l.isGephiType(i) {
			meanings[i], faults[i] = r.meaningOf(known, "directed")
		}
		r.columnsMet[meanings[i].given] = true
		best[meanings[i].field] = max(best[meanings[i].field], meanings[i].rank)
	}
	var ignored []string
	for i, title := range l.header.cells {
		m := meanings[i]
		switch f, wins := m.field, m.field != noField && m.rank == best[m.field]; {
		case wins && faults[i] != nil:
			return l.header.at.errorf("the column %.60q %w", title, faults[i])
		case wins && l.columns[f] == nil:
			l.index[f], l.columns[f] = i, &column{title: title, unit: m.unit, mark: r.Decimal, firm: r.Decimal != 0}
		case wins && f != nameField:
			return l.header.at.errorf("the columns %.60q and %.60q mean the same: remove one, or pick one with --column '%s=%.60s'",
				l.columns[f].title, title, f, title)
		case title != "" && len(ignored) < 20:
			ignored = append(ignored, fmt.Sprintf("%.60q", title))
		}
	}
	if len(ignored) > 0 {
		r.warn(l.header.at, "ignored "+strings.Join(ignored, ", ")+"; --column says what a column holds")
	}
	if l.columns[fromField] == nil || l.columns[toField] == nil {
		return l.header.at.errorf("--column leaves no column for an end: both from and to need one")
	}
	return nil
}

// isGephiType reports the column in which Gephi says whether each edge is directed.
func (l *list) isGephiType(column int) bool {
	return squash(l.header.cell(column)) == "type" && !slices.ContainsFunc(l.rows, func(r row) bool {
		return !slices.Contains([]string{"directed", "undirected"}, squash(r.cell(column)))
	})
}

func (r *reader) newList(t *table, known titles) (*list, error) {
	l := &list{t, map[field]int{}, map[field]*column{}}
	t.joinUnits()
	if err := r.findColumns(l, known); err != nil {
		return nil, err
	}
	var rows []row
	for _, row := range t.rows {
		if err := t.checkWidth(row); err != nil {
			return nil, err
		}
		switch from, to := l.get(row, fromField), l.get(row, toField); {
		case textfile.IsFailedFormula(from) || textfile.IsFailedFormula(to):
			return nil, row.at.errorf("the row from %.60q to %.60q has a formula that failed in place of a node", from, to)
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
	t, err := r.findTable(file, r.isListHeader)
	if err != nil {
		return err
	}
	if t == nil {
		return unknownFormat(file, "format: GraphML, GML, SNDlib, REPETITA, or CSV with a header such as from,to,capacity")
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
			e.whyUnknown = ` (no column is titled "capacity"; --column capacity=TITLE names one)`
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
		r.warn(t.header.at, mirroredWarning+"; if a row is one direction, add a column direction that says Forward")
	}
	return nil
}

// unknownFormat says what is wanted, and what to do about the likeliest reasons.
func unknownFormat(file textfile.File, wanted string) error {
	text := head(file.Text)
	switch {
	case bytes.Contains(text, []byte("apiVersion")):
		return fmt.Errorf("%s:1: is a manifest already: give it to plan or solve with -f", file.Name)
	case bytes.ContainsAny(text, textfile.Separators) && !bytes.ContainsAny(bytes.TrimSpace(text)[:1], "{["):
		wanted += "; for other titles, give --column from=TITLE --column to=TITLE"
	}
	return fmt.Errorf("%s:1: is not in a known %s", file.Name, wanted)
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

const mirroredWarning = "every link is also listed the other way round, and each entry became a link in both directions"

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
