package southbound

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
)

// Routers know only one-way tunnels with one path and perhaps a backup. So a request is put on them in
// parts: one for each share of a split, and the same again on the egress for the way back.

// Part is one of a request's tunnels. The zero Part is the only one of a plain request.
type Part struct {
	Share int // its place in status.paths
	Back  bool
}

// Key names the part's tunnel.
func (p Part) Key(id engine.ID) string {
	key := id.String()
	if p.Share > 0 {
		key += fmt.Sprint("/", p.Share+1)
	}
	if p.Back {
		key += "/back"
	}
	return key
}

// requestOf is the inverse of Key.
func requestOf(key string) engine.ID {
	namespace, rest, _ := strings.Cut(key, "/")
	name, _, _ := strings.Cut(rest, "/")
	return engine.ID{Namespace: namespace, Name: name}
}

// Color is that of the part's tunnel, given the request's. Further shares are RSVP-TE
// LSPs, where a color only numbers a protection group, and no two may be in the same.
func (p Part) Color(color uint32) uint32 { return color ^ uint32(p.Share)<<24 }

// Ends are those of the part's tunnel, given the request's.
func (p Part) Ends(ingress, egress string) (from, to string) {
	if p.Back {
		return egress, ingress
	}
	return ingress, egress
}

func (p Part) String() string {
	switch {
	case p.Share == 0:
		return "the way back, from the egress"
	case p.Back:
		return fmt.Sprintf("the way back of share %d", p.Share+1)
	}
	return fmt.Sprint("share ", p.Share+1)
}

// PossibleParts lists the parts that a request may have, by its spec or by its status. The zero Part is the first.
func PossibleParts(obj *v1alpha1.LSPRequest) (parts []Part) {
	terms := cmp.Or(obj.Status.Admitted, &v1alpha1.AdmittedTerms{})
	if obj.Status.Lost != nil {
		terms = &obj.Status.Lost.Admitted
	}
	for share := range int(max(1, obj.Spec.MaxPaths, terms.MaxPaths)) {
		parts = append(parts, Part{share, false})
		if obj.Spec.Bidirectional || terms.Bidirectional {
			parts = append(parts, Part{share, true})
		}
	}
	return parts
}

// PartTunnel is a part and what it asks of its router.
type PartTunnel struct {
	Part
	provision.Tunnel
}

// Tunnels lists what a request's status asks of routers, the zero Part first.
func (r *Routers) Tunnels(obj *v1alpha1.LSPRequest) (tunnels []PartTunnel) {
	if obj.Spec.RouterLSP != nil {
		return r.configuredTunnels(obj)
	}
	parts := PossibleParts(obj)
	var b *engine.Binding
	if len(parts) > 1 && obj.Status.Lost == nil {
		b = convert.Outcome(obj).Binding
	}
	for _, part := range parts {
		view := obj
		if len(parts) > 1 {
			view = r.view(obj, b, part)
		}
		if view == nil {
			continue
		}
		if t, wanted := r.Tunnel(view); wanted {
			t.Key, t.Color = part.Key(convert.ID(obj)), part.Color(t.Color)
			tunnels = append(tunnels, PartTunnel{part, t})
		}
	}
	return tunnels
}

// view returns a part as a plain request of its own, or nil if the binding has no such part. Without
// a binding, as while a share is being replaced, the view has the routers keep what they have.
func (r *Routers) view(obj *v1alpha1.LSPRequest, b *engine.Binding, part Part) *v1alpha1.LSPRequest {
	view, s := *obj, &obj.Status
	view.Spec.Ingress, view.Spec.Egress = part.Ends(ends(obj, s))
	view.Status = v1alpha1.LSPRequestStatus{Color: s.Color, Tentative: s.Tentative, Conditions: s.Conditions}
	if part != (Part{}) {
		view.Spec.BindingSID = 0
	}
	if b == nil {
		if s.Path != nil {
			view.Status.Path = &v1alpha1.Path{Nodes: []string{view.Spec.Ingress, view.Spec.Egress}}
		}
		return &view
	}
	role, backupRole := pathcomp.Working, pathcomp.Backup
	if part.Back {
		role, backupRole = pathcomp.Reverse, pathcomp.ReverseBackup
	}
	shares := slices.DeleteFunc(slices.Clone(b.Legs), func(leg engine.Leg) bool { return leg.Role != role })
	if len(shares) > 1 && !r.takesShares(view.Spec.Ingress) {
		shares = []engine.Leg{slices.MaxFunc(shares, func(x, y engine.Leg) int { return cmp.Compare(x.Bandwidth, y.Bandwidth) })}
	}
	if part.Share >= len(shares) {
		return nil
	}
	setPaths(&view.Status, &b.Spec, shares[part.Share], b.Route(backupRole))
	return &view
}

func setPaths(s *v1alpha1.LSPRequestStatus, spec *engine.Spec, share engine.Leg, backup *network.Route) {
	s.Phase, s.Bandwidth = v1alpha1.PhaseBound, v1alpha1.NewBandwidth(share.Bandwidth)
	s.Path, s.BackupPath = convert.Path(share.Route), convert.Path(backup)
	s.Admitted = &v1alpha1.AdmittedTerms{SetupPriority: new(int32(spec.Setup)), HoldPriority: new(int32(spec.Hold))}
}

// takesShares reports whether a node can be given every share of a split. RSVP-TE takes them as parallel
// LSPs. An SR policy would need weighted segment lists, for which PCEP has only a draft.
func (r *Routers) takesShares(node string) bool {
	n := r.Node(node)
	if n == nil {
		return false
	}
	sr, _ := r.setups(n)
	return !sr
}

// setParts records the further parts that the fleet has for a request, and returns the keys of those that it had before.
func (p *Programmer) setParts(id engine.ID, tunnels []PartTunnel) (ended []string) {
	var parts []Part
	for _, t := range tunnels {
		if t.Part != (Part{}) {
			parts = append(parts, t.Part)
		}
	}
	for _, old := range p.parts[id] {
		switch {
		case slices.Contains(parts, old):
		case len(tunnels) > 0 && tunnels[0].Hold:
			parts = append(parts, old)
		default:
			ended = append(ended, old.Key(id))
		}
	}
	p.parts[id] = parts
	if parts == nil {
		delete(p.parts, id)
	}
	return ended
}

// stateOfParts says how a request's tunnels stand together: as the one that is furthest from being up.
func (p *Programmer) stateOfParts(obj *v1alpha1.LSPRequest) provision.State {
	id := convert.ID(obj)
	state := p.fleet.State(p.name, id.String())
	if !state.Programmed() {
		return state
	}
	for _, part := range p.parts[id] {
		other := p.fleet.State(p.name, part.Key(id))
		if other.Reason == "" || other == provision.Away && !p.graced {
			return provision.State{}
		}
		if other.Reason != provision.Up {
			state = provision.State{Reason: other.Reason, Message: part.String() + ": " + other.Message}
		}
		if !state.Programmed() {
			return state
		}
	}
	ingress, egress := ends(obj, &obj.Status)
	for _, node := range []string{ingress, egress} {
		if len(obj.Status.Paths) > 1 && p.routers != nil && !p.routers.takesShares(node) && (node == ingress || obj.Status.Bidirectional) {
			return provision.State{Reason: provision.Unsupported, Message: fmt.Sprintf("node %q has only the largest share, because PCEP cannot give an "+
				"SR policy several weighted paths; with the node's pathSetup set to RSVP, each share is an LSP of its own", node)}
		}
	}
	return state
}
