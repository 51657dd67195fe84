package importer

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/trunkline-te/trunkline/internal/textfile"
)

func importWishes(demands string) (*Result, error) {
	links := textfile.File{Name: "net.csv", Text: []byte("from,to,capacity\nams,fra,10G\nams,New York,10G\nNew York,par,10G\npar,fra,10G\n")}
	return Import(links, &textfile.File{Name: "d.csv", Text: []byte(demands)}, Options{Requests: true})
}

func TestColumnsSayWhatARequestAsksOfItsPath(t *testing.T) {
	result, err := importWishes("from,to,bandwidth,Via,Exclude Nodes,exclude_links,exclude srlgs,minimize,disjoint group,disjoint type,bidirectional,maxPaths\n" +
		"ams,fra,1G,New York > par,,ams-fra,7;3,delay,,,,\n" +
		"ams,par,2G,,fra,,,,red,srlg,yes,3\n" +
		"fra,par,3G,,,,,,,,no,\n")
	if err != nil {
		t.Fatal(err)
	}
	mustBeValid(t, result)
	for i, want := range []string{
		`"via":["New York","par"],"exclude":{"links":["ams-fra"],"srlgs":[3,7]},"minimize":"Delay"}`,
		`"exclude":{"nodes":["fra"]},"disjoint":{"group":"red","type":"SRLG"},"bidirectional":true,"maxPaths":3}`,
		`"bandwidth":"3G"}`,
	} {
		if got, _ := json.Marshal(result.Requests[i].Spec); !strings.HasSuffix(string(got), want) {
			t.Errorf("request %d is %s, want it to end in %s", i, got, want)
		}
	}
	if back := result.Profiles[0].Spec.Classes[2]; back.Ingress != "par" || back.Egress != "ams" || back.Bandwidth != "2G" {
		t.Errorf("the way back should have a class, but the third is %+v", back)
	}
}

func TestAMistakeInThoseColumnsIsNamed(t *testing.T) {
	for _, c := range []struct{ column, cell, want string }{
		{"via", "pra", `"pra", which is not a node`},
		{"via", "par;par", "twice"},
		{"via", "fra", "is an end"},
		{"exclude nodes", "ams", "is an end"},
		{"exclude links", "ams-fr", `"ams-fr" is not a link`},
		{"exclude srlgs", "duct", "whole numbers"},
		{"minimize", "cost", "Delay, Metric, Hops"},
		{"disjoint type", "Node", "needs a disjoint-group"},
		{"bidirectional", "perhaps", "yes"},
		{"max paths", "17", "from 1 to 16"},
	} {
		_, err := importWishes("from,to,bandwidth," + c.column + "\nams,fra,1G," + c.cell + "\n")
		if err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), "d.csv:2") {
			t.Errorf("%s %q gives %v, want the line and %q", c.column, c.cell, err, c.want)
		}
	}
}
