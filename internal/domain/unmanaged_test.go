package domain_test

import (
	"net/netip"
	"slices"
	"testing"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// A router's LSP may become adoptable just after its request was routed afresh. That binding's write
// may be under way, so going back to the router's path would be a move without a cause.
func TestABoundRequestDoesNotAdoptItsRoutersPath(t *testing.T) {
	r := newRebuild(t)
	r.edit(func(s *v1alpha1.TopologySpec) { s.RouterRequests = &v1alpha1.RouterRequests{Namespace: "routers"} })
	r.report("a")
	list := func(path ...wire.Hop) {
		lsp := provision.Configured{
			ConfiguredID: provision.ConfiguredID{Name: "own", Endpoint: routerIDs["b"]},
			LSP:          wire.LSP{Delegated: true, Setup: wire.SR, Bandwidth: new(wire.BytesPerSecond(1e9)), Path: path},
		}
		r.SetConfigured(map[netip.Addr]*provision.Listing{routerIDs["a"]: {LSPs: []provision.Configured{lsp}}}, nil)
	}
	decide := func() (links []string) {
		r.ReviewConfigured()
		r.ReviewOrphans(r.now)
		r.must(r.Settle(t.Context()))
		for _, o := range r.Outcomes() {
			links = append(links, linksOf(o.Binding)...)
		}
		return slices.Compact(links)
	}
	list()
	r.Observe(r.ReviewConfigured().Edits[0].New)
	if got := decide(); !slices.Equal(got, []string{"near"}) {
		t.Fatalf("the request is bound on %v", got)
	}
	list(wire.Hop{Label: linkSIDs["far"]})
	if got := decide(); slices.Contains(got, "far") {
		t.Errorf("the request moves to %v", got)
	}
}

func linksOf(b *engine.Binding) []string {
	if b == nil {
		return nil
	}
	return b.Legs[0].Route.Links
}
