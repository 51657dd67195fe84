package routing

import (
	"cmp"
	"encoding/binary"
	"math/rand/v2"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// Learner is a localized scheme. It never sees the ledger: a request's usable arcs
// are those that are up and pass its affinity, and the path that Route returns may
// be full. The scheme finds that out from its own setups.
type Learner interface {
	Scheme
	// Candidates lists the paths that Route chooses among, fewest hops first.
	Candidates(v *View, r *Request) []network.Path
	// Learn tells how the setup of the path last returned went: the index of the
	// hop that had no room, or Accepted.
	Learn(blockedAt int)
}

// Accepted is the outcome of a setup that was not blocked.
const Accepted = -1

// candidateLabels bounds the search for candidates on a large mesh.
const candidateLabels = 20_000

// recentSets is how many sets of candidates make a generation.
const recentSets = 4096

// LocalizedSettings are the parameters of the localized schemes. Zero picks the default.
type LocalizedSettings struct {
	ExtraHops     *int // candidates may be this much longer than the shortest
	MaxCandidates int

	Cycles      int            // PSR's η
	MaxFailures int            // PSR's γ
	Psi         float64        // ψ, of PSR and VCR
	Rule        ProportionRule // VCR's, for its min-hop paths
	Observation int            // setups between two of VCR's updates
	Alternate   *float64       // RRP's α
	Reward      float64        // the automata's a
	Penalty     float64        // the automata's ε
}

func (s LocalizedSettings) withDefaults() LocalizedSettings {
	s.ExtraHops, s.MaxCandidates = cmp.Or(s.ExtraHops, new(1)), cmp.Or(s.MaxCandidates, 16)
	s.Cycles, s.MaxFailures, s.Psi = cmp.Or(s.Cycles, 3), cmp.Or(s.MaxFailures, 5), cmp.Or(s.Psi, 0.8)
	s.Rule, s.Observation = cmp.Or(s.Rule, EqualRate), cmp.Or(s.Observation, 500)
	s.Alternate, s.Penalty = cmp.Or(s.Alternate, new(0.5)), cmp.Or(s.Penalty, 0.01)
	return s
}

// candidates are the paths that an ingress has to one egress.
type candidates struct {
	paths  []network.Path // fewest hops first
	minHop int            // how many have the fewest
	random *rand.Rand
	chooser
}

// chooser is what one localized scheme keeps for one set of candidates.
type chooser interface {
	choose(v *View, r *Request) int
	learn(path, blockedAt int)
}

// localized finds the candidates for a request, and leaves the choice among them to a chooser.
type localized struct {
	LocalizedSettings
	random *rand.Rand
	start  func(*candidates) chooser

	byPair map[[2]network.Node]*candidates // for requests with no limits
	// Requests whose limits leave them the same paths learn together. Limits can
	// pick out any number of sets, so only those of byPair last; the others are
	// forgotten once they have gone unused for a generation.
	lasting, recent, older map[string]*candidates

	asked  search.Query // the latest with limits
	answer *candidates
	last   *candidates
	chosen int
}

func newLocalized(s Settings, start func(*candidates) chooser) *localized {
	return &localized{
		LocalizedSettings: s.Localized.withDefaults(), random: rand.New(rand.NewPCG(uint64(s.Seed), 0)), start: start,
		byPair: map[[2]network.Node]*candidates{}, lasting: map[string]*candidates{}, recent: map[string]*candidates{},
	}
}

func (l *localized) Route(v *View, r *Request) network.Path {
	l.last = l.find(v, r)
	if len(l.last.paths) == 0 {
		return nil
	}
	l.chosen = l.last.choose(v, r)
	return l.last.paths[l.chosen]
}

func (l *localized) Candidates(v *View, r *Request) []network.Path { return l.find(v, r).paths }

func (l *localized) Learn(blockedAt int) { l.last.learn(l.chosen, blockedAt) }

func (l *localized) find(v *View, r *Request) *candidates {
	if !r.Limited {
		pair := [2]network.Node{r.From, r.To}
		c := l.byPair[pair]
		if c == nil {
			c = l.recall(l.enumerate(v, r))
			l.byPair[pair], l.lasting[c.key()] = c, c
		}
		return c
	}
	// A request that tries again need not search again.
	if q := &l.asked; l.answer == nil || q.From != r.From || q.To != r.To ||
		q.MaxDelay != r.MaxDelay || q.MaxHops != r.MaxHops || q.MaxDepth != r.MaxDepth || q.BackDepth != r.BackDepth ||
		!slices.Equal(q.Via, r.Via) || !slices.Equal(q.Usable, r.Usable) {
		usable := append(q.Usable[:0], r.Usable...)
		*q, l.answer = r.Query, l.recall(l.enumerate(v, r))
		q.Usable = usable
	}
	return l.answer
}

// recall returns what has been learned about c's paths, or starts to learn.
func (l *localized) recall(c *candidates) *candidates {
	key := c.key()
	if known := cmp.Or(l.lasting[key], l.recent[key]); known != nil {
		return known
	}
	if known := l.older[key]; known != nil {
		c = known
	} else if len(c.paths) > 0 {
		c.chooser = l.start(c)
	}
	if len(l.recent) == recentSets {
		l.older, l.recent = l.recent, map[string]*candidates{}
	}
	l.recent[key] = c
	return c
}

func (c *candidates) key() string {
	var key []byte
	for _, p := range c.paths {
		for _, a := range p {
			key = binary.AppendUvarint(key, uint64(a)+1)
		}
		key = append(key, 0)
	}
	return string(key)
}

func (l *localized) enumerate(v *View, r *Request) *candidates {
	c, q := &candidates{random: l.random}, r.Query
	shortest := v.Search.Lightest(&q, nil)
	if shortest == nil {
		return c
	}
	if longest := len(shortest) + *l.ExtraHops; q.MaxHops == 0 || longest < q.MaxHops {
		q.MaxHops = longest
	}
	v.Search.Each(&q, nil, candidateLabels, func(p network.Path) bool {
		c.paths = append(c.paths, p)
		return len(c.paths) < l.MaxCandidates
	})
	if len(c.paths) == 0 {
		c.paths = append(c.paths, shortest)
	}
	for c.minHop < len(c.paths) && len(c.paths[c.minHop]) == len(shortest) {
		c.minHop++
	}
	return c
}

// draw picks an index with a chance in proportion to its weight.
func (c *candidates) draw(weights []float64) int {
	total := 0.0
	for _, w := range weights {
		total += w
	}
	lot := c.random.Float64() * total
	for i, w := range weights {
		lot -= w
		if lot < 0 {
			return i
		}
	}
	return len(weights) - 1
}
