// Package measure turns samples of traffic into bandwidths. It is free of Kubernetes, and
// only its Client has a clock. The controller, `trunkline profile` and the simulator's
// replay all go through it, so they size alike.
//
//	Client.Range ─► Gather ─► Samples ─► Read ─► Readings ─► SizeProfile, SizeLSP
//	         files ───────────┘
//
// Doubt never shrinks anything: a size falls only on samples that are good, current
// and many enough, or once its series has been missing for a stated time.
package measure

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Reason is why an answer, or a part of it, is not used.
type Reason string

// The reasons that concern a whole answer.
const (
	NotConfigured  Reason = "NotConfigured"
	Unreachable    Reason = "PrometheusUnreachable"
	TimedOut       Reason = "QueryTimedOut"
	QueryFailed    Reason = "QueryFailed"
	QueryWarning   Reason = "QueryWarning"
	ReplyTooLarge  Reason = "ReplyTooLarge"
	NoData         Reason = "NoData"
	TooManyClasses Reason = "TooManyClasses"
)

// The reasons that concern one series.
const (
	InvalidValue     Reason = "InvalidValue"
	ImplausibleValue Reason = "ImplausibleValue"
	DuplicateSeries  Reason = "DuplicateSeries"
	UnknownNode      Reason = "UnknownNode"
	InvalidLabel     Reason = "InvalidLabel"
	SeriesMissing    Reason = "SeriesMissing"
)

// seriesReasons has the gravest first.
var seriesReasons = []Reason{InvalidValue, ImplausibleValue, DuplicateSeries, UnknownNode, InvalidLabel, SeriesMissing}

// Fault is a Reason with its explanation. The message holds no address, time or sample,
// so it may be stored in an object, and stays the same for as long as its cause does.
type Fault struct {
	Reason  Reason
	Message string
	// Cause, unless nil, has the details that are for the log alone.
	Cause error
}

func (f *Fault) Error() string {
	if f.Cause != nil {
		return f.Message + ": " + f.Cause.Error()
	}
	return f.Message
}

func (f *Fault) Unwrap() error { return f.Cause }

// Faultf makes a Fault with no Cause.
func Faultf(reason Reason, format string, args ...any) *Fault {
	return &Fault{Reason: reason, Message: fmt.Sprintf(format, args...)}
}

// About returns the fault of a series with that series named in its message.
func (f *Fault) About(series fmt.Stringer) *Fault {
	return Faultf(f.Reason, "%s: %s", series, f.Message)
}

// Summarize joins the faults of several series into one, or returns nil for none.
// The result does not depend on their order.
func Summarize(faults []*Fault) *Fault {
	const shown = 3
	messages := map[Reason]map[string]bool{}
	for _, f := range faults {
		if messages[f.Reason] == nil {
			messages[f.Reason] = map[string]bool{}
		}
		messages[f.Reason][f.Message] = true
	}
	var summary *Fault
	var parts []string
	for _, reason := range seriesReasons {
		all := slices.Sorted(maps.Keys(messages[reason]))
		if len(all) > 0 && summary == nil {
			summary = &Fault{Reason: reason}
		}
		parts = append(parts, all[:min(len(all), shown)]...)
		if len(all) > shown {
			parts = append(parts, fmt.Sprintf("and %d more of that kind", len(all)-shown))
		}
	}
	if summary != nil {
		summary.Message = strings.Join(parts, "; ")
	}
	return summary
}
