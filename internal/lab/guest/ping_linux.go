package guest

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"time"

	"golang.org/x/sys/unix"
)

const (
	maxPayload = 1400 // leaves room for labels
	// lateReply is how long the last replies are waited for.
	lateReply = 500 * time.Millisecond
)

// Ping steers a flow, sends echo requests in it, and captures them on every link.
func (g *Guest) Ping(p Ping, trace *Trace) error {
	if p.Count < 1 || p.Count > math.MaxUint16 || p.Size < 0 || p.Size > maxPayload {
		return fmt.Errorf("a ping takes a count from 1 to %d and a size from 0 to %d", math.MaxUint16, maxPayload)
	}
	f, err := g.steer(p.Flow)
	if err != nil {
		return err
	}
	// On a socket of this kind, the kernel fills in the checksum, and takes the port for the identifier.
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.IPPROTO_ICMP)
	if err != nil {
		return err
	}
	defer func() { _ = unix.Close(socket) }()
	if err := unix.Bind(socket, &unix.SockaddrInet4{Addr: f.source().As4()}); err != nil {
		return err
	}
	local, err := unix.Getsockname(socket)
	if err != nil {
		return err
	}
	capture, err := g.startCapture(uint16(local.(*unix.SockaddrInet4).Port))
	if err != nil {
		return err
	}
	defer capture.close()

	request := make([]byte, icmpHeader+p.Size)
	request[0] = echoRequest
	answered := map[uint16]bool{}
	collect := func() error { return errors.Join(readReplies(socket, answered), capture.read()) }
	start := time.Now()
	for sequence := range p.Count {
		time.Sleep(time.Until(start.Add(time.Duration(sequence) * p.Interval)))
		binary.BigEndian.PutUint16(request[6:], uint16(sequence))
		if err := errors.Join(unix.Sendto(socket, request, 0, &unix.SockaddrInet4{Addr: f.destination().As4()}), collect()); err != nil {
			return err
		}
	}
	if len(answered) < p.Count {
		time.Sleep(lateReply)
	}
	if err := collect(); err != nil {
		return err
	}
	*trace = Trace{Sent: p.Count, Received: len(answered), Out: capture.hops(echoRequest), Back: capture.hops(echoReply)}
	return nil
}

// readReplies notes the sequence numbers of the replies that are waiting.
func readReplies(socket int, answered map[uint16]bool) error {
	var reply [icmpHeader]byte
	for {
		_, err := unix.Read(socket, reply[:])
		if errors.Is(err, unix.EAGAIN) {
			return nil
		}
		if err != nil {
			return err
		}
		answered[binary.BigEndian.Uint16(reply[6:])] = true
	}
}
