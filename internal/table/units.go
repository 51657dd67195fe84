package table

import (
	"cmp"
	"errors"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/lazyregexp"
)

// Quantity is what a column measures, and so which units it can have. The zero value has none.
type Quantity int

// The quantities, each with the unit that values are given in.
const (
	BitRate Quantity = iota + 1 // bit/s
	Delay                       // ns; units go up to a second, as the "min" of "delay min" is no minute
	Period                      // ns; units go up to a day
	Length                      // mm
)

// unit is zero if text is no unit of the quantity.
func (q Quantity) unit(text string) int64 {
	size, _ := q.parseUnit(text)
	return size
}

func (q Quantity) parseUnit(text string) (int64, error) {
	switch lower := strings.ToLower(text); q {
	case BitRate:
		return ParseUnit(text)
	case Delay:
		size, err := ParseDelayUnit(text)
		return int64(size), err
	case Period:
		if size := cmp.Or(delayUnits[lower], longerUnits[lower]); size > 0 {
			return int64(size), nil
		}
		return 0, errors.New("is not in a unit of time, such as ms, s, min or h")
	case Length:
		if size := lengthUnits[lower]; size > 0 {
			return size, nil
		}
		return 0, errors.New("is not in a unit of length: km, m, mi or ft")
	}
	return 0, errors.New("must have no unit")
}

// isUnit reports a unit of any quantity, or one that is refused for being in bytes.
func isUnit(text string) bool {
	_, err := ParseUnit(text)
	return text != "" && (err == nil || errors.Is(err, errBytes) || Period.unit(text) > 0 || Length.unit(text) > 0 || clockFormat.MatchString(Squash(text)))
}

var (
	inBytes  = lazyregexp.New(`(?:^|[^A-Za-z])[kKMGTP]?i?B(?:ps|/[sS](?:ec)?)?(?:$|[^A-Za-z])|(?i:byte)`)
	bitsUnit = lazyregexp.New(`^([kmgtp]i?)?(?:bps|(?:b|bits?)(?:/s|/sec|persec|persecond)?)?$`)
	// Prefixes in words, and the names of Ethernet's rates.
	shortPrefix = strings.NewReplacer("kilo", "k", "mega", "m", "giga", "g", "tera", "t", "gige", "g", "gig", "g", "gbe", "g", "ge", "g")

	errBytes = errors.New("is in bytes, but bandwidth is in bits a second: multiply by 8")
)

// ParseUnit gives the bit/s in a unit such as Mbps, G or kbit/s, and 0 for none.
func ParseUnit(text string) (int64, error) {
	parts := bitsUnit.FindStringSubmatch(shortPrefix.Replace(strings.ToLower(text)))
	switch {
	case text == "":
		return 0, nil
	case inBytes.MatchString(text):
		return 0, errBytes
	case parts == nil:
		return 0, errors.New("is not in a unit of bandwidth, such as bps, kbps, Mbps or Gbps")
	}
	return v1alpha1.Bandwidth("1" + parts[1]).BitsPerSecond()
}

const day = 24 * time.Hour

// Kilometre is a unit of Length.
const Kilometre = 1_000_000

var (
	delayUnits = unitsOf(map[time.Duration]string{
		time.Nanosecond:  "ns nsec nanoseconds",
		time.Microsecond: "us µs μs usec µsec μsec microseconds",
		time.Millisecond: "ms msec millisecond milliseconds",
		time.Second:      "s sec secs second seconds",
	})
	longerUnits = unitsOf(map[time.Duration]string{
		time.Minute: "m min mins minute minutes",
		time.Hour:   "h hr hrs hour hours",
		day:         "d day days",
	})
	lengthUnits = unitsOf(map[int64]string{
		10:        "cm centimeters centimetres",
		305:       "ft feet",
		1000:      "m meter meters metre metres",
		Kilometre: "km kms kilometer kilometers kilometre kilometres",
		1_609_344: "mi mile miles",
	})
)

func unitsOf[T comparable](names map[T]string) map[string]T {
	units := map[string]T{}
	for size, list := range names {
		for name := range strings.FieldsSeq(list) {
			units[name] = size
		}
	}
	return units
}

// ParseDelayUnit gives the length of a unit such as ms, and 0 for none.
func ParseDelayUnit(text string) (time.Duration, error) {
	unit, known := delayUnits[strings.ToLower(text)]
	if !known && text != "" {
		return 0, errors.New("is not in a unit of delay: ns, us, ms or s")
	}
	return unit, nil
}

var (
	unitInTitle = lazyregexp.New(`(?i)(?:^|([0-9]+) ?|[^a-z0-9])([kmgt]?(?:bps|b/s|bits?/s|bytes?/s)|[kmgt]bits?)(?:$|[^a-z])`)
	year        = lazyregexp.New(`^20[1-9][0-9]$`)
)

// namedUnit is the one unit of bandwidth in the first text that names any. It is zero if that
// leaves a doubt. A unit after a number, as in "the 100 Gbps core", is that number's alone.
func namedUnit(texts ...string) (unit int64, err error) {
	for _, text := range texts {
		for _, found := range unitInTitle.FindAllStringSubmatch(text, -1) {
			if found[1] != "" && !year.MatchString(found[1]) {
				continue
			}
			named, err := ParseUnit(found[2])
			if err != nil {
				return 0, errors.New(Quoted(found[2:3]) + " " + err.Error())
			}
			if unit != 0 && named != unit {
				return 0, nil
			}
			unit = named
		}
		if unit != 0 {
			break
		}
	}
	return unit, nil
}
