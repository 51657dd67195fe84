package lab

import (
	"context"
	"encoding/json"
	"fmt"
	"os/exec"
	"regexp"
	"slices"

	"github.com/trunkline-te/trunkline/internal/lab/guest"
	"github.com/trunkline-te/trunkline/internal/vm"
)

const libraries = "/usr/lib/x86_64-linux-gnu/"

// programs are copied from the host to the same paths in the guest, with the libraries that they need.
func programs() []string {
	files := []string{
		"/bin/ip", "/usr/bin/vtysh",
		// These are loaded at run time, so ldd does not list them.
		libraries + "frr/modules/pathd_pcep.so", "/lib/x86_64-linux-gnu/security/pam_permit.so", libraries + "libgcc_s.so.1",
	}
	for _, daemon := range guest.Daemons {
		files = append(files, "/usr/lib/frr/"+daemon)
	}
	return files
}

var kernelModules = []string{"virtio_pci", "virtio_net", "macvlan", "veth", "mpls_router", "mpls_iptunnel"}

// buildImage gathers the guest's files. init is its first program, and kernel is the unpacked Debian package.
func buildImage(ctx context.Context, d *design, init, kernel string) (vm.Files, error) {
	m := vm.Files{
		"/etc/passwd":         []byte("root:x:0:0::/:\nfrr:x:1:1::/:\n"),
		"/etc/group":          []byte("root:x:0:\nfrr:x:1:\nfrrvty:x:2:frr\n"),
		"/etc/pam.d/frr":      []byte("auth sufficient pam_permit.so\naccount sufficient pam_permit.so\n"),
		"/etc/frr/vtysh.conf": nil,
	}
	for file, text := range d.configs {
		m[file] = []byte(text)
	}
	if err := m.Copy(init, "/init"); err != nil {
		return nil, fmt.Errorf("%w (make lab builds it)", err)
	}
	if err := addPrograms(ctx, m); err != nil {
		return nil, fmt.Errorf("copy FRR and ip from the host, which needs Debian's frr and iproute2: %w", err)
	}
	plan := d.plan
	var err error
	plan.Modules, err = m.AddModules(kernel, kernelModules)
	if err != nil {
		return nil, err
	}
	m[guest.PlanFile], err = json.Marshal(plan)
	return m, err
}

var libraryInLdd = regexp.MustCompile(`(/\S+) \(0x`)

func addPrograms(ctx context.Context, m vm.Files) error {
	files := programs()
	listing, err := exec.CommandContext(ctx, "ldd", files...).CombinedOutput()
	if err != nil {
		return fmt.Errorf("ldd: %w\n%s", err, listing)
	}
	for _, match := range libraryInLdd.FindAllSubmatch(listing, -1) {
		files = append(files, string(match[1]))
	}
	for _, file := range slices.Compact(slices.Sorted(slices.Values(files))) {
		if err := m.Copy(file, file); err != nil {
			return err
		}
	}
	return nil
}
