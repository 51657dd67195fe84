// Package demand runs the queries that a Topology and its profiles hold, and puts what they
// measure into statuses. It decides nothing about paths and never touches the engine:
//
//	query ─► readings ─► status is written ─► convert reads it ─► the engine sees a new bandwidth
//
// A measured value is thus stored before it is acted on, and from there on it is like an edit.
// Queries run on goroutines of their own, so a slow Prometheus holds up no topology.
package demand

import (
	"context"
	"iter"
	"maps"
	"sync"
	"time"

	"github.com/go-logr/logr"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/measure"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/publish"
	"github.com/trunkline-te/trunkline/internal/southbound"
)

// retryAfter is the longest wait before a query that failed is tried again.
const retryAfter = 30 * time.Second

// Domain is what a Meter needs to know of its topology.
type Domain interface {
	// Live reports whether decisions are being taken. The other methods are called only then.
	Live() bool
	Topology() *v1alpha1.Topology
	Graph() *network.Graph
	Routers() *southbound.Routers
	Profiles() []convert.Profile
	Requests() iter.Seq2[engine.ID, *v1alpha1.LSPRequest]
}

// Meter measures the traffic of one topology. It serves one goroutine.
type Meter struct {
	client *measure.Client // nil without Prometheus
	domain Domain
	gate   *publish.Gate
	notify func()

	profiles map[types.UID]*profileQuery
	lsps     *lspQuery // nil without spec.lspTraffic
	// proposals are what the latest answer makes of the requests whose statuses say otherwise.
	proposals map[engine.ID]proposal
	// hasLSPQuery says whether the requests' conditions were last judged with spec.lspTraffic present.
	hasLSPQuery bool

	mu      sync.Mutex
	arrived []func() // each takes in the answer to a query
}

// NewMeter has the gate amend every status. Notify is called, from any goroutine, when Poll has an answer to take in.
func NewMeter(client *measure.Client, domain Domain, gate *publish.Gate, notify func()) *Meter {
	m := &Meter{client: client, domain: domain, gate: gate, notify: notify, profiles: map[types.UID]*profileQuery{}}
	gate.AddAmendment(m.amend)
	return m
}

// query is the schedule and the health of one query, for one generation of its object.
type query struct {
	name       string // of its object, for the log
	generation int64
	text       string
	rule       measure.Rule

	running bool
	dueAt   time.Time // zero for never
	// answered is set once the query has an outcome. Failure, unless nil, is why the latest could not be used at all.
	answered bool
	failure  *measure.Fault
	// flaw, unless nil, is why a part of the latest answer was not used.
	flaw *measure.Fault
	// usedAt is when an answer was last used, or else when the query was first seen.
	usedAt time.Time
}

func (m *Meter) newQuery(kind string, obj metav1.Object, text string, rule measure.Rule, faults field.ErrorList, now time.Time) query {
	q := query{name: kind + "/" + obj.GetName(), generation: obj.GetGeneration(), text: text, rule: rule, usedAt: now}
	switch {
	case len(faults) > 0:
		q.answered, q.failure = true, measure.Faultf(v1alpha1.ReasonInvalidSpec, "%s", convert.Describe(faults))
	case m.client == nil:
		q.answered, q.failure = true, measure.Faultf(measure.NotConfigured, "the controller runs without --prometheus-url")
	default:
		q.dueAt = now
	}
	return q
}

// Poll takes in the answers that have arrived, and starts the queries that are due. It reports whether the status
// of the Topology or of a profile may have to change, and returns when to call it again, unless that is zero.
func (m *Meter) Poll(ctx context.Context, now time.Time) (news bool, next time.Time) {
	if !m.domain.Live() {
		return false, time.Time{}
	}
	m.followProfiles(now)
	m.followTopology(now)
	m.mu.Lock()
	arrived := m.arrived
	m.arrived = nil
	m.mu.Unlock()
	for _, takeIn := range arrived {
		takeIn()
	}
	for _, q := range m.profiles {
		if q.isDue(now) {
			m.askForClasses(ctx, q, now)
		}
	}
	if m.lsps != nil && m.lsps.isDue(now) {
		m.askForLSPs(ctx, m.lsps, now)
	}
	for q := range m.queries() {
		if !q.running && !q.dueAt.IsZero() && (next.IsZero() || q.dueAt.Before(next)) {
			next = q.dueAt
		}
	}
	return len(arrived) > 0, next
}

