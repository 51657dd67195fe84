package prometheus

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/common/model"
	"sigs.k8s.io/yaml"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/measure"
)

const tunnel = "tl-abcdefgh-abcdefghijkl-team/x"

// counters are in the form that each exporter's documentation gives. Each grows by 1 Gbit/s.
var counters = []string{
	`flow_bytes_total{src="192.0.2.1",dst="192.0.2.2"}`,
	`tunnel_out_bytes_total{namespace="team",name="x"}`,
	`ifHCOutOctets{ifAlias="lsp:team/x",ifDescr="tunnel-te1",ifIndex="7",ifName="tunnel-te1",instance="ams"}`,
	`ifHCOutOctets{ifAlias="uplink",ifDescr="et-0/0/0",ifIndex="2",ifName="et-0/0/0",instance="ams"}`,
	`mplsLspInfoOctets{mplsLspInfoName="` + tunnel + `",instance="ams"}`,
	`network_instances_network_instance_mpls_lsps_constrained_path_tunnels_tunnel_state_counters_bytes` +
		`{network_instance_name="default",tunnel_name="` + tunnel + `",source="ams:57400",subscription_name="tunnels"}`,
}

const gauge = `sflow_demand_bps{src="192.0.2.1",dst="192.0.2.2",instance="sflow-rt:8008"}`

var specBlock = regexp.MustCompile("(?s)```yaml\n([^`]*\n +query: [^`]*)```")

func TestEachQueryInTheGuideGivesOneSeriesInBits(t *testing.T) {
	t.Parallel()
	end := time.Unix(1_700_000_000, 0)
	var samples strings.Builder
	for _, series := range append(counters, gauge) {
		for minute := range int64(16) {
			value := minute * 60 * 1e9 / 8
			if series == gauge {
				value = 1e9
			}
			fmt.Fprintln(&samples, series, value, end.Unix()+(minute-15)*60)
		}
	}
	client, err := measure.NewClient(measure.Server{URL: backfill(t, samples.String())})
	must(t, err)
	guide, err := os.ReadFile("../../docs/how-to/measure.md")
	must(t, err)
	blocks := specBlock.FindAllSubmatch(guide, -1)
	if len(blocks) != len(counters) {
		t.Errorf("the guide has %d queries", len(blocks))
	}
	for _, block := range blocks {
		var object struct {
			Spec struct {
				Measure    *v1alpha1.Measure
				LSPTraffic *v1alpha1.LSPTraffic
			}
		}
		must(t, yaml.Unmarshal(block[1], &object))
		var query string
		var labels map[string]string
		switch m, l := object.Spec.Measure, object.Spec.LSPTraffic; {
		case m != nil:
			query, labels = m.Query, map[string]string{cmp.Or(m.IngressLabel, "src"): "192.0.2.1", cmp.Or(m.EgressLabel, "dst"): "192.0.2.2"}
		case l.TunnelLabel != "":
			query, labels = l.Query, map[string]string{l.TunnelLabel: tunnel}
		default:
			query, labels = l.Query, map[string]string{cmp.Or(l.NamespaceLabel, "namespace"): "team", cmp.Or(l.NameLabel, "name"): "x"}
		}
		answer, fault := client.Range(t.Context(), query, measure.NewGrid(end, time.Minute, time.Minute))
		if fault != nil || len(answer) != 1 || math.Abs(float64(answer[0].Values[0].Value)-1e9) > 1 {
			t.Fatalf("%s gives %v, %v", query, answer, fault)
		}
		for name, want := range labels {
			if got := answer[0].Metric[model.LabelName(name)]; string(got) != want {
				t.Errorf("%s has %s=%q, want %q", query, name, got, want)
			}
		}
	}
}
