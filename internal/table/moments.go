package table

import (
	"cmp"
	"errors"
	"iter"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/internal/lazyregexp"
)

var (
	// A date has three parts, of which one may be the name of a month. What follows is the time of day.
	date      = lazyregexp.New(`^(?:[A-Za-z]{3,9},? )??([0-9]{1,4}|[A-Za-z]{3,9})([-/. ])([0-9]{1,2}|[A-Za-z]{3,9})(?:[-/. ]|, )([0-9]{1,4})(?:(?:T|,? )(.+))?$`)
	timeOfDay = lazyregexp.New(`(?i)^([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9])(?:[.,]([0-9]{1,9})[0-9]*)?)? ?([AP]M)? ?(?:Z|UTC|GMT|([+-])([0-9]{2}):?([0-9]{2})?(?: UTC)?)?$`)

	errNoMoment = errors.New("must be seconds, a time with a unit such as 90s, or a date such as 2026-01-31T08:00:00Z")
)

// Moments reads a column that says when things happen: as dates, or as offsets from any origin.
type Moments struct {
	*Column
	// Serial is set if the numbers are a spreadsheet's dates, which count days.
	Serial bool
	// MaybeSerial is set if they are of the right size for that, but are read as seconds.
	MaybeSerial bool

	dayFirst, monthFirst bool // some date can be read only in this way
	severalDays          bool
	dated                *bool // whether the values are dates, once there has been one
}

// NewMoments looks through all of a column's values, which show how its dates are written.
func NewMoments(c *Column, values iter.Seq[string]) *Moments {
	m := &Moments{Column: c}
	firstDay := ""
	for text := range values {
		if len(text) < len("1/1/26") || isDigit(text[1]) && isDigit(text[2]) && isDigit(text[0]) {
			continue // no date, or one with the year first
		}
		parts := date.FindStringSubmatch(text)
		if parts == nil || !allDigits(parts[1]+parts[3]) {
			continue
		}
		firstDay = cmp.Or(firstDay, parts[1]+"/"+parts[3]+"/"+parts[4])
		m.severalDays = m.severalDays || firstDay != parts[1]+"/"+parts[3]+"/"+parts[4]
		m.dayFirst = m.dayFirst || atoi(parts[1]) > 12 || parts[2] == "."
		m.monthFirst = m.monthFirst || atoi(parts[3]) > 12
	}
	m.findSerials(values)
	return m
}

// findSerials knows a spreadsheet's dates by their size, and by long fractions that all come to whole seconds of a day.
func (m *Moments) findSerials(values iter.Seq[string]) {
	const year2000, year2050 = 36526, 54789
	long, whole := false, true
	for text := range values {
		value, bare, err := m.Amount(text)
		if err != nil || !bare {
			return
		}
		days, _ := value.Float64()
		if days < year2000 || days > year2050 {
			return
		}
		seconds := days * day.Seconds()
		long, whole = long || len(text) >= len("46083.33333"), whole && math.Abs(seconds-math.Round(seconds)) < 0.005
	}
	m.Serial, m.MaybeSerial = long && whole, long && !whole
}

// Read gives the time since the origin, which for dates is the start of 1970. One column holds dates or offsets, not both.
func (m *Moments) Read(text string) (at time.Duration, err error) {
	var parts []string
	if !IsNumber(text) {
		parts = date.FindStringSubmatch(text)
	}
	dated := parts != nil
	switch {
	case dated:
		at, err = m.readDate(parts)
	case m.Serial:
		const year1970 = 25569
		value, _, _ := m.Amount(text) // findSerials has read it
		days, _ := value.Float64()
		at = time.Duration(math.Round((days-year1970)*day.Seconds())) * time.Second
	case strings.Contains(text, ":") && !clock.MatchString(text):
		at, err = readTimeOfDay(text)
	default:
		at, err = m.Duration(text)
	}
	if errors.Is(err, errNoDuration) {
		return 0, errNoMoment
	}
	if err != nil {
		return 0, err
	}
	m.dated = cmp.Or(m.dated, &dated)
	if *m.dated != dated {
		return 0, errors.New("is in a column that mixes dates with offsets")
	}
	return at, nil
}

func (m *Moments) readDate(parts []string) (time.Duration, error) {
	var year, month, dayOfMonth string
	switch first, second, third := parts[1], parts[3], parts[4]; {
	case len(first) == 4 && allDigits(first):
		year, month, dayOfMonth = first, second, third
	case !allDigits(first) || allDigits(second) && m.monthFirst && !m.dayFirst:
		month, dayOfMonth, year = first, second, third
	case !allDigits(second) || m.dayFirst && !m.monthFirst || !m.severalDays: // within one day, the order changes no interval
		dayOfMonth, month, year = first, second, third
	default:
		return 0, errors.New("could have the day or the month first: write the year first, as in 2026-01-31")
	}
	if len(year) == 2 {
		year = "20" + year
	}
	layout := "2006 1 2"
	if !allDigits(month) {
		layout, month = "2006 Jan 2", month[:3]
	}
	midnight, err := time.Parse(layout, year+" "+month+" "+dayOfMonth)
	if err != nil || midnight.Year() < 1970 || midnight.Year() >= 2250 {
		return 0, errNoMoment
	}
	since, err := readTimeOfDay(cmp.Or(parts[5], "0:00"))
	return time.Duration(midnight.UnixNano()) + since, err
}

// readTimeOfDay gives the time since midnight in UTC.
func readTimeOfDay(text string) (time.Duration, error) {
	parts := timeOfDay.FindStringSubmatch(text)
	if parts == nil || atoi(parts[1]) > 23 || parts[5] != "" && atoi(parts[1]) > 12 {
		return 0, errNoMoment
	}
	hour := atoi(parts[1])
	if parts[5] != "" {
		hour %= 12
	}
	if strings.EqualFold(parts[5], "PM") {
		hour += 12
	}
	zone := atoi(parts[7])*60 + atoi(parts[8])
	if parts[6] == "-" {
		zone = -zone
	}
	seconds := (hour*60+atoi(parts[2])-zone)*60 + atoi(parts[3])
	return time.Duration(seconds)*time.Second + time.Duration(atoi((parts[4] + "000000000")[:9])), nil
}

// atoi is for digits that a pattern has matched. No digits are 0.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// IsMoment reports a date or a time of day.
func IsMoment(text string) bool {
	return isFigure(text) && timeOfDay.MatchString(text) || date.MatchString(text) && !IsNumber(text)
}
