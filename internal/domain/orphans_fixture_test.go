package domain_test

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
	"github.com/trunkline-te/trunkline/internal/southbound"
)

// rebuild is a Domain with PCEP on, in a cluster that knows nothing of what the routers have.
//
// Its network is c - a = b, where a and b are joined by "near" and "far". MinHop prefers "near".
type rebuild struct {
	*fixture
	now      time.Time
	colors   *southbound.Colors
	routers  map[string][]provision.Orphan // by node
	released []string                      // by key
}

var (
	routerIDs = map[string]netip.Addr{"a": netip.MustParseAddr("10.0.0.1"), "b": netip.MustParseAddr("10.0.0.2"), "c": netip.MustParseAddr("10.0.0.3")}
	linkSIDs  = map[string]uint32{"near": 24001, "far": 24002, "ca": 24003}
)

func newRebuild(t *testing.T) *rebuild {
	r := &rebuild{fixture: newFixture(t), now: epoch, routers: map[string][]provision.Orphan{}}
	r.fixture.edit(func(s *v1alpha1.TopologySpec) {
		s.Nodes = append(s.Nodes, v1alpha1.Node{Name: "c"})
		s.Links = append(s.Links, v1alpha1.Link{Name: "ca", From: "c", To: "a", Capacity: "100G"})
		for i := range s.Nodes {
			s.Nodes[i].RouterID, s.Nodes[i].NodeSID = routerIDs[s.Nodes[i].Name].String(), v1alpha1.Label(16001+i)
		}
		for i := range s.Links {
			s.Links[i].ForwardSID = v1alpha1.Label(linkSIDs[s.Links[i].Name])
		}
		s.Links[1].ToAddress = "10.1.0.2"
	})
	r.lead()
	return r
}

// lead starts a new leader, to which no router has reported.
func (r *rebuild) lead() {
	r.Domain = domain.New("net")
	r.ExpectRouters()
	for _, obj := range r.requests {
		r.Observe(obj)
	}
	r.Outcomes()
	r.must(r.Configure(r.topology, r.profiles))
	_, err := r.Replay()
	r.must(err)
	r.colors = southbound.NewColors(r.ByPriority())
	r.turn()
}

// turn takes the controller's turns until the statuses that it writes have had their effect.
func (r *rebuild) turn() {
	for range 2 {
		released, _ := r.ReviewOrphans(r.now)
		for _, o := range released {
			r.released = append(r.released, o.Key)
		}
		r.must(r.Settle(r.Context()))
		for _, a := range r.Outcomes() {
			obj := r.requests[a.ID.String()]
			next := convert.RequestStatus(&obj.Status, &a, r.now)
			if next.Color != 0 || !r.OrphanHasColor(obj) {
				r.colors.Assign(obj, &next)
			}
			obj.Status = next
		}
	}
	r.topology.Status = r.TopologyStatus(&r.topology.Status, r.now)
}

func (r *rebuild) edit(change func(*v1alpha1.TopologySpec)) {
	r.topology = r.topology.DeepCopy()
	r.topology.Generation++
	change(&r.topology.Spec)
	r.must(r.Configure(r.topology, r.profiles))
	r.turn()
}

func (r *rebuild) apply(id string, s spec) {
	obj := &v1alpha1.LSPRequest{Spec: s}
	obj.Namespace, obj.Name, _ = strings.Cut(id, "/")
	obj.Generation, obj.Spec.Topology = 1, "net"
	if s.Ingress == "" {
		obj.Spec.Ingress = "a"
	}
	if s.Egress == "" {
		obj.Spec.Egress = "b"
	}
	r.requests[id] = obj
	r.Observe(obj)
	r.turn()
}

// lsp is what an earlier cluster left on a router. It reports no color, as FRR does not.
type lsp struct {
	key     string
	gbps    int64
	links   string
	color   uint32 // the assigned one if zero
	backup  bool
	ingress string // a if empty
}

