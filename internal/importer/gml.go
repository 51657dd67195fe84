package importer

import (
	"bytes"
	"cmp"
	"html"
	"regexp"
	"unicode"

	"github.com/trunkline-te/trunkline/internal/textfile"
)

// GML is a list of keys and values. A value is a number, a string in quotes, or
// such a list in square brackets.
var (
	gmlOpening = regexp.MustCompile(`(?im)^[^#"\n]*\bgraph\s*\[\s*(?:#|\]|\w+[\s\["])`)
	gmlEntity  = regexp.MustCompile(`&#?\w+;`)
)

func isGML(text []byte) bool { return gmlOpening.Match(head(text)) }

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
	s.at.line, s.breaks = s.at.line+s.breaks, 0
	for {
		rest := bytes.TrimLeftFunc(s.rest, unicode.IsSpace)
		if len(rest) == 0 {
			return nil
		}
		s.at.line += bytes.Count(s.rest[:len(s.rest)-len(rest)], []byte("\n"))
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
		if s.rest = rest[len(token):]; token[0] != '#' {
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
	s, t := scanner{at: position{file.Name, 1}, rest: file.Text, brackets: "[]", quotes: true}, newTree(file.Name)
	for {
		key := s.next()
		switch {
		case key == nil && len(t.open) == 1:
			return t.top(), nil
		case key == nil:
			return nil, t.top().at.errorf("the file ends before the ] of this %.60s", t.top().name)
		case key[0] == ']' && len(t.open) > 1:
			t.pop()
			continue
		case key[0] != '_' && !unicode.IsLetter(rune(key[0])):
			return nil, s.at.errorf("expected a key of GML, found %.60q; is a quote or a bracket missing before it?", key)
		}
		e := &element{at: s.at, name: string(key)}
		if err := t.push(e); err != nil {
			return nil, err
		}
		switch e.content = s.next(); {
		case e.content == nil || e.content[0] == ']':
			return nil, e.at.errorf("the key %.60q has no value", key)
		case e.content[0] == '[':
			e.content = nil
			continue
		case e.content[0] == '"':
			inner, closed := bytes.CutSuffix(e.content[1:], []byte(`"`))
			if !closed {
				return nil, s.at.errorf("the quote after %.60q is never closed", key)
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
		return document.at.errorf("holds %d graphs, and must hold one", len(graphs))
	}
	propertiesOf := func(e *element) (p properties) {
		for _, child := range e.children {
			p = append(p, property{child.name, child.text()})
		}
		return p
	}
	for _, n := range graphs[0].all("node") {
		if err := r.addGraphNode(n.at, n.first("id").text(), propertiesOf(n)); err != nil {
			return err
		}
	}
	byDefault := graphs[0].first("directed")
	var edges []graphEdge
	for _, e := range graphs[0].all("edge") {
		directed := isTrue(cmp.Or(e.first("directed"), byDefault).text())
		edges = append(edges, graphEdge{e.at, e.first("source").text(), e.first("target").text(), directed, propertiesOf(e)})
	}
	return r.addGraphEdges(edges)
}
