package wire

import (
	"context"
	"net"
	"net/netip"
	"syscall"
)

// Listen listens with plain TCP. Go's default is Multipath TCP, which cannot take a password.
func Listen(ctx context.Context, address string) (*net.TCPListener, error) {
	var config net.ListenConfig
	config.SetMultipathTCP(false)
	listener, err := config.Listen(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	return listener.(*net.TCPListener), nil
}

// Dial connects to a peer, from source if that is an address of the same family, and signed if there is a password.
func Dial(ctx context.Context, source netip.Addr, peer netip.AddrPort, password string) (net.Conn, error) {
	dialer := net.Dialer{Timeout: openTimeout}
	if source.IsValid() && !source.IsUnspecified() && source.Is4() == peer.Addr().Is4() {
		dialer.LocalAddr = net.TCPAddrFromAddrPort(netip.AddrPortFrom(source, 0))
	}
	if password != "" {
		dialer.Control = func(_, _ string, socket syscall.RawConn) error { return SetPassword(socket, peer.Addr(), password) }
	}
	return dialer.DialContext(ctx, "tcp", peer.String())
}

// Require is SetPassword for a listener or a connection.
func Require(socket syscall.Conn, peer netip.Addr, password string) error {
	raw, err := socket.SyscallConn()
	if err != nil {
		return err
	}
	return SetPassword(raw, peer, password)
}

// Host is the IP address of one end of a TCP connection.
func Host(end net.Addr) netip.Addr { return end.(*net.TCPAddr).AddrPort().Addr().Unmap().WithZone("") }
