package discovery

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"sigs.k8s.io/yaml"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/bgpls/bgplstest"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/linkstate"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

const (
	ring = `{name: ab, from: a, to: b}, {name: bc, from: b, to: c}, {name: cd, from: c, to: d}, {name: da, from: d, to: a}`
	// These are two circuits from a to b, by their addresses.
	x = `from: a, to: b, fromAddress: 10.1.0.1, toAddress: 10.1.0.2`
	y = `from: a, to: b, fromAddress: 10.2.0.1, toAddress: 10.2.0.2`
)

var start = time.Unix(1e9, 0)

// specOf has the nodes a to d, and links of 10G.
func specOf(t *testing.T, links string) *v1alpha1.TopologySpec {
	t.Helper()
	spec := &v1alpha1.TopologySpec{Discovery: &v1alpha1.Discovery{HoldDown: "10s"}}
	if err := yaml.UnmarshalStrict([]byte("["+links+"]"), &spec.Links); err != nil {
		t.Fatal(err)
	}
	for i := range spec.Links {
		if spec.Links[i].Capacity == "" {
			spec.Links[i].Capacity = "10G"
		}
	}
	for i, name := range []string{"a", "b", "c", "d"} {
		spec.Nodes = append(spec.Nodes, v1alpha1.Node{Name: name, RouterID: fmt.Sprint("10.0.0.", i+1), NodeSID: int32(16001 + i)})
	}
	return spec
}

func resolve(t *testing.T, db linkstate.Database) *linkstate.Network {
	t.Helper()
	network, err := db.Resolve()
	if err != nil {
		t.Fatal(err)
	}
	return network
}

func peerOf(t *testing.T, address, links string, down ...string) Peer {
	return Peer{Address: address, Established: true, Network: resolve(t, bgplstest.Database(specOf(t, links), down...))}
}

func see(t *testing.T, tracker *Tracker, second int, links string, down ...string) {
	tracker.Update([]Peer{peerOf(t, "rr", links, down...)}, start.Add(time.Duration(second)*time.Second))
}

func wantDown(t *testing.T, tracker *Tracker, want ...string) {
	t.Helper()
	if got := tracker.View().Status.DownLinks; !slices.Equal(got, want) {
		t.Fatalf("the links %q are down, want %q; %+v", got, want, tracker.View())
	}
}

func release(tracker *Tracker, second int) time.Duration {
	return tracker.Release(start.Add(time.Duration(second)*time.Second), func(string) bool { return false }).Sub(start)
}

func TestALinkFailsAtOnceAndReturnsEverMoreSlowly(t *testing.T) {
	tracker, now := NewTracker(specOf(t, ring), nil), 0
	for _, holdDown := range []int{10, 20, 40, 80, 160, 160} {
		see(t, tracker, now, ring, "ab")
		wantDown(t, tracker, "ab")
		see(t, tracker, now, ring)
		if due := release(tracker, now+holdDown-1); due != time.Duration(now+holdDown)*time.Second {
			t.Fatalf("at %d s it is held until %v, want %d s more", now, due, holdDown)
		}
		wantDown(t, tracker, "ab")
		now += holdDown
		release(tracker, now)
		wantDown(t, tracker)
	}
	see(t, tracker, 1000, ring, "ab")
	see(t, tracker, 1000, ring)
	tracker.Release(start.Add(1010*time.Second), func(string) bool { return true })
	wantDown(t, tracker, "ab") // statuses still cross it
	release(tracker, 1010)
	wantDown(t, tracker)
}

func TestOneDirectionIsNotEnough(t *testing.T) {
	tracker, db := NewTracker(specOf(t, ring), nil), bgplstest.Database(specOf(t, ring))
	db.Links = db.Links[1:]
	tracker.Update([]Peer{{Network: resolve(t, db)}}, start)
	wantDown(t, tracker, "ab")
}

