package importer

import (
	"math/big"
	"strings"
	"testing"
)

// exported is a file as some tool or person wrote it.
type exported struct {
	graph, demands string
	columns        string // parted by |
	rows           RowKind
	want           string // all of a result, or a part of an error that begins with !
	warning        string
}

func checkExports(t *testing.T, cases ...exported) {
	t.Helper()
	for _, c := range cases {
		options := Options{Capacity: 7, Rows: c.rows}
		for _, text := range strings.FieldsFunc(c.columns, func(r rune) bool { return r == '|' }) {
			column, err := ParseColumn(text)
			if err != nil {
				t.Fatal(err)
			}
			options.Columns = append(options.Columns, column)
		}
		result, err := importBytes(c.graph, c.demands, options)
		got := outcome(result, err)
		if part, refused := strings.CutPrefix(c.want, "!"); refused != (err != nil) || !strings.Contains(got, part) || !refused && got != part {
			t.Errorf("%q with %q\ngot  %s\nwant %s", c.graph, c.demands, got, c.want)
		} else if err == nil {
			if mustBeValid(t, result); !strings.Contains(strings.Join(result.Warnings, "\n"), c.warning) {
				t.Errorf("%q with %q: %q lacks %q", c.graph, c.demands, result.Warnings, c.warning)
			}
		}
	}
}

const twoCities = "from,to,capacity\nams,fra,1G\n"

func TestTitlesOfOtherTools(t *testing.T) {
	checkExports(t,
		exported{graph: "Source Router,Destination Router,Max Bandwidth (Gbps),One-way delay (ms)\na,b,10,4\n", want: "a-b 10G 4ms"},
		exported{graph: "src_node,dst_node,link_capacity_mbps\na,b,10\n", want: "a-b 10M"},
		exported{graph: "Local Device,Remote Device,Port Speed\na,b,100GE\nb,c,10 GbE\nc,d,1 Gig\nd,e,2 megabit/sec\n", want: "a-b 100G; b-c 10G; c-d 1G; d-e 2M"},
		exported{graph: "a,b,from,to,capacity,port speed\n1,2,x,y,1G,10G\n", want: "x-y 1G", warning: `ignored "a", "b", "port speed"`},
		exported{graph: "Source Site,Source Router,To\na,b,c\n", want: "!pick one with --column 'from=Source Router'"},
		exported{graph: "from,to,directed,state\na,b,TRUE,Active\nb,c,no,admin down\n", want: "a-b 7 Forward; b-c 7 Down"},
		exported{graph: "from,to,direction\na,b,one-way\nb,c,Bidirectional\n", want: "a-b 7 Forward; b-c 7"},
		exported{graph: "from,to,direction\na,b,1\n", want: "!must be Both or Forward"},
		exported{graph: "from,to,igp cost\na,b,0\n", want: "a-b 7", warning: "a metric of 0 counts as 1"},
		exported{graph: twoCities, demands: "Ingress PoP,Egress PoP,Peak Traffic (Mbps)\nams,fra,5\n", want: "ams-fra 1G; ams>fra 5M"},
		exported{graph: twoCities, demands: "from,to,demand\nams,far,1G\n", want: `!did you mean "fra"?`},
		exported{graph: "router1,router2,10G\nrouter2,router3,10G\n", want: "!a header such as"},
		exported{graph: "apiVersion: v1\nkind: List\n", want: "!is a manifest already"},
	)
}

func TestTheUserNamesColumns(t *testing.T) {
	const german = "Von;Nach;Kapazität (Gbit/s);Laufzeit_ms\na;b;2,5;3\n"
	checkExports(t,
		exported{graph: german, want: "!give --column from=TITLE"},
		exported{
			graph: german, demands: "Quelle;Nach;Last [Mbit/s]\na;b;4\n", want: "a-b 2.5G 3ms; a>b 4M",
			columns: "from=von|from=Quelle|to=Nach|capacity=Kapazität|delay=Laufzeit_ms|bandwidth=Last",
		},
		exported{graph: "from,to,capacity,speed\na,b,1G,2G\n", columns: "capacity=speed", want: "a-b 2G"},
		exported{graph: "from,to,weight,Status\na,b,0.5,down\n", columns: "metric=|state=Status", want: "a-b 7 Down"},
		exported{graph: "from,to,Menge (MB/s)\na,b,1\n", columns: "capacity=Menge", want: "!is in bytes"},
		exported{graph: twoCities, columns: "delay=RTT", want: `!has a column "RTT"`},
		exported{graph: twoCities, columns: "name=from", want: "!both from and to need one"},
		exported{graph: `graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 bw "1G" kap_gbps 4 ] ]`, columns: "capacity=kap_gbps", want: "1-2 4G"},
	)
	if _, err := ParseColumn("size=x"); err == nil || !strings.Contains(err.Error(), "capacity") {
		t.Errorf("got %v", err)
	}
}

