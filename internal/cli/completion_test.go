package cli

import (
	"strings"
	"testing"
)

func TestCompletionOffersSchemesAndWhatTheFilesName(t *testing.T) {
	net := simulateInput(t, t.TempDir(), "net.yaml", triangleWith("")+lspOf("one", "bandwidth: 1G"))
	// The last word is what has been typed; ":4" tells the shell to offer no files.
	for line, want := range map[string]string{
		"simulate --scheme MinH":            "MinHop :4",
		"simulate --scheme WSP,Capacity/MI": "WSP,Capacity/MIRA :4",
		"whatif --each link,n":              "link,node :4",
		"whatif -f NET --link a":            "ab ac :4",
		"whatif --state NET --node ":        "a b c :4",
		"whatif -f NET --srlg ":             "7 :4",
		"solve -f NET --topology ":          "net :4",
		"explain -f NET o":                  "one :4",
		"explain -f - o":                    ":4",
		"plan -o m":                         "markdown :4",
		"plan -f ":                          "yaml yml json :8",
	} {
		args := strings.Split("__complete "+line, " ")
		for i, arg := range args {
			args[i] = strings.Replace(arg, "NET", net, 1)
		}
		if got := strings.Join(strings.Fields(mustRun(t, "", args...)), " "); got != want {
			t.Errorf("%q: got %q, want %q", line, got, want)
		}
	}
	wantPhrases(t, mustRun(t, "", "completion", "bash"), "__start_trunkline")
}
