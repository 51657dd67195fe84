package importer

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/big"
	"reflect"
	"strings"
	"testing"

	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

const graphText = `NODES 4
label x y
NO 10.75 59.91
New York -74.0 40.7
NO 0.0 0.0
NO-2 5.3 60.4

EDGES 7
label src dest weight bw delay
e 0 1 10 1000000 1500
e 0 1 10 1000000 1500
back 1 0 10 1000000 1500
up 1 2 5 2500 0
down 2 1 6 2500 0
loop 3 3 1 1 1
dark 2 3 1 0 0.5
`

const demandsText = `DEMANDS 5
label src dest bw
d0 0 1 100
d1 1 2 0
d2 2 2 7
d3 2 0 9007199254.741
d4 0 1 0.001
`

func importText(graph, demands string, options Options) (*Result, error) {
	return Import(textfile.File{Name: "dir/My Net.graph", Text: []byte(graph)}, &textfile.File{Name: "d", Text: []byte(demands)}, options)
}

// mustBeValid holds the result to the CRDs.
func mustBeValid(t *testing.T, result *Result) {
	t.Helper()
	var text bytes.Buffer
	if err := manifest.WriteStream(&text, result.Objects()); err != nil {
		t.Fatal(err)
	}
	set, err := manifest.Read([]string{"-"}, &text)
	if err != nil {
		t.Fatal(err)
	}
	if got := set.Topologies[0].Spec; !reflect.DeepEqual(got.Nodes, result.Topology.Spec.Nodes) || !reflect.DeepEqual(got.Links, result.Topology.Spec.Links) {
		t.Errorf("wrote %+v, read %+v", result.Topology.Spec, got)
	}
}

func TestImportKeepsWhatTheFileSays(t *testing.T) {
	result, err := importText(graphText, demandsText, Options{Scale: big.NewRat(11, 10), Capacity: 1e10, Requests: true})
	if err != nil {
		t.Fatal(err)
	}
	mustBeValid(t, result)
	var requests []string
	for _, r := range result.Requests {
		requests = append(requests, r.Name+" "+string(r.Spec.Bandwidth))
	}
	for want, value := range map[string]any{
		`[{"name":"NO","latitude":59.91,"longitude":10.75},{"name":"New York","latitude":40.7,"longitude":-74},` +
			`{"name":"NO-3"},{"name":"NO-2","latitude":60.4,"longitude":5.3}]`: result.Topology.Spec.Nodes,
		`[{"name":"e","from":"NO","to":"New York","capacity":"1G","delay":"1.5ms","metric":10},` +
			`{"name":"e-2","from":"NO","to":"New York","capacity":"1G","delay":"1.5ms","metric":10,"direction":"Forward"},` +
			`{"name":"up","from":"New York","to":"NO-3","capacity":"2.5M","metric":5,"direction":"Forward"},` +
			`{"name":"down","from":"NO-3","to":"New York","capacity":"2.5M","metric":6,"direction":"Forward"},` +
			`{"name":"dark","from":"NO-3","to":"NO-2","capacity":"10G","delay":"500ns","metric":1,"direction":"Forward"}]`: result.Topology.Spec.Links,
		`{"topology":"my-net","classes":[{"ingress":"NO","egress":"New York","bandwidth":"110.001k"},` +
			`{"ingress":"NO-3","egress":"NO","bandwidth":"9.907919180215T"}]}`: result.Profiles[0].Spec,
		`["my-net-0001"]`: result.Topology.Spec.Profiles,
		`["my-net-0 110k","my-net-3 9.907919180215T","my-net-4 1"]`: requests,
		`["dir/My Net.graph:5: renamed a node whose label is repeated or too long","dir/My Net.graph:15: skipped a link from a node to itself",` +
			`"dir/My Net.graph:16: gave --capacity to a link that has none",` +
			`"d:4: skipped a demand of zero","d:5: skipped a demand from a node to itself",` +
			`"d:6: rounded a demand to whole bit/s (and 1 more like it)","d:7: added a repeated demand to the class of its pair"]`: result.Warnings,
	} {
		if got, err := json.Marshal(value); err != nil || string(got) != want {
			t.Errorf("got  %s, %v\nwant %s", got, err, want)
		}
	}
}

func TestDrawingPositionsAreNoCoordinates(t *testing.T) {
	result, err := importText(strings.Replace(graphText, "60.4", "604", 1), demandsText, Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, n := range result.Topology.Spec.Nodes {
		if n.Latitude != nil {
			t.Errorf("%s has coordinates", n.Name)
		}
	}
}

func TestProfilesSuitPlainApply(t *testing.T) {
	const n = 40
	graph, demands := fmt.Sprintln("NODES", n), fmt.Sprintln("DEMANDS", n*n)
	for i := range n {
		graph += strings.Repeat("<", 200) + " 0 0\n" // six bytes a character in JSON
		for j := range n {
			demands += fmt.Sprintln("d", i, j, 1)
		}
	}
	result, err := importText(graph+"EDGES 0", demands, Options{})
	if err != nil {
		t.Fatal(err)
	}
	mustBeValid(t, result)
	classes := 0
	for i, profile := range result.Profiles {
		classes += len(profile.Spec.Classes)
		if jsonSize(profile) > maxApplied || result.Topology.Spec.Profiles[i] != profile.Name {
			t.Errorf("%s takes %d bytes, and is listed as %s", profile.Name, jsonSize(profile), result.Topology.Spec.Profiles[i])
		}
	}
	if classes != n*(n-1) {
		t.Errorf("got %d classes", classes)
	}
}

func TestErrorsNameFileLineAndCause(t *testing.T) {
	for _, c := range []struct{ old, with, want string }{
		{"NODES 4", "a poem", "graph:1: expected NODES"},
		{"NODES 4", "NODES 99999999999", "graph:1: NODES announces 99999999999 rows, but 4 follow"},
		{"EDGES 7", "EDGES 6", "graph:8: EDGES announces 6 rows, but 7 follow"},
		{"weight bw", "bw weight", "graph:9: the columns of EDGES must be"},
		{"up 1 2", "up 1 4", `graph:13: up: dest "4" is not a node`},
		{"up 1 2", "up 1 1 2", "graph:13: expected 6 columns"},
		{"5 2500", "5 -2500", `graph:13: up: bw "-2500" is negative`},
		{"5 2500", "5 2,500", `graph:13: up: bw "2,500" is not a number`},
		{"5 2500", "5 1e300", `graph:13: up: bw "1e300" comes to more than 1P`},
		{"5 2500", "5.5 2500", `graph:13: up: weight "5.5" must be a whole number`},
		{"DEMANDS 5", "NODES 5", "d:1: expected DEMANDS"},
		{"d0 0 1 100", "d0 0 1 NaN", `d:3: d0: bw "NaN" is not a number`},
		{"d0 0 1 100", "d0 0 1 1e12", `d:7: the demand from "NO" to "New York" comes to more than the limit`},
	} {
		_, err := importText(strings.Replace(graphText, c.old, c.with, 1), strings.Replace(demandsText, c.old, c.with, 1), Options{})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got  %v\nwant %s", err, c.want)
		}
	}
}
