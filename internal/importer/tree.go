package importer

import (
	"encoding/xml"
	"strings"

	"github.com/trunkline-te/trunkline/internal/table"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

const (
	maxDepth    = 64
	maxElements = 1_000_000
)

// element is an XML element, or a key of GML or JSON. A nil one is empty, so lookups chain.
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

// below finds the elements of a name, at any depth, that hold text.
func (e *element) below(name string) (found []*element) {
	for _, child := range e.children {
		if strings.EqualFold(child.name, name) && child.text() != "" {
			found = append(found, child)
		}
		found = append(found, child.below(name)...)
	}
	return found
}

func (e *element) text() string {
	if e == nil {
		return ""
	}
	return table.Tidy(string(e.content))
}

func (e *element) attribute(name string) string {
	for i := 0; e != nil && i < len(e.attributes); i++ {
		if strings.EqualFold(e.attributes[i].Name.Local, name) {
			return table.Tidy(e.attributes[i].Value)
		}
	}
	return ""
}

// tree grows elements within the limits.
type tree struct {
	open []*element // the document first
	size int
}

func newTree(file textfile.File) *tree { return &tree{open: []*element{{at: file.At(1)}}} }

func (t *tree) top() *element { return t.open[len(t.open)-1] }
func (t *tree) pop()          { t.open = t.open[:len(t.open)-1] }

func (t *tree) push(e *element) error {
	if len(t.open) > maxDepth {
		return e.at.Errorf("is nested deeper than the limit of %d levels", maxDepth)
	}
	t.size++
	if t.size > maxElements {
		return e.at.Errorf("has more than the limit of %d elements", maxElements)
	}
	t.top().children = append(t.top().children, e)
	t.open = append(t.open, e)
	return nil
}