func TestNothingChangesWithoutASynchronizedPeer(t *testing.T) {
	tracker := NewTracker(specOf(t, ring), &v1alpha1.DiscoveryStatus{DownLinks: []string{"ab", "bc", "gone"}, HeldLinks: []string{"bc"}})
	for _, p := range []Peer{{Err: errors.New("refused")}, {Established: true}} {
		tracker.Update([]Peer{p}, start)
		release(tracker, 1000)
		wantDown(t, tracker, "ab", "bc")
	}
	see(t, tracker, 1000, ring, "ab")
	release(tracker, 1009)
	wantDown(t, tracker, "ab", "bc")
	release(tracker, 1010)
	wantDown(t, tracker, "ab")
	before := tracker.View()
	see(t, tracker, 1011, ring, "ab")
	if tracker.View() != before {
		t.Error("the same network gave a new View")
	}
}

func TestPeersThatEachSeeOneArea(t *testing.T) {
	tracker := NewTracker(specOf(t, ring), nil)
	east, west := peerOf(t, "east", ring, "cd", "da"), peerOf(t, "west", ring, "ab", "bc")
	for _, peers := range [][]Peer{{east, {Address: "west", Established: true}}, {east, west}, {east, {Address: "west"}}, {{Address: "east"}, west}} {
		tracker.Update(peers, start)
		wantDown(t, tracker)
	}
	tracker.Update([]Peer{{Address: "east"}, peerOf(t, "west", ring, "ab", "bc", "cd")}, start)
	wantDown(t, tracker, "cd")
}

func TestAFeedThatLacksTooMuchFreezes(t *testing.T) {
	spec := specOf(t, ring+", {name: planned, from: a, to: c, state: Down}, {name: dark, from: b, to: d, discovery: Ignore}")
	tracker := NewTracker(spec, nil)
	see(t, tracker, 0, ring, "ab", "bc")
	wantDown(t, tracker, "ab", "bc", "planned")
	see(t, tracker, 1, ring, "bc", "cd", "da")
	release(tracker, 1000)
	wantDown(t, tracker, "ab", "bc", "planned")
	if v := tracker.View(); !v.Frozen || v.Discovered.Holds || !strings.Contains(v.Discovered.Message, "3 of 4") {
		t.Errorf("got %+v", v)
	}
	spec = spec.DeepCopy()
	spec.Discovery.MaxDownPercent = new(int32(75))
	tracker.SetSpec(spec)
	see(t, tracker, 2, ring, "bc", "cd", "da")
	wantDown(t, tracker, "ab", "bc", "cd", "da", "planned")
}

func TestMatching(t *testing.T) {
	const (
		both     = "{name: x, " + x + "}, {name: z, " + y + "}"
		onlyY    = "{name: z, " + y + "}"
		unnamed  = "{name: p, from: a, to: b}"
		twoVague = unnamed + ", {name: q, from: b, to: a}"
		v6       = "{name: x, from: a, to: b, fromIPv6Address: '2001:db8::1'}"
		ids      = "{name: x, from: a, to: b, fromLinkID: 7, toLinkID: 9}"
	)
	for name, c := range map[string]struct {
		spec        string
		feeds       []string
		down, drift string
	}{
		"by address":                   {both, []string{both, onlyY}, "x", ""},
		"written the other way round":  {"{name: x, from: b, to: a, toAddress: 10.1.0.1}, " + onlyY, []string{onlyY}, "x", ""},
		"by IPv6 address":              {v6 + ", {name: z, from: a, to: b, fromIPv6Address: '2001:db8::3'}", []string{v6}, "z", ""},
		"by link ID":                   {ids + ", {name: z, from: a, to: b, fromLinkID: 8}", []string{ids}, "z", ""},
		"by elimination":               {unnamed + ", " + onlyY, []string{both, onlyY}, "p", ""},
		"renumbered":                   {"{name: x, " + x + "}", []string{onlyY}, "", "fromAddress is 10.1.0.1 in the spec and 10.2.0.1"},
		"an unknown twin outlives it":  {"{name: x, " + x + "}", []string{both, onlyY, onlyY}, "x", `lacks the link from "a" (10.2.0.1)`},
		"a twin of a learned address":  {unnamed, []string{"{name: x, " + x + "}", both, onlyY, onlyY}, "p", "lacks the link"},
		"one of two that look alike":   {twoVague, []string{both, onlyY}, "", "cannot be told"},
		"both of two that look alike":  {twoVague, []string{both, ""}, "p q", ""},
		"a one-way link for each side": {"{name: p, from: a, to: b, direction: Forward}, {name: q, from: b, to: a, direction: Forward}", []string{onlyY}, "", ""},
		"other values":                 {"{name: z, " + y + ", metric: 5, delay: 1ms}", []string{"{" + y + ", metric: 7, delay: 1100us}"}, "", "metric is 5 in the spec and 7 in the network"},
	} {
		t.Run(name, func(t *testing.T) {
			spec := specOf(t, c.spec)
			spec.Discovery.MaxDownPercent = new(int32(100))
			tracker := NewTracker(spec, nil)
			for _, feed := range c.feeds {
				see(t, tracker, 0, feed)
			}
			wantDown(t, tracker, strings.Fields(c.down)...)
			if d := tracker.View().Drifted; d.Holds != (c.drift != "") || !strings.Contains(d.Message, c.drift) || strings.Contains(d.Message, "delay") {
				t.Errorf("the drift is %+v, want %q", d, c.drift)
			}
		})
	}
}

