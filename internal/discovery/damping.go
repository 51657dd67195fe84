package discovery

import "time"

const (
	// mostDoublings bounds the hold-down of a link that flaps, at 16 times its length.
	mostDoublings = 4
	// A link is forgiven once it has been in use for this many hold-downs.
	forgivenAfter = 10
)

// linkState is one watched link. A link that has never failed has the zero value.
//
//	         withdrawn             advertised          hold-down over
//	in use ────────────► missing ─────────────► held ─────────────────► in use
//	                        ▲      withdrawn      │
//	                        └─────────────────────┘
type linkState struct {
	phase phase
	since time.Time
	// doublings counts the failures that came soon after the one before.
	doublings int
	// confirmed says that a synchronized peer has the link now.
	confirmed bool
}

type phase uint8

const (
	inUse phase = iota
	missing
	held
)

func (s *linkState) fail(now time.Time, holdDown time.Duration) {
	switch {
	case s.phase == missing:
		return
	case s.phase == held || !s.since.IsZero() && now.Sub(s.since) < forgivenAfter*holdDown:
		s.doublings = min(s.doublings+1, mostDoublings)
	default:
		s.doublings = 0
	}
	s.phase, s.since = missing, now
}

// appear also starts the clock of a hold-down that an earlier leader began.
func (s *linkState) appear(now time.Time) {
	if s.phase == missing || s.phase == held && s.since.IsZero() {
		s.phase, s.since = held, now
	}
}

func (s *linkState) heldUntil(holdDown time.Duration) time.Time {
	return s.since.Add(holdDown << s.doublings)
}
