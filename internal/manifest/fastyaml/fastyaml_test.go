package fastyaml_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	goyaml "go.yaml.in/yaml/v2"

	"github.com/trunkline-te/trunkline/internal/manifest/fastyaml"
)

// Package manifest holds the parser to the library's answers.

var words = strings.Fields(`a name ams-fra 0_New_York 12_Ede 10G 1 1.5 1e3 0x1f 1:20 10.0.0.1 2024-01-01 2024-01-01T00:00:00Z 2024-13-01T00:00:00Z
	True False y No null ~ << = - -a ? : a: #b > it's "q" \ <&> São 東京 😀 [a] {} a,b * --- ... % f:spec averyveryveryveryverylongword`)

func randomText(random *rand.Rand) string {
	parts := make([]string, []int{0, 1, 1, 1, 1, 2, 3, 30}[random.IntN(8)])
	known := words[:[]int{5, len(words), len(words)}[random.IntN(3)]]
	for i := range parts {
		parts[i] = known[random.IntN(len(known))]
	}
	return strings.Join(parts, []string{" ", " ", " ", " ", " ", " ", "", "  ", "\n"}[random.IntN(9)])
}

func randomValue(random *rand.Rand, depth int) any {
	switch kind := random.IntN(10); {
	case kind < 2 && depth < 4:
		return randomObject(random, depth+1)
	case kind < 4 && depth < 4:
		list := make([]any, random.IntN(3))
		for i := range list {
			list[i] = randomValue(random, depth+1)
		}
		return list
	case kind == 4:
		return []any{nil, true, false, int64(-7), int64(1e15), 0.25, 1e-9, 1e30}[random.IntN(8)]
	}
	return randomText(random)
}

func randomObject(random *rand.Rand, depth int) map[string]any {
	object := map[string]any{}
	for range random.IntN(4) {
		key := []string{"spec", "Spec", "status", "y", "lastTransitionTime", "a", "ab", randomText(random)}[random.IntN(8)]
		object[key] = randomValue(random, depth)
	}
	return object
}

func TestWritersAgreeWithTheLibraries(t *testing.T) {
	const trials = 10_000
	random, written := rand.New(rand.NewPCG(1, 1)), 0
	var parser fastyaml.Parser
	for range trials {
		object := randomObject(random, 0)
		wantJSON, _ := json.MarshalIndent(object, " ", "   ")
		root := parser.Parse(string(wantJSON))
		if root == nil {
			continue
		}
		if !reflect.DeepEqual(root.Value(), object) {
			t.Fatalf("read %#v from\n%s", root.Value(), wantJSON)
		}
		if got := root.AppendJSON(nil, " ", "   "); string(got) != string(wantJSON) {
			t.Fatalf("got\n%s\nwant\n%s", got, wantJSON)
		}
		got, ok := root.AppendYAML(nil)
		want, _ := goyaml.Marshal(object)
		if ok && string(got) != string(want) {
			t.Fatalf("got\n%s\nwant\n%s", got, want)
		}
		if ok {
			written++
		}
	}
	if written < trials/4 {
		t.Errorf("only %d of %d objects were written", written, trials)
	}
}

func ExampleParser() {
	var parser fastyaml.Parser
	fmt.Println(parser.Parse("nodes:\n- {name: ams, latitude: 52.4}\nup: yes\n").Value())
	fmt.Println(parser.Parse("first: &anchor 1\n") == nil)
	// Output:
	// map[nodes:[map[latitude:52.4 name:ams]] up:true]
	// true
}