func TestWhatStandsAmongTheRows(t *testing.T) {
	checkExports(t,
		exported{graph: twoCities + "# fra,lon,1G\n#1,2,1G\n", want: "ams-fra 1G", warning: "g:3: skipped a row that begins with #"},
		exported{graph: "from,to\n\"#a\",b\n#c,b\nb,#c\n", want: "#a-b 7; #c-b 7; b-#c 7"},
		exported{graph: twoCities + "#REF!,lon,1G\n", want: "!g:3: the row from \"#REF!\" to \"lon\" has a formula that failed"},
		exported{graph: twoCities + "lon,#N/A,1G\n", want: "!has a formula that failed"},
		exported{graph: "id,from,to\n#1,a,b\n#old,b,c\n", want: "#1 7"},
		exported{graph: "from,to\nb,#a\n", demands: "from,to,demand\n#a,b,1G\n#b,#a,1G\n", want: "b-#a 7; #a>b 1G"},
		exported{graph: "| from | to | capacity |\n|---|:--|--:|\n| a | b | 1G |\n", want: "a-b 1G"},
		exported{graph: " from | to \n------+----\n a | b\n(1 row)\n", want: "a-b 7"},
		exported{graph: twoCities + ",,\nSource: the NOC,,\nIn confidence,,\n", want: "ams-fra 1G", warning: "skipped a note"},
		exported{graph: twoCities + "New York", want: `!g:3: the row that begins "New York"`},
		exported{graph: "from  to  capacity\n\"New York\"  b  1G\n", want: "New York-b 1G"},
		exported{graph: "from,to,note\n\"a\" , \"b\" ,19\" rack\n", want: "a-b 7"},
		exported{graph: twoCities, demands: ",ams,fra\nams,n/a,#N/A\nfra,1G,\n", want: "ams-fra 1G; fra>ams 1G", warning: "d:2: skipped a demand with no bandwidth"},
		exported{graph: twoCities, demands: ",ams,fra\nams,,1G\n,1G,\n", want: "!d:3: a row or column of the matrix has numbers, but no node's name"},
		exported{graph: twoCities, demands: "from,to,demand\n", want: "!d: holds no demands"},
	)
}

func TestGraphsOfOtherTools(t *testing.T) {
	gml := func(rest string) string { return "graph [ node [ id 1 ] node [ id 2 ] " + rest + " ]" }
	const edge = "edge [ source 1 target 2 "
	checkExports(t,
		exported{graph: `<graphml xmlns:y="y"><key id="d" for="node" yfiles.type="nodegraphics"/><graph edgedefault="directed">
			<node id="n0"><data key="d"><y:ShapeNode><y:NodeLabel>Z&uuml;rich<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>
			<node id="n1"/><edge source="n0" target="n1"/></graph></graphml>`, want: "Zürich-n1 7 Forward", warning: "the graph is directed"},
		exported{graph: `<graphml><key id="d" for="node" attr.name="label"/><key id="d" for="edge" attr.name="capacity"/><graph>
			<node id="0"><data key="d">a</data></node><node id="1"/><edge source="0" target="1"><data key="d">1G</data></edge></graph></graphml>`, want: "a-1 1G"},
		exported{graph: gml(edge + "capacity 64000 ] " + edge + "capacity 1e9 ]"), want: "1-2 64k; 1-2-2 1G", warning: "as bit/s"},
		exported{graph: gml(edge + `LinkSpeed "34-155" LinkSpeedUnits "M" ] ` + edge + `LinkSpeed "2.5" LinkSpeedUnits "G" ]`), want: "1-2 7; 1-2-2 2.5G"},
		exported{graph: gml(`node [ id 3 label "a \"b\"" ] node [ id 4 label "c\"` + "\n] edge [ source 3 target 4 ]"), want: `a "b"-c\ 7`},
		exported{graph: "?SNDlib\nNODES ( a b )\nLINKS ( l ( a b ) 2 0 0 0 ( ) m ( b a ) 2 0 0 0 ( ) )", want: "l 2M; m 2M", warning: "the other way round"},
	)
}

