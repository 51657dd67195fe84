package engine_test

import (
	"testing"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// exchange takes calls one at a time, as the simulator does, with no Engine.
type exchange struct {
	*pathcomp.Computer
	t *testing.T
}

func newExchange(t *testing.T, net *ted.Network, classes []ted.Class) exchange {
	pc, err := pathcomp.New(net, classes, nil)
	succeed(t, err)
	succeed(t, pc.Books.Solve(t.Context(), admission.Scope{}))
	pc.Know(pathcomp.Knowledge{NoCrankback: true})
	return exchange{pc, t}
}

func call(ingress, egress network.Node, class int, bandwidth int64) *pathcomp.Request {
	return &pathcomp.Request{Demand: admission.Demand{Ingress: ingress, Egress: egress, Class: class, Bandwidth: bandwidth}, Setup: admission.LowestPriority}
}

// offer returns the path that a call now holds, or nil if it is blocked.
func (x exchange) offer(r *pathcomp.Request) (p network.Path) {
	x.Arrive(r)
	if d := x.Compute(r, nil); d.Legs != nil && !d.TooDear {
		p = d.Legs.Path(pathcomp.Working)
		x.Books.Grant(&r.Demand)
		x.hold(r, p)
	}
	return p
}

func (x exchange) solveIfDue() {
	if x.Books.SolveDue() {
		succeed(x.t, x.Books.Solve(x.t.Context(), admission.Scope{}))
	}
}

func (x exchange) hold(r *pathcomp.Request, p network.Path) {
	x.Reserve(r, pathcomp.Legs{{Path: p, Bandwidth: r.Bandwidth}})
}

func (x exchange) hangUp(r *pathcomp.Request, p network.Path) {
	x.Books.Depart(&r.Demand)
	x.Release(r, pathcomp.Legs{{Path: p, Bandwidth: r.Bandwidth}})
}
