package importer

import (
	"encoding/json"
	"strings"
	"testing"
)

// oneGraph is the same network in each format of graphs. The attributes vendor and owner are not read.
var oneGraph = map[string]string{
	"GraphML": `<graphml><key id="l" for="node" attr.name="label"/><key id="y" for="node" attr.name="lat"/><key id="x" for="node" attr.name="lon"/>
		<key id="t" for="node" attr.name="state"/><key id="v" for="node" attr.name="vendor"/><key id="c" for="edge" attr.name="capacity"/>
		<key id="k" for="edge" attr.name="length_km"/><key id="m" for="edge" attr.name="metric"/><key id="s" for="edge" attr.name="status"/>
		<key id="g" for="edge" attr.name="srlg"/><key id="o" for="edge" attr.name="owner"/><graph edgedefault="undirected">
		<node id="0"><data key="l">Zürich</data><data key="y">47</data><data key="x">8</data><data key="v">X</data></node>
		<node id="1"><data key="l">Bern</data><data key="y">46</data><data key="x">8</data><data key="t">Draining</data></node>
		<edge source="0" target="1"><data key="c">10G</data><data key="k">200</data><data key="m">5</data><data key="g">7, 3</data></edge>
		<edge source="0" target="1"><data key="c">2.5G</data><data key="s">planned</data><data key="o">Y</data></edge></graph></graphml>`,
	"GML": `graph [ multigraph 1
		node [ id 0 label "Z&#252;rich" lat 47 lon 8 vendor "X" ] node [ id 1 label "Bern" lat 46 lon 8 state "Draining" ]
		edge [ source 0 target 1 capacity "10G" length_km 200 metric 5 srlg 7 srlg 3 ]
		edge [ source 0 target 1 capacity "2.5G" status "planned" owner "Y" ] ]`,
	"GEXF": `<gexf><graph defaultedgetype="undirected">
		<attributes class="node"><attribute id="0" title="lat"/><attribute id="1" title="lon"/><attribute id="2" title="state"/><attribute id="3" title="vendor"/></attributes>
		<attributes class="edge"><attribute id="0" title="capacity"><default>2.5G</default></attribute><attribute id="1" title="length_km"/>
		<attribute id="2" title="metric"/><attribute id="3" title="status"/><attribute id="4" title="srlg"/><attribute id="5" title="owner"/></attributes><nodes>
		<node id="0" label="Zürich"><attvalues><attvalue for="0" value="47"/><attvalue for="1" value="8"/><attvalue for="3" value="X"/></attvalues></node>
		<node id="1" label="Bern"><attvalues><attvalue for="0" value="46"/><attvalue for="1" value="8"/><attvalue for="2" value="Draining"/></attvalues></node>
		</nodes><edges><edge source="0" target="1"><attvalues>
		<attvalue for="0" value="10G"/><attvalue for="1" value="200"/><attvalue for="2" value="5"/><attvalue for="4" value="[7, 3]"/></attvalues></edge>
		<edge source="0" target="1"><attvalues><attvalue for="3" value="planned"/><attvalue for="5" value="Y"/></attvalues></edge></edges></graph></gexf>`,
	"node-link JSON": `{"directed": false, "multigraph": true, "graph": {},
		"nodes": [{"id": "Z\u00fcrich", "lat": 47, "lon": 8, "vendor": "X"}, {"id": "Bern", "lat": 46.0, "lon": 8, "state": "Draining"}],
		"edges": [{"source": "Zürich", "target": "Bern", "key": 0, "capacity": "10G", "length_km": 200, "metric": 5, "srlg": [7, 3]},
		{"source": "Zürich", "target": "Bern", "key": 1, "capacity": "2.5G", "metric": NaN, "status": "planned", "owner": "Y"}]}`,
	"D3's JSON": `{"nodes": [{"name": "Zürich", "lat": 47, "lon": 8, "vendor": "X"}, {"name": "Bern", "lat": 46, "lon": 8, "state": "Draining"}],
		"links": [{"source": 0, "target": 1, "capacity": "10G", "length_km": 200, "metric": 5, "srlg": [7, 3]},
		{"source": 0, "target": 1, "capacity": "2.5G", "metric": null, "status": "planned", "owner": "Y"}]}`,
	"tables": "name,lat,lon,state,vendor\nZürich,47,8,,X\nBern,46,8,Draining,\n\n" +
		"from,to,capacity,length_km,metric,status,srlg,owner\nZürich,Bern,10G,200,5,,7;3,\nZürich,Bern,2.5G,,,planned,,Y\n",
}

func TestOneGraphInEveryFormat(t *testing.T) {
	const want = `[[{"name":"Zürich","latitude":47,"longitude":8},{"name":"Bern","latitude":46,"longitude":8,"state":"Draining"}],` +
		`[{"name":"Zürich-Bern","from":"Zürich","to":"Bern","capacity":"10G","delay":"1ms","metric":5,"srlgs":[3,7]},` +
		`{"name":"Zürich-Bern-2","from":"Zürich","to":"Bern","capacity":"2.5G","delay":"556us","state":"Down"}]]`
	for format, text := range oneGraph {
		result, err := importBytes(text, "", Options{})
		if err != nil {
			t.Errorf("%s: %v", format, err)
			continue
		}
		mustBeValid(t, result)
		if got, err := json.Marshal([]any{result.Topology.Spec.Nodes, result.Topology.Spec.Links}); err != nil || string(got) != want {
			t.Errorf("%s\ngot  %s, %v\nwant %s", format, got, err, want)
		}
		if warnings := strings.Join(result.Warnings, "\n"); !strings.Contains(warnings, `"vendor"`) || !strings.Contains(warnings, `"owner"`) {
			t.Errorf("%s: an attribute was dropped in silence: %s", format, warnings)
		}
	}
}

