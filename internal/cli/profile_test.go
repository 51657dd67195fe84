package cli

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/sim/traffic"
)

func folderOf(t *testing.T, files map[string]string) string {
	t.Helper()
	folder := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func classesOf(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	var list v1alpha1.TrafficProfileList
	if err := json.Unmarshal([]byte(mustRun(t, stdin, append([]string{"profile", "--topology", "net", "-o", "json"}, args...)...)), &list); err != nil {
		t.Fatal(err)
	}
	var words []string
	for _, c := range list.Items[0].Spec.Classes {
		words = append(words, fmt.Sprint(c.Ingress, ">", c.Egress, c.Name, " ", c.Bandwidth))
	}
	return strings.Join(words, ", ")
}

func sndlibXML(when, demands string) string {
	return `<?xml version="1.0"?><network xmlns="http://sndlib.zib.de/network"><meta><time>` + when +
		`</time><unit>MBITPERSEC</unit></meta><demands>` + demands + `</demands></network>`
}

func sndlibDemands(there, back int) string {
	return fmt.Sprintf(`<demand><source>ams</source><target>fra</target><demandValue> %d </demandValue></demand>
		<demand><source>fra</source><target>ams</target><demandValue> %d </demandValue></demand>`, there, back)
}

func sndlibNative(when string, there, back int) string {
	return fmt.Sprintf("?SNDlib native format\nMETA (\n  time = %s\n  unit = MBITPERSEC\n)\n"+
		"DEMANDS (\n  d1 ( ams fra ) 1 %d UNLIMITED\n  d2 ( fra ams ) 1 %d UNLIMITED\n)\n", when, there, back)
}

// Each form has 10, 30 and 20 from ams to fra, and 4, 2 and 6 back, not all in the order of their times.
func TestOneSeriesInEveryForm(t *testing.T) {
	for name, files := range map[string]map[string]string{
		"long": {"a.csv": "time,source,target,mbps\n2026-03-01T08:10:00Z,fra,ams,6\n2026-03-01T08:10:00Z,ams,fra,20\n" +
			"2026-03-01T08:00:00Z,ams,fra,10\n2026-03-01T08:00:00Z,fra,ams,4\n2026-03-01T08:05:00Z,ams,fra,30\n2026-03-01T08:05:00Z,fra,ams,2\n"},
		"wide":                     {"a.csv": "time,ams>fra (Mbps),fra>ams (kbps)\n2026-03-01 08:05,30,2000\n2026-03-01 08:00,10,4000\n2026-03-01 08:10,20,6000\n"},
		"wide from a sheet":        {"a.csv": "Traffic in Mbit/s;;;\n\nDate;ams-fra;fra-ams;Total\n01.03.2026 08:00;10,0;4;14\n01.03.2026 08:05;30,0;2;32\n01.03.2026 08:10;20,0;6;26\n"},
		"wide with Unix times":     {"a.csv": "timestamp,ams_fra,fra_ams\n1772352000000,10M,4M\n1772352300000,30M,2M\n1772352600000,20M,6M\n"},
		"wide with a row of units": {"a.csv": "time,ams to fra,fra to ams\n,Mbps,Mbps\n08:00,10,4\n08:05,30,2\n08:10,20,6\n"},
		"wide with other units":    {"a.csv": "time,ams>fra （Mbps）,fra>ams_mbps\n08:00,10,4\n08:05,30,2\n08:10,20,6\n"},
		"matrices in one table":    {"a.csv": "time,from,ams,fra\n08:00,ams,,10M\n08:00,fra,4M,\n08:05,ams,,30M\n08:05,fra,2M,\n08:10,ams,,20M\n08:10,fra,6M,\n"},
		"a matrix in every file":   {"tm-20260301-0800.csv": "Mbps,ams,fra\nams,,10\nfra,4,\n", "tm-20260301-0805.csv": "Mbps,ams,fra\nams,,30\nfra,2,\n", "a-20260301-0810.csv": "Mbps,ams,fra\nams,,20\nfra,6,\n"},
		"SNDlib": {
			"c.xml": sndlibXML("20260301-0800", sndlibDemands(10, 4)), "b.txt": sndlibNative("20260301-0805", 30, 2),
			"a.xml": sndlibXML("20260301-0810", sndlibDemands(20, 6)), "empty.xml": sndlibXML("20260301-0815", ""),
		},
	} {
		t.Run(name, func(t *testing.T) {
			folder := folderOf(t, files)
			if got := classesOf(t, "", folder); got != "ams>fra 29M, fra>ams 5.8M" {
				t.Errorf("by default: %s", got)
			}
			if got := classesOf(t, "", folder, "--window", "10m", "--quantile", "50", "--headroom-percent", "100"); got != "ams>fra 50M, fra>ams 8M" {
				t.Errorf("of the last two: %s", got)
			}
		})
	}
}

const smallNet = `{apiVersion: te.trunkline.dev/v1alpha1, kind: Topology, metadata: {name: net}, spec: {
  nodes: [{name: ams-1, routerID: 192.0.2.1}, {name: fra-1}], routing: {algorithm: MinHop},
  links: [{name: near, from: ams-1, to: fra-1, capacity: 1G}, {name: far, from: ams-1, to: fra-1, capacity: 3G}]}}`

func TestATopologyNamesTheNodesAndBoundsTheRates(t *testing.T) {
	net := folderOf(t, map[string]string{"net.yaml": "---\n" + smallNet})
	got := classesOf(t, "time,ams-1-fra-1,fra-1-192.0.2.1\n08:00,1M,2M\n08:05,90T,\n", "-", "-f", net)
	if got != "ams-1>fra-1 1M, fra-1>ams-1 2M" {
		t.Error(got)
	}
}

func TestProfileRefusesWhatItCannotTrust(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		series := func(labels, rate string) string {
			return fmt.Sprintf(`{"metric":{%s},"values":[[%s,%q]]}`, labels, r.FormValue("end"), rate)
		}
		const pair = `"src":"a","dst":"b"`
		fmt.Fprintf(w, `{"status":"success","data":{"resultType":"matrix","result":[%s]}}`, map[string]string{
			"nan": series(pair, "NaN"), "twice": series(pair, "1") + "," + series(pair, "2"), "bare": series("", "1"),
		}[r.FormValue("query")])
	}))
	defer server.Close()
	const header = "time,from,to,Mbps\n"
	query := "--prometheus-url " + server.URL + " --query "
	for _, c := range []struct{ stdin, args, want string }{
		{"", "", "no input"},
		{"", "- --quantile 101", "from 0 to 100"},
		{"", "- --query up", "does not go with files"},
		{"", "- --window 5", "with a unit"},
		{header + "08:00,a,b,-1\n", "-", "<stdin>:2: "},
		{header + "08:00,a,b,1\n08:00,a,b,2\n", "-", "already has another rate"},
		{header + "1,a,b,1\n2,a,b,2\n", "- --window 1h", "needs samples with dates"},
		{"time,a>b,b>a\n08:00,1,2\n", "-", "has no unit"},
		{"", query + "nothing", "the answer is empty"},
		{"", query + "nan", "NaN"},
		{"", query + "twice", "duplicate series"},
		{"", query + "bare", `no label "src"`},
	} {
		code, stdout, stderr := run(t, c.stdin, strings.Fields("profile --topology net "+c.args)...)
		if code != 1 || stdout != "" || !strings.Contains(stderr, c.want) {
			t.Errorf("%s: exit %d, stdout %q, stderr %q", c.args, code, stdout, stderr)
		}
	}
}

