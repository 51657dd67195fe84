package guest

import (
	"errors"
	"fmt"
	"net"
	"slices"

	"golang.org/x/sys/unix"
)

// A capture watches every link for the echoes that have one ICMP identifier.
type capture struct {
	id   uint16
	taps []*tap
	seen []*sighting
}

// A tap is a packet socket on all the interfaces of one router.
type tap struct {
	socket   int
	arriving map[int]Arc // by interface index
}

type sighting struct {
	Hop
	kind byte
}

func (g *Guest) startCapture(id uint16) (*capture, error) {
	c := &capture{id: id}
	for _, r := range g.routers {
		if err := r.within(func() error { return c.addTap(r.Name, g.plan.Arcs()) }); err != nil {
			c.close()
			return nil, fmt.Errorf("capture on %s: %w", r.Name, err)
		}
	}
	return c, nil
}

// addTap must be called in the router's network namespace.
func (c *capture) addTap(router string, arcs []Arc) error {
	socket, err := packetSocket(unix.SOCK_NONBLOCK, unix.ETH_P_ALL)
	if err != nil {
		return err
	}
	t := &tap{socket: socket, arriving: map[int]Arc{}}
	c.taps = append(c.taps, t)
	interfaces, err := net.Interfaces()
	if err != nil {
		return err
	}
	for _, i := range interfaces {
		at := slices.IndexFunc(arcs, func(a Arc) bool { return a.To == router && Interface(a.From) == i.Name })
		if at >= 0 {
			t.arriving[i.Index] = arcs[at]
		}
	}
	return errors.Join(
		unix.SetsockoptInt(socket, unix.SOL_PACKET, unix.PACKET_IGNORE_OUTGOING, 1),
		unix.SetsockoptInt(socket, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, 4<<20))
}

// read counts the frames that are waiting.
func (c *capture) read() error {
	var frame [128]byte // only the headers matter
	for _, t := range c.taps {
		for {
			n, from, err := unix.Recvfrom(t.socket, frame[:], 0)
			if errors.Is(err, unix.EAGAIN) {
				break
			}
			if err != nil {
				return err
			}
			arc, onLink := t.arriving[from.(*unix.SockaddrLinklayer).Ifindex]
			e, isEcho := parseEcho(frame[:n])
			if onLink && isEcho && e.id == c.id {
				c.count(arc, e)
			}
		}
	}
	return nil
}

func (c *capture) count(arc Arc, e echo) {
	for _, s := range c.seen {
		if s.Arc == arc && s.kind == e.kind && slices.Equal(s.Labels, e.labels) {
			s.Packets++
			return
		}
	}
	c.seen = append(c.seen, &sighting{Hop{arc, e.labels, 1}, e.kind})
}

// hops lists where the requests or the replies were seen, each hop after those that lead to it.
func (c *capture) hops(kind byte) (ordered []Hop) {
	var hops []Hop
	for _, s := range c.seen {
		if s.kind == kind {
			hops = append(hops, s.Hop)
		}
	}
	for len(hops) > 0 {
		first := max(0, slices.IndexFunc(hops, func(h Hop) bool {
			return !slices.ContainsFunc(hops, func(other Hop) bool { return other.To == h.From })
		}))
		ordered = append(ordered, hops[first])
		hops = slices.Delete(hops, first, first+1)
	}
	return ordered
}

// close does not wait, as the kernel takes its time over each packet socket.
func (c *capture) close() {
	for _, t := range c.taps {
		go func() { _ = unix.Close(t.socket) }()
	}
}
