package domain

import (
	"net/netip"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/southbound"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// observed is the declared network with what the routers have said laid over it.
type observed struct {
	ted     ted.Database
	routers *southbound.Routers
	depths  map[netip.Addr]int // that routers have announced, by session address
}

// declare puts a new version of the Topology under the observations.
func (d *Domain) declare() {
	d.ted.Declare(d.config.net)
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
		d.routers = southbound.NewRouters(&d.config.topology.Spec, d.Graph())
	}
	return d.routers
}
