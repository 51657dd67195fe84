package controllers

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"k8s.io/apimachinery/pkg/api/meta"
	toolscache "k8s.io/client-go/tools/cache"
	ctrl "sigs.k8s.io/controller-runtime"
	ctrlmetrics "sigs.k8s.io/controller-runtime/pkg/metrics"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

const (
	// linksMeasured bounds the series of one topology, whatever its size.
	linksMeasured = 100
	// measurePeriod spaces out the passes over a topology's links.
	measurePeriod = time.Second
	otherReason   = "Other"
)

// knownReasons keeps a status written by someone else from making new series.
var knownReasons = slices.DeleteFunc(pathcomp.Reasons(), func(r string) bool {
	return r == v1alpha1.ReasonUnprotected || r == v1alpha1.ReasonNotDisjoint || r == v1alpha1.ReasonViaBypassed // those have a path
})

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("trunkline_"+name, help, append([]string{"topology"}, labels...), nil)
}

var (
	validDesc        = describe("topology_valid", "1, or 0 while the Topology is invalid and its bindings are frozen.")
	reservedDesc     = describe("reserved_bits_per_second", "The bandwidth of the bound LSPs.")
	linksDesc        = describe("link_directions", "Link directions by state.", "state")
	linkReservedDesc = describe("link_reserved_bits_per_second", "What is reserved on the fullest link directions.", "link", "from", "to")
	linkCapacityDesc = describe("link_capacity_bits_per_second", "The capacity of the fullest link directions.", "link", "from", "to")
	boundDesc        = describe("requests_bound", "Requests that have a path.")
	waitingDesc      = describe("requests_waiting", "Requests that have no path, by the reason in their status.", "reason")
	gapDesc          = describe("solve_gap_ratio", "The last preallocation's proven distance from the optimum.")
	demandDesc       = describe("solve_demand_bits_per_second", "What the classes asked for in the last preallocation.")
	carriedDesc      = describe("solve_carried_bits_per_second", "What the last preallocation gave them.")
	orphansDesc      = describe("orphaned_lsps", "LSPs that routers keep for the grace period although they have no request.")
	uncountedDesc    = describe("orphaned_lsps_uncounted", "The orphaned LSPs whose bandwidth is not all set aside.")
	unmanagedDesc    = describe("unmanaged_lsps", "LSPs that are configured on routers, and have a path but no reservation of their own.")
	noTopologyDesc   = prometheus.NewDesc("trunkline_requests_without_topology", "Requests that wait for a Topology which does not exist.", nil, nil)
)

// metrics is a collector. A scrape reads only what workers and the watch have
// left here, so it never waits for a solve. A topology has series only while
// this process serves it, so a name that a tenant makes up has none.
type metrics struct {
	solveSeconds, repairSeconds *prometheus.HistogramVec
	solveFailures, lsps         *prometheus.CounterVec

	mu         sync.Mutex
	measured   map[string][]prometheus.Metric // by topology
	measuredAt map[string]time.Time
	requests   map[requestLabels]int
}

// requestLabels is what a request is counted under. A bound one has no reason.
type requestLabels struct{ topology, reason string }

// The events of trunkline_lsp_changes_total.
const (
	changeBound = "bound"
	changeMoved = "moved"
	changeLost  = "lost"
)

func newUnregisteredMetrics() *metrics {
	return &metrics{
		solveSeconds: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "trunkline_solve_duration_seconds", Help: "The time that preallocations took.", Buckets: prometheus.ExponentialBuckets(0.001, 4, 10),
		}, []string{"topology"}),
		repairSeconds: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "trunkline_repair_duration_seconds", Help: "The time from learning that an LSP's path is broken to its router's report of the new one.",
			Buckets: prometheus.ExponentialBuckets(0.005, 2, 14),
		}, []string{"topology"}),
		solveFailures: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "trunkline_solve_failures_total", Help: "Preallocations that ended in an error.",
		}, []string{"topology"}),
		lsps: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "trunkline_lsp_changes_total", Help: "LSPs that were bound, moved to another path, or lost their path.",
		}, []string{"topology", "change"}),
		measured: map[string][]prometheus.Metric{}, measuredAt: map[string]time.Time{}, requests: map[requestLabels]int{},
	}
}

