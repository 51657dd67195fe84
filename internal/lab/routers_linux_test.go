package lab

import (
	"os"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

func TestANetworkThatCannotBeBuiltIsRefused(t *testing.T) {
	text, err := os.ReadFile("../../" + TopologyFile)
	if err != nil {
		t.Fatal(err)
	}
	type spec = *v1alpha1.TopologySpec
	for want, edit := range map[string]func(spec){
		`node "São Paulo": in the lab, a name is`:               func(s spec) { s.Nodes[0].Name = "São Paulo" },
		`node "fra": in the lab, a node needs a routerID`:       func(s spec) { s.Nodes[1].RouterID = "" },
		`node "lon": in the lab, a node needs a sessionAddress`: func(s spec) { s.Nodes[2].SessionAddress = "" },
		`node "par": in the lab, a node needs a sessionAddress`: func(s spec) { s.Nodes[3].SessionAddress = speakerAddress },
		`link "ams-lon": the lab has no parallel links`:         func(s spec) { s.Links[1].From, s.Links[1].To = "fra", "ams" },
		`link "ams-par": there is no node "rom"`:                func(s spec) { s.Links[2].To = "rom" },
		`link "lon-par": in the lab, a capacity is`:             func(s spec) { s.Links[3].Capacity = "400G" },
	} {
		var topology v1alpha1.Topology
		if err := yaml.UnmarshalStrict(text, &topology); err != nil {
			t.Fatal(err)
		}
		edit(&topology.Spec)
		if _, err := designNetwork(&topology.Spec); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
