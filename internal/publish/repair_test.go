package publish_test

import (
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
)

// withColor stands in for the southbound. Only an LSP with a color is on a router.
func withColor(_ *v1alpha1.LSPRequest, next *v1alpha1.LSPRequestStatus, _ time.Time) { next.Color = 1 }

// sendRepairs checks each repair that the gate lets go: the path before it is broken, and it fits beside everything else.
func (c *cluster) sendRepairs() {
	g := c.domain.Graph()
	for _, id := range c.gate.Repairs() {
		repair := c.gate.Repair(id)
		if repair == nil {
			delete(c.repaired, id.Name)
			continue
		}
		before := c.repaired[id.Name]
		if before == nil {
			before = &c.gate.Current(id).Status
		}
		if path := convert.Legs(before)[0].Route.Resolve(g); path != nil && !g.Crosses(path, network.Down) {
			c.t.Fatalf("%v is repaired, though %v is whole", id, before.Path.Links)
		}
		status := convert.RequestStatus(before, repair.Outcome, c.now)
		c.repaired[id.Name] = &status
		for d, held := range holdings(&status) {
			if load, capacity := c.loadUnderWay(d), c.capacity(d.link, c.generation); held > holdings(before)[d] && load > capacity {
				c.t.Fatalf("the repair of %v brings %v to %d of %d", id, d, load, capacity)
			}
		}
	}
}

// loadUnderWay counts each request at the most of its status, its repair and the writes that may land on it.
func (c *cluster) loadUnderWay(d direction) (sum int64) {
	for name, obj := range c.requests {
		most := holdings(&obj.Status)[d]
		if status := c.repaired[name]; status != nil && c.gate.Repair(convert.ID(obj)) != nil && c.gate.Current(convert.ID(obj)).UID == obj.UID {
			most = max(most, holdings(status)[d])
		}
		for _, f := range slices.Concat(c.out, c.strays) {
			if f.Before.ResourceVersion == obj.ResourceVersion {
				most = max(most, holdings(&f.Object.Status)[d])
			}
		}
		if !c.forged[name] {
			sum += most
		}
	}
	return sum
}

func TestARepairGoesAheadOfItsWriteOnlyIfItFits(t *testing.T) {
	c := newCluster(t, 4, 2, 2)
	for _, name := range []string{"p", "q", "r"} {
		c.apply(name, ask(2, 7, ""))
		c.converge()
	}
	c.editTopology(func(spec *v1alpha1.TopologySpec) { spec.Links[0].State = v1alpha1.StateDown })
	c.readTopology()
	c.window = 0
	c.turn(64)
	if got := slices.Sorted(maps.Keys(c.repaired)); !slices.Equal(got, []string{"p"}) || len(c.out) > 0 {
		t.Fatalf("repaired %v with %d writes out, want p alone", got, len(c.out))
	}
	if repair := c.gate.Repair(engine.ID{Namespace: "tenant", Name: "p"}); !repair.BrokenAt.Equal(c.now) {
		t.Errorf("the repair is dated %v, want %v", repair.BrokenAt, c.now)
	}
	c.window = 8
	c.converge()
}
