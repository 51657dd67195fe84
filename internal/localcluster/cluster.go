// Package localcluster runs a real etcd and kube-apiserver on loopback, with
// Trunkline's CRDs and RBAC installed, for the tests and the demo. There are no
// nodes and no built-in controllers: pods never run, and namespaces never finish
// being deleted. It reads config/, so it works only inside a checkout.
package localcluster

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	authorizationv1 "k8s.io/api/authorization/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/util/wait"
	clientgoscheme "k8s.io/client-go/kubernetes/scheme"
	"k8s.io/client-go/rest"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/envtest"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

const (
	// Namespace is where the shipped manifests put the controller and its lease.
	Namespace = "trunkline-system"
	// ControllerUser is the name that the controller's service account has in RBAC.
	ControllerUser = "system:serviceaccount:" + Namespace + ":trunkline-controller"

	// patience bounds waits that normally take seconds, so that a busy machine is no failure.
	patience = 3 * time.Minute
)

// Cluster is a running control plane.
type Cluster struct {
	// Root is the top of the checkout.
	Root string
	// Dir holds the kubeconfigs, logs and etcd's data. Stop removes it.
	Dir string

	// Client, Config and the file Kubeconfig act as the administrator. Client has no cache.
	Client     client.WithWatch
	Config     *rest.Config
	Kubeconfig string

	// ControllerConfig and the file ControllerKubeconfig act as ControllerUser,
	// who has only what config/rbac grants.
	ControllerConfig     *rest.Config
	ControllerKubeconfig string

	assets   string
	env      *envtest.Environment
	watchdog *watchdog
}

// Start brings a cluster up, and the caller must Stop it. It never uses an
// existing cluster, whatever the environment says.
func Start(ctx context.Context) (*Cluster, error) {
	root, err := Root()
	if err != nil {
		return nil, err
	}
	return StartWithCRDs(ctx, filepath.Join(root, "config", "crd", "bases"))
}

// StartWithCRDs is Start with the CRDs of another folder.
func StartWithCRDs(ctx context.Context, crds string) (*Cluster, error) {
	return launch(ctx, []string{crds}, nil)
}

// StartEmpty is Start with neither the CRDs nor the RBAC, for a test of installing them.
// Flags replace those of kube-apiserver, by name, and one that is empty is left out.
func StartEmpty(ctx context.Context, flags map[string]string) (*Cluster, error) {
	return launch(ctx, nil, flags)
}

func launch(ctx context.Context, crds []string, flags map[string]string) (*Cluster, error) {
	root, err := Root()
	if err != nil {
		return nil, err
	}
	assets, err := findAssets(ctx, root)
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "trunkline-cluster-")
	if err != nil {
		return nil, err
	}
	c := &Cluster{Root: root, Dir: dir, assets: assets}
	c.watchdog, err = startWatchdog(dir)
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(dir))
	}
	c.env = c.environment(crds, flags)
	if err := c.start(ctx); err != nil {
		return nil, errors.Join(err, c.Stop())
	}
	return c, nil
}

func (c *Cluster) environment(crds []string, flags map[string]string) *envtest.Environment {
	env := &envtest.Environment{
		UseExistingCluster:       new(false),
		BinaryAssetsDirectory:    c.assets,
		CRDDirectoryPaths:        crds,
		ErrorIfCRDPathMissing:    true,
		CRDInstallOptions:        envtest.CRDInstallOptions{MaxTime: patience},
		ControlPlaneStartTimeout: patience,
		ControlPlaneStopTimeout:  patience,
	}
	env.ControlPlane.Etcd = &envtest.Etcd{DataDir: filepath.Join(c.Dir, "etcd")}
	server := env.ControlPlane.GetAPIServer()
	// With a folder of our own, the certificates outlive a restart.
	server.CertDir = c.Dir
	server.Configure().
		// Otherwise the server looks for a default route, and fails on a machine that is offline.
		Set("advertise-address", "127.0.0.1").
		Set("endpoint-reconciler-type", "none").
		// Otherwise an open watch holds up a shutdown for a minute.
		Set("shutdown-send-retry-after", "true")
	for name, value := range flags {
		if value == "" {
			server.Configure().Disable(name)
		} else {
			server.Configure().Set(name, value)
		}
	}
	return env
}

