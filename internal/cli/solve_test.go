package cli

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

// With a tenth hidden, a sends 9G to c directly and 4.5G through b.
const triangle = `apiVersion: te.trunkline.dev/v1alpha1
kind: Topology
metadata: {name: triangle}
spec:
  nodes: [{name: a}, {name: b}, {name: c}]
  links:
    - {name: ac, from: a, to: c, capacity: 10G}
    - {name: ab, from: a, to: b, capacity: 10G}
    - {name: bc, from: b, to: c, capacity: 5G, direction: Forward}
    - {name: down, from: a, to: c, capacity: 10G, state: Down}
    - {name: draining, from: a, to: c, capacity: 10G, state: Draining}
  routing: {residuePercent: 10}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: TrafficProfile
metadata: {name: day}
spec:
  topology: triangle
  classes:
    - {ingress: a, egress: c, bandwidth: 20G}
`

// solved spells the JSON names out again, so that a renamed field fails a test.
type solved struct {
	Demand, Carried, HopLoad int64
	Gap, Seconds             float64
	Classes                  []struct {
		Ingress, Egress, Name string
		Allocated             int64
		Paths                 []solvedPath
	}
	Links []struct {
		Name, From, To string
		Allocated      int64
		Price          float64
	}
}

func solveJSON(t *testing.T, manifests string, flags ...string) (s solved) {
	t.Helper()
	if err := json.Unmarshal([]byte(mustRun(t, manifests, append([]string{"solve", "-f", "-", "-o", "json"}, flags...)...)), &s); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestSolveHonoursResidueAndLinkStates(t *testing.T) {
	for _, solver := range []string{"colgen", "gonum"} {
		s := solveJSON(t, triangle, "--solver", solver)
		if s.Demand != 20e9 || s.Carried != 13.5e9 || s.HopLoad != 18e9 || s.Gap > 1e-9 || len(s.Links) != 9 {
			t.Fatalf("%s: got %+v", solver, s)
		}
		if c := s.Classes[0]; c.Name != "default" || len(c.Paths) != 2 || math.Abs(s.Links[0].Price-1) > 1e-6 {
			t.Errorf("%s: got %+v", solver, s)
		}
	}
	if got := mustRun(t, triangle, "solve", "-f", "-"); !strings.Contains(got, "ab,bc (4.5G)") || !strings.Contains(got, "13.5G") {
		t.Errorf("got\n%s", got)
	}
}

func TestSolvePicksATopology(t *testing.T) {
	both := triangle + "---\n" + strings.NewReplacer("triangle", "other", "day", "night", "20G", "1G").Replace(triangle)
	if code, _, stderr := run(t, both, "solve", "-f", "-"); code != 1 || !strings.Contains(stderr, "--topology: triangle, other") {
		t.Errorf("exit %d: %s", code, stderr)
	}
	if s := solveJSON(t, both, "--topology", "other"); s.Carried != 1e9 {
		t.Errorf("got %+v", s)
	}
}

func TestSolveRefusesWhatNoSchemaCanSee(t *testing.T) {
	for _, c := range []struct{ old, with, want string }{
		{"to: b", "to: x", `<stdin>:8: Topology/triangle: spec.links[1].to: `},
		{"capacity: 5G", "capacity: 5P", `<stdin>:9: Topology/triangle: spec.links[2].capacity: `},
		{"egress: c", "egress: x", `<stdin>:20: TrafficProfile/day: spec.classes[0].egress: `},
		{"20G}", "20G}\n    - {ingress: a, egress: c, name: default, bandwidth: 1G}", `<stdin>:21: TrafficProfile/day: spec.classes[1]`},
		{"topology: triangle", "topology: square", `<stdin>:18: TrafficProfile/day: spec.topology: `},
	} {
		code, stdout, stderr := run(t, strings.Replace(triangle, c.old, c.with, 1), "solve", "-f", "-")
		if code != 1 || stdout != "" || !strings.Contains(stderr, c.want) {
			t.Errorf("exit %d: %swant %s", code, stderr, c.want)
		}
	}
}

func TestImportedNetworksSolveToTheKnownOptimum(t *testing.T) {
	if os.Getenv("TRUNKLINE_DATA") == "" {
		t.Skip("TRUNKLINE_DATA is not set")
	}
	folder := filepath.Join(os.Getenv("TRUNKLINE_DATA"), "repetita")
	rows, err := os.ReadFile(filepath.Join(folder, "optimum.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range strings.Split(strings.TrimSpace(string(rows)), "\n")[1:] {
		var name, scale string
		var demand, carried, hopLoad int64
		if _, err := fmt.Sscan(row, &name, &scale, &demand, &carried, &hopLoad); err != nil {
			t.Fatal(err)
		}
		t.Run(name+"x"+scale, func(t *testing.T) {
			base := filepath.Join(folder, name)
			if info, err := os.Stat(base + ".demands"); err == nil && info.Size() > 200<<10 && testing.Short() {
				t.Skip("too large for -short")
			}
			manifests := mustRun(t, "", "import", base+".graph", base+".demands", "--scale", scale)
			s := solveJSON(t, manifests)
			near := func(got, want int64) bool { return math.Abs(float64(got-want)) <= 1e-6*float64(want) }
			if s.Demand != demand || !near(s.Carried, carried) || !near(s.HopLoad, hopLoad) || s.Gap > 1e-6 {
				t.Errorf("demand %d, carried %d, hopLoad %d, gap %g; want %s", s.Demand, s.Carried, s.HopLoad, s.Gap, row)
			}
			topology, _, _ := strings.Cut(manifests, "\n---\n")
			checkFeasible(t, topology, s)
		})
	}
}

// checkFeasible walks every path and recounts each link direction.
func checkFeasible(t *testing.T, topology string, s solved) {
	t.Helper()
	set, err := manifest.Read([]string{"-"}, strings.NewReader(topology))
	if err != nil {
		t.Fatal(err)
	}
	links, load := map[string]v1alpha1.Link{}, map[[2]string]int64{}
	for _, link := range set.Topologies[0].Spec.Links {
		links[link.Name] = link
	}
	for _, class := range s.Classes {
		var sum int64
		for _, path := range class.Paths {
			at := class.Ingress
			for _, name := range path.Links {
				load[[2]string{name, at}] += path.Bandwidth
				switch link := links[name]; {
				case at == link.From:
					at = link.To
				case at == link.To && link.Direction != v1alpha1.DirectionForward:
					at = link.From
				default:
					t.Fatalf("%+v: %s does not leave %s", class, name, at)
				}
			}
			if sum += path.Bandwidth; at != class.Egress {
				t.Fatalf("%+v: a path ends at %s", class, at)
			}
		}
		if sum != class.Allocated {
			t.Fatalf("%+v: the paths carry %d", class, sum)
		}
	}
	for _, link := range s.Links {
		capacity, err := links[link.Name].Capacity.BitsPerSecond()
		if got := load[[2]string{link.Name, link.From}]; err != nil || got != link.Allocated || got > capacity {
			t.Errorf("%+v: the paths put %d on a capacity of %d (%v)", link, got, capacity, err)
		}
	}
}
