package engine_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/search"
)

const gridSide = 20

func gridNode(row, column int) string { return nodeName(row*gridSide + column) }

// newGrid makes a mesh with far more paths than any search could list.
func newGrid(t *testing.T) *bench {
	lot := rand.New(rand.NewPCG(1, 1))
	var nodes []network.NodeSpec
	var links []network.LinkSpec
	for i := range gridSide * gridSide {
		nodes = append(nodes, network.NodeSpec{Name: nodeName(i)})
		for _, j := range []int{i + 1, i + gridSide} {
			if j < gridSide*gridSide && (j == i+gridSide || j%gridSide > 0) {
				delay := time.Duration(1+lot.IntN(9)) * time.Millisecond
				links = append(links, network.LinkSpec{Name: fmt.Sprint(i, "-", j), From: nodeName(i), To: nodeName(j), Capacity: 100, Delay: delay})
			}
		}
	}
	return newBench(t, "grid", nodes, links, byCapacity)
}

func TestHardRequestsOnALargeMeshAreAnswered(t *testing.T) {
	via := func(nodes ...string) *pathcomp.Waypoints { return &pathcomp.Waypoints{Nodes: nodes} }
	group, last := pathcomp.Group{Name: "g", Kind: search.NodeDisjoint}, gridSide-1
	b := newGrid(t)
	for _, c := range []struct {
		name, from, to string
		bandwidth      int64
		terms          pathcomp.Constraints
		want           pathcomp.Reason
	}{
		{"split", gridNode(5, 5), gridNode(15, 15), 350, pathcomp.Constraints{MaxPaths: 16}, ""},
		{"too large", gridNode(6, 12), gridNode(12, 3), 401, pathcomp.Constraints{MaxPaths: 16}, pathcomp.InsufficientCapacity},
		{"zigzag", gridNode(1, 1), gridNode(18, 18), 1,
			pathcomp.Constraints{Via: via(gridNode(3, 15), gridNode(8, 2), gridNode(12, 17), gridNode(17, 4)), Minimize: pathcomp.Delay}, ""},
		{"doubling back", gridNode(2, 8), gridNode(2, 12), 1, pathcomp.Constraints{Via: via(gridNode(2, 18), gridNode(2, 1))}, ""},
		// In a plane, the two diagonals must cross. No search of ours can prove that.
		{"crossing", gridNode(0, 0), gridNode(last, 0), 1,
			pathcomp.Constraints{Via: via(gridNode(last, last), gridNode(0, last))}, pathcomp.SearchLimitReached},
		{"one diagonal", gridNode(0, 0), gridNode(last, last), 1, pathcomp.Constraints{Group: group}, ""},
		{"its twin", gridNode(0, 0), gridNode(last, last), 1, pathcomp.Constraints{Group: group}, ""},
		{"the other diagonal", gridNode(0, last), gridNode(last, 0), 1, pathcomp.Constraints{Group: group}, pathcomp.SearchLimitReached},
	} {
		b.put(c.name, engine.Spec{Ingress: c.from, Egress: c.to, Bandwidth: c.bandwidth, Setup: 7, Hold: 7, Constraints: c.terms})
		start := time.Now()
		b.settle()
		t.Log(c.name, time.Since(start))
		if got := b.outcomes[c.name].Refusal; got.Reason != c.want {
			t.Errorf("%s is told %+v, want %q", c.name, got, c.want)
		}
		if c.terms.Group.Name == "" {
			b.delete(c.name)
		}
	}
}

func TestAGroupHasALimit(t *testing.T) {
	var links []network.LinkSpec
	for i := range engine.MaxGroupSize + 1 {
		links = append(links, network.LinkSpec{Name: fmt.Sprint(i), From: "s", To: "t", Capacity: 1})
	}
	b := newBench(t, "bundle", []network.NodeSpec{{Name: "s"}, {Name: "t"}}, links, byCapacity)
	member := engine.Spec{Ingress: "s", Egress: "t", Bandwidth: 1, Constraints: pathcomp.Constraints{Group: pathcomp.Group{Name: "g", Kind: search.LinkDisjoint}}}
	for _, l := range links {
		b.put(l.Name, member)
	}
	b.settle()
	extra := links[engine.MaxGroupSize].Name
	if refusal := b.outcomes[extra].Refusal; !refusal.Stalled {
		t.Errorf("one member too many is told %+v", refusal)
	}
	b.delete("0")
	if b.settle(); b.outcomes[extra].Binding == nil {
		t.Errorf("once there is a place, it is told %+v", b.outcomes[extra].Refusal)
	}
}
