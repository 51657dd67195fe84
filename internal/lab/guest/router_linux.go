package guest

import (
	"errors"
	"fmt"
	"log"
	"net/netip"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

type router struct {
	Router
	namespace *os.File
}

func newRouter(plan Router) (*router, error) {
	err := ip("netns add "+plan.Name, "link add link eth0 name mgmt netns "+plan.Name+" type macvlan mode bridge")
	if err != nil {
		return nil, err
	}
	namespace, err := os.Open("/run/netns/" + plan.Name)
	if err != nil {
		return nil, err
	}
	r := &router{Router: plan, namespace: namespace}
	return r, r.within(func() error {
		return errors.Join(
			sysctl("net/ipv6/conf/all/disable_ipv6", "1"),
			sysctl("net/ipv4/ip_forward", "1"),
			sysctl("net/mpls/platform_labels", "30000"),
			sysctl("net/mpls/conf/lo/input", "1"),
			ip("link set lo up", "address add "+r.ID.String()+"/32 dev lo",
				"link set mgmt up", "address add "+r.Management.String()+ManagementBits+" dev mgmt"))
	})
}

// within runs do in the router's network namespace. Sockets and processes that it makes stay there.
func (r *router) within(do func() error) error {
	done := make(chan error)
	go func() {
		runtime.LockOSThread() // never unlocked, so that the thread ends with the goroutine
		if err := unix.Setns(int(r.namespace.Fd()), unix.CLONE_NEWNET); err != nil {
			done <- fmt.Errorf("enter %s: %w", r.Name, err)
			return
		}
		done <- do()
	}()
	return <-done
}

func (r *router) ip(commands ...string) error {
	return r.within(func() error { return ip(commands...) })
}

// attach makes an interface fit for IP and MPLS.
func (r *router) attach(name string, address netip.Prefix) error {
	return r.within(func() error {
		return errors.Join(
			sysctl("net/mpls/conf/"+name+"/input", "1"),
			ip(fmt.Sprintf("address add %s dev %s", address, name), "link set "+name+" up"))
	})
}

// start runs a daemon, and waits until it takes commands. Its log goes to the console.
// A daemon that ends later is started again, as FRR's watchfrr does on a real router.
func (r *router) start(daemon string) error {
	cmd := exec.Command("/usr/lib/frr/"+daemon, "--pathspace", r.Name, "--config_file", ConfigFile(r.Name, daemon),
		"--vty_port", "0", "--log", "stdout", "--log-level", "warnings")
	if daemon == "pathd" {
		cmd.Args = append(cmd.Args, "-M", "pathd_pcep")
	}
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	if err := errors.Join(os.MkdirAll(r.socketDir(), 0o777), r.within(cmd.Start)); err != nil {
		return err
	}
	ended := make(chan struct{})
	go func() {
		log.Printf("%s on %s has ended: %v", daemon, r.Name, cmd.Wait())
		close(ended)
	}()
	for {
		if _, err := r.tell(daemon); err == nil {
			go r.restartAfter(ended, daemon)
			return nil
		}
		select {
		case <-ended:
			return errors.New("it ended at once")
		case <-time.After(100 * time.Millisecond):
		}
	}
}

func (r *router) restartAfter(ended <-chan struct{}, daemon string) {
	<-ended
	if err := r.start(daemon); err != nil {
		log.Printf("start %s on %s again: %v", daemon, r.Name, err)
	}
}

func ip(commands ...string) error {
	cmd := exec.Command("/bin/ip", "-batch", "-")
	cmd.Stdin = strings.NewReader(strings.Join(commands, "\n") + "\n")
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("ip %q: %w: %s", commands, err, out)
	}
	return nil
}

func sysctl(name, value string) error { return os.WriteFile("/proc/sys/"+name, []byte(value), 0) }
