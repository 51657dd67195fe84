package southbound

import (
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
)

// configuredTunnels is Tunnels for a request that stands for an LSP which is configured on its
// ingress. Its way back goes to the configured LSP that is paired with it, and is never created.
func (r *Routers) configuredTunnels(obj *v1alpha1.LSPRequest) []PartTunnel {
	lsp := obj.Spec.RouterLSP
	if !IsMirrored(r.spec, obj) || r.Node(obj.Spec.Ingress) == nil {
		return nil
	}
	t := r.steer(obj, Part{}, obj.Spec.Ingress, lsp.RouterLSPName)
	// A query is answered from the status that answers it, and not from the one before.
	ready := meta.FindStatusCondition(obj.Status.Conditions, v1alpha1.ConditionReady)
	if lsp.Query != "" && ready != nil && obj.Status.ObservedGeneration == obj.Generation {
		t.Query, t.Hold = lsp.Query, t.Hold || ready.Status != metav1.ConditionTrue
	}
	if lsp.Reverse == nil || r.Node(lsp.Reverse.Node) == nil {
		return []PartTunnel{t}
	}
	return []PartTunnel{t, r.steer(obj, Part{Back: true}, lsp.Reverse.Node, lsp.Reverse.RouterLSPName)}
}

// steer gives one leg of a request to a configured LSP. One that the request has never
// had a path for keeps what it has. One that has lost its reservation loses its path.
func (r *Routers) steer(obj *v1alpha1.LSPRequest, part Part, node string, name v1alpha1.RouterLSPName) PartTunnel {
	t := PartTunnel{part, provision.Tunnel{Key: part.Key(convert.ID(obj)), Router: SessionAddress(r.Node(node)), Configured: configuredID(name), Hold: true}}
	role := pathcomp.Working
	if part.Back {
		role = pathcomp.Reverse
	}
	b := convert.Outcome(obj).Binding
	if b == nil {
		ready := meta.FindStatusCondition(obj.Status.Conditions, v1alpha1.ConditionReady)
		t.Withdraw = obj.Status.Path == nil && obj.Status.LastMove != nil && ready != nil && ready.Reason != v1alpha1.ReasonRestoring
		return t
	}
	// Someone may have edited the request, and the LSP must not be sent to another node before that is undone.
	if route := b.Route(role); route != nil && route.Nodes[len(route.Nodes)-1] == r.nodeAt(t.Configured.Endpoint) {
		var sound bool
		t.Path, sound = r.hops(route)
		t.Hold, t.Bandwidth = !sound, b.Spec.Bandwidth
	}
	return t
}
