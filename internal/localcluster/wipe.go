package localcluster

import (
	"context"
	"errors"
	"fmt"
	"os"

	"sigs.k8s.io/controller-runtime/pkg/envtest"
)

// Wipe deletes etcd's data, and brings the cluster back with nothing but the CRDs
// and the RBAC. Its ports and all credentials stay as they were.
func (c *Cluster) Wipe(ctx context.Context) error {
	server, etcd := c.env.ControlPlane.GetAPIServer(), c.env.ControlPlane.Etcd
	if err := errors.Join(server.Stop(), etcd.Stop(), os.RemoveAll(etcd.DataDir)); err != nil {
		return fmt.Errorf("delete etcd's data: %w", err)
	}
	server.Args, etcd.Args = nil, nil //nolint:staticcheck // As in RestartAPIServer.
	if err := etcd.Start(); err != nil {
		return fmt.Errorf("start etcd again: %w", err)
	}
	if err := server.Start(); err != nil {
		return fmt.Errorf("start kube-apiserver again: %w", err)
	}
	if _, err := envtest.InstallCRDs(c.Config, envtest.CRDInstallOptions{Paths: c.env.CRDDirectoryPaths, MaxTime: patience}); err != nil {
		return fmt.Errorf("install the CRDs again: %w", err)
	}
	return c.admitController(ctx)
}