func TestAScaleWithNothingToScaleIsAnnounced(t *testing.T) {
	result, err := importBytes(twoCities, "", Options{Scale: big.NewRat(2, 1)})
	if err != nil || !strings.Contains(strings.Join(result.Warnings, "\n"), "--scale changed nothing") {
		t.Errorf("%+v, %v", result, err)
	}
}

func TestStatesAndDirectionsOfOtherTools(t *testing.T) {
	const (
		keys  = `<graphml><key id="c" attr.name="kap"><default>1G</default></key><key id="s" attr.name="state"><default>Up</default></key>`
		nodes = `<node id="a"/><node id="b"/>`
		own   = keys + `<graph>` + nodes + `<edge source="a" target="b"><data key="c">9G</data><data key="s">Down</data></edge><edge source="a" target="b"/></graph></graphml>`
		gml   = "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 "
		gephi = "Source,Target,Type\na,b,Directed\nb,a,Directed\nb,c,Directed\nc,d,Undirected\n"
	)
	yEd := func(source, target string) string {
		return `<graphml><graph edgedefault="directed">` + nodes + `<edge source="a" target="b"><data key="d"><PolyLineEdge><Arrows source="` +
			source + `" target="` + target + `"/></PolyLineEdge></data></edge></graph></graphml>`
	}
	checkExports(t,
		exported{graph: own, columns: "capacity=kap", want: "a-b 9G Down; a-b-2 1G"},
		exported{graph: own, columns: "state=", want: "a-b 7; a-b-2 7"},
		exported{graph: gml + `state "planned" ] ]`, want: "1-2 7 Down", warning: `"planned" as Down`},
		exported{graph: gml + `state "purple" ] ]`, want: "!must be Up, Draining or Down"},
		exported{graph: gml + `direction "Forward" ] ]`, want: "1-2 7", warning: "--column direction=direction"},
		exported{graph: gml + `direction "Forward" ] ]`, columns: "direction=direction", want: "1-2 7 Forward"},
		exported{graph: gml + `directed 1 ] ]`, want: "1-2 7 Forward"},
		exported{graph: gml + "name \"c\\\" \t\n] ]", want: `c\ 7`},
		exported{graph: yEd("none", "none"), want: "a-b 7"},
		exported{graph: yEd("standard", "delta"), want: "a-b 7"},
		exported{graph: yEd("none", "standard"), want: "a-b 7 Forward"},
		exported{graph: gephi, want: "a-b 7; b-c 7 Forward; c-d 7"},
		exported{graph: gephi, columns: "direction=", want: "a-b 7; b-a 7; b-c 7; c-d 7"},
		exported{graph: "from,to,type\na,b,fibre\n", want: "a-b 7", warning: `ignored "type"`},
	)
}

func TestAMatrixIsNotMisread(t *testing.T) {
	const rows, numbered = ",ams,fra\nams,,5\n", "from,to\n1,2\n2,3\n"
	checkExports(t,
		exported{graph: twoCities, demands: "The 100Gbps core, in Mbit/s\n" + rows, want: "ams-fra 1G; ams>fra 5M"},
		exported{graph: twoCities, demands: "Forecast 2026 Mbit/s\n" + rows, want: "ams-fra 1G; ams>fra 5M"},
		exported{graph: twoCities, demands: "Links in Gbps\nkbps" + rows, want: "ams-fra 1G; ams>fra 5k"},
		exported{graph: twoCities, demands: "The 100 Gbps core\n" + rows, want: "!has no unit"},
		exported{graph: twoCities, demands: "Links in Gbps, demands in Mbps\n" + rows, want: "!has no unit"},
		exported{graph: twoCities, demands: `to\from (Mbps)` + rows, want: "ams-fra 1G; fra>ams 5M", warning: "read each column as an ingress"},
		exported{graph: numbered, demands: "Mbps\n0,2,3\n1,0,2\n2,1,0\n", want: "!a column of node names"},
		exported{graph: numbered, demands: "Mbps\n0,1,2\n1,0,3\n2,1,0\n", want: "1-2 7; 2-3 7; 1>2 3M; 2>1 1M"},
	)
	got := outcome(importBytes("from,to,capacity\nams,fra,10\n", "Mbit/s"+rows, Options{Unit: 1e9}))
	if got != "ams-fra 10G; ams>fra 5M" {
		t.Errorf("--unit is for the file that has none, but got %s", got)
	}
}
