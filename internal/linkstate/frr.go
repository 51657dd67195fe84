package linkstate

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"time"
)

// frrDatabase is the output of FRR's `show isis mpls-te database json`, and of
// `show ip ospf mpls-te database json`.
type frrDatabase struct {
	TED *struct {
		Vertices []frrVertex
		Edges    []frrEdge
		Subnets  []frrSubnet
	}
}

// frrItem is what vertices, edges and subnets have in common.
type frrItem struct{ Status, Origin string }

type frrVertex struct {
	frrItem
	ID       uint64 `json:"vertex-id"`
	Type     string `json:"vertex-type"`
	Name     string
	RouterID netip.Addr `json:"router-id"`
	SR       struct {
		Lower uint32 `json:"srgb-lower"`
		Size  uint32 `json:"srgb-size"`
		MSD   uint8
	} `json:"segment-routing"`
}

type frrEdge struct {
	frrItem
	From       uint64 `json:"local-vertex-id"`
	To         uint64 `json:"remote-vertex-id"`
	Metric     uint32
	Attributes struct {
		Local      netip.Addr `json:"local-address"`
		Remote     netip.Addr `json:"remote-address"`
		Local6     netip.Addr `json:"local-address-v6"`
		Remote6    netip.Addr `json:"remote-address-v6"`
		LocalID    uint32     `json:"local-identifier"`
		RemoteID   uint32     `json:"remote-identifier"`
		Bandwidth  float32    `json:"max-link-bandwidth"`
		Reservable float32    `json:"max-resv-link-bandwidth"`
		Delay      uint32
		MinDelay   uint32                   `json:"min-delay"`
		Group      uint32                   `json:"admin-group"`
		Extended   struct{ Words []frrHex } `json:"extAdminGroup"`
		SRLGs      []struct{ SRLG uint32 }
	} `json:"edge-attributes"`
	SIDs []struct {
		Label uint32 `json:"adj-sid"`
		Flags frrHex
	} `json:"segment-routing"`
}

type frrSubnet struct {
	frrItem
	Prefix netip.Prefix `json:"subnet-id"`
	Vertex uint64       `json:"vertex-id"`
	SID    *struct {
		Value uint32 `json:"pref-sid"`
		Algo  uint8
		Flags frrHex
	} `json:"segment-routing"`
}

// frrHex is a number that FRR writes as text, such as "0x30".
type frrHex uint32

func (h *frrHex) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(string(text), 0, 32)
	if err != nil {
		return fmt.Errorf("%.20q is not a number such as 0x30", text)
	}
	*h = frrHex(n)
	return nil
}

var frrOrigins = map[string]Protocol{"ISIS_L1": ISISLevel1, "ISIS_L2": ISISLevel2, "OSPFv2": OSPFv2}

// node makes the ID of a vertex, whose number is its system ID or its OSPF router ID.
func (i frrItem) node(vertex uint64) NodeID {
	id, size := NodeID{Protocol: cmp.Or(frrOrigins[i.Origin], ISISLevel2)}, 6
	if id.Protocol.IsOSPF() {
		size = 4
	}
	id.IGP = string(binary.BigEndian.AppendUint64(nil, vertex)[8-size:])
	return id
}

func (i frrItem) deleted() bool { return i.Status == "Delete" }

// ReadFRR reads the traffic-engineering database of FRR's isisd or ospfd, in JSON. An
// edge whose far end FRR does not know is left out, as a link with one direction is down.
func ReadFRR(text []byte) (Database, error) {
	var file frrDatabase
	var db Database
	// A prompt may follow the JSON.
	if err := json.NewDecoder(bytes.NewReader(text)).Decode(&file); err != nil {
		return db, err
	}
	if file.TED == nil {
		return db, errors.New(`there is no "ted" object, as FRR's "show isis mpls-te database json" writes`)
	}
	for _, v := range file.TED.Vertices {
		if !v.deleted() && v.Type != "Pseudo" && v.Type != "Remote ASBR" {
			db.Nodes = append(db.Nodes, v.convert())
		}
	}
	for _, e := range file.TED.Edges {
		if !e.deleted() && e.From != 0 && e.To != 0 {
			db.Links = append(db.Links, e.convert())
		}
	}
	for _, s := range file.TED.Subnets {
		if !s.deleted() && s.SID != nil && s.SID.Algo == 0 && s.Prefix.Addr().Is4() && s.Prefix.IsSingleIP() {
			const valueFlag = 0x08 // in both IS-IS and OSPF
			sid := &PrefixSID{Value: s.SID.Value, IsLabel: s.SID.Flags&valueFlag != 0, Flags: uint8(s.SID.Flags)}
			db.Prefixes = append(db.Prefixes, Prefix{Node: s.node(s.Vertex), Address: s.Prefix.Addr(), SID: sid})
		}
	}
	return db, nil
}

func (v frrVertex) convert() Node {
	n := Node{ID: v.node(v.ID), NodeAttributes: NodeAttributes{Name: v.Name, MaxSIDDepth: int(v.SR.MSD)}}
	if v.RouterID.Is4() {
		n.RouterIDs = []netip.Addr{v.RouterID}
	}
	if v.SR.Size > 0 {
		n.SRGB = []LabelRange{{First: v.SR.Lower, Size: v.SR.Size}}
	}
	return n
}

func (e frrEdge) convert() Link {
	const delayMask = 1<<24 - 1 // the top bit of a delay marks it as anomalous
	a := e.Attributes
	l := Link{
		From: e.node(e.From), To: e.node(e.To),
		Local: Interface{a.Local, a.Local6, a.LocalID}, Remote: Interface{a.Remote, a.Remote6, a.RemoteID},
		LinkAttributes: LinkAttributes{
			Metric: e.Metric, Bandwidth: BitsPerSecond(a.Bandwidth), Reservable: BitsPerSecond(a.Reservable),
			Delay: time.Duration(cmp.Or(a.Delay, a.MinDelay)&delayMask) * time.Microsecond,
		},
	}
	for _, word := range a.Extended.Words {
		l.Groups = append(l.Groups, uint32(word))
	}
	if l.Groups == nil && a.Group != 0 {
		l.Groups = []uint32{a.Group}
	}
	for _, group := range a.SRLGs {
		l.SRLGs = append(l.SRLGs, group.SRLG)
	}
	for _, sid := range e.SIDs {
		l.SIDs = append(l.SIDs, AdjacencySID{Label: sid.Label, Flags: uint8(sid.Flags)})
	}
	return l
}
