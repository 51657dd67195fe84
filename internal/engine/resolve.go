package engine

import (
	"cmp"
	"fmt"

	"github.com/trunkline-te/trunkline/internal/ledger"
)

// resolve puts terms into the present graph and classes. The call is usable,
// as a classless one, whenever ok is true; the verdict says why new terms may not be granted.
func (e *Engine) resolve(l *lsp, t Terms) (c Call, v Verdict, ok bool) {
	ingress, hasIngress := e.r.g.Node(t.Ingress)
	egress, hasEgress := e.r.g.Node(t.Egress)
	switch {
	case !hasIngress:
		return c, Verdict{UnknownNode, fmt.Sprintf("spec.ingress: the topology has no node %q", t.Ingress), true}, false
	case !hasEgress:
		return c, Verdict{UnknownNode, fmt.Sprintf("spec.egress: the topology has no node %q", t.Egress), true}, false
	}
	c = Call{Ingress: ingress, Egress: egress, Class: ledger.Classless, Bandwidth: t.Bandwidth, Holding: l.Holding, Limits: t.Limits}
	c.MaxDepth = e.depth(ingress)
	j, found := e.classes[classKey{ends{ingress, egress}, cmp.Or(t.Class, DefaultClass)}]
	barred := found && l.Barred[e.r.classes[j].Profile]
	if found && !barred {
		c.Class = j
	}
	switch {
	case barred && t.Class != "":
		v = Verdict{Forbidden, fmt.Sprintf("spec.class: this namespace may not draw on class %q; "+
			"name another, or ask for the profile's namespaceSelector to be widened", t.Class), true}
	case e.missing != "" && e.r.net.Policy.ReadsProfile():
		v = Verdict{Reason: WaitingForProfile, Message: e.missing}
	case !found && t.Class != "" && (e.r.net.Policy.NeedsProfile() || e.r.prices != nil && len(e.classes) > 0):
		v = Verdict{Reason: ClassNotFound, Message: fmt.Sprintf("spec.class: no profile has a class %q from %q to %q; "+
			"add it to a TrafficProfile, or name another", t.Class, t.Ingress, t.Egress)}
	}
	return c, v, true
}

func (e *Engine) className(c *Call) string {
	if c.Class == ledger.Classless {
		return ""
	}
	return e.r.classes[c.Class].Name
}
