package routing

import (
	"cmp"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// automaton is a linear learning automaton ("Adaptive Proportional Routing",
// section 5.2). A success moves probability to the path that had it, and a
// failure spreads some over the others.
type automaton struct {
	*candidates
	reward, penalty float64
	probability     []float64
}

// newLREP is L(R-εP), whose penalty is smaller than its reward.
func newLREP(_ *network.Graph, s Settings) Scheme { return newAutomaton(s, 0.02) }

// newLRPAutomaton is L(R-P), whose reward equals its penalty.
func newLRPAutomaton(_ *network.Graph, s Settings) Scheme {
	return newAutomaton(s, s.Localized.withDefaults().Penalty)
}

func newAutomaton(s Settings, reward float64) Scheme {
	settings := s.Localized.withDefaults()
	return newLocalized(s, func(c *candidates) chooser {
		n := len(c.paths)
		return &automaton{c, cmp.Or(settings.Reward, reward), settings.Penalty, slices.Repeat([]float64{1 / float64(n)}, n)}
	})
}

func (a *automaton) choose(*View, *Request) int { return a.draw(a.probability) }

func (a *automaton) learn(path, blockedAt int) {
	others := float64(len(a.paths) - 1)
	for i, p := range a.probability {
		switch {
		case others == 0:
		case blockedAt == Accepted && i == path:
			a.probability[i] = p + a.reward*(1-p)
		case blockedAt == Accepted:
			a.probability[i] = (1 - a.reward) * p
		case i == path:
			a.probability[i] = (1 - a.penalty) * p
		default:
			a.probability[i] = a.penalty/others + (1-a.penalty)*p
		}
	}
}
