package v1alpha1_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil { // the command line may choose another
		panic(err)
	}
	os.Exit(m.Run())
}

func TestBandwidthAsEngineersTypeIt(t *testing.T) {
	for text, want := range map[v1alpha1.Bandwidth]int64{
		"0": 0, "1500": 1500, "10G": 1e10, "2.5G": 25e8, "10g": 1e10, "100m": 1e8, "10Gbps": 1e10, "10 Gb/s": 1e10,
		"10Gbit/s": 1e10, "1Gi": 1 << 30, "1.5Ki": 1536, "1P": 1e15, "999.999999999999T": 1e15 - 1,
	} {
		if got, err := text.BitsPerSecond(); err != nil || got != want {
			t.Errorf("%s: got %d, %v", text, got, err)
		}
	}
	for text, want := range map[v1alpha1.Bandwidth]string{
		"10GB": "bytes", "10MB/s": "bytes", "-1G": "not negative", "": "must be bit/s", "1e9": "must be bit/s", "1,5G": "must be bit/s",
		"1.5": "whole number", "1.001P": "at most 1P", "99999999999999999999999P": "at most 1P",
	} {
		if _, err := text.BitsPerSecond(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestDurationNeedsAUnit(t *testing.T) {
	for text, want := range map[v1alpha1.Duration]time.Duration{
		"": 0, "250us": 250_000, "250µs": 250_000, "250μs": 250_000, "0.5 ms": 500_000, "1h30m": 90 * time.Minute, "7d": 168 * time.Hour,
	} {
		if got, err := text.Parse(); err != nil || got != want {
			t.Errorf("%s: got %v, %v", text, got, err)
		}
	}
	for _, text := range []v1alpha1.Duration{"4", "0", "-4ms", "ms", "1w", "3651d", "99999999999999999999999h"} {
		if got, err := text.Parse(); err == nil {
			t.Errorf("%s: got %v", text, got)
		}
	}
}

func TestQuantitiesSurviveJSON(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		bits := rapid.Int64Range(0, 1e15).Draw(t, "bits")
		delay := time.Duration(rapid.Int64Range(0, int64(3650*24*time.Hour)).Draw(t, "delay"))
		text, err := json.Marshal(v1alpha1.Link{Capacity: v1alpha1.NewBandwidth(bits), Delay: v1alpha1.NewDuration(delay)})
		if err != nil {
			t.Fatal(err)
		}
		var link v1alpha1.Link
		if err := json.Unmarshal(text, &link); err != nil {
			t.Fatal(err)
		}
		if got, err := link.Capacity.BitsPerSecond(); err != nil || got != bits {
			t.Errorf("%s: got %d, %v", text, got, err)
		}
		if got, err := link.Delay.Parse(); err != nil || got != delay {
			t.Errorf("%s: got %v, %v", text, got, err)
		}
	})
}

// One stored value that failed to decode would take the whole list with it.
func TestQuantitiesAlwaysDecode(t *testing.T) {
	for _, value := range []string{`1e999`, `99999999999999999999`, `true`, `{"a": []}`, `"1e999999999"`} {
		var link v1alpha1.Link
		if err := json.Unmarshal(fmt.Appendf(nil, `{"capacity": %s, "delay": %[1]s}`, value), &link); err != nil {
			t.Errorf("%s: %v", value, err)
		}
		_, capacityErr := link.Capacity.BitsPerSecond()
		if _, delayErr := link.Delay.Parse(); capacityErr == nil || delayErr == nil {
			t.Errorf("%s parses: %v, %v", value, capacityErr, delayErr)
		}
	}
}

// The schema checks syntax only; range and wholeness are left to the parsers.
func TestSchemaAndParsersAgreeOnSyntax(t *testing.T) {
	numbers := []string{"", "1", "2.5", "007", "1.", ".5", "-1", "1e3", "1,5", "1 ", "1  ", " 1", "1h2", strings.Repeat("0", 30) + "1"}
	units := []string{"", "k", "m", "G", "Pi", "E", "i", "b", "Gbps", "gb/s", "MBit/s", "Gbits", "GB", "MB/s", "Gbytes", "G\n",
		"ns", "us", "µs", "μs", "ms", "MS", "s", "h", "d", "w", "s\n"}
	for _, number := range numbers {
		for _, unit := range units {
			text := number + unit
			if text == "" {
				continue // to a parser, an absent field
			}
			_, err := manifest.Read([]string{"-"}, strings.NewReader(fmt.Sprintf(
				`{"apiVersion": "te.trunkline.dev/v1alpha1", "kind": "Topology", "metadata": {"name": "t"}, "spec": {"nodes": [{"name": "a"}],
				"links": [{"name": "l", "from": "a", "to": "b", "capacity": %q, "delay": %[1]q}]}}`, text)))
			refusal := fmt.Sprint(err)
			_, capacityErr := v1alpha1.Bandwidth(text).BitsPerSecond()
			_, delayErr := v1alpha1.Duration(text).Parse()
			for path, parseErr := range map[string]error{".capacity:": capacityErr, ".delay:": delayErr} {
				cause := fmt.Sprint(parseErr)
				wellFormed := parseErr == nil || strings.Contains(cause, "at most 1P") || strings.Contains(cause, "whole number") || strings.Contains(cause, "3650d")
				if wellFormed == strings.Contains(refusal, path) {
					t.Errorf("%q as %s the parser says %v, the schema %v", text, path, parseErr, err)
				}
			}
		}
	}
}
