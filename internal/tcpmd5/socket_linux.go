package tcpmd5

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// setPassword removes the peer's password if the new one is empty.
func setPassword(socket syscall.RawConn, peer netip.Addr, password string) error {
	if len(password) > maxPassword {
		return fmt.Errorf("it is longer than %d bytes", maxPassword)
	}
	var failure error
	err := socket.Control(func(fd uintptr) { failure = setOption(int(fd), peer.Unmap(), password) })
	return errors.Join(err, failure)
}

func setOption(fd int, peer netip.Addr, password string) error {
	family, err := unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_DOMAIN)
	if err != nil {
		return os.NewSyscallError("getsockopt", err)
	}
	option := unix.TCPMD5Sig{Keylen: uint16(len(password))}
	copy(option.Key[:], password)
	switch address := unsafe.Pointer(&option.Addr); {
	case family == unix.AF_INET6: // such a socket knows an IPv4 peer by its mapped address
		*(*unix.RawSockaddrInet6)(address) = unix.RawSockaddrInet6{Family: unix.AF_INET6, Addr: peer.As16()}
	case peer.Is4():
		*(*unix.RawSockaddrInet4)(address) = unix.RawSockaddrInet4{Family: unix.AF_INET, Addr: peer.As4()}
	default:
		return errors.New("the socket is for IPv4 only")
	}
	return os.NewSyscallError("setsockopt", unix.SetsockoptTCPMD5Sig(fd, unix.IPPROTO_TCP, unix.TCP_MD5SIG, &option))
}
