package fastyaml

import (
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	goyaml "go.yaml.in/yaml/v2"
)

const (
	// foldColumn is that beyond which the library breaks a line at the next space.
	foldColumn = 80
	// maxSimpleKey is the longest key that the library writes in front of a colon.
	maxSimpleKey = 128
)

var letters = setOf("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ")

// AppendYAML appends what kubectl's YAML library makes of the Value of a mapping or a
// sequence, or reports false to decline. It sorts the node's mappings.
func (n *Node) AppendYAML(out []byte) (_ []byte, ok bool) {
	w := yamlWriter{out: out, lineStart: len(out)}
	ok = len(n.Children) > 0 && w.collection(n, 0)
	return append(w.out, '\n'), ok
}

type yamlWriter struct {
	out       []byte
	lineStart int
}

func (w *yamlWriter) newLine(indent int) {
	w.out = append(w.out, '\n')
	w.lineStart = len(w.out)
	for range indent {
		w.out = append(w.out, ' ')
	}
}

// collection writes one that is not empty. Its first line is already indented.
func (w *yamlWriter) collection(n *Node, indent int) bool {
	if n.Kind == Mapping {
		// The library has an order of its own for digits and punctuation.
		if len(n.Children) > 1 && slices.ContainsFunc(n.Children, func(entry Node) bool { return !letters.holdsAll(entry.Key) }) {
			return false
		}
		n.sortEntries()
	}
	ok := true
	for i := 0; ok && i < len(n.Children); i++ {
		if i > 0 {
			w.newLine(indent)
		}
		if n.Kind == Mapping {
			ok = w.entry(&n.Children[i], indent)
		} else {
			w.out = append(w.out, "- "...)
			ok = w.value(&n.Children[i], indent+2)
		}
	}
	return ok
}

func (w *yamlWriter) entry(n *Node, indent int) bool {
	if len(n.Key) > maxSimpleKey || strings.Contains(n.Key, " ") || !w.text(n.Key, indent) {
		return false
	}
	w.out = append(w.out, ':')
	if n.Kind == Mapping || len(n.Children) == 0 {
		indent += 2
	}
	if len(n.Children) == 0 {
		w.out = append(w.out, ' ')
	} else {
		w.newLine(indent)
	}
	return w.value(n, indent)
}

// value writes a node whose further lines have some indent.
func (w *yamlWriter) value(n *Node, indent int) bool {
	switch {
	case len(n.Children) > 0:
		return w.collection(n, indent)
	case n.Kind == String:
		return w.text(n.Text, indent)
	case n.Kind == Int:
		w.out = append(w.out, n.Text...)
	case n.Kind == Bool:
		w.out = strconv.AppendBool(w.out, n.Bool())
	case n.Kind == Sequence:
		w.out = append(w.out, "[]"...)
	case n.Kind == Mapping:
		w.out = append(w.out, "{}"...)
	default:
		return w.byLibrary(n.Value())
	}
	return true
}

func (w *yamlWriter) text(text string, indent int) bool {
	switch {
	case strings.ContainsFunc(text, func(r rune) bool { return r == '\n' || r > 0xffff }):
		return false
	case text == "True" || text == "False" || isTimestamp(text):
		w.out = append(append(append(w.out, '"'), text...), '"')
	case !isPlainlyText(text):
		return !strings.Contains(text, " ") && w.byLibrary(text)
	case strings.Contains(text, ": ") || strings.Contains(text, " #") || strings.HasSuffix(text, ":"):
		w.out = append(w.out, '\'')
		w.fold(strings.ReplaceAll(text, "'", "''"), indent)
		w.out = append(w.out, '\'')
	default:
		w.fold(text, indent)
	}
	return true
}

func isTimestamp(text string) bool {
	const layout = "2006-01-02T15:04:05Z"
	if len(text) != len(layout) || text[4] != '-' {
		return false
	}
	_, err := time.Parse(layout, text)
	return err == nil
}

// isPlainlyText reports whether text cannot be taken for another kind, begins with no indicator, and has only single spaces between its words.
func isPlainlyText(text string) bool {
	switch {
	case text == "" || strings.HasSuffix(text, " ") || strings.Contains(text, "  "):
		return false
	case digits[text[0]]:
		mayBeDate := len(text) > 4 && text[4] == '-'
		return !mayBeDate && !inNumbers.holdsAll(strings.ReplaceAll(text, ":", ""))
	case letters[text[0]] || text[0] >= utf8.RuneSelf:
		kind, _ := resolve(text)
		return kind == String
	}
	return false
}

// fold writes words, and starts a new line in place of each space that comes too late in its line.
func (w *yamlWriter) fold(text string, indent int) {
	for {
		word, rest, more := strings.Cut(text, " ")
		w.out, text = append(w.out, word...), rest
		switch line := w.out[w.lineStart:]; {
		case !more:
			return
		case len(line) > foldColumn && utf8.RuneCount(line) > foldColumn:
			w.newLine(indent)
		default:
			w.out = append(w.out, ' ')
		}
	}
}

// byLibrary writes a scalar that takes one line wherever it stands.
func (w *yamlWriter) byLibrary(scalar any) bool {
	item, err := goyaml.Marshal([]any{scalar})
	if err != nil {
		return false
	}
	w.out = append(w.out, item[len("- "):len(item)-1]...)
	return true
}
