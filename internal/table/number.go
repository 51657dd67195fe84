package table

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math/big"
	"strings"

	"golang.org/x/text/width"

	"github.com/trunkline-te/trunkline/internal/lazyregexp"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// ParseDecimalMark reads the name of a decimal mark, and gives 0 for none.
func ParseDecimalMark(text string) (byte, error) {
	mark, known := map[string]byte{"": 0, "point": '.', ".": '.', "comma": ',', ",": ','}[text]
	if !known {
		return 0, errors.New("must be point or comma")
	}
	return mark, nil
}

// The bounds on digits keep a number such as 1e999999999 from being worked out.
var decimalSyntax = lazyregexp.New(`^[+-]?(?:[0-9]{1,40}(?:\.[0-9]{0,40})?|\.[0-9]{1,40})(?:[eE][+-]?[0-9]{1,3})?$`)

// IsDecimal reports a number as programs write it, with a decimal point and no grouping.
func IsDecimal(text string) bool { return decimalSyntax.MatchString(text) }

// Decimal reads such a number exactly.
func Decimal(text string) (*big.Rat, bool) {
	if !IsDecimal(text) {
		return nil, false
	}
	return new(big.Rat).SetString(text)
}

// Nearest rounds x, which is not negative, and reports whether that is within limit.
func Nearest(x *big.Rat, limit int64) (int64, bool) {
	n := x.Num()
	if !x.IsInt() {
		half := new(big.Rat).Add(x, big.NewRat(1, 2))
		n = new(big.Int).Quo(half.Num(), half.Denom())
	}
	return n.Int64(), n.IsInt64() && n.Int64() <= limit
}

var (
	numberAndUnit = lazyregexp.New(`^([+-]?[0-9.,]*[0-9](?:[ '’_][0-9][0-9.,]*)*\.?)([eE][+-]?[0-9]+)? ?([\pL/]*)$`)
	// With each decimal mark: digits that are grouped, in threes or as in India, or not at all.
	spelledWith = map[byte]*lazyregexp.Regexp{
		'.': lazyregexp.New(`^[+-]?(?:[0-9]*|[1-9][0-9]{0,2}(?:[, '’_][0-9]{3})+|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})(?:\.[0-9]*)?$`),
		',': lazyregexp.New(`^[+-]?(?:[0-9]*|[1-9][0-9]{0,2}(?:[. '’_][0-9]{3})+)(?:,[0-9]*)?$`),
	}
)

// spelling is a number as someone typed it.
type spelling struct {
	digits, exponent, unit string
	simple                 bool // it is digits with at most one point, as most numbers are
}

func spell(text string) (spelling, bool) {
	if len(text) > 100 {
		return spelling{}, false
	}
	digits := strings.TrimRight(text, "kMGTms")
	if whole, fraction, _ := strings.Cut(digits, "."); whole != "" && len(digits) <= 40 && allDigits(whole) && allDigits(fraction) {
		return spelling{digits: digits, unit: text[len(digits):], simple: true}, true
	}
	parts := numberAndUnit.FindStringSubmatch(strings.Replace(width.Fold.String(text), "−", "-", 1))
	if parts == nil {
		return spelling{}, false
	}
	return spelling{digits: parts[1], exponent: parts[2], unit: parts[3]}, true
}

