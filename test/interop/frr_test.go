package interop

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

const (
	frrDaemons = "/usr/lib/frr/"
	pceAddress = "10.0.0.100"
)

// router is zebra and pathd in a network namespace, which lasts as long as zebra.
type router struct {
	t              *testing.T
	name, id, link string
	dir            string
	zebra, pathd   *exec.Cmd
}

// Each router has a dynamic policy of its own, which it delegates as if the PCE had made it.
const pathdConfig = `%s
segment-routing
 traffic-eng
  policy color 7 endpoint 10.9.9.9
   name local
   candidate-path preference 100 name own dynamic
  exit
  pcep
   pce PCE
    address ip %s
    source-address ip %s
    pce-initiated
    %s
   exit
   pcc
    msd 16
    peer PCE precedence 10
`

// servePCEAddress puts the PCE's address in the suite's own namespace.
func servePCEAddress(t *testing.T) {
	run(t, "ip", "link", "set", "lo", "up")
	run(t, "ip", "address", "replace", pceAddress+"/32", "dev", "lo")
}

// watchedTimers are short, so that a cut is noticed as soon as it can be: FRR sends a keepalive only every 30 s all the same.
const watchedTimers = "timer keep-alive 2 dead-timer 8"

// A router that is given timers also logs its labels.
func newRouter(t *testing.T, name string, number int, timers string) *router {
	t.Helper()
	var debug string
	if timers != "" {
		debug = "debug pathd pcep basic path"
	}
	dir, err := os.MkdirTemp("", "trunkline-frr-")
	must(t, err)
	r := &router{t: t, name: name, id: fmt.Sprintf("10.0.0.%d", number), link: "to-" + name, dir: dir}
	for file, text := range map[string]string{
		"vtysh.conf": "", "pathd.conf": fmt.Sprintf(pathdConfig, debug, pceAddress, r.id, timers),
		"zebra.conf": fmt.Sprintf("ip router-id %s\nipv6 router-id 2001:db8::%d\n", r.id, number),
	} {
		must(t, os.WriteFile(filepath.Join(dir, file), []byte(text), 0o600))
	}
	run(t, "chown", "-R", "frr:frr", dir)
	t.Cleanup(func() {
		stop(r.pathd)
		stop(r.zebra)
		if text, _ := os.ReadFile(filepath.Join(dir, "pathd.log")); t.Failed() {
			t.Logf("the end of the log of %s:\n%s", name, text[max(0, len(text)-6000):])
		}
		must(t, os.RemoveAll(dir))
	})
	r.zebra = r.start("zebra", &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET})
	run(t, "ip", "link", "add", r.link, "type", "veth", "peer", "name", "pce", "netns", strconv.Itoa(r.zebra.Process.Pid))
	r.ip("link set lo up")
	r.ip("address add " + r.id + "/32 dev pce")
	r.ip("link set pce up")
	r.ip("route add " + pceAddress + " dev pce")
	run(t, "ip", "link", "set", r.link, "up")
	run(t, "ip", "route", "add", r.id, "dev", r.link)
	return r
}

// useIPv6 has the router reach the PCE over IPv6. It must come before startPathd.
func (r *router) useIPv6() {
	const pce = "2001:db8::100"
	own, config := "2001:db8::"+strings.TrimPrefix(r.id, "10.0.0."), filepath.Join(r.dir, "pathd.conf")
	run(r.t, "ip", "address", "add", pce+"/64", "dev", r.link, "nodad")
	r.ip("address add " + own + "/64 dev pce nodad")
	text, err := os.ReadFile(config)
	must(r.t, err)
	edited := strings.NewReplacer("ip "+pceAddress, "ipv6 "+pce, "ip "+r.id, "ipv6 "+own).Replace(string(text))
	must(r.t, os.WriteFile(config, []byte(edited), 0o600))
}

func (r *router) connected() bool {
	return strings.Contains(r.show("show sr-te pcep session"), "Session Status UP")
}

func (r *router) enter() []string {
	return []string{"nsenter", "--net", "--target", strconv.Itoa(r.zebra.Process.Pid)}
}

