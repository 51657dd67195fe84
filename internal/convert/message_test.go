package convert_test

import (
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"sigs.k8s.io/yaml"

	"github.com/trunkline-te/trunkline/internal/convert"
)

// kubectl prints YAML with the same yaml.Marshal.
func TestAConditionWithAnyCharacterPrintsAsYAML(t *testing.T) {
	for first := rune(0); first <= unicode.MaxRune; first += 1024 {
		var text strings.Builder
		for r := first; r < first+1024; r++ {
			if utf8.ValidRune(r) {
				text.WriteRune(r)
			}
		}
		c := convert.EditConditions(nil, 1, time.Now())
		c.Set("Programmed", false, "RouterError", text.String())
		if _, err := yaml.Marshal(c.List); err != nil {
			t.Errorf("the characters from %U on: %v", first, err)
		}
	}
}

func TestMessage(t *testing.T) {
	for text, want := range map[string]string{
		"São Paulo":    "São Paulo",
		"a\x7fb":       `a\u007fb`,
		"a\u0085b":     `a\u0085b`,
		"\ufffe\xff":   `\ufffe`,
		"123456789ãbc": "123456789",
	} {
		if got := convert.Message(text, 10); got != want {
			t.Errorf("Message(%q) is %q, want %q", text, got, want)
		}
	}
}
