// Package wire reads and writes BGP-LS messages (RFC 9552, with the TLVs of RFC 8571,
// 8814, 9085, 9104 and 9294), and opens and keeps a BGP session.
//
// GoBGP's codec does the messages and the TLVs that it knows. The walk through an UPDATE
// is done here, because GoBGP gives up on a whole attribute at its first bad or unknown
// NLRI, where section 8.2.2 of RFC 9552 asks for that NLRI alone to be skipped.
package wire

import (
	"encoding/binary"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"
)

// These TLVs have no name in GoBGP.
const (
	tlvNodeMSD             = 266
	tlvApplicationSpecific = 1122
	tlvExtendedAdminGroup  = 1173

	msdBaseMPLS = 1 // the kind of depth that counts labels pushed
	tlvHeader   = 4
)

// tlv is a whole type-length-value, header included. An NLRI has the same form.
type tlv []byte

func (t tlv) kind() uint16  { return binary.BigEndian.Uint16(t) }
func (t tlv) value() []byte { return t[tlvHeader:] }

// split cuts data into TLVs, which must fill it exactly.
func split(data []byte) (list []tlv, err error) {
	for len(data) > 0 {
		var header bgp.LsTLV
		if _, err := header.DecodeFromBytes(data); err != nil {
			return nil, err
		}
		list, data = append(list, data[:header.Len()]), data[header.Len():]
	}
	return list, nil
}

// decode reads t as one of GoBGP's TLV types, and hands it to use if it is well formed.
func decode[T any, P interface {
	*T
	DecodeFromBytes([]byte) error
}](t tlv, use func(P)) error {
	decoded := P(new(T))
	if err := decoded.DecodeFromBytes(t); err != nil {
		return err
	}
	use(decoded)
	return nil
}

func uint24(b []byte) uint32 { return uint32(b[0])<<16 | uint32(b[1])<<8 | uint32(b[2]) }
