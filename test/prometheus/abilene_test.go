package prometheus

import (
	"compress/gzip"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/api"
	promv1 "github.com/prometheus/client_golang/api/prometheus/v1"
	"github.com/prometheus/common/model"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// The independent computation is Prometheus's own quantile_over_time, on the raw samples.
func TestProfileGivesTheQuantilesOfAbilene(t *testing.T) {
	t.Parallel()
	program(t, "TRUNKLINE_PROMETHEUS")
	if os.Getenv("TRUNKLINE_DATA") == "" {
		t.Skip("TRUNKLINE_DATA is not set")
	}
	const end = "2004-03-04T23:55:00Z"
	path := filepath.Join(os.Getenv("TRUNKLINE_DATA"), "measured", "abilene-traffic.csv.gz")
	url := backfill(t, asOpenMetrics(t, path))
	server, err := api.NewClient(api.Config{Address: url})
	must(t, err)
	at, err := time.Parse(time.RFC3339, end)
	must(t, err)

	// A range of Prometheus 2 includes its start, which a window leaves out.
	for _, c := range []struct {
		window, oracle string
		flags          []string
	}{
		{"4d", "quantile_over_time(0.95, mbps[95h59m]) * 1e6", nil},
		{"24h", "quantile_over_time(0.995, mbps[23h59m]) * 1.1e6", []string{"--quantile", "99.5", "--headroom-percent", "10"}},
	} {
		value, _, err := promv1.NewAPI(server).Query(t.Context(), c.oracle, at)
		must(t, err)
		want := map[string]float64{}
		for _, sample := range value.(model.Vector) {
			want[string(sample.Metric["src"]+">"+sample.Metric["dst"])] = float64(sample.Value)
		}
		for _, source := range [][]string{{path}, {"--prometheus-url", url, "--query", "mbps * 1e6", "--end", end}} {
			args := append([]string{"profile", "--topology", "abilene", "-o", "json", "--window", c.window}, c.flags...)
			var list v1alpha1.TrafficProfileList
			must(t, json.Unmarshal([]byte(trunkline(t, append(args, source...)...)), &list))
			classes, worst := list.Items[0].Spec.Classes, 0.0
			for _, class := range classes {
				got, err := class.Bandwidth.BitsPerSecond()
				must(t, err)
				worst = max(worst, math.Abs(float64(got)-want[class.Ingress+">"+class.Egress]))
			}
			t.Logf("%s from %s: %d classes, at most %.2f bit/s off", c.window, filepath.Base(source[0]), len(classes), worst)
			if len(classes) != 132 || len(want) != 132 || worst > 1 {
				t.Fail()
			}
		}
	}
}

func asOpenMetrics(t *testing.T, path string) string {
	file, err := os.Open(path)
	must(t, err)
	defer func() { _ = file.Close() }()
	unpacked, err := gzip.NewReader(file)
	must(t, err)
	rows, err := csv.NewReader(unpacked).ReadAll()
	must(t, err)
	var text strings.Builder
	for _, row := range rows[1:] {
		at, err := time.Parse(time.RFC3339, row[0])
		must(t, err)
		fmt.Fprintf(&text, "mbps{src=%q,dst=%q} %s %d\n", row[1], row[2], row[3], at.Unix())
	}
	return text.String()
}
