// Package alerts has Prometheus's own promtool judge the alert rules and the
// dashboard's queries. test/install checks that the metrics in them exist.
package alerts

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string, into any) {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	must(t, yaml.Unmarshal(text, into))
}

// promtool runs in a folder that holds the files, written as YAML.
func promtool(t *testing.T, files map[string]any, args ...string) {
	t.Helper()
	program := os.Getenv("TRUNKLINE_PROMTOOL")
	if program == "" {
		t.Skip("TRUNKLINE_PROMTOOL is not set; make test-alerts sets it")
	}
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir = t.TempDir()
	for name, content := range files {
		text, err := yaml.Marshal(content)
		must(t, err)
		must(t, os.WriteFile(filepath.Join(cmd.Dir, name), text, 0o600))
	}
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

func TestEachAlertFiresWhenItShould(t *testing.T) {
	var rule struct{ Spec any }
	var cases any
	read(t, "../../config/monitoring/alerts.yaml", &rule)
	read(t, "testdata/cases.yaml", &cases)
	promtool(t, map[string]any{"rules.yaml": rule.Spec, "cases.yaml": cases}, "test", "rules", "cases.yaml")
}

func TestTheDashboardsQueriesAreValid(t *testing.T) {
	var dashboard struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	read(t, "../../config/monitoring/dashboard.json", &dashboard)
	var rules []any
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			rules = append(rules, map[string]string{
				"record": fmt.Sprint("query:", len(rules)), "expr": strings.ReplaceAll(target.Expr, "$__rate_interval", "5m"),
			})
		}
	}
	if len(rules) == 0 {
		t.Fatal("the dashboard has no queries")
	}
	groups := []any{map[string]any{"name": "dashboard", "rules": rules}}
	promtool(t, map[string]any{"rules.yaml": map[string]any{"groups": groups}}, "check", "rules", "rules.yaml")
}
