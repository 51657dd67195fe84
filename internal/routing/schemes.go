package routing

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/trunkline-te/trunkline/internal/network"
)

// Auto picks a scheme for each request.
const Auto = "Auto"

// table lists every scheme by its name in the API. `make generate` copies the
// names into the schema.
var table = []struct {
	name  string
	build func(*network.Graph, Settings) Scheme
}{
	{"MinHop", newMinHop},
	{"ShortestPath", newShortestPath},
	{"MinDelay", newMinDelay},
	{"WSP", newWSP},
	{"SWP", newSWP},
	{"WAPF", newWAPF},
	{"MIRA", newMIRA},
	{"MDWCRA", newMDWCRA},
	{"M-MDWCRA", newModifiedMDWCRA},
	{"FTAR", newFTAR},
	{"DSP", newDSP},
	{"MSP", newMSP},
	{"PSR", newPSR},
	{"VCR", newVCR},
	{"SRR", newSRR},
	{"LREP", newLREP},
	{"LRP-Automaton", newLRPAutomaton},
	{"LRP", newLRP},
	{"RRP", newRRP},
	{"URP", newURP},
	{"SMP", newSMP},
}

// Names lists Auto and every scheme.
func Names() []string {
	names := []string{Auto}
	for _, row := range table {
		names = append(names, row.name)
	}
	return names
}

// Named is a scheme with its name.
type Named struct {
	Scheme
	Name string
}

// Algorithm is the scheme for each kind of request: the same for all, unless it is Auto.
type Algorithm struct{ timed, bounded, plain Named }

// New builds the named algorithm for g.
func New(name string, g *network.Graph, s Settings) (*Algorithm, error) {
	build := func(name string) Named {
		for _, row := range table {
			if row.name == name {
				return Named{row.build(g, s), name}
			}
		}
		return Named{}
	}
	if cmp.Or(name, Auto) == Auto {
		return &Algorithm{timed: build("FTAR"), bounded: build("M-MDWCRA"), plain: build("MIRA")}, nil
	}
	only := build(name)
	if only.Scheme == nil {
		return nil, fmt.Errorf("unknown algorithm %q: the known ones are %s", name, strings.Join(Names(), ", "))
	}
	return Only(name, only.Scheme), nil
}

// The schemes that minimize a fixed measure. They keep no state, and so serve any graph.
var (
	LeastDelay  = Named{minDelay{}, "MinDelay"}
	LeastMetric = Named{shortestPath{}, "ShortestPath"}
	FewestHops  = Named{minHop{}, "MinHop"}
)

// Only is the algorithm that routes every request by one scheme.
func Only(name string, s Scheme) *Algorithm {
	only := Named{s, name}
	return &Algorithm{only, only, only}
}

// For returns the scheme that routes r.
func (a *Algorithm) For(r *Request) Named {
	switch {
	case r.Holding > 0:
		return a.timed
	case r.MaxDelay > 0:
		return a.bounded
	}
	return a.plain
}

// Shorter reports whether moving an LSP from one path to another is a gain: in
// the scheme's own measure if it has a fixed one, else in hops and then delay.
func Shorter(s Scheme, g *network.Graph, to, from network.Path) bool {
	order := cmp.Or(cmp.Compare(len(to), len(from)), cmp.Compare(g.PathDelay(to), g.PathDelay(from)))
	if m, ok := s.(interface {
		length(*network.Graph, network.Path) int64
	}); ok {
		order = cmp.Or(cmp.Compare(m.length(g, to), m.length(g, from)), order)
	}
	return order < 0
}
