package review

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// randomNetwork is a small ring with chords, under more requests than it can carry, of every sort.
func randomNetwork(random *rand.Rand) string {
	const nodes = 6
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	var nodeList, links, classes []string
	for n := range nodes {
		nodeList = append(nodeList, fmt.Sprintf("{name: n%d%s}", n, pick("", "", ", maxSIDDepth: 2")))
		for i, step := range []int{1, 2} {
			links = append(links, fmt.Sprintf("{name: l%d-%d, from: n%[1]d, to: n%[3]d, capacity: %[4]dG, delay: %[5]dms, srlgs: [%[6]d], state: %[7]s}",
				n, i, (n+step)%nodes, 5+random.IntN(20), 1+random.IntN(4), 1+random.IntN(8), pick("Up", "Up", "Up", "Up", "Up", "Up", "Up", "Draining")))
		}
		for _, step := range []int{1, 2, 3} {
			classes = append(classes, fmt.Sprintf("{ingress: n%d, egress: n%d, bandwidth: %dG}", n, (n+step)%nodes, 1+random.IntN(9)))
		}
	}
	routing := fmt.Sprintf("admission: %s, algorithm: %s, preemption: %s, makeRoom: %s",
		pick("Profile", "Capacity", "Priced", "SelfProfile"), pick("Auto", "MinHop", "MIRA"), pick("Never", "LowerPriority"), pick("0", "2"))
	text := object("Topology", "net", fmt.Sprintf("routing: {%s}, nodes: [%s], links: [%s]%s",
		routing, strings.Join(nodeList, ", "), strings.Join(links, ", "), pick("", ", quotas: [{namespaceSelector: {}, bandwidth: 90G}]")))
	text += object("TrafficProfile", "p", "topology: net, classes: ["+strings.Join(classes, ", ")+"]")
	for i := range 40 {
		ends := random.Perm(nodes)
		text += object("LSPRequest", fmt.Sprint("r", i), fmt.Sprintf("topology: net, ingress: n%d, egress: n%d, bandwidth: %dG, %s", ends[0], ends[1], 1+random.IntN(6),
			pick("", "", "", "setupPriority: 2", "protection: Link", "maxDelay: 5ms", "maxPaths: 3", "bidirectional: true",
				"disjoint: {group: g, type: Link}", fmt.Sprintf("via: [n%d]", ends[2]), "exclude: {links: [l0-0]}")))
	}
	return text
}

func TestWhatIfAgreesWithPlanningEachFailureAfresh(t *testing.T) {
	changes := 0
	for seed := range uint64(40) {
		set, _ := planned(t, randomNetwork(rand.New(rand.NewPCG(seed, 0))))
		var none Failure
		topology := set.Topologies[0]
		failures := slices.Concat(none.AndEach(topology, "link"), none.AndEach(topology, "node"), none.AndEach(topology, "srlg"))
		impacts, err := WhatIf(t.Context(), set, failures, func(int, int) {})
		if err != nil {
			t.Fatal(err)
		}
		for _, impact := range impacts {
			after, err := impact.Aftermath(t.Context(), set)
			if err != nil {
				t.Fatal(err)
			}
			got, _ := json.Marshal(impact)
			want, _ := json.Marshal(impact.impactOf(Changes(set, after)))
			if string(got) != string(want) {
				t.Fatalf("seed %d:\ngot  %s\nwant %s", seed, got, want)
			}
			changes += len(impact.Changes)
		}
	}
	if changes < 1000 {
		t.Errorf("the failures changed only %d LSPs", changes)
	}
}
