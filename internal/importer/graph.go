package importer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/table"
)

// graph is what GraphML, GML, GEXF and node-link JSON have in common, so that
// one drawing gives the same network in each of them.
type graph struct {
	at position
	properties
	nodes []graphNode
	edges []graphEdge
}

type graphNode struct {
	at      position
	id      string
	isGroup bool // a box around other nodes
	drawn   bool // it is from a drawing, where a shape may be a legend
	properties
}

// graphEdge has the ids of its ends.
type graphEdge struct {
	at       position
	from, to string
	directed bool
	properties
}

// followArrows goes by the drawing, as yEd calls every graph directed. An edge with no arrow, or with two, runs both ways.
func (e *graphEdge) followArrows(atSource, atTarget bool) {
	e.directed = e.directed && atSource != atTarget
	if e.directed && atSource {
		e.from, e.to = e.to, e.from
	}
}

func isArrow(style string) bool { return style != "" && style != "none" }

func isTrue(text string) bool { return text == "1" || strings.EqualFold(text, "true") }

// property is an attribute of a graph, a node or an edge.
type property struct{ name, value string }

// drawnLabel is the property for the text that yEd shows on a node.
const drawnLabel = "NodeLabel"

// nested stands for the value of a property that holds further properties.
const nested = "{…}"

type properties []property

func (p properties) get(names ...string) string {
	for _, name := range names {
		if i := slices.IndexFunc(p, func(p property) bool { return p.value != "" && strings.EqualFold(p.name, name) }); i >= 0 {
			return p[i].value
		}
	}
	return ""
}

// propertiesOf lists the children of an element of GML or JSON, except some.
func propertiesOf(e *element, except ...string) (p properties) {
	for i := 0; e != nil && i < len(e.children); i++ {
		child := e.children[i]
		switch {
		case isOneOf(child.name, except...):
		case len(child.children) > 0:
			p = append(p, property{child.name, nested})
		default:
			p = append(p, property{child.name, child.text()})
		}
	}
	return p
}

func isOneOf(name string, names ...string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(name, other) })
}

// unread gathers the names of the properties that have a value and are not read.
type unread struct {
	at    position
	names []string
	seen  map[string]bool
}

func (u *unread) add(at position, p property) {
	if p.value == "" || u.seen[p.name] {
		return
	}
	if u.seen == nil {
		u.at, u.seen = at, map[string]bool{}
	}
	u.names, u.seen[p.name] = append(u.names, p.name), true
}

func (r *reader) warnOfUnread(u unread, owner, advice string) {
	if len(u.names) > 0 {
		r.warn(u.at, "ignored the "+owner+" attributes "+table.Quoted(u.names)+advice)
	}
}

func (r *reader) addGraph(g graph) error {
	if len(g.edges) > 2*maxLinks {
		return g.edges[2*maxLinks].at.Errorf("this link is beyond a Topology's limit of %d", maxLinks)
	}
	if err := r.addGraphNodes(g); err != nil {
		return err
	}
	if err := r.addGraphEdges(g.edges); err != nil {
		return err
	}
	var ignored unread
	for _, p := range g.properties {
		ignored.add(g.at, p)
	}
	r.warnOfUnread(ignored, "graph's", "")
	return nil
}

var nodeTitles = table.NodeTitles()

func (r *reader) addGraphNodes(g graph) error {
	linked := map[string]bool{}
	for _, e := range g.edges {
		linked[e.from], linked[e.to] = true, true
	}
	var ignored unread
	for _, n := range g.nodes {
		made := node{at: n.at, id: n.id, label: cmp.Or(n.get("label", "name", drawnLabel), n.id)}
		switch {
		case n.isGroup && !linked[n.id]:
			r.warn(n.at, fmt.Sprintf("left out the group %.60q, which is a box around nodes", made.label))
			continue
		case n.isGroup:
			r.warn(n.at, fmt.Sprintf("made a node of the group %.60q, as an edge ends at it; it has no link to the nodes inside it", made.label))
		case n.drawn && !linked[n.id]:
			r.warn(n.at, "made a node of a shape that no edge touches, which may be a legend")
		}
		var stateRead bool
		for _, p := range n.properties {
			f := nodeTitles[table.Squash(p.name)].Field
			state, isState := stateOf(p.value)
			switch {
			case f == table.State && isState && !slices.Contains(r.Columns, table.Choice{Field: f}):
				if !stateRead { // a key's default comes last
					made.state, stateRead = state, true
				}
			case f == table.Latitude, f == table.Longitude, p.value == made.label, p.value == n.id:
			default:
				ignored.add(n.at, p)
			}
		}
		if err := cmp.Or(made.place(n.at, n.get("longitude", "lon", "lng", "long"), n.get("latitude", "lat")), r.addNode(made)); err != nil {
			return err
		}
	}
	r.warnOfUnread(ignored, "nodes'", "")
	return nil
}

