package admission

import "context"

// Profile is the admission of "Profile-Based Routing and Traffic Engineering": each
// class may use its allocation from the multicommodity solve, and the shared room.
const Profile = "Profile"

var profileKind = Kind{
	Name: Profile, Preallocates: true, ReadsProfile: true, NeedsProfile: true, History: []string{lastSolve},
	build: func(b *Books, _ Admission) Admission { return profile{books: b} },
}

const lastSolve = "its preallocation dates from its last solve, and may be another of several equal optima"

type profile struct {
	base
	books *Books
}

func (profile) Account(d *Demand) int { return d.Class }

func (p profile) Solve(ctx context.Context, s Scope) error {
	return p.books.preallocate(ctx, p.books.commodities(), p.books.staying(s), s.Fresh)
}

func (p profile) Advice(who, remedy string) (string, string) {
	if p.books.net.Policy.Idle {
		remedy += ", set routing.unallocated to Shared"
	}
	return who, remedy
}
