package pathcomp

import (
	"fmt"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// Exclusion names what a request's paths stay away from, as in RFC 4874. Each list is sorted.
type Exclusion struct {
	Nodes, Links []string
	SRLGs        []int64
}

// NewExclusion returns nil if the lists are empty.
func NewExclusion(nodes, links []string, srlgs []int64) *Exclusion {
	if len(nodes)+len(links)+len(srlgs) == 0 {
		return nil
	}
	return &Exclusion{slices.Sorted(slices.Values(nodes)), slices.Sorted(slices.Values(links)), slices.Sorted(slices.Values(srlgs))}
}

// Allows reports whether a link passes. A nil Exclusion passes all.
func (x *Exclusion) Allows(l *network.LinkSpec) bool {
	return x == nil || !lists(x.Links, l.Name) && !lists(x.Nodes, l.From) && !lists(x.Nodes, l.To) &&
		!slices.ContainsFunc(l.SRLGs, func(group uint32) bool { return lists(x.SRLGs, int64(group)) })
}

func lists[T string | int64](sorted []T, item T) bool {
	_, found := slices.BinarySearch(sorted, item)
	return found
}

func (x *Exclusion) equal(y *Exclusion) bool {
	if x == nil || y == nil {
		return x == y
	}
	return slices.Equal(x.Nodes, y.Nodes) && slices.Equal(x.Links, y.Links) && slices.Equal(x.SRLGs, y.SRLGs)
}

// Unknown refuses a name that the graph lacks, since a misspelt one would exclude nothing.
// The names in known, which may be nil, pass: the graph once had them.
func (x *Exclusion) Unknown(g *network.Graph, known *Exclusion) Refusal {
	if x == nil {
		return Refusal{}
	}
	for _, name := range x.Nodes {
		if _, found := g.Node(name); !found && (known == nil || !lists(known.Nodes, name)) {
			return Refusal{Reason: UnknownNode, Message: fmt.Sprintf("spec.exclude.nodes: the topology has no node %q", name), Stalled: true}
		}
	}
	for _, name := range x.Links {
		if !g.HasLink(name) && (known == nil || !lists(known.Links, name)) {
			return Refusal{Reason: UnknownLink, Message: fmt.Sprintf("spec.exclude.links: the topology has no link %q", name), Stalled: true}
		}
	}
	return Refusal{}
}
