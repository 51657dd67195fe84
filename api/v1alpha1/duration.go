package v1alpha1

import (
	"errors"
	"math/big"
	"regexp"
	"strconv"
	"time"
)

// Duration is a number with a unit, or several in a row: 250us, 4.5ms, 1h30m,
// 7d. The units are ns, us, µs, ms, s, m, h and d. The limit is 3650d.
// ---
// Like Bandwidth, it keeps the text and is parsed object by object.
//
// +kubebuilder:validation:Type=string
// +kubebuilder:validation:MaxLength=32
// +kubebuilder:validation:XValidation:rule="self.matches('^([0-9]+([.][0-9]+)? ?(ns|us|µs|μs|ms|s|m|h|d))+$')",message="must be a time with a unit, not negative, such as 250us, 4ms, 30s, 2h or 7d"
type Duration string

const (
	day          = 24 * time.Hour
	maxDuration  = 3650 * day
	durationTerm = `([0-9]+(?:\.[0-9]+)?) ?(ns|us|µs|μs|ms|s|m|h|d)`
)

var (
	oneTerm   = regexp.MustCompile(durationTerm)
	onlyTerms = regexp.MustCompile(`^(?:` + durationTerm + `)+$`)
	timeUnits = map[string]time.Duration{
		"ns": time.Nanosecond, "us": time.Microsecond, "µs": time.Microsecond, "μs": time.Microsecond,
		"ms": time.Millisecond, "s": time.Second, "m": time.Minute, "h": time.Hour, "d": day,
	}
)

// Parse returns the duration, less any fraction of a nanosecond. An absent one is 0.
func (d Duration) Parse() (time.Duration, error) {
	if d == "" {
		return 0, nil
	}
	number, unit := cutNumber(string(d))
	if places, usual := nanosecondPlaces[unit]; usual {
		if nanos, ok := shifted(number, places); ok && time.Duration(nanos) <= maxDuration {
			return time.Duration(nanos), nil
		}
	}
	return d.parseAny()
}

// nanosecondPlaces holds the units that NewDuration writes.
var nanosecondPlaces = map[string]int{"ns": 0, "us": 3, "ms": 6, "s": 9}

// parseAny knows every spelling, and words the errors.
func (d Duration) parseAny() (time.Duration, error) {
	if len([]rune(string(d))) > maxQuantityText || !onlyTerms.MatchString(string(d)) {
		return 0, errors.New("must be a time with a unit, not negative, such as 250us, 4ms, 30s, 2h or 7d")
	}
	sum := new(big.Int)
	for _, term := range oneTerm.FindAllStringSubmatch(string(d), -1) {
		nanos, _ := scaled(term[1], int64(timeUnits[term[2]]))
		sum.Add(sum, nanos)
	}
	if sum.Cmp(big.NewInt(int64(maxDuration))) > 0 {
		return 0, errors.New("must be at most 3650d")
	}
	return time.Duration(sum.Int64()), nil
}

// NewDuration writes a duration that is not negative exactly, in s, ms, us or ns.
func NewDuration(d time.Duration) Duration {
	digits := strconv.FormatInt(int64(d), 10)
	if d == 0 {
		return "0ms"
	}
	power := min((len(digits)-1)/3, 3)
	return Duration(pointed(digits, 3*power) + [...]string{"ns", "us", "ms", "s"}[power])
}

// UnmarshalJSON keeps the text of any JSON value, and never fails.
func (d *Duration) UnmarshalJSON(data []byte) error {
	*d = Duration(textOf(data))
	return nil
}
