package importer

import (
	"cmp"
	"strings"
)

// gexf reads Gephi's own format.
func (r *reader) gexf(root *element) error {
	graphs := root.all("graph")
	if len(graphs) != 1 {
		return root.at.Errorf("holds %d graphs, and must hold one", len(graphs))
	}
	if strings.EqualFold(graphs[0].attribute("mode"), "dynamic") {
		return graphs[0].at.Errorf("is a graph that changes over time: export it as it is at one moment")
	}
	titles, defaults := map[[2]string]string{}, map[string]properties{}
	for _, list := range graphs[0].all("attributes") {
		kind := list.attribute("class")
		for _, a := range list.all("attribute") {
			if len(titles) == maxKeys {
				return a.at.Errorf("this attribute is beyond the limit of %d", maxKeys)
			}
			title := cmp.Or(a.attribute("title"), a.attribute("id"))
			titles[[2]string{kind, a.attribute("id")}] = title
			if a.first("default") != nil {
				defaults[kind] = append(defaults[kind], property{title, a.first("default").text()})
			}
		}
	}
	valuesOf := func(e *element) properties {
		p := properties{{"label", e.attribute("label")}, {"weight", e.attribute("weight")}}
		for _, value := range e.first("attvalues").all("attvalue") {
			id := cmp.Or(value.attribute("for"), value.attribute("id"))
			p = append(p, property{cmp.Or(titles[[2]string{e.name, id}], id), value.attribute("value")})
		}
		return append(p, defaults[e.name]...)
	}
	g := graph{at: graphs[0].at}
	nodes, edges := graphs[0].first("nodes").all("node"), graphs[0].first("edges").all("edge")
	parents := map[string]bool{}
	for i := 0; i < len(nodes); i++ {
		parents[nodes[i].attribute("pid")] = true
		nodes, edges = append(nodes, nodes[i].first("nodes").all("node")...), append(edges, nodes[i].first("edges").all("edge")...)
	}
	if len(nodes) > 2*maxNodes {
		return nodes[maxNodes].at.Errorf("this node is beyond a Topology's limit of %d", maxNodes)
	}
	for _, n := range nodes {
		isGroup := parents[n.attribute("id")] || n.first("nodes").first("node") != nil
		g.nodes = append(g.nodes, graphNode{at: n.at, id: n.attribute("id"), isGroup: isGroup, properties: valuesOf(n)})
	}
	for _, e := range edges[:min(len(edges), 2*maxLinks+1)] {
		directed := strings.EqualFold(cmp.Or(e.attribute("type"), graphs[0].attribute("defaultedgetype")), "directed")
		g.edges = append(g.edges, graphEdge{e.at, e.attribute("source"), e.attribute("target"), directed, valuesOf(e)})
	}
	return r.addGraph(g)
}
