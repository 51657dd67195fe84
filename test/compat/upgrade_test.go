package compat

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"strings"
	"testing"
	"time"

	"k8s.io/apimachinery/pkg/api/equality"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/localcluster"
	"github.com/trunkline-te/trunkline/internal/pcep/pcctest"
)

// storedObjects leaves out what a take-over rewrites: the stamps, and the conditions' times and wording.
var storedObjects = comparison{
	unpinned: []string{"resourceVersion", "stamp", "lastTransitionTime", "message"},
	growing:  []string{"conditions"},
}

// running is a controller with PCEP on, and the scripted router of the topology "core".
type running struct {
	*localcluster.Controller
	router  *pcctest.Router
	metrics string
}

func freeAddress(t *testing.T) string {
	t.Helper()
	address, err := localcluster.FreeAddress()
	must(t, err)
	return address
}

func startController(t *testing.T, cluster *localcluster.Cluster) running {
	t.Helper()
	pce, metrics := freeAddress(t), freeAddress(t)
	controller, err := cluster.StartController(t.Context(), binary, "--pcep-bind-address", pce, "--metrics-bind-address", metrics)
	must(t, err)
	t.Cleanup(func() {
		if err := controller.Stop(); err != nil || t.Failed() {
			t.Errorf("the controller ended with %v, and logged:\n%s", err, controller.Log())
		}
	})
	router := &pcctest.Router{Address: netip.MustParseAddr("127.0.5.1"), Offer: pcctest.SR}
	router.Connect(t, pce)
	return running{controller, router, metrics}
}

// startWithReleaseCRDs starts the cluster that is to be upgraded.
func startWithReleaseCRDs(t *testing.T, r release) *localcluster.Cluster {
	cluster, err := localcluster.StartWithCRDs(t.Context(), r.path("crds"))
	if err != nil && strings.Contains(err.Error(), "exceeds budget") {
		t.Log("this Kubernetes is too old for the release's CRDs, so the objects are stored under today's")
		return startCluster(t)
	}
	must(t, err)
	t.Cleanup(func() { must(t, cluster.Stop()) })
	return cluster
}

// TestAnUpgradeMovesNothing follows the steps of docs/how-to/upgrade.md.
func TestAnUpgradeMovesNothing(t *testing.T) {
	forEachRelease(t, func(t *testing.T, r release) {
		cluster := startWithReleaseCRDs(t, r)
		var stored map[string]json.RawMessage
		must(t, json.Unmarshal([]byte(read(t, r.path("etcd.json"))), &stored))
		writeEtcd(t, cluster, stored)
		dump := func() map[string]any {
			return byName(field[[]any](parseJSON(t, kubectl(t, cluster, "get", "te", "-A", "-o", "json")), "items"))
		}
		was := byName(field[[]any](parseJSON(t, read(t, r.path("dump.json"))), "items"))

		kubectl(t, cluster, "apply", "--server-side", "--force-conflicts", "-f", crdFolder())
		report(t, comparison{unpinned: []string{"resourceVersion"}}.losses("under the new CRDs", was, dump()))
		checkGoTypesKeepEveryField(t, cluster, was)

		moves := watchMoves(t, cluster)
		controller := startController(t, cluster)
		awaitTakeOver(t, cluster, was)
		eventually(t, func() []string { return storedObjects.losses("after the take-over", was, dump()) })

		// The reservations still count, and new requests are served.
		kubectl(t, cluster, "apply", "-f", input("newcomer.yaml"))
		_, err := cluster.AwaitRest(t.Context(), "core")
		must(t, err)
		phases := kubectl(t, cluster, "get", "lsp", "newcomer", "newcomer-too-large", "-o", "jsonpath={.items[*].status.phase}")
		if phases != "Bound Pending" {
			t.Errorf("the newcomers are %s, want Bound Pending", phases)
		}

		settle(t, r, "router.json", func() any { return policies(t, controller.router) })
		settle(t, r, "metrics.json", func() any { return scrape(t, controller.metrics) })
		report(t, moves())
	})
}