func (r *rebuild) has(l lsp) *provision.Orphan {
	if l.ingress == "" {
		l.ingress = "a"
	}
	if l.color == 0 {
		obj, status := &v1alpha1.LSPRequest{Spec: spec{Topology: "net"}}, v1alpha1.LSPRequestStatus{Path: &v1alpha1.Path{}}
		obj.Namespace, obj.Name, _ = strings.Cut(l.key, "/")
		southbound.NewColors(nil).Assign(obj, &status)
		l.color = uint32(status.Color)
	}
	t := provision.Tunnel{Key: l.key, Source: routerIDs[l.ingress], Destination: routerIDs["b"], Color: l.color}
	name, backup := t.Names("net")
	if l.backup {
		name = backup
	}
	o := provision.Orphan{Router: t.Source, Name: name, Key: provision.ShownKey(l.key), Destination: t.Destination, Bandwidth: l.gbps * 1e9}
	for link := range strings.FieldsSeq(l.links) {
		o.Path = append(o.Path, wire.Hop{Label: linkSIDs[link]})
	}
	r.routers[l.ingress] = append(r.routers[l.ingress], o)
	return &r.routers[l.ingress][len(r.routers[l.ingress])-1]
}

// report has routers synchronize. As with the fleet, the LSPs that stored statuses account for are left out.
func (r *rebuild) report(nodes ...string) {
	lists := map[netip.Addr][]provision.Orphan{}
	for _, node := range nodes {
		lists[routerIDs[node]] = slices.DeleteFunc(slices.Clone(r.routers[node]), func(o provision.Orphan) bool {
			return slices.ContainsFunc(slices.Collect(maps.Values(r.requests)), func(obj *v1alpha1.LSPRequest) bool {
				t, wanted := r.Routers().Tunnel(obj)
				path, backup := t.Names("net")
				return wanted && !t.Tentative && (o.Name == path || o.Name == backup)
			})
		})
	}
	r.SetOrphans(lists, r.now)
	r.turn()
}

func (r *rebuild) pass(d time.Duration) {
	r.now = r.now.Add(d)
	r.turn()
}

// wantOrphans compares the Topology's status and the keys that have been released.
func (r *rebuild) wantOrphans(count, uncounted int, released ...string) {
	r.Helper()
	var got, gotUncounted int32
	if s := r.topology.Status.Orphans; s != nil {
		got = s.Count
		for _, router := range s.Routers {
			gotUncounted += router.Uncounted
		}
	}
	if is, want := fmt.Sprint(got, gotUncounted, slices.Sorted(slices.Values(r.released))), fmt.Sprint(count, uncounted, released); is != want {
		r.Fatalf("the orphans, the uncounted and the released are %s, want %s", is, want)
	}
}

// wantKept checks that the request's status asks for the very LSPs that its router has, so that nothing is sent.
func (r *rebuild) wantKept(id string) {
	r.Helper()
	obj := r.requests[id]
	t, wanted := r.Routers().Tunnel(obj)
	path, backup := t.Names("net")
	routes, found := map[string]provision.Route{path: t.Path, backup: t.Backup}, 0
	for _, o := range r.routers[convert.Outcome(obj).Binding.Spec.Ingress] {
		route, own := routes[o.Name]
		if !own {
			continue
		}
		found++
		if !wire.SameHops(route.Labels, o.Path) && !wire.SameHops(route.Addresses, o.Path) || o.Bandwidth != 0 && o.Bandwidth != t.Bandwidth {
			r.Fatalf("%s asks for %+v, and the router has %+v", id, t, o)
		}
	}
	if !wanted || t.Hold || found == 0 {
		r.Fatalf("%s asks for %+v, which the router does not have", id, t)
	}
}

func (r *rebuild) delete(id string) {
	key := engine.ID{Namespace: r.requests[id].Namespace, Name: r.requests[id].Name}
	r.ReleaseOrphansOf(key)
	r.Forget(key)
	delete(r.requests, id)
	r.turn()
}
