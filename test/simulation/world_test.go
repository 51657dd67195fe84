package simulation

import (
	"cmp"
	"container/heap"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"sync"
	"testing/synctest"
	"time"

	api "github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/test/simulation/judge"
)

// world is one run. It lives in a synctest bubble, whose clock moves only when the world sleeps.
//
// The controller's goroutines stop whenever they reach for anything outside their process. The world
// takes one event from its agenda, lets go of at most one goroutine, and waits until all have stopped
// again. So the order of all effects comes from the seed, and none from Go's scheduler.
type world struct {
	*rand.Rand
	tally
	judge  *judge.Judge
	began  time.Time
	agenda agenda
	serial int
	trace  io.Writer // nil unless the trace is wanted

	mu      sync.Mutex
	reached []reach // by the controller's goroutines, since the last step

	server    apiServer
	leader    *process // nil between two
	processes []*process
	routers   []*router
	pcep, bgp bool
	favoured  []string // the features that many of this seed's requests have
	weather
	// activeAt is when a controller last wrote or sent anything, or the last trouble ends.
	activeAt time.Time

	spec     api.TopologySpec // as Git has it
	plant    api.TopologySpec // the network as it was built
	cut      map[string]bool
	traffic  map[string]int    // by request or pair, in Mbit/s
	mirrored map[string]string // the requests' keys, by the router and the name of a configured tunnel
}

// weather is the trouble that lasts for a while.
type weather struct {
	slowness                     time.Duration // the usual delay of a message
	flakyUntil, outageUntil      time.Time     // of the API server
	monitoringUntil, hollowUntil time.Time     // Prometheus fails; the feed has no links
	// ambush, unless zero, is the odds against a move's write being the moment at which the leader is cut off.
	ambush    int
	peersAway [2]bool
}

type tally struct{ operations, faults, steps, revisions, messages int }

type event struct {
	at     time.Time
	serial int
	in     *process // whose pause holds it up, unless nil
	do     func()
}

type agenda []event

func (a agenda) Len() int      { return len(a) }
func (a agenda) Swap(i, j int) { a[i], a[j] = a[j], a[i] }
func (a agenda) Less(i, j int) bool {
	return cmp.Or(a[i].at.Compare(a[j].at), cmp.Compare(a[i].serial, a[j].serial)) < 0
}
func (a *agenda) Push(e any) { *a = append(*a, e.(event)) }
func (a *agenda) Pop() any {
	last := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return last
}

// reach is something that a goroutine of the controller wants of the world.
type reach struct {
	order string // puts those of one step in an order that does not depend on who came first
	do    func()
}

func newWorld(seed uint64, trace io.Writer) *world {
	w := &world{
		Rand: rand.New(rand.NewPCG(seed, 0)), judge: judge.New(), began: time.Now(), trace: trace,
		cut: map[string]bool{}, traffic: map[string]int{}, mirrored: map[string]string{},
	}
	w.server, w.slowness = newAPIServer(w), time.Millisecond
	return w
}

// note adds a line to the trace.
func (w *world) note(words ...string) {
	if w.trace != nil {
		fmt.Fprintf(w.trace, "%11.6f %s\n", time.Since(w.began).Seconds(), words)
	}
}

func (w *world) reach(order string, do func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.reached = append(w.reached, reach{order, do})
}

func (w *world) after(d time.Duration, in *process, do func()) {
	w.serial++
	heap.Push(&w.agenda, event{time.Now().Add(d), w.serial, in, do})
}

// stream delivers in order, as a watch or a TCP connection does.
type stream struct{ last time.Time }

func (w *world) send(s *stream, in *process, do func()) {
	s.last = later(s.last, time.Now().Add(w.latency()))
	w.after(time.Until(s.last), in, do)
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

// latency has a long tail, so that any message can be overtaken by many others.
func (w *world) latency() time.Duration {
	if w.oneIn(40) {
		return w.upTo(50 * w.slowness)
	}
	return w.upTo(2 * w.slowness)
}

func (w *world) upTo(d time.Duration) time.Duration { return time.Duration(1 + w.Int64N(int64(d))) }
func (w *world) oneIn(n int) bool                   { return w.IntN(n) == 0 }
func pick[T any](w *world, from ...T) T             { return from[w.IntN(len(from))] }

// run takes steps for a time, or until a rule is broken.
func (w *world) run(d time.Duration) {
	over := false
	w.after(d, nil, func() { over = true })
	for w.collect(); !over && w.judge.Violation == nil; w.collect() {
		e := heap.Pop(&w.agenda).(event)
		if wait := time.Until(e.at); wait > 0 {
			time.Sleep(wait)
			w.collect()
		}
		switch {
		case e.in != nil && e.in.dead:
		case e.in != nil && e.in.paused():
			e.at = e.in.pausedUntil
			heap.Push(&w.agenda, e)
		default:
			w.steps++
			e.do()
		}
	}
}

// collect waits until every goroutine has stopped, and takes up what they have reached for.
func (w *world) collect() {
	for {
		synctest.Wait()
		w.mu.Lock()
		reached := w.reached
		w.reached = nil
		w.mu.Unlock()
		if len(reached) == 0 {
			return
		}
		slices.SortStableFunc(reached, func(a, b reach) int { return cmp.Compare(a.order, b.order) })
		for _, r := range reached {
			r.do()
			synctest.Wait()
		}
	}
}

// lasting keeps the world from counting as at rest for a time, and returns when that ends.
func (w *world) lasting(d time.Duration) time.Time {
	w.activeAt = later(w.activeAt, time.Now().Add(d))
	return time.Now().Add(d)
}
