package cli

import (
	"strings"
	"testing"
)

const threeWays = reviewHeader + `kind: Topology
metadata: {name: net}
spec:
  routing: {admission: Capacity, algorithm: MinHop}
  quotas: [{bandwidth: 40G}]
  nodes: [{name: a}, {name: b}, {name: c}, {name: d}]
  links:
  - {name: ab, from: a, to: b, capacity: 10G}
  - {name: ac, from: a, to: c, capacity: 10G}
  - {name: cb, from: c, to: b, capacity: 10G}
  - {name: ad, from: a, to: d, capacity: 10G}
  - {name: db, from: d, to: b, capacity: 10G}
`

func TestReviewsShowSharesAndQuotas(t *testing.T) {
	files := threeWays + lspOf("big", "bandwidth: 15G, maxPaths: 2, bidirectional: true") + lspOf("late", "bandwidth: 11G, maxPaths: 2")
	wantPhrases(t, mustRun(t, files, "plan", "-f", "-"), "10G on a > b; 5G on a > c > b, and back", "late 11G QuotaExceeded")
	wantPhrases(t, mustRun(t, files, "explain", "big", "-f", "-"), "It holds 15G on 2 paths", "way back", "Most bandwidth accepted now: 20G")
	wantPhrases(t, mustRun(t, files, "explain", "late", "-f", "-"),
		"holds 30G of its quota of 40G", "Most bandwidth accepted now: 10G", "The limit: the namespace's quota; the links alone would take 15G")
	wantPhrases(t, mustRun(t, files, "whatif", "-f", "-", "--link", "ac"), "link ac 0 0 0 1 5G", "10G on a > b; 5G on a > d > b, and back")
}

func TestReviewsShowWaypointsAndGroups(t *testing.T) {
	steered := threeWays + lspOf("scenic", "bandwidth: 1G, via: [c], protection: Link")
	wantPhrases(t, mustRun(t, steered, "explain", "scenic", "-f", "-"), "a > c > b", "does not pass spec.via")
	wantPhrases(t, mustRun(t, steered, "whatif", "-f", "-", "--link", "ac"), "strayed, moved", "ViaBypassed")

	const member = "bandwidth: 1G, disjoint: {group: g}, exclude: {nodes: [d]}"
	group := threeWays + lspOf("red", member) + lspOf("blue", member) + lspOf("green", member)
	wantPhrases(t, mustRun(t, group, "explain", "green", "-f", "-"), "NoDisjointPath", "shares a risk", "The limit: the other members")
	wantPhrases(t, mustRun(t, group, "whatif", "-f", "-", "--link", "ab"), "traffic comes first for 2 LSPs", "NotDisjoint")
}

func TestTheReportHasEveryLeg(t *testing.T) {
	page := mustRun(t, threeWays+lspOf("big", "bandwidth: 15G, maxPaths: 2, bidirectional: true"), "report", "-f", "-", "-o", "-")
	for _, role := range []string{"path", "reverse"} {
		if n := strings.Count(page, `{"role":"`+role+`"`); n != 2 {
			t.Errorf("the page has %d legs in the role %s, want 2", n, role)
		}
	}
}
