package manifest_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

const topologyText = `apiVersion: te.trunkline.dev/v1alpha1
kind: Topology
metadata:
  name: core
spec:
  nodes:
    - name: ams
    - name: fra
  links:
    - name: ams-fra
      from: ams
      to: fra
      capacity: 100G
      delay: 4ms
`

const requestJSON = `{"apiVersion": "te.trunkline.dev/v1alpha1", "kind": "LSPRequest",
 "metadata": {"name": "one"},
 "spec": {"topology": "core", "ingress": "ams", "egress": "fra",
  "bandwidth": 1e10}}`

func requestNamed(name string) string { return strings.Replace(requestJSON, `"one"`, `"`+name+`"`, 1) }

func readText(text string) (*manifest.Set, error) {
	return manifest.Read([]string{"-"}, strings.NewReader(text))
}

func mustReadText(t testing.TB, text string) *manifest.Set {
	t.Helper()
	set, err := readText(text)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func TestReadGivesTheServersDefaults(t *testing.T) {
	set := mustReadText(t, "---\n# nothing\n---\n"+topologyText+"--- # next\n"+requestJSON+`
---
{apiVersion: v1, kind: Namespace, metadata: {name: blue}}
---
{apiVersion: v1, kind: Namespace, metadata: {name: blue}}
---
{apiVersion: kueue.x-k8s.io/v1beta1, kind: Topology, spec: {levels: []}}
---
{apiVersion: apps/v1, kind: Deployment}
---
`)
	if len(set.Topologies) != 1 || len(set.Requests) != 1 || len(set.Namespaces) != 1 {
		t.Fatalf("got %+v", set)
	}
	topology, request := set.Topologies[0], set.Requests[0]
	got := fmt.Sprintln(topology.Spec.Routing.Admission, topology.Generation, topology.Status.ObservedGeneration, set.Source(topology),
		request.Namespace, request.Spec.Bandwidth, set.Source(request), set.Namespaces[0].Labels, set.Warnings)
	want := "Profile 1 -1 <stdin>:4 default 10000000000 <stdin>:19 map[kubernetes.io/metadata.name:blue] " +
		"[skipped objects of other kinds: 1 Deployment, 1 Topology]\n"
	if got != want {
		t.Errorf("got  %swant %s", got, want)
	}
	described := set.Describe(topology, field.ErrorList{field.NotFound(field.NewPath("spec", "links").Index(0).Child("to"), "fra")})
	if want := `<stdin>:15: Topology/core: spec.links[0].to: Not found: "fra"`; described[0] != want {
		t.Errorf("got %s, want %s", described[0], want)
	}
}

func TestReadTakesListsAndStreams(t *testing.T) {
	a, b := requestNamed("a"), requestNamed("b")
	bare := strings.Replace(b, `"apiVersion": "te.trunkline.dev/v1alpha1", "kind": "LSPRequest",`, "", 1)
	for name, text := range map[string]string{
		"JSON stream":   a + "\n" + b,
		"JSON List":     `{"items": [` + a + ",\n" + b + `], "apiVersion": "v1", "kind": "List"}`,
		"typed list":    `{"apiVersion": "te.trunkline.dev/v1alpha1", "kind": "LSPRequestList", "items": [` + a + ",\n" + bare + `]}`,
		"YAML List":     `{apiVersion: v1, kind: List, items: [` + a + ",\n" + b + `]}`,
		"JSON with ---": a + "\n--- " + b,
	} {
		set := mustReadText(t, text)
		if len(set.Requests) != 2 || set.Requests[1].Name != "b" || set.Source(set.Requests[1]) != "<stdin>:5" {
			t.Errorf("%s: got %+v", name, set)
		}
	}
}

func TestReadExpandsAnchors(t *testing.T) {
	text := strings.Replace(topologyText, "- name: ams-fra", "- &first\n      name: ams-fra", 1) + "    - {<<: *first, name: second}\n"
	if got := mustReadText(t, text).Topologies[0].Spec.Links[1]; got.Name != "second" || got.Capacity != "100G" {
		t.Errorf("got %+v", got)
	}
}

func TestReadWalksFoldersInOrder(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{
		"b.JSON": requestNamed("second"), "a/z.yml": requestNamed("first"), "c.yaml": requestNamed("third"), "empty.yaml": "",
		".git/x.yaml": "[", "notes.txt": "[", "kustomization.yaml": "resources: [c.yaml]", "values.yaml": "replicas: 2",
	} {
		path := filepath.Join(folder, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.Symlink(folder, filepath.Join(folder, "loop")); err != nil {
		t.Fatal(err)
	}
	set, err := manifest.Read([]string{folder}, nil)
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, request := range set.Requests {
		names = append(names, request.Name)
	}
	if fmt.Sprint(names) != "[first second third]" || len(set.Warnings) != 1 {
		t.Errorf("got %v with warnings %q", names, set.Warnings)
	}
	if _, err := manifest.Read([]string{filepath.Join(folder, "absent.yaml")}, nil); err == nil || !strings.Contains(err.Error(), "absent.yaml: ") {
		t.Errorf("a missing file gave %v", err)
	}
}

func TestReadNamesPlaceObjectFieldAndCause(t *testing.T) {
	topology := func(old, with string) string { return strings.Replace(topologyText, old, with, 1) }
	request := func(old, with string) string { return strings.Replace(requestJSON, old, with, 1) }
	bomb := "a0: &a0 [x, x, x, x]\n"
	for i := range 40 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d, *a%[2]d]\n", i+1, i)
	}
	for _, c := range []struct{ text, want string }{
		{topology("delay", "dealy"), `:14: Topology/core: spec.links[0].dealy: unknown field; did you mean "delay"?`},
		{topology("delay", "latency"), `:14: Topology/core: spec.links[0].latency: unknown field; the fields here are capacity, colors`},
		{topology("core", "core\n  lables: {}"), `:5: Topology/core: metadata.lables: unknown field; did you mean "labels"?`},
		{topology("delay: 4ms", "to: fra"), `:14: Topology/core: spec.links[0].to: duplicate field`},
		{topology("name: fra", "name: ams"), `:8: Topology/core: spec.nodes[1]: Duplicate value`},
		{topology("name: fra", "name: NO"), `:8: Topology/core: spec.nodes[1].name: NO is read as a boolean, but text is wanted: put it in quotes, as "NO"`},
		{topology("name: fra", "name: 010"), `:8: Topology/core: spec.nodes[1].name: 010 is read as a number`},
		{topology("to: fra", "to: null"), `:12: Topology/core: spec.links[0].to: Required value: null is read as no value`},
		{topology("core", "2024"), `:4: Topology: metadata.name: 2024 is read as a number`},
		{topology("core", "Core"), `:4: Topology/Core: metadata.name: Invalid value: "Core": a lowercase RFC 1123`},
		{topology("to: fra", "to: ams"), `must differ from 'from'`},
		{topology("100G", "100GB"), `:13: Topology/core: spec.links[0].capacity: Invalid value: "100GB": is in bytes`},
		{topology("100G", "-5"), `:13: Topology/core: spec.links[0].capacity: Invalid value: -5: must be from 0 to 1P`},
		{topology("100G", "2.5"), `:13: Topology/core: spec.links[0].capacity: Invalid value: 2.5: must be a whole number of bit/s`},
		{topology("100G", "1e30"), `:13: Topology/core: spec.links[0].capacity: Invalid value: 1e30: must be a whole number of bit/s`},
		{topology("100G", ".inf"), `:13: Topology/core: spec.links[0].capacity: .inf is not a finite number`},
		{topology("4ms", "4"), `:14: Topology/core: spec.links[0].delay: Invalid value: 4: must be a time with a unit`},
		{topology("delay: 4ms", `metric: "10"`), `:14: Topology/core: spec.links[0].metric: Invalid value: "10": must be a number, with no quotes`},
		{topology("- name: fra", "- fra"), `:8: Topology/core: spec.nodes[1]: Invalid value: "fra": must be an object; its fields are `},
		{topology("delay: 4ms", "metric: 0"), `:14: Topology/core: spec.links[0].metric: Invalid value: 0: should be greater than or equal to 1`},
		{topology("- name: fra", strings.Repeat("- name: 1\n    ", 5000)), `:6: Topology/core: spec.nodes: Too many: 5001: must have at most 5000`},
		{topology("delay: 4ms", "state: down"), `:14: Topology/core: spec.links[0].state: Unsupported value: "down"`},
		{topologyText + "status: {bound: many}", `:15: Topology/core: status.bound: Invalid value`},
		{topology("v1alpha1", "v1"), `:1: Topology/core: apiVersion: must be "te.trunkline.dev/v1alpha1"`},
		{topology("te.trunkline.dev", "example.com"), `:1: Topology/core: apiVersion: must be`},
		{topology("Topology", "topolgy"), `:1: kind: "topolgy" is not a kind of te.trunkline.dev/v1alpha1; did you mean "Topology"?`},
		{topology("kind: Topology\n", ""), `:1: kind: Required value`},
		{topologyText + topologyText, `:16: kind: duplicate field: is a --- missing`},
		{topologyText + "---\n" + topologyText, `:16: Topology/core: is defined twice, first at <stdin>:1`},
		{"---\n---\n" + topology("      delay", "\tdelay"), `(indent with spaces, not tabs)`},
		{request("1e10", "0"), `:4: LSPRequest/default/one: spec.bandwidth: Invalid value: 0: must be more than 0`},
		{request("1e10", `1, "egress": "x"`), `:4: LSPRequest/default/one: spec.egress: duplicate field`},
		{request(`"fra",`, `"fra"`), `:4: invalid JSON`},
		{"[" + requestJSON + "]", `:1: expected an object`},
		{bomb, `:1: the document has aliases that expand it past the limit`},
		{"a: &a [*a]", `:1: the document is nested deeper`},
		{request("1e10", strings.Repeat("[", 500)+strings.Repeat("]", 500)), `is nested deeper`},
		{strings.Repeat("[", 1<<20), `:1: invalid JSON`},
	} {
		_, err := readText(c.text)
		var faults *manifest.Faults
		if !errors.As(err, &faults) || len(faults.Messages) != 1 || !strings.Contains(faults.Messages[0], c.want) {
			t.Errorf("got  %v\nwant %s", err, c.want)
		}
	}
}

func TestReadBoundsItsFaultsAndKeepsTheirOrder(t *testing.T) {
	_, err := readText(strings.Repeat("kind: Topology\n---\n", 500))
	var faults *manifest.Faults
	if !errors.As(err, &faults) || len(faults.Messages) != manifest.MaxFaults || faults.More != 500-manifest.MaxFaults {
		t.Fatalf("got %v", err)
	}
	for i, message := range faults.Messages {
		if !strings.HasPrefix(message, fmt.Sprintf("<stdin>:%d: ", 2*i+1)) {
			t.Errorf("fault %d is %s", i, message)
		}
	}
}

func TestReadCountsAMistakeInEveryItem(t *testing.T) {
	text := "apiVersion: te.trunkline.dev/v1alpha1\nkind: TrafficProfile\nmetadata: {name: p}\nspec:\n  topology: t\n  classes:\n" +
		strings.Repeat("  - {ingress: 1, egress: b, bandwidth: 1.5}\n", 2000)
	for i := range 2000 {
		text += fmt.Sprintf("  stray%d: 1\n", i)
	}
	_, err := readText(text)
	var faults *manifest.Faults
	if !errors.As(err, &faults) || len(faults.Messages)+faults.More != 6000 ||
		!strings.HasPrefix(faults.Messages[3], "<stdin>:8: TrafficProfile/p: spec.classes[1].ingress: 1 is read as a number") {
		t.Errorf("got %v", err)
	}
}

func TestWhatIsWrittenIsReadBack(t *testing.T) {
	set := mustReadText(t, topologyText+"---\n"+requestJSON)
	topology, request := set.Topologies[0], set.Requests[0]
	for _, name := range []string{"NO", "y", "1", "1e3", "0o17", "null", "~", "<<", "2024-01-01", "1:20", "a: b", "a\n---\nb", " São #1", "\x1b\u0085"} {
		topology.Spec.Nodes = append(topology.Spec.Nodes, v1alpha1.Node{Name: name})
	}
	request.UID, request.ResourceVersion, request.Generation = "u", "17", 3
	request.Status = v1alpha1.LSPRequestStatus{ObservedGeneration: 3, Phase: v1alpha1.PhaseBound, Bandwidth: "10G",
		Path: &v1alpha1.Path{Nodes: []string{"ams", "fra"}, Links: []string{"ams-fra"}}}
	objects := []runtime.Object{topology, request}
	var asJSON, asYAML, asStream, none bytes.Buffer
	err := errors.Join(manifest.WriteList(&asJSON, "json", objects), manifest.WriteList(&asYAML, "yaml", objects),
		manifest.WriteStream(&asStream, objects), manifest.WriteList(&none, "json", nil))
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{asJSON.String() + none.String(), asYAML.String(), asStream.String()} {
		got := mustReadText(t, text)
		if !reflect.DeepEqual(got.Topologies, set.Topologies) || !reflect.DeepEqual(got.Requests, set.Requests) {
			t.Errorf("changed on the way through:\n%s", text)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(topologyText)
	f.Add(`{"kind": "List", "items": [` + requestJSON + `]}`)
	f.Fuzz(func(t *testing.T, text string) {
		var faults *manifest.Faults
		if _, err := readText(text); errors.As(err, &faults) {
			for _, message := range faults.Messages {
				if !strings.HasPrefix(message, "<stdin>:") {
					t.Errorf("a fault without its file: %s", message)
				}
			}
		} else if err != nil {
			t.Errorf("an error that is no list of faults: %v", err)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	var requests, profiles strings.Builder
	for i := range 10_000 {
		const head = "---\napiVersion: te.trunkline.dev/v1alpha1\nkind: %s\nmetadata: {name: o%d}\nspec:\n  topology: core\n"
		fmt.Fprintf(&requests, head+"  ingress: a%d\n  egress: b%d\n  bandwidth: %dk\n", "LSPRequest", i, i/100, i%100, i+1)
		if i%1000 == 0 {
			fmt.Fprintf(&profiles, head+"  classes:\n", "TrafficProfile", i)
		}
		fmt.Fprintf(&profiles, "  - {ingress: a%d, egress: b%d, bandwidth: %dk}\n", i/100, i%100, i+1)
	}
	for name, text := range map[string]string{"10000 requests": requests.String(), "10000 classes": profiles.String()} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				mustReadText(b, text)
			}
		})
	}
}
