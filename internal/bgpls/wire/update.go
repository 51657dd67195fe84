package wire

import (
	"encoding/binary"
	"fmt"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"
)

// Update is what one UPDATE message says about link state.
type Update struct {
	Announced []NLRI
	Withdrawn []NLRI
	// Attribute belongs to all that is announced. It is nil if it was absent or malformed.
	Attribute *Attribute
	EndOfRIB  bool
	// Discarded says why each malformed NLRI or attribute was skipped.
	Discarded []error
}

// DecodeUpdate reads the body of an UPDATE. An error means that the lengths do not add up,
// so that it is not known what the message announces, and the session must end.
func DecodeUpdate(body []byte) (Update, error) {
	var u Update
	attributes, err := pathAttributes(body)
	if err != nil {
		return u, err
	}
	if rest, found := linkStateFamily(attributes[bgp.BGP_ATTR_TYPE_MP_UNREACH_NLRI]); found {
		u.EndOfRIB = len(rest) == 0 && len(attributes) == 1
		u.Withdrawn, err = u.decodeList(rest)
		if err != nil {
			return u, err
		}
	}
	rest, found := linkStateFamily(attributes[bgp.BGP_ATTR_TYPE_MP_REACH_NLRI])
	if !found {
		return u, nil
	}
	// The next hop with its length, and a reserved byte, come before the NLRI.
	if len(rest) < 2 || len(rest) < 2+int(rest[0]) {
		return u, malformed("the next hop runs past its attribute")
	}
	u.Announced, err = u.decodeList(rest[2+int(rest[0]):])
	if err != nil {
		return u, err
	}
	if value, present := attributes[bgp.BGP_ATTR_TYPE_LS]; present && len(u.Announced) > 0 {
		u.Attribute, err = decodeAttribute(value)
		if err != nil {
			u.Discarded = append(u.Discarded, fmt.Errorf("the BGP-LS attribute: %w", err))
		}
	}
	return u, nil
}

func malformed(why string) error {
	return bgp.NewMessageError(bgp.BGP_ERROR_UPDATE_MESSAGE_ERROR, bgp.BGP_ERROR_SUB_MALFORMED_ATTRIBUTE_LIST, nil, "malformed UPDATE: "+why)
}

// pathAttributes returns the first value of each type, as RFC 7606 asks.
func pathAttributes(body []byte) (map[bgp.BGPAttrType][]byte, error) {
	_, rest, whole := cutSized(body, 2) // the withdrawn IPv4 routes
	list, _, alsoWhole := cutSized(rest, 2)
	if !whole || !alsoWhole {
		return nil, malformed("its lengths exceed the message")
	}
	attributes := map[bgp.BGPAttrType][]byte{}
	for len(list) > 0 {
		if len(list) < 2 {
			return nil, malformed("an attribute is cut short")
		}
		kind, width := bgp.BGPAttrType(list[1]), 1
		if bgp.BGPAttrFlag(list[0])&bgp.BGP_ATTR_FLAG_EXTENDED_LENGTH != 0 {
			width = 2
		}
		var value []byte
		value, list, whole = cutSized(list[2:], width)
		if !whole {
			return nil, malformed("an attribute is cut short")
		}
		multiprotocol := kind == bgp.BGP_ATTR_TYPE_MP_REACH_NLRI || kind == bgp.BGP_ATTR_TYPE_MP_UNREACH_NLRI
		_, repeated := attributes[kind]
		if multiprotocol && (repeated || len(value) < 3) {
			return nil, malformed("a list of NLRI is repeated, or has no address family")
		}
		if !repeated {
			attributes[kind] = value
		}
	}
	return attributes, nil
}

// cutSized takes a length of one or two bytes, and then that many, off the front of data.
func cutSized(data []byte, width int) (value, rest []byte, whole bool) {
	if len(data) < width {
		return nil, nil, false
	}
	size := int(data[0])
	if width == 2 {
		size = int(binary.BigEndian.Uint16(data))
	}
	if len(data) < width+size {
		return nil, nil, false
	}
	return data[width : width+size], data[width+size:], true
}

func linkStateFamily(value []byte) (rest []byte, found bool) {
	if len(value) < 3 || binary.BigEndian.Uint16(value) != bgp.AFI_LS || value[2] != bgp.SAFI_LS {
		return nil, false
	}
	return value[3:], true
}

func (u *Update) decodeList(data []byte) (list []NLRI, err error) {
	all, err := split(data)
	if err != nil {
		return nil, malformed("the lengths of its NLRI do not add up")
	}
	for _, raw := range all {
		nlri, err := decodeNLRI(raw)
		switch {
		case err != nil:
			u.Discarded = append(u.Discarded, fmt.Errorf("an NLRI of type %d: %w", raw.kind(), err))
		case nlri.Key != "":
			list = append(list, nlri)
		}
	}
	return list, nil
}
