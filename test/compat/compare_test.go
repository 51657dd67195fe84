package compat

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	yaml "go.yaml.in/yaml/v3"
)

// A comparison finds what a JSON value has lost since a release.
type comparison struct {
	// typesOnly compares no values, only fields and their types.
	typesOnly bool
	// unpinned names the fields and columns that are compared by type alone, with all that is in them.
	unpinned []string
	// growing names the lists that may gain items and change their order. With "*", all may.
	growing []string
}

// losses lists what was has and is lacks, each with its path.
func (c comparison) losses(path string, was, is any) (found []string) {
	if fmt.Sprintf("%T", was) != fmt.Sprintf("%T", is) {
		return []string{fmt.Sprintf("%s was %s, and is %s", path, brief(was), brief(is))}
	}
	switch was := was.(type) {
	case map[string]any:
		is, _ := is.(map[string]any)
		for _, name := range slices.Sorted(maps.Keys(was)) {
			inner := c
			inner.typesOnly = c.typesOnly || slices.Contains(c.unpinned, columnPlace.ReplaceAllString(name, ""))
			if value, present := is[name]; present {
				found = append(found, inner.losses(path+"."+name, was[name], value)...)
			} else {
				found = append(found, path+"."+name+" is gone")
			}
		}
	case []any:
		is, _ := is.([]any)
		return c.listLosses(path, was, is)
	default:
		if !c.typesOnly && !equalScalars(was, is) {
			return []string{fmt.Sprintf("%s was %s, and is %s", path, brief(was), brief(is))}
		}
	}
	return found
}

func (c comparison) listLosses(path string, was, is []any) (found []string) {
	name := path[strings.LastIndex(path, ".")+1:]
	if !c.typesOnly && !slices.Contains(c.growing, name) && !slices.Contains(c.growing, "*") {
		if len(was) != len(is) {
			return []string{fmt.Sprintf("%s was %s, and is %s", path, brief(was), brief(is))}
		}
		for i := range was {
			found = append(found, c.losses(fmt.Sprintf("%s[%d]", path, i), was[i], is[i])...)
		}
		return found
	}
	// Each item is compared with the one that has kept most of it.
	for i, item := range was {
		at := fmt.Sprintf("%s[%d]", path, i)
		least := []string{fmt.Sprintf("%s is gone: %s", at, brief(item))}
		for j, candidate := range is {
			if lost := c.losses(at, item, candidate); j == 0 || len(lost) < len(least) {
				least = lost
			}
		}
		found = append(found, least...)
	}
	return found
}

// equalScalars allows for the last digits of a fraction, which depend on the order of a sum.
func equalScalars(was, is any) bool {
	a, isNumber := was.(float64)
	b, _ := is.(float64)
	if isNumber && (a != math.Trunc(a) || b != math.Trunc(b)) {
		return math.Abs(a-b) <= 1e-9*max(1, math.Abs(a))
	}
	return was == is
}

func brief(value any) string {
	text, _ := json.Marshal(value) // It came from JSON.
	if len(text) > 200 {
		return string(text[:200]) + "..."
	}
	return string(text)
}

func parseJSON(t *testing.T, text string) (value any) {
	t.Helper()
	must(t, json.Unmarshal([]byte(text), &value))
	return value
}

func formatJSON(t *testing.T, value any) string {
	t.Helper()
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	must(t, encoder.Encode(value))
	return text.String()
}

// parseYAML gives the JSON value of each document that is not empty.
func parseYAML(t *testing.T, text string) (documents []any) {
	t.Helper()
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document any
		err := decoder.Decode(&document)
		if errors.Is(err, io.EOF) {
			return documents
		}
		must(t, err)
		if document != nil {
			documents = append(documents, parseJSON(t, formatJSON(t, document)))
		}
	}
}

// field follows names down through JSON objects, and gives the zero value if it finds no T there.
func field[T any](value any, names ...string) T {
	for _, name := range names {
		object, _ := value.(map[string]any)
		value = object[name]
	}
	found, _ := value.(T)
	return found
}

