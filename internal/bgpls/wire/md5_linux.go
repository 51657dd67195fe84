package wire

import (
	"errors"
	"fmt"
	"net/netip"
	"syscall"

	"golang.org/x/sys/unix"
)

// SetPassword makes a socket sign, and require signed, every segment that it exchanges
// with peer (RFC 2385). On a listener it holds for the connections to come. The empty
// password takes the requirement away.
func SetPassword(socket syscall.RawConn, peer netip.Addr, password string) error {
	if len(password) > unix.TCP_MD5SIG_MAXKEYLEN {
		return fmt.Errorf("the TCP-MD5 password is longer than %d bytes", unix.TCP_MD5SIG_MAXKEYLEN)
	}
	var err error
	controlErr := socket.Control(func(fd uintptr) {
		var family int
		if family, err = unix.GetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_DOMAIN); err != nil {
			return
		}
		key := unix.TCPMD5Sig{Keylen: uint16(len(password))}
		key.Addr.Family = uint16(family)
		copy(key.Key[:], password)
		// The address lies after the port and, in IPv6, the flow label. An IPv6 socket knows IPv4 peers by their mapped address.
		switch mapped := peer.As16(); {
		case family == unix.AF_INET6:
			copy(key.Addr.Data[6:], mapped[:])
		case peer.Is4():
			copy(key.Addr.Data[2:], peer.AsSlice())
		default:
			err = errors.New("an IPv4 socket cannot reach an IPv6 peer")
			return
		}
		err = unix.SetsockoptTCPMD5Sig(int(fd), unix.IPPROTO_TCP, unix.TCP_MD5SIG, &key)
	})
	if err := errors.Join(controlErr, err); err != nil {
		return fmt.Errorf("setting the TCP-MD5 password: %w", err)
	}
	return nil
}