func newMetrics(ctx context.Context, mgr ctrl.Manager) (*metrics, error) {
	m := newUnregisteredMetrics()
	informer, err := mgr.GetCache().GetInformer(ctx, &v1alpha1.LSPRequest{})
	if err != nil {
		return nil, err
	}
	_, err = informer.AddEventHandler(toolscache.ResourceEventHandlerFuncs{
		AddFunc:    func(obj any) { m.recount(nil, obj) },
		UpdateFunc: m.recount,
		DeleteFunc: func(obj any) {
			if missed, ok := obj.(toolscache.DeletedFinalStateUnknown); ok {
				obj = missed.Obj
			}
			m.recount(obj, nil)
		},
	})
	if err != nil {
		return nil, err
	}
	// The registry belongs to the process. Of several controllers in one, the first is exported.
	if err := ctrlmetrics.Registry.Register(m); err == nil {
		context.AfterFunc(ctx, func() { ctrlmetrics.Registry.Unregister(m) })
	} else if !errors.As(err, &prometheus.AlreadyRegisteredError{}) {
		return nil, err
	}
	return m, nil
}

// recount moves one request between counts. Either version may be nil.
func (m *metrics) recount(before, after any) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for i, version := range []any{before, after} {
		r, ok := version.(*v1alpha1.LSPRequest)
		if !ok {
			continue
		}
		s := requestLabels{topology: r.Spec.Topology}
		if r.Status.Phase != v1alpha1.PhaseBound {
			s.reason = otherReason
			if ready := meta.FindStatusCondition(r.Status.Conditions, v1alpha1.ConditionReady); ready != nil && slices.Contains(knownReasons, ready.Reason) {
				s.reason = ready.Reason
			}
		}
		m.requests[s] += 2*i - 1
		if m.requests[s] == 0 {
			delete(m.requests, s)
		}
	}
}

// countChange counts a status write that has landed.
func (w *worker) countChange(before, after *v1alpha1.LSPRequest) {
	switch was, is := before.Status.Path, after.Status.Path; {
	case w.topology == nil:
	case was == nil && is != nil:
		w.metrics.lsps.WithLabelValues(w.name, changeBound).Inc()
	case was != nil && is == nil:
		w.metrics.lsps.WithLabelValues(w.name, changeLost).Inc()
	case was != nil && convert.Moved(&before.Status, &after.Status):
		w.metrics.lsps.WithLabelValues(w.name, changeMoved).Inc()
	}
}

// Describe implements prometheus.Collector.
func (m *metrics) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{
		validDesc, reservedDesc, linksDesc, linkReservedDesc, linkCapacityDesc, boundDesc, waitingDesc, gapDesc, demandDesc, carriedDesc,
		orphansDesc, uncountedDesc, unmanagedDesc, noTopologyDesc, queriesDesc, ageDesc, quotaDesc, quotaUsedDesc,
	} {
		out <- desc
	}
	for _, desc := range discoveryDescs {
		out <- desc
	}
	m.solveSeconds.Describe(out)
	m.repairSeconds.Describe(out)
	m.solveFailures.Describe(out)
	m.lsps.Describe(out)
}

func gauge(desc *prometheus.Desc, value float64, labels ...string) prometheus.Metric {
	metric, err := prometheus.NewConstMetric(desc, prometheus.GaugeValue, value, labels...)
	if err != nil {
		return prometheus.NewInvalidMetric(desc, err)
	}
	return metric
}

// Collect implements prometheus.Collector.
func (m *metrics) Collect(out chan<- prometheus.Metric) {
	for _, metric := range m.gauges() {
		out <- metric
	}
	m.solveSeconds.Collect(out)
	m.repairSeconds.Collect(out)
	m.solveFailures.Collect(out)
	m.lsps.Collect(out)
}

func (m *metrics) gauges() (all []prometheus.Metric) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for topology, measured := range m.measured {
		all = append(append(all, measured...), gauge(boundDesc, float64(m.requests[requestLabels{topology, ""}]), topology))
		for _, reason := range append([]string{otherReason}, knownReasons...) {
			all = append(all, gauge(waitingDesc, float64(m.requests[requestLabels{topology, reason}]), topology, reason))
		}
	}
	waiting := 0
	for s, n := range m.requests {
		if s.reason == v1alpha1.ReasonTopologyNotFound {
			waiting += n
		}
	}
	return append(all, gauge(noTopologyDesc, float64(waiting)))
}

