package prometheus

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/yaml"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/cli"
	"github.com/trunkline-te/trunkline/internal/localcluster"
)

// The queries use irate, and the exporter dates its samples, so that the rates are exact however late a scrape is.
const objects = `
kind: Topology
metadata: {name: net}
spec:
  nodes: [{name: a, routerID: 192.0.2.1}, {name: b}]
  links: [{name: ab, from: a, to: b, capacity: 10G}]
  lspTraffic: {query: "sum by (namespace, name) (irate(tunnel_out_bytes_total[1m])) * 8", window: 3s, interval: 1s}
---
kind: TrafficProfile
metadata: {name: net}
spec:
  topology: net
  measure: {query: "sum by (src, dst) (irate(flow_bytes_total[1m])) * 8", window: 3s, interval: 1s}
---
kind: LSPRequest
metadata: {name: x, namespace: default}
spec: {topology: net, ingress: a, egress: b, bandwidth: 100M, autoBandwidth: {min: 100M, max: 4G}}
`

// exporter counts the bytes of one flow.
type exporter struct {
	sync.Mutex
	rate, noise float64 // bit/s, and the share by which it swings from one scrape to the next
	bytes       float64
	at          int64 // ms
	scrapes     int
}

func (e *exporter) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	e.Lock()
	defer e.Unlock()
	now := time.Now().UnixMilli()
	e.bytes += e.rate / 8 * (1 + e.noise*float64(e.scrapes%3-1)) * float64(now-e.at) / 1000
	e.at, e.scrapes = now, e.scrapes+1
	fmt.Fprintf(w, "flow_bytes_total{src=\"192.0.2.1\",dst=\"b\"} %.0f %d\n", e.bytes, now)
	fmt.Fprintf(w, "tunnel_out_bytes_total{namespace=\"default\",name=\"x\"} %.0f %d\n", e.bytes, now)
}

func (e *exporter) set(rate, noise float64) {
	e.Lock()
	defer e.Unlock()
	e.rate, e.noise = rate, noise
}

type scene struct {
	*testing.T
	cluster  *localcluster.Cluster
	topology v1alpha1.Topology
	profile  v1alpha1.TrafficProfile
	request  v1alpha1.LSPRequest
}

func (s *scene) startController(url string) (stop func()) {
	ctx, cancel := context.WithCancel(s.Context())
	exit := make(chan int)
	go func() {
		exit <- cli.Run(ctx, []string{"controller", "--kubeconfig", s.cluster.ControllerKubeconfig, "--prometheus-url", url}, nil, io.Discard, io.Discard)
	}()
	stop = sync.OnceFunc(func() {
		cancel()
		if code := <-exit; code != 0 {
			s.Errorf("the controller exited with %d", code)
		}
	})
	s.Cleanup(stop)
	return stop
}

func (s *scene) read() {
	s.topology, s.profile, s.request = v1alpha1.Topology{}, v1alpha1.TrafficProfile{}, v1alpha1.LSPRequest{}
	must(s.T, s.cluster.Client.Get(s.Context(), client.ObjectKey{Name: "net"}, &s.topology))
	must(s.T, s.cluster.Client.Get(s.Context(), client.ObjectKey{Name: "net"}, &s.profile))
	must(s.T, s.cluster.Client.Get(s.Context(), client.ObjectKey{Namespace: "default", Name: "x"}, &s.request))
}

// state has the bandwidths, and the reasons of the two Measured conditions.
func (s *scene) state() string {
	s.read()
	reason := func(conditions []metav1.Condition) string {
		if c := meta.FindStatusCondition(conditions, v1alpha1.ConditionMeasured); c != nil {
			return c.Reason
		}
		return "none"
	}
	solved := v1alpha1.Bandwidth("none")
	if s.topology.Status.LastSolve != nil {
		solved = s.topology.Status.LastSolve.Demand
	}
	return fmt.Sprintf("class %s, solved %s, LSP %s, used %s, reserved %s; %s %s", s.profile.Status.Demand, solved, s.request.Status.Bandwidth,
		s.profile.Status.Used, s.topology.Status.Reserved, reason(s.profile.Status.Conditions), reason(s.topology.Status.Conditions))
}

func (s *scene) versions() string {
	s.read()
	return fmt.Sprint(s.topology.ResourceVersion, " ", s.profile.ResourceVersion, " ", s.request.ResourceVersion)
}

func TestTheControllerFollowsRealCounters(t *testing.T) {
	t.Parallel()
	flow := &exporter{rate: 1e9, at: time.Now().UnixMilli()}
	target := httptest.NewServer(flow)
	defer target.Close()
	url, stopPrometheus := startPrometheus(t, t.TempDir(), fmt.Sprintf(
		"scrape_configs: [{job_name: flow, scrape_interval: 250ms, static_configs: [{targets: ['%s']}]}]", target.Listener.Addr()))
	cluster, err := localcluster.Start(t.Context())
	must(t, err)
	t.Cleanup(func() { must(t, cluster.Stop()) })
	for document := range strings.SplitSeq(objects, "---") {
		object := &unstructured.Unstructured{}
		must(t, yaml.Unmarshal([]byte("apiVersion: te.trunkline.dev/v1alpha1"+document), &object.Object))
		must(t, cluster.Client.Create(t.Context(), object))
	}
	s := &scene{T: t, cluster: cluster}
	stopController := s.startController(url)
	await(t, "the start", "class 1G, solved 1G, LSP 1.2G, used 1.2G, reserved 1.2G; Measured Measured", s.state)

	t.Log("steady and slightly noisy traffic writes nothing")
	before := s.versions()
	time.Sleep(3 * time.Second)
	flow.set(1e9, 0.04)
	time.Sleep(5 * time.Second)
	if after := s.versions(); after != before {
		t.Fatalf("the versions went from %s to %s: %s", before, after, s.state())
	}

	t.Log("a rise solves the profile again and grows the LSP, up to its max")
	flow.set(5e9, 0)
	const grown = "class 5G, solved 5G, LSP 4G, used 4G, reserved 4G; "
	await(t, "the rise", grown+"Measured Measured", s.state)

	t.Log("without Prometheus, and after a restart, all stands")
	stopPrometheus()
	const away = grown + "PrometheusUnreachable PrometheusUnreachable"
	await(t, "the outage", away, s.state)
	stamp, profile, request := s.topology.Status.Stamp, s.profile.ResourceVersion, s.request.ResourceVersion
	stopController()
	s.startController(url)
	await(t, "the take-over", "true", func() string {
		s.read()
		return fmt.Sprint(s.topology.Status.Stamp != stamp)
	})
	time.Sleep(3 * time.Second)
	if state := s.state(); state != away || s.request.ResourceVersion != request || s.profile.ResourceVersion != profile {
		t.Errorf("after the restart: %s, with the versions %s, %s before and %s now", state, profile, request, s.versions())
	}
	for _, command := range [][]string{{"plan"}, {"explain", "x"}} {
		if out := trunkline(t, append(command, "--kubeconfig", cluster.Kubeconfig, "-o", "json")...); !strings.Contains(out, `"bandwidth": "4G"`) {
			t.Errorf("%s does not see what was measured:\n%s", command[0], out)
		}
	}
}

func trunkline(t *testing.T, args ...string) string {
	t.Helper()
	var out, errs strings.Builder
	if code := cli.Run(t.Context(), args, nil, &out, &errs); code != 0 {
		t.Fatalf("%v exited with %d: %s", args, code, &errs)
	}
	return out.String()
}
