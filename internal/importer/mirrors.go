package importer

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// RowKind is what a row of links, or an edge of a graph, stands for.
type RowKind string

// The kinds of row. The mirror of a row is one that joins the same nodes the other way round.
const (
	LinkRows      RowKind = "links"      // a link in both directions
	InterfaceRows RowKind = "interfaces" // one end of such a link, whose other end is the mirror if there is one
	DirectionRows RowKind = "directions" // one direction, so a row with no mirror is a one-way link
)

// ParseRowKind reads the name of a kind, or none.
func ParseRowKind(text string) (RowKind, error) {
	kind := RowKind(strings.ToLower(text))
	if !slices.Contains([]RowKind{"", LinkRows, InterfaceRows, DirectionRows}, kind) {
		return "", errors.New("must be links, interfaces or directions")
	}
	return kind, nil
}

// likeness is what two opposite edges must agree in to become one link.
type likeness struct {
	from, to         int
	capacity, metric int64
	delay            time.Duration
	state            v1alpha1.State
	srlgs, circuit   string
}

func (e edge) likeness() likeness {
	return likeness{from: e.from, to: e.to, capacity: e.capacity, metric: e.metric, delay: e.delay, state: e.state, srlgs: fmt.Sprint(e.srlgs)}
}

func (l likeness) reversed() likeness {
	l.from, l.to = l.to, l.from
	return l
}

// mirrors says which edges have a mirror. It does not count those from a node to itself.
type mirrors struct {
	has          []bool // by edge
	paired, rows int
}

// findMirrors pairs the edges that agree in everything first, and then those that agree in their ends.
// Rows that name different circuits are no mirrors, unless the user has said what the rows are.
func (r *reader) findMirrors() mirrors {
	m := mirrors{has: make([]bool, len(r.edges))}
	for _, keyOf := range []func(edge) likeness{edge.likeness, func(e edge) likeness { return likeness{from: e.from, to: e.to} }} {
		waiting := map[likeness][]int{}
		for i, e := range r.edges {
			key := keyOf(e)
			if r.Rows == "" {
				key.circuit = e.circuit
			}
			switch opposite := key.reversed(); {
			case m.has[i] || e.from == e.to:
			case len(waiting[opposite]) > 0:
				m.has[i], m.has[waiting[opposite][0]] = true, true
				waiting[opposite], m.paired = waiting[opposite][1:], m.paired+2
			default:
				waiting[key] = append(waiting[key], i)
			}
		}
	}
	for _, e := range r.edges {
		if e.from != e.to {
			m.rows++
		}
	}
	return m
}

// recogniseInterfaces takes a table in which at least two rows of three have a mirror for an
// export with a row for each interface. A single pair among other rows may be two parallel links.
func (r *reader) recogniseInterfaces(at position) {
	m := r.findMirrors()
	if r.Rows != "" || m.paired == 0 || 3*m.paired < 2*m.rows || m.paired == 2 && m.rows > 2 {
		return
	}
	r.Rows = InterfaceRows
	r.warn(at, fmt.Sprintf("%d of %d rows are also listed the other way round, so each such pair became one link; "+
		"give --rows links if every row is a link of its own, or --rows interfaces to say that this is right", m.paired, m.rows))
}

// applyRowKind marks the edges that are one direction. Two of those that agree then become one link.
func (r *reader) applyRowKind() {
	m := r.findMirrors()
	if r.Rows == "" {
		if 2*m.paired >= m.rows && m.paired > 0 && !slices.ContainsFunc(r.edges, func(e edge) bool { return e.directed }) {
			r.warn(r.edges[slices.Index(m.has, true)].at, fmt.Sprintf("%d of %d links are also listed the other way round, and each entry became a link in both directions; "+
				"--rows interfaces makes one link of each such pair", m.paired, m.rows))
		}
		return
	}
	for i := range r.edges {
		e := &r.edges[i]
		e.directed = r.Rows == DirectionRows || r.Rows == InterfaceRows && m.has[i]
		switch {
		case m.has[i] || e.from == e.to:
		case r.Rows == InterfaceRows:
			r.warn(e.at, "made a link in both directions of a row that has no mirror; --rows directions makes it one-way")
		case r.Rows == DirectionRows:
			r.warn(e.at, "made a one-way link of a row that has no mirror; --rows interfaces makes it run both ways")
		}
	}
}
