package importer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/lazyregexp"
	"github.com/trunkline-te/trunkline/internal/table"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// csvNetwork reads the tables of links in a file, and then those of nodes and of demands.
func (r *reader) csvNetwork(file textfile.File) error {
	tables, err := r.tables.Find(file, linkTitles, func(cells []string) int { return r.tables.ListScore(linkTitles, cells) })
	if err != nil {
		return err
	}
	if tables == nil {
		return refuseText(file, networkFormats)
	}
	links, others := r.pick(tables, linkTitles, ofLinks)
	if len(links) == 0 {
		return file.At(1).Errorf("holds several tables, and none of links (the links come first, then the demands)")
	}
	spelled, directed := map[string]bool{}, false
	for i, t := range links {
		if i > 0 {
			r.warn(t.Header.At, "read a further table of links")
		}
		l, err := r.linkList(t)
		if err != nil {
			return err
		}
		if err := r.addLinkRows(l, spelled); err != nil {
			return err
		}
		directed = directed || l.Columns[directionField] != nil
	}
	if !directed {
		r.recogniseInterfaces(links[0].Header.At)
	}
	return r.addOtherTables(others, spelled)
}

// content is what a list with two ends holds, where its titles say.
type content int

const (
	eitherContent content = iota
	ofLinks
	ofDemands
)

var (
	aboutDemands = lazyregexp.New(`(?i)demand|traffic|\bflows?\b|\blsps?\b|tunnel|request`)
	aboutLinks   = lazyregexp.New(`(?i)link|circuit|interface|edge|trunk|topolog`)
)

func (r *reader) contentOf(t *table.Table) content {
	for _, title := range t.Header.Cells {
		asLink, _ := r.tables.MeaningOf(linkTitles, title)
		asDemand, _ := r.tables.MeaningOf(demandTitles, title)
		if asLink.Field == capacityField && asDemand.Field != table.Bandwidth {
			return ofLinks
		}
		if asDemand.Field == table.Bandwidth && asLink.Field != capacityField {
			return ofDemands
		}
	}
	lines := strings.Split(strings.Trim(t.Title, "\n "+textfile.Separators), "\n")
	switch caption := lines[len(lines)-1]; {
	case aboutDemands.MatchString(caption) == aboutLinks.MatchString(caption):
		return eitherContent
	case aboutLinks.MatchString(caption):
		return ofLinks
	}
	return ofDemands
}

// pick finds the lists that hold what is wanted. A file's only list does, whatever its titles.
// One whose titles do not say counts if it is like the first that is picked, or if it is the first and no other says so.
func (r *reader) pick(tables []*table.Table, known table.Titles, wanted content) (picked, others []*table.Table) {
	lists := slices.DeleteFunc(slices.Clone(tables), func(t *table.Table) bool { return r.tables.ListScore(known, t.Header.Cells) == 0 })
	someSay := slices.ContainsFunc(lists, func(t *table.Table) bool { return r.contentOf(t) == wanted && r.hasAmounts(t, known) })
	for _, t := range tables {
		isList, says := r.tables.ListScore(known, t.Header.Cells) > 0, r.contentOf(t)
		likeFirst := len(picked) > 0 && slices.EqualFunc(t.Header.Cells, picked[0].Header.Cells, strings.EqualFold)
		if isList && (len(lists) == 1 || says == wanted || says == eitherContent && (likeFirst || len(picked) == 0 && !someSay)) {
			picked = append(picked, t)
		} else {
			others = append(others, t)
		}
	}
	return picked, others
}

// hasAmounts reports a column of capacities or demands.
func (r *reader) hasAmounts(t *table.Table, known table.Titles) bool {
	return slices.ContainsFunc(t.Header.Cells, func(title string) bool {
		m, _ := r.tables.MeaningOf(known, title)
		return m.Field.Quantity == table.BitRate
	})
}

// addOtherTables reads the nodes and the demands that stand in the file of links, and names the rest.
func (r *reader) addOtherTables(tables []*table.Table, spelled map[string]bool) error {
	var demands []*table.Table
	for _, t := range tables {
		if r.tables.ListScore(demandTitles, t.Header.Cells) > 0 && r.contentOf(t) == ofDemands && r.hasAmounts(t, demandTitles) && !r.demandsFollow {
			demands = append(demands, t)
			continue
		}
		l, err := r.tables.List(t, nodeTitles)
		if err != nil || l.Columns[table.Name] == nil || l.Columns[table.Latitude] == nil || l.Columns[table.Longitude] == nil {
			r.tables.Skip(t)
			continue
		}
		if err := r.addNodeRows(l, spelled); err != nil {
			return err
		}
	}
	if len(demands) == 0 {
		return nil
	}
	r.warn(demands[0].Header.At, "read this table as demands")
	r.tables.IsNode = r.names().Has
	return r.addDemandTables(demands)
}

