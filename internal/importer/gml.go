package importer

import (
	"bytes"
	"cmp"
	"html"
	"strings"
	"unicode"

	"github.com/trunkline-te/trunkline/internal/lazyregexp"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// GML is a list of keys and values. A value is a number, a string in quotes, or
// such a list in square brackets.
var (
	gmlOpening = lazyregexp.New(`(?im)^(?:[^#"\n]|"[^"\n]*")*\bgraph\s*\[\s*(?:#|\]|\w+[\s\["])`)
	gmlList    = lazyregexp.New(`(?i)\b(?:graph|node|edge)\s*\[`)
	gmlEntity  = lazyregexp.New(`&#?\w+;`)
)

// isGML tells a graph from a table under a title such as "Link graph [second draft]".
func isGML(text []byte) bool {
	return gmlOpening.Match(head(text)) && (len(gmlList.FindAll(head(text), 2)) == 2 || bytes.HasSuffix(bytes.TrimSpace(text), []byte("]")))
}

// scanner splits text into brackets, words and, if asked to, strings in quotes.
// From # to the end of the line is a comment.
type scanner struct {
	at       position // of the last token
	rest     []byte
	brackets string
	quotes   bool
	breaks   int // within the last token
}

// next returns nothing at the end. A string keeps its quotes, and lacks the second if the text does.
func (s *scanner) next() []byte {
	s.at.Line, s.breaks = s.at.Line+s.breaks, 0
	for {
		rest := bytes.TrimLeftFunc(s.rest, unicode.IsSpace)
		if len(rest) == 0 {
			return nil
		}
		s.at.Line += bytes.Count(s.rest[:len(s.rest)-len(rest)], []byte("\n"))
		var end int
		switch {
		case rest[0] == '#':
			end = bytes.IndexByte(rest, '\n')
		case s.quotes && rest[0] == '"':
			end = stringEnd(rest)
		default:
			end = bytes.IndexFunc(rest, func(r rune) bool {
				return unicode.IsSpace(r) || r == rune(s.brackets[0]) || r == rune(s.brackets[1]) || s.quotes && r == '"'
			})
		}
		if end < 0 {
			end = len(rest)
		}
		token := rest[:max(end, 1)]
		s.rest = rest[len(token):]
		if token[0] != '#' {
			s.breaks = bytes.Count(token, []byte("\n"))
			return token
		}
	}
}

// stringEnd is the length of the string that opens text, or -1. GML has no escapes, but some
// tools write \" for a quote. At the end of a line it closes a string that ends in a backslash.
func stringEnd(text []byte) int {
	for end := 1; ; {
		quote := bytes.IndexByte(text[end:], '"')
		if quote < 0 {
			return -1
		}
		end += quote + 1
		if rest := bytes.TrimLeft(text[end:], " \t"); text[end-2] != '\\' || len(rest) == 0 || rest[0] == '\n' {
			return end
		}
	}
}

func parseGML(file textfile.File) (*element, error) {
	s, t := scanner{at: file.At(1), rest: file.Text, brackets: "[]", quotes: true}, newTree(file)
	for {
		key := s.next()
		switch {
		case key == nil && len(t.open) == 1:
			return t.top(), nil
		case key == nil:
			return nil, t.top().at.Errorf("the file ends before the ] of this %.60s", t.top().name)
		case key[0] == ']' && len(t.open) > 1:
			t.pop()
			continue
		case key[0] != '_' && !unicode.IsLetter(rune(key[0])):
			return nil, s.at.Errorf("expected a key of GML, found %.60q; is a quote or a bracket missing before it?", key)
		}
		e := &element{at: s.at, name: string(key)}
		if err := t.push(e); err != nil {
			return nil, err
		}
		switch e.content = s.next(); {
		case e.content == nil || e.content[0] == ']':
			return nil, e.at.Errorf("the key %.60q has no value", key)
		case e.content[0] == '[':
			e.content = nil
			continue
		case e.content[0] == '"':
			inner, closed := bytes.CutSuffix(e.content[1:], []byte(`"`))
			if !closed {
				return nil, s.at.Errorf("the quote after %.60q is never closed", key)
			}
			inner = bytes.ReplaceAll(inner, []byte(`\"`), []byte(`"`))
			e.content = gmlEntity.ReplaceAllFunc(inner, func(entity []byte) []byte { return []byte(html.UnescapeString(string(entity))) })
		}
		t.pop()
	}
}

func (r *reader) gmlNetwork(file textfile.File) error {
	document, err := parseGML(file)
	if err != nil {
		return err
	}
	graphs := document.all("graph")
	if len(graphs) != 1 {
		return document.at.Errorf("holds %d graphs, and must hold one", len(graphs))
	}
	byYEd := strings.HasPrefix(document.first("Creator").text(), "yFiles")
	g := graph{at: graphs[0].at, properties: gmlProperties(graphs[0], "node", "edge", "directed", "multigraph", "hierarchic")}
	for _, n := range graphs[0].all("node") {
		g.nodes = append(g.nodes, graphNode{
			at: n.at, id: n.first("id").text(), isGroup: isTrue(n.first("isGroup").text()), drawn: byYEd,
			properties: gmlProperties(n, "id", "isGroup", "gid"),
		})
	}
	byDefault := graphs[0].first("directed")
	for _, e := range graphs[0].all("edge") {
		made := graphEdge{
			at: e.at, from: e.first("source").text(), to: e.first("target").text(),
			directed:   isTrue(cmp.Or(e.first("directed"), byDefault).text()),
			properties: gmlProperties(e, "source", "target", "directed"),
		}
		drawing := e.first("graphics")
		arrow, atSource, atTarget := drawing.first("arrow").text(), drawing.first("sourceArrow").text(), drawing.first("targetArrow").text()
		if drawing != nil && e.first("directed") == nil && (byYEd || arrow+atSource+atTarget != "") {
			made.followArrows(isArrow(atSource) || arrow == "first" || arrow == "both", isArrow(atTarget) || arrow == "last" || arrow == "both")
		}
		g.edges = append(g.edges, made)
	}
	return r.addGraph(g)
}

// gmlProperties lists the keys of an element, but for those that give the graph its structure or its look.
func gmlProperties(e *element, structure ...string) properties {
	p := propertiesOf(e, append(structure, "graphics", "LabelGraphics", "edgeAnchor")...)
	for _, drawn := range e.all("LabelGraphics") {
		if text := drawn.first("text").text(); text != p.get("label") {
			p = append(p, property{"label", text})
		}
	}
	return p
}
