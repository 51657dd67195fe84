package compat

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/internal/localcluster"
)

// bandwidthFields are the specs that hold a bandwidth, in the order of a line of verdicts.txt.
var bandwidthFields = []struct{ kind, spec string }{
	{"Topology", `{"nodes": [{"name": "a"}], "links": [{"name": "ab", "from": "a", "to": "b", "capacity": %s}]}`},
	{"TrafficProfile", `{"topology": "t", "classes": [{"ingress": "a", "egress": "b", "bandwidth": %s}]}`},
	{"TrafficProfile", `{"topology": "t", "classes": [{"ingress": "a", "egress": "b", "bandwidth": 1, "minimum": %s}]}`},
	{"LSPRequest", `{"topology": "t", "ingress": "a", "egress": "b", "bandwidth": %s}`},
}

// bandwidths are good and bad values, as JSON.
func bandwidths() []string {
	values := []string{"0", "1", "-1", "1000000000000000", "1000000000000001", "2.5", "true", "[]", `"10G\n"`, `"\n10G"`}
	for _, number := range []string{"", "0", "0.0", "007", "9", "2.5", ".5", "5.", "1,5", "1.2.3", "-1", "+1", " 1", "1  ", "1e9", "0x10", "/1", ":1", "١", strings.Repeat("1", 31), strings.Repeat("1", 32)} {
		values = append(values, `"`+number+`"`, `"`+number+`G"`)
	}
	for _, unit := range strings.Split(" |k|K|m|M|g|t|T|p|P|E|Ki|Gi|GI|i|GG|G | G|b|bps|b/s|bit|Bit|bit/s|Bit/s|Gb|Gbps| Gb/s|Gibit|GBit/s|Gbits|GE|X|"+
		"B|GB|GiB|GBps|GBPS|MB/s|Gbyte|Gbytes|GByte/s| bytes/s", "|") {
		values = append(values, `"10`+unit+`"`)
	}
	return values
}

// judge says what the API server makes of a value in each field. A refusal for bytes has its own word,
// since that is the mistake which most needs its message.
func judge(t *testing.T, cluster *localcluster.Cluster, value string) string {
	var verdicts []string
	for _, f := range bandwidthFields {
		object := &unstructured.Unstructured{}
		must(t, object.UnmarshalJSON(fmt.Appendf(nil,
			`{"apiVersion": "te.trunkline.dev/v1alpha1", "kind": %q, "metadata": {"name": "trial", "namespace": "default"}, "spec": %s}`,
			f.kind, fmt.Sprintf(f.spec, value))))
		switch err := cluster.Client.Create(t.Context(), object, client.DryRunAll); {
		case err == nil:
			verdicts = append(verdicts, "accepted")
		case !apierrors.IsInvalid(err):
			t.Fatal(err)
		case strings.Contains(err.Error(), "is in bytes"):
			verdicts = append(verdicts, "bytes")
		default:
			verdicts = append(verdicts, "refused")
		}
	}
	return strings.Join(verdicts, " ")
}

func TestValuesGetTheSameVerdicts(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release) {
		cluster := startCluster(t)
		var lines []string
		for _, value := range bandwidths() {
			lines = append(lines, value+"\t"+judge(t, cluster, value)+"\n")
		}
		for was := range strings.Lines(r.recorded(t, "verdicts.txt", strings.Join(lines, ""))) {
			if value, verdicts, _ := strings.Cut(strings.TrimSpace(was), "\t"); !slices.Contains(lines, was) {
				t.Errorf("the bandwidth %s was %s, and is %s", value, verdicts, judge(t, cluster, value))
			}
		}

		t.Run("the release's manifests are accepted", func(t *testing.T) {
			kubectl(t, cluster, "apply", "--validate=strict", "-f", r.path("samples"), "-f", input("every-field.yaml"))
		})
	})
}
