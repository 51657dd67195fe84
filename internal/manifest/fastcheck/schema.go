// Package fastcheck tells quickly that an object is valid by a CRD's schema.
//
// It never refuses anything. It either vouches for an object or has doubts, and then the
// caller asks the API server's own validator, which also words the errors. The checks are
// compiled from the schema, and a keyword or CEL function that is not known here is a doubt
// wherever it applies. So a new field or rule can cost time, but is never overlooked.
package fastcheck

import (
	"math"
	"regexp"
	"slices"
	"sync"

	"github.com/trunkline-te/trunkline/internal/manifest/fastyaml"
)

// Schema is one node of an OpenAPI schema, compiled. It may be used by several goroutines.
type Schema struct {
	unknown bool // it has a keyword that is not checked here
	kind    string
	format  string
	rules   []rule

	// size bounds a string's characters, a list's items or an object's properties.
	size    interval
	value   interval
	pattern func() *regexp.Regexp // may give nil
	enum    []string

	items    *Schema
	listType string
	listKeys []string

	properties map[string]*Schema
	additional *Schema
	required   []string
	defaults   []*fastyaml.Node // of the properties, each under the property's key
}

// intOrString is the kind of a schema with x-kubernetes-int-or-string.
const intOrString = "int-or-string"

type interval struct {
	min, max         float64
	openMin, openMax bool
}

func (i interval) holds(x float64) bool {
	return (x > i.min || x == i.min && !i.openMin) && (x < i.max || x == i.max && !i.openMax)
}

// whole drops the fractions of the bounds, as the server does when it compares an integer with them.
func (i interval) whole() interval {
	i.min, i.max = math.Trunc(i.min), math.Trunc(i.max)
	return i
}

// within reports whether the bounds that are set are no larger than limit.
func (i interval) within(limit float64) bool {
	return (math.IsInf(i.min, 0) || math.Abs(i.min) <= limit) && (math.IsInf(i.max, 0) || math.Abs(i.max) <= limit)
}

// Compile compiles an openAPIV3Schema that the API server accepts. The Schema keeps parts of it.
func Compile(source *fastyaml.Node) *Schema {
	all := interval{min: math.Inf(-1), max: math.Inf(1)}
	s := &Schema{size: all, value: all, unknown: source.Kind != fastyaml.Mapping}
	for i := range source.Children {
		known := s.add(&source.Children[i])
		s.unknown = s.unknown || !known
	}
	if flag := source.Get("x-kubernetes-int-or-string"); flag != nil && flag.Bool() {
		s.unknown, s.kind = s.unknown || s.kind != "", intOrString
	} else if source.Get("anyOf") != nil {
		s.unknown = true
	}
	return s
}

// add takes in one keyword, and reports whether it is known.
func (s *Schema) add(keyword *fastyaml.Node) (known bool) {
	switch keyword.Key {
	case "description", "title", "example", "x-kubernetes-map-type":
	case "default": // the parent applies it
	case "type":
		s.kind = keyword.Text
	case "x-kubernetes-int-or-string": // Compile looks at it last
	case "anyOf":
		return isIntOrString(keyword)
	case "format":
		s.format = keyword.Text
	case "minLength", "minItems", "minProperties":
		s.size.min = keyword.Float()
	case "maxLength", "maxItems", "maxProperties":
		s.size.max = keyword.Float()
	case "minimum":
		s.value.min = keyword.Float()
	case "maximum":
		s.value.max = keyword.Float()
	case "exclusiveMinimum":
		s.value.openMin = keyword.Bool()
	case "exclusiveMaximum":
		s.value.openMax = keyword.Bool()
	case "pattern":
		s.pattern = lazyPattern(keyword.Text)
	case "enum":
		s.enum, known = texts(keyword)
		return known
	case "items":
		s.items = Compile(keyword)
	case "x-kubernetes-list-type":
		s.listType = keyword.Text
	case "x-kubernetes-list-map-keys":
		s.listKeys, known = texts(keyword)
		return known
	case "properties":
		s.addProperties(keyword)
	case "additionalProperties":
		s.additional = Compile(keyword)
	case "required":
		s.required, known = texts(keyword)
		return known
	case "x-kubernetes-validations":
		return s.addRules(keyword)
	default:
		return false
	}
	return true
}

func (s *Schema) addProperties(properties *fastyaml.Node) {
	s.properties = make(map[string]*Schema, len(properties.Children))
	for i := range properties.Children {
		property := &properties.Children[i]
		s.properties[property.Key] = Compile(property)
		if value := property.Get("default"); value != nil {
			entry := *value
			entry.Key = property.Key
			s.defaults = append(s.defaults, &entry)
		}
	}
}

func (s *Schema) addRules(rules *fastyaml.Node) (known bool) {
	for i := range rules.Children {
		source := rules.Children[i].Get("rule")
		if source == nil || rules.Children[i].Get("optionalOldSelf") != nil {
			return false
		}
		s.rules = append(s.rules, sync.OnceValue(func() expression { return compileRule(source.Text) }))
	}
	return true
}

// isIntOrString recognises the anyOf that says no more than x-kubernetes-int-or-string does.
func isIntOrString(anyOf *fastyaml.Node) bool {
	return slices.EqualFunc(anyOf.Children, []string{"integer", "string"}, func(choice fastyaml.Node, kind string) bool {
		return len(choice.Children) == 1 && choice.Children[0].Key == "type" && choice.Children[0].Text == kind
	})
}

// texts returns the items of a list, and whether they are all strings.
func texts(list *fastyaml.Node) (items []string, ok bool) {
	for _, item := range list.Children {
		if item.Kind != fastyaml.String {
			return nil, false
		}
		items = append(items, item.Text)
	}
	return items, true
}

// lazyPattern compiles on first use, as most files use few of the patterns. It gives nil for a bad one.
func lazyPattern(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp {
		compiled, _ := regexp.Compile(pattern)
		return compiled
	})
}
