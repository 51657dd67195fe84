package southbound

import (
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
)

// An earlier leader may have repaired a path on its router, and died before it stored the
// failure. The status then names a path that is broken. So until the network has been heard,
// or the reconnectGrace is over, the routers keep what they have for the paths that were inherited.

// inherit notes the stored paths, when the Programmer first takes charge.
func (p *Programmer) inherit(now time.Time) {
	if !p.graceUntil.IsZero() {
		return
	}
	p.graceUntil = now.Add(reconnectGrace)
	if !p.domain.AwaitsFeed() {
		return
	}
	p.inherited = map[engine.ID]*v1alpha1.LSPRequestStatus{}
	for id, obj := range p.domain.Requests() {
		if obj.Status.Path != nil && (obj.Status.Color != 0 || obj.Spec.RouterLSP != nil) {
			p.inherited[id] = &obj.Status
		}
	}
}

// isInherited reports whether a request still has the path that it was inherited with.
func (p *Programmer) isInherited(obj *v1alpha1.LSPRequest) bool {
	was := p.inherited[convert.ID(obj)]
	return was != nil && !convert.Moved(was, &obj.Status)
}

// releaseInherited lets the routers follow those statuses again, once it is time.
func (p *Programmer) releaseInherited(now time.Time) {
	if p.domain.AwaitsFeed() && now.Before(p.graceUntil) {
		return
	}
	for id := range p.inherited {
		p.outdated = append(p.outdated, id)
	}
	p.inherited = nil
}
