package demand

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/prometheus/common/model"
	"k8s.io/apimachinery/pkg/api/equality"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/types"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/measure"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
	"github.com/trunkline-te/trunkline/internal/southbound"
)

// noQuery is the fault of a request with autoBandwidth on a Topology that measures nothing.
var noQuery = measure.Faultf(measure.NotConfigured, "the Topology has no spec.lspTraffic, so the bandwidth stays as it is; ask the network team for one")

// lspQuery is a Topology's spec.lspTraffic.
type lspQuery struct {
	query
	spec v1alpha1.LSPTraffic
	// unmeasured counts the bound LSPs that have never had a series, and example is the first of them by name.
	unmeasured int
	example    string
}

// tunnel is what a series measures: an LSP, or a share, a way back or a backup that a router keeps as a tunnel of its own.
type tunnel struct {
	engine.ID
	part   southbound.Part
	backup bool
}

// proposal is what a request's status should say of its measurement.
type proposal struct {
	uid    types.UID
	status *v1alpha1.AutoBandwidthStatus
	fault  *measure.Fault
}

// followTopology keeps a query while the Topology has spec.lspTraffic. Edits of other fields leave it running.
func (m *Meter) followTopology(now time.Time) {
	t := m.domain.Topology()
	switch spec := t.Spec.LSPTraffic; {
	case spec == nil:
		m.lsps, m.proposals = nil, nil
	case m.lsps == nil || m.lsps.generation != t.Generation && !equality.Semantic.DeepEqual(spec, &m.lsps.spec):
		rule, faults := convert.LSPRule(spec)
		m.lsps = &lspQuery{query: m.newQuery(v1alpha1.KindTopology, t, spec.Query, rule, faults, now), spec: *spec}
	default:
		m.lsps.generation = t.Generation
	}
	if m.hasLSPQuery == (m.lsps != nil) {
		return
	}
	m.hasLSPQuery = m.lsps != nil
	var affected []engine.ID
	for id, obj := range m.domain.Requests() {
		if obj.Spec.AutoBandwidth != nil {
			affected = append(affected, id)
		}
	}
	m.gate.TouchAll(affected)
}

// askForLSPs measures all of a topology's LSPs with one query.
func (m *Meter) askForLSPs(ctx context.Context, q *lspQuery, now time.Time) {
	identify, rule := m.byRequestName(&q.spec), q.rule
	if q.spec.TunnelLabel != "" {
		identify = m.byTunnelName(q.spec.TunnelLabel)
	}
	read := func(s *measure.Samples[tunnel]) *measure.Readings[tunnel] {
		combineTunnels(s)
		return measure.Read(s, rule)
	}
	use := func(readings *measure.Readings[tunnel], strays []*measure.Fault) *measure.Fault {
		if q != m.lsps {
			return nil // the spec was edited meanwhile
		}
		return m.resizeLSPs(q, readings, strays)
	}
	ask(ctx, m, &q.query, now, identify, read, use)
}

// isMeasured leaves out an LSP with no path: that it carries nothing says nothing of its demand.
func isMeasured(obj *v1alpha1.LSPRequest) bool {
	return obj.Spec.AutoBandwidth != nil && obj.Status.Phase == v1alpha1.PhaseBound
}

func (m *Meter) byRequestName(spec *v1alpha1.LSPTraffic) measure.Identify[tunnel] {
	namespaceLabel, nameLabel := cmp.Or(spec.NamespaceLabel, "namespace"), cmp.Or(spec.NameLabel, "name")
	wanted := map[engine.ID]bool{}
	for id, obj := range m.domain.Requests() {
		if isMeasured(obj) {
			wanted[id] = true
		}
	}
	return func(metric model.Metric) (tunnel, bool, *measure.Fault) {
		id := engine.ID{Namespace: string(metric[model.LabelName(namespaceLabel)]), Name: string(metric[model.LabelName(nameLabel)])}
		switch {
		case id.Namespace == "":
			return tunnel{}, false, measure.NoLabel(namespaceLabel)
		case id.Name == "":
			return tunnel{}, false, measure.NoLabel(nameLabel)
		}
		return tunnel{ID: id}, wanted[id], nil
	}
}

func (m *Meter) byTunnelName(label string) measure.Identify[tunnel] {
	tunnels, topology := map[string]tunnel{}, m.domain.Topology().Name
	for id, obj := range m.domain.Requests() {
		if isMeasured(obj) && obj.Status.Color != 0 {
			for _, part := range southbound.PossibleParts(obj) {
				path, backup := m.domain.Routers().Names(topology, obj, part)
				tunnels[path], tunnels[backup] = tunnel{id, part, false}, tunnel{id, part, true}
			}
		}
	}
	return func(metric model.Metric) (tunnel, bool, *measure.Fault) {
		text := string(metric[model.LabelName(label)])
		if text == "" {
			return tunnel{}, false, measure.NoLabel(label)
		}
		t, found := tunnels[provision.NameIn(text)]
		return t, found, nil
	}
}

// combineTunnels leaves one series for each LSP. Its shares and backups add up, and of its two directions the busier counts.
func combineTunnels(s *measure.Samples[tunnel]) {
	direction := func(t tunnel) tunnel { return tunnel{ID: t.ID, part: southbound.Part{Back: t.part.Back}} }
	fold(s, direction, func(x, y float64) float64 { return x + y })
	fold(s, func(t tunnel) tunnel { return tunnel{ID: t.ID} }, math.Max)
}

