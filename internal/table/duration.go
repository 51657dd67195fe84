package table

import (
	"errors"
	"math/big"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/lazyregexp"
)

var (
	// A clock may follow days, as Python, pandas and PostgreSQL write them.
	clock = lazyregexp.New(`^(?:([0-9]{1,5}) ?(?:d|days?),? )?(?:([0-9]{1,6}):)?([0-9]{1,6}):([0-5][0-9])(?:[.,]([0-9]{1,9})[0-9]*)?$`)
	// clockFormat is how a title says that its column holds clocks, after Squash.
	clockFormat = lazyregexp.New(`^(?:hh?mm(?:ss)?|mm?ss)$`)
	isoDuration = lazyregexp.New(`^P(?:([0-9]+D))?(?:T((?:[0-9.]+[HMS])+))?$`)
	unitWord    = lazyregexp.New(`\pL+`)

	errTooLong = errors.New(`is too many seconds; a title that ends in "(ms)" gives another unit`)
)

const maxNanoseconds = 9e18

// Duration reads a length of time: a number, in seconds unless it or its title has
// a unit; a clock such as 0:01:30; several terms such as 1m30s; or ISO 8601's PT1M30S.
func (c *Column) Duration(text string) (time.Duration, error) {
	if strings.Contains(text, ":") {
		return c.clock(text)
	}
	value, bare, err := c.Amount(text)
	if errors.Is(err, ErrNotANumber) {
		return parseTerms(text)
	}
	if err != nil {
		return 0, err
	}
	if bare {
		value = Times(value, int64(time.Second))
	}
	return nanoseconds(value)
}

func nanoseconds(value *big.Rat) (time.Duration, error) {
	n, fits := Nearest(value, maxNanoseconds)
	if !fits {
		return 0, errTooLong
	}
	return time.Duration(n), nil
}

var errNoDuration = errors.New("must be seconds, a time with a unit such as 90s, or a clock such as 0:01:30")

func parseTerms(text string) (time.Duration, error) {
	if parts := isoDuration.FindStringSubmatch(text); parts != nil {
		text = parts[1] + parts[2]
	}
	symbols := map[time.Duration]string{time.Nanosecond: "ns", time.Microsecond: "us", time.Millisecond: "ms", time.Second: "s", time.Minute: "m", time.Hour: "h", day: "d"}
	text = unitWord.ReplaceAllStringFunc(text, func(word string) string {
		if symbol, known := symbols[time.Duration(Period.unit(word))]; known {
			return symbol
		}
		return word
	})
	d, err := v1alpha1.Duration(strings.ReplaceAll(text, " ", "")).Parse()
	if err != nil || text == "" {
		return 0, errNoDuration
	}
	return d, nil
}

func (c *Column) clock(text string) (time.Duration, error) {
	parts := clock.FindStringSubmatch(text)
	if parts == nil {
		return 0, errNoDuration
	}
	days, hours, minutes, seconds, fraction := parts[1], parts[2], parts[3], parts[4], parts[5]
	switch title := Squash(c.Title); {
	case hours != "" && (len(minutes) != 2 || minutes > "59"):
		return 0, errNoDuration
	case hours != "" || fraction != "" || strings.HasSuffix(title, "mss") && !strings.HasSuffix(title, "hmmss"):
	case days != "" || strings.HasSuffix(title, "hmm"):
		hours, minutes, seconds = minutes, seconds, ""
	default:
		return 0, errors.New(`could be hours and minutes, or minutes and seconds: end the title with "(h:mm)" or "(mm:ss)"`)
	}
	if atoi(days) > 3650 {
		return 0, errors.New("must be at most 3650 days")
	}
	times := func(digits string, unit time.Duration) time.Duration { return time.Duration(atoi(digits)) * unit }
	whole := times(days, day) + times(hours, time.Hour) + times(minutes, time.Minute) + times(seconds, time.Second)
	return whole + times((fraction + "000000000")[:9], time.Nanosecond), nil
}
