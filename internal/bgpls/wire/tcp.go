package wire

import (
	"context"
	"net"
	"net/netip"

	"github.com/trunkline-te/trunkline/internal/tcpmd5"
)

// Dial connects to a peer, from source if that is an address of the same family, and signed if there is a password.
func Dial(ctx context.Context, source netip.Addr, peer netip.AddrPort, password string) (net.Conn, error) {
	dialer := tcpmd5.Dialer(peer.Addr(), password)
	dialer.Timeout = openTimeout
	if source.IsValid() && !source.IsUnspecified() && source.Is4() == peer.Addr().Is4() {
		dialer.LocalAddr = net.TCPAddrFromAddrPort(netip.AddrPortFrom(source, 0))
	}
	return dialer.DialContext(ctx, "tcp", peer.String())
}

// Host is the IP address of one end of a TCP connection.
func Host(end net.Addr) netip.Addr { return end.(*net.TCPAddr).AddrPort().Addr().Unmap().WithZone("") }
