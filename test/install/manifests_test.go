package install

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	appsv1 "k8s.io/api/apps/v1"
	authorizationv1 "k8s.io/api/authorization/v1"
	corev1 "k8s.io/api/core/v1"
	flowcontrolv1 "k8s.io/api/flowcontrol/v1"
	policyv1 "k8s.io/api/policy/v1"
	"k8s.io/apimachinery/pkg/api/equality"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/client-go/rest"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/localcluster"
)

// apply fails on any warning, which is how Pod Security objects to a Deployment.
func apply(t *testing.T, manifests string, flags ...string) {
	t.Helper()
	kubectl(t, manifests, append([]string{"apply", "--server-side", "--force-conflicts", "--warnings-as-errors", "-f", "-"}, flags...)...)
}

// addOperatorKinds stands in for the Prometheus Operator's CRDs, without their schemas.
func addOperatorKinds(t *testing.T) {
	for _, kind := range []string{"ServiceMonitor", "PrometheusRule"} {
		plural := strings.ToLower(kind) + "s"
		apply(t, fmt.Sprintf(`
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: {name: %[1]s.monitoring.coreos.com}
spec:
  group: monitoring.coreos.com
  scope: Namespaced
  names: {plural: %[1]s, kind: %[2]s}
  versions: [{name: v1, served: true, storage: true, schema: {openAPIV3Schema: {type: object, x-kubernetes-preserve-unknown-fields: true}}}]
`, plural, kind))
		eventually(t, func() error {
			_, err := cluster.Kubectl(t.Context(), "get", plural)
			return err
		})
	}
}

// checkWorkload returns the installed Deployment, once all that goes with it is found to fit.
func checkWorkload(t *testing.T, namespace, name string) *appsv1.Deployment {
	t.Helper()
	deployment, budget, service := &appsv1.Deployment{}, &policyv1.PodDisruptionBudget{}, &corev1.Service{}
	for object, suffix := range map[client.Object]string{deployment: "-controller", budget: "-controller", service: "-metrics"} {
		must(t, cluster.Client.Get(t.Context(), client.ObjectKey{Namespace: namespace, Name: name + suffix}, object))
	}
	template := deployment.Spec.Template
	for _, selector := range []map[string]string{budget.Spec.Selector.MatchLabels, service.Spec.Selector} {
		if len(selector) == 0 || !labels.SelectorFromSet(selector).Matches(labels.Set(template.Labels)) {
			t.Errorf("%v does not select the Pods", selector)
		}
	}
	if *deployment.Spec.Replicas != 2 || !slices.Contains(template.Spec.Containers[0].Args, "--leader-elect") {
		t.Errorf("%d replicas run with %q", *deployment.Spec.Replicas, template.Spec.Containers[0].Args)
	}
	pod := &corev1.Pod{ObjectMeta: metav1.ObjectMeta{Namespace: namespace, Name: "trial"}, Spec: *template.Spec.DeepCopy()}
	must(t, cluster.Client.Create(t.Context(), pod.DeepCopy(), client.DryRunAll))
	pod.Spec.SecurityContext = nil
	if err := cluster.Client.Create(t.Context(), pod, client.DryRunAll); err == nil || !strings.Contains(err.Error(), "restricted") {
		t.Errorf("the namespace does not enforce the restricted profile: %v", err)
	}
	account := "system:serviceaccount:" + namespace + ":" + template.Spec.ServiceAccountName
	wantAccess(t, account, v1alpha1.GroupVersion.Group, "default", "update lsprequests/status", true)
	wantAccess(t, account, v1alpha1.GroupVersion.Group, "default", "update lsprequests", false)
	wantAccess(t, account, "coordination.k8s.io", namespace, "update leases", true)
	wantAccess(t, account, "coordination.k8s.io", "default", "update leases", false)
	checkFlowSchema(t, account, namespace, name+"-leader-election")
	return deployment
}

// checkFlowSchema has the API server say which schema it files the account's lease under.
func checkFlowSchema(t *testing.T, account, namespace, name string) {
	t.Helper()
	var schema flowcontrolv1.FlowSchema
	must(t, cluster.Client.Get(t.Context(), client.ObjectKey{Name: name}, &schema))
	config := rest.CopyConfig(cluster.Config)
	config.Impersonate.UserName = account
	impersonator, err := rest.HTTPClientFor(config)
	must(t, err)
	eventually(t, func() error {
		response, err := impersonator.Get(strings.TrimSuffix(config.Host, "/") + "/apis/coordination.k8s.io/v1/namespaces/" + namespace + "/leases/trunkline")
		must(t, err)
		must(t, response.Body.Close())
		if got := response.Header.Get(flowcontrolv1.ResponseHeaderMatchedFlowSchemaUID); got != string(schema.UID) {
			return fmt.Errorf("the lease falls under the FlowSchema %q, not %s", got, name)
		}
		return nil
	})
}

