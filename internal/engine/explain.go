package engine

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/routing"
)

// Explain examines a request on an Engine at rest, and decides nothing. It returns nil
// if there is no such request, or if it is refused before any path is sought.
func (e *Engine) Explain(id ID) (x *pathcomp.Explanation) {
	l := e.lsps[id]
	if l == nil || l.Denied.Reason != "" {
		return nil
	}
	r, refusal := e.vet(l)
	if refusal.Reason != "" && refusal.Reason != pathcomp.QuotaExceeded {
		return nil
	}
	e.without(l, func() {
		_, movers := e.movers(l, r)
		x = e.pc.Explain(r, l.held, l.refusal.Reason != "" && l.refusal.Reason != pathcomp.QuotaExceeded, func(r *pathcomp.Request) bool {
			return e.pc.CanRegroup(r, l.held, movers) || e.planPreemption(r, l.held).Legs != nil
		})
	})
	e.explainQuota(l, x)
	return x
}

// History says, in clauses for people, what a running Engine knows that statuses do
// not hold. Another Engine with the same requests may decide differently for that.
func (e *Engine) History() (clauses []string) {
	var samples, learns bool
	for _, l := range e.lsps {
		scheme := e.pc.Scheme(&pathcomp.Request{Demand: admission.Demand{Holding: l.Holding}, Constraints: l.Constraints})
		_, localized := scheme.Scheme.(routing.Learner)
		samples, learns = samples || scheme.Name == "FTAR" || scheme.Name == "MSP", learns || localized
	}
	if samples {
		clauses = append(clauses, "FTAR and MSP weigh links by load samples that only a running controller has")
	}
	if learns {
		clauses = append(clauses, "the algorithm chooses by what it has learned from earlier setups")
	}
	return slices.Concat(clauses, e.pc.Books.Kind.History)
}
