package localcluster

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
)

// Root finds the top of the checkout that holds the working directory.
func Root() (string, error) {
	dir, err := os.Getwd()
	if err != nil {
		return "", err
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "hack", "assets.sh")); err == nil {
			return dir, nil
		}
		if dir == filepath.Dir(dir) {
			return "", errors.New("the local cluster must be started from inside a Trunkline checkout")
		}
		dir = filepath.Dir(dir)
	}
}

// findAssets returns the folder of etcd, kube-apiserver and kubectl, which it builds if need be.
func findAssets(ctx context.Context, root string) (string, error) {
	dir := os.Getenv("KUBEBUILDER_ASSETS")
	if dir == "" {
		cmd := exec.CommandContext(ctx, filepath.Join(root, "hack", "assets.sh"))
		cmd.Stderr = os.Stderr
		out, err := cmd.Output()
		if err != nil {
			return "", fmt.Errorf("hack/assets.sh: %w", err)
		}
		dir = strings.TrimSpace(string(out))
	}
	for _, name := range []string{"etcd", "kube-apiserver", "kubectl"} {
		if _, err := os.Stat(filepath.Join(dir, name)); err != nil {
			return "", fmt.Errorf("%w (with KUBEBUILDER_ASSETS unset, %s is built for you)", err, name)
		}
	}
	return dir, nil
}

// Build compiles cmd/trunkline into dir and returns the binary's path. It has
// the race detector if the caller does. Flags go to go build.
func Build(ctx context.Context, dir string, flags ...string) (string, error) {
	root, err := Root()
	if err != nil {
		return "", err
	}
	binary := filepath.Join(dir, "trunkline")
	cmd := exec.CommandContext(ctx, "go", "build", "-ldflags=-w", "-o", binary)
	cmd.Dir = root
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		cmd.Args = append(cmd.Args, "-race")
		cmd.Env = append(os.Environ(), "CGO_ENABLED=1")
	}
	cmd.Args = append(append(cmd.Args, flags...), "./cmd/trunkline")
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("build trunkline: %w\n%s", err, out)
	}
	return binary, nil
}

// KubectlPath is the kubectl that matches the API server.
func (c *Cluster) KubectlPath() string { return filepath.Join(c.assets, "kubectl") }

// Kubectl runs kubectl as the administrator, in Root, and returns its standard
// output. An error includes its standard error.
func (c *Cluster) Kubectl(ctx context.Context, args ...string) (string, error) {
	return c.KubectlWithInput(ctx, "", args...)
}

// KubectlWithInput is Kubectl with text on standard input.
func (c *Cluster) KubectlWithInput(ctx context.Context, input string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, c.KubectlPath(), args...)
	cmd.Dir = c.Root
	// The user's own cache and preferences are neither read nor written.
	cmd.Env = append(os.Environ(), "KUBECONFIG="+c.Kubeconfig, "KUBECACHEDIR="+filepath.Join(c.Dir, "kubectl-cache"), "KUBERC=off")
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &stderr
	out, err := cmd.Output()
	if err != nil {
		return string(out), fmt.Errorf("kubectl %s: %w: %s", strings.Join(args, " "), err, bytes.TrimSpace(stderr.Bytes()))
	}
	return string(out), nil
}