// byName makes a JSON object of Kubernetes objects, so that a loss's path names its object.
func byName(objects []any) map[string]any {
	named := map[string]any{}
	for _, object := range objects {
		parts := []string{field[string](object, "kind"), field[string](object, "metadata", "namespace"), field[string](object, "metadata", "name")}
		named[strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "/")] = object
	}
	return named
}

// columnPlace is what table puts before a column's title.
var columnPlace = regexp.MustCompile(`^\d+:`)

// table is the JSON value of a header and its rows. A program may pick a column by
// its place, so the place is part of its name, and new columns can only come last.
func table(lines [][]string) any {
	rows := []any{}
	for _, cells := range lines[1:] {
		row := map[string]any{}
		for i, title := range lines[0] {
			cell := ""
			if i < len(cells) {
				cell = cells[i]
			}
			row[fmt.Sprintf("%d:%s", i+1, title)] = cell
		}
		rows = append(rows, row)
	}
	return map[string]any{"rows": rows}
}

func parseCSV(t *testing.T, text string) any {
	t.Helper()
	lines, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	must(t, err)
	if len(lines) == 0 {
		return nil
	}
	return table(lines)
}

var (
	textHeader = regexp.MustCompile(`^[^a-z]+ {2,}[^a-z]+$`)
	textColumn = regexp.MustCompile(`\S+( \S+)*`)
)

// parseTextTables reads the tables that open a paragraph with titles in capitals.
// The sentences between them are for people, and are not pinned.
func parseTextTables(text string) any {
	tables := []any{}
	for paragraph := range strings.SplitSeq(strings.TrimSpace(text), "\n\n") {
		lines := strings.Split(paragraph, "\n")
		first := slices.IndexFunc(lines, textHeader.MatchString)
		if first < 0 {
			continue
		}
		titles := textColumn.FindAllStringIndex(lines[first], -1)
		var cells [][]string
		for _, line := range lines[first:] {
			row, rest := make([]string, len(titles)), []rune(line)
			for i, title := range slices.Backward(titles) {
				start := min(title[0], len(rest))
				row[i], rest = strings.TrimSpace(string(rest[start:])), rest[:start]
			}
			cells = append(cells, row)
		}
		tables = append(tables, table(cells))
	}
	return map[string]any{"tables": tables}
}

func parseMarkdownTables(text string) any {
	tables := []any{}
	for paragraph := range strings.SplitSeq(text, "\n\n") {
		var cells [][]string
		for line := range strings.Lines(paragraph) {
			if strings.HasPrefix(line, "| ") {
				cells = append(cells, strings.Split(strings.Trim(line, "| \n"), " | "))
			}
		}
		if len(cells) > 0 {
			tables = append(tables, table(cells))
		}
	}
	return map[string]any{"tables": tables}
}

func TestAComparisonFindsLossesAndPassesAdditions(t *testing.T) {
	const was = `{"n": 1000000000001, "path": ["a", "b"], "message": "old", "conditions": [{"type": "Ready", "status": "True"}]}`
	c := comparison{unpinned: []string{"message"}, growing: []string{"conditions"}}
	for edit, want := range map[[2]string]string{
		{`"n"`, `"new": 1, "n"`}:             "",
		{`"old"`, `"reworded"`}:              "",
		{`[{`, `[{"type": "New"}, {`}:        "",
		{`"n"`, `"renamed"`}:                 ".n is gone",
		{`1000000000001`, `1000000000002`}:   ".n was",
		{`1000000000001`, `"1000000000001"`}: ".n was",
		{`"a", "b"`, `"b", "a"`}:             ".path[0] was",
		{`"a", "b"`, `"a", "b", "c"`}:        ".path was",
		{`"message": "old",`, ``}:            ".message is gone",
		{`"True"`, `"False"`}:                ".conditions[0].status was",
	} {
		got := strings.Join(c.losses("", parseJSON(t, was), parseJSON(t, strings.Replace(was, edit[0], edit[1], 1))), "; ")
		if !strings.HasPrefix(got, want) || want == "" && got != "" {
			t.Errorf("with %s for %s: found %q, want %q", edit[1], edit[0], got, want)
		}
	}
}
