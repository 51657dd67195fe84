package cli

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestPlanTellsLookalikesApart(t *testing.T) {
	net := strings.Replace(triangleWith(""), "  - {name: ac,", "  - {name: ab2, from: b, to: a, capacity: 20G}\n  - {name: ac,", 1)
	one := lspOf("one", "bandwidth: 15000000000") + lspOf("one, namespace: blue", "bandwidth: 1T")
	wantPhrases(t, mustRun(t, net+one, "plan", "-f", "-"), "NAME BANDWIDTH", "one 15G Bound", "a > b by ab2", "blue/one: no path")
	other := strings.ReplaceAll(triangleWith("")+lspOf("two", "bandwidth: 1G"), " net", " other")
	wantPhrases(t, mustRun(t, net+one+other, "plan", "-f", "-"), "NAME TOPOLOGY BANDWIDTH", "two other 1G Bound - MinHop 1ms a > b 2 bound")
}

func TestATableWithNoRowsIsLeftOut(t *testing.T) {
	for command, heading := range map[string]string{"plan": "NAMESPACE", "solve": "INGRESS"} {
		if text := mustRun(t, triangleWith(""), command, "-f", "-"); text == "" || strings.Contains(text, heading) {
			t.Errorf("%s printed:\n%s", command, text)
		}
	}
}

func TestAReviewOpensWithTheMistakesInItsFiles(t *testing.T) {
	state := stateFile(t, triangleWith("")+lspOf("one", "bandwidth: 1G"))
	code, stdout, _ := run(t, strings.Replace(triangleWith(""), "to: b", "to: x", 1), "plan", "-f", "-", "--state", state, "-o", "markdown")
	if wantPhrases(t, stdout, "The files have 1 mistake", "names a node"); code != 1 {
		t.Errorf("exit %d", code)
	}
}

func TestAMistakeInAConditionHasTheLineOfItsField(t *testing.T) {
	profile := reviewHeader + "kind: TrafficProfile\nmetadata: {name: p}\nspec:\n  topology: net\n  classes:\n" +
		"  - {ingress: a, egress: b, bandwidth: 1G}\n  - {ingress: a, egress: x, bandwidth: 1G}\n"
	_, _, stderr := run(t, profile+triangleWith(""), "plan", "-f", "-")
	wantPhrases(t, stderr, "error: <stdin>:9: TrafficProfile/p: spec.classes[1].egress: ")
}

func TestAFolderMayHoldAChartAndAFileThatIsNamedToo(t *testing.T) {
	folder := t.TempDir()
	simulateInput(t, folder, "Chart.yaml", "apiVersion: v2\nname: net\n")
	net := simulateInput(t, folder, "net.yaml", triangleWith("")+lspOf("one", "bandwidth: 1G"))
	wantPhrases(t, mustRun(t, "", "plan", "-f", folder+string(filepath.Separator), "-f", net), "1 bound")
}

func TestSolveSeesAGainOfAFewBits(t *testing.T) {
	files := reviewHeader + "kind: Topology\nmetadata: {name: net}\nspec: {nodes: [{name: a}, {name: b}], links: [{name: ab, from: a, to: b, capacity: 7}]}\n" +
		reviewHeader + "kind: TrafficProfile\nmetadata: {name: p}\nspec: {topology: net, classes: [{ingress: a, egress: b, bandwidth: 9}]}\n"
	wantPhrases(t, mustRun(t, files, "solve", "-f", "-"), "ab 7 14 1 2 more")
}
