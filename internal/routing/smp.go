package routing

import "github.com/trunkline-te/trunkline/internal/network"

// smp always takes the same min-hop path, full or not ("Quality-of-Service
// Routing without Global Information Exchange", section II).
type smp struct{}

func newSMP(_ *network.Graph, s Settings) Scheme {
	s.Localized.MaxCandidates = 1
	return newLocalized(s, func(*candidates) chooser { return smp{} })
}

func (smp) choose(*View, *Request) int { return 0 }

func (smp) learn(int, int) {}
