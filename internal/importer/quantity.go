package importer

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

var (
	inBytes  = regexp.MustCompile(`(?:^|[^A-Za-z])[kKMGTP]?i?B(?:ps|/[sS](?:ec)?)?(?:$|[^A-Za-z])|(?i:byte)`)
	bitsUnit = regexp.MustCompile(`^([kmgtp]i?)?(?:bps|(?:b|bits?)(?:/s|/sec|persec|persecond)?)?$`)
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

var delayUnits = map[string]time.Duration{
	"": 0, "ns": time.Nanosecond, "s": time.Second, "sec": time.Second, "seconds": time.Second,
	"us": time.Microsecond, "µs": time.Microsecond, "μs": time.Microsecond, "usec": time.Microsecond, "microseconds": time.Microsecond,
	"ms": time.Millisecond, "msec": time.Millisecond, "milliseconds": time.Millisecond,
}

// ParseDelayUnit gives the length of a unit such as ms, and 0 for none.
func ParseDelayUnit(text string) (time.Duration, error) {
	unit, known := delayUnits[strings.ToLower(text)]
	if !known {
		return 0, errors.New("is not in a unit of delay: ns, us, ms or s")
	}
	return unit, nil
}

// ParseDecimalMark reads the name of a decimal mark, and gives 0 for none.
func ParseDecimalMark(text string) (byte, error) {
	mark, known := map[string]byte{"": 0, "point": '.', ".": '.', "comma": ',', ",": ','}[text]
	if !known {
		return 0, errors.New("must be point or comma")
	}
	return mark, nil
}

var (
	numberAndUnit = regexp.MustCompile(`^([+-]?[0-9.,]*[0-9](?:[ '’_][0-9][0-9.,]*)*\.?)([eE][+-]?[0-9]+)? ?([\pL/]*)$`)
	// With each decimal mark: digits that are grouped, in threes or as in India, or not at all.
	spelledWith = map[byte]*regexp.Regexp{
		'.': regexp.MustCompile(`^[+-]?(?:[0-9]*|[1-9][0-9]{0,2}(?:[, '’_][0-9]{3})+|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})(?:\.[0-9]*)?$`),
		',': regexp.MustCompile(`^[+-]?(?:[0-9]*|[1-9][0-9]{0,2}(?:[. '’_][0-9]{3})+)(?:,[0-9]*)?$`),
	}
)

// spelling is a number as someone typed it.
type spelling struct{ digits, exponent, unit string }

func spell(text string) (spelling, bool) {
	if len(text) > 100 {
		return spelling{}, false
	}
	parts := numberAndUnit.FindStringSubmatch(strings.Replace(text, "−", "-", 1))
	if parts == nil {
		return spelling{}, false
	}
	return spelling{parts[1], parts[2], parts[3]}, true
}

// mark is the one decimal mark under which the digits make sense, or 0 if they do under both or neither.
func (s spelling) mark() byte {
	switch point, comma := spelledWith['.'].MatchString(s.digits), spelledWith[','].MatchString(s.digits); {
	case point == comma:
		return 0
	case point:
		return '.'
	}
	return ','
}

// column reads the values of one quantity.
type column struct {
	title string // as in the file
	unit  int64  // from the title, in bit/s or ns; zero if it has none
	mark  byte   // the decimal mark; zero if it is not known
	// firm is set where the user or the format gave the mark, rather than other values.
	firm bool
	// large is set where a bare number is big enough to be meant as bit/s.
	large bool
}

// learn looks through all of a column's values. They settle the decimal mark if
// some show it and none disagrees.
func (c *column) learn(values []string) {
	marks := map[byte]bool{}
	for _, text := range values {
		if s, ok := spell(text); ok {
			marks[s.mark()] = true
		}
	}
	if !c.firm && marks['.'] != marks[','] {
		if c.mark = ','; marks['.'] {
			c.mark = '.'
		}
	}
	for _, text := range values {
		if value, unit, err := c.number(text); err == nil && unit == "" && value.Cmp(big.NewRat(1e6, 1)) >= 0 {
			c.large = true
			return
		}
	}
}

var errNotANumber = errors.New(notANumber)

func (c *column) number(text string) (value *big.Rat, unit string, err error) {
	s, ok := spell(text)
	if !ok {
		return nil, "", errNotANumber
	}
	mark := cmp.Or(c.mark, s.mark())
	if at := strings.IndexAny(s.digits, ".,"); mark == 0 && at >= 0 && s.exponent != "" {
		mark = s.digits[at] // a mantissa is not grouped
	} else if mark == 0 && at >= 0 && spelledWith['.'].MatchString(s.digits) {
		return nil, "", errors.New("could hold a decimal mark or a thousands separator: give --decimal point or --decimal comma")
	}
	if mark = cmp.Or(mark, '.'); !spelledWith[mark].MatchString(s.digits) {
		return nil, "", fmt.Errorf("is not a number with the decimal mark %q", mark)
	}
	plain := strings.Map(func(r rune) rune {
		switch {
		case r == rune(mark):
			return '.'
		case r == '-' || '0' <= r && r <= '9':
			return r
		}
		return -1
	}, s.digits)
	if value, ok = decimal(plain + s.exponent); !ok {
		return nil, "", errNotANumber
	}
	if value.Sign() < 0 {
		return nil, "", errors.New("is negative")
	}
	return value, s.unit, nil
}

func (c *column) refuse(at position, text string, cause error) error {
	return at.errorf("%.60s %.60q %w", c.title, text, cause)
}

// bandwidth is in bit/s.
func (r *reader) bandwidth(c *column, at position, text string) (*big.Rat, error) {
	value, written, err := c.number(text)
	if err != nil {
		return nil, c.refuse(at, text, err)
	}
	unit, err := ParseUnit(written)
	if err != nil {
		return nil, c.refuse(at, text, err)
	}
	if unit = cmp.Or(unit, c.unit, r.Unit); unit == 0 && value.Sign() > 0 {
		if !c.large {
			return nil, c.refuse(at, text, errors.New(`has no unit: write it as 10G, end its title with one, as in "(Mbps)", or give --unit`))
		}
		unit = 1
		r.warn(at, "read a bandwidth with no unit as bit/s; --unit gives another")
	}
	return value.Mul(value, big.NewRat(unit, 1)), nil
}

func (r *reader) capacity(c *column, at position, text string) (int64, error) {
	exact, err := r.bandwidth(c, at, text)
	if err != nil {
		return 0, err
	}
	capacity, fits := nearest(exact, maxBandwidth)
	if !fits {
		return 0, c.refuse(at, text, errors.New("comes to more than 1P"))
	}
	return capacity, nil
}

func (r *reader) delay(c *column, at position, text string) (time.Duration, error) {
	value, written, err := c.number(text)
	if err != nil {
		return 0, c.refuse(at, text, err)
	}
	unit, err := ParseDelayUnit(written)
	if err != nil {
		return 0, c.refuse(at, text, err)
	}
	if unit = cmp.Or(unit, time.Duration(c.unit), r.DelayUnit); unit == 0 && value.Sign() > 0 {
		return 0, c.refuse(at, text, errors.New(`has no unit: write it as 4ms, end its title with one, as in "(ms)", or give --delay-unit`))
	}
	delay, fits := nearest(value.Mul(value, big.NewRat(int64(unit), 1)), int64(maxDelay))
	if !fits {
		return 0, c.refuse(at, text, errors.New("comes to more than an hour"))
	}
	return time.Duration(delay), nil
}

func (c *column) whole(at position, text string, limit int64) (int64, error) {
	value, unit, err := c.number(text)
	if err != nil {
		return 0, c.refuse(at, text, err)
	}
	n, fits := nearest(value, limit)
	if !fits || !value.IsInt() || unit != "" {
		return 0, c.refuse(at, text, fmt.Errorf("must be a whole number up to %d", limit))
	}
	return n, nil
}

// place gives a node its coordinates. Degrees are never grouped, so a comma is a decimal mark.
func (n *node) place(at position, x, y string) error {
	if blank(x) || blank(y) {
		return nil
	}
	var degrees [2]float64
	for i, text := range []string{x, y} {
		value, ok := decimal(strings.Replace(strings.Replace(text, ",", ".", 1), "−", "-", 1))
		if !ok {
			return at.errorf("the coordinate %.60q is not a number of degrees such as -4.25", text)
		}
		degrees[i], _ = value.Float64()
	}
	n.x, n.y, n.placed = degrees[0], degrees[1], true
	return nil
}

// blank knows the usual ways of leaving a number out.
func blank(text string) bool {
	switch strings.ToLower(text) {
	case "", "-", "–", "—", "n/a", "#n/a", "na", "nan", "null", "none":
		return true
	}
	return false
}
