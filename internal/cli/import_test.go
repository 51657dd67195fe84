package cli

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/trunkline-te/trunkline/internal/manifest"
)

// imported is the nodes, links and classes of some manifests on one line.
func imported(t *testing.T, manifests string) string {
	t.Helper()
	set, err := manifest.Read([]string{"-"}, strings.NewReader(manifests))
	if err != nil {
		t.Fatal(err)
	}
	var parts []string
	add := func(values ...any) { parts = append(parts, strings.Join(strings.Fields(fmt.Sprintln(values...)), " ")) }
	for _, n := range set.Topologies[0].Spec.Nodes {
		add(n.Name, n.State)
	}
	for _, l := range set.Topologies[0].Spec.Links {
		more := ""
		if l.Metric > 1 {
			more = fmt.Sprint("metric ", l.Metric)
		}
		if l.SRLGs != nil {
			more += fmt.Sprint(" srlgs ", l.SRLGs)
		}
		add(l.From+"-"+l.To, l.Capacity, l.Delay, l.Direction, l.State, more)
	}
	for _, p := range set.Profiles {
		for _, c := range p.Spec.Classes {
			add(c.Ingress+">"+c.Egress, c.Bandwidth)
		}
	}
	return strings.Join(parts, "; ")
}

func TestImportReadsOrdinaryFiles(t *testing.T) {
	const three = "north; south; east; "
	const links = three + "north-south 10G 1ms; south-east 10G 1ms; "
	for folder, c := range map[string]struct{ args, want, warning string }{
		"graph-attributes-dropped": {"net.graphml", "north; south Down; north-south 10G 1ms Down metric 50 srlgs [7]", `read "cost" as the routing metric`},
		"inventory-one-ended":      {"circuits.csv|--column|capacity=Commit Rate", "north; south; north-south 10G", "circuits.csv:3: skipped a link that has only one end"},
		"inventory-status": {
			"circuits.csv|--column|capacity=Commit Rate|--column|state=Status",
			three + "north-south 10G; south-east 10G Down; north-east 10G Down", `"Planned" as Down`,
		},
		"length-for-delay":           {"links.csv|--capacity|100G", three + "north-south 100G 5ms; south-east 100G 1ms", ""},
		"matrix-source-across-top":   {"links.csv|matrix.csv", links + "south>north 900M; north>south 100M", "read each column as an ingress"},
		"node-link-json":             {"net.json|--unit|Mbps", three + "north-south 10G; south-east 2.5G", ""},
		"rows-per-direction-no-flag": {"links.txt|demands.csv", "2; 1; 2-1 10G; 1>2 20G", "--rows links"},
		"sections-demands-as-links": {
			"model.csv|--unit|Mbps|--capacity|10G", three + "north-south 400M metric 10; south-east 200M metric 20; north>east 50M", "",
		},
		"tabs-and-spaces":     {"links.txt", "2; 1; 3; 2-1 10G; 3-2 40G", ""},
		"time-series-summed":  {"links.csv|samples.csv", links + "north>east 520M", "its peak and not their sum"},
		"totem-matrix":        {"links.csv|tm.xml", links + "north>east 2.5M", ""},
		"yed-label-and-group": {"net.graphml|--column|capacity=label", "south; north; north-south 100G", `left out the group "Main site"`},
	} {
		t.Run(folder, func(t *testing.T) {
			t.Chdir("testdata/files/" + folder)
			code, stdout, stderr := run(t, "", strings.Split("import|"+c.args, "|")...)
			if code != 0 || !strings.Contains(stderr, c.warning) {
				t.Fatalf("exit %d, and wanted the warning %q: %s", code, c.warning, stderr)
			}
			if got := imported(t, stdout); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

// Each trace has two calls that overlap, on a link with room for one.
func TestSimulateReadsOrdinaryTraces(t *testing.T) {
	for _, folder := range []string{"trace-clock-duration", "trace-grouped-number", "trace-units-and-total-rows"} {
		t.Run(folder, func(t *testing.T) {
			t.Chdir("testdata/files/" + folder)
			stdout := mustRun(t, "", "simulate", "-f", "net.yaml", "--scheme", "Capacity/WSP", "--trace", "calls.csv", "-o", "json")
			var rows []struct{ Requests, Blocking float64 }
			if err := json.Unmarshal([]byte(stdout), &rows); err != nil || len(rows) != 1 || rows[0].Requests != 2 || rows[0].Blocking != 0.5 {
				t.Errorf("%v: %s", err, stdout)
			}
		})
	}
}

func TestTheDefaultAdmissionComesWithItsRemedy(t *testing.T) {
	const remedy = "--admission Priced"
	importWith := func(flags ...string) (manifests, warnings string) {
		code, stdout, stderr := run(t, "", append([]string{"import", "../importer/testdata/links.csv", "../importer/testdata/demands.csv"}, flags...)...)
		if code != 0 {
			t.Fatalf("%v: exit %d: %s", flags, code, stderr)
		}
		return stdout, stderr
	}
	for flags, c := range map[string]struct {
		admission        string
		byImport, byPlan bool
	}{
		"":                                {},
		"--requests":                      {"", true, true},
		"--requests --admission Profile":  {"Profile", false, true},
		"--requests --admission priced":   {"Priced", false, false},
		"--requests --admission Capacity": {"Capacity", false, false},
	} {
		manifests, warnings := importWith(strings.Fields(flags)...)
		_, after, _ := strings.Cut(manifests, "admission: ")
		if admission, _, _ := strings.Cut(after, "\n"); admission != c.admission || strings.Contains(warnings, remedy) != c.byImport {
			t.Errorf("import %s: the admission is %q, and the warnings are %q", flags, admission, warnings)
		}
		if code, _, warnings := run(t, manifests, "plan", "-f", "-"); code != 0 || strings.Contains(warnings, remedy) != c.byPlan {
			t.Errorf("plan after import %s: exit %d: %s", flags, code, warnings)
		}
	}

	// Requests that are a tenth of their classes suit the default.
	requests, _ := importWith("--requests", "--scale", "0.1")
	classes, _ := importWith()
	for document := range strings.SplitSeq(requests, "---\n") {
		if strings.Contains(document, "kind: LSPRequest") {
			classes += "---\n" + document
		}
	}
	if code, _, warnings := run(t, classes, "plan", "-f", "-"); code != 0 || strings.Contains(warnings, remedy) {
		t.Errorf("plan with small requests: exit %d: %s", code, warnings)
	}
}
