// Package tcpmd5 has the kernel sign TCP segments with a password (RFC 2385), which
// is how routers protect PCEP and BGP sessions. It works on Linux only.
//
// The kernel drops a segment whose signature is wrong or missing, and answers
// nothing. A wrong password therefore looks like a peer that is away.
package tcpmd5

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"sync"
	"syscall"
)

// Listen returns a listener whose socket can take passwords. One from net.Listen
// cannot, since Go gives that Multipath TCP where the kernel has it.
func Listen(address string) (net.Listener, error) {
	var config net.ListenConfig
	config.SetMultipathTCP(false)
	return config.Listen(context.Background(), "tcp", address)
}

// Dialer returns a dialer for one peer. With an empty password it signs nothing.
func Dialer(peer netip.Addr, password string) *net.Dialer {
	d := &net.Dialer{}
	d.SetMultipathTCP(false)
	if password != "" {
		d.Control = func(_, _ string, socket syscall.RawConn) error { return setPassword(socket, peer, password) }
	}
	return d
}

// Keyring holds the passwords of one listener from Listen. Its methods may be called side by side.
type Keyring struct {
	listener net.Listener

	mu        sync.Mutex
	passwords map[netip.Addr]string
}

// NewKeyring returns a Keyring that asks no peer for a password yet.
func NewKeyring(listener net.Listener) *Keyring {
	return &Keyring{listener: listener, passwords: map[netip.Addr]string{}}
}

// Set replaces all passwords. Connections that exist keep the ones that they have.
// If the kernel refuses one, the others still take effect.
func (k *Keyring) Set(passwords map[netip.Addr]string) error {
	k.mu.Lock()
	defer k.mu.Unlock()
	changes := map[netip.Addr]string{}
	for peer := range k.passwords {
		changes[peer] = ""
	}
	maps.Copy(changes, passwords)
	var errs []error
	for peer, password := range changes {
		if password == k.passwords[peer] {
			continue
		}
		if err := protect(k.listener, peer, password); err != nil {
			errs = append(errs, err)
		} else if password == "" {
			delete(k.passwords, peer)
		} else {
			k.passwords[peer] = password
		}
	}
	return errors.Join(errs...)
}

// Secure makes sure that a connection which the listener has accepted is signed. The
// kernel may have opened it before the peer had a password. It fails if the peer has none.
func (k *Keyring) Secure(conn net.Conn, peer netip.Addr) error {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.passwords[peer] == "" {
		return fmt.Errorf("no TCP-MD5 password is in place for %s", peer)
	}
	return protect(conn, peer, k.passwords[peer])
}

// protect takes a listener or a connection.
func protect(end any, peer netip.Addr, password string) error {
	conn, ok := end.(syscall.Conn)
	if !ok {
		return fmt.Errorf("a %T has no socket for a TCP-MD5 password", end)
	}
	socket, err := conn.SyscallConn()
	if err == nil {
		err = setPassword(socket, peer, password)
	}
	if err != nil {
		return fmt.Errorf("setting the TCP-MD5 password for %s: %w", peer, err)
	}
	return nil
}
