package e2e

import (
	"strings"
	"testing"
)

// kubectl cannot print some characters as YAML, in any object. Names may hold them all the same.
func TestNamesThatKubectlCannotPrint(t *testing.T) {
	t.Parallel()
	for _, escape := range []string{`\u007f`, `\u0080`, `\u0085`, `\u009f`, `\ufffe`, `\uffff`} {
		t.Run(escape, func(t *testing.T) {
			t.Parallel()
			s := newScene(t)
			name := `"m` + strings.Repeat(escape, 127) + `"`
			manifests := s.topology(`nodes: [{name: a}, {name: `+name+`}], links: [{name: am, from: a, to: `+name+`, capacity: 10G}]`+byCapacity) +
				s.request("fits", "ingress: a, egress: "+name+", bandwidth: 1G") +
				s.request("waits", "ingress: a, egress: "+name+", bandwidth: 11G")
			// Server-side apply reads its body as YAML, and so cannot carry these characters either.
			kubectl(t, manifests, "create", "-f", "-")
			wantWords(t, "the route", s.awaitRequest("fits", "Bound am").Status.Route, "a > m"+escape)
			s.awaitRequest("waits", "InsufficientCapacity")

			// The Events quote the name, and must not take the namespace's other Events down with them.
			s.await("the Events as YAML", "true", func() string {
				events := kubectl(t, "", "get", "events", "-n", s.name, "-o", "yaml")
				if strings.Contains(events, "a > m"+escape) && strings.Contains(events, "InsufficientCapacity") {
					return "true"
				}
				return events
			})

			// A dump in JSON opens, and a warning leads to the name.
			s.rest()
			stdout, stderr, code := trunkline(t, s.dump(), "plan", "--state", "-", "-o", "json")
			if code != 0 {
				t.Fatalf("plan exited with %d: %s", code, stderr)
			}
			wantWords(t, "plan", stderr, "Topology/"+s.name, "spec.links[0].to", `"m`+escape, "kubectl get -o yaml", "2 fields")
			wantWords(t, "plan", stdout, `"phase": "Bound"`)
		})
	}
}
