package importer

import (
	"math"
	"strings"
	"unicode"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// field is what a table's column or a graph's attribute means.
type field int

const (
	noField field = iota
	fromField
	toField
	nameField
	capacityField
	demandField
	delayField
	metricField
	directionField
	stateField
	classField
	fromLatitudeField
	fromLongitudeField
	toLatitudeField
	toLongitudeField
)

// Titles are in lower case, without spaces or punctuation.
const (
	fromTitles = "from source src origin ingress a nodea node1 aend sitea fromnode sourcenode"
	toTitles   = "to target dst dest destination egress b z nodeb nodez node2 bend zend siteb sitez tonode targetnode destinationnode"
)

var linkTitles = func() map[string]field {
	titles := titlesOf(map[field]string{
		fromField: fromTitles, toField: toTitles,
		nameField:      "name link linkname linkid id label circuit circuitid",
		capacityField:  "capacity cap bandwidth bw speed rate linkcapacity linkspeed",
		delayField:     "delay latency",
		metricField:    "metric igpmetric temetric weight",
		directionField: "direction",
		stateField:     "state",
	})
	for ends, latitude := range map[string]field{fromTitles: fromLatitudeField, toTitles: toLatitudeField} {
		for end := range strings.FieldsSeq(ends) {
			for _, title := range []string{"lat", "latitude"} {
				titles[end+title] = latitude
			}
			for _, title := range []string{"lon", "lng", "long", "longitude"} {
				titles[end+title] = latitude + 1
			}
		}
	}
	return titles
}()

var demandTitles = titlesOf(map[field]string{
	fromField: fromTitles, toField: toTitles,
	demandField: "demand bandwidth bw traffic volume rate value load",
	classField:  "class",
})

func titlesOf(lists map[field]string) map[string]field {
	titles := map[string]field{}
	for f, list := range lists {
		for title := range strings.FieldsSeq(list) {
			titles[title] = f
		}
	}
	return titles
}

func squash(title string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '/' {
			return unicode.ToLower(r)
		}
		return -1
	}, title)
}

// classify reads a title such as "Capacity (Gbit/s)" or "delay_ms". The unit is in bit/s or ns.
func classify(titles map[string]field, title string) (f field, unit int64, err error) {
	if len(title) > 100 {
		return noField, 0, nil
	}
	word := squash(title)
	if f = titles[word]; f != noField {
		return f, 0, nil
	}
	for cut := len(word) - 1; cut >= 0; cut-- {
		f, rest := titles[word[:cut]], strings.TrimPrefix(strings.TrimLeft(word[cut:], "/"), "in")
		if cut == 0 && len(word) > 2 { // a unit alone, such as Gbps
			f = titles["bandwidth"]
		}
		switch f {
		case capacityField, demandField:
			unit, _ := ParseUnit(rest)
			if (unit > 0 || cut > 0) && inBytes.MatchString(title) {
				return f, 0, errBytes
			} else if unit > 0 {
				return f, unit, nil
			}
		case delayField:
			if unit, _ := ParseDelayUnit(rest); unit > 0 {
				return f, int64(unit), nil
			}
		}
	}
	return noField, 0, nil
}

// setField fills in what a row or an attribute says of an edge.
func (r *reader) setField(e *edge, f field, c *column, text string) (err error) {
	if text == "" || f != nameField && blank(text) {
		return nil
	}
	switch f {
	case nameField:
		e.label = text
	case capacityField:
		e.capacity, err = r.capacity(c, e.at, text)
	case delayField:
		e.delay, err = r.delay(c, e.at, text)
	case metricField:
		e.metric, err = c.whole(e.at, text, math.MaxUint32)
	case directionField:
		if e.directed = strings.EqualFold(text, "forward"); !e.directed && !strings.EqualFold(text, "both") {
			err = e.at.errorf("%.60s %.60q must be Both or Forward", c.title, text)
		}
	case stateField:
		var known bool
		if e.state, known = states[strings.ToLower(text)]; !known {
			err = e.at.errorf("%.60s %.60q must be Up, Draining or Down", c.title, text)
		}
	}
	return err
}

var states = map[string]v1alpha1.State{"up": "", "draining": v1alpha1.StateDraining, "down": v1alpha1.StateDown}
