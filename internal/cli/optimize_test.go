package cli

import (
	"encoding/json"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/optimize"
	"github.com/trunkline-te/trunkline/internal/review"
)

type optimized struct {
	review.Optimization
	Items []v1alpha1.LSPRequest
}

func optimizeJSON(t *testing.T, stdin string, args ...string) (o optimized) {
	t.Helper()
	if err := json.Unmarshal([]byte(mustRun(t, stdin, append([]string{"optimize", "-o", "json"}, args...)...)), &o); err != nil {
		t.Fatal(err)
	}
	return o
}

func (o optimized) routes() map[string]string {
	routes := map[string]string{}
	for _, item := range o.Items {
		if item.Kind == v1alpha1.KindLSPRequest {
			routes[item.Name] = item.Status.Route
		}
	}
	return routes
}

func (o optimized) steps() (text string) {
	for _, s := range o.Steps {
		text += s.Name + " " + s.Cause + " " + strings.Join(s.Path.Links, ",") + "; "
	}
	return text
}

// fragmented leaves large waiting, since small comes first and takes the only link that could carry it.
func fragmented() string {
	return triangleWith("") + lspOf("small", "bandwidth: 4G") + lspOf("large", "bandwidth: 9G")
}

func TestOptimizeListsTheStepsForBoundRequests(t *testing.T) {
	state := stateFile(t, fragmented())
	o := optimizeJSON(t, "", "-f", state, "--objective", "throughput")
	if o.steps() != "small Reoptimized ac,cb; large Admitted ab; " || o.Before != 4e9 || o.After != 13e9 || o.Limit != 13e9 || o.Gap != 0 || o.Moves != 1 {
		t.Errorf("got %+v", o.Optimization)
	}
	if got := o.routes(); got["small"] != "a > c > b" || got["large"] != "a > b" {
		t.Errorf("the items have %v", got)
	}
	wantPhrases(t, mustRun(t, "", "optimize", "-f", state, "--objective", "Throughput"),
		"takes 1 move and admits 1 waiting request", "carried 4G 13G 13G 0.00%", "1 default/small 4G Reoptimized a > b a > c > b")
	wantPhrases(t, mustRun(t, "", "optimize", "-f", state, "--objective", "Throughput", "--max-moves", "0", "-o", "markdown"),
		"| carried | 4G | 4G | 13G | 69.23% |", "The budget of 0 moves is spent")
}

func TestOptimizePlacesNewRequestsFreely(t *testing.T) {
	o := optimizeJSON(t, fragmented(), "-f", "-", "--objective", "Throughput", "--max-moves", "0")
	if o.Steps == nil || len(o.Steps) > 0 || o.Before != 4e9 || o.After != 13e9 || o.routes()["small"] != "a > c > b" {
		t.Errorf("got %+v and %v", o.Optimization, o.routes())
	}
	o = optimizeJSON(t, triangleWith("")+lspOf("first", "bandwidth: 7G")+lspOf("larger", "bandwidth: 9G"), "-f", "-", "--objective", "Throughput")
	if first := o.Items[1].Status; first.Phase != v1alpha1.PhasePending || review.Ready(first.Conditions).Reason != "InsufficientCapacity" || o.After != 9e9 {
		t.Errorf("the request that was left out has %+v, and %v is carried", first, o.After)
	}
}

func TestOptimizeHasEachObjectivesUnit(t *testing.T) {
	state := stateFile(t, triangleWith("")+lspOf("one", "bandwidth: 3G")+lspOf("two", "bandwidth: 5G"))
	for objective, want := range map[string][2]float64{"Balance": {0.8, 0.5}, "Latency": {0.001, 0.001}, "Shortest": {1, 1}} {
		if o := optimizeJSON(t, "", "-f", state, "--objective", objective); [2]float64{o.Before, o.After} != want || o.Gap > 1e-3 {
			t.Errorf("%s: got %+v, want from and to %v", objective, o.Optimization, want)
		}
	}
}

