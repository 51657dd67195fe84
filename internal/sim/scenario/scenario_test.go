package scenario

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/sim"
	"github.com/trunkline-te/trunkline/internal/ted"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

var graph = networktest.Parse("Zürich-b 100")

func read(text textfile.File) (*File, error) {
	f := &File{Scenario: sim.Scenario{Network: &ted.Network{Graph: graph}}}
	return f, f.Read(text, v1alpha1.Routing{Admission: "Capacity", Localized: &v1alpha1.LocalizedSettings{Cycles: 7}})
}

func load(t *testing.T, name string) textfile.File {
	t.Helper()
	text, err := textfile.Load("testdata/"+name, nil)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func TestScenario(t *testing.T) {
	f, err := read(load(t, "scenario.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	psr := f.Schemes[1]
	for _, c := range [][2]any{
		{f.Mix[0].Size, sim.Range[int64]{Min: 1e9, Max: 5e9, Step: 1e9}},
		{f.Mix[1].Holding, sim.Holding{Distribution: sim.Pareto, Mean: 5 * time.Minute, Shape: 2.5}},
		{f.Phases[1], sim.Phase{At: 20 * time.Minute, Load: 0.5, Hot: 2}},
		{f.HotPairs, []sim.HotPair{{Egress: 1, Bandwidth: 20e9}}},
		{psr.LinkState, sim.LinkState{UpdateInterval: 30 * time.Second, KeepFull: true}},
		{[]any{psr.Label, psr.Policy.Admission, psr.Policy.Algorithm}, []any{"cautious PSR", admission.Capacity, "PSR"}},
		{[]any{psr.Policy.Settings.Localized.Psi, psr.Policy.Settings.Localized.Cycles}, []any{0.5, 7}},
	} {
		if !reflect.DeepEqual(c[0], c[1]) {
			t.Errorf("got %+v, want %+v", c[0], c[1])
		}
	}
}

func TestBadScenarioNamesLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                                   ":1: the scenario is empty",
		"- 1":                                ":1: must be a mapping",
		"seed: 1\nload: 1: 2":                ":2: not valid YAML",
		"seed: 1\n---\nseed: 2":              ":3: a scenario is one YAML document",
		"seed: 1\nlaod: 2":                   ":2: laod: unknown field; did you mean \"load\"?",
		"calls: 2":                           ":1: calls: unknown field; the fields are bursts",
		"bursts:\n\thigh: 2":                 "indent with spaces",
		"seed: 1\nseed: 2":                   ":2: seed: duplicate field",
		"load: .nan":                         ":1: load: \".nan\": must be a number",
		"requests: 2.5":                      "must be a whole number",
		"requests: 5\nwarmUp: 5":             ":2: warmUp: must be less",
		"size: 10GB":                         "is in bytes",
		"size: 3G..1G":                       "lower end first",
		"size: 1..3G":                        "a unit at both ends",
		"size: 1G-3G":                        "two dots",
		"holding: 60":                        "must be a time with a unit",
		"holding:\n  shape: 2":               ":2: holding.shape: needs distribution: Pareto",
		"bursts: {high: 2}":                  "bursts: needs low",
		"phases:\n- at: 2m\n- at: 1m":        ":3: phases[1].at: must be later",
		"phases: [{at: 2m, load: 0}]":        "never end",
		"hotPairs:\n- ingress: x":            ":2: hotPairs[0].ingress: \"x\": the topology has no such node",
		"trace: t.csv\nsize: 1G":             ":2: size: has no effect",
		"sweep: {}":                          "either load or updateInterval",
		"mix: &m [*m]":                       "mix[0]: must be a mapping",
		"<<: 3":                              ":1: only a mapping can be merged",
		"schemes:\n- WSP\n- OSPF":            ":3: schemes[1]: unknown scheme \"OSPF\"",
		"schemes: [WSP, wsp]":                "a label of its own",
		"schemes:\n- routing: 3":             ":2: schemes[0].routing: must be a mapping",
		"schemes:\n- routing:\n    sede: 1":  ":3: schemes[0].routing.sede: unknown field",
		"schemes:\n- routing: &r {ftar: *r}": ":2: schemes[0].routing: must be a mapping",

		"schemes:\n- routing:\n    localized:\n      psi: 7": ":4: schemes[0].routing.localized.psi: ",
		"schemes:\n- routing:\n    ftar:\n      window: 1s":  ":4: schemes[0].routing.ftar.window: ",
	} {
		if _, err := read(textfile.File{Name: "s.yaml", Text: []byte(text)}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestTraceInTheFormsThatPeopleSave(t *testing.T) {
	want := []sim.TracedCall{
		{Egress: 1, Bandwidth: 60e9, Holding: 90 * time.Second},
		{At: 1500 * time.Millisecond, Egress: 1, Bandwidth: 2.5e9, MaxDelay: 10 * time.Millisecond},
		{At: 30 * time.Second, Ingress: 1, Bandwidth: 40e9, Holding: 2 * time.Minute},
		{At: 45 * time.Second, Egress: 1, Bandwidth: 50e9, Holding: 30 * time.Second},
	}
	plain := string(load(t, "trace.csv").Text)
	lines := strings.SplitAfter(plain, "\n")
	for _, text := range []string{
		plain, strings.ReplaceAll(plain, ",", "\t"), strings.ReplaceAll(plain, ",", " , "),
		"Calls, by time\n\n" + strings.ReplaceAll(plain, ",", ";") + ";;;\n",
		strings.Replace(plain, "holding,class,maxDelay", "Holding Time,CLASS,max_delay", 1),
		strings.ReplaceAll(plain, "ü", "u\u0308"),
		"```csv\n" + lines[0] + "# a comment\n" + lines[1] + strings.Join(lines[2:], "") + lines[0] + "```\n",
		"Arrival (ms);Source;Destination;Rate [Gbit/s];duration_s;max delay (ms)\n0;Zürich;b;60;90\n1500;Zürich;b;2,5;;10\n30s;b;Zürich;40G;2m\n45000;Zürich;b;50;30,0\n",
		strings.NewReplacer("\n0,", "\n0,0;", "1.5,", "1,5;", ",", ";").Replace(plain),
		lines[0] + lines[4] + lines[1] + lines[3] + lines[2],
	} {
		got, warnings, err := ReadTrace(textfile.File{Text: []byte(text)}, graph, nil, 0)
		if err != nil || warnings != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %v, %v, %v", text, got, warnings, err)
		}
	}
}

func TestTraceNamesWhatItSkipsOrAssumes(t *testing.T) {
	const header, call = "time,from,to,bandwidth,holding\n", "0,b,Zürich,1.5G,90\n"
	want := []sim.TracedCall{{Ingress: 1, Bandwidth: 1.5e9, Holding: 90 * time.Second}}
	for text, warning := range map[string]string{
		header + call + "#7,b,Zürich,1G\n":        ":3: skipped a row that begins with #",
		header + call + "Total,,,1.5G,90\n":       ":3: skipped a row of totals",
		header + call + "\nsite,racks\nnorth,4\n": ":4: skipped another table",
		header + "0,B,ZÜRICH,1.500G,0:01:30\n":    `:2: read the point in "1.500G" as a decimal mark`,
		"note," + header + "new," + call:          `:1: skipped the unknown column "note"`,
	} {
		got, warnings, err := ReadTrace(textfile.File{Text: []byte(text)}, graph, nil, 0)
		if err != nil || len(warnings) != 1 || !strings.HasPrefix(warnings[0], warning) || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %v, %q, %v", text, got, warnings, err)
		}
	}
}

func TestBadTraceNamesLineAndCause(t *testing.T) {
	const header = "time,ingress,egress,bandwidth,holding,class\n"
	for text, want := range map[string]string{
		"":                                ":1: the header lacks time",
		"time,ingress,egress,bandwidth\n": ":1: the header lacks holding",
		"timestamp,time,from,to,bw,holding\nx,y,b,Zürich,1G":      ":2: time: \"y\"",
		header + "#DIV/0!,b,Zürich,1G":                            ":2: time: \"#DIV/0!\"",
		"time," + header:                                          ":1: the columns \"time\" and \"time\" mean the same",
		header:                                                    ":1: there is no call",
		header + "\n0,b,x,1G,1":                                   ":3: egress: \"x\": the topology has no such node",
		header + "0,b,b,1G,1":                                     ":2: the egress must differ",
		header + "0,b":                                            ":2: the row that begins \"0\" needs a node",
		header + "0,\"b":                                          ":2: a quote is not closed",
		header + "-1,b,Zürich,1G,1":                               ":2: time: ",
		header + "0,b,Zürich,0,1":                                 ":2: bandwidth: \"0\": must be more than 0",
		header + "0,b,Zürich,1G,\"1,500\"":                        ":2: holding: \"1,500\": could hold a decimal mark",
		"time,from,to,rate (MB/s),holding\n0,b,Zürich,1,1":        ":1: the column \"rate (MB/s)\" is in bytes",
		header + "0,b,Zürich,1G,1,gold":                           ":2: class: \"gold\": the profile has no such class",
		header + "0,b,Zürich,1G\n2026-01-31 08:00:00,b,Zürich,1G": ":3: time: \"2026-01-31 08:00:00\": is in a column that mixes dates with offsets",
	} {
		_, _, err := ReadTrace(textfile.File{Name: "t.csv", Text: []byte(text)}, graph, []ted.Class{{Name: "voice"}}, 0)
		if err == nil || !strings.Contains(err.Error(), "t.csv"+want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestTraceTakesTheDatesOfSpreadsheetsAndLogs(t *testing.T) {
	const text = "time,from,to,bandwidth,holding\n2026-01-31 08:00,b,Zürich,100\n2026/01/31 08:00:01.5,b,Zürich,1G\n2026-01-31 09:00:03+01,b,Zürich,1G\n2026-01-31T09:00:04+0100,b,Zürich,1G\n"
	calls, warnings, err := ReadTrace(textfile.File{Name: "t", Text: []byte(text)}, graph, nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []time.Duration{0, 1500 * time.Millisecond, 3 * time.Second, 4 * time.Second} {
		if got := calls[i].At - calls[0].At; got != want {
			t.Errorf("call %d comes after %v", i, got)
		}
	}
	if len(warnings) != 1 || !strings.Contains(warnings[0], "t:2: read a bandwidth with no unit as bit/s") {
		t.Errorf("warnings: %q", warnings)
	}
}

func TestTraceTakesNumbersAsProgramsPrintThem(t *testing.T) {
	const epoch = 1767225600*time.Second + 100*time.Millisecond
	want := []sim.TracedCall{{At: epoch, Ingress: 1, Bandwidth: 12345679, Holding: 90 * time.Second, MaxDelay: 300 * time.Microsecond}}
	for _, text := range []string{
		"time,from,to,bandwidth,holding,maxDelay\n1767225600.1,b,Zürich,1.2345679E+07,9e1,300us",
		"time (s),from,to,bandwidth (Mbps),holding (min),maxDelay (ms)\n1767225600.1,b,Zürich,12.3456789,1.5,0.30000000000000004",
		"TIME_MS,FROM,TO,BANDWIDTH (MBPS),DURATION (SECONDS),MAXDELAY (S)\n1767225600100,b,Zürich,1.2345679e1,90,3e-04",
	} {
		got, warnings, err := ReadTrace(textfile.File{Text: []byte(text)}, graph, nil, 0)
		if err != nil || warnings != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %v, %v, %v", text, got, warnings, err)
		}
	}
	for row, want := range map[string]string{
		"1767225600100,b,Zürich,1G,1": "is too many seconds",
		"0,b,Zürich,2.5,1":            `bandwidth: "2.5"`,
		"0,b,Zürich,1e999,1":          `bandwidth: "1e999"`,
	} {
		_, _, err := ReadTrace(textfile.File{Text: []byte("time,from,to,bandwidth,holding\n" + row)}, graph, nil, 0)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", row, err, want)
		}
	}
}

func TestScenarioTakesMergeKeys(t *testing.T) {
	f, err := read(textfile.File{Text: []byte(`schemes:
- &a {label: a, scheme: WSP, linkState: {updateInterval: 1m}, <<: *a}
- {label: b, <<: [{scheme: SWP}, *a]}`)})
	if err != nil {
		t.Fatal(err)
	}
	if b := f.Schemes[1]; b.Label != "b" || b.Policy.Algorithm != "SWP" || b.UpdateInterval != time.Minute {
		t.Errorf("got %+v", b)
	}
}
