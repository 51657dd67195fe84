package southbound

import (
	"cmp"
	"slices"

	"k8s.io/apimachinery/pkg/api/equality"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// A query need not say which LSP it is for, and FRR's never do. It may be for an LSP that has a
// request already, as after the router has restarted. Making another would count that LSP twice. So a
// nameless query takes a request that asks for the same, and whose LSP the router has not reported.
// If two ask for the same it may take the wrong one, which the reports put right.

// matchQueries gives the wishes that have no request of their own name one that is left over.
func (m *Mirror) matchQueries(wishes []*wish, listings map[string]Listing) {
	spare := m.unlisted(listings)
	take := func(w *wish, fits func(*v1alpha1.LSPRequest) bool) {
		i := slices.IndexFunc(spare[w.Node], fits)
		if i < 0 || m.Requests[w.RouterLSP] != nil {
			return
		}
		obj := spare[w.Node][i]
		spare[w.Node] = slices.Delete(spare[w.Node], i, i+1)
		delete(m.Requests, lspOf(obj))
		m.Requests[w.RouterLSP] = obj
		if w.listed.Nameless {
			w.spec.RouterLSP.RouterLSPName, w.spec.RouterLSP.Color = obj.Spec.RouterLSP.RouterLSPName, obj.Spec.RouterLSP.Color
		}
	}
	for _, w := range wishes {
		if query := cmp.Or(w.listed.Query, w.listed.Formerly); query != "" {
			take(w, func(obj *v1alpha1.LSPRequest) bool { return obj.Spec.RouterLSP.Query == query })
		}
	}
	for _, w := range wishes {
		if w.listed.Nameless && !w.isWayBack() {
			take(w, w.asksTheSameAs)
		}
	}
}

// unlisted returns the requests whose LSPs the routers do not list, by ingress and in the order of their names.
func (m *Mirror) unlisted(listings map[string]Listing) map[string][]*v1alpha1.LSPRequest {
	listed, spare := map[RouterLSP]bool{}, map[string][]*v1alpha1.LSPRequest{}
	for node, l := range listings {
		for i := range l.LSPs {
			listed[RouterLSP{node, l.LSPs[i].ConfiguredID}] = true
		}
	}
	for lsp, obj := range m.Requests {
		if !listed[lsp] {
			spare[lsp.Node] = append(spare[lsp.Node], obj)
		}
	}
	for _, list := range spare {
		slices.SortFunc(list, func(a, b *v1alpha1.LSPRequest) int { return cmp.Compare(a.Name, b.Name) })
	}
	return spare
}

func (w *wish) asksTheSameAs(obj *v1alpha1.LSPRequest) bool {
	spec := w.spec
	spec.Topology, spec.RouterLSP = obj.Spec.Topology, obj.Spec.RouterLSP
	return spec.Bandwidth == obj.Spec.Bandwidth && lspOf(obj).Endpoint == w.Endpoint && equality.Semantic.DeepEqual(spec, obj.Spec)
}
