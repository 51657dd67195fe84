package vm

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

// Tap is the host's end of the guest's link.
const Tap = "lab0"

// ClaimNamespace sets up loopback, gives Tap an address such as 192.0.2.1/24, and runs more commands of ip.
// It refuses a network namespace that is in use, so that it changes no real network and the guest can reach none.
func ClaimNamespace(ctx context.Context, address string, more ...string) error {
	interfaces, err := net.Interfaces()
	if err != nil {
		return err
	}
	for _, i := range interfaces {
		if i.Flags&net.FlagUp != 0 {
			return fmt.Errorf("the guest needs a new network namespace, but %s is up in this one: run it under unshare --net", i.Name)
		}
	}
	commands := []string{"link set lo up", "tuntap add " + Tap + " mode tap", "address add " + address + " dev " + Tap, "link set " + Tap + " up"}
	cmd := exec.CommandContext(ctx, "ip", "-batch", "-")
	cmd.Stdin = strings.NewReader(strings.Join(append(commands, more...), "\n") + "\n")
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("make the tap device, which needs root and iproute2: %w: %s", err, out)
	}
	return nil
}

// Machine describes a guest. Its processor is emulated, which works on any host.
type Machine struct {
	// Kernel is the folder that hack/lab-kernel.sh prints.
	Kernel string
	// Files must hold /init.
	Files Files
	// MiB is the size of its memory.
	MiB int
	// Disk, if set, is an image that the guest sees as /dev/vda. Its writes to it are not kept.
	Disk string
}

// Boot starts the guest. The process's log, in dir, is the guest's console.
func (m Machine) Boot(dir string) (*Process, error) {
	found, _ := filepath.Glob(filepath.Join(m.Kernel, "boot", "vmlinuz-*")) // It fails only for a malformed pattern.
	if len(found) == 0 {
		return nil, fmt.Errorf("there is no kernel in %s", filepath.Join(m.Kernel, "boot"))
	}
	initramfs := filepath.Join(dir, "initramfs")
	if err := os.WriteFile(initramfs, m.Files.archive(), 0o600); err != nil {
		return nil, err
	}
	args := []string{
		"-accel", "tcg", "-m", strconv.Itoa(m.MiB), "-nodefaults", "-no-user-config", "-display", "none", "-serial", "stdio", "-no-reboot",
		"-netdev", "tap,id=lab,script=no,downscript=no,ifname=" + Tap, "-device", "virtio-net-pci,netdev=lab,romfile=",
		"-kernel", found[0], "-initrd", initramfs,
		// A busy host fails the kernel's test of its timer. The other options save time.
		"-append", "console=ttyS0 quiet panic=-1 no_timer_check tsc=reliable nokaslr mitigations=off cryptomgr.notests init_on_alloc=0",
	}
	if m.Disk != "" {
		args = append(args, "-drive", "if=virtio,format=raw,snapshot=on,file="+strings.ReplaceAll(m.Disk, ",", ",,"))
	}
	machine, err := StartProcess(dir, "qemu-system-x86_64", args...)
	if errors.Is(err, exec.ErrNotFound) {
		return nil, fmt.Errorf("install Debian's qemu-system-x86: %w", err)
	}
	return machine, err
}
