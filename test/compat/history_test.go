package compat

import (
	"fmt"
	"strings"
	"testing"
)

// TestRecordStoredObjects has the release's controller bring objects into every
// state, and writes down what etcd then holds. The other tests need its files, so
// it is not parallel, and comes before them.
func TestRecordStoredObjects(t *testing.T) {
	if !recording() {
		t.Skip("runs only while a release is recorded")
	}
	r, cluster := release(*recordInto), startCluster(t)
	controller := startController(t, cluster)
	rest := func() {
		for _, topology := range []string{"backbone", "core", "frozen"} {
			_, err := cluster.AwaitRest(t.Context(), topology)
			must(t, err)
		}
	}
	edit := func(topology string, operations ...string) {
		kubectl(t, cluster, "patch", "topology", topology, "--type=json", "-p", "["+strings.Join(operations, ",")+"]")
		rest()
	}
	setLink := func(index int, field, value string) string {
		return fmt.Sprintf(`{"op": "add", "path": "/spec/links/%d/%s", "value": %q}`, index, field, value)
	}
	const ae, af, ag, ah = 0, 1, 2, 3

	kubectl(t, cluster, "apply", "--server-side", "-f", r.path("samples"), "-f", input("history-1.yaml"))
	rest()
	kubectl(t, cluster, "apply", "--server-side", "-f", input("history-2.yaml"))
	rest()
	edit("core", `{"op": "add", "path": "/spec/reoptimize", "value": "second"}`)
	edit("core", setLink(ae, "state", "Draining"), setLink(af, "state", "Draining"), setLink(ag, "state", "Down"), setLink(ah, "state", "Down"))
	edit("core", setLink(ah, "state", "Up"))
	edit("frozen", setLink(0, "to", "nowhere"))
	eventually(t, func() (waiting []string) {
		for _, request := range field[[]any](parseJSON(t, kubectl(t, cluster, "get", "lsp", "-o", "json")), "items") {
			status := formatJSON(t, field[any](request, "status"))
			if strings.Contains(status, `"reason": "Sent"`) || strings.Contains(status, `"reason": "NoSession"`) {
				waiting = append(waiting, field[string](request, "metadata", "name")+" is not programmed yet")
			}
		}
		return waiting
	})
	must(t, controller.Stop())

	r.recorded(t, "etcd.json", formatJSON(t, readEtcd(t, cluster)))
	r.recorded(t, "dump.json", kubectl(t, cluster, "get", "te", "-A", "-o", "json"))
}
