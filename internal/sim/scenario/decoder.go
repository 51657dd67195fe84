package scenario

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	yaml "go.yaml.in/yaml/v3"

	"github.com/trunkline-te/trunkline/internal/manifest"
)

const (
	mostItems  = 1000
	mostMerged = 20
)

// value is a place in a scenario file. Its methods report what they cannot read
// and go on, so that one pass finds all faults.
type value struct {
	node   *yaml.Node
	path   string
	file   string
	faults *manifest.Faults
}

// fields says what to do with each field of a mapping.
type fields map[string]func(value)

func (v value) refuse(format string, args ...any) {
	at := fmt.Sprintf("%s:%d: ", v.file, v.node.Line)
	if v.path != "" {
		at += v.path + ": "
	}
	v.faults.Add(at + fmt.Sprintf(format, args...))
}

func (v value) child(node *yaml.Node, step string) value {
	if node.Alias != nil {
		node = node.Alias
	}
	v.node, v.path = node, strings.TrimPrefix(v.path+step, ".")
	return v
}

// mapping reads the fields in file order, and returns those that were there.
func (v value) mapping(known fields, required ...string) map[string]value {
	names := strings.Join(slices.Sorted(maps.Keys(known)), ", ")
	if v.node.Kind != yaml.MappingNode {
		v.refuse("must be a mapping, with fields out of %s", names)
		return nil
	}
	seen := map[string]value{}
	for _, pair := range v.entries(map[*yaml.Node]bool{}) {
		name := pair[0].Value
		key, field := v.child(pair[0], "."+clip(name)), v.child(pair[1], "."+name)
		_, twice := seen[name]
		switch {
		case known[name] == nil:
			key.refuse("unknown field%s", cmp.Or(manifest.DidYouMean(name, slices.Sorted(maps.Keys(known))), "; the fields are "+names))
		case twice:
			key.refuse("duplicate field")
		case field.node.Tag != "!!null":
			seen[name] = field
			known[name](field)
		}
	}
	for _, name := range required {
		if _, found := seen[name]; !found {
			v.refuse("needs %s", name)
		}
	}
	return seen
}

// entries lists a mapping's keys and values, and then those that "<<" brings and it lacks.
// No mapping is merged twice, so aliases can neither loop nor multiply.
func (v value) entries(merged map[*yaml.Node]bool) (entries [][]*yaml.Node) {
	merged[v.node] = true
	var sources []*yaml.Node
	has := map[string]bool{}
	for pair := range slices.Chunk(v.node.Content, 2) {
		switch {
		case pair[0].Tag != "!!merge":
			entries, has[pair[0].Value] = append(entries, pair), true
		case pair[1].Kind == yaml.SequenceNode:
			sources = append(sources, pair[1].Content...)
		default:
			sources = append(sources, pair[1])
		}
	}
	for _, node := range sources {
		switch source := v.child(node, ""); {
		case source.node.Kind != yaml.MappingNode:
			source.refuse("only a mapping can be merged with <<")
		case len(merged) > mostMerged:
			v.refuse("merges more than %d mappings with <<", mostMerged)
			return entries
		case !merged[source.node]:
			for _, pair := range source.entries(merged) {
				if !has[pair[0].Value] {
					entries, has[pair[0].Value] = append(entries, pair), true
				}
			}
		}
	}
	return entries
}

func (v value) list(read func(value)) {
	if n := len(v.node.Content); v.node.Kind != yaml.SequenceNode || n == 0 || n > mostItems {
		v.refuse("must be a list of 1 to %d items", mostItems)
		return
	}
	for i, item := range v.node.Content {
		read(v.child(item, fmt.Sprintf("[%d]", i)))
	}
}

// parsed reads a scalar.
func parsed[T any](v value, parse func(string) (T, error)) (result T) {
	if v.node.Kind != yaml.ScalarNode {
		v.refuse("must be a single value, not a list or a mapping")
		return result
	}
	result, err := parse(v.node.Value)
	if err != nil {
		v.refuse("%q: %v", clip(v.node.Value), err)
	}
	return result
}

func (v value) text() string {
	return parsed(v, func(text string) (string, error) { return text, nil })
}

func (v value) number(least, most float64) float64 {
	return parsed(v, func(text string) (float64, error) {
		x, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
		if err != nil || !(x >= least && x <= most) {
			return least, fmt.Errorf("must be a number from %s to %s", plain(least), plain(most))
		}
		return x, nil
	})
}

func plain(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func (v value) integer(least, most float64) int {
	x := v.number(least, most)
	if x != math.Trunc(x) {
		v.refuse("%q: must be a whole number", clip(v.node.Value))
	}
	return int(x)
}

// choice returns the index of one of some words, written in any case.
func (v value) choice(words ...string) int {
	return parsed(v, func(text string) (int, error) {
		if i := slices.IndexFunc(words, func(word string) bool { return strings.EqualFold(word, text) }); i >= 0 {
			return i, nil
		}
		return 0, fmt.Errorf("must be one of %s", strings.Join(words, ", "))
	})
}

func (v value) boolean() bool { return v.choice("false", "true", "no", "yes", "off", "on")%2 == 1 }
