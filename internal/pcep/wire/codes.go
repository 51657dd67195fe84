package wire

import "fmt"

// Code is the Error-Type and Error-value of a PCErr.
type Code struct{ Type, Value uint8 }

// The codes that Trunkline sends or acts on.
var (
	InvalidOpen       = Code{1, 1}
	NoOpen            = Code{1, 2}
	Negotiable        = Code{1, 4}
	BadProposal       = Code{1, 6}
	NoKeepalive       = Code{1, 7}
	Unsupported       = Code{2, 0}
	UnknownClass      = Code{3, 1}
	UnknownObjectType = Code{3, 2}
	MissingRP         = Code{6, 1}
	MissingEndPoints  = Code{6, 3}
	MissingLSP        = Code{6, 8}
	MissingERO        = Code{6, 9}
	UnknownRequest    = Code{8, 0}
	SecondSession     = Code{9, 0}
	FlagPClear        = Code{10, 1}
	MissingSRTLV      = Code{10, 12}
	ZeroDepth         = Code{10, 21}
	UnknownLSP        = Code{19, 3}
	NotStateful       = Code{19, 5}
	LateStartTLS      = Code{25, 1}
	NotStartTLS       = Code{25, 2}
	TLSNotOffered     = Code{25, 4}
	NoStartTLS        = Code{25, 5}
)

// meanings has an entry with the value 0 for a type as a whole.
var meanings = map[Code]string{
	{1, 0}: "the session could not be established", InvalidOpen: "the Open is invalid, or another message came first",
	NoOpen: "no Open came in time", {1, 3}: "the session's terms are unacceptable", Negotiable: "other session terms are proposed",
	{1, 5}: "the second Open is unacceptable too", BadProposal: "the proposed terms are unacceptable", NoKeepalive: "no Keepalive came in time",
	Unsupported: "the capability is not supported",
	{3, 0}:      "an object is unknown", UnknownClass: "an object's class is unknown", UnknownObjectType: "an object's type is unknown",
	{4, 0}: "an object is not supported", {5, 0}: "a policy forbids it",
	{6, 0}: "a mandatory object is missing", MissingRP: "the RP object is missing", MissingEndPoints: "the END-POINTS object is missing",
	MissingLSP: "the LSP object is missing", MissingERO: "the ERO is missing", {6, 10}: "the SRP object is missing",
	{6, 11}: "the LSP identifiers are missing", {6, 21}: "a TLV of the SR Policy association is missing", {6, 22}: "the SR Policy association is missing",
	UnknownRequest: "the request is unknown", SecondSession: "there is a session already",
	{10, 0}: "an object is invalid", FlagPClear: "an object lacks its P flag", {10, 2}: "a label is bad",
	{10, 3}: "the segment list is too long", {10, 4}: "a label's format is bad", {10, 5}: "the ERO mixes kinds of hops",
	{10, 8}: "the symbolic name is missing", {10, 11}: "an object is malformed", MissingSRTLV: "the SR capability is missing",
	{10, 14}: "a SID is unknown", {10, 16}: "the SRGB was not found", {10, 17}: "a SID is outside the SRGB",
	{10, 13}: "a segment's node or adjacency identifier is not supported", {10, 20}: "the SIDs are inconsistent",
	ZeroDepth: "the maximum SID depth is zero", {10, 44}: "the SR Policy capability is missing",
	{19, 0}: "the operation is invalid", {19, 1}: "the LSP is not delegated to this PCE", {19, 2}: "updates were not negotiated",
	UnknownLSP: "the LSP is unknown", NotStateful: "reports were not negotiated", {19, 6}: "the limit of PCE-initiated LSPs is reached",
	{19, 8}: "a new LSP must have no PLSP-ID", {19, 9}: "the LSP was not initiated by a PCE", {19, 10}: "LSPs are being initiated too fast",
	{20, 0}: "state synchronization failed", {20, 5}: "the router cannot complete the state synchronization",
	{21, 0}: "the path setup type is invalid", {21, 1}: "the path setup type is not supported", {21, 2}: "the path setup types do not match",
	{23, 0}: "a parameter is bad", {23, 1}: "the symbolic name is in use",
	{24, 0}: "the LSP could not be set up", {24, 1}: "the LSP's parameters are unacceptable", {24, 2}: "an internal error occurred", {24, 3}: "signalling failed",
	{25, 0}: "StartTLS failed", LateStartTLS: "StartTLS came after other messages", NotStartTLS: "another message came in place of StartTLS",
	{25, 3}: "TLS failed, and is required", TLSNotOffered: "TLS is not available", NoStartTLS: "no StartTLS came in time",
	{26, 0}: "the association is not accepted", {26, 1}: "the association type is not supported",
	{26, 2}: "the association has too many LSPs", {26, 3}: "there are too many associations", {26, 7}: "the LSP cannot join the association",
	{26, 9}: "the ends or tunnels of a protection group differ", {26, 10}: "the protection group has such an LSP already",
	{26, 11}: "the protection type is not supported", {26, 20}: "the SR policy's identifier does not match",
	{26, 21}: "the candidate path's identifier does not match",
}

// String gives the code in words and in numbers.
func (c Code) String() string {
	words, known := meanings[c]
	if !known {
		words, known = meanings[Code{Type: c.Type}]
		if !known {
			words = "an unknown error"
		}
	}
	return fmt.Sprintf("%s (PCEP error %d/%d)", words, c.Type, c.Value)
}

// Failure is the LSP error code in a report; zero if there is none.
type Failure uint32

// ShutDown is the one Failure that is someone's wish.
const ShutDown Failure = 6

var failures = map[Failure]string{
	2: "the limit of PCE-controlled LSPs is reached", 3: "too many updates are pending", 4: "the parameters are unacceptable",
	5: "an internal error occurred", ShutDown: "the LSP was shut down by an administrator", 7: "the LSP was preempted", 8: "RSVP signalling failed",
}

// String gives the code in words and as a number.
func (f Failure) String() string {
	words, known := failures[f]
	if !known {
		words = "no known reason"
	}
	return fmt.Sprintf("%s (LSP error %d)", words, uint32(f))
}

// MalformedError says that a message's lengths or version are wrong, so that
// nothing after it in the stream can be trusted.
type MalformedError struct{ Cause string }

func (e *MalformedError) Error() string { return "malformed message: " + e.Cause }

func malformed(format string, args ...any) error {
	return &MalformedError{fmt.Sprintf(format, args...)}
}

// RefusedError says that a well-formed message cannot be acted on. The stream goes on.
type RefusedError struct {
	Code Code
	// Queries are those of a refused Request, for the PCErr to name.
	Queries []Query
	// LSPs are what could be read of a refused Report.
	LSPs []LSP
}

func (e *RefusedError) Error() string { return "refused a message: " + e.Code.String() }
