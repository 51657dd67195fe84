package manifest

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	yaml "go.yaml.in/yaml/v3"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// fault is one thing wrong in an object.
type fault struct {
	path, cause string
	line        int // found from the path if zero
}

func compareFaults(a, b fault) int {
	return cmp.Or(cmp.Compare(a.line, b.line), cmp.Compare(a.path, b.path), cmp.Compare(a.cause, b.cause))
}

// origin is where an object stands in the files.
type origin struct {
	file    string
	line    int
	object  string
	outline func() *yaml.Node
	keys    map[*yaml.Node]map[string]int // of large mappings, which may hold a fault for each key
}

// entry is the function of that name, in constant time.
func (o *origin) entry(mapping *yaml.Node, name string) (key, value *yaml.Node) {
	if mapping.Kind != yaml.MappingNode || len(mapping.Content) < 100 {
		return entry(mapping, name)
	}
	if o.keys == nil {
		o.keys = map[*yaml.Node]map[string]int{}
	}
	if o.keys[mapping] == nil {
		o.keys[mapping] = map[string]int{}
		for i := 0; i < len(mapping.Content); i += 2 {
			o.keys[mapping][mapping.Content[i].Value] = i
		}
	}
	if i, found := o.keys[mapping][name]; found {
		return mapping.Content[i], resolve(mapping.Content[i+1])
	}
	return nil, nil
}

func (o *origin) String() string { return o.file + ":" + strconv.Itoa(o.line) }

// locate returns the node at path, if there is one, and the line of as much of
// the path as is there.
func (o *origin) locate(path string) (n *yaml.Node, line int) {
	if o.outline == nil || path == "" {
		return nil, o.line
	}
	n, line = o.outline(), o.line
	for _, s := range splitPath(path) {
		if n == nil {
			break
		}
		var key *yaml.Node
		if s.isIndex && n.Kind == yaml.SequenceNode && s.index < len(n.Content) {
			key, n = n.Content[s.index], resolve(n.Content[s.index])
		} else {
			key, n = o.entry(n, s.name)
		}
		if key != nil {
			line = key.Line
		}
	}
	return n, line
}

func (o *origin) describe(path, cause string) string {
	return o.describeAll([]fault{{path: path, cause: cause}})[0]
}

// describeAll sorts the faults, since the validators walk maps in no fixed order.
func (o *origin) describeAll(faults []fault) []string {
	for i, f := range faults {
		if f.line == 0 {
			_, faults[i].line = o.locate(f.path)
		}
	}
	slices.SortFunc(faults, compareFaults)
	var messages []string
	for _, f := range slices.Compact(faults) {
		parts := []string{"", o.object, clip(f.path), clip(f.cause)}
		if o.file != "" {
			parts[0] = o.file + ":" + strconv.Itoa(f.line)
		}
		messages = append(messages, strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ": "))
	}
	return messages
}

// step is one element of a field's path.
type step struct {
	name    string
	index   int
	isIndex bool
}

var pathStep = regexp.MustCompile(`\[[^\]]*\]|[^.\[]+`)

func splitPath(path string) []step {
	var steps []step
	for _, part := range pathStep.FindAllString(path, -1) {
		s := step{name: strings.Trim(part, "[]")}
		if index, err := strconv.Atoi(s.name); err == nil && index >= 0 && part[0] == '[' {
			s.index, s.isIndex = index, true
		}
		steps = append(steps, s)
	}
	return steps
}

func joinPath(steps []step) string {
	var path strings.Builder
	for _, s := range steps {
		if s.isIndex {
			fmt.Fprintf(&path, "[%d]", s.index)
		} else {
			path.WriteString("." + s.name)
		}
	}
	return strings.TrimPrefix(path.String(), ".")
}

func schemaAt(s *schema.Structural, steps []step) *schema.Structural {
	for _, step := range steps {
		if s == nil {
			break
		}
		property, known := s.Properties[step.name]
		switch {
		case step.isIndex:
			s = s.Items
		case known:
			s = &property
		case s.AdditionalProperties != nil:
			s = s.AdditionalProperties.Structural
		default:
			s = nil
		}
	}
	return s
}

// unknownField suggests from the schema, or from metadata's fields if root is nil.
func unknownField(path string, root *schema.Structural) fault {
	f, steps := fault{path: path, cause: "unknown field"}, splitPath(path)
	if len(steps) == 0 {
		return f
	}
	name := steps[len(steps)-1].name
	if root == nil && len(steps) == 2 {
		f.cause += suggest(name, []string{"name", "namespace", "labels", "annotations"}, "usual fields")
	} else if parent := schemaAt(root, steps[:len(steps)-1]); parent != nil && len(parent.Properties) > 0 {
		f.cause += suggest(name, slices.Sorted(maps.Keys(parent.Properties)), "fields here")
	}
	return f
}

// suggest ends a message with the known word that was probably meant, or else all of them.
func suggest(word string, known []string, what string) string {
	return cmp.Or(DidYouMean(word, known), fmt.Sprintf("; the %s are %s", what, strings.Join(known, ", ")))
}