func (m *metrics) set(topology string, measured []prometheus.Metric) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.measured[topology] = measured
	// A counter must start from 0, or increase() misses its first step.
	m.solveSeconds.WithLabelValues(topology)
	m.repairSeconds.WithLabelValues(topology)
	m.solveFailures.WithLabelValues(topology)
	for _, change := range []string{changeBound, changeMoved, changeLost} {
		m.lsps.WithLabelValues(topology, change)
	}
}

func (m *metrics) drop(topology string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.measured, topology)
	delete(m.measuredAt, topology)
	m.solveSeconds.DeleteLabelValues(topology)
	m.repairSeconds.DeleteLabelValues(topology)
	m.solveFailures.DeleteLabelValues(topology)
	m.lsps.DeletePartialMatch(prometheus.Labels{"topology": topology})
}

// claim reports whether to measure a topology now, and else when to.
func (m *metrics) claim(topology string, now time.Time) (at time.Time, due bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	at = m.measuredAt[topology].Add(measurePeriod)
	if now.Before(at) {
		return at, false
	}
	m.measuredAt[topology] = now
	return now, true
}

// measure ends a turn. Its work goes by the links, never by the requests.
func (w *worker) measure() {
	if w.topology == nil || w.domain == nil {
		w.metrics.drop(w.name)
		return
	}
	if at, due := w.metrics.claim(w.name, w.Clock.Now()); !due {
		w.wake(at)
		return
	}
	if w.domain.Frozen() {
		w.metrics.set(w.name, []prometheus.Metric{gauge(validDesc, 0, w.name)})
		return
	}
	measured := append(w.measureDiscovery(), gauge(validDesc, 1, w.name))
	if w.domain.Live() {
		total := func(desc *prometheus.Desc, t network.Total) {
			value, _ := t.Big().Float64()
			measured = append(measured, gauge(desc, value, w.name))
		}
		_, _, reserved := w.domain.Totals()
		total(reservedDesc, reserved)
		orphans, uncounted := w.domain.Orphans()
		measured = append(measured, gauge(orphansDesc, float64(orphans), w.name), gauge(uncountedDesc, float64(uncounted), w.name))
		measured = append(measured, w.trafficGauges()...)
		measured = append(measured, gauge(unmanagedDesc, float64(w.domain.Unmanaged()), w.name))
		books := w.domain.Engine().Computer().Books
		if p := books.Solved; p != nil {
			total(demandDesc, p.Demand)
			total(carriedDesc, p.Carried)
			measured = append(measured, gauge(gapDesc, p.Gap, w.name))
		}
		measured = append(measured, measureLinks(w.name, w.domain.Graph(), books.Ledger.Used())...)
		measured = append(measured, measureQuotas(w.name, w.domain.Quotas())...)
	}
	w.metrics.set(w.name, measured)
}

func measureLinks(topology string, g *network.Graph, used []int64) (measured []prometheus.Metric) {
	states := map[network.State]int{}
	var arcs []network.Arc
	for a := range network.Arc(g.NumArcs()) {
		states[g.State[a]]++
		if g.Capacity[a] > 0 && g.State[a] != network.Down {
			arcs = append(arcs, a)
		}
	}
	for state, name := range map[network.State]v1alpha1.State{
		network.Up: v1alpha1.StateUp, network.Draining: v1alpha1.StateDraining, network.Down: v1alpha1.StateDown,
	} {
		measured = append(measured, gauge(linksDesc, float64(states[state]), topology, string(name)))
	}
	share := func(a network.Arc) float64 { return float64(used[a]) / float64(g.Capacity[a]) }
	slices.SortFunc(arcs, func(a, b network.Arc) int { return cmp.Or(cmp.Compare(share(b), share(a)), cmp.Compare(a, b)) })
	for _, a := range arcs[:min(len(arcs), linksMeasured)] {
		name := g.Name(a)
		measured = append(measured,
			gauge(linkReservedDesc, float64(used[a]), topology, name.Link, name.From, name.To),
			gauge(linkCapacityDesc, float64(g.Capacity[a]), topology, name.Link, name.From, name.To))
	}
	return measured
}
