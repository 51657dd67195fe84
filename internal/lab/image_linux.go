package lab

import (
	"bytes"
	"context"
	"debug/elf"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/lab/guest"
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

// image is the guest's only file system: the contents of its files, by their absolute paths.
type image map[string][]byte

// buildImage gathers the guest's files. init is its first program, and kernel is the unpacked Debian package.
func buildImage(ctx context.Context, d *design, init, kernel string) (image, error) {
	m := image{
		"/etc/passwd":         []byte("root:x:0:0::/:\nfrr:x:1:1::/:\n"),
		"/etc/group":          []byte("root:x:0:\nfrr:x:1:\nfrrvty:x:2:frr\n"),
		"/etc/pam.d/frr":      []byte("auth sufficient pam_permit.so\naccount sufficient pam_permit.so\n"),
		"/etc/frr/vtysh.conf": nil,
	}
	for file, text := range d.configs {
		m[file] = []byte(text)
	}
	if err := m.copy(init, "/init"); err != nil {
		return nil, fmt.Errorf("%w (make lab builds it)", err)
	}
	if err := m.addPrograms(ctx); err != nil {
		return nil, fmt.Errorf("copy FRR and ip from the host, which needs Debian's frr and iproute2: %w", err)
	}
	plan := d.plan
	var err error
	plan.Modules, err = m.addModules(kernel)
	if err != nil {
		return nil, err
	}
	m[guest.PlanFile], err = json.Marshal(plan)
	return m, err
}

func (m image) copy(from, to string) (err error) {
	m[to], err = os.ReadFile(from)
	return err
}

var libraryInLdd = regexp.MustCompile(`(/\S+) \(0x`)

func (m image) addPrograms(ctx context.Context) error {
	files := programs()
	listing, err := exec.CommandContext(ctx, "ldd", files...).CombinedOutput()
	if err != nil {
		return fmt.Errorf("ldd: %w\n%s", err, listing)
	}
	for _, match := range libraryInLdd.FindAllSubmatch(listing, -1) {
		files = append(files, string(match[1]))
	}
	for _, file := range slices.Compact(slices.Sorted(slices.Values(files))) {
		if err := m.copy(file, file); err != nil {
			return err
		}
	}
	return nil
}

// addModules copies kernelModules and those that they need, and returns them in the order of loading.
func (m image) addModules(kernel string) (order []string, err error) {
	files := map[string]string{}
	err = filepath.WalkDir(kernel, func(file string, _ fs.DirEntry, err error) error {
		if name, isModule := strings.CutSuffix(filepath.Base(file), ".ko"); isModule {
			files[name] = file
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	var add func(names []string) error
	add = func(names []string) error {
		for _, name := range names {
			target := "/modules/" + name + ".ko"
			if m[target] != nil {
				continue
			}
			if files[name] == "" {
				return fmt.Errorf("the kernel in %s has no %s.ko; the lab needs that of Debian 12", kernel, name)
			}
			if err := m.copy(files[name], target); err != nil {
				return err
			}
			needs, err := dependencies(m[target])
			if err != nil {
				return fmt.Errorf("%s: %w", files[name], err)
			}
			if err := add(needs); err != nil {
				return err
			}
			order = append(order, target)
		}
		return nil
	}
	err = add(kernelModules)
	return order, err
}

// dependencies names the modules that a kernel module needs.
func dependencies(module []byte) ([]string, error) {
	file, err := elf.NewFile(bytes.NewReader(module))
	if err != nil {
		return nil, err
	}
	section := file.Section(".modinfo")
	if section == nil {
		return nil, nil
	}
	info, err := section.Data()
	for entry := range strings.SplitSeq(string(info), "\x00") {
		if list, found := strings.CutPrefix(entry, "depends="); found && list != "" {
			return strings.Split(list, ","), nil
		}
	}
	return nil, err
}

// archive writes the image as an initramfs, in cpio's "newc" format.
func (m image) archive() []byte {
	const folder, executable = 0o040755, 0o100755
	modes := map[string]int{}
	for file := range m {
		modes[file] = executable
		for dir := path.Dir(file); dir != "/"; dir = path.Dir(dir) {
			modes[dir] = folder
		}
	}
	var out bytes.Buffer
	align := func() { out.Write(make([]byte, -out.Len()&3)) }
	entry := func(name string, mode int, data []byte) {
		out.WriteString("070701")
		// inode, mode, owner, group, links, time, size, four device numbers, length of the name, checksum
		for _, field := range []int{0, mode, 0, 0, 1, 0, len(data), 0, 0, 0, 0, len(name) + 1, 0} {
			fmt.Fprintf(&out, "%08x", field)
		}
		out.WriteString(name + "\x00")
		align()
		out.Write(data)
		align()
	}
	// Sorting puts each folder before its contents.
	for _, file := range slices.Sorted(maps.Keys(modes)) {
		entry(file[1:], modes[file], m[file])
	}
	entry("TRAILER!!!", 0, nil)
	return out.Bytes()
}
