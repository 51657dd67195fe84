package lab

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"sigs.k8s.io/yaml"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/lab/guest"
	"github.com/trunkline-te/trunkline/internal/localcluster"
	"github.com/trunkline-te/trunkline/internal/vm"
)

const (
	// KernelVariable names the environment variable that holds what hack/lab-kernel.sh prints.
	KernelVariable = "TRUNKLINE_LAB_KERNEL"
	// TopologyFile is what the lab is built from, relative to the top of the checkout.
	TopologyFile = "config/lab/topology.yaml"

	// patience bounds waits that normally take under a minute, so that a busy machine is no failure.
	patience = 10 * time.Minute
)

// Options are all optional.
type Options struct {
	// ControllerFlags come after the lab's own, and so can override them.
	ControllerFlags []string
	// Progress is told of each step of Start.
	Progress func(step string)
}

// Lab is the running routers, API server and controller.
type Lab struct {
	*Network
	Cluster    *localcluster.Cluster
	Controller *localcluster.Controller
	// Topology is as TopologyFile has it.
	Topology *v1alpha1.Topology

	options  Options
	design   *design
	machine  *vm.Process
	stopFeed func()
}

// Start boots the lab, and returns once a request would be put on the routers. The caller must Stop it.
// The process must be root, in a new network namespace and inside a checkout.
func Start(ctx context.Context, options Options) (*Lab, error) {
	l := &Lab{options: options, stopFeed: func() {}}
	// The controller comes before the routers, as pathd waits long after a connection that fails.
	for _, step := range []struct {
		name string
		do   func(context.Context) error
	}{
		{"Making the management network", claimNamespace},
		{"Starting etcd and kube-apiserver", l.startCluster},
		{"Starting the controller", func(ctx context.Context) error { return l.startController(ctx, nil) }},
		{"Booting the routers", l.boot},
		{"Waiting for IS-IS and PCEP", l.awaitRouters},
		{"Feeding the controller by BGP-LS", l.startFeed},
	} {
		if options.Progress != nil {
			options.Progress(step.name)
		}
		if err := step.do(ctx); err != nil {
			return nil, errors.Join(fmt.Errorf("%w%s", err, l.Logs()), l.Stop())
		}
	}
	return l, nil
}

func claimNamespace(ctx context.Context) error {
	return vm.ClaimNamespace(ctx, guest.HostAddress+guest.ManagementBits, "address add "+speakerAddress+" dev lo")
}

func (l *Lab) startCluster(ctx context.Context) (err error) {
	l.Cluster, err = localcluster.Start(ctx)
	if err != nil {
		return err
	}
	if _, err := l.Cluster.Kubectl(ctx, "apply", "-f", TopologyFile); err != nil {
		return err
	}
	text, err := os.ReadFile(filepath.Join(l.Cluster.Root, TopologyFile))
	if err != nil {
		return err
	}
	if err := yaml.Unmarshal(text, &l.Topology); err != nil {
		return err
	}
	l.design, err = designNetwork(&l.Topology.Spec)
	return err
}

// Binary is the trunkline command that the lab runs.
func (l *Lab) Binary() string { return filepath.Join(l.Cluster.Root, "bin", "trunkline") }

func (l *Lab) startController(ctx context.Context, more []string) (err error) {
	own := []string{
		"--pcep-bind-address", guest.HostAddress + ":4189", "--bgp-bind-address", controllerBGP,
		"--prometheus-url", "http://" + prometheusAddress,
	}
	l.Controller, err = l.Cluster.StartController(ctx, l.Binary(), slices.Concat(own, l.options.ControllerFlags, more)...)
	return err
}

// RestartController replaces the controller by one that has these flags after those of
// Start, and waits until the routers have connected to it.
func (l *Lab) RestartController(ctx context.Context, flags ...string) error {
	if err := errors.Join(l.Controller.Stop(), l.startController(ctx, flags)); err != nil {
		return err
	}
	return l.awaitRouters(ctx)
}

func (l *Lab) boot(ctx context.Context) error {
	kernel := os.Getenv(KernelVariable)
	if kernel == "" {
		return fmt.Errorf("set %s to what hack/lab-kernel.sh prints", KernelVariable)
	}
	files, err := buildImage(ctx, l.design, filepath.Join(l.Cluster.Root, "bin", "lab-init"), kernel)
	if err != nil {
		return err
	}
	l.machine, err = vm.Machine{Kernel: kernel, Files: files, MiB: 1024}.Boot(l.Cluster.Dir)
	if err != nil {
		return err
	}
	return l.await(ctx, "the guest", func(ctx context.Context) (err error) {
		l.Network, err = Connect(ctx)
		return err
	})
}

// awaitRouters waits until each router has a PCEP session, and a label for every other router.
func (l *Lab) awaitRouters(ctx context.Context) error {
	routers := l.design.plan.Routers
	for _, r := range routers {
		err := l.await(ctx, "the router "+r.Name, func(ctx context.Context) error {
			labels, noLabels := l.show(ctx, r.Name, "zebra", "show mpls table json")
			session, noSession := l.show(ctx, r.Name, "pathd", "show sr-te pcep session")
			if err := errors.Join(noLabels, noSession); err != nil {
				return err
			}
			for i, other := range routers {
				if other != r && !strings.Contains(labels, fmt.Sprintf(`"%d"`, firstNodeSID+i)) {
					return fmt.Errorf("it has no label for %s", other.Name)
				}
			}
			if !strings.Contains(session, "Session Status UP") {
				return fmt.Errorf("it has no PCEP session:\n%s", session)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// await polls until check returns nil. It gives up at once if the guest or the controller has ended.
func (l *Lab) await(ctx context.Context, what string, check func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for {
		err := check(ctx)
		if err == nil {
			return nil
		}
		if fatal := errors.Join(ctx.Err(), l.Alive()); fatal != nil {
			return fmt.Errorf("wait for %s: %w", what, errors.Join(fatal, err))
		}
		time.Sleep(time.Second)
	}
}

// Alive returns an error if the guest or the controller has ended.
func (l *Lab) Alive() error {
	select {
	case <-l.Controller.Done():
		return errors.New("the controller has ended")
	default:
		return l.machine.Alive()
	}
}

// ConsolePath is the file that takes the guest's console, and so the warnings of FRR.
func (l *Lab) ConsolePath() string { return l.machine.LogPath }

// Logs returns the ends of the guest's console and of the controller's log, to explain a failure.
func (l *Lab) Logs() (text string) {
	if l.machine != nil {
		text += "\nThe guest's console:\n" + vm.Tail(l.ConsolePath())
	}
	if l.Controller != nil {
		text += "\nThe controller's log:\n" + vm.Tail(l.Controller.LogPath)
	}
	return text
}

// Stop ends all that Start started, and removes its files.
func (l *Lab) Stop() (err error) {
	l.stopFeed()
	if l.Network != nil {
		_ = l.Close() // It fails only if the guest has gone first.
	}
	l.machine.Stop()
	if l.Controller != nil {
		err = l.Controller.Stop()
	}
	if l.Cluster != nil {
		err = errors.Join(err, l.Cluster.Stop())
	}
	return err
}
