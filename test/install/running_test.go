package install

import (
	"context"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	lua "github.com/yuin/gopher-lua"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"sigs.k8s.io/cli-utils/pkg/kstatus/status"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/metrics"
	"sigs.k8s.io/yaml"

	"github.com/trunkline-te/trunkline/controllers"
	"github.com/trunkline-te/trunkline/internal/localcluster"
)

// The label says what kstatus should make of each object once the controller has answered.
const network = `
apiVersion: te.trunkline.dev/v1alpha1
kind: Topology
metadata: {name: net, labels: {want: Current}}
spec:
  nodes: [{name: a}, {name: b}]
  links: [{name: ab, from: a, to: b, capacity: 10G}]
  discovery: {bgpLS: {localAS: 65000, peers: [{address: 127.0.0.2, asn: 65000, passive: true}]}}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: Topology
metadata: {name: broken, labels: {want: Failed}}
spec:
  nodes: [{name: a}]
  links: [{name: ab, from: a, to: b, capacity: 10G}]
---
apiVersion: te.trunkline.dev/v1alpha1
kind: TrafficProfile
metadata: {name: good, labels: {want: Current}}
spec: {topology: net, classes: [{ingress: a, egress: b, bandwidth: 8G}]}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: TrafficProfile
metadata: {name: bad, labels: {want: Failed}}
spec: {topology: net, classes: [{ingress: b, egress: a, bandwidth: 2P}]}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: fits, namespace: default, labels: {want: Current}}
spec: {topology: net, ingress: a, egress: b, bandwidth: 4G}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: waits, namespace: default, labels: {want: InProgress}}
spec: {topology: net, ingress: a, egress: b, bandwidth: 40G}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: wrong, namespace: default, labels: {want: Failed}}
spec: {topology: net, ingress: a, egress: b, bandwidth: 2P}
---
apiVersion: te.trunkline.dev/v1alpha1
kind: LSPRequest
metadata: {name: orphan, namespace: default, labels: {want: InProgress}}
spec: {topology: nowhere, ingress: a, egress: b, bandwidth: 1G}
`

func toLua(state *lua.LState, value any) lua.LValue {
	table := state.NewTable()
	switch value := value.(type) {
	case map[string]any:
		for key, item := range value {
			table.RawSetString(key, toLua(state, item))
		}
	case []any:
		for _, item := range value {
			table.Append(toLua(state, item))
		}
	case int64:
		return lua.LNumber(value)
	default:
		return lua.LString(fmt.Sprint(value))
	}
	return table
}

// argoHealth runs the shipped check in the interpreter that Argo CD uses.
func argoHealth(t *testing.T, object *unstructured.Unstructured) string {
	var config struct{ Data map[string]string }
	must(t, yaml.Unmarshal([]byte(read(t, "deploy/argocd/argocd-cm.yaml")), &config))
	state := lua.NewState(lua.Options{SkipOpenLibs: true})
	defer state.Close()
	lua.OpenBase(state)
	state.SetGlobal("obj", toLua(state, object.Object))
	must(t, state.DoString(config.Data["resource.customizations.health.te.trunkline.dev_"+object.GetKind()]))
	return state.GetField(state.Get(-1), "status").String()
}

func checkHealth(t *testing.T, object *unstructured.Unstructured, want string) error {
	result, err := status.Compute(object)
	must(t, err)
	wantArgo := map[string]string{"Current": "Healthy", "InProgress": "Progressing", "Failed": "Degraded"}[want]
	if argo := argoHealth(t, object); result.Status.String() != want || argo != wantArgo {
		return fmt.Errorf("%s is %s to kstatus and %s to Argo CD, not %s: %v", object.GetName(), result.Status, argo, want, object.Object["status"])
	}
	return nil
}

// scrape maps each series, written as name{label=value,...}, to its value.
func scrape(t *testing.T) map[string]float64 {
	families, err := metrics.Registry.Gather()
	must(t, err)
	series := map[string]float64{}
	for _, family := range families {
		for _, m := range family.GetMetric() {
			var pairs []string
			for _, label := range m.GetLabel() {
				pairs = append(pairs, label.GetName()+"="+label.GetValue())
			}
			name, labels := family.GetName(), "{"+strings.Join(pairs, ",")+"}"
			if h := m.GetHistogram(); h != nil {
				series[name+"_sum"+labels], series[name+"_count"+labels] = h.GetSampleSum(), float64(h.GetSampleCount())
			} else {
				series[name+labels] = m.GetGauge().GetValue() + m.GetCounter().GetValue()
			}
		}
	}
	return series
}

func awaitSeries(t *testing.T, want map[string]float64) {
	t.Helper()
	eventually(t, func() error {
		got := scrape(t)
		for name, value := range want {
			if have, found := got["trunkline_"+name]; !found || have != value {
				return fmt.Errorf("%s is %v (exported: %v), not %v", name, have, found, value)
			}
		}
		return nil
	})
}

func seriesWith(t *testing.T, part string) []string {
	return slices.DeleteFunc(slices.Collect(maps.Keys(scrape(t))), func(name string) bool { return !strings.Contains(name, part) })
}