// addGraphEdges reads each attribute as a column, so that its values explain each other.
func (r *reader) addGraphEdges(edges []graphEdge) error {
	columns, err := r.attributeColumns(edges)
	if err != nil {
		return err
	}
	var ignored unread
	for _, e := range edges {
		if err := r.addGraphEdge(e, columns, &ignored); err != nil {
			return err
		}
	}
	r.warnOfUnread(ignored, "edges'", "; --column says what an attribute holds")
	allDirected := !slices.ContainsFunc(edges, func(e graphEdge) bool { return !e.directed })
	if mirrors := r.findMirrors(); allDirected && r.Rows == "" && mirrors.paired < mirrors.rows {
		r.warn(edges[0].at, "the graph is directed, so an edge with no opposite one became a one-way link; --rows links makes every edge run both ways")
	}
	return nil
}

// attributeColumns has a column for each name of a property. That of a property which is not read has no field.
func (r *reader) attributeColumns(edges []graphEdge) (map[string]*table.Column, error) {
	var first []graphEdge // for each name, the first edge that has it, with that property alone
	values := map[string][]string{}
	for _, e := range edges {
		for _, p := range e.properties {
			if values[p.name] == nil {
				first = append(first, graphEdge{at: e.at, properties: properties{p}})
			}
			values[p.name] = append(values[p.name], p.value)
		}
	}
	columns := map[string]*table.Column{}
	for _, e := range first {
		name := e.properties[0].name
		m, err := r.tables.MeaningOf(linkTitles, name)
		if err != nil {
			return nil, e.at.Errorf("the attribute %.60q %w", name, err)
		}
		// A drawing tool's weight is no routing metric, and its ids and labels are no names.
		if m.Rank != table.Chosen && (isOneOf(name, "weight") || !slices.Contains(edgeFields, m.Field) || m.Field == table.Name && !isOneOf(name, "name")) {
			m = table.Meaning{}
		}
		c := r.tables.NewColumn(name, m)
		c.Mark = cmp.Or(r.Decimal, '.')
		c.Learn(slices.Values(values[name]))
		if !r.acceptGuess(e.at, c, slices.Values(values[name])) {
			c.Meaning = table.Meaning{}
		}
		columns[name] = c
	}
	return columns, nil
}

// addGraphEdge takes the Topology Zoo's speed, or else attributes named as a table's columns are.
func (r *reader) addGraphEdge(g graphEdge, columns map[string]*table.Column, ignored *unread) error {
	e := edge{at: g.at, directed: g.directed, capacity: unknown, delay: unknown}
	set := func(c *table.Column, value string) error {
		if c.Field != table.Name && c.Field != srlgField && r.Decimal == 0 && strings.Contains(value, ",") {
			return c.Refuse(g.at, value, table.ErrDecimalMark)
		}
		return r.setField(&e, c, value)
	}
	if raw := g.get("LinkSpeedRaw"); raw != "" {
		if err := set(programColumn("LinkSpeedRaw", capacityField, 1), raw); err != nil {
			return err
		}
	}
	// The Zoo's label is free text, such as "< 10 Gbps", and its speed may be too.
	if label := g.get("LinkLabel"); label != "" {
		e.whyUnknown = fmt.Sprintf(" (only the label %.60q)", label)
	} else if label := g.get("label"); label != "" {
		e.whyUnknown = fmt.Sprintf(" (only the label %.60q, which --column capacity=label reads)", label)
	}
	byRank := slices.Clone(g.properties)
	slices.SortStableFunc(byRank, func(a, b property) int { return int(columns[b.name].Rank - columns[a.name].Rank) })
	taken := map[table.Field]string{} // the first value counts, as a key's default comes last
	for _, p := range byRank {
		c := columns[p.name]
		if isOneOf(p.name, "LinkSpeed") {
			p.value += g.get("LinkSpeedUnits")
		}
		switch f := c.Field; {
		case p.value == "" || f != table.Name && table.Blank(p.value) || isOneOf(p.name, "LinkSpeedRaw", "LinkSpeedUnits"):
		case taken[f] == p.name && f != srlgField && !isOneOf(p.name, "label"):
		case f == table.Field{} || taken[f] != "" && f != srlgField:
			ignored.add(g.at, p)
		case isOneOf(p.name, "LinkSpeed") && !table.IsNumber(p.value):
			e.whyUnknown = fmt.Sprintf(" (only the speed %.60q)", p.value)
		case f == capacityField && e.capacity != unknown && c.Rank != table.Chosen:
		case f == directionField && c.Rank != table.Chosen:
			// Tools swap the ends of an undirected edge at will, so which way is forward is not known.
			if oneWay[table.Squash(p.value)] && !e.directed {
				r.warn(g.at, fmt.Sprintf("made a link in both directions of an undirected edge; --column direction=%.60s makes it run from source to target", p.name))
			} else {
				ignored.add(g.at, p)
			}
		default:
			if err := set(c, p.value); err != nil {
				return err
			}
			taken[f] = p.name
		}
	}
	return r.addEdgeBetween(g.from, g.to, e)
}
