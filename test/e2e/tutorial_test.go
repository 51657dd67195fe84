package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// tutorialStep is a command of the tutorial, and what the page says that it prints.
type tutorialStep struct{ command, output string }

var (
	shellBlock = regexp.MustCompile("(?ms)^(<!-- not run by the test -->\n)?```(sh|console)\n(.*?)^```$")
	// age is the last column of what kubectl get prints.
	age = regexp.MustCompile(`(?m) {3,}(\d+[smh])+$`)
)

// tutorialSteps reads an sh block as one script that prints nothing, and a console block as commands with their output.
func tutorialSteps(page string) (steps []tutorialStep) {
	for _, block := range shellBlock.FindAllStringSubmatch(page, -1) {
		switch skipped, language, body := block[1] != "", block[2], block[3]; {
		case skipped:
		case language == "sh":
			steps = append(steps, tutorialStep{command: body})
		default:
			for _, exchange := range strings.Split(strings.TrimPrefix(body, "$ "), "\n$ ") {
				command, output, _ := strings.Cut(exchange, "\n")
				steps = append(steps, tutorialStep{command, output})
			}
		}
	}
	return steps
}

// printed disregards ages, and lets a last line of "..." stand for the rest of the output.
func (s tutorialStep) printed(output string) bool {
	timeless := func(text string) string { return strings.TrimSpace(age.ReplaceAllString(text, " AGE")) }
	got, want := timeless(output), timeless(s.output)
	if start, cut := strings.CutSuffix(want, "..."); cut {
		return strings.HasPrefix(got, start)
	}
	return got == want
}

// TestTheTutorialPrintsWhatItsPageSays runs the page's own text. The suite's cluster stands in for `make dev`.
func TestTheTutorialPrintsWhatItsPageSays(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile(filepath.Join(cluster.Root, "docs", "tutorial.md"))
	must(t, err)
	steps := tutorialSteps(string(page))
	if prompts := strings.Count(string(page), "\n$ "); prompts == 0 || len(steps) < prompts {
		t.Fatalf("found %d steps on a page with %d prompts", len(steps), prompts)
	}
	folder := t.TempDir()
	path := strings.Join([]string{filepath.Dir(binary), filepath.Dir(cluster.KubectlPath()), os.Getenv("PATH")}, string(os.PathListSeparator))
	for _, step := range steps {
		cmd := exec.CommandContext(t.Context(), "bash", "-euo", "pipefail", "-c", step.command)
		cmd.Dir = folder
		cmd.Env = append(os.Environ(), "PATH="+path, "KUBECONFIG="+cluster.Kubeconfig, "KUBECACHEDIR="+filepath.Join(folder, ".cache"), "KUBERC=off")
		output, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("$ %s\n%s%v", step.command, output, err)
		}
		if !step.printed(string(output)) {
			t.Errorf("$ %s\n%s\nbut the page says:\n%s", step.command, output, step.output)
		}
	}
}
