package chaos

import (
	"context"
	"fmt"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"github.com/trunkline-te/trunkline/internal/localcluster"
)

const lease = 2 * time.Second

// replica is a controller that is started again whenever it exits, as a Pod's would be.
type replica struct {
	atomic.Pointer[localcluster.Controller]
}

func (r *run) supervise(ctx context.Context, i int32) error {
	server := httptest.NewServer(r.proxy.handler(i))
	defer server.Close()
	kubeconfig := filepath.Join(r.cluster.Dir, fmt.Sprintf("replica-%d.kubeconfig", i))
	if err := os.WriteFile(kubeconfig, fmt.Appendf(nil, `{apiVersion: v1, kind: Config, current-context: c,
contexts: [{name: c, context: {cluster: c}}], clusters: [{name: c, cluster: {server: %q}}]}`, server.URL), 0o600); err != nil {
		return err
	}
	for ctx.Err() == nil {
		c, err := r.cluster.StartController(ctx, r.binary, "--kubeconfig", kubeconfig, "--leader-elect",
			"--leader-election-namespace", localcluster.Namespace, "--leader-election-lease-duration", lease.String(),
			"--pcep-bind-address", r.pces[i], "--bgp-bind-address", "127.0.0.1:0")
		if err != nil { // as it will be while the API server is away
			if err := crashed(err.Error()); err != nil {
				return err
			}
			r.startFailure.Store(&err)
			sleep(ctx, time.Second)
			continue
		}
		r.replicas[i].Store(c)
		select {
		case <-c.Done():
		case <-ctx.Done():
			_ = c.Process.Kill() // It fails only if the process is gone.
			<-c.Done()
		}
		r.count("controller processes")
		if err := crashed(c.Log()); err != nil {
			return err
		}
	}
	return nil
}

// crashed goes by the log, since a leader that loses its lease also exits with an error.
func crashed(log string) error {
	for _, sign := range []string{"DATA RACE", "panic", "fatal error"} {
		if i := strings.Index(log, sign); i >= 0 {
			return fmt.Errorf("a controller crashed:\n%s", log[i:min(len(log), i+6000)])
		}
	}
	return nil
}

func (r *replica) running() bool {
	c := r.Load()
	if c == nil {
		return false
	}
	select {
	case <-c.Done():
		return false
	default:
		return true
	}
}
