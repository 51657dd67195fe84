package importer

import (
	"fmt"
	"strings"
	"testing"
)

func TestARowForEachInterface(t *testing.T) {
	const export = "device,neighbor,speed\na,b,1G\nb,a,1G\nb,c,2G\nc,b,2G\nc,d,3G\n"
	const gml = "graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]"
	checkExports(t,
		exported{graph: export, want: "a-b 1G; b-c 2G; c-d 3G", warning: "4 of 5 rows are also listed the other way round"},
		exported{graph: export, rows: InterfaceRows, want: "a-b 1G; b-c 2G; c-d 3G", warning: "g:6: made a link in both directions"},
		exported{graph: export, rows: DirectionRows, want: "a-b 1G; b-c 2G; c-d 3G Forward", warning: "g:6: made a one-way link"},
		exported{graph: export, rows: LinkRows, want: "a-b 1G; b-a 1G; b-c 2G; c-b 2G; c-d 3G"},
		exported{graph: "from,to,capacity\na,b,1G\na,b,2G\nb,a,2G\nb,a,1G\n", want: "a-b 1G; a-b-2 2G"},
		exported{graph: "from,to,capacity\na,b,1G\nb,a,2G\n", want: "a-b 1G Forward; b-a 2G Forward"},
		exported{graph: "from,to\na,b\nb,a\nb,c\n", want: "a-b 7; b-a 7; b-c 7", warning: "--rows interfaces"},
		exported{graph: "circuit,from,to\nW1,a,b\nW2,b,a\n", want: "W1 7; W2 7"},
		exported{graph: gml, rows: LinkRows, want: "1-2 7"},
	)
}

func TestWhatInventoriesSave(t *testing.T) {
	checkExports(t,
		exported{graph: "Side A,Side Z,Status\na,b,Active\nb,c,Planned\nc,d,Maintenance\n", want: "a-b 7; b-c 7 Down; c-d 7 Draining", warning: `"Planned" as Down`},
		exported{graph: "from,to,status\na,b,Active\nb,c,Odd\n", want: "a-b 7; b-c 7", warning: `"Odd" as Up`},
		exported{graph: "from,to,status\na,b,gold\n", want: "a-b 7", warning: `ignored "status"`},
		exported{graph: "from,to,cost\na,b,$1200\n", want: "a-b 7", warning: `ignored "cost"`},
		exported{graph: twoCities + "ams,,1G\n,fra,1G\nams,TBD,1G\n", want: "ams-fra 1G", warning: "g:3: skipped a link that has only one end, or none (and 2 more"},
		exported{graph: "from,to,delay,Distance (mi)\na,b,2ms,100\nb,c,,100\n", want: "a-b 7 2ms; b-c 7 804.672us"},
		exported{graph: "from,to,Length,Length unit\na,b,200,km\nb,c,200,m\n", want: "a-b 7 1ms; b-c 7 1us"},
		exported{graph: "from,to,delay\na,b,200 km\n", want: "a-b 7 1ms"},
		exported{graph: "from,to,Strecke\na,b,200\n", columns: "length=Strecke", want: "a-b 7 1ms", warning: "as kilometres"},
	)
}

func TestSamplesOverTimeDoNotAddUp(t *testing.T) {
	const peak, warning = "ams-fra 1G; ams>fra 5M", "its peak and not their sum"
	const list = "timestamp,from,to,Mbps\n08:00,ams,fra,4\n08:05,ams,fra,2\n08:05,ams,fra,3\n"
	checkExports(t,
		exported{graph: twoCities, demands: list, want: peak, warning: warning},
		exported{graph: twoCities, demands: list, columns: "time=", want: "ams-fra 1G; ams>fra 9M"},
		exported{graph: twoCities, demands: "polled,from,to,Mbps\n2026-03-02,ams,fra,5\n2026-03-03,ams,fra,4\n", want: peak, warning: warning},
		exported{graph: twoCities, demands: "created,from,to,Mbps\n2026-03-02,ams,fra,1\n2026-03-03,ams,fra,4\n", want: peak, warning: "added a repeated demand"},
		exported{graph: twoCities, demands: "hour,Mbps,ams,fra\n8,ams,,4\n9,ams,,5\n", want: peak, warning: warning},
		exported{graph: twoCities, demands: "At 08:00\nMbps,ams,fra\nams,,4\n\nAt 09:00\nMbps,ams,fra\nams,,5\n", want: peak, warning: warning},
		exported{graph: twoCities, demands: "Voice\nMbps,ams,fra\nams,,4\n\nVideo\nMbps,ams,fra\nams,,5\n", want: "!d:6: the file holds several tables"},
	)
}

func TestSeveralTablesInAFile(t *testing.T) {
	const demands, both = "from,to,demand\nfra,ams,2M\n", "ams-fra 1G; fra>ams 2M"
	checkExports(t,
		exported{graph: twoCities + "\n" + demands, want: both, warning: "g:4: read this table as demands"},
		exported{graph: demands + "\n" + twoCities, want: both},
		exported{graph: "Links\nfrom,to,bandwidth\nams,fra,1G\n\nDemands\nfrom,to,bandwidth\nfra,ams,2M\n", want: both},
		exported{graph: twoCities + "\n" + demands, demands: twoCities + "\n" + demands, want: both, warning: "d:1: skipped another table"},
		exported{graph: twoCities + "\nsite,owner\nams,NOC\n", want: "ams-fra 1G", warning: "g:4: skipped another table"},
		exported{graph: twoCities + "\nlon,par\nrom,mil\n", want: "ams-fra 1G; lon-par 7; rom-mil 7"},
		exported{graph: twoCities + "\nvendor,racks\nams,4\n", want: "ams-fra 1G", warning: "g:4: skipped another table"},
	)
}

// No value of the matrix can be read, so the message shows that the limit comes before the reading.
func TestAMatrixPastTheLimitIsRefusedUnread(t *testing.T) {
	const n = 1432
	var links, header, rows strings.Builder
	for i := range n {
		fmt.Fprintf(&links, "n%d,n%d\n", i, (i+1)%n)
		fmt.Fprintf(&header, ",n%d", i)
		fmt.Fprintf(&rows, "\nn%d%s", i, strings.Repeat(",1x", n))
	}
	got := outcome(importBytes("from,to\n"+links.String(), header.String()+rows.String(), Options{}))
	if want := "d:1: 2049192 demands are beyond the limit of 2048000"; got != want {
		t.Errorf("got  %.200s\nwant %s", got, want)
	}
}
