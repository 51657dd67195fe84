package importer

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/trunkline-te/trunkline/internal/lazyregexp"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

var (
	jsonOpening = lazyregexp.New(`\A\s*(?:\{\s*["}]|\[\s*[\[{"\]])`)
	// Python writes NaN and Infinity, which JSON does not have. Strings are matched so as to pass over them.
	stringOrNaN = lazyregexp.New(`"(?:[^"\\]|\\.)*"|NaN|-?Infinity`)
)

func isJSON(text []byte) bool { return jsonOpening.Match(head(text)) }

// parseJSON returns the top value. The items of an array are children with no name, and null is no text.
func parseJSON(file textfile.File) (*element, error) {
	text := file.Text
	if bytes.Contains(text, []byte("NaN")) || bytes.Contains(text, []byte("Infinity")) {
		text = stringOrNaN.ReplaceAllFunc(text, func(found []byte) []byte {
			switch found[0] {
			case '"':
				return found
			case 'N':
				return []byte("null")
			}
			return strconv.AppendQuote(nil, string(found))
		})
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	t, at, counted := newTree(file), file.At(1), 0
	inObject := []bool{false} // for each open element
	var key *string
	for {
		token, err := decoder.Token()
		offset := int(decoder.InputOffset())
		at.Line, counted = at.Line+bytes.Count(text[counted:offset], []byte("\n")), offset
		switch {
		case errors.Is(err, io.EOF) && len(t.open) == 1 && len(t.top().children) == 1:
			return t.top().children[0], nil
		case errors.Is(err, io.EOF) && len(t.open) == 1:
			return nil, at.Errorf("is a series of JSON values, a format that is not read")
		case errors.Is(err, io.EOF):
			return nil, at.Errorf("is not well-formed JSON: it ends before its last bracket")
		case err != nil:
			return nil, at.Errorf("is not well-formed JSON: %w", err)
		case token == json.Delim('}') || token == json.Delim(']'):
			t.pop()
			inObject = inObject[:len(inObject)-1]
			continue
		case inObject[len(inObject)-1] && key == nil:
			key = new(fmt.Sprint(token))
			continue
		}
		e := &element{at: at}
		if key != nil {
			e.name, key = *key, nil
		}
		if err := t.push(e); err != nil {
			return nil, err
		}
		if bracket, opens := token.(json.Delim); opens {
			inObject = append(inObject, bracket == '{')
			continue
		}
		if token != nil {
			e.content = fmt.Append(nil, token)
		}
		t.pop()
	}
}

// joinLists turns each member that is an array of plain values into one text, as for SRLGs or an id that is a tuple.
func joinLists(object *element) *element {
	for _, member := range object.children {
		if len(member.children) > 0 && !slices.ContainsFunc(member.children, func(item *element) bool { return item.name != "" || len(item.children) > 0 }) {
			var items []string
			for _, item := range member.children {
				items = append(items, item.text())
			}
			member.content, member.children = []byte(strings.Join(items, ", ")), nil
		}
	}
	return object
}

// nodeLinkLists finds the nodes and the edges of a document in node-link form. Before version 3.4, NetworkX called the edges links.
func nodeLinkLists(root *element) (nodes, edges []*element, found bool) {
	nodeList, edgeList := root.first("nodes"), cmp.Or(root.first("edges"), root.first("links"))
	if nodeList == nil || edgeList == nil || len(nodeList.children) == 0 {
		return nil, nil, false
	}
	hasEnds := len(edgeList.children) == 0 || edgeList.children[0].first("source") != nil || edgeList.children[0].first("from") != nil
	return nodeList.children, edgeList.children, hasEnds && nodeList.children[0].name == ""
}

// nodeLinkNetwork reads what NetworkX's node_link_data writes, and D3 reads.
func (r *reader) nodeLinkNetwork(file textfile.File) error {
	root, err := parseJSON(file)
	if err != nil {
		return err
	}
	nodes, edges, found := nodeLinkLists(root)
	if !found {
		return refuseJSON(file, root, networkFormats)
	}
	about := root.first("graph")
	g := graph{at: root.at, properties: slices.Concat(
		propertiesOf(about, "node_default", "edge_default"),
		propertiesOf(root, "directed", "multigraph", "graph", "nodes", cmp.Or(root.first("edges"), root.first("links")).name),
	)}
	nodeDefaults, edgeDefaults := propertiesOf(about.first("node_default")), propertiesOf(about.first("edge_default"))
	switch {
	case len(nodeDefaults)+len(edgeDefaults) > maxKeys:
		return about.at.Errorf("has more than the limit of %d defaults", maxKeys)
	case len(nodes) > maxNodes:
		return nodes[maxNodes].at.Errorf("this node is beyond a Topology's limit of %d", maxNodes)
	}
	ids := map[string]bool{}
	for i, n := range nodes {
		id := cmp.Or(joinLists(n).first("id").text(), n.first("name").text(), n.text(), strconv.Itoa(i))
		g.nodes, ids[id] = append(g.nodes, graphNode{at: n.at, id: id, properties: append(propertiesOf(n, "id"), nodeDefaults...)}), true
	}
	for _, e := range edges[:min(len(edges), 2*maxLinks+1)] {
		from, to := cmp.Or(joinLists(e).first("source"), e.first("from")), cmp.Or(e.first("target"), e.first("to"))
		if from == nil || to == nil {
			return e.at.Errorf(`an edge needs a "source" and a "target"`)
		}
		p := append(propertiesOf(e, from.name, to.name, "key"), edgeDefaults...)
		g.edges = append(g.edges, graphEdge{e.at, from.text(), to.text(), isTrue(root.first("directed").text()), p})
	}
	if !slices.ContainsFunc(g.edges, func(e graphEdge) bool { return ids[e.from] || ids[e.to] }) {
		g.resolvePlaces()
	}
	return r.addGraph(g)
}

// resolvePlaces reads the ends of the edges as places in the list of nodes, as D3 and NetworkX 1 write them.
func (g *graph) resolvePlaces() {
	for i := range g.edges {
		for _, end := range []*string{&g.edges[i].from, &g.edges[i].to} {
			if place, err := strconv.Atoi(*end); err == nil && place >= 0 && place < len(g.nodes) {
				*end = g.nodes[place].id
			}
		}
	}
}

func (r *reader) jsonDemands(file textfile.File) error {
	root, err := parseJSON(file)
	if err != nil {
		return err
	}
	if _, _, isGraph := nodeLinkLists(root); isGraph {
		return r.noDemands(file)
	}
	return refuseJSON(file, root, demandFormats)
}