// The series is 500M for four samples, of which two are the warm-up, and then 2G for four.
func TestReplayCountsWhatGoesOverAndWhatMoves(t *testing.T) {
	series := "time,ams-1>fra-1\n"
	for i, rate := range strings.Fields("500M 500M 500M 500M 2G 2G 2G 2G") {
		series += time.Unix(1_800_000_000+300*int64(i), 0).UTC().Format(time.RFC3339) + "," + rate + "\n"
	}
	net := folderOf(t, map[string]string{"net.yaml": "---\n" + smallNet})
	var results []traffic.Result
	if err := json.Unmarshal([]byte(mustRun(t, series, "simulate", "-f", net, "--traffic", "-", "--load", "1,2", "-o", "json")), &results); err != nil {
		t.Fatal(err)
	}
	// Sums over the six scored samples, in Mbit/s.
	for i, want := range map[int]string{
		0: "Peak: reserved 12000, over 0, idle 3000; 0 resizes, 0 moves, 0 refused",
		1: "Fixed: reserved 3000, over 6000, idle 0; 0 resizes, 0 moves, 0 refused",
		2: "Measured: reserved 6600, over 2400, idle 0; 1 resizes, 1 moves, 0 refused",
		3: "AutoBandwidth: reserved 9000, over 1400, idle 1400; 1 resizes, 1 moves, 0 refused",
		7: "AutoBandwidth: reserved 7200, over 11200, idle 400; 1 resizes, 0 moves, 1 refused",
	} {
		r := results[i]
		got := fmt.Sprintf("%s: reserved %.0f, over %.0f, idle %.0f; %d resizes, %d moves, %d refused",
			r.Policy, r.Reserved*6e-6, r.Over*6e-6, r.Idle*6e-6, r.Resizes, r.Moves, r.Refused)
		if got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}