// checkGoTypesKeepEveryField reads the objects as a program that uses api/v1alpha1 does.
func checkGoTypesKeepEveryField(t *testing.T, cluster *localcluster.Cluster, was map[string]any) {
	var objects []any
	for kind, list := range map[string]client.ObjectList{
		v1alpha1.KindTopology: &v1alpha1.TopologyList{}, v1alpha1.KindTrafficProfile: &v1alpha1.TrafficProfileList{}, v1alpha1.KindLSPRequest: &v1alpha1.LSPRequestList{},
	} {
		must(t, cluster.Client.List(t.Context(), list))
		for _, item := range field[[]any](parseJSON(t, formatJSON(t, list)), "items") {
			object := field[map[string]any](item)
			object["apiVersion"], object["kind"] = v1alpha1.GroupVersion.String(), kind
			objects = append(objects, object)
		}
	}
	report(t, comparison{unpinned: []string{"resourceVersion"}}.losses("through the Go types", was, byName(objects)))
}

// awaitTakeOver waits until the valid topologies bear the new controller's stamp.
func awaitTakeOver(t *testing.T, cluster *localcluster.Cluster, was map[string]any) {
	eventually(t, func() (waiting []string) {
		for _, name := range []string{"backbone", "core"} {
			var topology v1alpha1.Topology
			must(t, cluster.Client.Get(t.Context(), client.ObjectKey{Name: name}, &topology))
			if topology.Status.Stamp == field[string](was, "Topology/"+name, "status", "stamp") {
				waiting = append(waiting, "the topology "+name+" has not been taken over")
			}
		}
		return waiting
	})
}

// watchMoves follows every revision of the requests that exist now, so that a move
// and a move back do not pass for none. The function that it returns ends the watch.
func watchMoves(t *testing.T, cluster *localcluster.Cluster) func() []string {
	reservation := func(s v1alpha1.LSPRequestStatus) []any {
		return []any{s.Phase, s.Path, s.BackupPath, s.Bandwidth, s.Color}
	}
	watch, err := cluster.Client.Watch(t.Context(), &v1alpha1.LSPRequestList{})
	must(t, err)
	var before v1alpha1.LSPRequestList
	must(t, cluster.Client.List(t.Context(), &before))
	held := map[string][]any{}
	for _, request := range before.Items {
		held[request.Name] = reservation(request.Status)
	}
	result := make(chan []string, 1)
	go func() {
		var moves []string
		for event := range watch.ResultChan() {
			request, isRequest := event.Object.(*v1alpha1.LSPRequest)
			if !isRequest || held[request.Name] == nil {
				continue
			}
			if now := reservation(request.Status); !equality.Semantic.DeepEqual(held[request.Name], now) {
				moves = append(moves, fmt.Sprintf("%s went from %s to %s", request.Name, brief(held[request.Name]), brief(now)))
			}
		}
		result <- moves
	}()
	return func() []string {
		watch.Stop()
		return <-result
	}
}

// settle waits until what is observed has all that the release gave.
func settle(t *testing.T, r release, file string, observe func() any) {
	t.Helper()
	if recording() {
		time.Sleep(3 * time.Second) // Gauges are measured once a second, and there is no record to wait for yet.
	}
	was := parseJSON(t, r.recorded(t, file, formatJSON(t, observe())))
	eventually(t, func() []string { return comparison{}.losses(file, was, observe()) })
}

// policies describes the router's LSPs by name. If any of this changed, an upgrade would replace them.
func policies(t *testing.T, router *pcctest.Router) any {
	described := map[string]any{}
	for _, lsp := range router.LSPs() {
		var labels []any
		for _, hop := range lsp.Path {
			labels = append(labels, hop.Label)
		}
		described[lsp.Name] = map[string]any{"color": lsp.Color, "source": lsp.Source, "destination": lsp.Destination, "labels": labels, "bandwidth": lsp.Bandwidth}
	}
	return parseJSON(t, formatJSON(t, described))
}

// scrape returns the type of each of Trunkline's metrics, and the value of each series.
func scrape(t *testing.T, address string) any {
	response, err := http.Get("http://" + address + "/metrics")
	must(t, err)
	text, err := io.ReadAll(response.Body)
	must(t, err)
	must(t, response.Body.Close())
	types, values, unpinned := map[string]any{}, map[string]any{}, map[string]any{}
	for line := range strings.Lines(string(text)) {
		cut := strings.LastIndex(line, " ")
		name, value := line[:cut], strings.TrimSpace(line[cut:])
		switch {
		case strings.HasPrefix(name, "# TYPE trunkline_"):
			types[strings.TrimPrefix(name, "# TYPE ")] = value
		case strings.HasPrefix(name, "trunkline_solve_duration_"), strings.HasPrefix(name, "trunkline_solve_gap_"):
			unpinned[name] = ""
		case strings.HasPrefix(name, "trunkline_"):
			values[name] = value
		}
	}
	return map[string]any{"types": types, "values": values, "withoutValues": unpinned}
}
