package sim

import (
	"container/heap"
	"context"
	"errors"
	"math"
	"time"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

const (
	// timedEvery keeps the clock from costing as much as a fast scheme's decisions.
	timedEvery    = 7
	progressEvery = 256
	lastSecond    = 1e15
)

// trial is one run of one scheme.
type trial struct {
	*experiment
	scheme Scheme
	pc     *pathcomp.Computer
	live   departures
	spare  []*flow

	holders holders

	now, flooded float64
	inUse        float64 // by the live calls
	counting     bool
	sampler      sampler
	tally        tally
}

// flow is a call that was set up.
type flow struct {
	arrival
	legs    pathcomp.Legs // nil if it was blocked
	moves   int           // of other calls, to make room for it
	counted bool
	seen    perception
}

// departures is a heap of the live calls, by the time that they end.
type departures []*flow

func (d departures) Len() int           { return len(d) }
func (d departures) Less(i, j int) bool { return d[i].until < d[j].until }
func (d departures) Swap(i, j int)      { d[i], d[j] = d[j], d[i] }
func (d *departures) Push(f any)        { *d = append(*d, f.(*flow)) }

func (d *departures) Pop() any {
	last := (*d)[len(*d)-1]
	*d = (*d)[:len(*d)-1]
	return last
}

// try runs a scheme, and tells progress of the calls as they go by.
func (e *experiment) try(ctx context.Context, scheme Scheme, run int, progress func(calls int)) (tally, error) {
	started := time.Now()
	net := *e.Network
	net.Policy = scheme.Policy
	net.Policy.Settings.Seed += int64(run)
	pc, err := pathcomp.New(&net, e.Profile, nil)
	if err != nil {
		return tally{}, err
	}
	pc.Advance(instant(0))
	if err := pc.Books.Solve(ctx, admission.Scope{}); err != nil {
		return tally{}, err
	}
	pc.Know(pathcomp.Knowledge{Stale: scheme.UpdateInterval > 0, TimeStamps: scheme.TimeStamps, KeepFull: scheme.KeepFull, NoCrankback: true})

	t := &trial{experiment: e, scheme: scheme, pc: pc, sampler: newSampler(e)}
	t.tally.batches, t.tally.timeline = make([]count, e.batches), make([]stretch, e.Timeline)
	if net.Policy.MakeRoom > 0 {
		t.holders = make(holders, net.Graph.NumArcs())
	}
	next := e.calls(run)
	for i := range e.Requests {
		if err := t.offer(ctx, i, next); err != nil {
			return tally{}, err
		}
		if (i+1)%progressEvery == 0 {
			progress(progressEvery)
			if ctx.Err() != nil {
				return tally{}, ctx.Err()
			}
		}
	}
	progress(e.Requests % progressEvery)
	t.finish()
	t.tally.elapsed = time.Since(started)
	return t.tally, nil
}

// offer ends the calls that leave before call i, and then offers it.
func (t *trial) offer(ctx context.Context, i int, next func(*arrival)) error {
	if len(t.spare) == 0 {
		t.spare = append(t.spare, new(flow))
	}
	f := t.spare[len(t.spare)-1]
	t.spare = t.spare[:len(t.spare)-1]
	next(&f.arrival)
	if !(f.at < lastSecond) {
		return errors.New("the calls come too seldom to simulate: raise the load, or make them smaller")
	}
	for len(t.live) > 0 && t.live[0].until <= f.at {
		t.advance(t.live[0].until)
		t.release(heap.Pop(&t.live).(*flow))
	}
	t.advance(f.at)
	t.counting = i >= t.warmUp

	if t.counting && (i-t.warmUp)%timedEvery == 0 {
		started := time.Now()
		t.decide(f)
		t.tally.deciding += time.Since(started)
		t.tally.timed++
	} else {
		t.decide(f)
	}
	if f.legs == nil {
		t.spare = append(t.spare, f)
	} else {
		f.counted, f.seen = t.counting, perception{}
		t.inUse += float64(f.Bandwidth)
		heap.Push(&t.live, f)
	}
	t.record(i, f)
	if t.pc.Books.SolveDue() {
		return t.pc.Books.Solve(ctx, admission.Scope{})
	}
	return nil
}

// decide sets a call up as the engine would bind it, or leaves it blocked.
func (t *trial) decide(f *flow) {
	t.pc.Arrive(&f.Request)
	d := t.pc.Compute(&f.Request, nil)
	f.legs, f.moves = nil, 0
	if t.holders != nil && (d.Legs == nil || d.TooDear) {
		d = t.makeRoom(f)
	}
	if d.Legs != nil && !d.TooDear {
		f.legs = d.Legs
		t.pc.Books.Grant(&f.Demand)
		t.pc.Reserve(&f.Request, f.legs)
		t.holders.add(f)
	}
}

func (t *trial) release(f *flow) {
	t.pc.Books.Depart(&f.Demand)
	t.pc.Release(&f.Request, f.legs)
	t.holders.remove(f)
	t.inUse -= float64(f.Bandwidth)
	t.tally.perceive(f)
	t.pc.Recycle(f.legs)
	t.spare = append(t.spare, f)
}

// advance moves the clock to the next event. Nothing changes on the way, so one
// flood and one sample stand for all that fall due.
func (t *trial) advance(to float64) {
	if t.counting && !t.Static {
		t.tally.span += to - t.now
		t.tally.carried += (to - t.now) * t.inUse
		if n := math.Floor(to/t.sampler.period) - math.Floor(t.now/t.sampler.period); n > 0 {
			t.sampler.sample(t.live, t.pc.Books.Ledger.Used(), n)
		}
	}
	if interval := t.scheme.UpdateInterval.Seconds(); interval > 0 {
		if due := math.Floor(to/interval) * interval; due > t.flooded {
			t.flooded = due
			t.pc.Advance(instant(due))
			t.pc.Flood()
		}
	}
	t.now = to
	t.pc.Advance(instant(to))
}

func (t *trial) record(i int, f *flow) {
	if t.counting {
		t.tally.batches[(i-t.warmUp)*t.batches/(t.Requests-t.warmUp)].note(f)
	}
	if t.Timeline > 0 {
		s := &t.tally.timeline[i*t.Timeline/t.Requests]
		s.note(f)
		s.end, s.inUse = t.now, t.inUse
	}
}

// finish accounts for the calls that are still there. Where no time was counted,
// as with calls that never depart, the final state is the result.
func (t *trial) finish() {
	if t.tally.span == 0 {
		t.tally.span, t.tally.carried = 1, t.inUse
		t.sampler.sample(t.live, t.pc.Books.Ledger.Used(), 1)
	}
	for _, f := range t.live {
		t.tally.perceive(f)
	}
}

func instant(seconds float64) time.Time {
	whole := int64(seconds)
	return time.Unix(whole, int64((seconds-float64(whole))*1e9))
}
