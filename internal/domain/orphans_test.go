package domain_test

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"k8s.io/apimachinery/pkg/api/equality"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

func TestOrphansHoldTheirBandwidthForTheGracePeriod(t *testing.T) {
	r := newRebuild(t)
	r.edit(func(s *v1alpha1.TopologySpec) { s.Routing.Preemption = v1alpha1.PreemptionLowerPriority })
	r.has(lsp{key: "ns/x", gbps: 9, links: "near"})
	r.has(lsp{key: "ns/y", gbps: 9, links: "far"})
	r.report("a")
	r.apply("ns/new", spec{Bandwidth: "2G", SetupPriority: new(int32(0))})
	r.want("ns/new", "", "InsufficientCapacity")
	r.pass(59 * time.Minute)
	r.wantOrphans(2, 0)
	if s := r.topology.Status; s.Bound != 0 || s.Pending != 1 || s.Reserved != "0" || s.FullestLinks[0].Reserved != "9G" {
		t.Errorf("the status is %+v", s)
	}
	r.pass(time.Minute)
	r.wantOrphans(0, 0, "ns/x", "ns/y")
	r.want("ns/new", "near", "Bound")
}

func TestTheGracePeriodCanBeChangedWhileItRuns(t *testing.T) {
	r := newRebuild(t)
	r.has(lsp{key: "ns/x", gbps: 1, links: "near"})
	r.report("a")
	r.edit(func(s *v1alpha1.TopologySpec) { s.OrphanGracePeriod = "2d" })
	r.pass(47 * time.Hour)
	r.wantOrphans(1, 0)
	r.edit(func(s *v1alpha1.TopologySpec) { s.OrphanGracePeriod = "0s" })
	r.wantOrphans(0, 0, "ns/x")
}

func TestALaterOrphanGetsAWholeGracePeriod(t *testing.T) {
	r := newRebuild(t)
	r.has(lsp{key: "ns/x", gbps: 1, links: "near"})
	r.report("a")
	r.pass(59 * time.Minute)
	r.has(lsp{key: "ns/deleted-meanwhile", gbps: 1, links: "near"})
	r.lead()
	r.report("a")
	r.pass(59 * time.Minute)
	r.wantOrphans(2, 0)
}

func TestANewLeaderCarriesTheGracePeriodOn(t *testing.T) {
	r := newRebuild(t)
	r.has(lsp{key: "ns/x", gbps: 9, links: "near"})
	r.has(lsp{key: "ns/y", gbps: 9, links: "ca far", ingress: "c"})
	r.report("a", "c")
	r.apply("ns/new", spec{Bandwidth: "2G"})
	r.pass(40 * time.Minute)
	before := r.topology.Status.DeepCopy()
	for _, step := range []func(){r.lead, func() { r.report("a") }, func() { r.report("c") }} {
		step()
		r.want("ns/new", "", "InsufficientCapacity")
		if !equality.Semantic.DeepEqual(before, &r.topology.Status) {
			t.Fatalf("the status went from %+v to %+v", before, r.topology.Status)
		}
	}
	r.lead()
	r.report("a")
	r.pass(20 * time.Minute)
	r.wantOrphans(0, 0, "ns/x") // c has not come back, and its bandwidth is free too
	r.apply("ns/full", spec{Bandwidth: "10G"})
	r.want("ns/full", "far", "Bound")
}

