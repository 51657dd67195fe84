// Package interop tests PCEP against others' implementations: FRR's pathd as the
// router, and tshark as a second decoder. It runs only under `make test-interop`.
//
// The suite starts itself again in a network namespace of its own, where the API
// server and the controller run too. Each router gets a further one.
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

// binaryVariable passes the controller's path to the run inside the namespace.
const binaryVariable = "TRUNKLINE_INTEROP_BINARY"

func TestMain(m *testing.M) {
	log.SetLogger(logr.Discard())
	if os.Getenv("TRUNKLINE_INTEROP") == "" || os.Getenv(binaryVariable) != "" {
		os.Exit(m.Run())
	}
	if err := isolate(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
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

func isolate() error {
	for _, tool := range []string{"ip", "nsenter", "tshark", "text2pcap", "vtysh", frrDaemons + "pathd"} {
		if _, err := exec.LookPath(tool); err != nil {
			return fmt.Errorf("install frr, tshark and iproute2: %w", err)
		}
	}
	dir, err := os.MkdirTemp("", "trunkline-interop-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	// Building may need the network, so it comes first.
	binary, err := localcluster.Build(context.Background(), dir)
	if err != nil {
		return err
	}
	runtime.LockOSThread() // the child dies with the thread that started it
	cmd := exec.Command(os.Args[0], os.Args[1:]...)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), binaryVariable+"="+binary), os.Stdout, os.Stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET, Pdeathsig: syscall.SIGKILL}
	if err := cmd.Start(); err != nil {
		return fmt.Errorf("making a network namespace, which takes root: %w", err)
	}
	return cmd.Wait()
}
