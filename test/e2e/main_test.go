// Package e2e tests the built trunkline binary from outside, on a real API
// server and under the shipped RBAC. The tests share one cluster and one
// controller, and each has a topology and a namespace of its own.
package e2e

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"syscall"
	"testing"

	"github.com/go-logr/logr"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/internal/localcluster"

	// The binary is built at run time. This import makes go test run the suite
	// again, rather than recall its result, when the binary's source changes.
	_ "github.com/trunkline-te/trunkline/internal/cli"
)

var (
	cluster    *localcluster.Cluster
	controller *localcluster.Controller
	binary     string
)

func TestMain(m *testing.M) {
	log.SetLogger(logr.Discard())
	if err := run(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(m *testing.M) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if cluster, err = localcluster.Start(ctx); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, cluster.Stop()) }()
	if binary, err = localcluster.Build(ctx, cluster.Dir); err != nil {
		return err
	}
	if controller, err = cluster.StartController(ctx, binary); err != nil {
		return err
	}
	code := make(chan int, 1)
	go func() { code <- m.Run() }()
	select {
	case <-ctx.Done():
		err = errors.New("interrupted")
	case c := <-code:
		if c != 0 {
			err = fmt.Errorf("the end of the controller's log:\n%s", tail(controller.Log()))
		}
	}
	return errors.Join(err, stopChecked(controller))
}

// stopChecked also fails for a crash, a data race or a call that RBAC refused.
func stopChecked(controller *localcluster.Controller) error {
	if err := controller.Stop(); err != nil {
		return fmt.Errorf("%w\n%s", err, controller.Log())
	}
	for line := range strings.Lines(controller.Log()) {
		if strings.Contains(line, "is forbidden: User") {
			return fmt.Errorf("the shipped RBAC lacks a rule: %s", line)
		}
	}
	return nil
}

// whileStopped runs f with no controller, and then starts a new one. Its caller
// must not be parallel: the parallel tests are held back until such tests are over.
func whileStopped(t *testing.T, f func()) {
	t.Helper()
	defer func() {
		next, err := cluster.StartController(t.Context(), binary)
		must(t, err)
		controller = next
	}()
	must(t, stopChecked(controller))
	f()
}

// start adds a controller, which is killed if the test leaves it running.
func (s scene) start(flags ...string) *localcluster.Controller {
	s.t.Helper()
	c, err := cluster.StartController(s.t.Context(), binary, flags...)
	must(s.t, err)
	s.t.Cleanup(func() {
		_ = c.Process.Kill() // It fails only if the process is gone.
		<-c.Done()
	})
	return c
}

func tail(text string) string { return text[max(0, len(text)-6000):] }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// trunkline runs a command of the binary to its end.
func trunkline(t *testing.T, input string, args ...string) (stdout, stderr string, code int) {
	t.Helper()
	var out, errs bytes.Buffer
	cmd := exec.CommandContext(t.Context(), binary, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(input), &out, &errs
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return out.String(), errs.String(), cmd.ProcessState.ExitCode()
}

func kubectl(t *testing.T, input string, args ...string) string {
	t.Helper()
	out, err := cluster.KubectlWithInput(t.Context(), input, args...)
	must(t, err)
	return out
}

func wantWords(t *testing.T, what, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%s does not say %q:\n%s", what, word, text)
		}
	}
}
