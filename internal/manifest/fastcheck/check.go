package fastcheck

import (
	"math"
	"slices"
	"unicode/utf8"

	celconfig "k8s.io/apiserver/pkg/apis/cel"
	"k8s.io/kube-openapi/pkg/validation/strfmt"

	"github.com/trunkline-te/trunkline/internal/manifest/fastyaml"
)

// exactIntegers is the size up to which a float64 holds every integer.
const exactIntegers = 1 << 53

// Vouch gives an object its defaults, and reports whether the server is certain to accept it in a
// strict create. It does not look at the object's metadata. False says nothing about the object.
func (s *Schema) Vouch(object *fastyaml.Node) bool {
	var c checker
	return c.check(s, object, true) && c.cost < celconfig.RuntimeCELCostBudget
}

// checker is the state of one object's check.
type checker struct {
	cost      int64   // at least what the server would charge for the rules so far
	variables []value // of the rule that is being evaluated: self, and then those of its open loops
}

func (c *checker) check(s *Schema, n *fastyaml.Node, isRoot bool) bool {
	if s == nil || s.unknown || s.enum != nil && n.Kind != fastyaml.String {
		return false
	}
	valid := false
	switch n.Kind {
	case fastyaml.String:
		valid = (s.kind == "string" || s.kind == intOrString) && s.allowsText(n.Text)
	case fastyaml.Int:
		valid = (s.kind == "integer" || s.kind == "number" || s.kind == intOrString) && s.allowsNumber(float64(n.Int()))
	case fastyaml.Float:
		valid = s.kind == "number" && s.allowsNumber(n.Float())
	case fastyaml.Bool:
		valid = s.kind == "boolean" && s.format == ""
	case fastyaml.Sequence:
		valid = s.kind == "array" && s.format == "" && c.checkList(s, n)
	case fastyaml.Mapping:
		valid = s.kind == "object" && s.format == "" && c.checkObject(s, n, isRoot)
	}
	return valid && c.checkRules(s, n)
}

func (s *Schema) allowsText(text string) bool {
	switch {
	case !s.size.holds(float64(utf8.RuneCountInString(text))):
		return false
	case s.enum != nil && !slices.Contains(s.enum, text):
		return false
	case s.format != "" && !strfmt.Default.Validates(s.format, text):
		return false
	}
	return s.pattern == nil || s.pattern() != nil && s.pattern().MatchString(text)
}

func (s *Schema) allowsNumber(x float64) bool {
	limit := float64(exactIntegers - 1)
	switch {
	case s.format == "int32" && s.kind == "integer":
		limit = math.MaxInt32
	case s.format == "int64" && s.kind == "integer", s.format == "":
	default:
		return false
	}
	// The server refuses every value if a bound does not fit the type.
	if !s.value.within(limit) || s.kind != "number" && s.value != s.value.whole() {
		return false
	}
	return math.Abs(x) <= limit && s.value.holds(x) && (x != math.Trunc(x) || s.value.whole().holds(x))
}

func (c *checker) checkList(s *Schema, list *fastyaml.Node) bool {
	if !s.size.holds(float64(len(list.Children))) {
		return false
	}
	for i := range list.Children {
		if !c.check(s.items, &list.Children[i], false) {
			return false
		}
	}
	return s.listType == "" || s.listType == "atomic" || s.hasUniqueItems(list.Children)
}

// hasUniqueItems checks a list of type set or map. Keys of different kinds with the same text are a doubt.
func (s *Schema) hasUniqueItems(items []fastyaml.Node) bool {
	const maxKeys = 4
	if len(items) < 2 || len(s.listKeys) > maxKeys {
		return len(items) < 2
	}
	seen := make(map[[maxKeys]string]struct{}, len(items))
	for i := range items {
		parts := [maxKeys]*fastyaml.Node{&items[i]}
		for k, name := range s.listKeys {
			parts[k] = items[i].Get(name)
		}
		var key [maxKeys]string
		for k, part := range parts[:max(len(s.listKeys), 1)] {
			if part == nil || part.Kind != fastyaml.String && part.Kind != fastyaml.Int {
				return false
			}
			key[k] = part.Text
		}
		seen[key] = struct{}{}
	}
	return len(seen) == len(items)
}

func (c *checker) checkObject(s *Schema, object *fastyaml.Node, isRoot bool) bool {
	for _, entry := range s.defaults {
		if object.Get(entry.Key) == nil {
			object.Children = append(object.Children, entry.Clone())
		}
	}
	for _, name := range s.required {
		if object.Get(name) == nil {
			return false
		}
	}
	for i := range object.Children {
		entry := &object.Children[i]
		property := s.properties[entry.Key]
		if property == nil {
			property = s.additional
		}
		if (!isRoot || entry.Key != "metadata") && !c.check(property, entry, false) {
			return false
		}
	}
	return s.size.holds(float64(len(object.Children)))
}

func (c *checker) checkRules(s *Schema, n *fastyaml.Node) bool {
	if len(s.rules) == 0 {
		return true
	}
	c.variables = append(c.variables[:0], valueOf(s, n))
	for _, rule := range s.rules {
		before := c.cost
		if !rule()(c).isTrue() || c.cost-before > celconfig.PerCallLimit {
			return false
		}
	}
	return true
}
