package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"sigs.k8s.io/controller-runtime/pkg/client"
)

// nodeInFile counts a file's nodes without the importer.
var nodeInFile = regexp.MustCompile(`(?m)<node |^  node \[|^  \S+ \( -?[0-9.]+ -?[0-9.]+ \)\s*$|^[^\s]+ -?[0-9.]+ -?[0-9.]+\s*$`)

// linkInFile finds the ends of each link: in GraphML, GML, SNDlib's two forms and REPETITA.
var linkInFile = regexp.MustCompile(`(?m)<edge source="(\d+)" target="(\d+)"|edge \[\s+source (\d+)\s+target (\d+)|` +
	`^  \S+ \( (\S+) (\S+) \)(?: [0-9.]+){4} \(|<link .*\s+<source>(.*)</source>\s+<target>(.*)</target>|^\S+ (\d+) (\d+)(?: \d+){3}\s*$`)

func TestEveryPublicNetworkImportsAndIsAccepted(t *testing.T) {
	data := os.Getenv("TRUNKLINE_DATA")
	if data == "" {
		t.Skip("TRUNKLINE_DATA does not name the folder of public networks")
	}
	t.Parallel()
	for _, pattern := range []string{"zoo/*", "sndlib/*", "repetita/*.graph"} {
		paths, err := filepath.Glob(filepath.Join(data, pattern))
		if err != nil || len(paths) == 0 {
			t.Fatalf("nothing matches %s: %v", pattern, err)
		}
		for _, path := range paths {
			t.Run(filepath.Base(path), func(t *testing.T) {
				args := []string{"import", "--name", "dry-run", "--capacity", "10G", "-o", "json", path}
				if stem, paired := strings.CutSuffix(path, ".graph"); paired {
					args = append(args, stem+".demands")
				}
				out, errs, code := trunkline(t, "", args...)
				if code != 0 {
					t.Fatal(errs)
				}
				var list unstructured.UnstructuredList
				must(t, json.Unmarshal([]byte(out), &list))
				text, err := os.ReadFile(path)
				must(t, err)
				nodes, _, err := unstructured.NestedSlice(list.Items[0].Object, "spec", "nodes")
				if want := len(nodeInFile.FindAll(text, -1)); err != nil || len(nodes) != want {
					t.Errorf("got %d nodes of %d: %v", len(nodes), want, err)
				}
				// Only self-loops are dropped, and only opposite one-way edges are joined.
				links, _, err := unstructured.NestedSlice(list.Items[0].Object, "spec", "links")
				must(t, err)
				kept := len(links)
				if strings.HasSuffix(path, ".graph") {
					kept = 2*kept - strings.Count(out, `"Forward"`)
				}
				for _, ends := range linkInFile.FindAllStringSubmatch(string(text), -1) {
					if pair := strings.Fields(strings.Join(ends[1:], " ")); pair[0] != pair[1] {
						kept--
					}
				}
				if kept != 0 {
					t.Errorf("%d links are %+d on the file's", len(links), kept)
				}
				for i := range list.Items {
					// The profiles of one network differ only in their values, and take the server a while.
					if testing.Short() && i > 1 && i < len(list.Items)-1 {
						continue
					}
					must(t, cluster.Client.Create(t.Context(), &list.Items[i], client.DryRunAll, client.FieldValidation("Strict")))
				}
			})
		}
	}
}