// DidYouMean ends a message with the known word that is a slip away from word. It is empty if there is none.
func DidYouMean(word string, known []string) string {
	best, least := "", min(len(word)/3, 3)+1
	for _, candidate := range known {
		if d := editDistance(strings.ToLower(word), strings.ToLower(candidate)); d < least {
			best, least = candidate, d
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", best)
}

// editDistance counts insertions, deletions, changes and swaps of neighbours.
// It is exact up to 4, which is as far as anyone asks.
func editDistance(a, b string) int {
	if gap := max(len(a)-len(b), len(b)-len(a)); gap > 4 {
		return gap
	}
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range len(b) {
			change := old[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}

// explain keeps the server's wording, except where the file shows a plainer cause.
func explain(errs field.ErrorList, root *schema.Structural, o *origin) []fault {
	var faults []fault
	mistyped := map[string]bool{}
	for _, err := range errs {
		if err.Type == field.ErrorTypeTypeInvalid {
			mistyped[err.Field] = true
		}
	}
	for _, err := range errs {
		f := fault{path: err.Field, cause: inBody.ReplaceAllString(err.ErrorBody(), ": ")}
		switch {
		case len(mistyped) > 0 && strings.Contains(err.Detail, "must validate at least one schema"):
			continue // the summary of an int-or-string, whose cause is listed too
		case err.Field == noField:
			f = fault{cause: err.Detail}
		case mistyped[err.Field]:
			n, _ := o.locate(err.Field)
			f.cause = cmp.Or(wrongType(n, schemaAt(root, splitPath(err.Field))), f.cause)
		case strings.Contains(err.Detail, "should match"):
			f.cause = cmp.Or(badBandwidth(err.BadValue, schemaAt(root, splitPath(err.Field))), f.cause)
		case err.Type == field.ErrorTypeRequired:
			if n, _ := o.locate(err.Field); n != nil && n.Tag == "!!null" && n.Value != "" {
				if s := schemaAt(root, splitPath(err.Field)); s == nil || s.Type != "string" {
					break
				}
				f.cause += ": " + needsQuotes(n)
			}
		}
		faults = append(faults, f)
	}
	return faults
}

// noField is the path of an error that the validator ties to no field.
const noField = "<nil>"

// inBody matches where the validator repeats the field's path in its cause.
var inBody = regexp.MustCompile(`: [\w.\[\]]* in body `)

// wrongType says what to write in place of n, or nothing if it cannot tell.
func wrongType(n *yaml.Node, s *schema.Structural) string {
	if n == nil || s == nil || n.Kind != yaml.ScalarNode || n.Value == "" {
		return ""
	}
	isDuration := false
	for _, rule := range s.XValidations {
		isDuration = isDuration || strings.Contains(rule.Rule, "|ms|")
	}
	switch {
	case s.XIntOrString:
		return fmt.Sprintf("Invalid value: %s: must be a whole number of bit/s up to 1P, or have a unit, as in 2.5G", n.Value)
	case isDuration:
		return fmt.Sprintf("Invalid value: %s: must be a time with a unit, such as 250us, 4ms, 30s or 2h", n.Value)
	case s.Type == "object" && len(s.Properties) > 0:
		return fmt.Sprintf("Invalid value: %q: must be an object; its fields are %s", n.Value, strings.Join(slices.Sorted(maps.Keys(s.Properties)), ", "))
	case s.Type == "string":
		return needsQuotes(n)
	case (s.Type == "number" || s.Type == "integer") && n.Tag == "!!str":
		return fmt.Sprintf("Invalid value: %q: must be a number, with no quotes or unit", n.Value)
	}
	return ""
}

// badBandwidth says in words why a bandwidth does not match its pattern. It is empty for any other field.
func badBandwidth(value any, s *schema.Structural) string {
	text, isText := value.(string)
	if !isText || s == nil || !s.XIntOrString {
		return ""
	}
	if _, err := v1alpha1.Bandwidth(text).BitsPerSecond(); err != nil {
		return fmt.Sprintf("Invalid value: %q: %v", text, err)
	}
	return ""
}

func needsQuotes(n *yaml.Node) string {
	readAs := "a boolean"
	switch n.Tag {
	case "!!int", "!!float":
		readAs = "a number"
	case "!!null":
		readAs = "no value"
	}
	return fmt.Sprintf("%s is read as %s, but text is wanted: put it in quotes, as %q", n.Value, readAs, n.Value)
}

// malformedMetadata finds the values behind a decoding error that names none.
func malformedMetadata(metadata any, err error, o *origin) []fault {
	var faults []fault
	wantText := func(path string, value any) {
		if _, isText := value.(string); !isText && value != nil {
			f := fault{path: path, cause: "must be text"}
			if n, _ := o.locate(path); n != nil && n.Kind == yaml.ScalarNode {
				f.cause = needsQuotes(n)
			}
			faults = append(faults, f)
		}
	}
	fields, _ := metadata.(map[string]any)
	wantText("metadata.name", fields["name"])
	wantText("metadata.namespace", fields["namespace"])
	for _, name := range []string{"labels", "annotations"} {
		entries, _ := fields[name].(map[string]any)
		for key, value := range entries {
			wantText("metadata."+name+"["+key+"]", value)
		}
	}
	if len(faults) == 0 {
		return []fault{{path: "metadata", cause: err.Error()}}
	}
	return faults
}

// clip shortens text that may quote a value of any length. It keeps both ends,
// as the cause tends to follow the value.
func clip(text string) string {
	const kept = 300
	if len(text) <= 2*kept {
		return text
	}
	return strings.ToValidUTF8(text[:kept]+"..."+text[len(text)-kept:], "")
}
