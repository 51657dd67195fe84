package fastyaml

import (
	"encoding"
	"encoding/json"
	"reflect"
	"slices"
	"strings"

	kjson "sigs.k8s.io/json"
)

// Decoder fills a zero Go value from a node, as decoding the node's JSON would. It
// reports false to decline, as it does for a field that the Go type lacks.
type Decoder func(n *Node, into reflect.Value) bool

// NewDecoder compiles the Decoder of a type, which must not contain itself. Some types may have a Decoder of their own.
func NewDecoder(t reflect.Type, own map[reflect.Type]Decoder) Decoder {
	if decoder := own[t]; decoder != nil {
		return decoder
	}
	if p := reflect.PointerTo(t); p.Implements(reflect.TypeFor[json.Unmarshaler]()) || p.Implements(reflect.TypeFor[encoding.TextUnmarshaler]()) {
		return decodeThroughJSON
	}
	switch t.Kind() {
	case reflect.String:
		return decodeString
	case reflect.Int32, reflect.Int64:
		return decodeInt
	case reflect.Float64:
		return decodeFloat
	case reflect.Pointer:
		return pointerDecoder(NewDecoder(t.Elem(), own))
	case reflect.Slice:
		return sliceDecoder(NewDecoder(t.Elem(), own))
	case reflect.Struct:
		return structDecoder(t, own)
	}
	return decodeThroughJSON
}

func decodeThroughJSON(n *Node, into reflect.Value) bool {
	text, err := json.Marshal(n.Value())
	return err == nil && kjson.UnmarshalCaseSensitivePreserveInts(text, into.Addr().Interface()) == nil
}

func decodeString(n *Node, into reflect.Value) bool {
	into.SetString(n.Text)
	return n.Kind == String
}

func decodeInt(n *Node, into reflect.Value) bool {
	value := n.Int()
	into.SetInt(value)
	return n.Kind == Int && !into.OverflowInt(value)
}

func decodeFloat(n *Node, into reflect.Value) bool {
	into.SetFloat(n.Float())
	return n.Kind == Int || n.Kind == Float
}

func pointerDecoder(target Decoder) Decoder {
	return func(n *Node, into reflect.Value) bool {
		into.Set(reflect.New(into.Type().Elem()))
		return n.Kind != Null && target(n, into.Elem())
	}
}

func sliceDecoder(item Decoder) Decoder {
	return func(n *Node, into reflect.Value) bool {
		into.Set(reflect.MakeSlice(into.Type(), len(n.Children), len(n.Children)))
		for i := range n.Children {
			if !item(&n.Children[i], into.Index(i)) {
				return false
			}
		}
		return n.Kind == Sequence
	}
}

type structField struct {
	name   string
	index  []int
	decode Decoder
}

func structDecoder(t reflect.Type, own map[reflect.Type]Decoder) Decoder {
	fields := fieldsOf(t, nil, own)
	byName := make(map[string]*structField, len(fields))
	for i := range fields {
		byName[fields[i].name] = &fields[i]
	}
	if len(byName) < len(fields) {
		return decodeThroughJSON // which knows the rules for fields of one name
	}
	return func(n *Node, into reflect.Value) bool {
		for i := range n.Children {
			f := byName[n.Children[i].Key]
			if f == nil || !f.decode(&n.Children[i], into.FieldByIndex(f.index)) {
				return false
			}
		}
		return n.Kind == Mapping
	}
}

// fieldsOf lists the fields that a tag names, with those of embedded structs.
func fieldsOf(t reflect.Type, within []int, own map[reflect.Type]Decoder) (fields []structField) {
	for f := range t.Fields() {
		name, options, _ := strings.Cut(f.Tag.Get("json"), ",")
		index := slices.Concat(within, f.Index)
		switch {
		case !f.IsExported() || name == "-" || strings.Contains(options, "string"):
		case name != "":
			fields = append(fields, structField{name, index, NewDecoder(f.Type, own)})
		case f.Anonymous && f.Type.Kind() == reflect.Struct:
			fields = append(fields, fieldsOf(f.Type, index, own)...)
		}
	}
	return fields
}
