package provision

import "net/netip"

// A router that takes NO-PATH as final leaves a policy out of its reports once it has dropped the
// path. It only asks for a new one, without a name. Creating the policy again makes it report the one
// that it has. So that is done for a released tunnel too, which can then be removed.

// remember keeps what is needed to create a released tunnel again.
func (t *topology) remember(p *placed) {
	if t.released[p.Router][p.name] && !p.Hold {
		t.departed[p.name] = p
	}
}

// suspectUnlisted notes that the router has asked for a path to an end point without saying for what.
func (p *peer) suspectUnlisted(endpoint netip.Addr) {
	if !p.dialect.NoPathIsFinal || p.settled {
		return
	}
	for _, t := range p.fleet.topologies {
		for name, departed := range t.departed {
			if departed.Router == p.address && departed.Destination == endpoint && p.router.wanted[name] == nil {
				p.unlisted[name] = departed
				p.review(name)
			}
		}
	}
}

// elicitReport creates a released tunnel again, once, if the router may have it unlisted.
func (p *pass) elicitReport(name string) {
	t := p.unlisted[name]
	if t == nil || len(p.named[name]) > 0 || p.operations[name] != nil {
		delete(p.unlisted, name)
		return
	}
	if setup, fault := p.setupFor(t); fault == "" && t.Fault == "" && p.unfit(t.Path, setup) == "" {
		p.create(t, name, p.intent(t, setup, false))
	}
}
