// Package publish orders the status writes of one topology so that no revision
// in the API server overbooks a link.
//
// The engine reuses capacity the moment that it decides to free it. The Gate
// mirrors what the statuses hold, or may yet come to hold, and lets a write out
// only when what it adds fits beside all of that:
//
//	          Want        fits        a newer version is observed
//	at rest ───────► due ──────► out ────────────────────────────► at rest
//	                  ▲           │ error: it may still land,
//	                  └───────────┘ so its capacity stays booked
//
// Every write is conditional on the resourceVersion last observed. Once that has
// moved on, the write has either landed or never will, and the status says which.
package publish

import (
	"container/list"
	"fmt"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/api/equality"
	"k8s.io/apimachinery/pkg/util/resourceversion"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
)

const (
	firstRetry = 20 * time.Millisecond
	lastRetry  = 5 * time.Second
	// stuckAfter is how many refusals in a row show that a request cannot be
	// written to at all, so that nothing else should wait for it.
	stuckAfter = 8
)

// Gate holds the requests of one topology. It serves one goroutine.
type Gate struct {
	identity string
	stamps   int
	books    books
	entries  map[engine.ID]*entry
	due      list.List // of *entry, in the order of their decisions
	out      int
	intruded bool

	amendments []Amendment

	graphAt        time.Time            // when the graph was seen to change
	broken         map[*entry]time.Time // those that wait for a Repair, and since when
	repairsChanged []engine.ID
}

type entry struct {
	obj     *v1alpha1.LSPRequest // the latest version observed
	written footprint            // of its status
	held    footprint            // of that, and of every write that may land on it
	sent    footprint            // of the latest of those writes

	want *engine.Outcome
	// stopgap is an earlier answer that only gives capacity up. It is written if
	// others cannot go on without it, or if it tells of an eviction.
	stopgap *engine.Outcome
	repair  *Repair
	// unsure is set while some write may land on obj. Then one must, to void the rest.
	unsure             bool
	writing            bool
	failures, refusals int
	retryAt            time.Time
	place              *list.Element
}

// Write is a status update that is safe to send. Its outcome must be passed to Done.
type Write struct {
	Before, Object *v1alpha1.LSPRequest
	entry          *entry
	stopgap        *engine.Outcome
	supersedes     *Repair // that ends when it lands
}

// NewGate returns a Gate whose stamps begin with identity.
func NewGate(identity string) *Gate {
	return &Gate{identity: identity, books: newBooks(), entries: map[engine.ID]*entry{}, broken: map[*entry]time.Time{}}
}

// Newer reports whether resourceVersion a is later than b. One that is not well formed is.
func Newer(a, b string) bool {
	order, err := resourceversion.CompareResourceVersion(a, b)
	return err != nil || order > 0
}

// SetGraph gives the capacities and the links' states, as they were seen at some time.
// With nil, no write may add anything.
func (g *Gate) SetGraph(graph *network.Graph, seenAt time.Time) {
	if graph != g.books.graph {
		g.books.setGraph(graph)
		g.graphAt = seenAt
	}
}

// Observe takes a version of a request, and reports whether it is at least as new as any before.
func (g *Gate) Observe(obj *v1alpha1.LSPRequest) bool {
	id := convert.ID(obj)
	e := g.entries[id]
	switch {
	case e != nil && e.obj.ResourceVersion == obj.ResourceVersion:
		e.obj = obj // the cache's copy, so that only one stays in memory
		return true
	case e != nil && !Newer(obj.ResourceVersion, e.obj.ResourceVersion):
		return false
	case e == nil || e.obj.UID != obj.UID:
		g.Forget(id)
		e = &entry{}
		g.entries[id] = e
	}
	written := g.books.ofStatus(&obj.Status)
	own := written.equal(e.written) || e.unsure && written.equal(e.sent)
	restamped := e.obj != nil && obj.Status.Stamp != e.obj.Status.Stamp && !strings.HasPrefix(obj.Status.Stamp, g.identity)
	g.intruded = g.intruded || !own || restamped
	e.obj, e.written, e.sent, e.unsure, e.retryAt = obj, written, nil, false, time.Time{}
	g.book(e, e.written)
	if e.repair != nil {
		g.book(e, e.written.union(e.repair.needs))
	}
	if e.place == nil && e.want != nil {
		e.place = g.due.PushBack(e)
	}
	return true
}

// Intruded reports whether, since it was last called, a request was observed with
// a binding or a stamp that seems to be another writer's.
func (g *Gate) Intruded() bool {
	intruded := g.intruded
	g.intruded = false
	return intruded
}

// Current returns the latest version observed of a request, or nil.
func (g *Gate) Current(id engine.ID) *v1alpha1.LSPRequest {
	if e := g.entries[id]; e != nil {
		return e.obj
	}
	return nil
}

