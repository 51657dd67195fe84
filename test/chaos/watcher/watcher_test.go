package watcher_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/trunkline-te/trunkline/test/chaos/watcher"
)

type revision struct{ key, value string }

// net has the parallel links x and y.
func net(generation, observed int, x, token string) revision {
	return revision{"topologies/t", fmt.Sprintf(`{"metadata": {"generation": %d}, "status": {"observedGeneration": %d}, "spec": {
		"links": [{"name": "x", "from": "a", "to": "b", %s}, {"name": "y", "from": "a", "to": "b", "capacity": "10G"}],
		"reoptimize": %q, "routing": {"preemption": "LowerPriority", "maxMoves": 1}}}`, generation, observed, x, token)}
}

func lsp(name, link string, priority int, more string) revision {
	terms := fmt.Sprintf(`"setupPriority": %d, "holdPriority": %[1]d`, priority)
	return revision{"lsprequests/t/" + name, fmt.Sprintf(`{"spec": {"ingress": "a", "egress": "b", "bandwidth": "4G", %s},
		"status": {%s "bandwidth": "4G", "path": {"nodes": ["a", "b"], "links": [%q]}, "admitted": {%[1]s}}}`, terms, more, link)}
}

func TestVerdicts(t *testing.T) {
	const whole, small, down = `"capacity": "10G"`, `"capacity": "5G"`, `"capacity": "10G", "state": "Down"`
	move := func(name, cause, token string) revision {
		return lsp(name, "y", 7, fmt.Sprintf(`"lastMove": {"cause": %q, "token": %q},`, cause, token))
	}
	for name, tc := range map[string]struct {
		history []revision
		want    string
	}{
		"a third LSP":               {[]revision{lsp("r", "x", 7, ""), {"lsprequests/t/r", ""}}, watcher.Overbooked},
		"a third after a release":   {[]revision{{"lsprequests/t/p", ""}, lsp("r", "x", 7, "")}, ""},
		"a forged third":            {[]revision{lsp("r", "x", 7, `"stamp": "forged-1",`)}, ""},
		"a shrink that is ignored":  {[]revision{net(2, 1, small, ""), net(2, 2, small, "")}, watcher.Overbooked},
		"a shrink that is met":      {[]revision{net(2, 1, small, ""), move("p", "Displaced", ""), net(2, 2, small, "")}, ""},
		"a failure":                 {[]revision{net(2, 1, down, ""), move("p", "PathBroken", "")}, ""},
		"a failure that is over":    {[]revision{net(2, 1, down, ""), net(3, 1, whole, ""), net(3, 3, whole, ""), move("p", "PathBroken", "")}, watcher.WithoutCause},
		"a preemption":              {[]revision{move("p", "Preempted", ""), lsp("r", "x", 3, "")}, ""},
		"a preemption by an equal":  {[]revision{move("p", "Preempted", ""), lsp("r", "x", 7, "")}, watcher.WithoutCause},
		"a reoptimization":          {[]revision{net(2, 1, whole, "go"), move("p", "Reoptimized", "go")}, ""},
		"one that no one asked for": {[]revision{move("p", "Reoptimized", "go")}, watcher.WithoutCause},
		"one move too many":         {[]revision{net(2, 1, whole, "go"), move("p", "Reoptimized", "go"), move("q", "Reoptimized", "go")}, watcher.WithoutCause},
	} {
		t.Run(name, func(t *testing.T) {
			w := watcher.New()
			for i, r := range append([]revision{net(1, 1, whole, ""), lsp("p", "x", 7, ""), lsp("q", "x", 7, "")}, tc.history...) {
				if err := w.Observe(int64(i), r.key, []byte(r.value)); err != nil {
					t.Fatal(err)
				}
			}
			w.Finish()
			if got, _, _ := strings.Cut(strings.Join(w.Violations(), ""), ":"); got != tc.want {
				t.Errorf("got %q, want %q", w.Violations(), tc.want)
			}
		})
	}
}

func TestARoundEndsOnlyWhenTheControllerHasNothingLeftToWrite(t *testing.T) {
	bound := lsp("p", "x", 7, `"phase": "Bound", "conditions": [{"type": "Ready", "reason": "Bound"}],`)
	summary := func(figures string) revision {
		r := net(1, 1, `"capacity": "10G"`, "")
		r.value = strings.Replace(r.value, `"status": {`, `"status": {`+figures+`,`, 1)
		return r
	}
	fullest := func(link string) revision {
		return summary(fmt.Sprintf(`"bound": 1, "reserved": "4G", "fullestLinks": [{"name": %q, "from": "a", "to": "b", "reserved": "4G"}]`, link))
	}
	profile := func(observed int) revision {
		return revision{"trafficprofiles/t", fmt.Sprintf(`{"metadata": {"generation": 2}, "status": {"observedGeneration": %d}}`, observed)}
	}
	for name, tc := range map[string]struct {
		last revision
		want string
	}{
		"all is written":        {profile(2), ""},
		"an unanswered profile": {profile(1), "the TrafficProfile is unanswered"},
		"a stale count":         {summary(`"pending": 1, "bound": 1, "reserved": "4G"`), "its requests come to {Bound:1 Pending:0"},
		"a stale total":         {summary(`"bound": 1, "reserved": "2G"`), "Reserved:2000000000"},
		"a stale link":          {fullest("y"), "on {y a b}, which holds 0"},
	} {
		t.Run(name, func(t *testing.T) {
			w := watcher.New()
			for i, r := range []revision{fullest("x"), bound, tc.last} {
				if err := w.Observe(int64(i), r.key, []byte(r.value)); err != nil {
					t.Fatal(err)
				}
			}
			if err := w.EndRound("t", 0); (err == nil) != (tc.want == "") || err != nil && !strings.Contains(err.Error(), tc.want) {
				t.Errorf("got %v, want %q", err, tc.want)
			}
		})
	}
}
