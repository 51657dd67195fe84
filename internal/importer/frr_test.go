package importer

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// The fixture is what ospfd of FRR 8.4.4 printed for three routers in a line.
func TestFRRsOSPFDatabase(t *testing.T) {
	text, err := os.ReadFile("testdata/frr-ospf.json")
	if err != nil {
		t.Fatal(err)
	}
	want := v1alpha1.Link{
		Name: "10.0.0.2-10.0.0.3", From: "10.0.0.2", To: "10.0.0.3", Capacity: "10G", Delay: "2ms", Metric: 20, Colors: []string{"group-0", "group-2"},
		FromAddress: "10.1.23.2", ToAddress: "10.1.23.3", ForwardSID: 15003, ReverseSID: 15001,
	}
	demands := &textfile.File{Name: "d.csv", Text: []byte("from,to,bandwidth\n10.0.0.1,10.0.0.3,1G\n")}
	for _, file := range []string{string(text), "r2# show ip ospf mpls-te database json\n" + string(text) + "r2# "} {
		result, err := Import(textfile.File{Name: "ted.json", Text: []byte(file)}, demands, Options{})
		if err != nil {
			t.Fatal(err)
		}
		spec := result.Topology.Spec
		if len(spec.Links) != 2 || !reflect.DeepEqual(spec.Links[1], want) || spec.Nodes[2].NodeSID != 16003 || result.Profiles[0].Spec.Classes[0].Egress != "10.0.0.3" {
			t.Errorf("got %+v", spec)
		}
	}
	for bad, words := range map[string]string{
		string(text[:500]):                           "unexpected EOF",
		"{\"ted\": {\n\"edges\": 7}}":                "ted.json:2: in FRR's TE database",
		`{"ted": {"vertices": []}}`:                  "no routers",
		strings.ReplaceAll(string(text), "max-", ""): "--capacity",
	} {
		if _, err := Import(textfile.File{Name: "ted.json", Text: []byte(bad)}, nil, Options{}); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}

func TestFRRsISISDatabase(t *testing.T) {
	folder := os.Getenv("TRUNKLINE_DATA")
	if folder == "" {
		t.Skip("TRUNKLINE_DATA is not set")
	}
	file, err := textfile.Load(filepath.Join(folder, "frr", "isis-te-database.json"), nil)
	if err != nil {
		t.Fatal(err)
	}
	result, err := Import(file, nil, Options{})
	if err != nil {
		t.Fatal(err)
	}
	spec := result.Topology.Spec
	node, link := v1alpha1.Node{Name: "r1", RouterID: "10.0.0.1", NodeSID: 16001, MaxSIDDepth: 8}, spec.Links[0]
	if len(spec.Nodes) != 4 || len(spec.Links) != 4 || !reflect.DeepEqual(spec.Nodes[0], node) ||
		link.Name != "r1-r2" || link.Capacity != "10G" || link.Metric != 10 || link.ToAddress != "10.1.12.2" || link.ForwardSID == 0 {
		t.Errorf("got %+v", spec)
	}
}