// labels is the segment list for the path a-b-c.
func labels(t *testing.T, spec *v1alpha1.TopologySpec, tracker *Tracker) string {
	t.Helper()
	g := convert.ObservedNetwork(&v1alpha1.Topology{Spec: *spec, Status: v1alpha1.TopologyStatus{Discovery: &tracker.View().Status}}).Graph
	segments, _ := search.New(g).Segments(network.Path{0, 2})
	var list []uint32
	for _, s := range segments {
		list = append(list, s.Label)
	}
	return fmt.Sprint(list)
}

func TestSegmentListsGoByTheIGPAsItIs(t *testing.T) {
	const (
		line   = "{name: ab, from: a, to: b}, {name: bc, from: b, to: c}"
		fed    = "{name: ab, from: a, to: b, metric: 10, forwardSID: 24001}, {name: bc, from: b, to: c, metric: 10, forwardSID: 24002}"
		direct = "{name: ac, from: a, to: c, metric: 15}"
	)
	for name, c := range map[string]struct {
		spec  string
		feeds []string
		want  string
	}{
		"the only way":          {line, []string{fed}, "[16003]"},
		"the IGP's metrics":     {line + ", " + direct, []string{fed + ", " + direct}, "[24001 24002]"},
		"a shortcut is down":    {line + ", " + direct, []string{fed}, "[16003]"},
		"it is in hold-down":    {line + ", " + direct, []string{fed, fed + ", " + direct}, "[24001 24002]"},
		"it is only set Down":   {line + ", {name: ac, from: a, to: c, state: Down}", []string{fed + ", " + direct}, "[24001 24002]"},
		"the spec lacks it":     {line, []string{fed + ", " + direct}, "[24001 24002]"},
		"a router restarts":     {line, []string{fed + ", " + direct, strings.Replace(fed, "24001", "24009", 1) + ", " + direct}, "[24009 24002]"},
		"the spec's label wins": {strings.Replace(line, "to: b", "to: b, forwardSID: 99", 1), []string{fed + ", " + direct}, "[99 24002]"},
	} {
		spec := specOf(t, c.spec)
		spec.Nodes[2].NodeSID = 0
		tracker := NewTracker(spec, nil)
		for _, feed := range c.feeds {
			see(t, tracker, 0, feed)
		}
		if got := labels(t, spec, tracker); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestARouterThatTheSpecLacksBearsOnNodeSIDs(t *testing.T) {
	spec := specOf(t, "{name: ab, from: a, to: b}, {name: bc, from: b, to: c}")
	spec.Nodes = spec.Nodes[:3]
	tracker := NewTracker(spec, nil)
	see(t, tracker, 0, ring)
	if got := labels(t, spec, tracker); got != "[16002 16003]" {
		t.Errorf("got %s, although the way by d is as short", got)
	}
}