// fold merges each series into that of its group. A point that only one of them has stands as it is.
func fold(s *measure.Samples[tunnel], groupOf func(tunnel) tunnel, merge func(x, y float64) float64) {
	for member, rates := range s.Rates {
		group := groupOf(member)
		if group == member {
			continue
		}
		for point, rate := range s.Rates[group] {
			if math.IsNaN(rates[point]) {
				rates[point] = rate
			} else if !math.IsNaN(rate) {
				rates[point] = merge(rates[point], rate)
			}
		}
		s.Rates[group], s.Faults[group] = rates, cmp.Or(s.Faults[group], s.Faults[member])
		delete(s.Rates, member)
	}
}

// resizeLSPs has the gate write the requests whose measurement has changed, and no others.
func (m *Meter) resizeLSPs(q *lspQuery, readings *measure.Readings[tunnel], strays []*measure.Fault) *measure.Fault {
	faults, useless, bound := strays, readings.Useless(), 0
	m.proposals, q.unmeasured, q.example = map[engine.ID]proposal{}, 0, ""
	for id, obj := range m.domain.Requests() {
		if !isMeasured(obj) {
			continue
		}
		bound++
		reading, hasSeries := readings.Of[tunnel{ID: id}]
		if useless && reading.Fault == nil {
			continue
		}
		if !hasSeries && obj.Status.AutoBandwidth == nil {
			q.unmeasured++
			q.example = min(cmp.Or(q.example, id.String()), id.String())
			continue
		}
		p := propose(obj, reading, q.rule, readings.End)
		if p.fault != nil {
			faults = append(faults, p.fault.About(id))
		}
		if !p.isStoredIn(&obj.Status) {
			m.proposals[id] = p
		}
	}
	m.gate.TouchAll(slices.Collect(maps.Keys(m.proposals)))
	if useless && bound > 0 {
		return nothingIn(faults, "any bound request that has autoBandwidth")
	}
	q.flaw = measure.Summarize(faults)
	return nil
}

func propose(obj *v1alpha1.LSPRequest, reading measure.Reading, rule measure.Rule, now time.Time) proposal {
	p := proposal{uid: obj.UID, status: obj.Status.AutoBandwidth}
	asked, limits, invalid := convert.AutoBandwidth(obj)
	if len(invalid) > 0 {
		return p
	}
	inForce := measure.Size{Bandwidth: asked}
	if p.status != nil {
		inForce.MissingSince = timeOf(p.status.MissingSince)
	}
	var next measure.Size
	next, p.fault = measure.SizeLSP(inForce, limits, reading, rule, now)
	if next.Bandwidth != asked || !next.MissingSince.Equal(inForce.MissingSince) {
		p.status = &v1alpha1.AutoBandwidthStatus{Target: v1alpha1.NewBandwidth(next.Bandwidth), MissingSince: optionalTime(next.MissingSince)}
	}
	return p
}

func (p proposal) isStoredIn(s *v1alpha1.LSPRequestStatus) bool {
	c := meta.FindStatusCondition(s.Conditions, v1alpha1.ConditionMeasured)
	return p.status == s.AutoBandwidth && (c == nil && p.fault == nil || c != nil && p.fault != nil && c.Message == p.fault.Message)
}

// amend is the gate's Amendment: it gives a status its target and its Measured condition.
func (m *Meter) amend(obj *v1alpha1.LSPRequest, next *v1alpha1.LSPRequestStatus, now time.Time) {
	was := meta.FindStatusCondition(next.Conditions, v1alpha1.ConditionMeasured)
	p, proposed := m.proposals[convert.ID(obj)]
	var fault *measure.Fault
	switch {
	case obj.Spec.AutoBandwidth == nil:
		next.AutoBandwidth = nil
	case !m.domain.Live():
		return
	case m.domain.Topology().Spec.LSPTraffic == nil:
		fault = noQuery
	case proposed && p.uid == obj.UID:
		next.AutoBandwidth, fault = p.status, p.fault
	case was != nil && was.Reason != string(noQuery.Reason):
		return
	}
	if was == nil && fault == nil {
		return
	}
	c := convert.EditConditions(next.Conditions, next.ObservedGeneration, now)
	if fault == nil {
		c.Remove(v1alpha1.ConditionMeasured)
	} else {
		c.Set(v1alpha1.ConditionMeasured, false, string(fault.Reason), fault.Message)
	}
	next.Conditions = c.List
}

// CompleteTopology puts the Measured condition into the status that is to follow t's.
func (m *Meter) CompleteTopology(t *v1alpha1.Topology, next *v1alpha1.TopologyStatus, now time.Time) {
	c := convert.EditConditions(next.Conditions, t.Generation, now)
	switch q := m.lsps; {
	case t.Spec.LSPTraffic == nil:
		c.Remove(v1alpha1.ConditionMeasured)
	case q == nil:
	case q.unmeasured > 0:
		q.report(c, fmt.Sprintf("requests with autoBandwidth follow their traffic; those with no series yet keep their bandwidth (%d, such as %s)", q.unmeasured, q.example))
	default:
		q.report(c, "requests with autoBandwidth follow their traffic")
	}
	next.Conditions = c.List
}
