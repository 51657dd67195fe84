package session

import (
	"errors"
	"net"
	"os"
	"syscall"
)

// writeApart keeps the kernel from joining a message to the next. It would then
// cut the stream wherever a TCP segment is full, and FRR stops answering once it
// has read half a message.
func writeApart(conn net.Conn, frame []byte) error {
	tcp, ok := conn.(*net.TCPConn)
	if !ok {
		_, err := conn.Write(frame)
		return err
	}
	raw, err := tcp.SyscallConn()
	if err != nil {
		return err
	}
	var failure error
	err = raw.Write(func(fd uintptr) (done bool) {
		for len(frame) > 0 && failure == nil {
			switch n, err := syscall.SendmsgN(int(fd), frame, nil, nil, syscall.MSG_EOR|syscall.MSG_NOSIGNAL); {
			case err == nil:
				frame = frame[n:]
			case errors.Is(err, syscall.EAGAIN):
				return false
			case !errors.Is(err, syscall.EINTR):
				failure = os.NewSyscallError("sendmsg", err)
			}
		}
		return true
	})
	return errors.Join(err, failure)
}
