package manifest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	yaml "go.yaml.in/yaml/v3"

	"github.com/trunkline-te/trunkline/internal/manifest/fastyaml"
)

const (
	// maxDepth leaves room for other projects' CRDs among the files.
	maxDepth = 200
	// maxEntries bounds the parser's tree, which takes some 400 bytes an entry.
	maxEntries = 5_000_000
	// Aliases may make a document this many times its size, plus aliasSlack bytes.
	aliasFactor = 30
	aliasSlack  = 64 << 10
	maxExpanded = 256 << 20
)

var errTooDeep = fmt.Errorf("is nested deeper than the limit of %d levels", maxDepth)

// splitYAML cuts text before each "---" that starts a line. YAML allows the
// marker no other meaning there, so the pieces can be parsed side by side.
func splitYAML(at place, text []byte) []document {
	var documents []document
	start, startLine, offset, number := 0, 1, 0, 1
	cut := func() {
		s := span{text[start:offset], startLine}
		documents = append(documents, func() []verdict { return judgeYAML(at, s) })
		start, startLine = offset, number
	}
	afterDirective := false // a directive belongs to the marker after it
	for line := range bytes.Lines(text) {
		marker := bytes.HasPrefix(line, []byte("---")) && (len(line) == 3 || strings.IndexByte(" \t\n", line[3]) >= 0)
		directive := bytes.HasPrefix(line, []byte("%YAML ")) || bytes.HasPrefix(line, []byte("%TAG "))
		if (marker || directive) && !afterDirective && offset > start {
			cut()
		}
		afterDirective = directive || afterDirective && !marker
		offset, number = offset+len(line), number+1
	}
	cut()
	return documents
}

func judgeYAML(at place, s span) (verdicts []verdict) {
	parsed := false
	withFastTree(s.text, func(root *fastyaml.Node) {
		verdicts, parsed = judge(fastValue{root, s.line - 1, lazyOutline(s)}, at), true
	})
	if parsed {
		return verdicts
	}
	return judgeAnyYAML(at, s)
}

// judgeAnyYAML parses with the library, which knows all of YAML and words the errors.
func judgeAnyYAML(at place, s span) []verdict {
	roots, verdicts := parseYAML(at, s.text, s.line)
	for _, root := range roots {
		v := yamlValue{node: resolve(root)}
		if len(roots) == 1 {
			v.whole = s
		}
		verdicts = append(verdicts, judge(v, at)...)
	}
	return verdicts
}

func hasTooManyEntries(text []byte) bool {
	return len(text) > maxEntries && countLines(text)+bytes.Count(text, []byte(",")) > maxEntries
}

var yamlComplaint = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)$`)

// parseYAML returns the documents of text that are not empty, with their line
// numbers counted from firstLine, or else a refusal.
func parseYAML(at place, text []byte, firstLine int) (roots []*yaml.Node, refusal []verdict) {
	if hasTooManyEntries(text) {
		return nil, refuse(at.file, firstLine,
			"the YAML document has more than %d lines and commas: split it with ---, or use JSON", maxEntries)
	}
	dec := yaml.NewDecoder(bytes.NewReader(text))
	for {
		var doc yaml.Node
		err := dec.Decode(&doc)
		if errors.Is(err, io.EOF) {
			return roots, nil
		}
		if err != nil {
			parts := yamlComplaint.FindStringSubmatch(err.Error())
			line, _ := strconv.Atoi(parts[1])
			return nil, refuse(at.file, firstLine+max(line-1, 0), "invalid YAML: %s%s", clip(parts[2]), SyntaxHint(text))
		}
		if len(doc.Content) == 0 || doc.Content[0].Tag == "!!null" {
			continue
		}
		root := doc.Content[0]
		renumber(root, firstLine-1)
		budget := min(aliasFactor*len(text)+aliasSlack, maxExpanded)
		if err := measure(root, 0, &budget); err != nil {
			return nil, refuse(at.file, root.Line, "the document %v", err)
		}
		roots = append(roots, root)
	}
}

// SyntaxHint ends a message about YAML that does not parse with the likeliest cause, if text shows one.
func SyntaxHint(text []byte) string {
	switch {
	case bytes.Contains(text, []byte("\n\t")):
		return " (indent with spaces, not tabs)"
	case bytes.Contains(text, []byte("\u00a0")):
		return " (the text holds no-break spaces: replace them with plain ones)"
	case bytes.Contains(text, []byte("```")):
		return " (remove the ``` lines of Markdown)"
	case bytes.HasPrefix(text, []byte("//")):
		return " (comments start with #, and JSON has none)"
	case bytes.Contains(text, []byte("{{")):
		return " (if this is a template, render it first)"
	}
	return ""
}

