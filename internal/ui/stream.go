package ui

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/report"
)

const (
	// updateGap is the least time between two updates, so that a burst of changes reaches a page as a few.
	updateGap = 150 * time.Millisecond
	// heartbeat is the longest. It lets a page tell a quiet network from a dead connection.
	heartbeat = 5 * time.Second
)

// update is what the live page is sent beyond a report's data.
type update struct {
	report.Update
	Topologies []string     `json:"topologies,omitempty"`
	Live       bool         `json:"live,omitempty"`
	Loading    bool         `json:"loading,omitempty"`
	Fault      string       `json:"fault,omitempty"`
	Partial    []string     `json:"partial,omitempty"`
	Events     []shownEvent `json:"events,omitempty"`
}

type shownEvent struct {
	event
	Before []report.Leg `json:"before,omitempty"`
	After  []report.Leg `json:"after,omitempty"`
}

// drawings shares each topology's layout among the pages and trials, since it is slow to make.
type drawings struct {
	mu     sync.Mutex
	latest map[string]drawing
}

type drawing struct {
	of      *v1alpha1.Topology
	network *report.Network
}

// draw returns an error for an invalid Topology, and with it the last good drawing if there is one.
func (d *drawings) draw(t *v1alpha1.Topology) (*report.Network, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	last := d.latest[t.Name]
	if last.of == t {
		return last.network, nil
	}
	n, err := report.Draw(t, last.network)
	if err != nil {
		return last.network, err
	}
	d.latest[t.Name] = drawing{t, n}
	return n, nil
}

// stream remembers what one page has been sent.
type stream struct {
	store    *Store
	drawings *drawings
	asked    string // the topology that the page named, if any
	watcher  watcher

	network   *report.Network
	profiles  []*v1alpha1.TrafficProfile
	lastEvent int64
}

// serveStream sends one topology and then its changes, as server-sent events.
func (s *Server) serveStream(w http.ResponseWriter, r *http.Request) {
	st := s.newStream(cmp.Or(r.URL.Query().Get("topology"), s.Topology))
	defer st.close()
	w.Header().Set("Content-Type", "text/event-stream")
	for {
		text, err := json.Marshal(st.next())
		if err == nil {
			_, err = fmt.Fprintf(w, "data: %s\n\n", text)
		}
		if err != nil || http.NewResponseController(w).Flush() != nil {
			return
		}
		time.Sleep(updateGap)
		select {
		case <-r.Context().Done():
			return
		case <-st.watcher.wake:
		case <-time.After(heartbeat):
		}
	}
}

func (s *Server) newStream(topology string) *stream {
	st := &stream{store: s.store, drawings: &s.drawings, asked: topology}
	st.watcher = watcher{changed: map[string]bool{}, wake: make(chan struct{}, 1)}
	s.store.mu.Lock()
	defer s.store.mu.Unlock()
	s.store.watchers[&st.watcher] = true
	return st
}

func (st *stream) close() {
	st.store.mu.Lock()
	defer st.store.mu.Unlock()
	delete(st.store.watchers, &st.watcher)
}

// next is all that has changed since the last call.
func (st *stream) next() *update {
	u := &update{}
	t := st.readTopology(u)
	n := st.draw(t, u)
	if n == nil {
		st.network = nil
		return u
	}
	u.Whole = st.network == nil || st.network.Shape != n.Shape
	if n != st.network && !reflect.DeepEqual(n, st.network) {
		u.Network = n
	}
	profiles, requests, events := st.readMembers(u)
	if u.Network != nil || !slices.Equal(profiles, st.profiles) {
		u.Classes = n.Classes(profiles)
	}
	for _, r := range requests {
		u.Requests = append(u.Requests, n.Request(r))
	}
	for _, e := range events {
		u.Events = append(u.Events, shownEvent{e, n.Legs(e.before), n.Legs(e.after)})
		st.lastEvent = e.ID
	}
	st.network, st.profiles = n, profiles
	return u
}

// readTopology settles which topology the page shows, and returns it if it can be read.
func (st *stream) readTopology(u *update) *v1alpha1.Topology {
	s := st.store
	s.mu.Lock()
	defer s.mu.Unlock()
	u.Origin, u.Live, u.Loading = s.source.Origin, s.source.Live, s.source.Loading
	u.Fault, u.Partial, u.Notes = s.source.Fault, s.source.Partial, s.source.Notes
	u.Topologies, u.Topology = s.names(), st.asked
	switch {
	case u.Topology != "":
	case slices.Contains(u.Topologies, st.watcher.topology) && !u.Loading:
		u.Topology = st.watcher.topology
	case len(u.Topologies) > 0:
		u.Topology = u.Topologies[0]
	}
	if u.Topology != st.watcher.topology {
		st.watcher.topology, st.network = u.Topology, nil
	}
	return s.topologies.get(u.Topology)
}

// draw returns the best drawing that there is, or nil, and says in the update what is wrong with it.
func (st *stream) draw(t *v1alpha1.Topology, u *update) *report.Network {
	switch {
	case t != nil:
		n, err := st.drawings.draw(t)
		u.Alerts = report.Alerts(t)
		if err != nil {
			u.Alerts = []string{"The Topology is invalid, so the map is out of date and every LSP stays where it is: " + err.Error()}
		}
		if n != nil {
			return n
		}
	case u.Loading:
		return nil
	case u.Topology == "":
		u.Alerts = []string{"There is no Topology yet. Its map appears here as soon as there is one."}
		return nil
	case !slices.Contains(u.Partial, topologiesHidden):
		u.Alerts = []string{fmt.Sprintf("There is no Topology %q.", u.Topology)}
	}
	st.store.mu.Lock()
	requests := st.store.requestsOf(u.Topology)
	st.store.mu.Unlock()
	n, err := report.Infer(requests, st.network)
	if err != nil {
		u.Alerts = append(u.Alerts, "The paths cannot be drawn: "+err.Error())
	}
	return n
}

// readMembers takes the requests and events that the page lacks: all of them for a whole update.
func (st *stream) readMembers(u *update) (profiles []*v1alpha1.TrafficProfile, requests []*v1alpha1.LSPRequest, events []event) {
	s := st.store
	s.mu.Lock()
	defer s.mu.Unlock()
	changed := st.watcher.changed
	st.watcher.changed = map[string]bool{}
	if u.Whole {
		requests, changed, st.lastEvent = s.requestsOf(u.Topology), nil, 0
	}
	for key := range changed {
		if r := s.requests.get(key); r != nil && r.Spec.Topology == u.Topology {
			requests = append(requests, r)
		} else {
			u.Removed = append(u.Removed, key)
		}
	}
	return s.profilesOf(u.Topology), requests, s.timelines[u.Topology].since(st.lastEvent)
}
