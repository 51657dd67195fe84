package guest

import (
	"encoding/binary"

	"golang.org/x/sys/unix"
)

const (
	echoReply   = 0
	echoRequest = 8

	ethernetHeader = 14
	ipHeader       = 20 // the lab's packets have no options
	icmpHeader     = 8
)

// echo is an ICMP echo request or reply, as it looked on a link.
type echo struct {
	kind   byte
	id     uint16
	labels []uint32
}

// parseEcho reads an Ethernet frame, and reports whether it holds an echo.
func parseEcho(frame []byte) (e echo, ok bool) {
	if len(frame) < ethernetHeader+ipHeader {
		return e, false
	}
	packet := frame[ethernetHeader:]
	switch binary.BigEndian.Uint16(frame[ethernetHeader-2:]) {
	case unix.ETH_P_IP:
	case unix.ETH_P_MPLS_UC:
		for bottom := false; !bottom && len(packet) >= 4; packet = packet[4:] {
			entry := binary.BigEndian.Uint32(packet)
			e.labels, bottom = append(e.labels, entry>>12), entry&0x100 != 0
		}
	default:
		return e, false
	}
	if len(packet) < ipHeader+icmpHeader || packet[9] != unix.IPPROTO_ICMP {
		return e, false
	}
	e.kind, e.id = packet[ipHeader], binary.BigEndian.Uint16(packet[ipHeader+4:])
	return e, e.kind == echoRequest || e.kind == echoReply
}
