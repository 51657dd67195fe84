//go:build !linux

package wire

import (
	"errors"
	"net/netip"
	"syscall"
)

// SetPassword fails, as only Linux is known to sign segments as RFC 2385 asks.
func SetPassword(syscall.RawConn, netip.Addr, string) error {
	return errors.New("a TCP-MD5 password needs Linux")
}