func allDigits(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

// IsNumber reports a number in any spelling, with or without a unit.
func IsNumber(text string) bool {
	_, ok := spell(text)
	return ok
}

// mark is the one decimal mark under which the digits make sense, or 0 if they do under both or neither.
func (s spelling) mark() byte {
	if s.simple {
		point := strings.IndexByte(s.digits, '.')
		if point < 0 || point <= 3 && len(s.digits) == point+4 && s.digits[0] != '0' {
			return 0
		}
		return '.'
	}
	switch point, comma := spelledWith['.'].MatchString(s.digits), spelledWith[','].MatchString(s.digits); {
	case point == comma:
		return 0
	case point:
		return '.'
	}
	return ','
}

// Column reads the values under one title.
type Column struct {
	Title string // as in the file
	Meaning
	Mark byte // the decimal mark; zero if it is not known
	// Large is set where a bare number is big enough to be meant as bit/s.
	Large bool

	mixed    bool // its numbers show both decimal marks
	lastUnit struct {
		text string
		size int64
	}
}

// Learn looks through all of a column's values. They settle the decimal mark,
// unless that is known, if some show it and none disagrees.
func (c *Column) Learn(values iter.Seq[string]) {
	var point, comma bool
	for text := range values {
		if s, ok := spell(text); ok {
			mark := s.mark()
			point, comma = point || mark == '.', comma || mark == ','
		}
	}
	c.mixed = point && comma
	switch {
	case c.Mark != 0 || point == comma:
	case point:
		c.Mark = '.'
	default:
		c.Mark = ','
	}
	if c.Field.Quantity != BitRate {
		return
	}
	for text := range values {
		if len(text) < len("1e6") {
			continue
		}
		if value, unit, err := c.Number(text); err == nil && unit == "" && value.Cmp(big.NewRat(1e6, 1)) >= 0 {
			c.Large = true
			return
		}
	}
}

// The causes that callers tell apart.
var (
	ErrNotANumber  = errors.New("is not a number such as 1500 or 2.5")
	ErrDecimalMark = errors.New("could hold a decimal mark or a thousands separator: give --decimal point or --decimal comma")
)

// Number reads a value that is not negative, and the unit that is written after it.
func (c *Column) Number(text string) (value *big.Rat, unit string, err error) {
	s, ok := spell(text)
	if !ok {
		return nil, "", ErrNotANumber
	}
	mark := cmp.Or(c.Mark, s.mark())
	at := strings.IndexAny(s.digits, ".,")
	switch {
	case s.simple && (mark == '.' || at < 0):
		value, _ = new(big.Rat).SetString(s.digits)
		return value, s.unit, nil
	case mark == 0 && at >= 0 && s.exponent != "":
		mark = s.digits[at] // a mantissa is not grouped
	case mark == 0 && at >= 0 && spelledWith['.'].MatchString(s.digits):
		return nil, "", ErrDecimalMark
	}
	mark = cmp.Or(mark, '.')
	if !spelledWith[mark].MatchString(s.digits) {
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
	value, ok = Decimal(plain + s.exponent)
	if !ok {
		return nil, "", ErrNotANumber
	}
	if value.Sign() < 0 {
		return nil, "", errors.New("is negative")
	}
	return value, s.unit, nil
}

// Amount reads a value of the column's quantity, in the unit written after it or else in
// the title's. If there is neither, it returns the number as it stands, and bare is set.
func (c *Column) Amount(text string) (value *big.Rat, bare bool, err error) {
	value, written, err := c.Number(text)
	if err != nil {
		return nil, false, err
	}
	unit := c.Unit
	if written != "" {
		if written != c.lastUnit.text {
			size, err := c.Field.Quantity.parseUnit(written)
			if err != nil {
				return nil, false, err
			}
			c.lastUnit.text, c.lastUnit.size = written, size
		}
		unit = c.lastUnit.size
	}
	if unit == 0 {
		return value, true, nil
	}
	return Times(value, unit), false, nil
}

// Times multiplies value in place.
func Times(value *big.Rat, factor int64) *big.Rat {
	return value.Mul(value, new(big.Rat).SetInt64(factor))
}

// Whole reads a whole number with no unit.
func (c *Column) Whole(text string, limit int64) (int64, error) {
	value, unit, err := c.Number(text)
	if err != nil {
		return 0, err
	}
	n, fits := Nearest(value, limit)
	if !fits || !value.IsInt() || unit != "" {
		return 0, fmt.Errorf("must be a whole number up to %d", limit)
	}
	return n, nil
}

// Refuse names the line, the column and the value that an error is about. It returns nil for none.
func (c *Column) Refuse(at textfile.Position, text string, cause error) error {
	if cause == nil {
		return nil
	}
	return at.Errorf("%.60s %.60q %w", c.Title, text, cause)
}
