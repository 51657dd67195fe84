package domain

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"k8s.io/apimachinery/pkg/types"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
	"github.com/trunkline-te/trunkline/internal/southbound"
)

// Routers have LSPs of their own, which people configure there. One that is delegated
// becomes a request, which the controller writes; see southbound.Mirror. Any other is
// unmanaged, and its bandwidth is set aside as an orphan's is; see unmanaged.go.
type configured struct {
	listings map[string]southbound.Listing // by node
	mirror   *southbound.Mirror            // nil when it has to be worked out again

	unmanaged map[string]*unmanagedGroup // by node
	// adopted holds the requests that took over the path which their LSP had.
	adopted map[types.UID]bool
}

func newConfigured() configured {
	return configured{listings: map[string]southbound.Listing{}, unmanaged: map[string]*unmanagedGroup{}, adopted: map[types.UID]bool{}}
}

// SetConfigured gives a live Domain the configured LSPs of some routers, by session address.
// Elsewhere holds the routers that another Topology answers for.
func (d *Domain) SetConfigured(listings map[netip.Addr]*provision.Listing, elsewhere map[netip.Addr]bool) {
	for i := range d.config.topology.Spec.Nodes {
		n := &d.config.topology.Spec.Nodes[i]
		if l := listings[southbound.SessionAddress(n)]; l != nil && n.RouterID != "" {
			slices.SortFunc(l.LSPs, func(a, b provision.Configured) int {
				return cmp.Or(cmp.Compare(a.Name, b.Name), a.Endpoint.Compare(b.Endpoint))
			})
			d.configured.listings[n.Name] = southbound.Listing{Listing: l, Elsewhere: elsewhere[southbound.SessionAddress(n)]}
			d.configured.mirror = nil
		}
	}
}

// noteMirrored is for a request that has come, changed or gone. Either version may be nil.
func (d *Domain) noteMirrored(old, now *v1alpha1.LSPRequest) {
	isMirrored := func(obj *v1alpha1.LSPRequest) bool {
		return obj != nil && d.config.topology != nil && southbound.IsMirrored(&d.config.topology.Spec, obj)
	}
	if !isMirrored(old) && !isMirrored(now) {
		return
	}
	if old == nil || now == nil || old.Generation != now.Generation || hasHadPath(old) != hasHadPath(now) {
		d.configured.mirror = nil
	}
	if now == nil {
		delete(d.configured.adopted, old.UID)
	}
}

// ReviewConfigured compares a live Domain's requests with what the routers have configured,
// and sets the bandwidth of unmanaged LSPs aside. Call it before ReviewOrphans. The
// result is the same value for as long as nothing has changed.
func (d *Domain) ReviewConfigured() *southbound.Mirror {
	d.followGraph()
	if d.configured.mirror != nil {
		return d.configured.mirror
	}
	var requests []*v1alpha1.LSPRequest
	for _, obj := range d.requests {
		if southbound.IsMirrored(&d.config.topology.Spec, obj) {
			requests = append(requests, obj)
		}
	}
	d.configured.mirror = d.Routers().Mirror(d.name, d.configured.listings, requests)
	for _, node := range slices.Sorted(maps.Keys(d.configured.listings)) {
		if l := d.configured.listings[node]; !l.Away {
			d.setUnmanaged(node, l.LSPs)
		}
	}
	return d.configured.mirror
}
