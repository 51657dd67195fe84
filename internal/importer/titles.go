package importer

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// rank settles which of several columns holds a field: the highest wins.
type rank int

const (
	longer rank = iota // a word that says less, such as "A", or more, such as "source router"
	plain
	chosen // by the user
)

// meaning is what a title says of its column. The unit is in bit/s or ns, and zero if the title has none.
type meaning struct {
	field field
	rank  rank
	unit  int64
	given Column // if the rank is chosen
}

// titles are in lower case, without spaces or punctuation.
type titles map[string]meaning

// add takes lists of words, and makes a title of each way to pick a word from every list.
// A list that starts with a space may be passed over. An earlier title stays.
func (t titles) add(f field, r rank, lists ...string) {
	joined := []string{""}
	for _, list := range lists {
		var next []string
		for _, start := range joined {
			for word := range strings.SplitSeq(list, " ") {
				next = append(next, start+word)
			}
		}
		joined = next
	}
	for _, title := range joined {
		if _, taken := t[title]; !taken {
			t[title] = meaning{field: f, rank: r}
		}
	}
}

const (
	fromWords = "from source src origin ingress"
	toWords   = "to target dst dest destination egress"
	nodeWords = "node router site pop device host hostname switch city location endpoint end side"
)

func endTitles() titles {
	t := titles{}
	t.add(fromField, plain, fromWords)
	t.add(toField, plain, toWords)
	t.add(fromField, longer, fromWords+" a local headend", " "+nodeWords, " name id")
	t.add(toField, longer, toWords+" b z remote tailend", " "+nodeWords, " name id")
	t.add(fromField, longer, nodeWords, fromWords+" a 1")
	t.add(toField, longer, nodeWords, toWords+" b z 2")
	return t
}

var linkTitles = func() titles {
	const capacity, delay = "capacity cap bandwidth bw speed rate", "delay latency"
	t := endTitles()
	for end, m := range endTitles() {
		latitude := map[field]field{fromField: fromLatitudeField, toField: toLatitudeField}[m.field]
		t.add(latitude, m.rank, end, "lat latitude")
		t.add(latitude+1, m.rank, end, "lon lng long longitude")
	}
	t.add(nameField, plain, "name link linkname linkid id label circuit circuitid")
	t.add(capacityField, plain, capacity)
	t.add(capacityField, longer, "link circuit line port interface total max maximum reservable maxreservable", capacity)
	t.add(delayField, plain, delay)
	t.add(delayField, longer, "link oneway propagation prop", delay)
	t.add(metricField, plain, "metric")
	t.add(metricField, longer, "weight")
	t.add(metricField, longer, "igp te ospf isis", "metric cost weight")
	t.add(directionField, plain, "direction")
	t.add(directionField, longer, "directed oneway")
	t.add(stateField, plain, "state")
	return t
}()

var demandTitles = func() titles {
	const demand = "demand bandwidth bw traffic volume rate value load"
	t := endTitles()
	t.add(demandField, plain, demand)
	t.add(demandField, longer, "peak mean average avg total offered requested required traffic demand", demand)
	t.add(classField, plain, "class")
	t.add(classField, longer, "trafficclass serviceclass classname")
	return t
}()

func squash(title string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '/' {
			return unicode.ToLower(r)
		}
		return -1
	}, title)
}

const maxTitle = 100

// classify reads a title such as "Capacity (Gbit/s)" or "delay_ms".
func (t titles) classify(title string) (m meaning, err error) {
	if len(title) > maxTitle {
		return m, nil
	}
	word := squash(title)
	if m = t[word]; m.field != noField {
		return m, nil
	}
	for cut := len(word) - 1; cut >= 0; cut-- {
		if m = t[word[:cut]]; cut == 0 && len(word) > 2 { // a unit alone, such as Gbps
			m = t["bandwidth"]
		}
		m.unit = unitOf(m.field, strings.TrimPrefix(strings.TrimLeft(word[cut:], "/"), "in"))
		if m.field.isBandwidth() && (m.unit > 0 || cut > 0) && inBytes.MatchString(title) {
			return m, errBytes
		}
		if m.unit > 0 {
			return m, nil
		}
	}
	return meaning{}, nil
}

// unitOf is zero if text is no unit of the field.
func unitOf(f field, text string) int64 {
	switch {
	case f.isBandwidth():
		unit, _ := ParseUnit(text)
		return unit
	case f == delayField:
		unit, _ := ParseDelayUnit(text)
		return int64(unit)
	}
	return 0
}

// Column is the user's word that the column of some title holds a field or, with no title, that none does.
type Column struct{ Field, Title string }

var columnFields = map[string]field{
	"from": fromField, "to": toField, "name": nameField, "capacity": capacityField, "delay": delayField, "metric": metricField,
	"direction": directionField, "state": stateField, "bandwidth": demandField, "class": classField,
	"from-lat": fromLatitudeField, "from-lon": fromLongitudeField, "to-lat": toLatitudeField, "to-lon": toLongitudeField,
}

// String is the name that a Column gives the field.
func (f field) String() string {
	names := ColumnFields()
	return names[slices.IndexFunc(names, func(name string) bool { return columnFields[name] == f })]
}

// ColumnFields lists what a Column can hold.
func ColumnFields() []string { return slices.Sorted(maps.Keys(columnFields)) }

// ParseColumn reads FIELD=TITLE.
func ParseColumn(text string) (Column, error) {
	name, title, found := strings.Cut(text, "=")
	c := Column{strings.ToLower(tidy(name)), tidy(title)}
	if !found || columnFields[c.Field] == noField {
		return c, errors.New("must be FIELD=TITLE, where FIELD is one of " + strings.Join(ColumnFields(), ", "))
	}
	return c, nil
}

var lastWord = regexp.MustCompile(`[ _(\[]([\pL/]+)[)\]]?$`)

// meaningOf is classify, but for the titles that the user has explained.
func (r *reader) meaningOf(t titles, title string) (meaning, error) {
	for _, c := range r.Columns {
		f := columnFields[c.Field]
		if t[squash(c.Field)].field != f || c.Title == "" || !sameTitle(title, c.Title) {
			continue
		}
		m := meaning{field: f, rank: chosen, given: c}
		if unit := lastWord.FindStringSubmatch(" " + title); unit != nil && len(unit[1]) > 1 {
			if m.unit = unitOf(f, unit[1]); f.isBandwidth() && inBytes.MatchString(unit[1]) {
				return m, errBytes
			}
		}
		return m, nil
	}
	m, err := t.classify(title)
	if slices.ContainsFunc(r.Columns, func(c Column) bool { return c.Title == "" && columnFields[c.Field] == m.field }) {
		return meaning{}, nil
	}
	return m, err
}

// sameTitle lets the user leave out a unit in brackets.
func sameTitle(title, given string) bool {
	bare, _, _ := strings.Cut(strings.Replace(title, "[", "(", 1), "(")
	return strings.EqualFold(title, given) || strings.EqualFold(strings.TrimSpace(bare), given)
}

func (r *reader) checkColumnsMet() error {
	for _, c := range r.Columns {
		if c.Title != "" && !r.columnsMet[c] {
			return fmt.Errorf("--column %s: no table that could hold it has a column %.60q (links have a capacity, and demands a bandwidth)", c.Field, c.Title)
		}
	}
	return nil
}
