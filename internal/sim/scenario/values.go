package scenario

import (
	"errors"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/sim"
)

var errNotPositive = errors.New("must be more than 0")

// ParseSize reads a bandwidth such as "1G", or a range such as "100M..300M" or "1G..5G step 1G".
func ParseSize(text string) (sim.Range[int64], error) { return parseRange(text, parseBandwidth) }

// ParseDuration reads a time with a unit, or a bare 0.
func ParseDuration(text string) (time.Duration, error) {
	switch text = strings.ReplaceAll(text, " ", ""); text {
	case "0":
		return 0, nil
	case "":
		return 0, errors.New("must be a time with a unit, such as 30s")
	}
	return v1alpha1.Duration(text).Parse()
}

func parseBandwidth(text string) (int64, error) {
	return positive(v1alpha1.Bandwidth(strings.TrimSpace(text)).BitsPerSecond())
}

func parsePeriod(text string) (time.Duration, error) { return positive(ParseDuration(text)) }

func positive[T ~int64](value T, err error) (T, error) {
	if err == nil && value <= 0 {
		err = errNotPositive
	}
	return value, err
}

func parseRange[T ~int64](text string, parse func(string) (T, error)) (r sim.Range[T], err error) {
	ends, step, stepped := strings.Cut(text, " step ")
	low, high, ranged := strings.Cut(ends, "..")
	if !ranged {
		r.Min, err = parse(text)
		if err != nil && strings.Contains(strings.TrimLeft(text, " -"), "-") {
			err = errors.New("a range is written with two dots, as in 100M..300M")
		}
		return sim.Exactly(r.Min), err
	}
	r.Min, err = parse(low)
	if err != nil {
		return r, err
	}
	r.Max, err = parse(high)
	if err != nil {
		return r, err
	}
	bare := func(end string) bool { return strings.Trim(end, "0123456789. ") == "" }
	switch {
	case bare(low) && !bare(high):
		err = errors.New("needs a unit at both ends, as in 100M..300M")
	case r.Max < r.Min:
		err = errors.New("must have the lower end first")
	case stepped:
		r.Step, err = parse(step)
	}
	return r, err
}

// clip keeps a value short enough for a message.
func clip(text string) string {
	if runes := []rune(text); len(runes) > 60 {
		return string(runes[:60]) + "…"
	}
	return text
}
