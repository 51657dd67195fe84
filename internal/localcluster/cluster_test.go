package localcluster_test

import (
	"os"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/localcluster"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestCluster(t *testing.T) {
	ctx := t.Context()
	cluster, err := localcluster.Start(ctx)
	must(t, err)
	t.Cleanup(func() {
		must(t, cluster.Stop())
		if _, err := os.Stat(cluster.Dir); !os.IsNotExist(err) {
			t.Errorf("%s was left behind", cluster.Dir)
		}
	})
	controller, err := client.New(cluster.ControllerConfig, client.Options{Scheme: cluster.Client.Scheme()})
	must(t, err)
	_, err = cluster.Kubectl(ctx, "apply", "-f", "config/samples")
	must(t, err)
	backbone, key := &v1alpha1.Topology{}, client.ObjectKey{Name: "backbone"}

	t.Run("the installation passes the restricted Pod Security profile", func(t *testing.T) {
		// Start created the CRDs under another field manager, and Kubernetes 1.30 stored them without their selectable fields.
		out, err := cluster.Kubectl(ctx, "apply", "--server-side", "--force-conflicts", "--dry-run=server", "--warnings-as-errors", "-k", "config/default")
		must(t, err)
		if !strings.Contains(out, "deployment.apps/trunkline-controller") {
			t.Errorf("no Deployment among:\n%s", out)
		}
	})

	t.Run("the controller may write status and nothing else", func(t *testing.T) {
		must(t, controller.Get(ctx, key, backbone))
		must(t, controller.Status().Update(ctx, backbone))
		for action, err := range map[string]error{
			"update a spec":     controller.Update(ctx, backbone),
			"delete a topology": controller.Delete(ctx, backbone),
			"list pods":         controller.List(ctx, &corev1.PodList{}),
		} {
			if !apierrors.IsForbidden(err) {
				t.Errorf("%s: got %v, want Forbidden", action, err)
			}
		}
	})

	t.Run("a restart keeps data and credentials", func(t *testing.T) {
		watch, err := cluster.Client.Watch(ctx, &v1alpha1.LSPRequestList{})
		must(t, err)
		defer watch.Stop()
		must(t, cluster.RestartAPIServer(ctx))
		must(t, controller.Get(ctx, key, backbone))
	})
}

func TestMissingAssetsAreNamed(t *testing.T) {
	t.Setenv("KUBEBUILDER_ASSETS", t.TempDir())
	_, err := localcluster.Start(t.Context())
	if err == nil || !strings.Contains(err.Error(), "etcd") || !strings.Contains(err.Error(), "KUBEBUILDER_ASSETS") {
		t.Errorf("got %v, want an error that names etcd and KUBEBUILDER_ASSETS", err)
	}
}
