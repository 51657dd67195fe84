package engine

import (
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/search"
)

// Memory is what a running Engine knows that statuses do not hold, and that bears on its decisions.
type Memory struct {
	LoadSamples   bool // for the requests that FTAR or MSP routes
	Learning      bool // of a localized scheme
	SelfProfile   bool
	Prices        bool
	Preallocation bool // it dates from the last solve, and the use at that time
}

// Memory says what another Engine with the same requests might remember differently.
func (e *Engine) Memory() Memory {
	m := Memory{SelfProfile: e.r.self != nil, Prices: e.r.prices != nil, Preallocation: e.r.self == nil && e.r.net.Policy.Preallocates()}
	for _, l := range e.lsps {
		scheme := e.r.algorithm.For(&routing.Request{Query: search.Query{MaxDelay: l.MaxDelay}, Holding: l.Holding})
		_, learns := scheme.Scheme.(routing.Learner)
		m.Learning, m.LoadSamples = m.Learning || learns, m.LoadSamples || scheme.Name == "FTAR" || scheme.Name == "MSP"
	}
	return m
}
