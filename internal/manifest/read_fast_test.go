package manifest

import (
	"io/fs"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	yaml "go.yaml.in/yaml/v3"

	"github.com/trunkline-te/trunkline/config/crd"
	"github.com/trunkline-te/trunkline/internal/manifest/fastyaml"
)

// everydayYAML has each form that the fast parser knows.
var everydayYAML = []string{
	"--- # first\n# a comment\na: b # why\nlist:\n- 1\n- -2\n-   c: d\n    e:\n    f: ~\n- - 1.5\n  - x#y\nlast:\n  - 'it''s'\n  - \"a\\\"\\u00e9\\n\"\n",
	"a: {b: c, 'd': [1, two words, {}], \"e\":true,\n  f: [], # more\n}\nb:\n  10.0.0.1\n",
	"text: |\n  one\n   two\n\n  # three\n\nnext: |-\n    four\nfolded: a long\n  - line that\n  goes on\nquoted: 'over \n   two: lines'\n",
	"{\n  \"kind\": \"List\",\n  \"items\": [{\"a\": 1e3, \"b\": null}, 2024-01-01]\n}\n",
	"a:\n  b:\n  - c: 2024-01-01T00:00:00Z\n    d: |\n      e\n  - 10G\n  f: no\n",
}

// agreesWithLibrary reports whether the fast parser takes text, and fails the test if the library then reads anything else.
func agreesWithLibrary(t *testing.T, text string) bool {
	root := new(fastyaml.Parser).Parse(text)
	if root == nil {
		return false
	}
	roots, refusal := parseYAML(place{}, []byte(text), 1)
	if len(roots) != 1 {
		t.Fatalf("%q is read as %v, but the library finds %d documents: %v", text, root.Value(), len(roots), refusal)
	}
	want, faults := yamlValue{node: roots[0]}.content()
	if len(faults) > 0 || !reflect.DeepEqual(root.Value(), any(want)) || !sameLines(root, roots[0]) {
		t.Fatalf("%q is read as %#v, but by the library as %#v, with faults %v or other lines", text, root.Value(), want, faults)
	}
	return true
}

func sameLines(fast *fastyaml.Node, slow *yaml.Node) bool {
	for i := range fast.Children {
		at := i
		if fast.Kind == fastyaml.Mapping {
			at = 2*i + 1
		}
		if !sameLines(&fast.Children[i], slow.Content[at]) {
			return false
		}
	}
	return fast.Kind == fastyaml.Null || int(fast.Line) == slow.Line
}

func TestFastParserTakesEverydayYAML(t *testing.T) {
	texts := slices.Clone(everydayYAML)
	paths, _ := fs.Glob(crd.Bases, "bases/*.yaml")
	for _, path := range paths {
		text, _ := crd.Bases.ReadFile(path)
		texts = append(texts, string(text))
	}
	for _, text := range texts {
		if !agreesWithLibrary(t, text) {
			t.Errorf("declined:\n%s", clip(text))
		}
	}
}

func TestFastParserAgreesOnDamagedYAML(t *testing.T) {
	const trials = 30_000
	pieces := append(strings.Fields(`- : # ' " \ | |- > { } [ ] , ? & * ! % @ << --- ... 0 1 . e _ + x a null é`),
		"", "", " ", " ", "  ", "\n", "\n", "\n  ", ": ", "- ", " #", "\t", "\u0085", "\u2028")
	random, taken := rand.New(rand.NewPCG(1, 1)), 0
	for range trials {
		text := everydayYAML[random.IntN(len(everydayYAML))]
		for range 1 + random.IntN(3) {
			at := random.IntN(len(text) + 1)
			end := min(len(text), at+[]int{0, 0, 1, 2, 5, 1000}[random.IntN(6)])
			text = text[:at] + pieces[random.IntN(len(pieces))] + text[end:]
		}
		if agreesWithLibrary(t, text) {
			taken++
		}
	}
	if taken < trials/10 {
		t.Errorf("only %d of %d texts were taken", taken, trials)
	}
}

func FuzzFastParser(f *testing.F) {
	for _, text := range everydayYAML {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) { agreesWithLibrary(t, text) })
}
