package review

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
)

// Upgrade is a link that was doubled on trial.
type Upgrade struct {
	Name     string  `json:"name"`
	Capacity int64   `json:"capacity"`
	Upgraded int64   `json:"upgraded"`
	Price    float64 `json:"price"` // of both directions together
	// Gain is how much more the second solve carried. It is zero if that is
	// within the rounding and the gap of the first.
	Gain int64 `json:"gain"`
}

// Priced lists the links of a solved problem that have a price, the dearest first.
func Priced(p prealloc.Problem, s *prealloc.Solution) (upgrades []Upgrade) {
	const noise = 1e-9
	g := p.Graph
	prices := make([]float64, len(g.Links))
	for a, price := range s.Price {
		if p.Capacity[a] > 0 {
			prices[g.Link[a]] += price
		}
	}
	for i, l := range g.Links {
		if prices[i] > noise && l.Capacity < network.MaxBandwidth {
			upgrades = append(upgrades, Upgrade{Name: l.Name, Capacity: l.Capacity, Upgraded: min(2*l.Capacity, network.MaxBandwidth), Price: prices[i]})
		}
	}
	// Doubling a link gains at most its price times its capacity.
	slices.SortStableFunc(upgrades, func(a, b Upgrade) int { return cmp.Compare(b.Price*float64(b.Capacity), a.Price*float64(a.Capacity)) })
	return upgrades
}

// Confirm solves p again with each upgrade alone. A price is only a bound: of two full
// links in a row one may have it all, and doubling that one gains nothing.
func Confirm(upgrades []Upgrade, p prealloc.Problem, base *prealloc.Solution, residuePercent int64,
	solve func(prealloc.Problem) (*prealloc.Solution, error),
) (worthwhile, futile []Upgrade, err error) {
	worthwhile, futile = []Upgrade{}, []Upgrade{}
	// The gap takes the rounding in. With fairness it is one of worth, and says less of what is carried.
	const floatNoise = 1e-15
	doubt := base.Carried.Float64() * (base.Gap/max(1-base.Gap, floatNoise) + floatNoise)
	if p.Fairness > 1 {
		doubt += float64(len(p.Classes) + p.Graph.NumArcs())
	}
	for _, u := range upgrades {
		trial := p
		trial.Capacity = slices.Clone(p.Capacity)
		for a := range network.Arc(len(trial.Capacity)) {
			if p.Graph.LinkOf(a).Name == u.Name {
				trial.Capacity[a] = u.Upgraded - u.Upgraded*residuePercent/100
			}
		}
		s, err := solve(trial)
		if err != nil {
			return nil, nil, err
		}
		if gain := new(big.Int).Sub(s.Carried.Big(), base.Carried.Big()).Int64(); float64(gain) > doubt {
			u.Gain = gain
			worthwhile = append(worthwhile, u)
		} else {
			futile = append(futile, u)
		}
	}
	slices.SortStableFunc(worthwhile, func(a, b Upgrade) int { return cmp.Compare(b.Gain, a.Gain) })
	return worthwhile, futile, nil
}
