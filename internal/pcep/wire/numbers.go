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
	classMetric       = 6
	classERO          = 7
	classRRO          = 8
	classLSPA         = 9
	classIRO          = 10
	classSVEC         = 11
	classNotification = 12
	classError        = 13
	classClose        = 15
	classXRO          = 17
	classObjective    = 21
	classLSP          = 32
	classSRP          = 33
	classVendor       = 34
	classUtilization  = 35
	classAssociation  = 40
)

// objectTypes counts the types of each class that is recognized, whether or not it is read.
var objectTypes = map[uint8]uint8{
	1: 1, 2: 1, 3: 1, 4: 5, 5: 5, 6: 1, 7: 1, 8: 1, 9: 1, 10: 1, 11: 1, 12: 1, 13: 1, 14: 2, 15: 1,
	16: 1, 17: 1, 21: 1, 22: 1, 32: 1, 33: 1, 34: 1, 35: 1, 40: 2,
}

const (
	tlvStateful         = 16
	tlvName             = 17
	tlvIdentifiers      = 18
	tlvIdentifiers6     = 19
	tlvFailure          = 20
	tlvSR               = 26
	tlvSetup            = 28
	tlvExtendedID       = 31
	tlvSetups           = 34
	tlvAssociationTypes = 35
	tlvProtection       = 38
	tlvDisjointness     = 46
	tlvBidirectional    = 54
	tlvBinding          = 55
	tlvCandidateID      = 57
	tlvPreference       = 59
	tlvColor            = 67
	tlvPolicyCapability = 71
	tlvLegacyBinding    = 0xffe1
)

const (
	hopIPv4    = 1
	hopIPv6    = 2
	hopLabel   = 3
	hopDraftSR = 5
	hopSRLG    = 34
	hopSR      = 36
	hopLoose   = 0x80

	srMPLS  = 0x1
	srNoSID = 0x4
	srNoNAI = 0x8

	naiIPv4Node      = 1
	naiIPv6Node      = 2
	naiIPv4Adjacency = 3
	naiIPv6Adjacency = 4

	lspDelegated = 0x01
	lspSync      = 0x02
	lspRemoved   = 0x04
	lspEnabled   = 0x08
	lspCreated   = 0x80

	canUpdate    = 0x1
	canInitiate  = 0x4
	canColor     = 0x800
	noDepthLimit = 0x1

	bandwidthRequested = 1
	bandwidthExisting  = 2
	bandwidthCisco     = 5 // IOS XR and FRR send it beside the requested one

	bindingStackEntry = 1 // the last of the binding types that start with a label
	bindingRemoved    = 0x80

	localProtection    = 0x1
	metricBound        = 0x1
	minimumCost        = 1 // the objective function
	queryBidirectional = 0x10
	svecDiverse        = 0x7

	associationProtection    = 1
	associationDisjoint      = 2
	associationSingleSided   = 4
	associationDoubleSided   = 5
	associationPolicy        = 6
	associationDoubleSidedSR = 8
	associationCiscoPolicy   = 0x14
	associationJuniperPolicy = 0xffe1

	associationLeft = 0x1
	protecting      = 0x1
	oneToN          = 0x04 << 26 // the protection type of RFC 4872
	disjointLink    = 0x1
	disjointNode    = 0x2
	disjointSRLG    = 0x4
	reverseLSP      = 0x1
	originPCEP      = 10

	ciscoEnterprise = 9
	ciscoColor      = 1
	ciscoPreference = 3
	// onlyPreference is that of a policy's one candidate path. It is RFC 9256's default.
	onlyPreference = 100
)
