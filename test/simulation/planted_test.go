package simulation

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var plant = flag.Bool("simulation.plant", false, "build a controller with planted faults, and see that each is caught")

// plantedFaults replace a text in the controller's source. PLANTED stands for whether the fault is switched on.
var plantedFaults = []struct{ name, file, sound, faulty string }{
	{
		"a failed write gives its reservation back", "internal/publish/gate.go",
		"\te.refusals++\n", "\te.refusals++\nif PLANTED { g.book(e, e.written) }\n",
	},
	{
		"a new leader does not void the writes of the last", "controllers/takeover.go",
		"if w.predecessor && !publish.Newer(", "if !PLANTED && w.predecessor && !publish.Newer(",
	},
	{
		"a repair is sent whether it fits or not", "internal/publish/repair.go",
		"|| !g.books.fits(needs, e, claimed) {", "|| !PLANTED && !g.books.fits(needs, e, claimed) {",
	},
	{
		"LSPs move before the failure is stored", "controllers/discovery.go",
		"if w.view == w.storedView ||", "if PLANTED || w.view == w.storedView ||",
	},
}

// buildMutant compiles these tests against one controller that has all the faults, of which a variable picks one.
func buildMutant(t *testing.T) (binary string) {
	dir, replace := t.TempDir(), map[string]string{}
	overlay := func(path, text string) {
		replace[path] = filepath.Join(dir, fmt.Sprintf("%x.go", path))
		must(os.WriteFile(replace[path], []byte(text), 0o600))
	}
	for _, f := range plantedFaults {
		path, err := filepath.Abs(filepath.Join("..", "..", f.file))
		source, readErr := os.ReadFile(path)
		must(errors.Join(err, readErr))
		if strings.Count(string(source), f.sound) != 1 {
			t.Fatalf("%s no longer has %q exactly once", f.file, f.sound)
		}
		overlay(path, strings.Replace(string(source), f.sound, strings.ReplaceAll(f.faulty, "PLANTED", fmt.Sprintf("(planted == %q)", f.name)), 1))
		folder := filepath.Dir(path)
		overlay(filepath.Join(folder, "planted.go"), "package "+filepath.Base(folder)+"\nimport \"os\"\nvar planted = os.Getenv(\"PLANTED\")\n")
	}
	mapping, err := json.Marshal(map[string]any{"Replace": replace})
	binary, list := filepath.Join(dir, "mutant.test"), filepath.Join(dir, "overlay.json")
	must(errors.Join(err, os.WriteFile(list, mapping, 0o600)))
	output, err := exec.CommandContext(t.Context(), "go", "test", "-c", "-vet=off", "-ldflags=-w", "-overlay", list, "-o", binary).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return binary
}

func TestPlantedFaultsAreCaught(t *testing.T) {
	if !*plant {
		t.Skip("it compiles the controller again; run make test-simulation-faults")
	}
	binary, caught := buildMutant(t), regexp.MustCompile(`seed (\d+), revision \d+: rule \d is broken: .{0,200}`)
	run := func(fault string, args ...string) (output []byte, err error) {
		cmd := exec.CommandContext(t.Context(), binary, append(args, "-test.run=^TestSimulation$", "-simulation.failures=1")...)
		cmd.Env = append(os.Environ(), "PLANTED="+fault)
		return cmd.CombinedOutput()
	}
	for _, f := range plantedFaults {
		t.Run(f.name, func(t *testing.T) {
			output, err := run(f.name, "-simulation.operations=30000")
			match := caught.FindSubmatch(output)
			if match == nil {
				t.Fatalf("no rule was found broken, and the run ended with %v:\n%s", err, output)
			}
			if output, err := run("", "-simulation.operations=1", "-simulation.seed="+string(match[1])); err != nil {
				t.Fatalf("the seed fails without the fault too:\n%s", output)
			}
			t.Logf("caught: %s", match[0])
		})
	}
}
