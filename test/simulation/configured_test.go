package simulation

import (
	"fmt"
	"net/netip"

	api "github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

const (
	routersNamespace = "routers"
	// firstOwnID keeps the PLSP-IDs of a router's own tunnels apart from those that the PCE creates.
	firstOwnID = 500_000
)

func (w *world) drawRouterRequests() *api.RouterRequests {
	return sometimes(w, 3, &api.RouterRequests{
		Namespace: routersNamespace, MaxPerRouter: 10, DefaultBandwidth: "1G", AdminGroups: []api.AdminGroup{{Bit: 1, Color: colors[0]}},
	})
}

// configureTunnel creates, resizes or removes a tunnel on a router, which delegates it.
func (w *world) configureTunnel() {
	from, to := w.IntN(len(w.routers)), w.IntN(len(w.routers))
	if from == to {
		return
	}
	r, id := w.routers[from], uint32(firstOwnID+to)
	l, exists := r.lsps[id]
	if !exists {
		l = wire.LSP{
			ID: id, Name: fmt.Sprint("own", to), Setup: wire.RSVP, Delegated: true, Enabled: true,
			Source: netip.MustParseAddr(r.node.RouterID), Destination: netip.MustParseAddr(w.routers[to].node.RouterID),
			Priorities: &wire.Priorities{Setup: 5, Hold: 5}, Constraints: wire.Constraints{Affinities: sometimes(w, 4, wire.Affinities{IncludeAny: 2})},
		}
	}
	l.SRP, l.Bandwidth = 0, new(float32(w.IntN(5))*1e9/8)
	r.lsps[id] = l
	if exists && w.oneIn(2) {
		delete(r.lsps, id)
		l.Removed = true
	}
	w.note("configured on", r.node.Name, l.Name, fmt.Sprint(*l.Bandwidth, " removed ", l.Removed))
	w.lasting(0)
	if r.session != nil && r.session.open {
		r.report(l)
	}
}
