package cli

import (
	"fmt"
	"strings"
	"testing"
)

// A class from a to c competes with one on each of its two links.
const twoInARow = `apiVersion: te.trunkline.dev/v1alpha1
kind: Topology
metadata: {name: row}
spec:
  nodes: [{name: a}, {name: b}, {name: c}]
  links:
    - {name: ab, from: a, to: b, capacity: 8G}
    - {name: bc, from: b, to: c, capacity: 8G}
  routing: {%s}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: TrafficProfile
metadata: {name: day}
spec:
  topology: row
  classes:
    - {ingress: a, egress: c, bandwidth: 8G}
    - {ingress: a, egress: b, bandwidth: 8G}
    - {ingress: b, egress: c, bandwidth: 8G}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: long}
spec: {topology: row, ingress: a, egress: c, bandwidth: 4G}
`

func TestFairnessReachesSolveAndPlan(t *testing.T) {
	for routing, want := range map[string]int64{"": 0, "fairness: 1000": 4e9} {
		manifests := fmt.Sprintf(twoInARow, routing)
		for _, solver := range []string{"colgen", "gonum"} {
			if s := solveJSON(t, manifests, "--solver", solver); s.Carried != 16e9-want || s.Gap > 1e-9 {
				t.Errorf("%s with {%s}: got %+v", solver, routing, s)
			}
		}
		if plan := mustRun(t, manifests, "plan", "-f", "-"); strings.Contains(plan, "ProfileExhausted") != (want == 0) {
			t.Errorf("with {%s}, the plan is\n%s", routing, plan)
		}
	}
}

func TestBadSolveSettingsAreRefused(t *testing.T) {
	for _, routing := range []string{"fairness: 10001", "fairness: -1", "solveTimeout: 0s", "solveTimeout: soon"} {
		name, _, _ := strings.Cut(routing, ":")
		if code, _, stderr := run(t, fmt.Sprintf(twoInARow, routing), "solve", "-f", "-"); code != 1 || !strings.Contains(stderr, "routing."+name) {
			t.Errorf("{%s}: exit %d: %s", routing, code, stderr)
		}
	}
}

// overloadedTorus takes far longer to solve than its timeout. Its request runs
// on a link that no class wants.
func overloadedTorus() string {
	const side = 14
	var nodes, links, classes strings.Builder
	for n := range side * side {
		fmt.Fprintf(&nodes, ", {name: n%d}", n)
		for i, to := range []int{n + 1, n + side} {
			fmt.Fprintf(&links, ", {name: l%d-%d, from: n%[1]d, to: n%[3]d, capacity: 10G}", n, i, to%(side*side))
		}
		for i := 1; i <= 10; i++ {
			fmt.Fprintf(&classes, "{ingress: n%d, egress: n%d, bandwidth: 3G}, ", n, (n+17*i)%(side*side))
		}
	}
	return fmt.Sprintf(`{apiVersion: te.trunkline.dev/v1alpha1, kind: Topology, metadata: {name: torus}, spec: {
  routing: {solveTimeout: 1ms}, nodes: [{name: x}, {name: z}%s], links: [{name: xz, from: x, to: z, capacity: 1G}%s]}}
---
{apiVersion: te.trunkline.dev/v1alpha1, kind: TrafficProfile, metadata: {name: day}, spec: {topology: torus, classes: [%s]}}
---
{apiVersion: te.trunkline.dev/v1alpha1, kind: LSPRequest, metadata: {name: aside}, spec: {topology: torus, ingress: x, egress: z, bandwidth: 1G}}
`, &nodes, &links, &classes)
}

func TestSolveTimeoutEndsOnlyTheSolve(t *testing.T) {
	manifests := "---\n" + overloadedTorus()
	if s := solveJSON(t, manifests); s.Carried == 0 || s.Gap < 1e-6 || s.Gap >= 1 {
		t.Errorf("carried %d with gap %g, want a feasible answer that is not yet optimal", s.Carried, s.Gap)
	}
	if plan := mustRun(t, manifests, "plan", "-f", "-", "-o", "yaml"); !strings.Contains(plan, "phase: Bound") || strings.Contains(plan, "gap: 0\n") {
		t.Error("the plan should bind the request after a solve that was cut short")
	}
}
