package lab

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/trunkline-te/trunkline/internal/lab/guest"
)

const tapDevice = "lab0"

// claimNamespace sets up loopback and the guest's tap device. It refuses a network namespace
// that is in use, so that it changes no real network and the guest can reach none.
func claimNamespace(ctx context.Context) error {
	interfaces, err := net.Interfaces()
	if err != nil {
		return err
	}
	for _, i := range interfaces {
		if i.Flags&net.FlagUp != 0 {
			return fmt.Errorf("the lab needs a new network namespace, but %s is up in this one: run it under unshare --net", i.Name)
		}
	}
	cmd := exec.CommandContext(ctx, "ip", "-batch", "-")
	cmd.Stdin = strings.NewReader(fmt.Sprintf(
		"link set lo up\ntuntap add %[1]s mode tap\naddress add %[2]s dev %[1]s\nlink set %[1]s up\naddress add %[3]s dev lo\n",
		tapDevice, guest.HostAddress+guest.ManagementBits, speakerAddress))
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("make the tap device, which needs root and iproute2: %w: %s", err, out)
	}
	return nil
}

// startMachine boots the guest. Its processor is emulated, which works on any host.
func startMachine(dir, kernel string, files image) (*process, error) {
	found, _ := filepath.Glob(filepath.Join(kernel, "boot", "vmlinuz-*")) // It fails only for a malformed pattern.
	if len(found) == 0 {
		return nil, fmt.Errorf("there is no kernel in %s", filepath.Join(kernel, "boot"))
	}
	initramfs := filepath.Join(dir, "initramfs")
	if err := os.WriteFile(initramfs, files.archive(), 0o600); err != nil {
		return nil, err
	}
	machine, err := startProcess(dir, "qemu-system-x86_64",
		"-accel", "tcg", "-m", "1024", "-nodefaults", "-no-user-config", "-display", "none", "-serial", "stdio", "-no-reboot",
		"-netdev", "tap,id=lab,script=no,downscript=no,ifname="+tapDevice, "-device", "virtio-net-pci,netdev=lab,romfile=",
		"-kernel", found[0], "-initrd", initramfs,
		// A busy host fails the kernel's test of its timer. The other options save time.
		"-append", "console=ttyS0 quiet panic=-1 no_timer_check tsc=reliable nokaslr mitigations=off cryptomgr.notests init_on_alloc=0")
	if errors.Is(err, exec.ErrNotFound) {
		return nil, fmt.Errorf("install Debian's qemu-system-x86: %w", err)
	}
	return machine, err
}
