// Package install tests what is shipped for running Trunkline, on a real API
// server: the manifests, the chart, the roles, the health checks and the metrics.
// The server has no nodes, so no Pod runs; the controller runs in this process.
package install

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-logr/logr"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/util/yaml"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/internal/localcluster"
)

var cluster *localcluster.Cluster

// patience bounds waits that normally take a moment, so that a busy machine is no failure.
const patience = time.Minute

func TestMain(m *testing.M) {
	log.SetLogger(logr.Discard())
	var err error
	if cluster, err = localcluster.Start(context.Background()); err == nil {
		m.Run()
		err = cluster.Stop()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func kubectl(t *testing.T, input string, args ...string) string {
	t.Helper()
	out, err := cluster.KubectlWithInput(t.Context(), input, args...)
	must(t, err)
	return out
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(cluster.Root, path))
	must(t, err)
	return string(text)
}

func run(t *testing.T, input, program string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir, cmd.Stdin, cmd.Stderr = cluster.Root, strings.NewReader(input), &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w: %s", program, err, &stderr)
	}
	return string(out), nil
}

func objectsOf(t *testing.T, manifests string) (objects []*unstructured.Unstructured) {
	t.Helper()
	for decoder := yaml.NewYAMLToJSONDecoder(strings.NewReader(manifests)); ; {
		var fields map[string]any
		err := decoder.Decode(&fields)
		if errors.Is(err, io.EOF) {
			return objects
		}
		if must(t, err); fields != nil {
			objects = append(objects, &unstructured.Unstructured{Object: fields})
		}
	}
}

func eventually(t *testing.T, check func() error) {
	t.Helper()
	deadline := time.Now().Add(patience)
	for err := check(); err != nil; err = check() {
		if time.Now().After(deadline) {
			t.Fatal(err)
		}
		time.Sleep(100 * time.Millisecond)
	}
}
