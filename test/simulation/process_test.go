package simulation

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"runtime/debug"
	"slices"
	"strconv"
	"testing/synctest"
	"time"

	"github.com/go-logr/logr"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/client-go/tools/leaderelection/resourcelock"
	"k8s.io/client-go/util/workqueue"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/controllers"
	"github.com/trunkline-te/trunkline/internal/measure"
	"github.com/trunkline-te/trunkline/test/simulation/judge"
)

const (
	topologyName  = "net"
	leaseDuration = 15 * time.Second
)

var errKilled = errors.New("the process has ended")

// process is one real controller, from its election to its end, with the cache and the work queue that a manager would give it.
type process struct {
	*controllers.Reconciler
	w    *world
	name string
	ctx  context.Context
	stop context.CancelFunc

	dead                   bool
	pausedUntil, renewedAt time.Time
	waiting                map[chan error]bool // the goroutines that have stopped for the world

	cache   store
	watches [kinds]stream
	deaf    [kinds]bool // the watch is cut off, until a new list

	due, turning bool
	wakeAt       time.Time
	failures     int

	feeds    feeds
	listener listener
}

// elect starts a new leader, whose cache may lack the last revisions.
func (w *world) elect() {
	p := &process{w: w, name: "leader" + strconv.Itoa(w.serial) + "x", waiting: map[chan error]bool{}}
	p.ctx, p.stop = context.WithCancel(logr.NewContext(context.Background(), logr.Discard()))
	w.leader, w.processes = p, append(w.processes, p)
	w.note(p.name, "is elected")
	w.lasting(0)
	prometheus, err := measure.NewClient(measure.Server{URL: "http://prometheus.invalid", Transport: monitoring{p}})
	must(err)
	p.Reconciler = &controllers.Reconciler{Prometheus: prometheus, Lease: &controllers.Lease{Interface: lock{}, Term: leaseDuration * 2 / 3}}
	p.renew()
	around := controllers.Surroundings{Identity: p.name, Client: cachedClient{p: p}, Live: liveReader{p}, Events: noEvents{}, Queue: queue{p: p}}
	if w.bgp {
		p.feeds.p, around.Feeds = p, &p.feeds
	}
	if w.pcep {
		around.Pace = p.pace
	}
	p.Attach(around)
	if w.pcep {
		p.listener = listener{make(chan *connection), make(chan struct{})}
		go func() { must(p.Fleet.Serve(p.ctx, p.listener)) }()
	}
	p.fillCache(w.server.recent[w.IntN(len(w.server.recent)+1):])
}

func (p *process) fillCache(lacking []change) {
	for k := range kinds {
		p.cache[k] = maps.Clone(p.w.server.store[k])
	}
	for _, c := range slices.Backward(lacking) {
		p.cache.put(c.kind, c.key, c.old)
	}
	for k := range kinds {
		for _, key := range p.cache.keys(k) {
			p.Watched(nil, p.cache[k][key], false)
		}
	}
	for _, c := range lacking {
		p.watch(c)
	}
}

func (p *process) paused() bool { return time.Now().Before(p.pausedUntil) }

func (p *process) renew() {
	must(p.Lease.Update(p.ctx, resourcelock.LeaderElectionRecord{HolderIdentity: lock{}.Identity()}))
	p.renewedAt = time.Now()
}

// keepLease stands in for leader election. A leader that has lost its lease goes on for a while before it notices.
func (w *world) keepLease() {
	p := w.leader
	switch {
	case time.Now().Before(w.outageUntil):
	case p == nil:
		w.elect()
	case !p.paused():
		p.renew()
	case time.Since(p.renewedAt) > leaseDuration:
		w.after(time.Until(p.pausedUntil)+w.upTo(5*time.Second), nil, p.kill)
		w.elect()
	}
}

func (p *process) kill() {
	if p.dead {
		return
	}
	w := p.w
	w.collect()
	w.note(p.name, "ends")
	p.dead, w.processes = true, slices.DeleteFunc(w.processes, func(other *process) bool { return other == p })
	if w.leader == p {
		w.leader = nil
	}
	p.stop()
	for reply := range p.waiting {
		reply <- errKilled
	}
	clear(p.waiting)
	w.collect()
}

