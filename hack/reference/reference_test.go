package main

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func wantAll(t *testing.T, page string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(page, part) {
			t.Errorf("the page lacks %q", part)
		}
	}
}

// rows lists how the row of each of an object's fields begins, at any depth, from the schema alone.
func rows(s schema) (all []string) {
	if s.Items != nil {
		s = *s.Items.Schema
	}
	for name, child := range s.Properties {
		all = append(all, "| `"+name+"` |", escape(child.Description))
		if name != "conditions" && !strings.HasSuffix(name, "Selector") {
			all = append(all, rows(child)...)
		}
	}
	return all
}

func TestEveryFieldIsDescribed(t *testing.T) {
	crds, err := readCRDs("../../config/crd/bases")
	if err != nil {
		t.Fatal(err)
	}
	page, err := fieldsPage(crds)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range crds {
		root := c.Spec.Versions[0].Schema.OpenAPIV3Schema
		wantAll(t, page, append(rows(root.Properties["spec"]), rows(root.Properties["status"])...)...)
	}
	wantAll(t, page, "### `Topology.spec.links[]`", "| `capacity` | [bandwidth](", "| `delay` | [time](",
		"(default `Never`; one of `Never`, `LowerPriority`)", "(above 0; at most 1000000)", "- `egress` must differ from ingress.")
}

func TestNestedCommandsAreListedAndHiddenOnesAreNot(t *testing.T) {
	command := func(use string) *cobra.Command {
		return &cobra.Command{Use: use, Short: "a|b", Run: func(*cobra.Command, []string) {}}
	}
	root, outer, inner, hidden := command("root"), command("outer"), command("inner"), command("secret")
	hidden.Hidden = true
	inner.Flags().Int("count", 3, "how many")
	outer.AddCommand(inner)
	root.AddCommand(outer, hidden)
	page := flagsPage(root)
	wantAll(t, page, "- [`outer inner`](#outer-inner): a\\|b\n", "## outer inner\n", "--count int   how many (default 3)")
	if strings.Contains(page, "secret") {
		t.Error("a hidden command is listed")
	}
}
