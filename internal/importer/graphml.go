package importer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// property is an attribute of a node or an edge in GraphML or GML.
type property struct{ name, value string }

type properties []property

func (p properties) get(names ...string) string {
	for _, name := range names {
		if i := slices.IndexFunc(p, func(p property) bool { return p.value != "" && strings.EqualFold(p.name, name) }); i >= 0 {
			return p[i].value
		}
	}
	return ""
}

func (r *reader) addGraphNode(at position, id string, p properties) error {
	n := node{at: at, id: id, label: cmp.Or(p.get("label", "name", "NodeLabel"), id)}
	return cmp.Or(n.place(at, p.get("longitude", "lon", "lng"), p.get("latitude", "lat")), r.addNode(n))
}

// graphEdge is an edge of GraphML or GML, with the ids of its ends.
type graphEdge struct {
	at       position
	from, to string
	directed bool
	properties
}

// addGraphEdges reads each attribute as a column, so that its values explain each other.
func (r *reader) addGraphEdges(edges []graphEdge) error {
	if len(edges) > 2*maxLinks {
		return edges[2*maxLinks].at.errorf("this link is beyond a Topology's limit of %d", maxLinks)
	}
	attributes := map[string]*attribute{}
	for _, e := range edges {
		for _, p := range e.properties {
			if attributes[p.name] == nil {
				m, err := r.meaningOf(linkTitles, p.name)
				if err != nil {
					return e.at.errorf("the attribute %.60q %w", p.name, err)
				}
				if strings.EqualFold(p.name, "weight") && m.rank != chosen { // a drawing tool's weight is no routing metric
					m.field = noField
				}
				r.columnsMet[m.given] = true
				attributes[p.name] = &attribute{m, column{title: p.name, unit: m.unit, mark: '.', firm: true}}
			}
			if a := attributes[p.name]; a.field == capacityField && !a.large {
				a.learn([]string{p.value})
			}
		}
	}
	for _, e := range edges {
		if err := r.addGraphEdge(e, attributes); err != nil {
			return err
		}
	}
	if len(edges) > 0 && !slices.ContainsFunc(edges, func(e graphEdge) bool { return !e.directed }) && !r.mirrored() {
		r.warn(edges[0].at, "the graph is directed, so an edge with no opposite one became a one-way link")
	}
	return nil
}

// attribute is all the properties of one name.
type attribute struct {
	meaning
	column
}

// addGraphEdge takes the Topology Zoo's speed, or else attributes named as a table's columns are.
func (r *reader) addGraphEdge(g graphEdge, attributes map[string]*attribute) error {
	e := edge{at: g.at, label: g.get("name"), directed: g.directed, capacity: unknown, delay: unknown}
	set := func(f field, c *column, value string) error {
		if f != nameField && strings.Contains(value, ",") {
			return c.refuse(g.at, value, errNotANumber)
		}
		return r.setField(&e, f, c, value)
	}
	if raw := g.get("LinkSpeedRaw"); raw != "" {
		if err := set(capacityField, &column{title: "LinkSpeedRaw", unit: 1, mark: '.', firm: true}, raw); err != nil {
			return err
		}
	}
	// The Zoo's label is free text, such as "< 10 Gbps", and its speed may be too.
	if label := g.get("LinkLabel"); label != "" {
		e.whyUnknown = fmt.Sprintf(" (only the label %.60q)", label)
	}
	byRank := slices.Clone(g.properties)
	slices.SortStableFunc(byRank, func(a, b property) int { return int(attributes[b.name].rank - attributes[a.name].rank) })
	taken := map[field]bool{} // the first value counts, as a key's default comes last
	for _, p := range byRank {
		a := attributes[p.name]
		if taken[a.field] || p.value == "" || a.field != nameField && blank(p.value) {
			continue
		}
		if strings.EqualFold(p.name, "LinkSpeed") {
			p.value += g.get("LinkSpeedUnits")
			if _, isNumber := spell(p.value); !isNumber {
				e.whyUnknown = fmt.Sprintf(" (only the speed %.60q)", p.value)
				continue
			}
		}
		switch f := a.field; {
		case a.rank == chosen, f == capacityField && e.capacity == unknown, f == delayField, f == metricField, f == stateField:
			if err := set(f, &a.column, p.value); err != nil {
				return err
			}
			taken[f] = true
		case f == directionField && oneWay[squash(p.value)] && !e.directed:
			// Tools swap the ends of an undirected edge at will, so which way is forward is not known.
			r.warn(g.at, fmt.Sprintf("made a link in both directions of an undirected edge; --column direction=%.60s makes it run from source to target", p.name))
		}
	}
	return r.addEdgeBetween(g.from, g.to, e)
}

