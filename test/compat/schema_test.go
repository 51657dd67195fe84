package compat

import (
	"fmt"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
)

// reviewedRules are the patterns and CEL rules that a field has gained since a
// release, and that refuse nothing which the release accepted. A program cannot
// tell that, so each is listed with its reason.
var reviewedRules = []string{
	// The regular expression of the CEL rule that it replaces. TestValuesGetTheSameVerdicts compares the two.
	`^[0-9]+([.][0-9]+)? ?([kmgtpKMGTP]i?)?(bps|b/s|b|[bB]it(/s)?)?$`,
	// The release's rule, with "in" for "==".
	"type(self) in [string] || (self >= 0 && self <= 1000000000000000)",
	// These two refuse only what that pattern refuses too, and are there for their messages.
	"type(self) in [int] || (self >= '0' && self < ':')",
	"type(self) in [int] || !(self.endsWith('B') || self.endsWith('Bps') || self.endsWith('BPS') || self.endsWith('B/s') || " +
		"self.endsWith('yte') || self.endsWith('ytes') || self.endsWith('yte/s') || self.endsWith('ytes/s'))",
	// These hold for any spec without via or maxPaths, which the release did not have.
	"!has(self.via) || !(self.ingress in self.via || self.egress in self.via)",
	"!has(self.via) || !has(self.maxHops) || self.maxHops > size(self.via)",
	"!has(self.maxPaths) || self.maxPaths == 1 || !has(self.protection) || self.protection == 'None'",
}

// schemaLosses lists the fields that a JSON schema has lost, and the rules that have become tighter.
func schemaLosses(path string, was, is map[string]any) (found []string) {
	if is == nil {
		return []string{path + " is gone"}
	}
	keywords := slices.Concat(slices.Collect(maps.Keys(was)), slices.Collect(maps.Keys(is)))
	slices.Sort(keywords)
	for _, keyword := range slices.Compact(keywords) {
		inner, isSchema := was[keyword].(map[string]any)
		switch {
		case keyword == "properties":
			for _, name := range slices.Sorted(maps.Keys(inner)) {
				found = append(found, schemaLosses(path+"."+name, field[map[string]any](inner, name), field[map[string]any](is, keyword, name))...)
			}
		case isSchema && (keyword == "items" || keyword == "additionalProperties"):
			found = append(found, schemaLosses(path+"[]", inner, field[map[string]any](is, keyword))...)
		case !allowsAsMuch(keyword, was[keyword], is[keyword]):
			found = append(found, fmt.Sprintf("%s: %s was %s, and is %s", path, keyword, brief(was[keyword]), brief(is[keyword])))
		}
	}
	return found
}

// allowsAsMuch compares one keyword of two schemas. A value is nil where the keyword is absent.
func allowsAsMuch(keyword string, was, is any) bool {
	if reflect.DeepEqual(was, is) {
		return true
	}
	switch keyword {
	case "description":
		return true
	case "maximum", "maxLength", "maxItems", "maxProperties":
		return is == nil || was != nil && field[float64](is) > field[float64](was)
	case "minimum", "minLength", "minItems", "minProperties":
		return is == nil || was != nil && field[float64](is) < field[float64](was)
	case "exclusiveMinimum", "exclusiveMaximum":
		return is == nil
	case "enum":
		return is == nil || was != nil && includes(field[[]any](is), field[[]any](was))
	case "required":
		return includes(field[[]any](was), field[[]any](is))
	case "pattern":
		return is == nil || slices.Contains(reviewedRules, field[string](is))
	case "x-kubernetes-validations":
		return !slices.ContainsFunc(rules(is), func(rule string) bool {
			return !slices.Contains(rules(was), rule) && !slices.Contains(reviewedRules, rule)
		})
	}
	return false // Any change of a type, a default or a list's keys changes what a manifest means.
}

func includes(all, some []any) bool {
	return !slices.ContainsFunc(some, func(item any) bool { return !slices.Contains(all, item) })
}

func rules(validations any) (all []string) {
	for _, validation := range field[[]any](validations) {
		all = append(all, field[string](validation, "rule"))
	}
	return all
}

// takeSchemas removes the schema of each version from a CRD, and returns them by version.
func takeSchemas(crd any) map[string]map[string]any {
	schemas := map[string]map[string]any{}
	for _, version := range field[[]any](crd, "spec", "versions") {
		schemas[field[string](version, "name")] = field[map[string]any](version, "schema", "openAPIV3Schema")
		delete(field[map[string]any](version), "schema")
	}
	return schemas
}

func TestCRDsLoseNoFieldAndTightenNoRule(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release) {
		files, err := filepath.Glob(r.path("crds/*.yaml"))
		must(t, err)
		if len(files) == 0 {
			t.Fatal("the release has no CRDs")
		}
		for _, file := range files {
			was, is := parseYAML(t, read(t, file))[0], parseYAML(t, read(t, filepath.Join(crdFolder(), filepath.Base(file))))[0]
			kind, schemas := field[string](was, "spec", "names", "kind"), takeSchemas(is)
			for version, schema := range takeSchemas(was) {
				report(t, schemaLosses(kind, schema, schemas[version]))
			}
			// What remains is the names, the scope, the columns, the subresources and the selectable fields.
			report(t, comparison{growing: []string{"*"}}.losses(kind, field[any](was, "spec"), field[any](is, "spec")))
		}
	})
}

func TestSchemaLosses(t *testing.T) {
	for _, c := range []struct {
		was, is string
		lost    bool
	}{
		{`{"properties": {"a": {}}}`, `{"properties": {"a": {"description": "x"}, "b": {"maximum": 1}}}`, false},
		{`{"maximum": 5, "minimum": 2, "enum": ["a"], "required": ["a"]}`, `{"maximum": 6, "enum": ["b", "a"]}`, false},
		{`{"properties": {"a": {}}}`, `{"properties": {"b": {}}}`, true},
		{`{"items": {"maxLength": 5}}`, `{"items": {"maxLength": 4}}`, true},
		{`{}`, `{"maxItems": 4}`, true},
		{`{"minimum": 0}`, `{"minimum": 1}`, true},
		{`{"minimum": 0}`, `{"minimum": 0, "exclusiveMinimum": true}`, true},
		{`{"enum": ["a", "b"]}`, `{"enum": ["a"]}`, true},
		{`{}`, `{"enum": ["a"]}`, true},
		{`{}`, `{"required": ["a"]}`, true},
		{`{}`, `{"pattern": "a"}`, true},
		{`{}`, `{"x-kubernetes-validations": [{"rule": "self > 0"}]}`, true},
		{`{"default": "a"}`, `{"default": "b"}`, true},
		{`{"type": "number"}`, `{"type": "integer"}`, true},
	} {
		found := schemaLosses("", field[map[string]any](parseJSON(t, c.was)), field[map[string]any](parseJSON(t, c.is)))
		if (len(found) > 0) != c.lost {
			t.Errorf("from %s to %s: found %q", c.was, c.is, found)
		}
	}
}
