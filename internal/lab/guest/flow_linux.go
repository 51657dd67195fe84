package guest

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
)

// A flow's packets start in the guest's own network namespace, which plays the customer:
//
//	10.8.N.2 ── 10.8.N.1 ingress ── SR policy ── egress 10.9.N.1
type flow struct {
	Flow
	number byte
}

const maxFlows = 255

func (f *flow) port() string            { return fmt.Sprint("flow", f.number) }
func (f *flow) gateway() netip.Addr     { return netip.AddrFrom4([4]byte{10, 8, f.number, 1}) }
func (f *flow) source() netip.Addr      { return netip.AddrFrom4([4]byte{10, 8, f.number, 2}) }
func (f *flow) destination() netip.Addr { return netip.AddrFrom4([4]byte{10, 9, f.number, 1}) }

// steer returns the flow, which it sets up unless an earlier call has. A flow whose
// ends or colors have changed gets new addresses, so that no old route is in its way.
func (g *Guest) steer(want Flow) (*flow, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if at := slices.IndexFunc(g.flows, func(f *flow) bool { return f.Flow == want }); at >= 0 {
		return g.flows[at], nil
	}
	ingress, noIngress := g.router(want.Ingress)
	egress, noEgress := g.router(want.Egress)
	if err := errors.Join(noIngress, noEgress); err != nil {
		return nil, err
	}
	if len(g.flows) == maxFlows {
		return nil, fmt.Errorf("the lab has room for %d flows; start it again", maxFlows)
	}
	f := &flow{Flow: want, number: byte(len(g.flows) + 1)}
	g.flows = append(g.flows, f)
	return f, errors.Join(
		ip(fmt.Sprintf("link add %s type veth peer name %[1]s netns %s", f.port(), ingress.Name),
			fmt.Sprintf("address add %s/24 dev %s", f.source(), f.port()),
			"link set "+f.port()+" up",
			fmt.Sprintf("route add %s via %s", f.destination(), f.gateway())),
		ingress.attach(f.port(), netip.PrefixFrom(f.gateway(), 24)),
		egress.ip(fmt.Sprintf("route add local %s dev lo", f.destination())),
		ingress.route(f.destination(), egress, f.Color),
		egress.route(f.source(), ingress, f.ReturnColor))
}

// route sends the traffic for an address into the SR policy that has the given endpoint and color.
func (r *router) route(address netip.Addr, endpoint *router, color int64) error {
	line := fmt.Sprintf("ip route %s/32 %s", address, endpoint.ID)
	if color != 0 {
		line += fmt.Sprint(" color ", color)
	}
	_, err := r.tell("staticd", "configure terminal", line, "end")
	return err
}
