package localcluster

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"k8s.io/apimachinery/pkg/util/wait"
)

// Controller is a running `trunkline controller`.
type Controller struct {
	// Process is there to be signalled.
	Process *os.Process
	// LogPath is the file that takes its output.
	LogPath string

	probes string
	done   chan struct{}
	exit   error // set before done is closed
}

// StartController runs binary as the controller, under the shipped RBAC, and
// waits until it is ready. Flags come last, so they can override --kubeconfig.
// The process outlives ctx, and the caller must Stop it.
func (c *Cluster) StartController(ctx context.Context, binary string, flags ...string) (*Controller, error) {
	probes, err := FreeAddress()
	if err != nil {
		return nil, err
	}
	log, err := os.CreateTemp(c.Dir, "controller-*.log")
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(binary, append([]string{
		"controller", "--kubeconfig", c.ControllerKubeconfig,
		"--metrics-bind-address", "0", "--health-probe-bind-address", probes,
	}, flags...)...)
	cmd.Stdout, cmd.Stderr = log, log
	err = cmd.Start()
	_ = log.Close() // The child has its own descriptor, and nothing was written to this one.
	if err != nil {
		return nil, err
	}
	p := &Controller{Process: cmd.Process, LogPath: log.Name(), probes: probes, done: make(chan struct{})}
	name := filepath.Base(p.LogPath)
	if err := c.watchdog.add(name, cmd.Process.Pid); err != nil {
		return nil, errors.Join(err, cmd.Process.Kill(), cmd.Wait())
	}
	go func() {
		p.exit = cmd.Wait()
		c.watchdog.forget(name)
		close(p.done)
	}()
	err = wait.PollUntilContextTimeout(ctx, 50*time.Millisecond, patience, true, func(ctx context.Context) (bool, error) {
		select {
		case <-p.done:
			return false, errors.New("it exited")
		default:
			return p.Probe(ctx, "/readyz") == nil, nil
		}
	})
	if err != nil {
		return nil, fmt.Errorf("the controller did not become ready: %w\n%s", errors.Join(err, p.Stop()), p.Log())
	}
	return p, nil
}

// FreeAddress returns a loopback address with a port that nothing listens on just now.
func FreeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

// Probe asks /healthz or /readyz, and returns nil for 200 OK.
func (p *Controller) Probe(ctx context.Context, path string) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+p.probes+path, nil)
	if err != nil {
		return err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	if response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s: %s", path, response.Status)
	}
	return errors.Join(err, response.Body.Close())
}

// Log returns all that the controller has printed.
func (p *Controller) Log() string {
	text, err := os.ReadFile(p.LogPath)
	if err != nil {
		return err.Error()
	}
	return string(text)
}

// Done is closed once the process has exited.
func (p *Controller) Done() <-chan struct{} { return p.done }

// Stop sends SIGTERM, as a kubelet would, and waits. It returns an error unless
// the exit status is 0, so a crash or a data race does not go unnoticed.
func (p *Controller) Stop() error {
	_ = p.Process.Signal(syscall.SIGTERM) // It fails only if the process is gone.
	select {
	case <-p.done:
	case <-time.After(time.Minute):
		_ = p.Process.Kill()
		<-p.done
	}
	if p.exit != nil {
		return fmt.Errorf("controller: %w", p.exit)
	}
	return nil
}
