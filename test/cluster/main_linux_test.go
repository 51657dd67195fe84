package cluster

import (
	"errors"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/go-logr/logr"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/internal/localcluster"
	"github.com/trunkline-te/trunkline/internal/vm"
)

// The files in testdata name some of these addresses too.
const (
	hostAddress     = "192.0.2.1"
	nodeAddress     = "192.0.2.2"
	podBlock        = "10.244.0.0/24"
	serviceBlock    = "10.96.0.0/24"
	apiService      = "10.96.0.1"
	balancerAddress = "198.51.100.1"
	routerAddress   = "10.0.0.1"
	scraperAddress  = "10.1.0.1"

	// patience bounds waits that normally take a minute or two, so that a busy machine is no failure.
	patience = 10 * time.Minute
)

// scene is the cluster and all that runs beside it.
type scene struct {
	*localcluster.Cluster
	t     *testing.T
	began time.Time
	// invariants must hold throughout every wait.
	invariants []func() error
}

// newScene returns once the node is Ready.
func newScene(t *testing.T) *scene {
	if os.Getenv("TRUNKLINE_NODE") == "" {
		t.Skip("make test-cluster runs this")
	}
	log.SetLogger(logr.Discard())
	must(t, vm.ClaimNamespace(t.Context(), hostAddress+"/24",
		"address add "+routerAddress+" dev lo", "address add "+scraperAddress+" dev lo",
		"route add "+podBlock+" via "+nodeAddress, "route add "+balancerAddress+" via "+nodeAddress))
	s := &scene{t: t, began: time.Now()}
	authority := s.startControlPlane()
	s.bootNode(authority)
	s.await("the node is Ready", func() error {
		return s.try("wait", "node/node", "--for=condition=Ready", "--timeout=20s")
	})
	return s
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// keep lets a process run until the test ends, and shows the end of its log if the test has failed.
func (s *scene) keep(process *vm.Process, err error) {
	s.t.Helper()
	must(s.t, err)
	s.invariants = append(s.invariants, process.Alive)
	s.t.Cleanup(func() {
		process.Stop()
		if s.t.Failed() {
			s.t.Logf("%s:\n%s", process.LogPath, vm.Tail(process.LogPath))
		}
	})
}

func (s *scene) try(args ...string) error {
	_, err := s.Kubectl(s.t.Context(), args...)
	return err
}

func (s *scene) kubectl(args ...string) string {
	s.t.Helper()
	out, err := s.Kubectl(s.t.Context(), args...)
	must(s.t, err)
	return strings.TrimSpace(out)
}

func (s *scene) helm(args ...string) {
	s.t.Helper()
	cmd := exec.CommandContext(s.t.Context(), os.Getenv("TRUNKLINE_HELM"), append(args, "--namespace", localcluster.Namespace)...)
	// The user's own settings are neither read nor written.
	cmd.Dir, cmd.Env = s.Root, []string{"HOME=" + s.Dir, "KUBECONFIG=" + s.Kubeconfig}
	if out, err := cmd.CombinedOutput(); err != nil {
		s.t.Fatalf("helm %s: %v\n%s", args[0], err, out)
	}
}

// await polls until check returns nil, and logs when that was. It gives up at once if an invariant breaks.
func (s *scene) await(what string, check func() error) {
	s.t.Helper()
	deadline := time.Now().Add(patience)
	for err := check(); err != nil; err = check() {
		var broken error
		for _, invariant := range s.invariants {
			broken = errors.Join(broken, invariant())
		}
		if broken != nil || time.Now().After(deadline) {
			s.t.Fatalf("waiting until %s: %v", what, errors.Join(broken, err))
		}
		time.Sleep(2 * time.Second)
	}
	s.note(what)
}

func (s *scene) note(what string) {
	s.t.Helper()
	s.t.Logf("%4.0f s: %s", time.Since(s.began).Seconds(), what)
}