var (
	query      = regexp.MustCompile(`(?m)(?:expr"?:|"label_values)(.*)$`)
	metricName = regexp.MustCompile(`\b(?:trunkline|controller_runtime|leader_election)_\w+`)
	labelNames = regexp.MustCompile(`by \(([^)]*)\)|[{,](\w+)=`)
)

func checkQueries(t *testing.T, path string) {
	queries := query.FindAllStringSubmatch(read(t, path), -1)
	if len(queries) == 0 {
		t.Errorf("%s has no queries", path)
	}
	for _, q := range queries {
		names := metricName.FindAllString(q[1], -1)
		if len(names) == 0 {
			t.Errorf("%s names no known metric", q[1])
		}
		for _, name := range names {
			series := seriesWith(t, name+"{")
			if len(series) == 0 {
				t.Fatalf("%s names %s, which is not exported", path, name)
			}
			for _, found := range labelNames.FindAllStringSubmatch(q[1], -1) {
				for label := range strings.SplitSeq(found[1]+found[2], ", ") {
					if !strings.Contains(series[0], label+"=") {
						t.Errorf("%s: %s has no label %s", path, name, label)
					}
				}
			}
		}
	}
}

func TestHealthAndMetrics(t *testing.T) {
	objects := objectsOf(t, network)
	for _, object := range objects {
		must(t, cluster.Client.Create(t.Context(), object))
		must(t, checkHealth(t, object, "InProgress"))
	}
	ctx, stop := context.WithCancel(t.Context())
	done := make(chan error)
	go func() {
		done <- controllers.Run(ctx, cluster.ControllerConfig, controllers.Options{
			LeaderElect: true, LeaseNamespace: localcluster.Namespace, LeaseDuration: patience, BGP: controllers.BGPOptions{Address: "127.0.0.1:0"},
		})
	}()
	defer func() {
		stop()
		must(t, <-done)
	}()
	awaitHealth := func(object *unstructured.Unstructured) {
		eventually(t, func() error {
			must(t, cluster.Client.Get(ctx, client.ObjectKeyFromObject(object), object))
			if seen, _, _ := unstructured.NestedInt64(object.Object, "status", "observedGeneration"); seen != object.GetGeneration() {
				return fmt.Errorf("%s has no answer", object.GetName())
			}
			return checkHealth(t, object, object.GetLabels()["want"])
		})
	}
	for _, object := range objects {
		awaitHealth(object)
	}
	awaitSeries(t, map[string]float64{
		"topology_valid{topology=net}": 1, "topology_valid{topology=broken}": 0,
		"requests_bound{topology=net}": 1, "requests_without_topology{}": 1,
		"requests_waiting{reason=InvalidSpec,topology=net}":               1,
		"lsp_changes_total{change=bound,topology=net}":                    1,
		"link_reserved_bits_per_second{from=a,link=ab,to=b,topology=net}": 4e9,
		"link_capacity_bits_per_second{from=b,link=ab,to=a,topology=net}": 10e9,
		"solve_carried_bits_per_second{topology=net}":                     8e9,
	})
	checkQueries(t, "config/monitoring/alerts.yaml")
	checkQueries(t, "config/monitoring/dashboard.json")
	for _, series := range seriesWith(t, "trunkline_") {
		name, _, _ := strings.Cut(series, "{")
		if name = strings.TrimSuffix(strings.TrimSuffix(name, "_sum"), "_count"); !strings.Contains(read(t, "docs/how-to/monitoring.md"), name) {
			t.Errorf("%s is not documented", name)
		}
	}

	// An edit is in progress until the controller has seen it. This one moves the LSP to one of many links.
	topology := objects[0]
	setLinks := func(links []any) {
		must(t, cluster.Client.Get(ctx, client.ObjectKeyFromObject(topology), topology))
		patch := client.MergeFrom(topology.DeepCopy())
		must(t, unstructured.SetNestedSlice(topology.Object, links, "spec", "links"))
		must(t, cluster.Client.Patch(ctx, topology, patch))
		must(t, checkHealth(t, topology, "InProgress"))
		awaitHealth(topology)
	}
	var links []any
	for i := range 300 {
		links = append(links, map[string]any{"name": fmt.Sprint("l", i), "from": "a", "to": "b", "capacity": "10G"})
	}
	setLinks(links)
	awaitSeries(t, map[string]float64{"link_directions{state=Up,topology=net}": 600, "lsp_changes_total{change=moved,topology=net}": 1})
	if n := len(seriesWith(t, "trunkline_link_reserved")); n != 100 {
		t.Errorf("%d link directions are exported", n)
	}
	setLinks(nil)
	awaitSeries(t, map[string]float64{"requests_bound{topology=net}": 0, "lsp_changes_total{change=lost,topology=net}": 1})

	must(t, cluster.Client.Delete(ctx, topology))
	eventually(t, func() error {
		if left := append(seriesWith(t, "topology=net"), seriesWith(t, "topology=nowhere")...); len(left) > 0 {
			return fmt.Errorf("topologies that do not exist have the series %q", left)
		}
		return nil
	})
}
