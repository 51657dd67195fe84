package manifest

import (
	"sync"

	yaml "go.yaml.in/yaml/v3"

	"github.com/trunkline-te/trunkline/internal/manifest/fastyaml"
)

var parsers = sync.Pool{New: func() any { return new(fastyaml.Parser) }}

// withFastTree calls use with the tree of a document, unless the fast parser declines it. The tree is valid only during the call.
func withFastTree(text []byte, use func(root *fastyaml.Node)) {
	if hasTooManyEntries(text) {
		return
	}
	parser, _ := parsers.Get().(*fastyaml.Parser)
	defer parsers.Put(parser)
	if root := parser.Parse(string(text)); root != nil {
		use(root)
	}
}

// fastValue is a YAML document or list item that the fast parser has read.
type fastValue struct {
	node        *fastyaml.Node
	linesBefore int // in the file, before the document
	slowTree    func() *yaml.Node
}

func (v fastValue) firstLine() int { return v.linesBefore + int(v.node.Line) }

func (v fastValue) header() (h header, isObject bool) {
	if n := v.node.Get("apiVersion"); n != nil {
		h.apiVersion = n.Text
	}
	if n := v.node.Get("kind"); n != nil {
		h.kind = n.Text
	}
	h.hasItems = v.node.Get("items") != nil
	h.hasBody = v.node.Get("spec") != nil || v.node.Get("metadata") != nil
	return h, v.node.Kind == fastyaml.Mapping
}

func (v fastValue) items() ([]value, error) {
	list, slowList := v.node.Get("items"), v.slowTree
	if list.Kind != fastyaml.Sequence && list.Kind != fastyaml.Null {
		return nil, errItemsNoList
	}
	items := make([]value, len(list.Children))
	for i := range items {
		items[i] = fastValue{&list.Children[i], v.linesBefore, func() *yaml.Node { return itemOf(slowList(), i) }}
	}
	return items, nil
}

// itemOf finds an item of a List, which may be nil.
func itemOf(list *yaml.Node, i int) *yaml.Node {
	if list == nil {
		return nil
	}
	_, items := entry(list, "items")
	return items.Content[i]
}

func (v fastValue) content() (map[string]any, []fault) {
	object, _ := v.node.Value().(map[string]any)
	return object, nil
}

func (v fastValue) outline() func() *yaml.Node { return v.slowTree }

func (v fastValue) withFastTree(use func(*fastyaml.Node)) { use(v.node) }
