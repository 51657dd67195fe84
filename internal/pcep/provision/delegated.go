package provision

import "github.com/trunkline-te/trunkline/internal/pcep/wire"

// examineConfigured takes the next step for an LSP that is configured on the router.
func (p *pass) examineConfigured(name string) {
	t, r := p.router.wanted[name], p.configured[name]
	q := p.queryFor(name, t)
	switch {
	case p.refuser(name) != nil:
		p.refuse(r, q)
	case t == nil:
	case q.awaitsAnswer():
		p.fleet.setState(t, p.answer(t, q))
	case r == nil:
		p.fleet.setState(t, Underway)
	case t.Withdraw:
		p.withdraw(t, r)
		p.fleet.setState(t, State{})
	case t.Hold:
		p.fleet.setState(t, State{})
	default:
		p.fleet.setState(t, p.steer(t, r))
	}
}

func (p *pass) refuse(r *reported, q *query) {
	if q.awaitsAnswer() {
		p.turnDown(q)
	}
	if r == nil {
		return
	}
	if has := r.current(); has.Delegated && !r.declined && p.session.Peer.Updates && p.dialect.Declines(has) {
		p.start(decline, r.name, r.configuredID.Name, wire.LSP{ID: r.id, Setup: p.setupOf(has), Enabled: has.Enabled})
	}
}

// withdraw takes away a path whose bandwidth has gone to others.
func (p *pass) withdraw(t *placed, r *reported) {
	has := r.current()
	if has.Delegated && len(has.Path) > 0 && t.topology.complete && p.cannotUpdate(t) == "" {
		l := p.echo(r, nil)
		l.Enabled = l.Setup == wire.SR // Junos signals an RSVP-TE LSP without a route along the IGP's path
		p.start(withdraw, r.name, r.configuredID.Name, l)
	}
}

func (p *peer) cannotUpdate(t *placed) string {
	switch {
	case !p.session.Peer.Updates:
		return "the router does not accept updates; enable them on it"
	case t.Configured.Endpoint.Is6() && p.dialect.NoIPv6:
		return p.lacksIPv6()
	}
	return ""
}

// steer takes the next step towards a delegated LSP having the tunnel's path.
func (p *pass) steer(t *placed, r *reported) State {
	has := r.current()
	setup := p.setupOf(has)
	if fault := p.cannotUpdate(t); fault != "" {
		return State{Unsupported, fault}
	}
	if fault := p.unfit(t.Path, setup); fault != "" {
		return State{NotEncodable, fault}
	}
	want := p.echo(r, t.Path.as(setup))
	// An RSVP-TE router signals a new bandwidth only when it is told to.
	resized := setup == wire.RSVP && tellsBandwidth(has) && wire.BytesPerSecond(t.Bandwidth) == *has.Bandwidth &&
		r.accepted != nil && !sameBandwidth(r.accepted.Bandwidth, has.Bandwidth)
	switch {
	case wire.SameHops(has.Path, want.Path) && !resized:
		return p.watch(r, want)
	case !has.Delegated:
		return notDelegated
	}
	return p.start(update, r.name, r.configuredID.Name, want)
}

// echo is an update that changes the path alone. A router takes the rest of an update for
// its new configuration and reports that, so any other value would overwrite what it asks for.
func (p *peer) echo(r *reported, path []wire.Hop) wire.LSP {
	has := r.current()
	l := wire.LSP{
		ID: r.id, Setup: p.setupOf(has), Delegated: true, Enabled: true, Destination: r.configuredID.Endpoint,
		Path: p.dialect.Hops(path), Bandwidth: has.Bandwidth, Priorities: has.Priorities,
		Constraints: wire.Constraints{Affinities: has.Affinities, LocalProtection: has.LocalProtection, Metrics: has.Metrics},
	}
	if !p.dialect.NoAssociations {
		l.Candidate = has.Candidate
	}
	if p.dialect.KeepsTerms {
		l.Bandwidth, l.Metrics = nil, nil
	}
	return l
}

// setupOf allows for reports without an SRP object, which is where the setup type belongs.
func (p *peer) setupOf(l *wire.LSP) wire.Setup {
	offer := p.session.Peer
	if len(l.Path) > 0 && l.Path[0].Label != 0 || l.Candidate != nil || offer.SR && !offer.RSVP && !offer.Draft {
		return wire.SR
	}
	return l.Setup
}