func TestARequestAdoptsWhatItsRouterHas(t *testing.T) {
	long := "ns/" + strings.Repeat("long", 20)
	for name, c := range map[string]struct {
		has     lsp
		spec    spec
		arrange func(*rebuild)
	}{
		"with an assigned color":   {has: lsp{gbps: 9}},
		"with its own color":       {has: lsp{gbps: 9, color: 4e9}, spec: spec{Color: 4e9}},
		"with a color it once had": {has: lsp{gbps: 9, color: 65001}},
		"with a name that is cut":  {has: lsp{key: long, gbps: 9}},
		"with no bandwidth":        {},
		"before its profile": {has: lsp{gbps: 9}, arrange: func(r *rebuild) {
			r.edit(func(s *v1alpha1.TopologySpec) { s.Routing.Admission = v1alpha1.AdmissionProfile })
		}},
		"as an explicit route": {has: lsp{gbps: 9}, arrange: func(r *rebuild) {
			r.routers["a"][0].Path = []wire.Hop{{Address: netip.MustParseAddr("10.1.0.2")}}
		}},
		"with a backup": {has: lsp{gbps: 9}, spec: spec{Protection: v1alpha1.ProtectionLink}, arrange: func(r *rebuild) {
			r.has(lsp{key: "ns/x", gbps: 9, links: "near", backup: true})
		}},
		"with no backup yet": {has: lsp{gbps: 9}, spec: spec{Protection: v1alpha1.ProtectionLink}},
	} {
		for _, order := range []string{"router first", "request first", "request, new leader, router"} {
			t.Run(name+", "+order, func(t *testing.T) {
				r, has, s := newRebuild(t), c.has, c.spec
				if has.key == "" {
					has.key = "ns/x"
				}
				has.links, s.Bandwidth = "far", "9G"
				r.has(has)
				if c.arrange != nil {
					c.arrange(r)
				}
				if order == "router first" {
					r.report("a")
				}
				r.apply(has.key, s)
				if order == "request, new leader, router" {
					r.lead()
				}
				shown := r.requests[has.key].Status.Path
				r.report("a")
				r.want(has.key, "far", "Bound")
				r.wantKept(has.key)
				status := r.requests[has.key].Status
				if moved := shown != nil && shown.Links[0] != "far"; moved != (status.LastMove != nil) || (s.Protection != "") != (status.BackupPath != nil) {
					t.Errorf("the status is %+v", status)
				}
				r.pass(2 * time.Hour)
				r.wantOrphans(0, 0)
			})
		}
	}
}

func TestARequestThatArrivesChangedIsAnEdit(t *testing.T) {
	for name, c := range map[string]struct {
		spec                    spec
		link, reason, bandwidth string
		released                []string
	}{
		"larger":                      {spec{Bandwidth: "5G"}, "far", "Bound", "5G", nil},
		"too large":                   {spec{Bandwidth: "11G"}, "far", "InsufficientCapacity", "4G", nil},
		"quicker":                     {spec{Bandwidth: "4G", MaxDelay: "2ms"}, "near", "Bound", "4G", nil},
		"too quick":                   {spec{Bandwidth: "4G", MaxDelay: "1us"}, "far", "DelayUnreachable", "4G", nil},
		"another color":               {spec{Bandwidth: "4G", Color: 9}, "far", "Bound", "4G", []string{"ns/x"}},
		"another egress":              {spec{Bandwidth: "4G", Egress: "c"}, "ca", "Bound", "4G", []string{"ns/x"}},
		"an egress that is not there": {spec{Bandwidth: "4G", Egress: "z"}, "far", "UnknownNode", "4G", nil},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRebuild(t)
			r.has(lsp{key: "ns/x", gbps: 4, links: "far"})
			r.report("a")
			r.apply("ns/x", c.spec)
			r.want("ns/x", c.link, c.reason)
			r.wantOrphans(0, 0, c.released...)
			if got := r.requests["ns/x"].Status.Bandwidth; string(got) != c.bandwidth {
				t.Errorf("it holds %s", got)
			}
			if c.reason != "Bound" {
				r.wantKept("ns/x")
			}
		})
	}
}

func TestAPathThatCannotBeFollowedLeavesItsColor(t *testing.T) {
	for name, labels := range map[string][]wire.Hop{"none": nil, "unknown": {{Label: 99}}, "one of two": {{Label: 16002}}, "to elsewhere": {{Label: 16003}}} {
		t.Run(name, func(t *testing.T) {
			r := newRebuild(t)
			r.has(lsp{key: "ns/x", color: 100}).Path = labels
			r.report("a")
			r.wantOrphans(1, 1)
			r.apply("ns/x", spec{Bandwidth: "1G"})
			r.want("ns/x", "near", "Bound")
			r.wantOrphans(0, 0)
			if s := r.requests["ns/x"].Status; s.Color != 100 || s.Tentative {
				t.Errorf("the status is %+v", s)
			}
		})
	}
}

