package importer

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/table"
)

// setField fills in what a cell or an attribute says of an edge.
func (r *reader) setField(e *edge, c *table.Column, text string) (err error) {
	if text == "" || c.Field != table.Name && table.Blank(text) {
		return nil
	}
	switch c.Field {
	case table.Name:
		e.label = text
	case capacityField:
		e.capacity, err = r.capacity(c, e.at, text)
	case delayField:
		e.delay, err = r.delay(c, e.at, text)
	case lengthField:
		if e.delay == unknown { // a measured delay is better
			e.delay, err = r.delayOver(c, e.at, text)
		}
	case metricField:
		e.metric, err = c.Whole(text, math.MaxUint32)
		if err == nil && e.metric == 0 {
			r.warn(e.at, "a metric of 0 counts as 1, the least that a link can have")
		}
		return c.Refuse(e.at, text, err)
	case directionField:
		return setDirection(e, c, text)
	case table.State:
		e.state, err = r.state(c, e.at, text)
	case srlgField:
		return c.Refuse(e.at, text, addSRLGs(e, text))
	}
	return err
}

// acceptGuess reports whether a column is to be read. One whose title may mean something
// else is read only if all its values suit the field, apart from states, which are judged one by one.
func (r *reader) acceptGuess(at position, c *table.Column, values iter.Seq[string]) bool {
	if !c.IsGuess() || c.Field == (table.Field{}) {
		return true
	}
	trial, someKnown := &reader{Options: r.Options}, false
	for text := range values {
		_, isState := stateOf(text)
		someKnown = someKnown || isState
		if err := trial.setField(&edge{delay: unknown}, c, text); err != nil {
			return false
		}
	}
	if c.Field == metricField {
		r.warn(at, fmt.Sprintf("read %.60q as the routing metric; --column metric= leaves it out", c.Title))
	}
	return c.Field != table.State || someKnown
}

var (
	oneWay = map[string]bool{
		"forward": true, "oneway": true, "unidirectional": true, "directed": true, "simplex": true,
		"both": false, "twoway": false, "bidirectional": false, "undirected": false, "duplex": false, "mutual": false,
	}
	answers = map[string]bool{"true": true, "yes": true, "1": true, "false": false, "no": false, "0": false}
)

func setDirection(e *edge, c *table.Column, text string) error {
	var known bool
	e.directed, known = oneWay[table.Squash(text)]
	if !known && oneWay[table.Squash(c.Title)] { // the title asks a question
		e.directed, known = answers[table.Squash(text)]
	}
	if !known {
		return c.Refuse(e.at, text, errors.New("must be Both or Forward"))
	}
	return nil
}

// The words of routers and inventories for each state, as table.Squash leaves them.
var (
	upWords       = strings.Fields("up up/up active enabled inservice connected online live operational production inproduction installed provisioned inuse running")
	drainingWords = strings.Fields("draining drain drained maintenance inmaintenance undermaintenance decommissioning deprovisioning")
	downWords     = strings.Fields(`down up/down down/down inactive disabled admindown administrativelydown lowerlayerdown shutdown offline failed faulty
		outofservice notinservice disconnected notconnected notconnect suspended planned planning proposed future ordered onorder pending provisioning
		staged staging testing reserved inventory underconstruction decommissioned deprovisioned retired cancelled canceled ceased terminated removed`)
)

// stateOf gives no state for Up, which is the default.
func stateOf(text string) (state v1alpha1.State, known bool) {
	switch word := table.Squash(text); {
	case slices.Contains(drainingWords, word):
		return v1alpha1.StateDraining, true
	case slices.Contains(downWords, word):
		return v1alpha1.StateDown, true
	default:
		return "", slices.Contains(upWords, word)
	}
}

func (r *reader) state(c *table.Column, at position, text string) (v1alpha1.State, error) {
	state, known := stateOf(text)
	switch {
	case !known && !c.IsGuess():
		return "", c.Refuse(at, text, errors.New("must be Up, Draining or Down, or a status such as Active, Planned or Offline"))
	case !known:
		r.warn(at, fmt.Sprintf("read the %.60s %.60q as Up, as it is not known", c.Title, text))
	case state != "" && !strings.EqualFold(text, string(state)):
		r.warn(at, fmt.Sprintf("read the %.60s %.60q as %s", c.Title, text, state))
	}
	return state, nil
}

func addSRLGs(e *edge, text string) error {
	for _, item := range strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" ,;|[]", r) }) {
		group, err := strconv.ParseUint(strings.TrimSuffix(item, ".0"), 10, 32)
		if err != nil {
			return errors.New("must be whole numbers up to 4294967295")
		}
		e.srlgs = append(e.srlgs, int64(group))
	}
	slices.Sort(e.srlgs)
	e.srlgs = slices.Compact(e.srlgs)
	if len(e.srlgs) > maxSRLGs {
		return fmt.Errorf("has more than a link's limit of %d groups", maxSRLGs)
	}
	return nil
}
