package discovery

import (
	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
)

// claims holds the addresses and labels that a valid spec has only once.
type claims struct {
	*describer
	owners   map[string]string        // the node, by address
	blocks   map[string]convert.Block // by node; empty if the spec has none
	nodeSIDs map[int64]bool           // by index, or by label if there are no blocks
	choices  map[choice]bool
}

// choice is how a node picks one of its links: by a label, or by the address of the next hop.
type choice struct {
	node string
	sid  v1alpha1.Label
	next string
}

// dropConflicts leaves out the later of two values that clash. Networks do run with
// such clashes, and one of them must not cost the whole Topology.
func (d *describer) dropConflicts() {
	c := claims{d, map[string]string{}, map[string]convert.Block{}, map[int64]bool{}, map[choice]bool{}}
	hasBlocks := convert.HasBlocks(d.spec)
	for i := range d.spec.Nodes {
		n := &d.spec.Nodes[i]
		c.owners[n.RouterID] = n.Name
		if hasBlocks {
			c.blocks[n.Name] = convert.BlockOf(d.spec, i)
		}
		switch key, inBlock := c.asNodeSID(n.Name, n.NodeSID); {
		case n.NodeSID == 0:
		case !inBlock || c.nodeSIDs[key]:
			d.warn("left out the nodeSID %d of %q, which is another node's too, or is outside its SRGB", n.NodeSID, n.Name)
			n.NodeSID = 0
		default:
			c.nodeSIDs[key] = true
		}
	}
	for i := range d.spec.Links {
		l := &d.spec.Links[i]
		c.direction(l, l.From, l.To, &l.ForwardSID, &l.ToAddress)
		if isOneWay(l) {
			c.own(l, l.From, &l.FromAddress)
		} else {
			c.direction(l, l.To, l.From, &l.ReverseSID, &l.FromAddress)
		}
	}
}

// asNodeSID is the key in nodeSIDs that a node takes a label for.
func (c claims) asNodeSID(node string, label v1alpha1.Label) (key int64, inBlock bool) {
	if len(c.blocks) == 0 {
		return int64(label), true
	}
	return c.blocks[node].Index(uint32(label))
}

func (c claims) direction(l *v1alpha1.Link, tail, head string, sid *v1alpha1.Label, next *string) {
	key, inBlock := c.asNodeSID(tail, *sid)
	if *sid != 0 && (inBlock && c.nodeSIDs[key] || c.choices[choice{node: tail, sid: *sid}]) {
		c.warn("left out the SID %d of link %q, which has another meaning at %q", *sid, l.Name, tail)
		*sid = 0
	}
	if *next != "" && c.choices[choice{node: tail, next: *next}] {
		c.dropAddress(l, next)
	}
	c.own(l, head, next)
	c.choices[choice{node: tail, sid: *sid}], c.choices[choice{node: tail, next: *next}] = true, true
}

func (c claims) own(l *v1alpha1.Link, node string, address *string) {
	if owner, taken := c.owners[*address]; *address != "" && taken && owner != node {
		c.dropAddress(l, address)
	}
	c.owners[*address] = node
}

func (c claims) dropAddress(l *v1alpha1.Link, address *string) {
	c.warn("left out the address %s of link %q, which another interface has too", *address, l.Name)
	*address = ""
}