func (c *Cluster) start(ctx context.Context) (err error) {
	plane := &c.env.ControlPlane
	plane.Etcd.Path, err = c.watchdog.wrap(filepath.Join(c.assets, "etcd"))
	if err != nil {
		return err
	}
	plane.APIServer.Path, err = c.watchdog.wrap(filepath.Join(c.assets, "kube-apiserver"))
	if err != nil {
		return err
	}
	c.Config, err = c.env.Start()
	if err != nil {
		return fmt.Errorf("start etcd and kube-apiserver from %s (KUBEBUILDER_ATTACH_CONTROL_PLANE_OUTPUT=true shows their logs): %w", c.assets, err)
	}
	c.Kubeconfig = filepath.Join(c.Dir, "admin.kubeconfig")
	if err := os.WriteFile(c.Kubeconfig, c.env.KubeConfig, 0o600); err != nil {
		return err
	}
	scheme := runtime.NewScheme()
	if err := errors.Join(clientgoscheme.AddToScheme(scheme), v1alpha1.AddToScheme(scheme)); err != nil {
		return err
	}
	c.Client, err = client.NewWithWatch(c.Config, client.Options{Scheme: scheme})
	if err != nil {
		return err
	}
	if len(c.env.CRDDirectoryPaths) == 0 {
		return c.issueCredentials()
	}
	return c.admitController(ctx)
}

// admitController installs the shipped RBAC and issues the controller's credentials.
func (c *Cluster) admitController(ctx context.Context) error {
	if _, err := c.Kubectl(ctx, "apply", "-f", filepath.Join(c.Root, "config", "manager", "namespace.yaml")); err != nil {
		return err
	}
	if _, err := c.Kubectl(ctx, "apply", "-k", filepath.Join(c.Root, "config", "rbac")); err != nil {
		return err
	}
	if err := c.issueCredentials(); err != nil {
		return err
	}
	return c.awaitServing(ctx)
}

func (c *Cluster) issueCredentials() error {
	user, err := c.env.AddUser(envtest.User{
		Name:   ControllerUser,
		Groups: []string{"system:serviceaccounts", "system:serviceaccounts:" + Namespace},
	}, &rest.Config{QPS: -1})
	if err != nil {
		return err
	}
	kubeconfig, err := user.KubeConfig()
	if err != nil {
		return err
	}
	c.ControllerConfig = user.Config()
	c.ControllerKubeconfig = filepath.Join(c.Dir, "controller.kubeconfig")
	return os.WriteFile(c.ControllerKubeconfig, kubeconfig, 0o600)
}

// awaitServing waits for the CRDs and the RBAC to be in force, which the server
// gets round to only after it calls itself healthy.
func (c *Cluster) awaitServing(ctx context.Context) error {
	var cause error
	err := wait.PollUntilContextTimeout(ctx, 50*time.Millisecond, patience, true, func(ctx context.Context) (bool, error) {
		review := &authorizationv1.SubjectAccessReview{Spec: authorizationv1.SubjectAccessReviewSpec{
			User:               ControllerUser,
			ResourceAttributes: &authorizationv1.ResourceAttributes{Verb: "list", Group: v1alpha1.GroupVersion.Group, Resource: "topologies"},
		}}
		cause = errors.Join(c.Client.Create(ctx, review), c.Client.List(ctx, &v1alpha1.TopologyList{}, client.Limit(1)))
		return cause == nil && review.Status.Allowed, nil
	})
	if err != nil {
		return fmt.Errorf("wait until the controller may list topologies: %w", errors.Join(err, cause))
	}
	return nil
}

// RestartAPIServer stops the API server and starts it again. Its data, its port
// and all credentials stay as they were.
func (c *Cluster) RestartAPIServer(ctx context.Context) error {
	if err := c.StopAPIServer(); err != nil {
		return err
	}
	return c.StartAPIServer(ctx)
}

// StopAPIServer is the first half of RestartAPIServer.
func (c *Cluster) StopAPIServer() error {
	if err := c.env.ControlPlane.GetAPIServer().Stop(); err != nil {
		return fmt.Errorf("stop kube-apiserver: %w", err)
	}
	c.watchdog.forget("kube-apiserver")
	return nil
}

// StartAPIServer is the second half of RestartAPIServer.
func (c *Cluster) StartAPIServer(ctx context.Context) error {
	server := c.env.ControlPlane.GetAPIServer()
	// Start records its flags here, and would take them for the caller's the second time.
	server.Args = nil //nolint:staticcheck // Deprecated for setting flags, but there is no other way to clear it.
	if err := server.Start(); err != nil {
		return fmt.Errorf("start kube-apiserver again: %w", err)
	}
	return c.awaitServing(ctx)
}

// Stop ends the API server and etcd, and removes their files. Stop controllers
// first: any that still runs is killed.
func (c *Cluster) Stop() error {
	err := c.env.Stop()
	if err == nil {
		c.watchdog.forget("etcd")
		c.watchdog.forget("kube-apiserver")
	}
	return errors.Join(err, c.watchdog.stop(), os.RemoveAll(c.Dir))
}

// EtcdURL is where the cluster's etcd listens. Its revisions are the API server's resourceVersions.
func (c *Cluster) EtcdURL() string { return c.env.ControlPlane.Etcd.URL.String() }
