package guest

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/rpc"
	"os"
	"sync"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

// Guest is the running network. Its exported methods are the host's calls.
type Guest struct {
	plan    Plan
	routers map[string]*router

	lastFlood atomic.Int64 // Unix time, in nanoseconds
	flooded   chan struct{}

	mu    sync.Mutex
	flows []*flow
}

// Run builds the network and serves the host. It returns only on an error.
func Run() error {
	// It mounts file systems and loads modules, which must never happen on a real machine.
	if os.Getpid() != 1 {
		return errors.New("this program runs only as the first process of the lab's virtual machine")
	}
	g := &Guest{routers: map[string]*router{}, flooded: make(chan struct{}, 1)}
	for _, step := range []func() error{g.readPlan, mount, g.loadModules, g.makeRouters, g.makeLinks, g.startRouters, g.watchFlooding} {
		if err := step(); err != nil {
			return err
		}
	}
	if err := rpc.Register(g); err != nil {
		return err
	}
	calls, err := net.Listen("tcp", CallAddress)
	if err != nil {
		return err
	}
	go rpc.Accept(calls)
	return http.ListenAndServe(MetricsAddress, http.HandlerFunc(g.serveMetrics))
}

func (g *Guest) readPlan() error {
	text, err := os.ReadFile(PlanFile)
	if err != nil {
		return err
	}
	return json.Unmarshal(text, &g.plan)
}

func mount() error {
	unix.Umask(0) // FRR does not run as root, and writes to folders that are made for it.
	for dir, kind := range map[string]string{"/proc": "proc", "/sys": "sysfs", "/dev": "devtmpfs", "/var": "tmpfs", "/run": "tmpfs"} {
		if err := errors.Join(os.MkdirAll(dir, 0o755), unix.Mount(kind, dir, kind, 0, "")); err != nil {
			return fmt.Errorf("mount %s: %w", dir, err)
		}
	}
	return errors.Join(os.Symlink("/run", "/var/run"), os.Mkdir("/var/tmp", 0o777))
}

func (g *Guest) loadModules() error {
	for _, file := range g.plan.Modules {
		module, err := os.ReadFile(file)
		if err != nil {
			return err
		}
		if err := unix.InitModule(module, ""); err != nil {
			return fmt.Errorf("load %s: %w", file, err)
		}
	}
	return nil
}

func (g *Guest) makeRouters() error {
	err := errors.Join(
		sysctl("net/ipv6/conf/all/disable_ipv6", "1"),
		sysctl("net/ipv4/ping_group_range", "0 0"),
		ip("link set lo up", "address add "+ownAddress+ManagementBits+" dev eth0", "link set eth0 up"))
	if err != nil {
		return err
	}
	for _, plan := range g.plan.Routers {
		g.routers[plan.Name], err = newRouter(plan)
		if err != nil {
			return fmt.Errorf("router %s: %w", plan.Name, err)
		}
	}
	return nil
}

func (g *Guest) makeLinks() error {
	for _, l := range g.plan.Links {
		from, to := Interface(l.To), Interface(l.From)
		err := errors.Join(
			ip(fmt.Sprintf("link add %s netns %s type veth peer name %s netns %s", from, l.From, to, l.To)),
			g.routers[l.From].attach(from, l.FromAddress),
			g.routers[l.To].attach(to, l.ToAddress))
		if err != nil {
			return fmt.Errorf("link %s: %w", l.Name, err)
		}
	}
	return nil
}

// startRouters starts one daemon at a time, as the machine has one processor.
func (g *Guest) startRouters() error {
	for _, daemon := range Daemons {
		for _, plan := range g.plan.Routers {
			if err := g.routers[plan.Name].start(daemon); err != nil {
				return fmt.Errorf("start %s on %s: %w", daemon, plan.Name, err)
			}
		}
	}
	return nil
}

func (g *Guest) router(name string) (*router, error) {
	r := g.routers[name]
	if r == nil {
		return nil, fmt.Errorf("the lab has no router %q", name)
	}
	return r, nil
}

// SetLink shuts or opens the interface at a link's first end. The other end loses its carrier.
func (g *Guest) SetLink(state LinkState, _ *struct{}) error {
	verb := "down"
	if state.Up {
		verb = "up"
	}
	for _, l := range g.plan.Links {
		if l.Name == state.Link {
			return g.routers[l.From].ip("link set " + Interface(l.To) + " " + verb)
		}
	}
	return fmt.Errorf("the lab has no link %q", state.Link)
}
