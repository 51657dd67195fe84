package table

import (
	"slices"
	"strings"
	"testing"
	"time"
)

// check compares a value in full. A want that begins with ! is a part of an error.
func check(t *testing.T, input, got string, err error, want string) {
	t.Helper()
	part, refused := strings.CutPrefix(want, "!")
	if refused != (err != nil) || refused && !strings.Contains(err.Error(), part) || !refused && got != want {
		t.Errorf("%q\ngot  %s, %v\nwant %s", input, got, err, want)
	}
}

// The first value is read, after the column has learnt from all of them.
func TestAColumnShowsItsDecimalMark(t *testing.T) {
	for values, want := range map[string]string{
		"1500.25": "6001/4", "1,500.25": "6001/4", "1.500,25": "6001/4", "1 500,25": "6001/4", "1'500.25": "6001/4", "1.50025E+03": "6001/4",
		"1,500|2,5": "3/2", "1,500|2.5": "1500", "1.500|2,5": "1500", "1.500|2.5": "3/2", "0,500": "1/2",
		"1,234,567": "1234567", "12,34,567": "1234567", "１５": "15",
		"1,500": "!--decimal", "1.500": "!--decimal", "1.500|2,5|2.5": "!--decimal",
		"1,2,3": "!is not a number", "-5": "!is negative", "1e9999999": "!is not a number", "ten": "!is not a number", "": "!is not a number",
	} {
		c, all := &Column{}, strings.Split(values, "|")
		c.Learn(slices.Values(all))
		value, _, err := c.Number(all[0])
		got := ""
		if err == nil {
			got = value.RatString()
		}
		check(t, values, got, err, want)
	}
}

func TestAUnitComesFromTheCellOrElseTheTitle(t *testing.T) {
	for _, c := range []struct{ title, cell, want string }{
		{"Bandwidth (Mbit/s)", "2.5", "2500000"},
		{"traffic_in_kbps", "2", "2000"},
		{"Gbps", "2", "2000000000"},
		{"Bandwidth (Mbit/s)", "10 GbE", "10000000000"},
		{"rate", "3 megabits/sec", "3000000"},
		{"rate", "1Ki", "1024"},
		{"rate (MB/s)", "1", "!is in bytes"},
		{"rate", "1 GB", "!is in bytes"},
		{"rate", "1 ms", "!is not in a unit of bandwidth"},
	} {
		r, got := &Reader{}, ""
		m, err := r.MeaningOf(DemandTitles(), c.title)
		if err == nil {
			value, _, refusal := r.NewColumn(c.title, m).Amount(c.cell)
			if err = refusal; err == nil {
				got = value.RatString()
			}
		}
		check(t, c.title+" "+c.cell, got, err, c.want)
	}
}

func TestDurations(t *testing.T) {
	for text, want := range map[string]string{
		"90": "1m30s", "1.5 min": "1m30s", "1m30s": "1m30s", "1 min 30 sec": "1m30s", "PT1M30S": "1m30s",
		"0:01:30": "1m30s", "00:01:30,5": "1m30.5s", "01:30.0": "1m30s", "36:00:00": "36h0m0s",
		"1 day, 2:00:00": "26h0m0s", "0 days 00:01:30": "1m30s",
		"1:30|holding (mm:ss)": "1m30s", "1:30|holding (h:mm)": "1h30m0s",
		"1:30": "!could be hours and minutes", "0:61:00": "!must be seconds", "soon": "!must be seconds", "1e15": "!too many seconds",
		"3650 days, 999999:00:00": "1087599h0m0s", "9999 days, 0:00:00": "!at most 3650 days",
	} {
		cell, title, _ := strings.Cut(text, "|")
		got, err := (&Column{Title: title, Meaning: Meaning{Field: Time}}).Duration(cell)
		check(t, text, got.String(), err, want)
	}
}

// Each case has two values, and wants the time from the first to the second.
func TestMoments(t *testing.T) {
	for values, want := range map[string]string{
		"10|100":                  "1m30s",
		"8:00:00|8:01:30":         "1m30s",
		"11:59:00 AM|12:00:30 PM": "1m30s",
		"2026-03-02 8:00|2026-03-02T09:01:30+01:00": "1m30s",
		"3/2/2026 8:00|3/2/2026 8:01:30":            "1m30s",
		"01.03.2026 23:59|02.03.2026 00:00:30":      "1m30s",
		"3/12/26 23:59|3/13/26 0:00:30":             "1m30s",
		"12/3/26 23:59|13/3/26 0:00:30":             "1m30s",
		"2-Mar-2026 08:00|March 2, 2026 8:01:30":    "1m30s",
		"46083.3333333333|46083.334375":             "1m30s",
		"1/2/2026|2/2/2026":                         "!the day or the month first",
		"2026-02-28|2026-02-30":                     "!must be seconds",
		"0|2026-03-02":                              "!mixes dates with offsets",
	} {
		both := strings.Split(values, "|")
		m := NewMoments(&Column{Meaning: Meaning{Field: Time}}, slices.Values(both))
		var second time.Duration
		first, err := m.Read(both[0])
		if err == nil {
			second, err = m.Read(both[1])
		}
		check(t, values, (second - first).String(), err, want)
	}
}

func TestCaseCountsOnlyBetweenNamesThatAreOtherwiseEqual(t *testing.T) {
	names := NewNames([]string{"Zürich", "New York", "ab", "AB"})
	for name, want := range map[string]int{"ZU\u0308RICH": 0, "new\u00a0 york": 1, "ab": 2, "AB": 3, "Ab": Several} {
		if got, found := names.Find(name); !found || got != want {
			t.Errorf("%q is node %d, found %t", name, got, found)
		}
	}
	if names.Has("Zurich") {
		t.Error("an accent was dropped")
	}
}
