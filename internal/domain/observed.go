package domain

import (
	"net/netip"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/discovery"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/southbound"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// observed is the declared network with what the routers have said laid over it.
type observed struct {
	ted     ted.Database
	routers *southbound.Routers
	depths  map[netip.Addr]int // that routers have announced, by session address

	view   *discovery.View           // nil unless a controller follows the network
	seen   *v1alpha1.DiscoveryStatus // that the ted has; nil if none
	filled filled
}

// filled is the spec and its network, completed with what was learned.
type filled struct {
	from    *ted.Network
	learned *v1alpha1.Learned
	spec    *v1alpha1.TopologySpec
	net     *ted.Network
}

// declare puts a new version of the Topology under the observations.
func (d *Domain) declare() {
	if d.Frozen() {
		d.ted.Declare(nil)
		return
	}
	d.overlayDiscovered()
	d.overlayDepths()
}

func (d *Domain) overlayDepths() {
	if len(d.depths) > 0 && !d.Frozen() {
		d.ted.SetDepths(d.Routers().Depths(d.depths))
	}
}

// SetDepths gives the maximum SID depths that routers have announced, by session
// address. They hold across edits and Replays. The Domain keeps the map.
func (d *Domain) SetDepths(depths map[netip.Addr]int) error {
	d.depths = depths
	d.overlayDepths()
	if !d.Live() {
		return nil
	}
	return d.engine.Update(d.ted.Network())
}

// Graph is the network as it is now, or nil while the Domain is frozen.
func (d *Domain) Graph() *network.Graph {
	if d.Frozen() {
		return nil
	}
	return d.ted.Network().Graph
}

// Routers has the addresses and SIDs of the present Graph. The Domain must not be frozen.
func (d *Domain) Routers() *southbound.Routers {
	if d.routers == nil || d.routers.Graph() != d.Graph() {
		d.routers = southbound.NewRouters(d.filled.spec, d.Graph())
	}
	return d.routers
}
