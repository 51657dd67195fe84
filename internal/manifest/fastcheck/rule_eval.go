package fastcheck

import (
	"cmp"
	"strings"
	"unicode/utf8"

	"github.com/trunkline-te/trunkline/internal/manifest/fastyaml"
)

// expression evaluates a part of a rule, and adds to the checker's cost at least what the server charges for it.
//
// Whatever would be an error in CEL is a doubt, and so is whatever is not known here. Unlike
// an error, a doubt is not absorbed by a later operand of || or &&, as its cost is not known.
type expression func(*checker) value

type valueKind uint8

const (
	doubt valueKind = iota
	boolKind
	intKind
	stringKind
	typeKind
	listKind
	objectKind
)

// value is a value of CEL. Its zero value is a doubt.
type value struct {
	kind   valueKind
	number int64 // an int, 1 for true, or the valueKind that a type stands for
	text   string
	node   *fastyaml.Node // of a list or an object
	schema *Schema
}

var predeclared = map[string]value{
	"true": boolean(true), "false": boolean(false),
	"bool": typeOf(boolKind), "int": typeOf(intKind), "string": typeOf(stringKind),
}

func boolean(b bool) value {
	if b {
		return value{kind: boolKind, number: 1}
	}
	return value{kind: boolKind}
}

func typeOf(kind valueKind) value { return value{kind: typeKind, number: int64(kind)} }

func (v value) isTrue() bool { return v.kind == boolKind && v.number == 1 }

func (v value) isScalar() bool { return v.kind >= boolKind && v.kind <= typeKind }

// valueOf gives a node that has passed its schema. A format may make a string a timestamp or bytes, so it is a doubt.
func valueOf(s *Schema, n *fastyaml.Node) value {
	switch {
	case n.Kind == fastyaml.String && s.format == "":
		return value{kind: stringKind, text: n.Text}
	case n.Kind == fastyaml.Int && s.kind != "number":
		return value{kind: intKind, number: n.Int()}
	case n.Kind == fastyaml.Bool:
		return boolean(n.Bool())
	case n.Kind == fastyaml.Sequence:
		return value{kind: listKind, node: n, schema: s}
	case n.Kind == fastyaml.Mapping:
		return value{kind: objectKind, node: n, schema: s}
	}
	return value{}
}

// charge pays for one operation that reads some text. CEL charges one unit for ten characters.
func (c *checker) charge(text string) { c.cost += 1 + int64(len(text))/10 }

func constant(v value) expression {
	if v.kind != typeKind {
		return func(*checker) value { return v }
	}
	return func(c *checker) value {
		c.cost++
		return v
	}
}

func variableAt(i int) expression {
	return func(c *checker) value {
		c.cost++
		return c.variables[i]
	}
}

// lookUp finds a field that the schema declares. The schema is nil if that is in doubt, and the node if it is absent.
func (c *checker) lookUp(object value, name string) (*Schema, *fastyaml.Node) {
	c.cost += 2
	// Metadata is not checked here, and a name with "__" is an escape that stands for another.
	if object.kind != objectKind || name == "metadata" || strings.Contains(name, "__") {
		return nil, nil
	}
	return object.schema.properties[name], object.node.Get(name)
}

func field(object expression, name string) expression {
	return func(c *checker) value {
		s, n := c.lookUp(object(c), name)
		if s == nil || n == nil {
			return value{}
		}
		return valueOf(s, n)
	}
}

func has(object expression, name string) expression {
	return func(c *checker) value {
		s, n := c.lookUp(object(c), name)
		if s == nil {
			return value{}
		}
		return boolean(n != nil)
	}
}

func choice(condition, then, otherwise expression) expression {
	return func(c *checker) value {
		switch v := condition(c); {
		case v.kind != boolKind:
			return value{}
		case v.isTrue():
			return then(c)
		}
		return otherwise(c)
	}
}

// shortCircuit is || if the deciding value is true, and && if it is false.
func shortCircuit(left, right expression, deciding bool) expression {
	return func(c *checker) value {
		v := left(c)
		if v.kind == boolKind && v.isTrue() != deciding {
			v = right(c)
		}
		if v.kind != boolKind {
			return value{}
		}
		return v
	}
}

func negation(operand expression) expression {
	return func(c *checker) value {
		c.cost++
		if v := operand(c); v.kind == boolKind {
			return boolean(!v.isTrue())
		}
		return value{}
	}
}

var comparisons = map[string]func(order int) bool{
	"==": func(order int) bool { return order == 0 },
	"!=": func(order int) bool { return order != 0 },
	"<":  func(order int) bool { return order < 0 },
	"<=": func(order int) bool { return order <= 0 },
	">":  func(order int) bool { return order > 0 },
	">=": func(order int) bool { return order >= 0 },
}

