package optimize

import (
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// placement is where every LSP is, with the books that follow from that. Only put changes it.
type placement struct {
	*Problem
	at []position
	// home is where each Bound LSP is in the network. It has moved if it is anywhere else.
	home  []pathcomp.Legs
	clock int32

	// By arc.
	load       []int64
	open       []int64 // the room that is open to all
	borrowable []int64
	up         []bool
	// promised is what is left of each promise. It is negative where the promise's LSPs take more.
	promised map[promisedArc]int64

	sums
	// loadChanged, unless nil, is told of each arc whose load has changed.
	loadChanged func(network.Arc)
}

type position struct {
	legs  pathcomp.Legs
	since int32 // the clock when the LSP came here
	moved bool
}

type promisedArc struct {
	promise *Promise
	arc     network.Arc
}

func newPlacement(p *Problem) *placement {
	g := p.Graph
	s := &placement{
		Problem: p, at: make([]position, len(p.LSPs)), home: make([]pathcomp.Legs, len(p.LSPs)),
		load: make([]int64, g.NumArcs()), open: slices.Clone(g.Capacity), borrowable: slices.Clone(g.Capacity),
		up: make([]bool, g.NumArcs()), promised: map[promisedArc]int64{},
	}
	copy(s.borrowable, p.Borrowable)
	for a, bandwidth := range p.SetAside {
		s.open[a] -= bandwidth
	}
	seen := map[*Promise]bool{nil: true}
	for i := range p.LSPs {
		l := &p.LSPs[i]
		if !seen[l.Promise] {
			seen[l.Promise] = true
			for a, bandwidth := range l.Promise.Room {
				s.promised[promisedArc{l.Promise, a}] = bandwidth
			}
		}
		if l.Freedom >= Bound {
			s.home[i] = l.Legs
		}
		s.put(i, l.Legs)
	}
	for a, state := range g.State {
		s.up[a] = state == network.Up && g.Capacity[a] > 0
		// What an LSP holds stays open to it, even where more has been set aside than is free.
		s.open[a], s.borrowable[a] = max(0, s.open[a]), max(0, s.borrowable[a])
	}
	return s
}

// put gives an LSP legs, or with nil lifts it out of the network. The caller has seen to the room.
func (s *placement) put(i int, legs pathcomp.Legs) {
	s.clock++
	s.putBack(i, position{legs, s.clock, legs != nil && s.home[i] != nil && !legs.Equal(s.home[i])})
}

// putBack returns an LSP to a position that it had.
func (s *placement) putBack(i int, to position) {
	s.book(i, -1)
	s.at[i] = to
	s.book(i, +1)
	if !s.LSPs[i].Plain {
		s.Router.Place(i, to.legs)
	}
}

// lift takes an LSP out of the network, and returns where it was.
func (s *placement) lift(i int) position {
	was := s.at[i]
	s.putBack(i, position{})
	return was
}

func (s *placement) book(i int, sign int64) {
	l, at := &s.LSPs[i], &s.at[i]
	if at.legs == nil {
		return
	}
	for _, leg := range at.legs {
		for _, a := range leg.Path {
			s.use(l, a, sign*leg.Bandwidth)
		}
	}
	s.count(s.Graph, l, at, sign)
}

func (s *placement) use(l *LSP, a network.Arc, bandwidth int64) {
	s.load[a] += bandwidth
	if l.Promise != nil {
		key := promisedArc{l.Promise, a}
		left := s.promised[key]
		s.promised[key] = left - bandwidth
		bandwidth -= max(0, left) - max(0, left-bandwidth)
	}
	s.open[a] -= bandwidth
	if l.Borrows {
		s.borrowable[a] -= bandwidth
	}
	if s.loadChanged != nil {
		s.loadChanged(a)
	}
}

// room is the most that a lifted LSP may take on an arc, if the arc is up.
func (s *placement) room(l *LSP, a network.Arc) int64 {
	room := s.open[a]
	if l.Borrows {
		room = min(room, s.borrowable[a])
	}
	if l.Promise != nil {
		room += max(0, s.promised[promisedArc{l.Promise, a}])
	}
	return room
}

// allows reports whether legs keep the constraints of an LSP.
func (s *placement) allows(i int, legs pathcomp.Legs) bool {
	return s.LSPs[i].Plain || s.Router.Allows(i, legs)
}

// snapshot returns what restore needs to bring the placement back.
func (s *placement) snapshot() []position { return slices.Clone(s.at) }

func (s *placement) restore(snapshot []position) {
	for i, was := range snapshot {
		if now := s.at[i]; now.since != was.since {
			s.putBack(i, was)
		}
	}
}

// share is the part of an arc's capacity that is in use.
func (s *placement) share(a network.Arc) float64 {
	return float64(s.load[a]) / float64(max(1, s.Graph.Capacity[a]))
}

// loadAt is the most load that keeps an arc within a share of its capacity.
func (s *placement) loadAt(a network.Arc, share float64) int64 {
	return int64(math.Floor(share * float64(s.Graph.Capacity[a]) * (1 + 1e-15)))
}

// liftUnbound takes out every LSP that is not set up yet.
func (s *placement) liftUnbound() {
	for i := range s.LSPs {
		if s.LSPs[i].Freedom < Bound {
			s.lift(i)
		}
	}
}
