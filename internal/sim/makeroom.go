package sim

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// holders lists the live calls on each arc, oldest first. It is nil unless calls may move to make room.
type holders [][]*flow

func (h holders) add(f *flow) {
	if h == nil {
		return
	}
	for _, a := range f.legs.Arcs() {
		h[a] = append(h[a], f)
	}
}

func (h holders) remove(f *flow) {
	if h == nil {
		return
	}
	for _, a := range f.legs.Arcs() {
		h[a] = slices.DeleteFunc(h[a], func(other *flow) bool { return other == f })
	}
}

// makeRoom moves live calls so that f fits, as the engine would, and returns f's legs.
func (t *trial) makeRoom(f *flow) pathcomp.Decision {
	flows := map[*pathcomp.Reservation]*flow{}
	reservations := map[*flow]*pathcomp.Reservation{}
	moves, d := t.pc.MakeRoom(&f.Request, nil, true, func(a network.Arc) (on []*pathcomp.Reservation) {
		for _, live := range slices.Backward(t.holders[a]) {
			if reservations[live] == nil {
				res := &pathcomp.Reservation{Request: live.Request, Legs: live.legs}
				reservations[live], flows[res] = res, live
			}
			on = append(on, reservations[live])
		}
		return on
	})
	for _, m := range moves {
		moved := flows[m.Of]
		t.holders.remove(moved)
		t.pc.Release(&moved.Request, moved.legs)
		moved.legs = m.Legs
		t.pc.Reserve(&moved.Request, moved.legs)
		t.holders.add(moved)
	}
	f.moves = len(moves)
	return d
}