func (q *query) isDue(now time.Time) bool {
	return !q.running && !q.dueAt.IsZero() && !now.Before(q.dueAt)
}

func (m *Meter) queries() iter.Seq[*query] {
	return func(yield func(*query) bool) {
		for q := range maps.Values(m.profiles) {
			if !yield(&q.query) {
				return
			}
		}
		if m.lsps != nil {
			yield(&m.lsps.query)
		}
	}
}

// ask runs a query in the background, where digest reduces its samples to readings. A later Poll passes
// those to use, which returns a fault if they are of no use after all.
func ask[K comparable](ctx context.Context, m *Meter, q *query, now time.Time, identify measure.Identify[K],
	digest func(*measure.Samples[K]) *measure.Readings[K], use func(readings *measure.Readings[K], strays []*measure.Fault) *measure.Fault,
) {
	q.running = true
	text, ceiling := q.text, measure.Ceiling(m.domain.Graph().Capacity)
	grid := measure.NewGrid(now, q.rule.Window, measure.StepFor(q.rule.Window, q.rule.Interval))
	go func() {
		var readings *measure.Readings[K]
		samples, strays, failure := measure.Fetch(ctx, m.client, text, grid, ceiling, identify)
		if failure == nil {
			readings = digest(samples)
		}
		m.mu.Lock()
		m.arrived = append(m.arrived, func() {
			if failure == nil {
				failure = use(readings, strays)
			}
			q.finish(logr.FromContextOrDiscard(ctx), failure, now)
		})
		m.mu.Unlock()
		m.notify()
	}()
}

func (q *query) finish(log logr.Logger, failure *measure.Fault, began time.Time) {
	q.running, q.answered, q.dueAt = false, true, began.Add(q.rule.Interval)
	if failure == nil {
		q.failure, q.usedAt = nil, began
		return
	}
	q.dueAt = began.Add(min(q.rule.Interval, retryAfter))
	// A server may word one trouble differently each time. The first wording stays, so that no status is rewritten.
	if q.failure == nil || q.failure.Reason != failure.Reason {
		q.failure = failure
		log.Error(failure, "Could not measure traffic; the last good values stand", "object", q.name)
	}
}

// nothingIn is the fault of an answer in which no series of any concern is current and sound.
func nothingIn(faults []*measure.Fault, what string) *measure.Fault {
	if fault := measure.Summarize(faults); fault != nil {
		return fault
	}
	return measure.Faultf(measure.NoData, "the answer is empty: the query gives no current series for %s", what)
}

// report sets the Measured condition. Until there is an outcome, what an earlier controller said stays.
func (q *query) report(c *convert.Conditions, whenWell string) {
	switch {
	case !q.answered:
	case q.failure != nil:
		c.Set(v1alpha1.ConditionMeasured, false, string(q.failure.Reason), q.failure.Message+"; the last good values stand")
	case q.flaw != nil:
		c.Set(v1alpha1.ConditionMeasured, false, string(q.flaw.Reason), q.flaw.Message+"; the rest of the answer is used")
	default:
		c.Set(v1alpha1.ConditionMeasured, true, v1alpha1.ReasonMeasured, whenWell)
	}
}

// Health sums up a topology's queries.
type Health struct {
	// Good queries were last answered in full, Partial ones with faults in some series, and Failing ones not at all.
	Good, Partial, Failing int
	// Age is the longest that any query has gone without an answer that could be used.
	Age time.Duration
}

// Health is as of the latest Poll.
func (m *Meter) Health(now time.Time) (h Health) {
	for q := range m.queries() {
		switch {
		case q.failure != nil:
			h.Failing++
		case q.flaw != nil:
			h.Partial++
		case q.answered:
			h.Good++
		}
		h.Age = max(h.Age, now.Sub(q.usedAt))
	}
	return h
}

func timeOf(t *metav1.Time) time.Time {
	if t == nil {
		return time.Time{}
	}
	return t.Time
}

func optionalTime(t time.Time) *metav1.Time {
	if t.IsZero() {
		return nil
	}
	return &metav1.Time{Time: t}
}
