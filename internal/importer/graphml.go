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
	n := node{at: at, id: id, label: cmp.Or(p.get("label", "name"), id)}
	return cmp.Or(n.place(at, p.get("longitude", "lon", "lng"), p.get("latitude", "lat")), r.addNode(n))
}

// addGraphEdge takes the Topology Zoo's speed, or else attributes named as a
// table's columns are. The Zoo's LinkLabel is free text, such as "< 10 Gbps", and no capacity.
func (r *reader) addGraphEdge(at position, from, to string, directed bool, p properties) error {
	e := edge{at: at, label: p.get("name"), directed: directed, capacity: unknown, delay: unknown}
	if label := p.get("LinkLabel"); label != "" {
		e.whyUnknown = fmt.Sprintf(" (only the label %.60q)", label)
	}
	set := func(f field, title string, unit int64, value string) error {
		c := &column{title: title, unit: unit, mark: '.', firm: true}
		if strings.Contains(value, ",") {
			return c.refuse(at, value, errNotANumber)
		}
		c.learn([]string{value})
		return r.setField(&e, f, c, value)
	}
	var err error
	if raw := p.get("LinkSpeedRaw"); raw != "" {
		err = set(capacityField, "LinkSpeedRaw", 1, raw)
	} else if speed := p.get("LinkSpeed"); speed != "" {
		err = set(capacityField, "LinkSpeed", 0, speed+p.get("LinkSpeedUnits"))
	}
	for _, property := range p {
		f, unit, fault := classify(linkTitles, property.name)
		if fault != nil {
			return at.errorf("the attribute %.60q %w", property.name, fault)
		}
		// A drawing tool's weight is no routing metric.
		isMetric := f == metricField && !strings.EqualFold(property.name, "weight")
		if f == capacityField && e.capacity == unknown || f == delayField && e.delay == unknown || isMetric && e.metric == 0 {
			err = cmp.Or(err, set(f, property.name, unit, property.value))
		}
	}
	return cmp.Or(err, r.addEdgeBetween(from, to, e))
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
	names, defaults := map[string]string{}, map[string]properties{}
	for _, key := range keys {
		name := cmp.Or(key.attribute("attr.name"), key.attribute("id"))
		names[key.attribute("id")] = name
		for _, kind := range []string{"node", "edge"} {
			if owner := cmp.Or(key.attribute("for"), "all"); key.first("default") != nil && (owner == kind || owner == "all") {
				defaults[kind] = append(defaults[kind], property{name, key.first("default").text()})
			}
		}
	}
	propertiesOf := func(e *element) (p properties) {
		for _, data := range e.all("data") {
			p = append(p, property{cmp.Or(names[data.attribute("key")], data.attribute("key")), data.text()})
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
	for _, graph := range graphs {
		byDefault := strings.EqualFold(graph.attribute("edgedefault"), "directed")
		for _, e := range graph.all("edge") {
			directed := byDefault
			if own := e.attribute("directed"); own != "" {
				directed = isTrue(own)
			}
			if err := r.addGraphEdge(e.at, e.attribute("source"), e.attribute("target"), directed, propertiesOf(e)); err != nil {
				return err
			}
		}
	}
	return nil
}

func isTrue(text string) bool { return text == "1" || strings.EqualFold(text, "true") }
