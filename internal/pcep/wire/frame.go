package wire

import (
	"errors"
	"io"
)

// Read takes one message from r, however it is split across reads.
func Read(r io.Reader) (Message, error) {
	frame, err := ReadFrame(r)
	if err != nil {
		return nil, err
	}
	return Decode(frame)
}

// ReadFrame takes the bytes of one message from r.
func ReadFrame(r io.Reader) ([]byte, error) {
	var header [headerSize]byte
	if _, err := io.ReadFull(r, header[:]); err != nil {
		return nil, err
	}
	size, err := frameSize(header[:])
	if err != nil {
		return nil, err
	}
	frame := make([]byte, size)
	_, err = io.ReadFull(r, frame[copy(frame, header[:]):])
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return frame, err
}

func frameSize(b []byte) (int, error) {
	if len(b) < headerSize {
		return 0, malformed("%d bytes are less than a header", len(b))
	}
	if b[0]>>5 != version {
		return 0, malformed("the version is %d", b[0]>>5)
	}
	size := int(be.Uint16(b[2:]))
	if size < headerSize || size%4 != 0 {
		return 0, malformed("the length is %d", size)
	}
	return size, nil
}

type object struct {
	class, kind uint8
	mandatory   bool
	body        []byte
}

// decoder keeps the first fault of each kind. After one, its methods return
// zeros of the size asked for, so that their callers need not check.
type decoder struct {
	malformed error
	refusal   *RefusedError
}

func (d *decoder) fail(format string, args ...any) {
	if d.malformed == nil {
		d.malformed = malformed(format, args...)
	}
}

func (d *decoder) refuse(c Code) {
	if d.refusal == nil {
		d.refusal = &RefusedError{Code: c}
	}
}

// objects splits a message's body, leaving out the objects that are not recognized.
func (d *decoder) objects(b []byte) (list []object) {
	for len(b) > 0 {
		size := int(be.Uint16(b[2:]))
		if size < headerSize || size%4 != 0 || size > len(b) {
			d.fail("an object of class %d has the length %d, with %d bytes left", b[0], size, len(b))
			return nil
		}
		o := object{b[0], b[1] >> 4, b[1]&mustHandle != 0, b[headerSize:size]}
		switch kinds := objectTypes[o.class]; {
		case o.kind >= 1 && o.kind <= kinds:
			list = append(list, o)
		case o.mandatory && kinds == 0:
			d.refuse(UnknownClass)
		case o.mandatory:
			d.refuse(UnknownObjectType)
		}
		b = b[size:]
	}
	return list
}

// fixed splits off the first size bytes, which must be there.
func (d *decoder) fixed(b []byte, size int, what string) (head, rest []byte) {
	if len(b) < size {
		d.fail("%s has %d bytes, and needs %d", what, len(b), size)
		return make([]byte, size), nil
	}
	return b[:size], b[size:]
}

func (d *decoder) word(b []byte, what string) uint32 {
	head, _ := d.fixed(b, 4, what)
	return be.Uint32(head)
}

// tlvs returns the first TLV of each type.
func (d *decoder) tlvs(b []byte) (found map[uint16][]byte) {
	for len(b) > 0 {
		var head, value []byte
		head, b = d.fixed(b, headerSize, "a TLV's header")
		kind, size := be.Uint16(head), int(be.Uint16(head[2:]))
		value, b = d.fixed(b, size, "a TLV")
		b = b[min(len(b), -size&3):]
		if found == nil {
			found = map[uint16][]byte{}
		}
		if _, again := found[kind]; !again {
			found[kind] = value
		}
	}
	return found
}
