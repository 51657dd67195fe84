package routing

import (
	"github.com/trunkline-te/trunkline/internal/network"
)

// srr is sticky random routing ("Adaptive Proportional Routing", section 5.1): it
// keeps to one path until that blocks, and then draws another.
type srr struct {
	*candidates
	preferred int
}

func newSRR(_ *network.Graph, s Settings) Scheme {
	return newLocalized(s, func(c *candidates) chooser { return &srr{candidates: c} })
}

func (s *srr) choose(*View, *Request) int { return s.preferred }

func (s *srr) learn(_, blockedAt int) {
	if n := len(s.paths); blockedAt != Accepted && n > 1 {
		s.preferred = (s.preferred + 1 + s.random.IntN(n-1)) % n
	}
}
