// Package traffic replays a measured series against ways of sizing reservations, with the
// rules and the engine that the controller uses.
//
// Each class is reserved as one LSP, under the Capacity admission. What is reserved at one
// time was decided from the samples before it, so a policy always lags the traffic by a sample.
package traffic

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/measure"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// Samples are the rates of classes over time.
type Samples = measure.Samples[measure.Class]

// Result is how one policy fared after the warm-up. Scripts rely on its JSON names.
type Result struct {
	Policy string  `json:"policy"`
	Load   float64 `json:"load"`
	// These are means over the samples, summed over the classes, in bit/s. Over is the
	// traffic beyond its reservation, and Idle the reservation beyond its traffic.
	Traffic  float64 `json:"traffic"`
	Reserved float64 `json:"reserved"`
	Over     float64 `json:"over"`
	Idle     float64 `json:"idle"`
	// Saved is the share by which Reserved is less than the sum of each class's peak.
	Saved float64 `json:"saved"`
	// Updates counts the times at which any size changed, each of which costs a profile one solve.
	Updates int `json:"updates"`
	// Resizes counts the sizes that changed, Moves the paths that did, and Refused the sizes that did not fit.
	Resizes int `json:"resizes"`
	Moves   int `json:"moves"`
	Refused int `json:"refused"`
}

// Replay is a series on a network.
type Replay struct {
	network *ted.Network
	samples *Samples
	classes []measure.Class
	load    float64
	// first is the first sample that is scored. Those before it are history.
	first int
}

// NewReplay multiplies the samples by load. The warm-up is a day, or a quarter of a series of less than four.
func NewReplay(net *ted.Network, samples *Samples, load float64) (*Replay, error) {
	times := samples.Times
	if len(times) < 2 {
		return nil, errors.New("a replay needs samples at two times or more")
	}
	r := &Replay{network: new(*net), load: load, classes: slices.SortedFunc(maps.Keys(samples.Rates), measure.Class.Compare)}
	r.network.Policy.Admission = "Capacity"
	r.samples = &Samples{Times: times, Rates: map[measure.Class][]float64{}}
	for class, rates := range samples.Rates {
		r.samples.Rates[class] = make([]float64, len(rates))
		for i, rate := range rates {
			r.samples.Rates[class][i] = rate * load
		}
	}
	dayOn := times[0].Add(24 * time.Hour)
	for r.first = 1; r.first < len(times)/4 && times[r.first].Before(dayOn); {
		r.first++
	}
	return r, nil
}

// Span returns how many samples are history, and how many are scored.
func (r *Replay) Span() (warmUp, scored int) { return r.first, len(r.samples.Times) - r.first }

// Run replays the series against one policy.
func (r *Replay) Run(ctx context.Context, policy Policy) (Result, error) {
	lsps, err := newLSPs(r.network, r.classes)
	if err != nil {
		return Result{}, err
	}
	result, sizes := Result{Policy: policy.Name, Load: r.load}, map[measure.Class]measure.Size{}
	times := r.samples.Times
	var askedAt time.Time
	for now := r.first; now < len(times); now++ {
		// A tenth is allowed for samples that come a little early.
		if now == r.first || policy.interval > 0 && times[now-1].Sub(askedAt) >= policy.interval*9/10 {
			sizes, askedAt = policy.size(sizes, now-1), times[now-1]
			if err := lsps.resize(ctx, sizes, times[now], &result); err != nil {
				return Result{}, fmt.Errorf("%s: %w", policy.Name, err)
			}
		}
		if now == r.first {
			result.Updates, result.Resizes, result.Moves = 0, 0, 0 // setting the LSPs up is no change
		}
		r.score(now, lsps, &result)
	}
	_, scored := r.Span()
	for _, sum := range []*float64{&result.Traffic, &result.Reserved, &result.Over, &result.Idle} {
		*sum /= float64(scored)
	}
	peaks := 0.0
	for _, size := range r.peaks() {
		peaks += float64(size)
	}
	if peaks > 0 {
		result.Saved = 1 - result.Reserved/peaks
	}
	return result, nil
}

// score counts a gap in a series as reserved, but as neither over nor idle.
func (r *Replay) score(now int, lsps *lsps, result *Result) {
	for j, class := range r.classes {
		rate, reserved := r.samples.Rates[class][now], float64(lsps.held(j))
		result.Reserved += reserved
		if !math.IsNaN(rate) {
			result.Traffic += rate
			result.Over += max(0, math.Round(rate)-reserved)
			result.Idle += max(0, reserved-rate)
		}
	}
}

// lsps holds one LSP for each class on an engine.
type lsps struct {
	engine   *engine.Engine
	classes  []measure.Class
	asked    []int64
	bindings []*engine.Binding
}

func newLSPs(net *ted.Network, classes []measure.Class) (*lsps, error) {
	l := &lsps{engine: engine.New(), classes: classes, asked: make([]int64, len(classes)), bindings: make([]*engine.Binding, len(classes))}
	return l, l.engine.Configure(net, nil, "")
}

func (l *lsps) held(j int) int64 {
	if l.bindings[j] == nil {
		return 0
	}
	return l.bindings[j].Spec.Bandwidth
}

func (l *lsps) resize(ctx context.Context, sizes map[measure.Class]measure.Size, now time.Time, result *Result) error {
	l.engine.Advance(now)
	var changed []int
	for j, class := range l.classes {
		id, size := engine.ID{Name: strconv.Itoa(j)}, sizes[class].Bandwidth
		if size == l.asked[j] {
			continue
		}
		l.asked[j], changed = size, append(changed, j)
		if size == 0 {
			l.engine.Delete(id)
			l.bindings[j] = nil
			continue
		}
		l.engine.Put(engine.Request{ID: id, Created: time.Unix(int64(j), 0), Measured: true, Spec: engine.Spec{
			Ingress: class.Ingress, Egress: class.Egress, Bandwidth: size, Setup: engine.LowestPriority, Hold: engine.LowestPriority,
		}})
	}
	if err := l.engine.Settle(ctx); err != nil {
		return err
	}
	for _, o := range l.engine.Outcomes() {
		j, _ := strconv.Atoi(o.ID.Name) // as it was written above
		was, is := l.bindings[j].Route(pathcomp.Working), o.Binding.Route(pathcomp.Working)
		if was != nil && is != nil && !was.Equal(is) {
			result.Moves++
		}
		l.bindings[j] = o.Binding
	}
	for _, j := range changed {
		if l.held(j) != l.asked[j] {
			result.Refused++
		}
	}
	result.Resizes += len(changed)
	result.Updates += min(len(changed), 1)
	return nil
}
