package cli

import (
	"strings"
	"testing"
)

func TestReportIsStableAndKeepsNamesOutOfItsMarkup(t *testing.T) {
	page := mustRun(t, hostileNetwork(), "report", "-f", "-")
	for _, name := range hostileNames {
		if strings.Contains(name, "<") && strings.Contains(page, name) {
			t.Errorf("%q stands in the page as it is", name)
		}
	}
	if wantPhrases(t, page, `\u003cscript\u003ealert(1)`); page != mustRun(t, hostileNetwork(), "report", "-f", "-") {
		t.Error("a second run differs")
	}
}

func TestReportDoesNotOverwriteItsInput(t *testing.T) {
	state := stateFile(t, triangleWith(""))
	for output, want := range map[string]string{state: "that is an input", "json": "give the file"} {
		code, _, stderr := run(t, "", "report", "--state", state, "-o", output)
		if wantPhrases(t, stderr, want); code != 1 {
			t.Errorf("-o %s: exit %d", output, code)
		}
	}
}
