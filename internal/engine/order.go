package engine

import (
	"cmp"
	"maps"
	"slices"
)

// Compare orders IDs by namespace, and then by name.
func (id ID) Compare(other ID) int {
	if id.Namespace != other.Namespace {
		return cmp.Compare(id.Namespace, other.Namespace)
	}
	return cmp.Compare(id.Name, other.Name)
}

// SortedIDs lists a map's keys in order. Use it wherever a loop decides, writes or
// sends, so that the same events always have the same effects.
func SortedIDs[V any](m map[ID]V) []ID { return slices.SortedFunc(maps.Keys(m), ID.Compare) }
