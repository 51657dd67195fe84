package importer

import (
	"cmp"
	"strings"
)

// maxKeys bounds the defaults that each node and edge is given.
const maxKeys = 1000

func (r *reader) graphML(root *element) error {
	graphs, keys := root.all("graph"), root.all("key")
	if len(graphs) != 1 {
		return root.at.Errorf("holds %d graphs, and must hold one", len(graphs))
	}
	if len(keys) > maxKeys {
		return keys[maxKeys].at.Errorf("this key is beyond the limit of %d", maxKeys)
	}
	// Some tools number the keys of nodes and of edges apart, so that an id comes twice.
	type keyOf struct{ kind, id string }
	names, defaults := map[keyOf]string{}, map[string]properties{}
	for _, key := range keys {
		name := cmp.Or(key.attribute("attr.name"), key.attribute("id"))
		for _, kind := range []string{"node", "edge", "graph"} {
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
	dataOf := func(e *element) (p properties) {
		for _, data := range e.all("data") {
			p = append(p, property{cmp.Or(names[keyOf{e.name, data.attribute("key")}], data.attribute("key")), data.text()})
		}
		p = append(p, defaults[e.name]...)
		for _, data := range e.all("data") { // as yEd writes its labels
			for _, drawn := range data.below("NodeLabel") {
				p = append(p, property{drawnLabel, drawn.text()})
			}
			for _, drawn := range data.below("EdgeLabel") {
				p = append(p, property{"label", drawn.text()})
			}
		}
		return p
	}
	g := graph{at: graphs[0].at, properties: dataOf(graphs[0])}
	// An edge may come before its nodes, and a node may hold a graph of further nodes.
	for i := 0; i < len(graphs); i++ {
		if hyperedge := graphs[i].first("hyperedge"); hyperedge != nil {
			return hyperedge.at.Errorf("a link joins two nodes: write this hyperedge as a node with an edge to each end")
		}
		for _, n := range graphs[i].all("node") {
			if len(g.nodes) == 2*maxNodes { // each takes a copy of the defaults, and some may be groups
				return n.at.Errorf("this node is beyond a Topology's limit of %d", maxNodes)
			}
			p := dataOf(n)
			isGroup := n.attribute("yfiles.foldertype") != "" || n.first("graph").first("node") != nil
			g.nodes = append(g.nodes, graphNode{at: n.at, id: n.attribute("id"), isGroup: isGroup, drawn: p.get(drawnLabel) != "", properties: p})
			graphs = append(graphs, n.all("graph")...)
		}
	}
	for _, holder := range graphs {
		byDefault := strings.EqualFold(holder.attribute("edgedefault"), "directed")
		for _, e := range holder.all("edge") {
			if len(g.edges) > 2*maxLinks { // each edge takes a copy of the defaults
				break
			}
			made := graphEdge{at: e.at, from: e.attribute("source"), to: e.attribute("target"), directed: byDefault, properties: dataOf(e)}
			if own := e.attribute("directed"); own != "" {
				made.directed = isTrue(own)
			} else if arrows := arrowsOf(e); arrows != nil {
				made.followArrows(isArrow(arrows.attribute("source")), isArrow(arrows.attribute("target")))
			}
			g.edges = append(g.edges, made)
		}
	}
	return r.addGraph(g)
}

// arrowsOf finds how yEd draws the ends of an edge.
func arrowsOf(edge *element) *element {
	for _, data := range edge.all("data") {
		for _, drawing := range data.children {
			if arrows := drawing.first("Arrows"); arrows != nil {
				return arrows
			}
		}
	}
	return nil
}
