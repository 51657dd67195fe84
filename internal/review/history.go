package review

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/domain"
)

// Caveats says what a running controller remembers that a plan cannot, and may
// decide differently for. There are none for schemes that keep no history.
func Caveats(domains map[string]*domain.Domain) (caveats []string) {
	for _, name := range slices.Sorted(maps.Keys(domains)) {
		e := domains[name].Engine()
		if e == nil {
			continue
		}
		var reasons []string
		add := func(holds bool, why string) {
			if holds {
				reasons = append(reasons, why)
			}
		}
		m := e.Memory()
		add(m.LoadSamples, "FTAR and MSP weigh links by load samples that only a running controller has")
		add(m.Learning, "the algorithm chooses by what it has learned from earlier setups")
		add(m.SelfProfile, "its self-profile comes from all the requests that it has seen")
		add(m.Prices, "its prices follow the arrivals and departures that it has seen")
		add(m.Preallocation, "its preallocation dates from its last solve, and may be another of several equal optima")
		if len(reasons) > 0 {
			caveats = append(caveats, fmt.Sprintf("On %s the controller may differ, because it has history: %s.", name, strings.Join(reasons, "; ")))
		}
	}
	return caveats
}
