package importer

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"

	"github.com/trunkline-te/trunkline/internal/lazyregexp"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// The formats that are read, for the messages about those that are not.
const (
	networkFormats = "GraphML, GML, GEXF, node-link JSON, SNDlib, REPETITA, pyNTM, or CSV with a header such as from,to,capacity"
	demandFormats  = "SNDlib, REPETITA, pyNTM, TOTEM, CSV with a header such as from,to,bandwidth, or a CSV matrix headed by the network's node names"
)

// unreadFormats are those that people have and that are not read, so that a refusal can name them.
var unreadFormats = []struct {
	name    string
	opening *lazyregexp.Regexp
}{
	{"a Graphviz graph (DOT)", lazyregexp.New(`(?im)^\s*(?:strict\s+)?(?:di)?graph\b[^\n{]*\s*\{`)},
	{"a Pajek network", lazyregexp.New(`(?im)^\*vertices\s+[0-9]`)},
	{"a Mermaid diagram", lazyregexp.New(`(?m)^\s*(?:graph|flowchart) (?:T[DB]|BT|LR|RL)\b`)},
	{"a graph in the Trivial Graph Format", lazyregexp.New(`\A(?:[0-9]+(?: .*)?\n)+#\n`)},
	{"a GUESS graph (GDF)", lazyregexp.New(`\Anodedef>`)},
	{"a Tulip graph", lazyregexp.New(`\A\(tlp `)},
	{"a UCINET network (DL)", lazyregexp.New(`(?i)\Adl\s+n ?=`)},
	{"a Matrix Market file", lazyregexp.New(`\A%%MatrixMarket`)},
	{"a BRITE topology", lazyregexp.New(`\ATopology: \( ?[0-9]+ Nodes`)},
	{"a Cisco WAE plan", lazyregexp.New(`\A<(?:Network|Nodes)>\n`)},
	{"a Rocketfuel map", lazyregexp.New(`\A-?[0-9]+ @\S+.* -> `)},
	{"YAML", lazyregexp.New(`(?m)^[\w-]+:\s*\n\s*(?:- |[\w-]+:\s)`)},
}

// unreadXML names dialects of XML by their root, in lower case.
var unreadXML = map[string]string{
	"mxfile": "a draw.io diagram", "mxgraphmodel": "a draw.io diagram", "svg": "an SVG picture", "visiodocument": "a Visio drawing",
	"diagram": "a Dia diagram", "domain": "a TOTEM topology", "graph": "an XGMML graph", "section": "an XGML graph", "kml": "a KML map",
	"workbook": "a spreadsheet in XML", "document": "an office document in XML", "html": "a web page", "table": "a table in HTML",
}

func notRead(at position, what, formats string) error {
	return at.Errorf("is %s, a format that is not read: save it as %s", what, formats)
}

func refuseXML(root *element, formats string) error {
	return notRead(root.at, cmp.Or(unreadXML[strings.ToLower(root.name)], fmt.Sprintf("XML with the root <%.60s>", root.name)), formats)
}

func refuseJSON(file textfile.File, root *element, formats string) error {
	what := `JSON, but not node-link JSON with "nodes" and with "edges" that each have a "source" and a "target"`
	switch {
	case root.first("apiVersion") != nil:
		return isManifest(file)
	case root.first("elements") != nil:
		what = "Cytoscape's JSON"
	case root.first("adjacency") != nil:
		what = "NetworkX's adjacency JSON"
	case root.first("features") != nil:
		what = "GeoJSON"
	}
	return notRead(file.At(1), what, formats)
}

func isManifest(file textfile.File) error {
	return file.At(1).Errorf("is a manifest already: give it to plan or solve with -f")
}

// refuseText is for a file in which no table was found. It says what to do about the likeliest reasons.
func refuseText(file textfile.File, formats string) error {
	text := head(file.Text)
	if bytes.Contains(text, []byte("apiVersion")) {
		return isManifest(file)
	}
	for _, format := range unreadFormats {
		if format.opening.Match(text) {
			return notRead(file.At(1), format.name, formats)
		}
	}
	if bytes.ContainsAny(text, textfile.Separators) {
		formats += "; for other titles, give --column from=TITLE --column to=TITLE"
	}
	return file.At(1).Errorf("is not in a known format: %s", formats)
}
