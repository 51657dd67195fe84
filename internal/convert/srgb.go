package convert

import (
	"cmp"
	"fmt"
	"slices"

	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

const (
	firstLabel = 16
	labelLimit = 1 << 20
)

// usualSRGB is the default of FRR and IOS XR.
var usualSRGB = &v1alpha1.SRGB{{First: 16000, Size: 8000}}

// Block is a router's segment routing global block. A node SID is an index into it.
type Block v1alpha1.SRGB

// BlockOf returns the block of one of a spec's nodes.
func BlockOf(spec *v1alpha1.TopologySpec, node int) Block {
	return Block(*cmp.Or(spec.Nodes[node].SRGB, spec.SRGB, usualSRGB))
}

// HasBlocks reports whether a spec says anything of SRGBs. If not, its node SIDs may be any labels.
func HasBlocks(spec *v1alpha1.TopologySpec) bool {
	return spec.SRGB != nil || slices.ContainsFunc(spec.Nodes, func(n v1alpha1.Node) bool { return n.SRGB != nil })
}

// Index is the place of a label in the block.
func (b Block) Index(label uint32) (index int64, found bool) {
	for _, r := range b {
		if offset := int64(label) - int64(r.First); offset >= 0 && offset < int64(r.Size) {
			return index + offset, true
		}
		index += int64(r.Size)
	}
	return 0, false
}

// Translate turns a label of this block into that of the same SID in another. It returns 0 if either lacks the SID.
func (b Block) Translate(label uint32, to Block) uint32 {
	if slices.Equal(b, to) {
		return label
	}
	index, found := b.Index(label)
	if !found {
		return 0
	}
	for _, r := range to {
		if index < int64(r.Size) {
			return uint32(int64(r.First) + index)
		}
		index -= int64(r.Size)
	}
	return 0
}

func (c *checker) srgb(at *field.Path, block *v1alpha1.SRGB) {
	if block == nil {
		return
	}
	end := func(r v1alpha1.LabelRange) int64 { return int64(r.First) + int64(r.Size) }
	for i, r := range *block {
		overlaps := func(other v1alpha1.LabelRange) bool {
			return int64(r.First) < end(other) && int64(other.First) < end(r)
		}
		if r.First < firstLabel || r.Size < 1 || end(r) > labelLimit {
			c.invalid(at.Index(i), field.OmitValueType{}, "must be one or more labels between 16 and 1048575")
		} else if slices.ContainsFunc((*block)[:i], overlaps) {
			c.invalid(at.Index(i), field.OmitValueType{}, "overlaps an earlier range")
		}
	}
}

// sidOwners knows which node each node SID leads to.
type sidOwners struct {
	blocks map[string]Block // by node; nil if the spec has none
	owners map[int64]string // by index, or by label if there are no blocks
}

func (s sidOwners) key(reader string, label v1alpha1.Label) (key int64, isNodeSID bool) {
	if s.blocks == nil {
		return int64(label), label != 0
	}
	return s.blocks[reader].Index(uint32(label))
}

// owner is the node whose SID a router takes a label for.
func (s sidOwners) owner(reader string, label v1alpha1.Label) (node string, taken bool) {
	key, isNodeSID := s.key(reader, label)
	node, taken = s.owners[key]
	return node, taken && isNodeSID
}

// nodeSIDs checks the SRGBs, and that no two nodes have one SID.
func (c *checker) nodeSIDs(spec *v1alpha1.TopologySpec) sidOwners {
	s := sidOwners{owners: map[int64]string{}}
	if HasBlocks(spec) {
		s.blocks = map[string]Block{}
	}
	c.srgb(specPath.Child("srgb"), spec.SRGB)
	for i, n := range spec.Nodes {
		at := specPath.Child("nodes").Index(i)
		c.srgb(at.Child("srgb"), n.SRGB)
		if s.blocks != nil {
			s.blocks[n.Name] = BlockOf(spec, i)
		}
		key, isNodeSID := s.key(n.Name, n.NodeSID)
		switch other, taken := s.owners[key]; {
		case n.NodeSID == 0:
		case !isNodeSID:
			c.invalid(at.Child("nodeSID"), n.NodeSID, "is outside the node's SRGB; give the label that the node itself has for its SID")
		case taken:
			c.invalid(at.Child("nodeSID"), n.NodeSID, fmt.Sprintf("is also the SID of node %q", other))
		default:
			s.owners[key] = n.Name
		}
	}
	return s
}
