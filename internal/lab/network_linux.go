package lab

import (
	"context"
	"fmt"
	"net"
	"net/rpc"
	"strings"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/lab/guest"
	"github.com/trunkline-te/trunkline/internal/vm"
)

// Network acts on the routers and links of a running lab, from any process in its network namespace.
type Network struct{ client *rpc.Client }

// Connect reaches the guest. The caller must Close the result.
func Connect(ctx context.Context) (*Network, error) {
	// Outside the lab, the guest's address could be anyone's.
	if _, err := net.InterfaceByName(vm.Tap); err != nil {
		return nil, fmt.Errorf("this process is not in a lab's network namespace: %s: %w", vm.Tap, err)
	}
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", guest.CallAddress)
	if err != nil {
		return nil, err
	}
	return &Network{rpc.NewClient(conn)}, nil
}

// Close ends the connection, and leaves the guest running.
func (n *Network) Close() error { return n.client.Close() }

func call[Reply any](ctx context.Context, n *Network, method string, argument any) (Reply, error) {
	var reply, none Reply
	select {
	case done := <-n.client.Go("Guest."+method, argument, &reply, nil).Done:
		return reply, done.Error
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

// Cut shuts the interface at one end of a link. No object is changed.
func (n *Network) Cut(ctx context.Context, link string) error {
	_, err := call[struct{}](ctx, n, "SetLink", guest.LinkState{Link: link})
	return err
}

// Mend undoes Cut.
func (n *Network) Mend(ctx context.Context, link string) error {
	_, err := call[struct{}](ctx, n, "SetLink", guest.LinkState{Link: link, Up: true})
	return err
}

// Vtysh runs lines in FRR's shell on a router, and returns what they print.
func (n *Network) Vtysh(ctx context.Context, router string, lines ...string) (string, error) {
	return call[string](ctx, n, "Command", guest.Command{Router: router, Lines: lines})
}

// show is Vtysh for one command of one daemon, and is cheap enough to poll with.
func (n *Network) show(ctx context.Context, router, daemon, line string) (string, error) {
	return call[string](ctx, n, "Command", guest.Command{Router: router, Daemon: daemon, Lines: []string{line}})
}

// Counters gives what the kernel has sent on each direction of each link, IS-IS's own packets included.
func (n *Network) Counters(ctx context.Context) (map[guest.Arc]guest.Counter, error) {
	return call[map[guest.Arc]guest.Counter](ctx, n, "Counters", struct{}{})
}

// Ping sends echo requests in a flow, and says which links they and their replies crossed. The
// first call for a flow gives the routers its routes, which may take a moment to come into force.
func (n *Network) Ping(ctx context.Context, ping guest.Ping) (guest.Trace, error) {
	return call[guest.Trace](ctx, n, "Ping", ping)
}

// FlowOf is the flow that is steered into a request's SR policy. Its replies
// follow the IGP, unless the request is bidirectional.
func FlowOf(r *v1alpha1.LSPRequest) (guest.Flow, error) {
	if r.Status.Color == 0 {
		return guest.Flow{}, fmt.Errorf("%s has no color to steer by, as it has not been bound yet", r.Name)
	}
	flow := guest.Flow{Namespace: r.Namespace, Name: r.Name, Ingress: r.Spec.Ingress, Egress: r.Spec.Egress, Color: r.Status.Color}
	if r.Status.Bidirectional {
		flow.ReturnColor = flow.Color
	}
	return flow, nil
}

// Route writes hops as a request's status writes its route: "ams > par > fra".
// Hops that do not join, as when the path changed meanwhile, are set apart by commas.
func Route(hops []guest.Hop) string {
	var text strings.Builder
	for i, hop := range hops {
		switch {
		case i == 0:
			text.WriteString(hop.From)
		case hop.From != hops[i-1].To:
			text.WriteString(", " + hop.From)
		}
		text.WriteString(" > " + hop.To)
	}
	return text.String()
}