func (r *reader) addNodeRows(l *table.List, spelled map[string]bool) (err error) {
	if c := l.Columns[table.State]; c != nil && !r.acceptGuess(l.Header.At, c, l.Values(table.State)) {
		l.Drop(table.State)
	}
	r.warnOfColumns(l)
	for _, row := range l.Rows {
		n := node{at: row.At, label: l.Get(row, table.Name)}
		if err := cmp.Or(n.place(row.At, l.Get(row, table.Longitude), l.Get(row, table.Latitude)), r.mention(n, spelled)); err != nil {
			return err
		}
		if text := l.Get(row, table.State); !table.Blank(text) {
			r.nodes[r.byID[n.label]].state, err = r.state(l.Columns[table.State], row.At, text)
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *reader) warnOfColumns(l *table.List) {
	switch ignored := l.Unread(); {
	case !r.Requests && slices.ContainsFunc(ignored, isWishTitle):
		r.warn(l.Header.At, "ignored "+table.Quoted(ignored)+"; --requests reads the constraints of a list of demands")
	case len(ignored) > 0:
		r.warn(l.Header.At, "ignored "+table.Quoted(ignored)+"; --column says what a column holds")
	}
}

// linkList settles the columns of a table of links, and leaves in it the rows that are links.
func (r *reader) linkList(t *table.Table) (*table.List, error) {
	if len(t.Rows) > 20*maxLinks { // an inventory may hold many rows with one end
		return nil, t.Rows[2*maxLinks].At.Errorf("this link is beyond a Topology's limit of %d", maxLinks)
	}
	l, err := r.tables.List(t, linkTitles)
	if err != nil {
		return nil, err
	}
	oneEnded, faults := r.tables.Pairs(l)
	if len(faults) > 0 {
		return nil, faults[0]
	}
	if len(l.Rows) == 0 && len(oneEnded) > 0 {
		return nil, l.LacksAnEnd(oneEnded[0])
	}
	r.readAsGephi(l)
	for _, f := range edgeFields {
		if c := l.Columns[f]; c != nil && !r.acceptGuess(l.Header.At, c, l.Values(f)) {
			l.Drop(f)
		}
	}
	r.warnOfColumns(l)
	for _, row := range oneEnded {
		r.warn(row.At, "skipped a link that has only one end, or none")
	}
	return l, nil
}

// readAsGephi knows Gephi's table of edges by its column Type, which says whether each edge is
// directed. Its Weight is then no more a metric than in the other formats that Gephi saves.
func (r *reader) readAsGephi(l *table.List) {
	place := slices.IndexFunc(l.Header.Cells, func(title string) bool { return table.Squash(title) == "type" })
	if place < 0 || slices.ContainsFunc(l.Rows, func(row table.Row) bool { return !isOneOf(row.Cell(place), "directed", "undirected") }) {
		return
	}
	if m, _ := r.tables.MeaningOf(linkTitles, "directed"); m.Field == directionField && l.Columns[directionField] == nil {
		l.Use(place, r.tables.NewColumn(l.Header.Cell(place), m))
	}
	c := l.Columns[metricField]
	if c != nil && c.Rank != table.Chosen && isOneOf(c.Title, "weight") {
		l.Drop(metricField)
	}
}

func (r *reader) addLinkRows(l *table.List, spelled map[string]bool) error {
	circuits := slices.IndexFunc(l.Header.Cells, func(title string) bool { return isOneOf(table.Squash(title), "circuit", "circuitid", "cid") })
	for _, row := range l.Rows {
		e := edge{at: row.At, capacity: unknown, delay: unknown, circuit: row.Cell(circuits)}
		if l.Columns[capacityField] == nil {
			e.whyUnknown = ` (no column is titled "capacity"; --column capacity=TITLE names one)`
		}
		for _, f := range edgeFields {
			if err := r.setField(&e, l.Columns[f], l.Get(row, f)); err != nil {
				return err
			}
		}
		from := node{at: row.At, label: l.Get(row, table.From)}
		to := node{at: row.At, label: l.Get(row, table.To)}
		err := cmp.Or(
			from.place(row.At, l.Get(row, fromLongitudeField), l.Get(row, fromLatitudeField)),
			to.place(row.At, l.Get(row, toLongitudeField), l.Get(row, toLatitudeField)),
			r.mention(from, spelled), r.mention(to, spelled), r.addEdgeBetween(from.label, to.label, e))
		if err != nil {
			return err
		}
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