func TestWhatCarriesNoTrafficMakesWayForALateRouter(t *testing.T) {
	t.Run("tentative bindings", func(t *testing.T) {
		r := newRebuild(t)
		r.has(lsp{key: "ns/x", gbps: 9, links: "far"})
		r.has(lsp{key: "ns/y", gbps: 9, links: "ca near", ingress: "c"})
		r.apply("ns/x", spec{Bandwidth: "9G"})
		r.apply("ns/y", spec{Bandwidth: "9G", Ingress: "c"})
		r.want("ns/x", "near", "Bound")
		if tunnel, _ := r.Routers().Tunnel(r.requests["ns/x"]); !tunnel.Hold {
			t.Errorf("a tentative binding is sent: %+v", tunnel)
		}
		r.report("c")
		r.report("a")
		r.wantKept("ns/x")
		r.wantKept("ns/y")
	})
	t.Run("a new backup", func(t *testing.T) {
		r := newRebuild(t)
		r.has(lsp{key: "ns/x", gbps: 9, links: "far"})
		r.has(lsp{key: "ns/y", gbps: 9, links: "ca near", ingress: "c"})
		r.report("a")
		r.apply("ns/x", spec{Bandwidth: "9G", Protection: v1alpha1.ProtectionLink})
		r.report("c")
		r.want("ns/x", "far", "Unprotected")
		r.wantOrphans(1, 0)
	})
}

func TestAnOrphanNeverDisplacesAnLSP(t *testing.T) {
	r := newRebuild(t)
	r.report("a")
	r.apply("ns/x", spec{Bandwidth: "5G"})
	r.has(lsp{key: "ns/y", gbps: 9, links: "ca near", ingress: "c"})
	r.report("c")
	r.wantOrphans(1, 1)
	r.edit(func(s *v1alpha1.TopologySpec) { s.Links[0].Capacity = "6G" })
	r.want("ns/x", "near", "Bound")
	r.apply("ns/small", spec{Bandwidth: "1G"})
	r.want("ns/small", "far", "Bound")
	r.edit(func(s *v1alpha1.TopologySpec) { s.Links[0].Capacity = "14G" })
	r.wantOrphans(1, 0)
}

func TestARefusedRequestLeavesItsOrphanAlone(t *testing.T) {
	r := newRebuild(t)
	r.edit(func(s *v1alpha1.TopologySpec) { s.NamespaceSelector = labelled("te") })
	r.has(lsp{key: "ns/x", gbps: 9, links: "far"})
	r.has(lsp{key: "ns/y", gbps: 1, links: "far"})
	r.report("a")
	r.apply("ns/x", spec{Bandwidth: "9G"})
	r.apply("ns/y", spec{Bandwidth: "1G"})
	r.want("ns/x", "", "Forbidden")
	r.wantOrphans(2, 0)
	r.delete("ns/y")
	r.wantOrphans(1, 0, "ns/y")
	r.SetNamespace("ns", map[string]string{"te": "yes"})
	r.turn()
	r.wantKept("ns/x")
}

func TestAnOrphanKeepsItsColorFromARival(t *testing.T) {
	r := newRebuild(t)
	r.has(lsp{key: "ns/holder", gbps: 1, links: "far", color: 5})
	r.report("a")
	r.apply("ns/rival", spec{Bandwidth: "1G", Color: 5})
	r.apply("ns/holder", spec{Bandwidth: "1G", Color: 5})
	r.wantKept("ns/holder")
}

func TestARestoredStatusFitsWhereItsOrphanIs(t *testing.T) {
	r := newRebuild(t)
	r.has(lsp{key: "ns/x", gbps: 9, links: "far"})
	r.report("a")
	r.apply("ns/x", spec{Bandwidth: "9G"})
	restored := r.requests["ns/x"]

	r = newRebuild(t)
	r.has(lsp{key: "ns/x", gbps: 9, links: "far"})
	r.report("a")
	r.requests[convert.ID(restored).String()] = restored
	r.Observe(restored)
	r.turn()
	r.wantKept("ns/x")
	r.wantOrphans(0, 0)
}
