package guest

import (
	"encoding/binary"
	"errors"
	"log"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// floodLasts is how long isisd is given to act on a link-state packet.
	floodLasts = 2 * time.Second
	// longestCalm bounds the wait for one.
	longestCalm = 5 * time.Second
)

// packetSocket opens a socket for the frames of one protocol, on all interfaces of the current network namespace.
func packetSocket(flags int, protocol uint16) (int, error) {
	networkOrder := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, protocol))
	return unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_CLOEXEC|flags, int(networkOrder))
}

// watchFlooding notes when IS-IS link-state packets reach the first router.
func (g *Guest) watchFlooding() error {
	return g.routers[g.plan.Routers[0].Name].within(func() error {
		socket, err := packetSocket(0, unix.ETH_P_802_2)
		if err == nil {
			go g.hearFlooding(socket)
		}
		return err
	})
}

func (g *Guest) hearFlooding(socket int) {
	// The type of an IS-IS packet is its fifth byte, after three bytes of LLC header.
	const typeAt, level2LSP = ethernetHeader + 3 + 4, 20
	var frame [typeAt + 1]byte
	for {
		n, err := unix.Read(socket, frame[:])
		if err != nil && !errors.Is(err, unix.EINTR) {
			log.Print("flooding is no longer watched: ", err)
			return
		}
		if n == len(frame) && frame[typeAt] == level2LSP {
			g.lastFlood.Store(time.Now().UnixNano())
			select {
			case g.flooded <- struct{}{}:
			default:
			}
		}
	}
}

// AwaitFlooding returns when the first router's database may be changing, or after a
// few seconds. Reading the database is costly, so the host asks this first.
func (g *Guest) AwaitFlooding(_ struct{}, _ *struct{}) error {
	if time.Since(time.Unix(0, g.lastFlood.Load())) > floodLasts {
		select {
		case <-g.flooded:
		case <-time.After(longestCalm):
		}
	}
	return nil
}
