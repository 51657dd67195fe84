package main

import (
	"reflect"
	"slices"
	"strconv"
	"strings"

	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

type schema = apiextensionsv1.JSONSchemaProps

// field joins a schema, which has the description and the limits, to its Go type, which has the order of the fields.
type field struct {
	schema
	name, path string
	required   bool
	goType     reflect.Type
}

// sharedTypes are described once, on another page.
var sharedTypes = map[reflect.Type]string{
	reflect.TypeFor[v1alpha1.Bandwidth]():   "[bandwidth](topology.md#bandwidths-and-times)",
	reflect.TypeFor[v1alpha1.Duration]():    "[time](topology.md#bandwidths-and-times)",
	reflect.TypeFor[metav1.LabelSelector](): "[label selector](../concepts/glossary.md#kubernetes)",
	reflect.TypeFor[metav1.Condition]():     "[condition](../concepts/glossary.md#kubernetes)",
}

// children lists an object's fields in the order of their declaration.
func (f field) children() (children []field) {
	for _, declared := range reflect.VisibleFields(f.goType) {
		name, _, _ := strings.Cut(declared.Tag.Get("json"), ",")
		if s, found := f.Properties[name]; found {
			children = append(children, field{
				schema: s, name: name, path: f.path + "." + name,
				required: slices.Contains(f.Required, name), goType: pointee(declared.Type),
			})
		}
	}
	return children
}

// item describes the items of a list.
func (f field) item() field {
	return field{schema: *f.Items.Schema, path: f.path + "[]", goType: pointee(f.goType.Elem())}
}

func pointee(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

// restrictions puts into words what the schema demands of a field, and its default.
func (f field) restrictions() (facts []string) {
	if f.required {
		facts = append(facts, "required")
	}
	if f.Default != nil && f.Type != "object" {
		facts = append(facts, "default "+literal(*f.Default))
	}
	if sharedTypes[f.goType] != "" {
		return facts
	}
	if f.MaxItems != nil {
		facts = append(facts, "at most "+strconv.FormatInt(*f.MaxItems, 10)+" items")
	}
	if f.Items != nil {
		for _, fact := range f.item().restrictions() {
			facts = append(facts, "each "+fact)
		}
	}
	return append(facts, allowedValues(f.schema)...)
}

func allowedValues(s schema) (facts []string) {
	if len(s.Enum) > 0 {
		var values []string
		for _, value := range s.Enum {
			values = append(values, literal(value))
		}
		return []string{"one of " + strings.Join(values, ", ")}
	}
	if s.Minimum != nil {
		facts = append(facts, bound(*s.Minimum, s.ExclusiveMinimum, "at least ", "above "))
	}
	if s.Maximum != nil {
		facts = append(facts, bound(*s.Maximum, s.ExclusiveMaximum, "at most ", "below "))
	}
	switch {
	case s.Type == "string" && s.Format != "":
		facts = append(facts, "format "+s.Format)
	case s.MaxLength != nil:
		facts = append(facts, "at most "+strconv.FormatInt(*s.MaxLength, 10)+" characters")
	}
	return facts
}

func bound(value float64, exclusive bool, inclusiveWords, exclusiveWords string) string {
	number := strconv.FormatFloat(value, 'f', -1, 64)
	if exclusive {
		return exclusiveWords + number
	}
	return inclusiveWords + number
}

func literal(value apiextensionsv1.JSON) string {
	return "`" + strings.Trim(string(value.Raw), `"`) + "`"
}