func wantAccess(t *testing.T, user, group, namespace, action string, want bool) {
	t.Helper()
	verb, resource, _ := strings.Cut(action, " ")
	resource, subresource, _ := strings.Cut(resource, "/")
	eventually(t, func() error {
		review := &authorizationv1.SubjectAccessReview{Spec: authorizationv1.SubjectAccessReviewSpec{
			User:               user,
			ResourceAttributes: &authorizationv1.ResourceAttributes{Verb: verb, Group: group, Resource: resource, Subresource: subresource, Namespace: namespace},
		}}
		if must(t, cluster.Client.Create(t.Context(), review)); review.Status.Allowed != want {
			return fmt.Errorf("%s may %s in %q: %v", user, action, namespace, !want)
		}
		return nil
	})
}

func checkRoles(t *testing.T) {
	t.Helper()
	for role, scope := range map[string]string{"viewer": "Cluster", "tenant": "", "admin": "Cluster"} {
		apply(t, fmt.Sprintf(`
apiVersion: rbac.authorization.k8s.io/v1
kind: %[2]sRoleBinding
metadata: {name: a-%[1]s}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: trunkline-%[1]s}
subjects: [{apiGroup: rbac.authorization.k8s.io, kind: User, name: %[1]s}]
`, role, scope))
		for _, target := range [][2]string{{"lsprequests", "default"}, {"lsprequests", "other"}, {"topologies", ""}, {"trafficprofiles", ""}} {
			resource, namespace := target[0], target[1]
			own := role == "tenant" && namespace == "default"
			wantAccess(t, role, v1alpha1.GroupVersion.Group, namespace, "list "+resource, role != "tenant" || own)
			for _, verb := range []string{"create ", "update ", "patch ", "delete "} {
				wantAccess(t, role, v1alpha1.GroupVersion.Group, namespace, verb+resource, role == "admin" || own)
				wantAccess(t, role, v1alpha1.GroupVersion.Group, namespace, verb+resource+"/status", false)
			}
		}
	}
}