// maxKeys bounds the defaults that each node and edge is given.
const maxKeys = 1000

func (r *reader) graphML(root *element) error {
	graphs, keys := root.all("graph"), root.all("key")
	if len(graphs) != 1 {
		return root.at.errorf("holds %d graphs, and must hold one", len(graphs))
	}
	if len(keys) > maxKeys {
		return keys[maxKeys].at.errorf("this key is beyond the limit of %d", maxKeys)
	}
	// Some tools number the keys of nodes and of edges apart, so that an id comes twice.
	type keyOf struct{ kind, id string }
	names, defaults := map[keyOf]string{}, map[string]properties{}
	for _, key := range keys {
		name := cmp.Or(key.attribute("attr.name"), key.attribute("id"))
		for _, kind := range []string{"node", "edge"} {
			owner, id := cmp.Or(key.attribute("for"), "all"), keyOf{kind, key.attribute("id")}
			applies := owner == kind || owner == "all"
			if applies || names[id] == "" {
				names[id] = name
			}
			if applies && key.first("default") != nil {
				defaults[kind] = append(defaults[kind], property{name, key.first("default").text()})
			}
		}
	}
	propertiesOf := func(e *element) (p properties) {
		for _, data := range e.all("data") {
			p = append(p, property{cmp.Or(names[keyOf{e.name, data.attribute("key")}], data.attribute("key")), data.text()})
			if drawn := data.below("NodeLabel"); drawn != nil { // as yEd writes it
				p = append(p, property{"NodeLabel", drawn.text()})
			}
		}
		return append(p, defaults[e.name]...)
	}
	// An edge may come before its nodes, and a node may hold a graph of further nodes.
	for i := 0; i < len(graphs); i++ {
		if hyperedge := graphs[i].first("hyperedge"); hyperedge != nil {
			return hyperedge.at.errorf("a link joins two nodes: write this hyperedge as a node with an edge to each end")
		}
		for _, n := range graphs[i].all("node") {
			if err := r.addGraphNode(n.at, n.attribute("id"), propertiesOf(n)); err != nil {
				return err
			}
			graphs = append(graphs, n.all("graph")...)
		}
	}
	var edges []graphEdge
	for _, graph := range graphs {
		byDefault := strings.EqualFold(graph.attribute("edgedefault"), "directed")
		for _, e := range graph.all("edge") {
			directed := byDefault
			if own := e.attribute("directed"); own != "" {
				directed = isTrue(own)
			} else if drawnBothWays(e) {
				directed = false
			}
			if len(edges) <= 2*maxLinks { // each edge takes a copy of the defaults
				edges = append(edges, graphEdge{e.at, e.attribute("source"), e.attribute("target"), directed, propertiesOf(e)})
			}
		}
	}
	return r.addGraphEdges(edges)
}

// drawnBothWays reports an edge that yEd, which calls every graph directed, shows with no arrow or with two.
func drawnBothWays(edge *element) bool {
	for _, data := range edge.all("data") {
		for _, drawing := range data.children {
			if arrows := drawing.first("Arrows"); arrows != nil {
				return (arrows.attribute("source") == "none") == (arrows.attribute("target") == "none")
			}
		}
	}
	return false
}

func isTrue(text string) bool { return text == "1" || strings.EqualFold(text, "true") }
