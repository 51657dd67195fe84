package importer

import (
	"math"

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

func (f field) isBandwidth() bool { return f == capacityField || f == demandField }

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
		if e.metric, err = c.whole(e.at, text, math.MaxUint32); err == nil && e.metric == 0 {
			r.warn(e.at, "a metric of 0 counts as 1, the least that a link can have")
		}
	case directionField:
		var known bool
		if e.directed, known = oneWay[squash(text)]; !known && oneWay[squash(c.title)] { // the title asks a question
			e.directed, known = answers[squash(text)]
		}
		if !known {
			err = e.at.errorf("%.60s %.60q must be Both or Forward", c.title, text)
		}
	case stateField:
		var known bool
		if e.state, known = states[squash(text)]; !known {
			err = e.at.errorf("%.60s %.60q must be Up, Draining or Down", c.title, text)
		}
	}
	return err
}

var (
	oneWay = map[string]bool{
		"forward": true, "oneway": true, "unidirectional": true, "directed": true, "simplex": true,
		"both": false, "twoway": false, "bidirectional": false, "undirected": false, "duplex": false,
	}
	states = map[string]v1alpha1.State{
		"up": "", "active": "", "enabled": "", "inservice": "",
		"draining": v1alpha1.StateDraining,
		"down":     v1alpha1.StateDown, "inactive": v1alpha1.StateDown, "disabled": v1alpha1.StateDown, "admindown": v1alpha1.StateDown,
	}
	answers = map[string]bool{"true": true, "yes": true, "1": true, "false": false, "no": false, "0": false}
)