func TestTheManifestsAndTheChartInstallTheSame(t *testing.T) {
	addOperatorKinds(t)
	apply(t, read(t, "deploy/install.yaml"))
	kustomized := checkWorkload(t, localcluster.Namespace, "trunkline")
	checkRoles(t)
	overlays, err := filepath.Glob(filepath.Join(cluster.Root, "config", "overlays", "*"))
	must(t, err)
	for _, overlay := range append(overlays, "config/default") {
		apply(t, kubectl(t, "", "kustomize", overlay), "--dry-run=server")
	}

	renderer, err := run(t, "", filepath.Join(cluster.Root, "hack", "tool.sh"), "render")
	must(t, err)
	render := func(values string) (string, error) {
		return run(t, values, strings.TrimSpace(renderer), "charts/trunkline", "eu", "charted")
	}
	kubectl(t, "", "delete", "clusterrole", "trunkline-viewer", "trunkline-tenant", "trunkline-admin")
	apply(t, strings.ReplaceAll(read(t, "config/manager/namespace.yaml"), localcluster.Namespace, "charted"))
	plain, err := render("")
	must(t, err)
	apply(t, plain)
	charted := checkWorkload(t, "charted", "eu-trunkline")
	checkRoles(t)
	if n := strings.Count(plain, "helm.sh/resource-policy: keep"); n != 3 || strings.Contains(plain, "monitoring.coreos.com") {
		t.Errorf("by default the chart keeps %d CRDs, or needs the Prometheus Operator", n)
	}
	a, b := kustomized.Spec.Template.Spec, charted.Spec.Template.Spec
	b.Containers[0].Args = slices.DeleteFunc(b.Containers[0].Args, func(arg string) bool { return arg == "--log-format=text" })
	if !equality.Semantic.DeepEqual(a.Containers, b.Containers) || !equality.Semantic.DeepEqual(a.SecurityContext, b.SecurityContext) {
		t.Errorf("the Pods differ:\n%+v\n%+v", a, b)
	}

	full, err := render(`
topologySelector: "region in (eu, uk)"
extraArgs: [--leader-election-lease-duration=30s]
image: {repository: mine, tag: "1.0"}
nodeSelector: {pool: system}
tolerations: [{operator: Exists}]
podAnnotations: {note: "a: b"}
crds: {enabled: false}
userRoles: {enabled: false}
serviceMonitor: {enabled: true, labels: {release: prometheus}}
prometheusRule: {enabled: true}
dashboard: {enabled: true}
`)
	must(t, err)
	apply(t, full)
	pod := checkWorkload(t, "charted", "eu-trunkline").Spec.Template.Spec
	if c := pod.Containers[0]; c.Image != "mine:1.0" || pod.NodeSelector["pool"] != "system" ||
		!slices.Equal(c.Args[len(c.Args)-2:], []string{"--topology-selector=region in (eu, uk)", "--leader-election-lease-duration=30s"}) {
		t.Errorf("the values did not reach the Pod: %+v", pod)
	}
	stored := kubectl(t, "", "get", "-n", "charted", "servicemonitors,prometheusrules,configmaps", "-o", "yaml")
	for _, want := range []string{"release: prometheus", "alert: TrunklineNoLeader", "{{ $labels.topology }}", "Fullest links"} {
		if !strings.Contains(stored, want) {
			t.Errorf("the monitoring objects lack %q", want)
		}
	}
	if strings.Contains(full, "CustomResourceDefinition") || strings.Contains(full, "trunkline-tenant") {
		t.Error("a second release would claim the CRDs or the roles")
	}
	pce, err := render("pcep: {enabled: true, tlsSecret: routers, service: {annotations: {pool: core}}}")
	must(t, err)
	apply(t, pce)
	pod = checkWorkload(t, "charted", "eu-trunkline").Spec.Template.Spec
	if c := pod.Containers[0]; !slices.Contains(c.Args, "--pcep-service=charted/eu-trunkline-pcep") || len(c.Env) != 4 ||
		len(c.VolumeMounts) != 1 || pod.Volumes[0].Secret.SecretName != "routers" {
		t.Errorf("the PCEP values did not reach the Pod: %+v", pod)
	}
	signed, err := render("pcep: {enabled: true, passwordSecret: passwords, routerNamespaces: [default]}")
	must(t, err)
	apply(t, signed)
	var deployment appsv1.Deployment
	must(t, cluster.Client.Get(t.Context(), client.ObjectKey{Namespace: "charted", Name: "eu-trunkline-controller"}, &deployment))
	pod = deployment.Spec.Template.Spec
	if c := pod.Containers[0]; !slices.Contains(c.Args, "--pcep-password-dir="+c.VolumeMounts[0].MountPath) || pod.Volumes[0].Secret.SecretName != "passwords" {
		t.Errorf("the passwords did not reach the Pod: %+v", pod)
	}
	for namespace, want := range map[string]bool{"default": true, "charted": false} {
		wantAccess(t, "system:serviceaccount:charted:eu-trunkline-controller", v1alpha1.GroupVersion.Group, namespace, "create lsprequests", want)
	}
	for slice, want := range map[string]bool{"eu-trunkline-pcep": true, "eu-trunkline-metrics": false} {
		_, err := cluster.Kubectl(t.Context(), "auth", "can-i", "create", "endpointslices/"+slice, "-n", "charted", "--as", "system:serviceaccount:charted:eu-trunkline-controller")
		if (err == nil) != want {
			t.Errorf("whether the controller may create the EndpointSlice %s should be %t: %v", slice, want, err)
		}
	}
	follower, err := render("bgp: {enabled: true, passwordSecret: peers}")
	must(t, err)
	apply(t, follower)
	pod = checkWorkload(t, "charted", "eu-trunkline").Spec.Template.Spec
	if c := pod.Containers[0]; !slices.Contains(c.Args, "--bgp-service=charted/eu-trunkline-bgp") || len(c.Env) != 4 ||
		!slices.Contains(c.Args, "--bgp-password-dir="+c.VolumeMounts[0].MountPath) || pod.Volumes[0].Secret.SecretName != "peers" {
		t.Errorf("the BGP values did not reach the Pod: %+v", pod)
	}
	measuring, err := render("prometheus: {url: 'https://localhost', secret: client, keys: {ca: ca.crt}}")
	must(t, err)
	apply(t, measuring)
	pod = checkWorkload(t, "charted", "eu-trunkline").Spec.Template.Spec
	if c := pod.Containers[0]; !slices.Contains(c.Args, "--prometheus-url=https://localhost") || !slices.Contains(c.Args, "--prometheus-ca-file=/etc/prometheus/ca.crt") ||
		c.VolumeMounts[0].MountPath != "/etc/prometheus" || pod.Volumes[0].Secret.SecretName != "client" {
		t.Errorf("the Prometheus values did not reach the Pod: %+v", pod)
	}
	if _, err := render("replicaCount: 3"); err == nil || !strings.Contains(err.Error(), "replicaCount") {
		t.Errorf("a misspelt value gives %v", err)
	}
}

func TestTheFluxExampleIsInOrder(t *testing.T) {
	var previous any
	for _, object := range objectsOf(t, read(t, "deploy/flux/trunkline.yaml")) {
		spec, _ := object.Object["spec"].(map[string]any)
		if !equality.Semantic.DeepEqual(spec["dependsOn"], previous) {
			t.Errorf("%s depends on %v", object.GetName(), spec["dependsOn"])
		}
		previous = []any{map[string]any{"name": object.GetName()}}
	}
}
