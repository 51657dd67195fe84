package manifest

import (
	"context"
	"encoding/json"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/cel"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/validation"
	celconfig "k8s.io/apiserver/pkg/apis/cel"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/manifest/fastyaml"
)

// judgeBothWays fails the test if the fast check vouches for an object of which the server's code says anything else.
func judgeBothWays(t *testing.T, text []byte) (vouched, valid bool) {
	t.Helper()
	roots, _ := parseYAML(place{}, text, 1)
	v := yamlValue{node: roots[0]}
	h, _ := v.header()
	want := admitAsServer(v, h, "file")
	withFastTree(text, func(root *fastyaml.Node) {
		got := admitFast(root, h)
		vouched = got != nil
		if vouched && (len(want.faults)+len(want.warnings) > 0 || !reflect.DeepEqual(got, want.object)) {
			t.Fatalf("%s\ngives %+v\nbut the server's code gives %+v\n%q %q", clip(string(text)), got, want.object, want.faults, want.warnings)
		}
		// After a doubt, the tree may hold some defaults. They must not change a message.
		after := admitAsServer(fastValue{root, 0, lazyOutline(span{text, 1})}, h, "file")
		if !slices.Equal(after.faults, want.faults) || !slices.Equal(after.warnings, want.warnings) || !reflect.DeepEqual(after.object, want.object) {
			t.Fatalf("%s\ngives %q from the fast tree, and else %q", clip(string(text)), after.faults, want.faults)
		}
	})
	return vouched, len(want.faults) == 0
}

func TestFastCheckVouchesForTheSamples(t *testing.T) {
	paths, _ := filepath.Glob("../../config/samples/*.yaml")
	if len(paths) == 0 {
		t.Fatal("there are no samples")
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for document := range strings.SplitSeq(string(text), "\n---") {
			if !strings.Contains(document, "\nspec:") {
				continue
			}
			if vouched, _ := judgeBothWays(t, []byte(document+"\n")); !vouched {
				t.Errorf("%s takes the slow way; teach package fastcheck what is new in its CRD:\n%s", path, document)
			}
		}
	}
}

// oddValues are tried in any place, whatever its type.
var oddValues = []any{
	nil, true, false, "", "a", "b", "Ready", "é", "a b", "0", "0G", "10G", "2.5 Gbps", "10GB", "-1", "4ms", "0s", "1h30m", "4", "\u0085",
	"10.0.0.1", "10.0.0.256", "2024-01-01T00:00:00Z", "2024-01-01T00:00:00.5+02:00", "2024-01-01",
	0, 1, -1, 2, 7, 8, 100, 16000, 1 << 31, int64(1e15), int64(1e15) + 1, int64(1 << 62), 0.5, 1e-7, 1e30, []any{}, map[string]any{},
}

// objectMaker draws objects from a schema, and so covers whatever is added to the CRDs.
type objectMaker struct {
	*rand.Rand
	plausible map[*schema.ValueValidation][]any
	mistakes  int // one value in so many is not even plausible
}

func pick[T any](m *objectMaker, from []T) T { return from[m.IntN(len(from))] }

// edgeValues lie at and beside each bound of a schema.
func edgeValues(v *schema.ValueValidation) (values []any) {
	for _, choice := range v.Enum {
		values = append(values, choice.Object)
	}
	for _, bound := range []*float64{v.Minimum, v.Maximum} {
		if bound != nil {
			values = append(values, *bound-1, *bound, *bound+1, *bound*1.001)
		}
	}
	for _, length := range []*int64{v.MinLength, v.MaxLength} {
		for i := -1; length != nil && *length > 0 && *length < 2000 && i <= 1; i++ {
			values = append(values, strings.Repeat("1", int(*length)+i), strings.Repeat("é", int(*length)+i))
		}
	}
	return values
}

