package wire

import "encoding/binary"

var be = binary.BigEndian

const (
	version    = 1
	headerSize = 4
	maxSize    = 1<<16 - 1
	maxID      = 1<<20 - 1 // of a PLSP-ID, and of a label
	mustHandle = 0x02      // an object's P flag
)

const (
	classOpen         = 1
	classRP           = 2
	classNoPath       = 3
	classEndPoints    = 4
	classBandwidth    = 5
	classERO          = 7
	classRRO          = 8
	classLSPA         = 9
	classNotification = 12
	classError        = 13
	classClose        = 15
	classLSP          = 32
	classSRP          = 33
	classVendor       = 34
	classAssociation  = 40
)

// objectTypes counts the types of each class that is recognized, whether or not it is read.
var objectTypes = map[uint8]uint8{
	1: 1, 2: 1, 3: 1, 4: 5, 5: 4, 6: 1, 7: 1, 8: 1, 9: 1, 10: 1, 11: 1, 12: 1, 13: 1, 14: 2, 15: 1,
	16: 1, 17: 1, 21: 1, 22: 1, 32: 1, 33: 1, 34: 1, 35: 1, 40: 2,
}

const (
	tlvStateful         = 16
	tlvName             = 17
	tlvIdentifiers      = 18
	tlvFailure          = 20
	tlvSR               = 26
	tlvSetup            = 28
	tlvExtendedID       = 31
	tlvSetups           = 34
	tlvAssociationTypes = 35
	tlvProtection       = 38
	tlvCandidateID      = 57
	tlvPreference       = 59
	tlvPolicyCapability = 71
)

const (
	hopIPv4  = 1
	hopSR    = 36
	hopLoose = 0x80

	srMPLS  = 0x1
	srNoSID = 0x4
	srNoNAI = 0x8

	lspDelegated = 0x01
	lspSync      = 0x02
	lspRemoved   = 0x04
	lspEnabled   = 0x08
	lspCreated   = 0x80

	canUpdate    = 0x1
	canInitiate  = 0x4
	noDepthLimit = 0x1

	associationProtection = 1
	associationPolicy     = 6
	protecting            = 0x1
	oneToN                = 0x04 << 26 // the protection type of RFC 4872
	originPCEP            = 10

	colorEnterprise = 9
	colorTLV        = 0x00010004 // type 1, length 4
	preferenceTLV   = 0x00030004
	// onlyPreference is that of a policy's one candidate path. It is RFC 9256's default.
	onlyPreference = 100
)
