package southbound

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
)

// firstAssigned is the lowest of the 2^30 colors that are assigned. They are
// hashed over a range far above what people type, so that they also miss a
// router's own policies and those of other topologies, which are not known here.
const firstAssigned = 1 << 30

// Colors keeps the colors of SR policies unique for each ingress and egress. A
// color stays with the request that has it.
type Colors struct {
	holders map[policy]engine.ID
	held    map[engine.ID]policy
	waiting map[policy][]engine.ID
	woken   []engine.ID
}

// policy identifies an SR policy.
type policy struct {
	ingress, egress string
	color           int64
}

// NewColors starts from the colors in the statuses. Of two requests with the same, the first keeps it.
func NewColors(requests []*v1alpha1.LSPRequest) *Colors {
	c := &Colors{holders: map[policy]engine.ID{}, held: map[engine.ID]policy{}, waiting: map[policy][]engine.ID{}}
	for _, obj := range requests {
		if ingress, egress := ends(obj, &obj.Status); obj.Status.Color != 0 {
			c.take(convert.ID(obj), policy{ingress, egress, obj.Status.Color})
		}
	}
	return c
}

// Assign sets the color in a request's next status. If another request holds its
// spec.color, it keeps what it had, and that rival is returned.
func (c *Colors) Assign(obj *v1alpha1.LSPRequest, next *v1alpha1.LSPRequestStatus) (rival *engine.ID) {
	if next.Path == nil && next.Color == 0 || obj.Spec.RouterLSP != nil { // a router's own LSP has its color already
		c.Release(convert.ID(obj))
		return nil
	}
	id := convert.ID(obj)
	ingress, egress := ends(obj, next)
	take := func(color int64) bool {
		next.Color = color
		return color != 0 && c.take(id, policy{ingress, egress, color})
	}
	had := next.Color
	if wish := (policy{ingress, egress, obj.Spec.Color}); wish.color != 0 {
		if take(wish.color) {
			return nil
		}
		if !slices.Contains(c.waiting[wish], id) {
			c.waiting[wish] = append(c.waiting[wish], id)
		}
		if !take(had) {
			next.Color = 0
			c.Release(id)
		}
		return new(c.holders[wish])
	}
	for color, attempt := had, 0; !take(color); attempt++ {
		color = AssignedColor(obj, attempt)
	}
	return nil
}

// AssignedColor is the color that a request gets if those of the earlier attempts are taken.
func AssignedColor(obj *v1alpha1.LSPRequest, attempt int) int64 {
	sum := sha256.Sum256([]byte(obj.Spec.Topology + "/" + convert.ID(obj).String()))
	return firstAssigned + (int64(binary.BigEndian.Uint32(sum[:]))+int64(attempt))%firstAssigned
}

func (c *Colors) take(id engine.ID, p policy) bool {
	if holder, taken := c.holders[p]; taken {
		return holder == id
	}
	c.Release(id)
	c.holders[p], c.held[id] = id, p
	return true
}

// Release frees a request's color.
func (c *Colors) Release(id engine.ID) {
	if p, holds := c.held[id]; holds {
		c.woken = append(c.woken, c.waiting[p]...)
		delete(c.waiting, p)
		delete(c.holders, p)
		delete(c.held, id)
	}
}

// Woken returns the requests whose wish has come free since the last call. Some may be gone.
func (c *Colors) Woken() []engine.ID {
	woken := c.woken
	c.woken = nil
	return woken
}
