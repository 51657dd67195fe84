package scenario

import (
	"os"
	"strings"
	"testing"

	"github.com/trunkline-te/trunkline/internal/textfile"
)

// fuzz checks that read either takes the text or names a line of it.
func fuzz(f *testing.F, seed string, read func(*testing.T, textfile.File) error) {
	text, err := os.ReadFile("testdata/" + seed)
	if err != nil {
		f.Fatal(err)
	}
	f.Add(string(text))
	f.Fuzz(func(t *testing.T, raw string) {
		text, err := textfile.Read("f", strings.NewReader(raw))
		if err == nil {
			err = read(t, text)
		}
		if err != nil && !strings.HasPrefix(err.Error(), "f:") {
			t.Errorf("an error without its file: %v", err)
		}
	})
}

func FuzzScenario(f *testing.F) {
	fuzz(f, "scenario.yaml", func(_ *testing.T, text textfile.File) error {
		_, err := read(text)
		return err
	})
}

func FuzzTrace(f *testing.F) {
	fuzz(f, "trace.csv", func(t *testing.T, text textfile.File) error {
		calls, _, err := ReadTrace(text, graph, nil, 0)
		for i, c := range calls {
			if err == nil && (c.Bandwidth <= 0 || c.Holding < 0 || c.Ingress == c.Egress || c.At < calls[max(i-1, 0)].At) {
				t.Errorf("took the call %+v", c)
			}
		}
		return err
	})
}
