package southbound

import (
	"slices"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// Routers describe a bidirectional LSP as two LSPs in one association (RFC 9059). The
// two share one request, that of the lead, whose way back is the path of the other.

// isWayBack reports whether this is the LSP of a single-sided pair that leads to the router which reports it.
func (w *wish) isWayBack() bool {
	a := w.listed.LSP.Bidirectional
	return a != nil && !a.Left && a.SingleSided && a.Reverse
}

// pairUp returns the wishes that need a request of their own, and the request of each other LSP.
// The first of a pair leads, so one that has a request keeps it.
func (m *Mirror) pairUp(wishes []*wish, listings map[string]Listing) (leads []*wish, waysBack map[RouterLSP]*v1alpha1.LSPRequest) {
	waysBack = m.keepPairs(wishes, listings)
	groups := map[wire.Group][]*wish{}
	for _, w := range wishes {
		if a := w.listed.LSP.Bidirectional; a != nil && !a.Left && a.Source.IsValid() {
			groups[a.Group] = append(groups[a.Group], w)
		}
	}
	for _, members := range groups {
		if len(members) != 2 {
			continue
		}
		lead, other := members[0], members[1]
		if lead.isWayBack() {
			lead, other = other, lead
		}
		singleSided := other.isWayBack() && other.Node == lead.Node
		doubleSided := other.Node == lead.spec.Egress && other.spec.Egress == lead.Node
		if !lead.isWayBack() && (singleSided || doubleSided) {
			lead.takeWayBack(&v1alpha1.ReverseLSP{Node: other.Node, RouterLSPName: apiName(other.ConfiguredID)}, other.spec.Bandwidth)
			waysBack[other.RouterLSP] = m.Requests[lead.RouterLSP]
		}
	}
	return slices.DeleteFunc(wishes, func(w *wish) bool {
		_, isWayBack := waysBack[w.RouterLSP]
		return isWayBack || w.isWayBack()
	}), waysBack
}

// keepPairs holds together the pairs of which one router has yet to be heard.
func (m *Mirror) keepPairs(wishes []*wish, listings map[string]Listing) map[RouterLSP]*v1alpha1.LSPRequest {
	waysBack, wished := map[RouterLSP]*v1alpha1.LSPRequest{}, map[RouterLSP]*wish{}
	for _, w := range wishes {
		wished[w.RouterLSP] = w
	}
	isAwaited := func(lsp RouterLSP) bool {
		l := listings[lsp.Node]
		return wished[lsp] == nil && (l.Listing == nil || l.Away || !l.IsGone(lsp.ConfiguredID))
	}
	for lsp, obj := range m.Requests {
		reverse := obj.Spec.RouterLSP.Reverse
		if reverse == nil {
			continue
		}
		other, lead := RouterLSP{reverse.Node, configuredID(reverse.RouterLSPName)}, wished[lsp]
		switch {
		case isAwaited(lsp):
			waysBack[other] = obj
		case lead != nil && lead.spec.Bidirectional && isAwaited(other):
			lead.takeWayBack(reverse, obj.Spec.Bandwidth)
			waysBack[other] = obj
		}
	}
	return waysBack
}

// takeWayBack reserves the larger bandwidth both ways.
func (w *wish) takeWayBack(reverse *v1alpha1.ReverseLSP, bandwidth v1alpha1.Bandwidth) {
	own, _ := w.spec.Bandwidth.BitsPerSecond()
	other, _ := bandwidth.BitsPerSecond()
	w.spec.RouterLSP.Reverse, w.spec.Bandwidth = reverse, v1alpha1.NewBandwidth(max(own, other))
}
