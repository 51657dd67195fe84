// Package fastyaml reads and writes the everyday part of YAML, which includes most
// JSON, many times faster than the libraries do.
//
// It never reports an error. It declines whatever is wrong or rare, such as anchors,
// tags, tabs, control characters and repeated keys, and the caller then asks the
// library. The tests hold everything that it does accept to the library's answer.
package fastyaml

import (
	"math"
	"strconv"
)

// Kind is the type of a value, as kubectl resolves it.
type Kind uint8

// The kinds.
const (
	Null Kind = iota
	Bool
	Int
	Float
	String
	Sequence
	Mapping
)

// Node is a value.
type Node struct {
	Kind     Kind
	Line     int32  // from 1
	Key      string // if it is an entry of a mapping
	Text     string // of a scalar; that of an Int has no plus sign or leading zero
	Children []Node
}

// Get returns an entry of a mapping. It returns nil if there is none, or n is nil.
func (n *Node) Get(key string) *Node {
	if n == nil || n.Kind != Mapping {
		return nil
	}
	for i := range n.Children {
		if n.Children[i].Key == key {
			return &n.Children[i]
		}
	}
	return nil
}

// Bool is the value of a Bool.
func (n *Node) Bool() bool { return n.Kind == Bool && isTrue(n.Text) }

// Int is the value of an Int.
func (n *Node) Int() int64 {
	value, _ := strconv.ParseInt(n.Text, 10, 64) // the parser has checked the text
	return value
}

// Float is the value of a Float or an Int.
func (n *Node) Float() float64 {
	value, _ := strconv.ParseFloat(n.Text, 64) // the parser has checked the text
	if value == 0 {
		return 0 // kubectl sends no negative zero
	}
	return value
}

// Value gives the node in the types that the API server decodes JSON into.
func (n *Node) Value() any {
	switch n.Kind {
	case Bool:
		return n.Bool()
	case Int:
		return n.Int()
	case Float:
		return AsSent(n.Float())
	case String:
		return n.Text
	case Sequence:
		list := make([]any, len(n.Children))
		for i := range list {
			list[i] = n.Children[i].Value()
		}
		return list
	case Mapping:
		object := make(map[string]any, len(n.Children))
		for i := range n.Children {
			object[n.Children[i].Key] = n.Children[i].Value()
		}
		return object
	}
	return nil
}

// Clone returns a copy that shares no node with n.
func (n *Node) Clone() Node {
	clone := *n
	clone.Children = make([]Node, len(n.Children))
	for i := range n.Children {
		clone.Children[i] = n.Children[i].Clone()
	}
	return clone
}

// AsSent gives a number as the server receives it: kubectl encodes an object
// anew, which turns 1e9 and 10.0 into integers.
func AsSent(f float64) any {
	if f == math.Trunc(f) && math.Abs(f) < math.MaxInt64 {
		return int64(f)
	}
	return f
}
