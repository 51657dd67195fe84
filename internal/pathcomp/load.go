package pathcomp

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// Equal reports whether two sets of legs reserve the same for the same purposes.
func (legs Legs) Equal(other Legs) bool {
	return slices.EqualFunc(legs, other, func(a, b Leg) bool {
		return a.Role == b.Role && a.Bandwidth == b.Bandwidth && slices.Equal(a.Path, b.Path)
	})
}

// Crosses reports whether any leg crosses an arc.
func (legs Legs) Crosses(a network.Arc) bool {
	return slices.ContainsFunc(legs, func(leg Leg) bool { return slices.Contains(leg.Path, a) })
}

// Load is what all the legs take on an arc.
func (legs Legs) Load(a network.Arc) (bandwidth int64) {
	for _, leg := range legs {
		if slices.Contains(leg.Path, a) {
			bandwidth += leg.Bandwidth
		}
	}
	return bandwidth
}

// Loads yields each arc of the legs with its Load. An arc comes once for each leg that crosses it.
func (legs Legs) Loads(yield func(network.Arc, int64) bool) {
	for _, leg := range legs {
		for _, a := range leg.Path {
			load := leg.Bandwidth
			if len(legs) > 1 {
				load = legs.Load(a)
			}
			if !yield(a, load) {
				return
			}
		}
	}
}
