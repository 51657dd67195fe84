//go:build !linux

package tcpmd5

import (
	"errors"
	"net/netip"
	"syscall"
)

func setPassword(syscall.RawConn, netip.Addr, string) error {
	return errors.New("TCP-MD5 needs Linux")
}
