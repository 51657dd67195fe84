package fastyaml

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"
)

// sortEntries puts a mapping's entries in the order of their keys.
func (n *Node) sortEntries() {
	slices.SortFunc(n.Children, func(a, b Node) int { return strings.Compare(a.Key, b.Key) })
}

// AppendJSON appends what json.MarshalIndent makes of the node's Value. It sorts the node's mappings.
func (n *Node) AppendJSON(out []byte, prefix, indent string) []byte {
	w := jsonWriter{out, prefix, indent}
	w.value(n, 0)
	return w.out
}

type jsonWriter struct {
	out            []byte
	prefix, indent string
}

func (w *jsonWriter) value(n *Node, depth int) {
	switch n.Kind {
	case Null:
		w.out = append(w.out, "null"...)
	case Bool:
		w.out = strconv.AppendBool(w.out, n.Bool())
	case Int:
		w.out = append(w.out, n.Text...)
	case Float:
		text, _ := json.Marshal(n.Value()) // it is finite
		w.out = append(w.out, text...)
	case String:
		w.text(n.Text)
	case Sequence:
		w.collection(n, depth, '[', ']')
	case Mapping:
		n.sortEntries()
		w.collection(n, depth, '{', '}')
	}
}

func (w *jsonWriter) collection(n *Node, depth int, opener, closer byte) {
	w.out = append(w.out, opener)
	for i := range n.Children {
		if i > 0 {
			w.out = append(w.out, ',')
		}
		w.newLine(depth + 1)
		if n.Kind == Mapping {
			w.text(n.Children[i].Key)
			w.out = append(w.out, ": "...)
		}
		w.value(&n.Children[i], depth+1)
	}
	if len(n.Children) > 0 {
		w.newLine(depth)
	}
	w.out = append(w.out, closer)
}

func (w *jsonWriter) newLine(depth int) {
	w.out = append(append(w.out, '\n'), w.prefix...)
	for range depth {
		w.out = append(w.out, w.indent...)
	}
}

// jsonEscapes covers the characters that the parser lets through.
var jsonEscapes = [256]string{'"': `\"`, '\\': `\\`, '\n': `\n`, '<': `\u003c`, '>': `\u003e`, '&': `\u0026`}

func (w *jsonWriter) text(text string) {
	out, start := append(w.out, '"'), 0
	for i := range len(text) {
		if escape := jsonEscapes[text[i]]; escape != "" {
			out, start = append(append(out, text[start:i]...), escape...), i+1
		}
	}
	w.out = append(append(out, text[start:]...), '"')
}
