package cli

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
)

func TestWriteIndentedAgreesWithTheLibrary(t *testing.T) {
	item := map[string]any{`a"{`: []any{}, `b\`: map[string]any{}, "c": []any{1.5, nil, `[x, y]: <\">`, []any{true, []any{}}}}
	for _, value := range []any{nil, "text", []int{}, item, slices.Repeat([]any{item}, 2000)} {
		var got strings.Builder
		want, _ := json.MarshalIndent(value, "", "  ")
		if err := writeIndented(&got, value); err != nil || got.String() != string(want)+"\n" {
			t.Errorf("got %v and\n%.500s\nwant\n%.500s", err, got.String(), want)
		}
	}
}
