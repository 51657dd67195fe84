package simulation

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	api "github.com/trunkline-te/trunkline/api/v1alpha1"
)

const (
	firstNodeSID      = 16001
	firstAdjacencySID = 24000
)

var (
	tenants  = []string{"red", "blue"}
	features = []string{"both ways", "measured", "groups", "waypoints", "backups", "splits"}
	colors   = []string{"gold", "lead"}
	paying   = &metav1.LabelSelector{MatchLabels: map[string]string{"tier": "paying"}}
)

// sometimes returns a value one time in n, and otherwise leaves the field unset.
func sometimes[T any](w *world, n int, value T) (unset T) {
	if w.oneIn(n) {
		return value
	}
	return unset
}

func gigabits(n int) api.Bandwidth { return api.Bandwidth(fmt.Sprint(n, "G")) }

// ring returns the links of a ring with chords, some of them parallel.
func (w *world) ring(nodes int) (ends [][2]int) {
	for i := range nodes {
		ends = append(ends, [2]int{i, (i + 1) % nodes})
	}
	for range nodes/2 + 2 {
		from := w.IntN(nodes)
		ends = append(ends, [2]int{from, (from + 1 + w.IntN(nodes-1)) % nodes})
	}
	return ends
}

// geant returns the links of Geant2012, or nil without TRUNKLINE_DATA.
func geant() (ends [][2]int) {
	dir := os.Getenv("TRUNKLINE_DATA")
	if dir == "" {
		return nil
	}
	text, err := os.ReadFile(filepath.Join(dir, "repetita", "Geant2012.graph"))
	must(err)
	for line := range strings.Lines(string(text)) {
		var id, from, to int
		if _, err := fmt.Sscanf(line, "edge_%d %d %d", &id, &from, &to); err == nil && from < to {
			ends = append(ends, [2]int{from, to})
		}
	}
	return ends
}

// buildNetwork numbers addresses and SIDs so that resolve can read a path back.
func (w *world) buildNetwork(nodes int, ends [][2]int) (s api.TopologySpec) {
	nodeSIDs := w.oneIn(3)
	for i := range nodes {
		n := api.Node{
			Name: fmt.Sprint("n", i), RouterID: fmt.Sprint("10.0.0.", i+1), IPv6RouterID: fmt.Sprintf("2001:db8::%x", i+1),
			Latitude: new(float64(i)), Longitude: new(float64(i)), SessionAddress: sometimes(w, 4, fmt.Sprint("10.9.0.", i+1)),
			PathSetup: pick(w, "", api.PathSetupSR, api.PathSetupRSVP, api.PathSetupRSVP), MaxSIDDepth: sometimes(w, 6, int32(3)),
			Dialect: sometimes(w, 3, pick(w, api.DialectStandard, api.DialectBasic, api.DialectIOSXR)),
		}
		if nodeSIDs {
			s.SRGB = &api.SRGB{{First: 16000, Size: 8000}}
			n.NodeSID, n.SRGB = int32(firstNodeSID+i), sometimes(w, 4, &api.SRGB{{First: 16000, Size: 4000}})
		}
		s.Nodes = append(s.Nodes, n)
	}
	for i, e := range ends {
		l := api.Link{
			Name: fmt.Sprint("l", i), From: s.Nodes[e[0]].Name, To: s.Nodes[e[1]].Name, Metric: int64(1 + w.IntN(9)),
			Capacity: gigabits(pick(w, 10, 10, 20)), Delay: api.Duration(fmt.Sprint(1+w.IntN(4), "ms")),
			Direction: sometimes(w, 25, api.DirectionForward), Discovery: sometimes(w, 12, api.LinkDiscoveryIgnore),
			FromAddress: fmt.Sprintf("10.1.%d.1", i), ToAddress: fmt.Sprintf("10.1.%d.2", i),
			ForwardSID: int32(firstAdjacencySID + 2*i), ReverseSID: int32(firstAdjacencySID + 2*i + 1),
		}
		if w.oneIn(4) {
			l.FromIPv6Address, l.ToIPv6Address = fmt.Sprintf("2001:db8:%x::1", i+1), fmt.Sprintf("2001:db8:%x::2", i+1)
			l.FromLinkID, l.ToLinkID = int64(2*i+1), int64(2*i+2)
		}
		w.paint(&l)
		s.Links = append(s.Links, l)
	}
	return s
}

