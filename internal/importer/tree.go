package importer

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/trunkline-te/trunkline/internal/textfile"
)

const (
	maxDepth    = 64
	maxElements = 1_000_000
)

// element is an XML element, or a key of GML. A nil one is empty, so lookups chain.
type element struct {
	at         position
	name       string
	content    []byte
	attributes []xml.Attr
	children   []*element
}

func (e *element) all(name string) []*element {
	if e == nil {
		return nil
	}
	var found []*element
	for _, child := range e.children {
		if strings.EqualFold(child.name, name) {
			found = append(found, child)
		}
	}
	return found
}

func (e *element) first(name string) *element {
	if found := e.all(name); len(found) > 0 {
		return found[0]
	}
	return nil
}

// below finds the first element of a name, at any depth, that holds text.
func (e *element) below(name string) *element {
	for _, child := range e.children {
		if strings.EqualFold(child.name, name) && child.text() != "" {
			return child
		}
		if found := child.below(name); found != nil {
			return found
		}
	}
	return nil
}

func (e *element) text() string {
	if e == nil {
		return ""
	}
	return tidy(string(e.content))
}

func (e *element) attribute(name string) string {
	for i := 0; e != nil && i < len(e.attributes); i++ {
		if strings.EqualFold(e.attributes[i].Name.Local, name) {
			return tidy(e.attributes[i].Value)
		}
	}
	return ""
}

// tree grows elements within the limits.
type tree struct {
	open []*element // the document first
	size int
}

func newTree(file string) *tree { return &tree{open: []*element{{at: position{file, 1}}}} }

func (t *tree) top() *element { return t.open[len(t.open)-1] }
func (t *tree) pop()          { t.open = t.open[:len(t.open)-1] }

func (t *tree) push(e *element) error {
	if len(t.open) > maxDepth {
		return e.at.errorf("is nested deeper than the limit of %d levels", maxDepth)
	}
	if t.size++; t.size > maxElements {
		return e.at.errorf("has more than the limit of %d elements", maxElements)
	}
	t.top().children = append(t.top().children, e)
	t.open = append(t.open, e)
	return nil
}

func isXML(text []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(head(text)), []byte("<")) }

// parseXML returns the root. It knows HTML's entities. Those that a DTD declares are
// not expanded, but refused where they are used.
func parseXML(file textfile.File) (*element, error) {
	if bytes.Count(file.Text, []byte("<")) > 2*maxElements || bytes.Count(file.Text, []byte("=")) > 4*maxElements {
		return nil, position{file.Name, 1}.errorf("has more than the limit of %d elements", maxElements)
	}
	decoder := xml.NewDecoder(bytes.NewReader(file.Text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	decoder.Entity = xml.HTMLEntity
	t := newTree(file.Name)
	for {
		line, _ := decoder.InputPos()
		at := position{file.Name, line}
		token, err := decoder.Token()
		var fault *xml.SyntaxError
		switch {
		case errors.Is(err, io.EOF) && len(t.top().children) == 1:
			return t.top().children[0], nil
		case errors.Is(err, io.EOF):
			return nil, at.errorf("XML must have one root element, and this has %d", len(t.top().children))
		case errors.As(err, &fault):
			return nil, position{file.Name, fault.Line}.errorf("is not well-formed XML: %.200s", fault.Msg)
		case err != nil:
			return nil, at.errorf("%w", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if err := t.push(&element{at: at, name: token.Name.Local, attributes: token.Attr}); err != nil {
				return nil, err
			}
		case xml.EndElement:
			t.pop()
		case xml.CharData:
			t.top().content = append(t.top().content, token...)
		}
	}
}

func (r *reader) xmlNetwork(file textfile.File) error {
	root, err := parseXML(file)
	switch {
	case err != nil:
		return err
	case strings.EqualFold(root.name, "graphml"):
		return r.graphML(root)
	case strings.EqualFold(root.name, "network"):
		return r.addSNDlib(sndlibFromXML(root), true)
	}
	return root.at.errorf("is XML, but its root <%.60s> is neither GraphML's <graphml> nor SNDlib's <network>", root.name)
}

func (r *reader) xmlDemands(file textfile.File) error {
	root, err := parseXML(file)
	switch {
	case err != nil:
		return err
	case strings.EqualFold(root.name, "network"):
		return r.addSNDlib(sndlibFromXML(root), false)
	}
	return root.at.errorf("the root <%.60s> is not SNDlib's <network>, so it holds no demands (the graph comes first, then the demands)", root.name)
}
