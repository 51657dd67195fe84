package controllers

import (
	"context"

	"github.com/prometheus/client_golang/prometheus"
)

var (
	queriesDesc = describe("traffic_queries", "The queries of spec.measure and spec.lspTraffic, by their latest outcome.", "outcome")
	ageDesc     = describe("traffic_measurement_age_seconds", "The longest that any of those has gone without an answer that could be used.")
)

// pollTraffic starts the queries that are due, and takes in the answers that have come.
func (w *worker) pollTraffic(ctx context.Context) {
	news, next := w.meter.Poll(ctx, w.Clock.Now())
	w.summaryDue = w.summaryDue || news
	w.wake(next)
}

func (w *worker) trafficGauges() []prometheus.Metric {
	h := w.meter.Health(w.Clock.Now())
	return []prometheus.Metric{
		gauge(queriesDesc, float64(h.Good), w.name, "good"),
		gauge(queriesDesc, float64(h.Partial), w.name, "partial"),
		gauge(queriesDesc, float64(h.Failing), w.name, "failing"),
		gauge(ageDesc, h.Age.Seconds(), w.name),
	}
}
