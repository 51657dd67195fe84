package engine

import (
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/optimize"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// quotaRouter keeps the waiting LSPs that a search admits within the quotas that they share.
type quotaRouter struct {
	optimize.Router
	claims map[int]*quotaClaim // by LSP
	left   map[string]int64    // by namespace
}

// quotaClaim is what a waiting LSP would add to its namespace's charge.
type quotaClaim struct {
	namespace string
	charge    int64
	placed    bool
}

// keepQuotas makes a search heed the quotas.
func (e *Engine) keepQuotas(s *Search) {
	q := &quotaRouter{Router: s.Router, claims: map[int]*quotaClaim{}, left: map[string]int64{}}
	for i, subject := range s.subjects {
		if l := subject.l; l.held == nil && l.Quota != nil && l.Charge() > l.charge {
			q.claims[i] = &quotaClaim{namespace: l.ID.Namespace, charge: l.Charge() - l.charge}
			q.left[l.ID.Namespace], s.LSPs[i].Plain = e.quotaRoom(l)-l.charge, false
		}
	}
	s.Router = q
}

func (q *quotaRouter) affords(lsp int) bool {
	claim := q.claims[lsp]
	return claim == nil || claim.placed || claim.charge <= q.left[claim.namespace]
}

func (q *quotaRouter) Allows(lsp int, legs pathcomp.Legs) bool {
	return q.affords(lsp) && q.Router.Allows(lsp, legs)
}

func (q *quotaRouter) Cheapest(lsp int, weight, room func(network.Arc) int64) pathcomp.Legs {
	if !q.affords(lsp) {
		return nil
	}
	return q.Router.Cheapest(lsp, weight, room)
}

func (q *quotaRouter) Place(lsp int, legs pathcomp.Legs) {
	q.Router.Place(lsp, legs)
	claim := q.claims[lsp]
	if claim == nil {
		return
	}
	if claim.placed {
		q.left[claim.namespace] += claim.charge
	}
	claim.placed = legs != nil
	if claim.placed {
		q.left[claim.namespace] -= claim.charge
	}
}