func (w *world) paint(l *api.Link) {
	l.Colors, l.SRLGs = pick(w, colors[:1], colors[:1], colors, nil), sometimes(w, 3, []int64{int64(1 + w.IntN(3))})
}

// drawPolicy fills in all of the Topology but its nodes and links.
func (w *world) drawPolicy(s *api.TopologySpec) {
	from, to := w.drawEnds()
	s.Pairs = sometimes(w, 3, []api.Pair{{Ingress: from, Egress: to, Weight: new(2.0)}})
	s.Profiles, s.NamespaceSelector = sometimes(w, 4, []string{"profile"}), sometimes(w, 2, paying)
	s.PriorityLimits = sometimes(w, 4, []api.PriorityLimit{{NamespaceSelector: paying, Highest: 3}})
	s.Quotas = sometimes(w, 3, []api.Quota{{NamespaceSelector: paying, Bandwidth: gigabits(len(s.Nodes) * (2 + w.IntN(5)))}})
	s.OrphanGracePeriod, s.Routing = "20s", w.drawRouting()
	s.LSPTraffic = &api.LSPTraffic{
		Query: "requests", NamespaceLabel: "ns", NameLabel: "lsp", Window: "1m", Interval: "20s", ExpireAfter: "24h",
		HeadroomPercent: sometimes(w, 2, new(int32(10))), ThresholdPercent: sometimes(w, 2, new(int32(5))),
	}
	if w.pcep && w.oneIn(4) {
		s.LSPTraffic.Query, s.LSPTraffic.TunnelLabel, s.LSPTraffic.NamespaceLabel, s.LSPTraffic.NameLabel = "tunnels", "tunnel", "", ""
	}
	if w.bgp {
		peers := []api.BGPPeer{{Address: "192.0.2.1", ASN: 65000, Passive: true}, {Address: "192.0.2.2", ASN: 65000, Port: 1179}}
		s.Discovery = &api.Discovery{
			BGPLS:    api.BGPLS{LocalAS: 65000, RouterID: "192.0.2.9", QuietTime: "5s", Peers: peers[:1+w.IntN(2)]},
			HoldDown: pick[api.Duration](w, "0s", "100ms", "1s"), MaxDownPercent: new(int32(60)),
		}
	}
}

func (w *world) drawRouting() api.Routing {
	const algorithms = "Auto MinHop ShortestPath MinDelay WSP SWP WAPF MIRA MDWCRA M-MDWCRA FTAR DSP MSP PSR VCR SRR LREP LRP-Automaton LRP RRP URP SMP"
	return api.Routing{
		Admission:  pick(w, api.AdmissionCapacity, api.AdmissionCapacity, api.AdmissionCapacity, api.AdmissionProfile, api.AdmissionSelfProfile, api.AdmissionPriced),
		Algorithm:  sometimes(w, 2, api.Algorithm(pick(w, strings.Fields(algorithms)...))),
		Preemption: sometimes(w, 2, api.PreemptionLowerPriority), MakeRoom: sometimes(w, 2, int32(1+w.IntN(3))),
		Objective:       pick(w, api.ObjectiveShortest, api.ObjectiveThroughput, api.ObjectiveBalance, api.ObjectiveLatency),
		OptimizeTimeout: "10s", SolveTimeout: "10s", MaxMoves: new(int32(1 + w.IntN(8))), Seed: new(w.Int64N(100)),
		ResiduePercent: sometimes(w, 4, int32(10)), Fairness: sometimes(w, 4, int32(2)), MaxPairs: sometimes(w, 2, int32(8)),
		Unallocated: sometimes(w, 4, api.UnallocatedIdle),
		FTAR:        sometimes(w, 3, &api.FTARSettings{MeanHoldingTime: "1m", SamplePeriod: "10s", Window: "1m", PathMetric: "Concave"}),
		MDWCRA:      sometimes(w, 3, &api.MDWCRASettings{Weight: "Count"}),
		SelfProfile: sometimes(w, 2, &api.SelfProfileSettings{WarmUp: 10}),
		Localized: sometimes(w, 3, &api.LocalizedSettings{
			ExtraHops: new(int32(2)), MaxCandidates: 4, Cycles: 2, MaxFailures: 3, Psi: new(0.8), Proportions: "ebr", Observation: 10,
			AlternateProbability: new(0.1), Reward: new(0.1), Penalty: new(0.1),
		}),
	}
}

