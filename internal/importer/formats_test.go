package importer

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/table"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

func fixture(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// importBytes decodes as the command does. Empty demands are no file.
func importBytes(graph, demands string, options Options) (*Result, error) {
	graphFile, err := textfile.Read("g", strings.NewReader(graph))
	if err != nil {
		return nil, err
	}
	if demands == "" {
		return Import(graphFile, nil, options)
	}
	demandsFile, err := textfile.Read("d", strings.NewReader(demands))
	if err != nil {
		return nil, err
	}
	return Import(graphFile, &demandsFile, options)
}

// outcome is the links and the classes on one line, or the error.
func outcome(result *Result, err error) string {
	if err != nil {
		return err.Error()
	}
	var parts []string
	for _, l := range result.Topology.Spec.Links {
		parts = append(parts, table.Tidy(fmt.Sprintln(l.Name, l.Capacity, l.Delay, l.Direction, l.State)))
	}
	for _, p := range result.Profiles {
		for _, c := range p.Spec.Classes {
			parts = append(parts, table.Tidy(fmt.Sprintln(c.Ingress+">"+c.Egress, c.Bandwidth, c.Name)))
		}
	}
	return strings.Join(parts, "; ")
}

const fixtureClasses = "; Zürich>Genève 1.5G; Genève>Lugano 2.5M; Lugano>Zürich 20G"

func TestAnyDemandsGoWithAnyGraph(t *testing.T) {
	// A degree of latitude is 111.2 km.
	const links = "Zürich-Genève 10G 556us; Zürich-Genève-2 2.5G 556us; Genève-Lugano 1G"
	for graph, want := range map[string]string{
		"net.graphml": links, "net.gml": links, "sndlib.txt": links, "sndlib.xml": links,
		"links.csv": "north 100G 1.5ms; south 2.5G 2.25ms; alps 1.6T 3ms; lake 40G 750us",
	} {
		for _, demands := range []string{"demands.csv", "matrix.csv", "sndlib.txt", "sndlib.xml"} {
			result, err := importBytes(fixture(t, graph), fixture(t, demands), Options{Capacity: 1e9, Requests: true})
			if got := outcome(result, err); got != want+fixtureClasses {
				t.Fatalf("%s with %s: %s", graph, demands, got)
			}
			mustBeValid(t, result)
			if strings.HasPrefix(demands, "sndlib") && result.Requests[1].Spec.MaxHops != 3 {
				t.Errorf("%s: lost the path length", demands)
			}
			if warned := strings.Contains(strings.Join(result.Warnings, "\n"), "no coordinates"); warned != (want == links) {
				t.Errorf("%s: %q", graph, result.Warnings)
			}
		}
	}
}

func TestNoCapacityIsInvented(t *testing.T) {
	for graph, why := range map[string]string{
		"net.graphml": "only the label", "net.gml": "only the label", "sndlib.txt": "could be bought", "sndlib.xml": "could be bought",
	} {
		got := outcome(importBytes(fixture(t, graph), "", Options{}))
		if !strings.Contains(got, why) || !strings.Contains(got, "1 of") || !strings.Contains(got, "--capacity") {
			t.Errorf("%s: %s", graph, got)
		}
	}
}

func TestWhatFilesSayAndWhatTheyLeaveOpen(t *testing.T) {
	const ab, two = "from,to,capacity\nA,B,1G\n", `graph [ node [ id 1 label "x" ] node [ id 2 label "x" ] edge [ source 1 target 2 capacity "1G" ] ]`
	for _, c := range []struct {
		graph, demands string
		options        Options
		want           string // all of a result, or the start of an error
	}{
		{graph: "sep=;\nLinks, as of \"May\";;\n;;\n;SOURCE;Target;CAPACITY_GBPS;\n;a;b;2,5;\n\n;b;c;1.000;\n;Total;;1002,5;\n", want: "a-b 2.5G; b-c 1T"},
		{graph: "A end\tZ end\t\"Speed\n[Mb/s]\"\tNote\na\tb\t1\u202f000\t\n", want: "a-b 1G"},
		{graph: "from|to|bw\na | b | 1,234,567.5 kbps\nb|c|1.234E+09\n", want: "a-b 1.2345675G; b-c 1.234G"},
		{graph: "from,to,capacity,direction,state\na,b,1G,forward,\nb,a,1G,Forward,up\nb,c,0,forward,DOWN\n", options: Options{Capacity: 5}, want: "a-b 1G; b-c 0 Forward Down"},
		{graph: "from,to,capacity,from lat,from lon,to lat,to lon\na,b,1G,0,0,0,180\n", want: "a-b 1G 100.075ms"},
		{graph: "```csv\nfrom,to,capacity,delay\n-,,[Gbps],ms\ns,m,2,3\n```\n", want: "s-m 2G 3ms"},
		{graph: " \n", want: "g: is empty"},
		{graph: "from,to,capacity\n=1+1,<b>,1G\n", want: "=1+1-<b> 1G"},
		{graph: "from;to;Gbps\na;b;1,000\n", want: `g:2: Gbps "1,000" could hold a decimal mark`},
		{graph: "from;to;Gbps\na;b;1.000\na;b;2,5\na;b;2.5\n", want: `g:2: Gbps "1.000" could hold a decimal mark`},
		{graph: "from;to;Gbps\na;b;1,000\n", options: Options{Decimal: ','}, want: "a-b 1G"},
		{graph: "from;to;Gbps\na;b;1,000\n", options: Options{Decimal: '.'}, want: "a-b 1T"},
		{graph: "from;to;Gbps\na;b;2,5\n", options: Options{Decimal: '.'}, want: `g:2: Gbps "2,5" is not a number with the decimal mark '.'`},
		{graph: "from,to,Gbps\na,b,2,5\n", want: `g:2: "5" stands beyond the last column`},
		{graph: "from,to,capacity\na,b,100\n", want: `g:2: capacity "100" has no unit`},
		{graph: "from,to,capacity,delay\na,b,1G,4\n", want: `g:2: delay "4" has no unit`},
		{graph: "from,to,capacity,delay\na,b,100,4\n", options: Options{Unit: 1e6, DelayUnit: time.Millisecond}, want: "a-b 100M 4ms"},
		{graph: "from,to,capacity (GB/s)\na,b,1\n", want: `g:1: the column "capacity (GB/s)" is in bytes`},
		{graph: "from,to,capacity\na,b,1GB\n", want: `g:2: capacity "1GB" is in bytes`},
		{graph: "from,to,capacity,speed\n", want: `g:1: the columns "capacity" and "speed" mean the same`},
		{graph: ab + "\"B,C,1G\nC,D,1G\n", want: "g:3: a quote is not closed"},
		{graph: ab + "B,,1G\n", want: "A-B 1G"},
		{graph: "from,to,capacity\nB,,1G\n", want: `g:2: the row that begins "B" needs a node`},
		{graph: ab + "B,C,\n", want: `g:3: the link from "B" to "C" has no capacity`},
		{graph: ab, demands: "Demands 2026\nin Gbit/s\n,A,B,Total\nA,-,2,2\nB,3,x,3\nTotal,3,2,5\n", want: "A-B 1G; A>B 2G; B>A 3G"},
		{graph: ab, demands: "A,B\nA,0,2G\nB,3G,0\n", want: "A-B 1G; A>B 2G; B>A 3G"},
		{graph: ab, demands: "from,to,class,demand\nA,B,voice,1G\nA,B,default,2G\nA,B,,1G\n", want: "A-B 1G; A>B 1G voice; A>B 3G"},
		{graph: ab, demands: "A,B,1G\nB,A,1G\n", want: "d:1: a list of demands needs a header"},
		{graph: ab, demands: "from,to,demand\nA,C,1G\n", want: `d:2: "C" is not a node of the network`},
		{graph: ab, demands: "b,a,GBPS,Remarks\n2,,A,new\n,3,B,\n", want: "A-B 1G; A>B 2G; B>A 3G"},
		{graph: ab, demands: "Gbps,A,B,C\nA,,2,3\n", want: `d:1: "C" is not a node of the network`},
		{graph: two, demands: "from,to,demand\nx,x-2,1G\n", want: `d:2: several nodes are labelled "x"`},
		{graph: two, demands: "from,to,demand\n1,x-2,1G\n", want: "x-x-2 1G; x>x-2 1G"},
		{graph: two, demands: "DEMANDS 1\nd 2 1 5\n", want: "x-x-2 1G; x-2>x 5k"},
		{graph: two, demands: two, want: "d:1: is a graph"},
		{graph: two[:len(two)-1], want: "g:1: the file ends before the ] of this graph"},
		{graph: strings.Replace(two, "id 2", "id 1", 1), want: `g:1: the node id "1" was already used`},
		{graph: strings.Replace(two, "target 2", "target 3", 1), want: `g:1: a link ends at "3"`},
		{graph: strings.Replace(two, "[", "[ directed 1", 1), want: "x-x-2 1G Forward"},
		{graph: `<?xml version="1.0" encoding="ISO-8859-2"?><graphml><key id="c" attr.name="capacity_mbps"><default>5</default></key><graph edgedefault="directed">` +
			"<edge source='a' target='\xa3'/><node id='a'><graph><node id='\xa3'/></graph></node></graph></graphml>", want: "a-Ł 5M Forward"},
		{graph: `<?xml version="1.0" encoding="ISO-8859-1"?><graphml>é</graphml>`, want: "g:1: declares the encoding ISO-8859-1, but looks like UTF-8"},
		{graph: `<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>`, want: "g:1: is not well-formed XML: invalid character entity &b;"},
		{graph: strings.Repeat("<a>", 1e5), want: "g:1: is nested deeper than the limit"},
		{graph: strings.Repeat("graph [ ", 1e5), want: "g:1: is nested deeper than the limit"},
		{graph: "?SNDlib\nADMISSIBLE_PATHS " + strings.Repeat("(", 1e5), want: "g:2: is nested deeper than the limit"},
		{graph: "<a>" + strings.Repeat("<b/>", 2*maxElements), want: "g:1: has more than the limit"},
		{graph: ab + strings.Repeat(",", maxCells), want: "g:1: the table has more than the limit"},
		{graph: "<" + strings.Repeat("a", maxParsed), want: "g: is larger than the limit of 64 MiB"},
		{graph: "?SNDlib\nNODES (\n a b\n)\nLINKS (\n l ( a b ) 1,5 0 0 0 ( )\n)", want: "g:6: expected the installed capacity"},
		{graph: "?SNDlib\nNODES (\n a b\n", want: "g:3: the file ends where"},
	} {
		got := outcome(importBytes(c.graph, c.demands, c.options))
		if isError := c.want[1] == ':'; got != c.want && (!isError || !strings.HasPrefix(got, c.want)) {
			t.Errorf("%.200q with %q\ngot  %s\nwant %s", c.graph, c.demands, got, c.want)
		}
	}
}

func TestAnAssumedUnitIsAnnounced(t *testing.T) {
	for graph, want := range map[string]string{
		"from,to,capacity\na,b,2000000\n":                         "as bit/s",
		"?SNDlib\nNODES ( a b )\nLINKS ( l ( a b ) 2 0 0 0 ( ) )": "as Mbit/s",
	} {
		result, err := importBytes(graph, "", Options{})
		if err != nil || result.Topology.Spec.Links[0].Capacity != "2M" || !strings.Contains(result.Warnings[0], want) {
			t.Errorf("%q: %+v, %v", graph, result, err)
		}
	}
}

// fuzz checks that whatever is accepted becomes valid manifests, and that an error names its file.
func fuzz(f *testing.F, seeds ...[2]string) {
	for _, seed := range seeds {
		f.Add(seed[0], seed[1])
	}
	f.Fuzz(func(t *testing.T, graph, demands string) {
		result, err := importBytes(graph, demands, Options{Capacity: 1e9, Requests: demands != ""})
		if err == nil {
			mustBeValid(t, result)
		} else if text := err.Error(); !strings.HasPrefix(text, "g:") && !strings.HasPrefix(text, "d:") {
			t.Errorf("an error without its file: %v", err)
		}
	})
}

func FuzzRepetita(f *testing.F) {
	fuzz(f, [2]string{graphText, demandsText}, [2]string{"NODES 1\na NaN Inf\nEDGES 0", "DEMANDS 0"})
}

func FuzzGML(f *testing.F)       { fuzz(f, [2]string{fixture(f, "net.gml")}) }
func FuzzGraphML(f *testing.F)   { fuzz(f, [2]string{fixture(f, "net.graphml")}) }
func FuzzSNDlib(f *testing.F)    { fuzz(f, [2]string{fixture(f, "sndlib.txt")}) }
func FuzzSNDlibXML(f *testing.F) { fuzz(f, [2]string{fixture(f, "sndlib.xml")}) }
func FuzzGEXF(f *testing.F)      { fuzz(f, [2]string{oneGraph["GEXF"]}) }
func FuzzNodeLink(f *testing.F)  { fuzz(f, [2]string{oneGraph["node-link JSON"]}) }
func FuzzPyNTM(f *testing.F)     { fuzz(f, [2]string{pyNTMModel}) }
func FuzzTOTEM(f *testing.F)     { fuzz(f, [2]string{twoCities, totemMatrix}) }

func FuzzCSV(f *testing.F) {
	links := fixture(f, "links.csv")
	fuzz(f, [2]string{links, fixture(f, "demands.csv")}, [2]string{links, fixture(f, "matrix.csv")})
}
