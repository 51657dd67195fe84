//go:build !linux

package session

import "net"

// writeApart is a plain write, as only Linux can keep messages in TCP segments of their own.
func writeApart(conn net.Conn, frame []byte) error {
	_, err := conn.Write(frame)
	return err
}
