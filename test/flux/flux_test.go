package flux

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fluxcd/pkg/ssa/utils"
	"github.com/go-logr/logr"
	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/localcluster"
)

func TestTheThreeSteps(t *testing.T) {
	log.SetLogger(logr.Discard())
	binary, err := localcluster.Build(t.Context(), t.TempDir())
	must(t, err)
	cluster, err := localcluster.StartEmpty(t.Context(), nil)
	must(t, err)
	defer func() { must(t, cluster.Stop()) }()
	steps := readSteps(t, cluster)
	trunkline, network, tunnels := steps[0], steps[1], steps[2]

	trunkline.apply()
	wantWaiting(t, trunkline, "Deployment/trunkline-system/trunkline-controller")
	reportPodsReady(t, cluster)
	must(t, trunkline.wait(patience))

	// An object that no controller has answered must not pass for healthy.
	network.apply()
	wantWaiting(t, network, "Topology/backbone")
	// It has only the rights that the first step gave it.
	controller, err := cluster.StartController(t.Context(), binary)
	must(t, err)
	defer func() { must(t, controller.Stop()) }()
	must(t, network.wait(patience))

	tunnels.apply()
	must(t, tunnels.wait(patience))
	var requests v1alpha1.LSPRequestList
	must(t, cluster.Client.List(t.Context(), &requests))
	unbound := slices.ContainsFunc(requests.Items, func(r v1alpha1.LSPRequest) bool { return r.Status.Phase != v1alpha1.PhaseBound })
	if unbound || len(requests.Items) != len(tunnels.git) {
		t.Errorf("the step is healthy with %+v", requests.Items)
	}
	for _, step := range steps {
		wantChanges(t, step)
	}

	checkDriftIsUndone(t, cluster, tunnels)
	checkStalledRequestFails(t, tunnels)
	checkPruningFreesCapacity(t, cluster, tunnels)
	checkTheCRDsAreNeverPruned(t, cluster, trunkline)
}

// reportPodsReady writes the statuses that Kubernetes' own controllers would, as this cluster has no node.
func reportPodsReady(t *testing.T, cluster *localcluster.Cluster) {
	var d appsv1.Deployment
	must(t, cluster.Client.Get(t.Context(), client.ObjectKey{Namespace: localcluster.Namespace, Name: "trunkline-controller"}, &d))
	n := *d.Spec.Replicas
	d.Status = appsv1.DeploymentStatus{
		ObservedGeneration: d.Generation, Replicas: n, UpdatedReplicas: n, ReadyReplicas: n, AvailableReplicas: n,
		Conditions: []appsv1.DeploymentCondition{
			{Type: appsv1.DeploymentAvailable, Status: corev1.ConditionTrue},
			{Type: appsv1.DeploymentProgressing, Status: corev1.ConditionTrue, Reason: "NewReplicaSetAvailable"},
		},
	}
	must(t, cluster.Client.Status().Update(t.Context(), &d))
}

// wantWaiting checks that a step times out, with the object in progress. A busy machine may need longer to see that.
func wantWaiting(t *testing.T, s *step, object string) {
	t.Helper()
	var err error
	for timeout := time.Second; timeout < patience; timeout *= 2 {
		err = s.wait(timeout)
		if err == nil || strings.Contains(err.Error(), "stalled") {
			break
		}
		if strings.Contains(err.Error(), object+" status: 'InProgress'") {
			return
		}
	}
	t.Fatalf("the step does not wait for %s: %v", object, err)
}

func wantChanges(t *testing.T, s *step, want ...string) {
	t.Helper()
	if got := s.apply(); !slices.Equal(got, want) {
		t.Fatalf("the step %s changed %q, not %q", s.Metadata.Name, got, want)
	}
}

func object(t *testing.T, kind, name, spec string) *unstructured.Unstructured {
	text := "apiVersion: te.trunkline.dev/v1alpha1\nkind: " + kind + "\nmetadata: {name: " + name + ", namespace: default}\nspec: {" + spec + "}"
	parsed, err := utils.ReadObject(bytes.NewBufferString(text))
	must(t, err)
	return parsed
}

// checkDriftIsUndone also shows that a finding of no drift means something.
func checkDriftIsUndone(t *testing.T, cluster *localcluster.Cluster, tunnels *step) {
	_, err := cluster.Kubectl(t.Context(), "patch", "lsp", "archive-lon-ams", "--type", "merge", "--patch", `{"spec": {"bandwidth": "1G"}}`)
	must(t, err)
	wantChanges(t, tunnels, "LSPRequest/default/archive-lon-ams configured")
	must(t, tunnels.wait(patience))
}

func checkStalledRequestFails(t *testing.T, tunnels *step) {
	const spec = "topology: backbone, ingress: lon, egress: par, bandwidth: "
	last := len(tunnels.git)
	tunnels.git = append(tunnels.git, object(t, "LSPRequest", "typo", spec+"2P"))
	tunnels.apply()
	const want = "failed early due to stalled resources: [LSPRequest/default/typo status: 'Failed']"
	if err := tunnels.wait(patience); err == nil || err.Error() != want {
		t.Fatalf("a stalled request gives %v", err)
	}
	// The old verdict must not fail the commit that mends it.
	tunnels.git[last] = object(t, "LSPRequest", "typo", spec+"2M")
	wantChanges(t, tunnels, "LSPRequest/default/typo configured")
	must(t, tunnels.wait(patience))
}

func checkPruningFreesCapacity(t *testing.T, cluster *localcluster.Cluster, tunnels *step) {
	pair := object(t, "Topology", "pair",
		"routing: {admission: Capacity}, nodes: [{name: a}, {name: b}], links: [{name: ab, from: a, to: b, capacity: 10G}]")
	pair.SetNamespace("")
	must(t, cluster.Client.Create(t.Context(), pair))
	const spec = "topology: pair, ingress: a, egress: b, bandwidth: 8G"
	first, second := object(t, "LSPRequest", "first", spec), object(t, "LSPRequest", "second", spec)
	others := slices.Clip(tunnels.git)

	tunnels.git = append(others, first)
	tunnels.apply()
	must(t, tunnels.wait(patience))
	tunnels.git = append(others, first, second)
	tunnels.apply()
	_, err := cluster.AwaitRest(t.Context(), "pair")
	must(t, err)
	wantWaiting(t, tunnels, "LSPRequest/default/second")

	tunnels.git = append(others, second)
	wantChanges(t, tunnels, "LSPRequest/default/first deleted")
	must(t, tunnels.wait(patience))
	if err := cluster.Client.Get(t.Context(), client.ObjectKeyFromObject(first), first); !apierrors.IsNotFound(err) {
		t.Errorf("the pruned request is still there: %v", err)
	}
}

func checkTheCRDsAreNeverPruned(t *testing.T, cluster *localcluster.Cluster, trunkline *step) {
	trunkline.git = slices.DeleteFunc(trunkline.git, utils.IsCRD)
	wantChanges(t, trunkline)
	must(t, cluster.Client.Get(t.Context(), client.ObjectKey{Name: "backbone"}, &v1alpha1.Topology{}))
}
