package importer

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/trunkline-te/trunkline/internal/lazyregexp"
	"github.com/trunkline-te/trunkline/internal/table"
)

// usualSpacing is given to samples that have no real times.
const usualSpacing = 5 * time.Minute

// moment is a time at which traffic was sampled.
type moment struct {
	at   position // of its first mention
	text string
	time time.Time
	// complete says that a pair which is left out at this time had no traffic, as in SNDlib's matrices.
	complete bool
}

var compactDate = lazyregexp.New(
	`(?:^|[^0-9])((?:19|20)[0-9]{2})[-_]?([01][0-9])[-_]?([0-3][0-9])(?:[-_T ]?([0-2][0-9])[-_:]?([0-5][0-9])(?:[-_:]?([0-5][0-9]))?)?(?:$|[^0-9])`)

// dateIn finds a date such as 20040301-0005, as in the name of a file. It is empty if there is none.
func dateIn(text string) string {
	p := compactDate.FindStringSubmatch(text)
	if p == nil {
		return ""
	}
	return p[1] + "-" + p[2] + "-" + p[3] + "T" + cmp.Or(p[4], "00") + ":" + cmp.Or(p[5], "00") + ":" + cmp.Or(p[6], "00")
}

// date gives each moment its time. If they do not all have one, it says why, and spaces them evenly instead.
func date(moments []moment) error {
	err := readTimes(moments)
	if err == nil {
		return nil
	}
	numbers := make([]float64, len(moments))
	for i, m := range moments {
		numbers[i] = float64(i)
		if table.IsDecimal(m.text) {
			numbers[i], _ = strconv.ParseFloat(m.text, 64)
		}
	}
	sorted := slices.Sorted(slices.Values(numbers))
	for i := range moments {
		rank, _ := slices.BinarySearch(sorted, numbers[i])
		moments[i].time = time.Unix(0, 0).Add(time.Duration(rank) * usualSpacing)
	}
	return err
}

func readTimes(moments []moment) error {
	column := &table.Column{Title: "time (h:mm)", Meaning: table.Meaning{Field: table.Time}, Mark: '.'}
	times := table.NewMoments(column, func(yield func(string) bool) {
		for _, m := range moments {
			if !yield(m.text) {
				return
			}
		}
	})
	for i, m := range moments {
		text := m.text
		if compact := dateIn(text); compact != "" && !table.IsMoment(text) {
			text = compact
		}
		if table.IsDecimal(text) && !times.Serial {
			var isEpoch bool
			moments[i].time, isEpoch = sinceEpoch(text)
			if !isEpoch {
				return m.at.Errorf("the time %.60q is a number, and not a date", m.text)
			}
			continue
		}
		since, err := times.Read(text)
		if err != nil {
			return m.at.Errorf("the time %.60q %w", m.text, err)
		}
		moments[i].time = time.Unix(0, 0).Add(since)
	}
	return nil
}

// sinceEpoch knows Unix times by their size, in whichever unit from seconds to nanoseconds.
func sinceEpoch(text string) (time.Time, bool) {
	const year1973, year2128 = 1e8, 5e9
	seconds, _ := strconv.ParseFloat(text, 64)
	for range 4 {
		if seconds >= year1973 && seconds < year2128 {
			return time.UnixMilli(int64(seconds * 1000)), true
		}
		seconds /= 1000
	}
	return time.Time{}, false
}
