package discovery

import (
	"slices"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// sight is what all peers together say of the spec's links.
type sight struct {
	matchings []*matching // of the synchronized peers
	links     []presence  // as in spec.Links; a link that is unclear stays as it is
}

// look matches the spec with the network of each synchronized peer, and joins their answers.
func (t *Tracker) look(peers []Peer) *sight {
	s, past := &sight{links: make([]presence, len(t.spec.Links))}, remember(t.view.Status.Learned)
	witnessed := make(map[string]map[string]bool, len(peers))
	for _, p := range peers {
		witnessed[p.Address] = t.witnessed[p.Address]
		if witnessed[p.Address] == nil {
			witnessed[p.Address] = map[string]bool{}
		}
		if p.Network == nil {
			continue
		}
		m := newMatching(t.spec, p.Network, byRouterID(p.Network), past)
		s.matchings = append(s.matchings, m)
		for i := range m.links {
			if m.links[i].presence == present {
				witnessed[p.Address][t.spec.Links[i].Name] = true
			}
			if s.links[i] != present && m.links[i].presence != absent {
				s.links[i] = m.links[i].presence
			}
		}
	}
	t.witnessed = witnessed
	for i := range s.links {
		if s.links[i] == absent && len(s.matchings) < len(peers) && !t.wouldBeSeen(&t.spec.Links[i], peers, s.matchings) {
			s.links[i] = unclear
		}
	}
	return s
}

// wouldBeSeen reports whether a synchronized peer would have the link if it were up. Peers
// may each see one area, so the silence of the others must not take a lost peer's links down.
func (t *Tracker) wouldBeSeen(l *v1alpha1.Link, peers []Peer, matchings []*matching) bool {
	anotherMayHaveIt := false
	for _, p := range peers {
		hadIt := t.witnessed[p.Address][l.Name]
		if p.Network != nil && hadIt {
			return true
		}
		anotherMayHaveIt = anotherMayHaveIt || p.Network == nil && (hadIt || p.Established)
	}
	return !anotherMayHaveIt && slices.ContainsFunc(matchings, func(m *matching) bool { return m.knowsEnds(l) })
}
