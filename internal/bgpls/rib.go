package bgpls

import (
	"fmt"
	"reflect"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"github.com/trunkline-te/trunkline/internal/bgpls/wire"
	"github.com/trunkline-te/trunkline/internal/linkstate"
)

// The most that one peer may send. The largest Topology needs about a quarter of it.
const (
	maxRoutes = 100_000
	maxBytes  = 64 << 20
)

// rib holds the routes of one session that are of use: nodes, links, and prefixes with a SID.
type rib struct {
	routes map[string]route
	bytes  int
}

type route struct {
	wire.NLRI
	attribute *wire.Attribute // never nil
}

func (r route) size() int { return len(r.Key) + r.attribute.Size }

// apply takes an UPDATE in, and reports whether it changed anything and whether it withdrew anything.
func (r *rib) apply(u wire.Update) (changed, withdrew bool, err error) {
	for _, nlri := range u.Withdrawn {
		withdrew = r.remove(nlri.Key) || withdrew
	}
	for _, nlri := range u.Announced {
		changed = r.put(nlri, u.Attribute) || changed
	}
	if len(r.routes) > maxRoutes || r.bytes > maxBytes {
		err = tooLarge(fmt.Errorf("it has more than %d nodes, links and prefix SIDs, or more than %d MiB", maxRoutes, maxBytes>>20))
	}
	return changed || withdrew, withdrew, err
}

func tooLarge(why error) error {
	return wire.Cease(bgp.BGP_ERROR_SUB_MAXIMUM_NUMBER_OF_PREFIXES_REACHED, "the feed is too large: "+why.Error())
}

// put keeps the attribute that a route had if the new one was discarded, here or by a
// route reflector. A node that lost its router ID that way would take all its links down.
func (r *rib) put(nlri wire.NLRI, attribute *wire.Attribute) (changed bool) {
	old, known := r.routes[nlri.Key]
	if known && (attribute == nil || reflect.DeepEqual(old.attribute, attribute)) {
		return false
	}
	if attribute == nil {
		attribute = &wire.Attribute{}
	}
	r.remove(nlri.Key)
	if nlri.Prefix != nil && attribute.SID == nil {
		return known
	}
	added := route{nlri, attribute}
	r.routes[nlri.Key], r.bytes = added, r.bytes+added.size()
	return true
}

func (r *rib) remove(key string) (known bool) {
	old, known := r.routes[key]
	if known {
		r.bytes -= old.size()
		delete(r.routes, key)
	}
	return known
}

func (r *rib) resolve() (*linkstate.Network, error) {
	db := linkstate.Database{Links: make([]linkstate.Link, 0, len(r.routes))}
	for _, route := range r.routes {
		switch {
		case route.Node != nil:
			db.Nodes = append(db.Nodes, linkstate.Node{ID: route.Node.ID, NodeAttributes: route.attribute.Node})
		case route.Link != nil:
			link := *route.Link
			link.LinkAttributes = route.attribute.Link
			db.Links = append(db.Links, link)
		default:
			db.Prefixes = append(db.Prefixes, linkstate.Prefix{Node: route.Prefix.Node, Address: route.Prefix.Address, SID: route.attribute.SID})
		}
	}
	network, err := db.Resolve()
	if err != nil {
		return nil, tooLarge(err)
	}
	return network, nil
}
