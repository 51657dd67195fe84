package cli

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/sim"
)

const (
	simulatedLink = `
apiVersion: te.trunkline.dev/v1alpha1
kind: Topology
metadata: {name: net}
spec:
  nodes: [{name: a}, {name: b}]
  links: [{name: a-b, from: a, to: b, capacity: 20G}]
  routing: {unallocated: Idle}
---` + simulatedProfile
	simulatedProfile = `
apiVersion: te.trunkline.dev/v1alpha1
kind: TrafficProfile
metadata: {name: day}
spec:
  topology: net
  classes: [{ingress: a, egress: b, bandwidth: 10G}]
`
)

func simulateJSON(t *testing.T, args ...string) (results []sim.Result) {
	t.Helper()
	out := mustRun(t, simulatedLink, append([]string{"simulate", "-f", "-", "-o", "json"}, args...)...)
	if err := json.Unmarshal([]byte(out), &results); err != nil {
		t.Fatal(err)
	}
	return results
}

func simulateInput(t *testing.T, folder, name, text string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestSimulateScalesTheCallsAndTheForecast(t *testing.T) {
	forecast := simulateInput(t, t.TempDir(), "forecast.yaml", strings.Replace(simulatedProfile, "10G", "5G", 1))
	results := simulateJSON(t, "--scheme", "capacity/psr,MinHop", "--load", "2", "--size", "1G", "--requests", "40000", "--forecast", forecast)
	for i, want := range []sim.Result{{Scheme: "Capacity/PSR", Blocking: routing.ErlangB(20, 20)}, {Scheme: "MinHop", Blocking: routing.ErlangB(20, 10)}} {
		if r := results[i]; r.Scheme != want.Scheme || r.Requests != 40000 || math.Abs(r.Blocking-want.Blocking) > 0.015 {
			t.Errorf("got %+v, want %s to block %v", r, want.Scheme, want.Blocking)
		}
	}
}

func TestSimulateReplaysTheTraceBesideItsScenario(t *testing.T) {
	folder := t.TempDir()
	simulateInput(t, folder, "calls.csv", "time,ingress,egress,bandwidth,holding\n0,a,b,15G,10\n5,a,b,10G,10\n")
	r := simulateJSON(t, "--scenario", simulateInput(t, folder, "s.yaml", "trace: calls.csv\nschemes: [Capacity/WSP]"))[0]
	if r.Blocking != 0.5 || r.BandwidthBlocking != 0.4 {
		t.Errorf("got %+v", r)
	}
}

func TestSimulateSweepsIntoCSVAndAChart(t *testing.T) {
	folder := t.TempDir()
	file := simulateInput(t, folder, "s.yaml", "requests: 9\nsweep: {load: [1, 3]}\nschemes: [{label: '=1+1', scheme: WSP}]")
	chart := filepath.Join(folder, "sweep.svg")
	out := mustRun(t, simulatedLink, "simulate", "-f", "-", "--scenario", file, "--requests", "2000", "-o", "csv", "--chart", chart, "--metric", "share")
	rows, err := csv.NewReader(strings.NewReader(out)).ReadAll()
	if err != nil || len(rows) != 3 || strings.Join(rows[2][:6], " ") != "'=1+1 Profile WSP 3 0 2000" {
		t.Errorf("got %q and %v", rows, err)
	}
	if svg, err := os.ReadFile(chart); err != nil || !strings.Contains(string(svg), ">=1+1</text>") {
		t.Errorf("the chart does not name the scheme: %v", err)
	}
}

func TestSimulateRefusesBadFlags(t *testing.T) {
	for line, want := range map[string]string{
		"--scheme Capacity/OSPF":             "MinHop, ShortestPath",
		"--scheme Open/MIRA":                 "Profile, SelfProfile",
		"--load 0":                           "above 0",
		"--load NaN":                         "above 0",
		"--size 0":                           "more than 0",
		"--size 1GB":                         "in bytes",
		"--requests 0":                       "must be from 1",
		"--holding 60":                       "with a unit",
		"--requests 10 --warm-up 10":         "leaves none",
		"--load 1,2 --update-interval 0,30s": "not both",
		"--chart net.yaml":                   "must end in .svg",
		"--scheme mira,MIRA":                 "named twice",
		"--scheme=":                          "is empty",
		"--load=":                            "is empty",
		"--trace=":                           "is empty",
		"--trace -":                          "only once",
		"--trace absent.csv":                 "absent.csv: ",
	} {
		code, stdout, stderr := run(t, simulatedLink, strings.Fields("simulate -f - "+line)...)
		if code != 1 || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit %d: %s", line, code, stderr)
		}
	}
}

func TestSimulateSaysWhatItMadeOfDoubtfulFlags(t *testing.T) {
	for line, want := range map[string]string{
		"--size 100":       "--size 100 has no unit",
		"--metric carried": "name one with --chart",
		"--timeline 5":     "only with -o json",
		"--static":         "1 call of",
	} {
		_, stdout, stderr := run(t, simulatedLink, strings.Fields("simulate -f - --requests 1 "+line)...)
		wantPhrases(t, stdout+stderr, want)
	}
}