// Forget drops a request whose deletion has been observed.
func (g *Gate) Forget(id engine.ID) {
	if e := g.entries[id]; e != nil {
		g.book(e, nil)
		g.rest(e)
		delete(g.entries, id)
		delete(g.broken, e)
	}
}

// Want sets the status that a request should come to have.
func (g *Gate) Want(a engine.Outcome) {
	e := g.entries[a.ID]
	switch {
	case a.Interim:
		a.Evicted = a.Evicted || e.evicted()
		e.want, e.stopgap = nil, &a
	case a.Evicted && g.needs(e, &a).within(e.held):
		e.want, e.stopgap = &a, &a
	case a.Keep:
		e.want, e.stopgap = &a, nil
	default:
		if e.stopgap == nil && e.place != nil && e.want != nil && !e.want.Keep && g.needs(e, e.want).within(e.held) {
			e.stopgap = e.want
		}
		e.want = &a
	}
	g.rest(e)
	e.place = g.due.PushBack(e)
	if !a.Keep {
		g.noteBroken(e)
	}
}

// evicted reports whether the entry has yet to tell that it was preempted or displaced.
func (e *entry) evicted() bool { return e.stopgap != nil && e.stopgap.Evicted }

// Stamp asks for a write that changes nothing but the stamp, and so voids any
// write that someone else has under way on the version last observed.
func (g *Gate) Stamp(id engine.ID) {
	g.Want(engine.Outcome{ID: id, Keep: true})
	g.entries[id].unsure = true
}

// Withdraw drops every answer that is not written yet, ahead of a new engine's.
func (g *Gate) Withdraw() {
	for _, e := range g.entries {
		e.want, e.stopgap = nil, nil
		g.endRepair(e)
	}
	clear(g.broken)
}

// Unsure reports whether a write may yet land on a request that is not stuck.
func (g *Gate) Unsure() bool {
	for el := g.due.Front(); el != nil; el = el.Next() {
		if e, _ := el.Value.(*entry); e.unsure && !e.stuck() {
			return true
		}
	}
	return false
}

// Stuck reports whether the API server keeps refusing writes to a request.
func (g *Gate) Stuck(id engine.ID) bool { return g.entries[id].stuck() }

func (e *entry) stuck() bool { return e.refusals >= stuckAfter }

// Done takes the outcome of a write. After a success, Observe its result as well.
// Refused marks an error that the API server would give to anyone.
func (g *Gate) Done(w *Write, err error, refused bool, now time.Time) {
	e := w.entry
	e.writing = false
	g.out--
	if err == nil {
		e.failures, e.refusals = 0, 0
		if e.stopgap == w.stopgap {
			e.stopgap = nil
		}
		if e.repair == w.supersedes {
			g.endRepair(e)
		}
		return
	}
	e.refusals++
	if !refused {
		e.refusals = 0
	}
	if e.obj.ResourceVersion == w.Before.ResourceVersion {
		e.retryAt = now.Add(min(firstRetry<<min(e.failures, 16), lastRetry))
	}
	e.failures++
}

// Backlog counts the requests that are due or being written.
func (g *Gate) Backlog() int { return g.due.Len() }

// Out counts the writes that have not reported back.
func (g *Gate) Out() int { return g.out }

func (g *Gate) book(e *entry, f footprint) {
	g.books.add(e.held, -1)
	g.books.add(f, +1)
	e.held = f
}

func (g *Gate) rest(e *entry) {
	if e.place != nil {
		g.due.Remove(e.place)
		e.place = nil
	}
}

func (g *Gate) needs(e *entry, a *engine.Outcome) footprint {
	if a.Keep {
		return g.books.ofStatus(&e.obj.Status)
	}
	return g.books.ofBinding(a.Binding)
}

// issue books an answer and returns its write, or nil if the status says it already.
func (g *Gate) issue(e *entry, a *engine.Outcome, needs footprint, now time.Time) *Write {
	status := convert.RequestStatus(&e.obj.Status, a, now)
	for _, amend := range g.amendments {
		amend(e.obj, &status, now)
	}
	if equality.Semantic.DeepEqual(&status, &e.obj.Status) {
		if !e.unsure {
			return nil
		}
		// An update that changes nothing would not move the resourceVersion.
		g.stamps++
		status.Stamp = fmt.Sprintf("%s-%d", g.identity, g.stamps)
	}
	g.book(e, e.held.union(needs))
	e.sent, e.unsure, e.writing = needs, true, true
	g.out++
	next := *e.obj
	next.Status, next.ManagedFields = status, nil
	w := &Write{Before: e.obj, Object: next.DeepCopy(), entry: e, stopgap: e.stopgap}
	if !a.Keep {
		w.supersedes = e.repair
	}
	return w
}