func TestOneDrawingInEveryFormat(t *testing.T) {
	for _, drawing := range []string{
		`<graphml><graph edgedefault="directed"><node id="g" yfiles.foldertype="group"><data key="d"><NodeLabel>Site</NodeLabel></data>
			<graph><node id="0"><data key="d"><NodeLabel>a</NodeLabel></data></node></graph></node><node id="1"><data key="d"><NodeLabel>b</NodeLabel></data></node>
			<edge source="0" target="1"><data key="e"><PolyLineEdge><Arrows source="none" target="none"/><EdgeLabel>100G</EdgeLabel></PolyLineEdge></data></edge></graph></graphml>`,
		`Creator "yFiles" graph [ hierarchic 1 directed 1 node [ id 2 label "Site" isGroup 1 ] node [ id 0 label "a" gid 2 ] node [ id 1 label "b" ]
			edge [ source 0 target 1 label "100G" graphics [ fill "#000000" ] LabelGraphics [ text "100G" ] ] ]`,
		`<gexf><graph><nodes><node id="g" label="Site"/><node id="0" label="a" pid="g"/><node id="1" label="b"/></nodes>
			<edges><edge source="0" target="1" label="100G"/></edges></graph></gexf>`,
	} {
		checkExports(t, exported{graph: drawing, columns: "capacity=label", want: "a-b 100G", warning: `left out the group "Site"`})
	}
}

const (
	pyNTMModel = "INTERFACES_TABLE\nnode_object_name\tremote_node_object_name\tname\tcost\tcapacity\tcircuit_id\trsvp_enabled\tpercent_reservable_bandwidth\n" +
		"a\tb\ta-to-b\t10\t400\t1\nb\ta\tb-to-a\t10\t400\t1\nb\tc\tb-to-c\t5\t200\t2\tTrue\t50\nc\tb\tc-to-b\t5\t200\t2\tFalse\n\n" +
		"NODES_TABLE\nname\tlon\tlat\na\t8\t47\nb\t8\t46\n\nDEMANDS_TABLE\nsource\tdest\ttraffic\tname\na\tc\t50\tbackup\n\n" +
		"RSVP_LSP_TABLE\nsource\tdest\tname\na\tc\tlsp\n"
	totemMatrix = `<TrafficMatrixFile><info><units><unit type="bandwidth" value="kbps"/></units></info>
		<IntraTM><src id="ams"><dst id="fra">2500.5</dst></src></IntraTM><InterTM/></TrafficMatrixFile>`
)

func TestModelsOfPlanningTools(t *testing.T) {
	const model = "a-to-b 400M 556us; b-to-c 100M Forward; c-to-b 0 Forward; a>c 50M"
	checkExports(t,
		exported{graph: pyNTMModel, want: model, warning: "skipped the RSVP_LSP_TABLE"},
		exported{graph: strings.ReplaceAll(pyNTMModel, "\t", ","), want: model, warning: "as Mbit/s"},
		exported{graph: strings.ReplaceAll(pyNTMModel, "\t", " \t  "), want: model, warning: "RSVP is not enabled"},
		exported{graph: "from,to\na,c\n", demands: pyNTMModel, want: "a-c 7; a>c 50M", warning: "skipped the INTERFACES_TABLE"},
		exported{graph: strings.Replace(pyNTMModel, "cost\tcapacity", "capacity\tcost", 1), want: "!g:2: the columns of INTERFACES_TABLE must begin"},
		exported{graph: strings.Replace(pyNTMModel, "a\tc\t50", "a\tz\t50", 1), want: `!g:15: "z" is not a node`},
		exported{graph: twoCities, demands: totemMatrix, want: "ams-fra 1G; ams>fra 2.5005M", warning: "between domains"},
		exported{graph: totemMatrix, want: "!holds demands, and no network"},
	)
}

func TestAFormatThatIsNotReadIsNamed(t *testing.T) {
	for text, name := range map[string]string{
		"graph core {\n ams -- fra\n}\n":            "a Graphviz graph (DOT)",
		"*Vertices 2\n1 \"ams\"\n2 \"fra\"\n":       "a Pajek network",
		"1 ams\n2 fra\n#\n1 2\n":                    "a graph in the Trivial Graph Format",
		"<mxfile><diagram/></mxfile>":               "a draw.io diagram",
		"<inventory/>":                              "XML with the root <inventory>",
		`{"elements": {"nodes": [], "edges": []}}`:  "Cytoscape's JSON",
		"links:\n  - from: ams\n    to: fra\n":      "YAML",
		`{"nodes": [{"id": 1}], "adjacency": [[]]}`: "NetworkX's adjacency JSON",
	} {
		want := "!is " + name + ", a format that is not read"
		checkExports(t, exported{graph: text, want: want}, exported{graph: twoCities, demands: text, want: want})
	}
}