// drawEnds favours a few nodes, so that requests meet each other and the profile's classes.
func (w *world) drawEnds() (from, to string) {
	n := pick(w, 4, len(w.plant.Nodes))
	first := w.IntN(n)
	return w.plant.Nodes[first].Name, w.plant.Nodes[(first+1+w.IntN(n-1))%n].Name
}

func (w *world) drawProfile() *api.TrafficProfile {
	p := &api.TrafficProfile{ObjectMeta: metav1.ObjectMeta{Name: "profile"}}
	p.Spec.Topology, p.Spec.NamespaceSelector = topologyName, sometimes(w, 4, paying)
	seen := map[[2]string]bool{}
	for range 3 * len(w.plant.Nodes) {
		from, to := w.drawEnds()
		if !seen[[2]string{from, to}] {
			p.Spec.Classes = append(p.Spec.Classes, api.TrafficClass{
				Ingress: from, Egress: to, Name: sometimes(w, 8, "voice"), Bandwidth: gigabits(2 + w.IntN(10)),
				Minimum: sometimes(w, 8, gigabits(1)), MaxDelay: sometimes[api.Duration](w, 8, "12ms"),
			})
		}
		seen[[2]string{from, to}] = true
	}
	p.Spec.Measure = sometimes(w, 3, &api.Measure{
		Query: "flows", IngressLabel: "src", EgressLabel: "dst", ClassLabel: "class", Window: "1m", Interval: "20s", ExpireAfter: "24h",
		Quantile: new(95.0), HeadroomPercent: new(int32(10)), ThresholdPercent: new(int32(10)),
	})
	return p
}

func (w *world) drawRequest() api.LSPRequestSpec {
	odds := func(feature string, usual int) int {
		if slices.Contains(w.favoured, feature) {
			return 2
		}
		return usual
	}
	s := api.LSPRequestSpec{
		Topology: topologyName, Bandwidth: gigabits(1 + w.IntN(6)), Class: sometimes(w, 20, "voice"),
		AutoBandwidth: sometimes(w, odds("measured", 6), &api.AutoBandwidth{Min: "1G", Max: "8G"}), HoldingTime: sometimes[api.Duration](w, 6, "10h"),
		MaxDelay: sometimes[api.Duration](w, 8, "10ms"), MaxHops: sometimes(w, 10, int32(4)), MaxMetric: sometimes(w, 15, int64(20)),
		Bidirectional: w.oneIn(odds("both ways", 6)),
		Minimize:      sometimes(w, 6, pick(w, api.MeasureDelay, api.MeasureMetric, api.MeasureHops)),
		Affinity:      sometimes(w, 8, pick(w, &api.Affinity{ExcludeAny: colors[1:]}, &api.Affinity{IncludeAny: colors}, &api.Affinity{IncludeAll: colors[:1]})),
		Disjoint: sometimes(w, odds("groups", 6), pick(w,
			&api.Disjoint{Group: "g1", Type: api.DisjointLink}, &api.Disjoint{Group: "g2", Type: api.DisjointNode}, &api.Disjoint{Group: "g3", Type: api.DisjointSRLG})),
		Color: sometimes(w, 10, int64(100+w.IntN(3))), BindingSID: sometimes(w, 12, int32(30000+w.IntN(3))), AddressFamily: sometimes(w, 15, api.IPv6),
	}
	s.Ingress, s.Egress = w.drawEnds()
	if between := pick(w, w.plant.Nodes...).Name; between != s.Ingress && between != s.Egress {
		s.Via = sometimes(w, odds("waypoints", 6), &api.Waypoints{between})
		if s.Via == nil {
			s.Exclude = sometimes(w, 6, pick(w,
				&api.Exclusion{Nodes: []string{between}}, &api.Exclusion{Links: []string{pick(w, w.plant.Links...).Name}}, &api.Exclusion{SRLGs: []int64{1}}))
		}
	}
	if w.oneIn(2) {
		s.SetupPriority = new(w.Int32N(8))
		s.HoldPriority = sometimes(w, 2, new(w.Int32N(*s.SetupPriority+1)))
	}
	switch {
	case w.oneIn(odds("backups", 6)):
		s.Protection = pick(w, api.ProtectionLink, api.ProtectionNode, api.ProtectionSRLG)
	case w.oneIn(odds("splits", 6)):
		s.MaxPaths, s.Bandwidth = int32(2+w.IntN(2)), gigabits(3+w.IntN(12))
	}
	return s
}
