package cli

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/bgpls/bgplstest"
)

func runCommand(t *testing.T, input string, args ...string) (stdout, stderr string, code int) {
	var out, errs bytes.Buffer
	code = Run(t.Context(), args, strings.NewReader(input), &out, &errs)
	return out.String(), errs.String(), code
}

// discoverFrom runs discover against a speaker that advertises spec.
func discoverFrom(t *testing.T, spec *v1alpha1.TopologySpec, input string, args ...string) (stdout, stderr string) {
	t.Helper()
	speaker := &bgplstest.Speaker{ASN: 65000}
	speaker.Advertise(spec)
	address, err := speaker.Listen(t.Context(), "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	stdout, stderr, code := runCommand(t, input, append([]string{"discover", "--peer", address.String(), "--asn", "65000"}, args...)...)
	if code != 0 {
		t.Fatalf("discover exited with %d: %s", code, stderr)
	}
	return stdout, stderr
}

func TestAThousandDiscoveredNodesGoThroughPlan(t *testing.T) {
	const size = 1000
	var spec v1alpha1.TopologySpec
	for i := range size {
		name := fmt.Sprint("r", i)
		spec.Nodes = append(spec.Nodes, v1alpha1.Node{Name: name, RouterID: fmt.Sprintf("10.0.%d.%d", i/250, i%250+1), NodeSID: int32(16001 + i), MaxSIDDepth: 8})
		for _, step := range []int{1, 50} {
			spec.Links = append(spec.Links, v1alpha1.Link{From: name, To: fmt.Sprint("r", (i+step)%size), Capacity: "100G", Delay: "1ms"})
		}
	}
	topology, _ := discoverFrom(t, &spec, "", "--admission", "Capacity")
	request := "---\n{apiVersion: te.trunkline.dev/v1alpha1, kind: LSPRequest, metadata: {name: x}, spec: {topology: discovered, ingress: r0, egress: r150, bandwidth: 100G}}"
	planned, stderr, _ := runCommand(t, topology+request, "plan", "-f", "-", "-o", "json")
	for _, want := range []string{`"nodes": 1000`, `"linksUp": 2000`, `"bound": 1`, `"r50-r100"`} {
		if !strings.Contains(planned, want) {
			t.Errorf("the plan lacks %s: %s", want, stderr)
		}
	}
	if again, stderr := discoverFrom(t, &spec, topology, "-f", "-"); again != topology || stderr != "" {
		t.Errorf("the same network changed the file: %s", stderr)
	}
}

func TestDiscoverEditsAFileInPlace(t *testing.T) {
	const before = `# Our backbone.
apiVersion: te.trunkline.dev/v1alpha1
kind: Topology
metadata: {name: core}
spec:
  nodes:
    - {name: ams, routerID: 10.0.0.1} # the hub
    - {name: fra, routerID: 10.0.0.2}
  links:
    # Leased until May.
    - name: trunk
      from: ams
      to: fra
      capacity: 10G # one wavelength
      metric: 1
      fromLinkID: 1
      toLinkID: 1
`
	const other = "---\napiVersion: v1\nkind: Namespace\nmetadata: {name: video}\n"
	network := &v1alpha1.TopologySpec{
		Nodes: []v1alpha1.Node{{Name: "r1", RouterID: "10.0.0.1"}, {Name: "r2", RouterID: "10.0.0.2"}, {Name: "no", RouterID: "10.0.0.3"}},
		Links: []v1alpha1.Link{{From: "r1", To: "r2", Capacity: "100G"}, {From: "r2", To: "no", Capacity: "1G"}},
	}
	want := strings.NewReplacer("10G #", "100G #", "  links:", "    - {name: \"no\", routerID: 10.0.0.3}\n  links:").Replace(before) +
		"    - name: fra-no\n      from: fra\n      to: \"no\"\n      capacity: 1G\n      metric: 1\n      fromLinkID: 2\n      toLinkID: 2\n" + other
	got, stderr := discoverFrom(t, network, before+other, "-f", "-")
	if got != want || !strings.Contains(stderr, `link "trunk": capacity is 10G in the spec and 100G in the network`) {
		t.Errorf("got\n%s\nwant\n%s\nwith\n%s", got, want, stderr)
	}
}

func TestDiscoverNamesBadFlags(t *testing.T) {
	for args, words := range map[string]string{
		"--asn 1":                                 "needs --peer and --asn",
		"--peer router --asn 1":                   "is not the IP address",
		"--peer 127.0.0.1:0 --asn 1":              "is not the IP address",
		"--peer 127.0.0.1:1 --asn 1 --name A":     "lower-case",
		"--peer 127.0.0.1:1 --asn 1 --capacity x": "--capacity",
	} {
		if _, stderr, code := runCommand(t, "", strings.Fields("discover "+args)...); code != 1 || !strings.Contains(stderr, words) {
			t.Errorf("%s gave %d: %s", args, code, stderr)
		}
	}
}