// compare orders two scalars of one kind, and reports false for anything else.
func (c *checker) compare(a, b value) (order int, ok bool) {
	c.charge(a.text)
	if a.kind == stringKind {
		return strings.Compare(a.text, b.text), b.kind == stringKind
	}
	return cmp.Compare(a.number, b.number), a.isScalar() && a.kind == b.kind
}

func comparison(operator string, left, right expression) expression {
	holds, isEquality := comparisons[operator], operator == "==" || operator == "!="
	return func(c *checker) value {
		a := left(c)
		order, ok := c.compare(a, right(c))
		if !ok || a.kind == typeKind && !isEquality {
			return value{}
		}
		return boolean(holds(order))
	}
}

// contains reports whether any of so many items equals v.
func (c *checker) contains(v value, items int, item func(i int) value) value {
	const listCost = 10
	c.cost += listCost
	found := false
	for i := range items {
		order, ok := c.compare(v, item(i))
		if !ok {
			return value{}
		}
		found = found || order == 0
	}
	if !v.isScalar() {
		return value{}
	}
	return boolean(found)
}

func amongLiterals(needle expression, items []expression) expression {
	return func(c *checker) value {
		return c.contains(needle(c), len(items), func(i int) value { return items[i](c) })
	}
}

func among(needle, haystack expression) expression {
	return func(c *checker) value {
		v, list := needle(c), haystack(c)
		if list.kind != listKind {
			return value{}
		}
		return c.contains(v, len(list.node.Children), list.item)
	}
}

func (v value) item(i int) value { return valueOf(v.schema.items, &v.node.Children[i]) }

// quantifiers say what it means that a predicate holds for so many of a list's items.
var quantifiers = map[string]func(holding, items int) bool{
	"all":        func(holding, items int) bool { return holding == items },
	"exists":     func(holding, _ int) bool { return holding > 0 },
	"exists_one": func(holding, _ int) bool { return holding == 1 },
}

func quantified(name string, receiver, predicate expression) expression {
	const stepCost = 6 // of the loop that CEL expands the macro into
	holds := quantifiers[name]
	return func(c *checker) value {
		list := receiver(c)
		if list.kind != listKind {
			return value{}
		}
		holding, outer := 0, len(c.variables)
		defer func() { c.variables = c.variables[:outer] }()
		for i := range list.node.Children {
			c.variables = append(c.variables[:outer], list.item(i))
			v := predicate(c)
			if v.kind != boolKind {
				return value{}
			}
			holding += int(v.number)
		}
		c.cost += stepCost * int64(1+len(list.node.Children))
		return boolean(holds(holding, len(list.node.Children)))
	}
}

func matches(receiver expression, pattern string) expression {
	compiled := lazyPattern(pattern)
	return func(c *checker) value {
		v := receiver(c)
		if v.kind != stringKind || compiled() == nil {
			return value{}
		}
		c.cost += int64(1+(len(v.text)+1)/10) * int64(1+len(pattern)/4)
		return boolean(compiled().MatchString(v.text))
	}
}

// call is a function or a method, whose receiver is then the first argument.
func call(name string, arguments []expression) expression {
	switch {
	case name == "type" && len(arguments) == 1:
		return typeCall(arguments[0])
	case name == "size" && len(arguments) == 1:
		return sizeCall(arguments[0])
	case name == "startsWith" && len(arguments) == 2:
		return textTest(strings.HasPrefix, arguments[0], arguments[1])
	case name == "endsWith" && len(arguments) == 2:
		return textTest(strings.HasSuffix, arguments[0], arguments[1])
	}
	return constant(value{})
}

func typeCall(operand expression) expression {
	return func(c *checker) value {
		c.cost++
		if v := operand(c); v.isScalar() {
			return typeOf(v.kind)
		}
		return value{}
	}
}

func sizeCall(operand expression) expression {
	return func(c *checker) value {
		c.cost++
		switch v := operand(c); v.kind {
		case stringKind:
			return value{kind: intKind, number: int64(utf8.RuneCountInString(v.text))}
		case listKind:
			return value{kind: intKind, number: int64(len(v.node.Children))}
		}
		return value{}
	}
}

func textTest(test func(text, part string) bool, receiver, argument expression) expression {
	return func(c *checker) value {
		text, part := receiver(c), argument(c)
		if text.kind != stringKind || part.kind != stringKind {
			return value{}
		}
		c.charge(text.text)
		c.charge(part.text)
		return boolean(test(text.text, part.text))
	}
}
