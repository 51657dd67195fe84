package importer

import (
	"errors"
	"math/big"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/internal/table"
)

// programColumn reads the numbers of a format that only programs write, and that has a decimal point.
func programColumn(title string, f table.Field, unit int64) *table.Column {
	return &table.Column{Title: title, Meaning: table.Meaning{Field: f, Rank: table.Plain, Unit: unit}, Mark: '.'}
}

// bandwidth is in bit/s.
func (r *reader) bandwidth(c *table.Column, at position, text string) (*big.Rat, error) {
	value, bare, err := c.Amount(text)
	switch {
	case err != nil:
		return nil, c.Refuse(at, text, err)
	case !bare || value.Sign() == 0:
		return value, nil
	case r.Unit != 0:
		return table.Times(value, r.Unit), nil
	case !c.Large:
		return nil, c.Refuse(at, text, errors.New(`has no unit: write it as 10G, end its title with one, as in "(Mbps)", or give --unit`))
	}
	r.warn(at, "read a bandwidth with no unit as bit/s; --unit gives another")
	return value, nil
}

func (r *reader) capacity(c *table.Column, at position, text string) (int64, error) {
	exact, err := r.bandwidth(c, at, text)
	if err != nil {
		return 0, err
	}
	capacity, fits := table.Nearest(exact, maxBandwidth)
	if !fits {
		return 0, c.Refuse(at, text, errors.New("comes to more than 1P"))
	}
	return capacity, nil
}

func (r *reader) delay(c *table.Column, at position, text string) (time.Duration, error) {
	value, bare, err := c.Amount(text)
	if err != nil || bare && r.DelayUnit == 0 {
		// People give a length where they have no delay.
		length := &table.Column{Title: c.Title, Meaning: table.Meaning{Field: lengthField}, Mark: c.Mark}
		if strings.HasSuffix(table.Squash(c.Title), "km") {
			length.Unit = table.Kilometre
		}
		if delay, err := r.delayOver(length, at, text); err == nil && !strings.HasSuffix(strings.TrimSuffix(text, "km"), "m") {
			return delay, nil
		}
	}
	switch {
	case err != nil:
		return 0, c.Refuse(at, text, err)
	case bare && r.DelayUnit == 0 && value.Sign() > 0:
		return 0, c.Refuse(at, text, errors.New(`has no unit: write it as 4ms, end its title with one, as in "(ms)", or give --delay-unit`))
	case bare:
		value = table.Times(value, int64(r.DelayUnit))
	}
	return roundDelay(c, at, text, value)
}

// delayOver is the delay of a fibre of some length.
func (r *reader) delayOver(c *table.Column, at position, text string) (time.Duration, error) {
	millimetres, bare, err := c.Amount(text)
	switch {
	case err != nil:
		return 0, c.Refuse(at, text, err)
	case bare && c.Rank != table.Chosen:
		return 0, c.Refuse(at, text, errors.New(`has no unit: end its title with one, as in "(km)"`))
	case bare:
		r.warn(at, "read a length with no unit as kilometres")
		millimetres = table.Times(millimetres, table.Kilometre)
	}
	return roundDelay(c, at, text, millimetres.Mul(millimetres, big.NewRat(int64(fibreDelay), table.Kilometre)))
}

func roundDelay(c *table.Column, at position, text string, nanoseconds *big.Rat) (time.Duration, error) {
	delay, fits := table.Nearest(nanoseconds, int64(maxDelay))
	if !fits {
		return 0, c.Refuse(at, text, errors.New("comes to more than an hour"))
	}
	return time.Duration(delay), nil
}

// place gives a node its coordinates. Degrees are never grouped, so a comma is a decimal mark.
func (n *node) place(at position, x, y string) error {
	if table.Blank(x) || table.Blank(y) {
		return nil
	}
	var degrees [2]float64
	for i, text := range []string{x, y} {
		value, ok := table.Decimal(strings.Replace(strings.Replace(text, ",", ".", 1), "−", "-", 1))
		if !ok {
			return at.Errorf("the coordinate %.60q is not a number of degrees such as -4.25", text)
		}
		degrees[i], _ = value.Float64()
	}
	n.x, n.y, n.placed = degrees[0], degrees[1], true
	return nil
}