func TestOptimizeAgreesWithPlanOnANewToken(t *testing.T) {
	state := stateFile(t, fragmented())
	files := strings.Replace(fragmented(), "routing: {", "reoptimize: now\n  routing: {objective: Throughput, ", 1)
	var planned optimized
	text := mustRun(t, files, "plan", "-f", "-", "--state", state, "-o", "json")
	if err := json.Unmarshal([]byte(text), &planned); err != nil {
		t.Fatal(err)
	}
	if o := optimizeJSON(t, files, "-f", "-", "--state", state); !reflect.DeepEqual(o.Items, planned.Items) || o.Moves != 1 {
		t.Errorf("optimize gives %v in %d moves, and plan %v", o.routes(), o.Moves, planned.routes())
	}
	wantPhrases(t, text, `"admitted": 1, "after": 13000000000, "before": 4000000000, "limit": 13000000000, "moved": 1, "objective": "Throughput"`)
}

func TestOptimizeLosesNoBoundRequestAndHidesNoMove(t *testing.T) {
	state := stateFile(t, triangleWith("")+lspOf("weak", "bandwidth: 5G"))
	preempting := strings.Replace(triangleWith(""), "routing: {", "routing: {preemption: LowerPriority, ", 1) + lspOf("strong", "bandwidth: 9G, setupPriority: 0")
	o := optimizeJSON(t, preempting, "-f", "-", "--state", state, "--objective", "Throughput", "--max-moves", "0")
	if got := o.routes(); got["weak"] != "a > b" || got["strong"] != "" {
		t.Errorf("got %v", got)
	}
	o = optimizeJSON(t, triangleWith(", state: Draining"), "-f", "-", "--state", state, "--objective", "Latency")
	if o.steps() != "weak Drained ac,cb; " || o.Moves != 0 {
		t.Errorf("with a drain, got %+v", o.Optimization)
	}
}

func TestWhatOptimizeWritesIsAStateToStartFrom(t *testing.T) {
	text := mustRun(t, fragmented(), "optimize", "-f", "-", "--objective", "Throughput", "-o", "json")
	path := t.TempDir() + "/next.json"
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	if o := optimizeJSON(t, "", "-f", path, "--objective", "Throughput"); len(o.Steps) > 0 || o.Before != 13e9 {
		t.Errorf("got %+v", o.Optimization)
	}
}

func TestOptimizeRefusesBadInput(t *testing.T) {
	for flags, want := range map[string]string{
		"--objective Fastest": `--objective: "Fastest" is not one of Shortest, Throughput`,
		"--max-moves -1":      "--max-moves: must be 0 or more",
		"--time-limit 0s":     "--time-limit: must be more than 0",
		"--gap-percent NaN":   "--gap-percent: must be at least 0",
		"--topology other":    "other",
	} {
		code, stdout, stderr := run(t, fragmented(), append([]string{"optimize", "-f", "-"}, strings.Fields(flags)...)...)
		if wantPhrases(t, stderr, want); code != 1 || stdout != "" {
			t.Errorf("%s: exit %d, and %q", flags, code, stdout)
		}
	}
}

func TestOptimizeAnswersWhenTheTimeIsUp(t *testing.T) {
	o := optimizeJSON(t, fragmented(), "-f", "-", "--objective", "Throughput", "--time-limit", "1ns")
	if !o.TimedOut || o.After < o.Before || o.Limit < 13e9 {
		t.Errorf("got %+v", o.Optimization)
	}
}

func TestTheProgressBarShowsTheBestSoFarAndItsGap(t *testing.T) {
	f := optimize.Figures{Before: 0.9, After: 0.6, Limit: 0.5}
	wantPhrases(t, progressBar(measures["Balance"], f, 2*time.Second, 0), "[###############.....] 2s, best 60.00%, limit 50.00%, gap 16.67%")
	wantPhrases(t, progressBar(measures["Balance"], f, 9*time.Second, 10*time.Second), "[##################..] 9s")
}
