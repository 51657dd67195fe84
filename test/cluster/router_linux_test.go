package cluster

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"

	"github.com/trunkline-te/trunkline/internal/vm"
)

// The state timeout is FRR's longest, as an emulated node is slow.
const pathdConfig = `segment-routing
 traffic-eng
  pcep
   pce TRUNKLINE
    address ip ` + balancerAddress + `
    source-address ip ` + routerAddress + `
    pce-initiated
    timer session-timeout-interval 120
   exit
   pcc
    msd 16
    peer TRUNKLINE precedence 10
`

// router is FRR's pathd, which knows the controller only by the Service's address.
type router struct{ dir string }

func (s *scene) startRouter() router {
	// FRR does not run as root, so it cannot enter the test's own folders.
	dir, err := os.MkdirTemp("", "trunkline-frr-")
	must(s.t, err)
	s.t.Cleanup(func() { must(s.t, os.RemoveAll(dir)) })
	for file, text := range map[string]string{
		"vtysh.conf": "", "pathd.conf": pathdConfig, "zebra.conf": "ip router-id " + routerAddress + "\nipv6 router-id 2001:db8::1\n",
	} {
		must(s.t, os.WriteFile(filepath.Join(dir, file), []byte(text), 0o600))
	}
	must(s.t, exec.Command("chown", "-R", "frr:frr", dir).Run())
	start := func(daemon string, flags ...string) {
		at := filepath.Join(dir, daemon)
		flags = append(flags, "-f", at+".conf", "-i", at+".pid", "-z", filepath.Join(dir, "zserv.api"), "--vty_socket", dir, "-P", "0", "--log", "stdout")
		s.keep(vm.StartProcess(s.Dir, "/usr/lib/frr/"+daemon, flags...))
	}
	start("zebra")
	start("pathd", "-M", "pathd_pcep")
	return router{dir}
}

var policyWithPath = regexp.MustCompile(`Color: (\d+) .*\n.*\(created by PCE\)`)

// keepsItsPaths gives a check that the router still has every path that it has now.
func (r router) keepsItsPaths() (check func() error, err error) {
	had, err := r.colors()
	return func() error {
		has, err := r.colors()
		for color := range had {
			if !has[color] {
				return errors.Join(err, fmt.Errorf("the router has lost the path with the color %d", color))
			}
		}
		return nil
	}, err
}

// colors gives those of the policies that have a path from the controller.
func (r router) colors() (map[int64]bool, error) {
	out, err := exec.Command("vtysh", "--vty_socket", r.dir, "--config_dir", r.dir, "-d", "pathd", "-c", "show sr-te policy detail").CombinedOutput()
	if err != nil {
		return nil, fmt.Errorf("vtysh: %w: %s", err, out)
	}
	colors := map[int64]bool{}
	for _, match := range policyWithPath.FindAllStringSubmatch(string(out), -1) {
		color, err := strconv.ParseInt(match[1], 10, 64)
		if err != nil {
			return nil, err
		}
		colors[color] = true
	}
	return colors, nil
}
