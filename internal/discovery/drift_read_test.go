package discovery

import (
	"reflect"
	"testing"
)

func TestDriftedLinksAreReadFromTheMessage(t *testing.T) {
	message := `node "link \"x\": y": nodeSID is 1 in the spec and 2 in the network; link "a; \"b\"": metric is 1 in the spec and 2 in the network; ` +
		`link "a; \"b\"": delay differs; link "c" cannot be told from those parallel to it; the spec lacks the link from "p" to "q"; and 3 more`
	want := map[string][]string{
		`a; "b"`: {"metric is 1 in the spec and 2 in the network", "delay differs"},
		"c":      {"cannot be told from those parallel to it"},
	}
	if got := DriftedLinks(message); !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
