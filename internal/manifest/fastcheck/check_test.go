package fastcheck

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"k8s.io/apiextensions-apiserver/pkg/apis/apiextensions"
	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/cel"
	celconfig "k8s.io/apiserver/pkg/apis/cel"
	"sigs.k8s.io/yaml"

	"github.com/trunkline-te/trunkline/internal/manifest/fastyaml"
)

// Package manifest holds the whole check to the server's validator, on the real CRDs.

func parse(text string) *fastyaml.Node { return new(fastyaml.Parser).Parse(text) }

func schemaWith(rule string) string {
	return `type: object
x-kubernetes-validations: [{rule: ` + strconv.Quote(rule) + `}]
properties:
  a: {type: string}
  b: {type: string}
  i: {type: integer}
  j: {type: integer}
  flag: {type: boolean}
  either: {x-kubernetes-int-or-string: true}
  list: {type: array, items: {type: string}}
  inner: {type: object, properties: {i: {type: integer}}}
`
}

func serverRules(t *testing.T, source string) (*schema.Structural, *cel.Validator) {
	var external apiextensionsv1.JSONSchemaProps
	var props apiextensions.JSONSchemaProps
	if err := yaml.Unmarshal([]byte(source), &external); err != nil {
		t.Fatal(err)
	}
	if err := apiextensionsv1.Convert_v1_JSONSchemaProps_To_apiextensions_JSONSchemaProps(&external, &props, nil); err != nil {
		t.Fatal(err)
	}
	structural, err := schema.NewStructural(&props)
	if err != nil {
		t.Fatal(err)
	}
	return structural, cel.NewValidator(structural, false, celconfig.PerCallLimit)
}

func randomObject(random *rand.Rand) string {
	texts := []string{`""`, `"a"`, `"10G"`, `"éé"`, `"` + strings.Repeat("ab", 200) + `"`}
	text := func() string { return texts[random.IntN(len(texts))] }
	number := func() string { return strconv.Itoa(random.IntN(4) - 1) }
	var entries []string
	for _, entry := range []string{
		"a: " + text(), "b: " + text(), "i: " + number(), "j: " + number(), fmt.Sprint("flag: ", random.IntN(2) == 0),
		"either: " + []string{text(), number()}[random.IntN(2)], "inner: " + []string{"{}", "{i: 1}"}[random.IntN(2)],
		"list: [" + strings.Join([]string{text(), text(), text()}[:random.IntN(4)], ", ") + "]",
	} {
		if random.IntN(5) > 0 {
			entries = append(entries, entry)
		}
	}
	return "{" + strings.Join(entries, ", ") + "}"
}

func TestRulesHoldOnlyIfTheyDoForTheServerAndCostNoLess(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, rule := range []string{
		"self.a != self.b", "self.a < self.b || self.i >= self.j && !self.flag", "self.flag == true", "self.i > 0 == (self.j <= 1)",
		"has(self.a) == has(self.inner.i)", "!has(self.i) || self.i <= (has(self.j) ? self.j : 1)",
		"type(self.either) in [string] || self.either >= 0", "type(self.either) == int ? self.either != 0 : self.either.matches('[1-9]')",
		`self.a.endsWith("G") || self.a.startsWith(self.b)`, "self.a.matches('^(ab|é)+$')", "size(self.a) == 2 || self.list.size() > self.i",
		"self.a in self.list", "!(self.a in ['a', self.b])", "self.list.all(x, self.list.exists_one(y, y == x))",
		"self.list.exists(x, x == self.a)", "self.i == oldSelf.i",
	} {
		source, held := schemaWith(rule), 0
		ours := Compile(parse(source))
		structural, theirs := serverRules(t, source)
		for range 300 {
			text := randomObject(random)
			broken, left := theirs.Validate(context.Background(), nil, structural, parse(text).Value(), nil, celconfig.RuntimeCELCostBudget)
			var c checker
			if !c.check(ours, parse(text), false) {
				continue
			}
			held++
			if cost := celconfig.RuntimeCELCostBudget - left; len(broken) > 0 || c.cost < cost {
				t.Fatalf("%s holds for %s at a cost of %d, but the server charges %d and says %v", rule, text, c.cost, cost, broken)
			}
		}
		if held == 0 {
			t.Errorf("%s never holds", rule)
		}
	}
}

func TestWhatIsNotKnownIsADoubt(t *testing.T) {
	const object = "{a: x, i: 1, list: [x]}"
	if !Compile(parse(schemaWith("self.i == 1"))).Vouch(parse(object)) {
		t.Fatal("the object is in doubt anyway")
	}
	for _, source := range []string{
		schemaWith("self.i + 1 == 2"), schemaWith("self.a.lowerAscii() == 'x'"), schemaWith("self.list[0] == 'x'"), schemaWith("self.i == 1.0"),
		schemaWith(`self.a != '\n'`), schemaWith("self.a == r'x'"), schemaWith("isURL(self.a) || true"), schemaWith("self.i == 1 // one"),
		schemaWith("true") + "not: {required: [b]}\n", schemaWith("true") + "anyOf: [{required: [a]}]\n",
		strings.Replace(schemaWith("true"), "i: {type: integer}", "i: {type: integer, multipleOf: 1}", 1),
		strings.Replace(schemaWith("!oldSelf.hasValue()"), "{rule", "{optionalOldSelf: true, rule", 1),
	} {
		if Compile(parse(source)).Vouch(parse(object)) {
			t.Errorf("vouched by\n%s", source)
		}
	}
}

func TestRulesThatPassTheCostLimitAreADoubt(t *testing.T) {
	s := Compile(parse(schemaWith("self.list.all(x, x in self.list)")))
	if !s.Vouch(parse("list: ["+strings.Repeat("a, ", 10)+"]")) || s.Vouch(parse("list: ["+strings.Repeat("a, ", 1001)+"]")) {
		t.Error("the cost of a rule does not decide")
	}
}