func renumber(n *yaml.Node, by int) {
	n.Line += by
	for _, child := range n.Content {
		renumber(child, by)
	}
}

// measure walks n with its aliases expanded, and stops at the first limit that
// is passed. Once it succeeds, any such walk is finite and cheap.
func measure(n *yaml.Node, depth int, budget *int) error {
	n = resolve(n)
	*budget -= 1 + len(n.Value)
	if *budget < 0 {
		return fmt.Errorf("has aliases that expand it past the limit of %d times its size or %d MiB", aliasFactor, maxExpanded>>20)
	}
	if depth > maxDepth {
		return errTooDeep
	}
	for _, child := range n.Content {
		if err := measure(child, depth+1, budget); err != nil {
			return err
		}
	}
	return nil
}

func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

// entry finds a key of a mapping, also among those merged in with "<<".
func entry(mapping *yaml.Node, name string) (key, value *yaml.Node) {
	if mapping.Kind != yaml.MappingNode {
		return nil, nil
	}
	for i := len(mapping.Content) - 2; i >= 0; i -= 2 {
		k, v := mapping.Content[i], resolve(mapping.Content[i+1])
		if k.Tag != "!!merge" && resolve(k).Value == name {
			return k, v
		}
		if k.Tag == "!!merge" {
			for _, source := range mergeSources(v) {
				if k, v := entry(resolve(source), name); k != nil {
					return k, v
				}
			}
		}
	}
	return nil, nil
}

func mergeSources(n *yaml.Node) []*yaml.Node {
	if n.Kind == yaml.SequenceNode {
		return n.Content
	}
	return []*yaml.Node{n}
}

type yamlValue struct {
	node  *yaml.Node
	whole span // its text, if it is a document by itself
}

func (v yamlValue) firstLine() int { return v.node.Line }

func (v yamlValue) header() (h header, isObject bool) {
	text := func(name string) (string, bool) {
		if _, value := entry(v.node, name); value != nil {
			return value.Value, true
		}
		return "", false
	}
	h.apiVersion, _ = text("apiVersion")
	h.kind, _ = text("kind")
	_, h.hasItems = text("items")
	_, hasSpec := text("spec")
	_, hasMetadata := text("metadata")
	h.hasBody = hasSpec || hasMetadata
	for i, kinds := 0, 0; v.node.Kind == yaml.MappingNode && i < len(v.node.Content); i += 2 {
		if key := v.node.Content[i]; key.Value == "kind" {
			kinds++
			if kinds == 2 {
				h.secondKindLine = key.Line
			}
		}
	}
	return h, v.node.Kind == yaml.MappingNode
}

func (v yamlValue) items() ([]value, error) {
	key, list := entry(v.node, "items")
	for i := 0; i < len(v.node.Content); i += 2 {
		if other := v.node.Content[i]; other.Value == "items" && other != key {
			return nil, errItemsTwice
		}
	}
	if list.Kind != yaml.SequenceNode && list.Tag != "!!null" {
		return nil, errItemsNoList
	}
	items := make([]value, len(list.Content))
	for i, item := range list.Content {
		items[i] = yamlValue{node: resolve(item)}
	}
	return items, nil
}