func (r *router) ip(command string) {
	r.t.Helper()
	run(r.t, "nsenter", append(r.enter()[1:], strings.Fields("ip "+command)...)...)
}

func (r *router) start(daemon string, attributes *syscall.SysProcAttr, extra ...string) *exec.Cmd {
	r.t.Helper()
	at := filepath.Join(r.dir, daemon)
	args := append([]string{frrDaemons + daemon, "-f", at + ".conf", "-i", at + ".pid", "-z", filepath.Join(r.dir, "zserv.api"),
		"--vty_socket", r.dir, "-P", "0", "--log", "stdout"}, extra...)
	if r.zebra != nil {
		args = append(r.enter(), args...)
	}
	log, err := os.OpenFile(at+".log", os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	must(r.t, err)
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = log, log, attributes
	must(r.t, cmd.Start())
	must(r.t, log.Close())
	return cmd
}

func (r *router) startPathd() { r.pathd = r.start("pathd", nil, "-M", "pathd_pcep") }

func stop(cmd *exec.Cmd) {
	if cmd != nil {
		_ = cmd.Process.Kill() // it fails only if the daemon has ended by itself
		_ = cmd.Wait()
	}
}

// show returns the error's text if pathd is not answering.
func (r *router) show(command string) string {
	out, err := exec.Command("vtysh", "--vty_socket", r.dir, "--config_dir", r.dir, "-d", "pathd", "-c", command).CombinedOutput()
	if err != nil {
		return err.Error() + ": " + string(out)
	}
	return string(out)
}

// configure enters lines under traffic-eng, as an operator would.
func (r *router) configure(lines string) {
	r.t.Helper()
	run(r.t, "vtysh", "--vty_socket", r.dir, "--config_dir", r.dir, "-d", "pathd",
		"-c", "configure\nsegment-routing\ntraffic-eng\n"+strings.TrimSpace(lines))
}

// addToConfiguration saves such lines for the next start of pathd.
func (r *router) addToConfiguration(lines string) {
	r.t.Helper()
	file := filepath.Join(r.dir, "pathd.conf")
	text, err := os.ReadFile(file)
	must(r.t, err)
	must(r.t, os.WriteFile(file, bytes.Replace(text, []byte(" traffic-eng"), []byte(" traffic-eng"+lines), 1), 0o600))
}

const hasPath = "(created by PCE)"

var (
	policyLines = regexp.MustCompile(`Endpoint: (\S+)\s+Color: (\d+)\s+Name: (\S+).*\n(.*)`)
	labelLine   = regexp.MustCompile(`label: (\d+)`)
)

// policies describes each policy as "endpoint color labels...", in order.
//
// In place of a PCE's labels, `show sr-te policy detail` prints only that there
// are some. They are in pathd's log, which dumps the policy each time it reports it.
func (r *router) policies() (all []string) {
	detail := r.show("show sr-te policy detail")
	log, err := os.ReadFile(filepath.Join(r.dir, "pathd.log"))
	must(r.t, err)
	for _, policy := range policyLines.FindAllStringSubmatch(detail, -1) {
		words := []string{policy[1], policy[2]}
		// The path of a configured policy is named after it and its candidate.
		at := max(bytes.LastIndex(log, []byte("Sending path "+policy[3]+":")), bytes.LastIndex(log, []byte("Sending path "+policy[3]+"-dyn:")))
		if at >= 0 && strings.Contains(policy[4], hasPath) {
			dump, _, _ := bytes.Cut(log[at:], []byte("metrics:"))
			for _, label := range labelLine.FindAllSubmatch(dump, -1) {
				words = append(words, string(label[1]))
			}
		}
		all = append(all, strings.Join(words, " "))
	}
	slices.Sort(all)
	return all
}

// await polls until got returns want. The limit is there for failures only. It is
// long because pathd waits up to two minutes, at random, between tries to connect,
// and a try fails while the socket from before a cut still holds its port.
func await(t *testing.T, what, want string, got func() string) {
	t.Helper()
	for deadline := time.Now().Add(5 * time.Minute); ; time.Sleep(250 * time.Millisecond) {
		now := got()
		if now == want {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("%s:\n%s\nwant:\n%s", what, now, want)
		}
	}
}
