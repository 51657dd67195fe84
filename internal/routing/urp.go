package routing

import (
	"github.com/trunkline-te/trunkline/internal/network"
)

// urp draws a candidate uniformly at random (Nelakuditi, Tsang and Zhang,
// "Quality-of-Service Routing without Global Information Exchange", section II).
type urp struct{ *candidates }

func newURP(_ *network.Graph, s Settings) Scheme {
	return newLocalized(s, func(c *candidates) chooser { return urp{c} })
}

func (u urp) choose(*View, *Request) int { return u.random.IntN(len(u.paths)) }

func (urp) learn(int, int) {}
