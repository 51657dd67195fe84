package measure

import "time"

// DefaultMin is the least that an LSP reserves if it states no minimum.
const DefaultMin = 1_000_000

// Limits bound the bandwidth of an LSP, in bit/s.
type Limits struct{ Min, Max int64 }

// Clamp brings a bandwidth within the limits.
func (l Limits) Clamp(bandwidth int64) int64 { return max(l.Min, min(bandwidth, l.Max)) }

// SizeLSP returns the size that follows the one in force, and the fault if the LSP cannot be measured.
// It grows on any good sample, and shrinks only on a series that is current and covers most of the window.
func SizeLSP(inForce Size, limits Limits, reading Reading, rule Rule, now time.Time) (Size, *Fault) {
	next := Size{Bandwidth: inForce.Bandwidth, MissingSince: rule.missingSince(reading, inForce.MissingSince, now)}
	switch {
	case reading.Fault != nil:
		return next, reading.Fault
	case rule.expired(next.MissingSince, now):
		next.Bandwidth = limits.Min
		return next, vanished
	case !next.MissingSince.IsZero():
		return next, vanished
	}
	wanted := limits.Clamp(roundUp(reading.Size))
	founded := wanted > inForce.Bandwidth || reading.Current && reading.Full
	// The last step to a limit is taken however small it is, or the limit might never be reached.
	if founded && (rule.worthIt(inForce.Bandwidth, wanted) || wanted == limits.Min || wanted == limits.Max) {
		next.Bandwidth = wanted
	}
	return next, nil
}

// roundUp keeps three significant digits, which people can read and PCEP can carry.
func roundUp(bandwidth int64) int64 {
	unit := int64(1)
	for bandwidth/unit >= 1000 {
		unit *= 10
	}
	return (bandwidth + unit - 1) / unit * unit
}
