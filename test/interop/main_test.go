// Package interop tests PCEP against others' implementations: FRR's pathd as the
// router, and tshark as a second decoder. It runs only under `make test-interop`.
//
// Each test starts itself again in a network namespace of its own, where its API server
// and controller run too, so the tests run side by side. Each router gets a further one.
package interop

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/go-logr/logr"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/internal/localcluster"
)

const (
	// binaryVariable passes the controller's path to the runs inside the namespaces.
	binaryVariable = "TRUNKLINE_INTEROP_BINARY"
	// insideVariable is set for those runs.
	insideVariable = "TRUNKLINE_INTEROP_INSIDE"
)

func TestMain(m *testing.M) {
	log.SetLogger(logr.Discard())
	if os.Getenv("TRUNKLINE_INTEROP") == "" || os.Getenv(insideVariable) != "" {
		os.Exit(m.Run())
	}
	code, err := buildAndRun(m)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		code = 1
	}
	os.Exit(code)
}

func needInterop(t *testing.T) {
	t.Helper()
	if os.Getenv(binaryVariable) == "" {
		t.Skip("needs root, FRR and tshark; run make test-interop")
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func run(t *testing.T, command string, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(command, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s%s", command, strings.Join(args, " "), err, out, &stderr)
	}
	return string(out)
}

func buildAndRun(m *testing.M) (code int, err error) {
	for _, tool := range []string{"ip", "nsenter", "tshark", "text2pcap", "vtysh", frrDaemons + "pathd"} {
		if _, err := exec.LookPath(tool); err != nil {
			return 0, fmt.Errorf("install frr, tshark and iproute2: %w", err)
		}
	}
	dir, err := os.MkdirTemp("", "trunkline-interop-")
	if err != nil {
		return 0, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	// Building may need the network, so it comes first.
	binary, err := localcluster.Build(context.Background(), dir)
	if err != nil {
		return 0, err
	}
	if err := os.Setenv(binaryVariable, binary); err != nil {
		return 0, err
	}
	return m.Run(), nil
}

// isolated reports whether the test is in its own network namespace. If not, it runs the
// test again in a new one, and the caller must return.
func isolated(t *testing.T) bool {
	t.Helper()
	needInterop(t)
	if os.Getenv(insideVariable) != "" {
		return true
	}
	t.Parallel()
	runtime.LockOSThread() // the child dies with the thread that started it
	defer runtime.UnlockOSThread()
	cmd := exec.Command(os.Args[0], "-test.v", "-test.run", "^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), insideVariable+"=1")
	cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET, Pdeathsig: syscall.SIGKILL}
	out, err := cmd.CombinedOutput()
	t.Logf("%s", out)
	if err != nil {
		t.Errorf("in its network namespace, which takes root to make, the test ended with %v", err)
	}
	return false
}
