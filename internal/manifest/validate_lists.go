package manifest

import (
	"k8s.io/apiextensions-apiserver/pkg/apis/apiextensions"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/validation"
	"k8s.io/apimachinery/pkg/util/validation/field"
)

// longList is a list of objects whose items are validated one by one. Within
// one call the validator compares every error with all before it, which takes
// minutes for a mistake that is repeated in 10,000 classes.
type longList struct {
	section, name string
	item          validation.SchemaValidator
}

// detachLongLists takes the items' schemas of the long lists out of root.
func detachLongLists(root *apiextensions.JSONSchemaProps) ([]longList, error) {
	var lists []longList
	for section, parent := range root.Properties {
		for name, list := range parent.Properties {
			if list.MaxItems == nil || *list.MaxItems <= 100 || list.Items.Schema.Type != "object" {
				continue
			}
			item, _, err := validation.NewSchemaValidator(list.Items.Schema)
			if err != nil {
				return nil, err
			}
			lists = append(lists, longList{section, name, item})
			list.Items = nil
			parent.Properties[name] = list
		}
	}
	return lists, nil
}

func (l longList) validate(content map[string]any) (errs field.ErrorList) {
	section, _ := content[l.section].(map[string]any)
	items, _ := section[l.name].([]any)
	path := field.NewPath(l.section, l.name)
	for i, item := range items {
		errs = append(errs, validation.ValidateCustomResource(path.Index(i), item, l.item)...)
	}
	return errs
}

// overlong finds the lists that pass their limit, so that they can be refused
// before any time goes into their items.
func overlong(path []step, x any, s *schema.Structural) (faults []fault) {
	switch x := x.(type) {
	case map[string]any:
		for name, child := range x {
			switch child.(type) {
			case map[string]any, []any:
				if property, known := s.Properties[name]; known {
					faults = append(faults, overlong(append(path, step{name: name}), child, &property)...)
				}
			}
		}
	case []any:
		if v := s.ValueValidation; v != nil && v.MaxItems != nil && int64(len(x)) > *v.MaxItems {
			return []fault{{path: joinPath(path), cause: field.TooMany(nil, len(x), int(*v.MaxItems)).ErrorBody()}}
		}
		for i := 0; i < len(x) && s.Items != nil; i++ {
			faults = append(faults, overlong(append(path, step{index: i, isIndex: true}), x[i], s.Items)...)
		}
	}
	return faults
}
