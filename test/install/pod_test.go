package install

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	"k8s.io/apimachinery/pkg/api/equality"
	"k8s.io/apimachinery/pkg/runtime"
)

const chart = "charts/trunkline"

func renderChart(t *testing.T, folder, values string) string {
	t.Helper()
	renderer, err := run(t, "", filepath.Join(cluster.Root, "hack", "tool.sh"), "render")
	must(t, err)
	manifests, err := run(t, "crds: {enabled: false}\n"+values, strings.TrimSpace(renderer), folder, "eu", "default")
	must(t, err)
	return manifests
}

// chartWithReleasedValues is the chart as `helm upgrade --reuse-values` sees it: with none of the values added since.
func chartWithReleasedValues(t *testing.T) string {
	folder := t.TempDir()
	must(t, os.CopyFS(folder, os.DirFS(filepath.Join(cluster.Root, chart))))
	released := read(t, "test/compat/testdata/release-0451b83/install/values.yaml")
	must(t, os.WriteFile(filepath.Join(folder, "values.yaml"), []byte(released), 0o600))
	return folder
}

// find returns the first object of a kind, or nil.
func find[T any](t *testing.T, manifests, kind string) (found *T) {
	t.Helper()
	for _, object := range objectsOf(t, manifests) {
		if object.GetKind() == kind {
			found = new(T)
			must(t, runtime.DefaultUnstructuredConverter.FromUnstructuredWithValidation(object.Object, found, true))
			break
		}
	}
	return found
}

func podOf(t *testing.T, manifests string) corev1.PodSpec {
	t.Helper()
	return find[appsv1.Deployment](t, manifests, "Deployment").Spec.Template.Spec
}

func TestTheRequestForMemoryIsNeverAboveTheLimit(t *testing.T) {
	for resources, want := range map[string]string{
		"{}":                            "512Mi",
		"{limits: {memory: 256Mi}}":     "256Mi",
		"{limits: {memory: 0.25Gi}}":    "256Mi",
		"{limits: {memory: 520M}}":      "520M",
		"{limits: {memory: 540M}}":      "512Mi",
		"{limits: {memory: 300000000}}": "300M",
		"{limits: {memory: 900000000}}": "512Mi",
		"{limits: null}":                "512Mi",
		"{requests: {memory: 1Gi}}":     "1Gi",
		"null":                          "0",
	} {
		pod := podOf(t, renderChart(t, chart, "resources: "+resources))
		if got := pod.Containers[0].Resources.Requests.Memory().String(); got != want {
			t.Errorf("with %s the request is %s, not %s", resources, got, want)
		}
	}
}

func TestEveryOverlayKeepsGOMEMLIMIT(t *testing.T) {
	overlays, err := filepath.Glob(filepath.Join(cluster.Root, "config", "overlays", "*"))
	must(t, err)
	for _, overlay := range overlays {
		env := podOf(t, kubectl(t, "", "kustomize", overlay)).Containers[0].Env
		at := func(name string) int {
			return slices.IndexFunc(env, func(e corev1.EnvVar) bool { return e.Name == name })
		}
		// A variable can refer only to one before it.
		if limit := at("MEMORY_LIMIT_MIB"); limit < 0 || at("GOMEMLIMIT") < limit {
			t.Errorf("%s sets %+v", overlay, env)
		}
	}
}

func TestTheSecurityContextIsAValue(t *testing.T) {
	pod := podOf(t, renderChart(t, chart, "podSecurityContext: {runAsUser: null, fsGroup: 7}\nsecurityContext: {runAsGroup: 8}"))
	if c := pod.SecurityContext; c.RunAsUser != nil || *c.FSGroup != 7 || !*c.RunAsNonRoot {
		t.Errorf("the Pod has %v", c)
	}
	if c := pod.Containers[0].SecurityContext; *c.RunAsGroup != 8 || !*c.ReadOnlyRootFilesystem {
		t.Errorf("the container has %v", c)
	}
	fresh, reused := podOf(t, renderChart(t, chart, "")), podOf(t, renderChart(t, chartWithReleasedValues(t), ""))
	same := equality.Semantic.DeepEqual
	if !same(fresh.SecurityContext, reused.SecurityContext) || !same(fresh.Containers[0].SecurityContext, reused.Containers[0].SecurityContext) {
		t.Errorf("with a release's values the Pod is %+v", reused)
	}
}

// admitted writes each rule of the NetworkPolicy as its direction, its ports and its blocks of addresses.
func admitted(t *testing.T, manifests string) string {
	t.Helper()
	policy := find[networkingv1.NetworkPolicy](t, manifests, "NetworkPolicy")
	if policy == nil {
		return "no policy"
	}
	var rules []string
	add := func(rule string, ports []networkingv1.NetworkPolicyPort, peers []networkingv1.NetworkPolicyPeer) {
		for _, port := range ports {
			rule += fmt.Sprint(" ", port.Port)
		}
		for _, peer := range peers {
			if peer.IPBlock != nil {
				rule += " " + peer.IPBlock.CIDR
			} else if equality.Semantic.DeepEqual(*peer.PodSelector, policy.Spec.PodSelector) {
				rule += " replicas"
			}
		}
		rules = append(rules, rule)
	}
	for _, rule := range policy.Spec.Ingress {
		add("in", rule.Ports, rule.From)
	}
	for _, rule := range policy.Spec.Egress {
		add("out", rule.Ports, rule.To)
	}
	return strings.Join(rules, ", ")
}

func TestTheNetworkPolicyFollowsTheFeatures(t *testing.T) {
	const (
		on  = "networkPolicy: {enabled: true}\n"
		in  = "in 8081, in 8080, "
		out = "out 53 53, out 443 6443"
	)
	for values, want := range map[string]string{
		"":                           "no policy",
		on:                           in + out,
		on + "pcep: {enabled: true}": in + "in 4189, " + out + ", out 4189 replicas",
		on + "bgp: {enabled: true}":  in + "in 1790, " + out + ", out 179",

		on + "prometheus: {url: 'https://metrics.example/prom'}": in + out + ", out 443 9090",
		on + "prometheus: {url: 'http://[2001:db8::1]:9090'}":    in + out + ", out 9090",
		`pcep: {enabled: true}
networkPolicy:
  enabled: true
  pcep: {from: [{ipBlock: {cidr: 10.3.0.0/16}}]}`: in + "in 4189 10.3.0.0/16, in 4189 replicas, " + out + ", out 4189 replicas",
		`networkPolicy:
  enabled: true
  metrics: {from: [{ipBlock: {cidr: 10.1.0.0/16}}]}
  apiServer: {to: [{ipBlock: {cidr: 10.2.0.0/16}}], ports: [8443]}
  extraIngress: [{ports: [{port: 1}]}]
  extraEgress: [{ports: [{port: 2}]}]`: "in 8081, in 8080 10.1.0.0/16, in 1, out 53 53, out 8443 10.2.0.0/16, out 2",
	} {
		if got := admitted(t, renderChart(t, chart, values)); got != want {
			t.Errorf("with\n%s\nthe policy admits %q, not %q", values, got, want)
		}
	}
	if got := admitted(t, renderChart(t, chartWithReleasedValues(t), on)); got != in+out {
		t.Errorf("with a release's values the policy admits %q", got)
	}
}
