package cli

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
)

// run carries out a command line in this process.
func run(t *testing.T, stdin string, args ...string) (code int, stdout, stderr string) {
	t.Helper()
	var out, errOut bytes.Buffer
	code = Run(t.Context(), args, strings.NewReader(stdin), &out, &errOut)
	return code, out.String(), errOut.String()
}

func mustRun(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	code, stdout, stderr := run(t, stdin, args...)
	if code != 0 {
		t.Fatalf("%v: exit %d: %s", args, code, stderr)
	}
	return stdout
}

func TestMisuseExitsWithOneAndSaysWhy(t *testing.T) {
	for line, want := range map[string]string{
		"slove":                                  "solve",
		"solve":                                  "no input",
		"solve net.yaml":                         "put -f before",
		"solve -f - -o xml":                      "must be one of table, json",
		"solve -f - -f -":                        "only once",
		"solve -f -":                             "no Topology",
		"solve --bogus":                          "see 'trunkline solve --help'",
		"import":                                 "takes a network file",
		"import absent.graph":                    "absent.graph: ",
		"import - --scale 0":                     "above 0",
		"import - --capacity 10GB":               "in bytes",
		"import - --column size":                 "must be FIELD=TITLE",
		"completion":                             "takes one shell",
		"completion tcsh":                        "takes one shell",
		"plan -f ../importer/testdata/links.csv": "trunkline import",
		"report -f - -o net.yaml":                "the report is HTML",
		"report -f - -o absent/net.html":         "-o: absent: ",
		"import - --name Core":                   "lower-case",
		"import - --admission Best":              "must be one of Profile",
		"import - --rows ports":                  "must be links, interfaces or directions",
		"import - --sources top":                 "must be rows or columns",
	} {
		code, stdout, stderr := run(t, "", strings.Fields(line)...)
		if code != 1 || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s: exit %d, stdout %q, stderr %q", line, code, stdout, stderr)
		}
	}
}

func TestFailedCheckExitsWithTwo(t *testing.T) {
	if code := report(fmt.Errorf("plan: %w", checkFailed{"one is pending"}), io.Discard); code != 2 {
		t.Errorf("exit %d", code)
	}
}

func TestVersionFromTheLinkerWins(t *testing.T) {
	version = "v1.2.3"
	t.Cleanup(func() { version = "" })
	if got := mustRun(t, "", "version"); !strings.HasPrefix(got, "trunkline v1.2.3 go") {
		t.Errorf("got %q", got)
	}
}

func TestTableAlignsAndNeutralisesText(t *testing.T) {
	tab := newTable("A", "B")
	tab.add("東京", "\x1b[2J\nx\t\u202e")
	tab.add("", "São")
	var got strings.Builder
	if err := tab.write(&got); err != nil {
		t.Fatal(err)
	}
	if want := "A      B\n東京   " + `\x1b[2J\nx\t\u202e` + "\n-      São\n"; got.String() != want {
		t.Errorf("got\n%swant\n%s", got.String(), want)
	}
}