// outline parses the text again if it can, since a tree is large to keep and is
// wanted only for a fault.
func (v yamlValue) outline() func() *yaml.Node {
	if v.whole.text != nil {
		return lazyOutline(v.whole)
	}
	return func() *yaml.Node { return v.node }
}

// withFastTree does nothing, as the fast parser has declined the text.
func (yamlValue) withFastTree(func(*fastyaml.Node)) {}

func (v yamlValue) content() (map[string]any, []fault) {
	var c yamlConverter
	return c.mapping(v.node), c.faults
}

// yamlConverter turns a tree into the JSON values that kubectl would send for it.
type yamlConverter struct {
	path   []step
	faults []fault
}

func (c *yamlConverter) refuse(n *yaml.Node, format string, args ...any) {
	c.faults = append(c.faults, fault{joinPath(c.path), fmt.Sprintf(format, args...), n.Line})
}

func (c *yamlConverter) child(s step, n *yaml.Node) any {
	c.path = append(c.path, s)
	defer func() { c.path = c.path[:len(c.path)-1] }()
	switch n = resolve(n); n.Kind {
	case yaml.MappingNode:
		return c.mapping(n)
	case yaml.SequenceNode:
		list := make([]any, len(n.Content))
		for i, item := range n.Content {
			list[i] = c.child(step{index: i, isIndex: true}, item)
		}
		return list
	}
	return c.scalar(n)
}

func (c *yamlConverter) mapping(n *yaml.Node) map[string]any {
	object := make(map[string]any, len(n.Content)/2)
	var merged map[string]bool // the keys that a later entry may override
	for i := 0; i < len(n.Content); i += 2 {
		key, value := resolve(n.Content[i]), n.Content[i+1]
		if key.Tag == "!!merge" {
			if merged == nil {
				merged = map[string]bool{}
			}
			c.merge(object, merged, resolve(value))
			continue
		}
		if key.Kind != yaml.ScalarNode {
			c.refuse(key, "a key must be text; if this is a template, render it first")
			continue
		}
		name := key.Value
		if key.Tag != "!!str" || len(name) <= len("yes") {
			name = fmt.Sprint(c.scalar(key))
		}
		if _, taken := object[name]; taken && !merged[name] {
			c.faults = append(c.faults, fault{joinPath(append(c.path, step{name: name})), "duplicate field", key.Line})
		}
		delete(merged, name)
		object[name] = c.child(step{name: name}, value)
	}
	return object
}

// merge follows kubectl's parser: "<<" overrides the entries above it, and of
// several sources the first wins.
func (c *yamlConverter) merge(object map[string]any, merged map[string]bool, from *yaml.Node) {
	sources := mergeSources(from)
	for i := len(sources) - 1; i >= 0; i-- {
		source := resolve(sources[i])
		if source.Kind != yaml.MappingNode {
			c.refuse(source, "only a mapping can be merged with <<")
			continue
		}
		for name, value := range c.mapping(source) {
			object[name], merged[name] = value, true
		}
	}
}

// scalar resolves by YAML 1.1, as kubectl does.
func (c *yamlConverter) scalar(n *yaml.Node) any {
	if n.Style == 0 {
		switch n.Value {
		case "y", "Y", "yes", "Yes", "YES", "on", "On", "ON":
			return true
		case "n", "N", "no", "No", "NO", "off", "Off", "OFF":
			return false
		}
	}
	if n.Tag == "!!str" || n.Tag == "!!timestamp" {
		return n.Value
	}
	var value any
	if err := n.Decode(&value); err != nil {
		c.refuse(n, "%s", strings.TrimPrefix(err.Error(), "yaml: "))
	}
	switch number := value.(type) {
	case int:
		return int64(number)
	case uint64:
		return float64(number)
	case float64:
		if math.IsInf(number, 0) || math.IsNaN(number) {
			c.refuse(n, "%s is not a finite number", n.Value)
			return int64(0)
		}
		return fastyaml.AsSent(number)
	}
	return value
}
