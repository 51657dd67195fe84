package publish

import (
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
)

// Amendment completes the status that is to follow obj's with what the engine
// does not know. It must leave the binding alone, and change no slice in place.
type Amendment func(obj *v1alpha1.LSPRequest, next *v1alpha1.LSPRequestStatus, now time.Time)

// AddAmendment has every status pass through amend before it is compared and written.
func (g *Gate) AddAmendment(amend Amendment) { g.amendments = append(g.amendments, amend) }

// Touch says that a request's amendment may have changed. It is written only if it has.
func (g *Gate) Touch(id engine.ID) {
	e := g.entries[id]
	if e == nil {
		return
	}
	if e.want == nil && e.stopgap == nil {
		e.want = &engine.Outcome{ID: id, Keep: true}
	}
	if e.place == nil {
		e.place = g.due.PushBack(e)
	}
}

// TouchAll is Touch for requests that come in no order, as from a map. It sorts them.
func (g *Gate) TouchAll(ids []engine.ID) {
	slices.SortFunc(ids, engine.ID.Compare)
	for _, id := range ids {
		g.Touch(id)
	}
}

// Endorsed reports whether the engine has answered a request with the very
// paths and bandwidth that its status holds.
func (g *Gate) Endorsed(id engine.ID) bool {
	e := g.entries[id]
	if e == nil || e.want == nil || e.want.Keep {
		return false
	}
	is, should := convert.Outcome(e.obj).Binding, e.want.Binding
	return is == should || is != nil && should != nil && slices.EqualFunc(is.Legs, should.Legs, engine.Leg.Equal)
}