// wait stops the calling goroutine, until what begin has set in motion replies.
func (p *process) wait(order string, begin func(reply func(error))) error {
	replied := make(chan error, 1)
	p.w.reach(p.name+order, func() {
		if p.dead {
			replied <- errKilled
			return
		}
		p.waiting[replied] = true
		begin(func(err error) {
			delete(p.waiting, replied)
			replied <- err
		})
	})
	return <-replied
}

// pace lets the sessions compare their routers one at a time, and not while the process is paused.
func (p *process) pace(router netip.Addr) {
	_ = p.wait("pace "+router.String(), func(reply func(error)) { // the session of a process that has ended is closed
		if p.paused() {
			p.w.after(0, p, func() { reply(nil) })
		} else {
			reply(nil)
		}
	})
}

func (p *process) watch(c change) {
	if !p.deaf[c.kind] {
		p.w.send(&p.watches[c.kind], p, func() { p.show(c, false) })
	}
}

// show puts a change in the cache and hands it to the controller, as an informer does.
func (p *process) show(c change, missed bool) {
	old := p.cache[c.kind][c.key]
	p.cache.put(c.kind, c.key, c.now)
	if old != nil && c.now != nil && old.GetUID() != c.now.GetUID() {
		p.Watched(old, nil, true)
		old = nil
	}
	if c.now == nil && !missed {
		old = shallow(old)
		old.SetResourceVersion(c.revision)
	}
	p.Watched(old, c.now, missed && c.now == nil)
}

// relist ends a break in a watch. The changes in between are seen only by their sum.
func (p *process) relist(k kind) {
	listed := maps.Clone(p.w.server.store[k])
	p.deaf[k] = false
	p.w.send(&p.watches[k], p, func() {
		all := map[string]client.Object{}
		maps.Copy(all, p.cache[k])
		maps.Copy(all, listed)
		for _, key := range slices.Sorted(maps.Keys(all)) {
			p.show(change{kind: k, key: key, now: listed[key]}, true)
		}
	})
}

// needsTurn is the work queue: one turn at a time, and another if it was asked for meanwhile.
func (p *process) needsTurn() {
	if !p.due && !p.turning && !p.dead {
		p.w.after(p.w.latency(), p, p.turn)
	}
	p.due = true
}

func (p *process) wakeAfter(d time.Duration) {
	at := time.Now().Add(d)
	if p.dead || p.wakeAt.After(time.Now()) && !at.Before(p.wakeAt) {
		return
	}
	p.wakeAt = at
	p.w.after(d, p, func() {
		if p.wakeAt.Equal(at) {
			p.needsTurn()
		}
	})
}

func (p *process) turn() {
	p.due, p.turning = false, true
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				text := fmt.Sprintf("%v\n%s", cause, debug.Stack())
				p.w.reach("", func() { p.w.judge.Violate(judge.Answered, "a turn panics: %s", text) })
			}
		}()
		result, err := p.Reconcile(p.ctx, topologyName)
		p.w.reach(p.name+"turn", func() { p.endTurn(result.RequeueAfter, err) })
	}()
	synctest.Wait()
}

func (p *process) endTurn(again time.Duration, err error) {
	if err != nil && !p.dead {
		p.w.note(p.name, "fails a turn:", err.Error())
		again = min(20*time.Millisecond<<min(p.failures, 8), 5*time.Second)
		p.failures++
	} else {
		p.failures = 0
	}
	due := p.due
	p.due, p.turning = false, false
	if due {
		p.needsTurn()
	}
	if again > 0 {
		p.wakeAfter(again)
	}
}

type queue struct {
	workqueue.TypedRateLimitingInterface[string]
	p *process
}

func (q queue) Add(string) { q.p.w.reach(q.p.name+"queue", q.p.needsTurn) }

func (q queue) AddAfter(_ string, d time.Duration) {
	q.p.w.reach(q.p.name+"queue after", func() { q.p.wakeAfter(d) })
}

// lock takes every renewal. The world decides when there is one.
type lock struct{ resourcelock.Interface }

func (lock) Identity() string                                                { return "simulated" }
func (lock) Update(context.Context, resourcelock.LeaderElectionRecord) error { return nil }

type noEvents struct{}

func (noEvents) Eventf(_, _ runtime.Object, _, _, _, _ string, _ ...any) {}
func (noEvents) AnnotatedEventf(_, _ runtime.Object, _ map[string]string, _, _, _, _ string, _ ...any) {
}
