package v1alpha1

import (
	"fmt"
	"testing"
)

func TestTheShortWayParsesAsTheLongOne(t *testing.T) {
	numbers := []string{"", "0", "007", "1", "1.", ".5", "1.5", "1.2.3", "2.0001", "0.000000001", "999", "1000", "315360000", "315360001",
		"1000000000000000", "1000000000000001", "999999999999999999", "9999999999999999999", "-1"}
	for _, number := range numbers {
		for _, unit := range []string{"", "k", "M", "G", "T", "P", "m", "Gi", " G", "ns", "us", "ms", "s", "h", "s1s"} {
			b, d := Bandwidth(number+unit), Duration(number+unit)
			if got, want := fmt.Sprint(b.BitsPerSecond()), fmt.Sprint(b.parseAny()); got != want {
				t.Errorf("the bandwidth %q gives %s, want %s", b, got, want)
			}
			if got, want := fmt.Sprint(d.Parse()), fmt.Sprint(d.parseAny()); got != want && d != "" {
				t.Errorf("the duration %q gives %s, want %s", d, got, want)
			}
		}
	}
}
