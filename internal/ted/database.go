package ted

import (
	"cmp"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// Database holds a declared network and what has been observed of it. Observations
// go by name, so they outlive a declaration. The zero value has no network yet.
type Database struct {
	declared, current *Network
	down              map[string]bool
	igp               *network.IGP
	depths            map[string]int
}

// Network is the declared network with the observations laid over it, or nil if none is declared.
func (db *Database) Network() *Network { return db.current }

// Declare sets the network, which may be nil.
func (db *Database) Declare(net *Network) {
	if net != db.declared {
		db.declared = net
		db.overlay(nil)
	}
}

// SetDown names the links that are seen to be down. The Database keeps the map.
func (db *Database) SetDown(links map[string]bool) { db.SetLinks(links, nil) }

// SetLinks is SetDown, and also says how the routers' IGP differs from the network, unless igp is nil.
func (db *Database) SetLinks(down map[string]bool, igp *network.IGP) {
	db.down, db.igp = down, igp
	db.overlay(nil)
}

// SetDepths gives the maximum SID depths that routers have announced, by node. The Database keeps the map.
func (db *Database) SetDepths(depths map[string]int) {
	db.depths = depths
	if db.current != nil {
		db.overlay(db.current.Graph)
	}
}

// overlay makes the current network. It builds the graph too, unless it is given one.
func (db *Database) overlay(g *network.Graph) {
	if db.declared == nil {
		db.current = nil
		return
	}
	if g == nil {
		g = db.observedGraph()
	}
	net := *db.declared
	net.Graph, net.Depths = g, map[network.Node]int{}
	for i, n := range g.Nodes {
		declared, announced := db.declared.Depths[network.Node(i)], db.depths[n.Name]
		if least := min(cmp.Or(declared, announced), cmp.Or(announced, declared)); least > 0 {
			net.Depths[network.Node(i)] = least
		}
	}
	db.current = &net
}

func (db *Database) observedGraph() *network.Graph {
	g := db.withoutDownLinks()
	if db.igp == nil {
		return g
	}
	return g.WithIGP(db.igp)
}

func (db *Database) withoutDownLinks() *network.Graph {
	g := db.declared.Graph
	if len(db.down) == 0 {
		return g
	}
	links := slices.Clone(g.Links)
	for i := range links {
		if db.down[links[i].Name] {
			links[i].State = network.Down
		}
	}
	observed, _ := network.New(g.Nodes, links) // a state cannot make a graph invalid
	return observed
}
