package domain

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

// firstAssigned is the lowest of the 2^30 colors that are assigned. They are
// hashed over a range far above what people type, so that they also miss a
// router's own policies and those of other topologies, which no Palette sees.
const firstAssigned = 1 << 30

// Palette keeps the colors of SR policies unique for each ingress and egress. A
// color stays with the request that has it.
type Palette struct {
	holders map[shade]engine.ID
	held    map[engine.ID]shade
	waiting map[shade][]engine.ID
	woken   []engine.ID
}

type shade struct {
	ingress, egress string
	color           int64
}

// NewPalette starts from the colors in the statuses.
func (d *Domain) NewPalette() *Palette {
	p := &Palette{holders: map[shade]engine.ID{}, held: map[engine.ID]shade{}, waiting: map[shade][]engine.ID{}}
	for _, obj := range d.byPriority() {
		if ingress, egress := ends(obj, &obj.Status); obj.Status.Color != 0 {
			p.take(manifest.ID(obj), shade{ingress, egress, obj.Status.Color})
		}
	}
	return p
}

// Assign sets the color in a request's next status. If another request holds its
// spec.color, it keeps what it had, and that rival is returned.
func (p *Palette) Assign(obj *v1alpha1.LSPRequest, next *v1alpha1.LSPRequestStatus) (rival *engine.ID) {
	if next.Path == nil && next.Color == 0 {
		p.Release(manifest.ID(obj))
		return nil
	}
	id := manifest.ID(obj)
	ingress, egress := ends(obj, next)
	take := func(color int64) bool {
		next.Color = color
		return color != 0 && p.take(id, shade{ingress, egress, color})
	}
	had := next.Color
	if wish := (shade{ingress, egress, obj.Spec.Color}); wish.color != 0 {
		if take(wish.color) {
			return nil
		}
		if !slices.Contains(p.waiting[wish], id) {
			p.waiting[wish] = append(p.waiting[wish], id)
		}
		if !take(had) {
			next.Color = 0
			p.Release(id)
		}
		return new(p.holders[wish])
	}
	for color, attempt := had, 0; !take(color); attempt++ {
		color = assignedColor(obj, attempt)
	}
	return nil
}

// assignedColor is the color that a request gets if those of the earlier attempts are taken.
func assignedColor(obj *v1alpha1.LSPRequest, attempt int) int64 {
	sum := sha256.Sum256([]byte(obj.Spec.Topology + "/" + manifest.ID(obj).String()))
	return firstAssigned + (int64(binary.BigEndian.Uint32(sum[:]))+int64(attempt))%firstAssigned
}

func (p *Palette) take(id engine.ID, s shade) bool {
	if holder, taken := p.holders[s]; taken {
		return holder == id
	}
	p.Release(id)
	p.holders[s], p.held[id] = id, s
	return true
}

// Release frees a request's color.
func (p *Palette) Release(id engine.ID) {
	if s, holds := p.held[id]; holds {
		p.woken = append(p.woken, p.waiting[s]...)
		delete(p.waiting, s)
		delete(p.holders, s)
		delete(p.held, id)
	}
}

// Woken returns the requests whose wish has come free since the last call. Some may be gone.
func (p *Palette) Woken() []engine.ID {
	woken := p.woken
	p.woken = nil
	return woken
}
