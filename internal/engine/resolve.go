package engine

import (
	"cmp"
	"fmt"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// classIndex finds a class by its ends and name.
type classIndex struct {
	byKey map[classKey]int
	// missing, unless empty, is why new requests wait for a profile.
	missing string
}

type classKey struct {
	ingress, egress network.Node
	name            string
}

func indexClasses(classes []ted.Class) map[classKey]int {
	byKey := make(map[classKey]int, len(classes))
	for j, c := range classes {
		byKey[classKey{c.Ingress, c.Egress, c.Name}] = j
	}
	return byKey
}

// resolve puts a Spec into the terms of the present graph and classes. The refusal says why it
// may not be granted anew. The request is nil if an end is missing, and else is fit for a restoration.
func (e *Engine) resolve(l *lsp, s Spec) (*pathcomp.Request, pathcomp.Refusal) {
	net, books := e.pc.Network(), e.pc.Books
	refuse := func(reason pathcomp.Reason, stalled bool, format string, args ...any) pathcomp.Refusal {
		return pathcomp.Refusal{Reason: reason, Message: fmt.Sprintf(format, args...), Stalled: stalled}
	}
	ingress, hasIngress := net.Graph.Node(s.Ingress)
	egress, hasEgress := net.Graph.Node(s.Egress)
	switch {
	case !hasIngress:
		return nil, refuse(pathcomp.UnknownNode, true, "spec.ingress: the topology has no node %q", s.Ingress)
	case !hasEgress:
		return nil, refuse(pathcomp.UnknownNode, true, "spec.egress: the topology has no node %q", s.Egress)
	}
	j, found := e.classes.byKey[classKey{ingress, egress, cmp.Or(s.Class, ted.DefaultClass)}]
	r := &pathcomp.Request{
		Demand:      admission.Demand{Ingress: ingress, Egress: egress, Class: ledger.Classless, Bandwidth: s.Bandwidth, Holding: l.Holding},
		Constraints: s.Constraints, Setup: s.Setup, Namespace: l.ID.Namespace, ClassBarred: found && l.Barred[books.Classes[j].Profile],
	}
	r.MaxDepth = net.Depths[ingress]
	if found && !r.ClassBarred {
		r.Class = j
	}
	if s.Bidirectional {
		r.BackDepth, r.BackClass = net.Depths[egress], e.backClass(l, s, ingress, egress)
	}
	switch unknown := s.Via.Unknown(net.Graph); {
	case unknown.Reason != "":
		return r, unknown
	case r.ClassBarred && s.Class != "":
		return r, refuse(pathcomp.Forbidden, true, "spec.class: this namespace may not draw on class %q; "+
			"name another, or ask for the profile's namespaceSelector to be widened", s.Class)
	case e.classes.missing != "" && books.Kind.ReadsProfile:
		return r, refuse(pathcomp.WaitingForProfile, false, "%s", e.classes.missing)
	case !found && s.Class != "" && (books.Kind.NeedsProfile || books.Kind.ReadsProfile && len(books.Classes) > 0):
		return r, refuse(pathcomp.ClassNotFound, false, "spec.class: no profile has a class %q from %q to %q; "+
			"add it to a TrafficProfile, or name another", s.Class, s.Ingress, s.Egress)
	}
	return r, pathcomp.Refusal{}
}

// backClass is the class of the same name from the egress to the ingress. Without one, the way back is classless.
func (e *Engine) backClass(l *lsp, s Spec, ingress, egress network.Node) int {
	j, found := e.classes.byKey[classKey{egress, ingress, cmp.Or(s.Class, ted.DefaultClass)}]
	if !found || l.Barred[e.pc.Books.Classes[j].Profile] {
		return ledger.Classless
	}
	return j
}

// vet is resolve for the Spec that an LSP asks for. It also finds what else stands against granting that, whatever the links hold.
func (e *Engine) vet(l *lsp) (*pathcomp.Request, pathcomp.Refusal) {
	r, refusal := e.resolve(l, l.Spec)
	if r == nil {
		return nil, refusal
	}
	if unknown := l.Exclude.Unknown(e.pc.Network().Graph, l.vetted); unknown.Reason != "" {
		return r, unknown
	}
	l.vetted = l.Exclude
	return r, cmp.Or(e.groupFault(l), refusal, e.overQuota(l))
}
