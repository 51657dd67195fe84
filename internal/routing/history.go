package routing

import (
	"math"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
)

// LoadModel is an Ornstein-Uhlenbeck model of an arc's load (Su and de Veciana, section 2.3).
type LoadModel struct {
	Mean float64 // ρ, in bit/s
	Rate float64 // α, in 1/s: 0 if the load is expected to stay, +Inf if it forgets at once
}

// Perceived is the mean load that a flow will meet during its holding time, given
// the load as it was age ago (section 2.6).
func (m LoadModel) Perceived(load float64, holding, age time.Duration) float64 {
	switch {
	case m.Rate == 0:
		return load
	case math.IsInf(m.Rate, 1):
		return m.Mean
	}
	x := m.Rate * holding.Seconds()
	return m.Mean + (load-m.Mean)*(-math.Expm1(-x)/x)*math.Exp(-m.Rate*age.Seconds())
}

// History is a moving window of samples of each arc's load.
type History struct {
	g       *network.Graph
	period  time.Duration
	size    int
	due     time.Time
	samples [][]int64   // oldest first, each by arc
	models  []LoadModel // empty until asked for
	pinned  bool
	counted int // the samples at the last Pin
}

// NewHistory returns a history for g. It carries on from old, if that is not nil
// and samples at the same period; an arc that old lacks was idle.
func NewHistory(g *network.Graph, s FTARSettings, old *History) *History {
	s = s.WithDefaults()
	h := &History{g: g, period: s.SamplePeriod, size: max(int(s.Window/s.SamplePeriod), 1)}
	if old == nil || old.period != h.period {
		return h
	}
	h.due = old.due
	kept := old.samples[max(0, len(old.samples)-h.size):]
	for range kept {
		h.samples = append(h.samples, make([]int64, g.NumArcs()))
	}
	for a := range network.Arc(g.NumArcs()) {
		if was, ok := old.g.Arc(g.Name(a)); ok {
			for k, sample := range kept {
				h.samples[k][a] = sample[was]
			}
		}
	}
	return h
}

// Advance takes the samples that have fallen due by now, and reports whether
// there were any. The load must have been as given since the last call; calling
// before every change therefore samples exactly, with no timer.
func (h *History) Advance(now time.Time, load []int64) bool {
	if h.due.IsZero() {
		h.due = now.Add(h.period)
	}
	if now.Before(h.due) {
		return false
	}
	missed := int64(now.Sub(h.due)/h.period) + 1
	h.due = h.due.Add(time.Duration(missed) * h.period)
	for range min(int(missed), h.size) {
		var sample []int64
		if len(h.samples) == h.size {
			sample = h.samples[0][:0]
			h.samples = slices.Delete(h.samples, 0, 1)
		}
		h.samples = append(h.samples, append(sample, load...))
	}
	if !h.pinned {
		h.models = h.models[:0]
	}
	return true
}

// Pin fits the models now, and keeps them until the next Pin: they travel with the link state.
func (h *History) Pin() {
	h.models, h.pinned, h.counted = h.models[:0], true, len(h.samples)
	if h.g.NumArcs() > 0 {
		h.Model(0)
	}
}

// Sampled reports whether there are samples enough to fit a model, or were at the last Pin.
func (h *History) Sampled() bool {
	if h.pinned {
		return h.counted >= min(3, h.size)
	}
	return len(h.samples) >= min(3, h.size)
}

// Model returns the model fitted to an arc's samples (section 2.4).
func (h *History) Model(a network.Arc) LoadModel {
	if len(h.models) == 0 {
		for arc := range h.g.NumArcs() {
			h.models = append(h.models, h.fit(arc))
		}
	}
	return h.models[a]
}

func (h *History) fit(a int) LoadModel {
	if !h.Sampled() {
		return LoadModel{}
	}
	// Working from the first sample keeps a constant load exactly constant.
	base, mean := h.samples[0][a], 0.0
	for _, sample := range h.samples {
		mean += float64(sample[a] - base)
	}
	mean /= float64(len(h.samples))
	var covariance, variance, previous float64
	for _, sample := range h.samples {
		deviation := float64(sample[a]-base) - mean
		covariance += deviation * previous
		variance += deviation * deviation
		previous = deviation
	}
	m := LoadModel{Mean: float64(base) + mean}
	switch {
	case covariance >= variance: // no sign of a pull to the mean, as with a constant load
	case covariance <= 0: // the load forgets itself within one period
		m.Rate = math.Inf(1)
	default:
		m.Rate = -math.Log(covariance/variance) / h.period.Seconds()
	}
	return m
}