// validScalars picks the values that pass a scalar's own schema and rules.
func validScalars(s *schema.Structural) []any {
	openAPI, rules := validation.NewSchemaValidatorFromOpenAPI(s.ToKubeOpenAPI()), cel.NewValidator(s, false, celconfig.PerCallLimit)
	return slices.DeleteFunc(append(edgeValues(s.ValueValidation), oddValues...), func(value any) bool {
		if number, isInt := value.(int); isInt {
			value = int64(number)
		}
		if !openAPI.Validate(value).IsValid() {
			return true
		}
		broken, _ := rules.Validate(context.Background(), nil, s, value, nil, celconfig.RuntimeCELCostBudget)
		return len(broken) > 0 || value == "\u0085"
	})
}

func (m *objectMaker) value(s *schema.Structural) any {
	v := s.ValueValidation
	switch {
	case m.IntN(m.mistakes) == 0:
		return pick(m, append(edgeValues(v), oddValues...))
	case s.Type == "array":
		list := make([]any, pick(m, []int{1, 1, 1, 2, 2, 0}))
		for i := range list {
			list[i] = m.value(s.Items)
		}
		return list
	case s.Type == "object":
		return m.object(s)
	}
	if m.plausible[v] == nil {
		m.plausible[v] = append(validScalars(s), "a")
	}
	return pick(m, m.plausible[v][:max(1, len(m.plausible[v])-1)])
}

func (m *objectMaker) object(s *schema.Structural) map[string]any {
	object := map[string]any{}
	for _, name := range slices.Sorted(maps.Keys(s.Properties)) {
		isRequired := name == "spec" || slices.Contains(s.ValueValidation.Required, name)
		if isRequired && m.IntN(m.mistakes) > 0 || m.IntN(4) == 0 {
			object[name] = m.value(new(s.Properties[name]))
		}
	}
	if s.AdditionalProperties != nil {
		object["key"] = m.value(s.AdditionalProperties.Structural)
	} else if m.IntN(m.mistakes) == 0 {
		object["stray"] = 1
	}
	return object
}

func TestFastCheckAgreesWithTheServer(t *testing.T) {
	const trials = 700
	schemas, err := kindSchemas()
	if err != nil {
		t.Fatal(err)
	}
	m := &objectMaker{Rand: rand.New(rand.NewPCG(1, 1)), plausible: map[*schema.ValueValidation][]any{}}
	usual := map[string]any{"name": "a"}
	metadata := []any{
		usual, usual, usual, usual, usual, usual, usual, map[string]any{"name": "a.b", "namespace": "c"},
		map[string]any{"name": "a", "labels": map[string]any{}, "generation": 3, "creationTimestamp": "2024-01-01T00:00:00.5Z"},
		map[string]any{"name": "a", "labels": map[string]any{"b c": "d"}}, map[string]any{"name": "A"},
		map[string]any{"name": "a", "namespace": "b.c"}, map[string]any{"name": 1}, map[string]any{},
	}
	for _, kind := range ourKinds {
		var vouchedFor, accepted int
		for range trials {
			m.mistakes = pick(m, []int{15, 60, 1000})
			object := m.object(schemas[kind].structural)
			object["apiVersion"], object["kind"], object["metadata"] = v1alpha1.GroupVersion.String(), kind, pick(m, metadata)
			text, _ := json.Marshal(object)
			vouched, valid := judgeBothWays(t, text)
			if vouched {
				vouchedFor++
			}
			if valid {
				accepted++
			}
		}
		t.Logf("%s: of %d objects, %d are valid and %d vouched for", kind, trials, accepted, vouchedFor)
		if vouchedFor < trials/20 || accepted > trials*19/20 {
			t.Errorf("%s: too few objects are on one side for the test to mean much", kind)
		}
	}
}

func TestFastCheckLeavesAnObjectThatIsTooLargeToTheWarning(t *testing.T) {
	class := "  - {ingress: " + strings.Repeat("<", 60) + ", egress: b, bandwidth: 1}\n"
	text := "apiVersion: te.trunkline.dev/v1alpha1\nkind: TrafficProfile\nmetadata: {name: p}\nspec:\n  topology: t\n  classes:\n" + strings.Repeat(class, 4000)
	set, err := Read([]string{"-"}, strings.NewReader(text))
	if err != nil || len(set.Warnings) != 1 || !strings.Contains(set.Warnings[0], "1.5 MiB") {
		t.Errorf("got %v and %v", err, set)
	}
}
