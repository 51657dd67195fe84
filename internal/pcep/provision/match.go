package provision

import (
	"cmp"
	"fmt"
	"math"

	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// This file says whether a reported LSP is what was asked for. Routers leave much out of
// their reports. For what one leaves out, the last operation that it accepted counts.

// difference says how the LSP differs from want, or nothing if it does not.
func (p *peer) difference(r *reported, want *wire.LSP) string {
	switch {
	case !wire.SameHops(r.current().Path, want.Path):
		return "reports another path"
	case !r.hasTerms(want):
		return "reports another bandwidth or priority"
	}
	return cmp.Or(r.colorDifference(want), p.bindingDifference(r, want))
}

// tellsBandwidth is false for a router that leaves the bandwidth out, or always reports 0.
func tellsBandwidth(l *wire.LSP) bool { return l.Bandwidth != nil && *l.Bandwidth != 0 }

// hasTerms reports whether the LSP has want's bandwidth and priorities.
func (r *reported) hasTerms(want *wire.LSP) bool {
	has := *r.current()
	if last := r.accepted; last != nil && last.Bandwidth != nil {
		has.Priorities = cmp.Or(has.Priorities, last.Priorities)
		// An SR router reserves nothing, so its figure does not matter.
		if !tellsBandwidth(&has) || want.Setup == wire.SR || isRounded(*has.Bandwidth, *last.Bandwidth) {
			has.Bandwidth = last.Bandwidth
		}
	}
	return sameTerms(&has, want)
}

// isRounded allows for routers that round bandwidth to units of their own, which no update can mend.
func isRounded(has, sent float32) bool {
	const kilobit = 125
	return math.Abs(float64(has-sent)) <= max(kilobit, 1e-6*float64(sent))
}

func sameBandwidth(a, b *float32) bool {
	return a == b || a != nil && b != nil && math.Float32bits(*a) == math.Float32bits(*b)
}

func sameTerms(has, want *wire.LSP) bool {
	return sameBandwidth(has.Bandwidth, want.Bandwidth) && (has.Priorities == nil || want.Priorities == nil || *has.Priorities == *want.Priorities)
}

// sameOrder reports whether two operations ask for the same.
func sameOrder(a, b *wire.LSP) bool {
	return wire.SameHops(a.Path, b.Path) && sameTerms(a, b) && a.AnyBindingSID() == b.AnyBindingSID()
}

// colorDifference takes a report without a color for a loss only if the router is one that reports colors.
// The standard forms oblige it to. The vendor object does not, and FRR never sends it.
func (r *reported) colorDifference(want *wire.LSP) string {
	switch has, wanted := r.current().AnyColor(), want.AnyColor(); {
	case wanted == 0 || has == wanted:
		return ""
	case has != 0:
		return fmt.Sprintf("reports the color %d in place of %d", has, wanted)
	case want.Color == 0 || r.hadColor:
		return fmt.Sprintf("reports the LSP without its color %d", wanted)
	}
	return ""
}

func (p *peer) bindingDifference(r *reported, want *wire.LSP) string {
	has, wanted := r.current().AnyBindingSID(), want.AnyBindingSID()
	switch {
	case has == wanted && wanted != 0:
		return ""
	case has != 0 && (wanted != 0 || p.dialect.FixedBinding):
		return fmt.Sprintf("reports the binding SID %d", has)
	case wanted != r.sentBinding() || wanted != 0 && p.dialect.FixedBinding:
		return "does not report the binding SID"
	}
	return "" // the router does not report binding SIDs, or has picked one itself
}

// sentBinding is the binding SID that the router last accepted in this session, or zero.
func (r *reported) sentBinding() uint32 {
	if r.accepted == nil {
		return 0
	}
	return r.accepted.AnyBindingSID()
}
