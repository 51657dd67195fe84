// Package ui serves the live map. A source, which is a cluster or some files, keeps a
// Store up to date; each open page is sent the Store's changes as a stream; and trials
// are planned on copies of its objects. Nothing here writes to a cluster.
//
//	cluster.go, files.go ─► store.go ─► stream.go ─► the page (internal/report)
//	                           │  └─► timeline.go         │
//	                           └─────► trials.go ◄────────┘
package ui

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
	"sync"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

// Source says where the objects come from, and how far they can be relied on.
type Source struct {
	Origin string
	// Live is set for a cluster.
	Live bool
	// Loading is set until every object has been read once.
	Loading bool
	// Fault says why the objects are out of date, if they are.
	Fault string
	// Partial says which objects the user may not see, if there are any.
	Partial []string
	Notes   []string
}

// Store holds the latest version of every object. Objects are replaced and never
// changed, so they may be read without the lock.
type Store struct {
	mu         sync.Mutex
	source     Source
	topologies shelf[*v1alpha1.Topology]
	profiles   shelf[*v1alpha1.TrafficProfile]
	requests   shelf[*v1alpha1.LSPRequest]
	namespaces shelf[*corev1.Namespace]
	// members counts the requests that name each topology, which need not exist.
	members map[string]int
	// revision grows with every change to an object.
	revision  int64
	timelines map[string]*timeline
	watchers  map[*watcher]bool
}

// watcher collects what one stream has yet to send. It holds keys and no
// versions, so a page that reads slowly costs no more than one key for each request.
type watcher struct {
	topology string
	changed  map[string]bool
	wake     chan struct{}
}

// NewStore returns a Store that is empty and loading.
func NewStore() *Store {
	s := &Store{source: Source{Loading: true}, members: map[string]int{}, timelines: map[string]*timeline{}, watchers: map[*watcher]bool{}}
	s.topologies = newShelf(s, s.topologyChanged)
	s.requests = newShelf(s, s.requestChanged)
	s.profiles = newShelf(s, func(_, _ *v1alpha1.TrafficProfile) {})
	s.namespaces = newShelf(s, func(_, _ *corev1.Namespace) {})
	return s
}

// update runs a change under the lock, and then wakes the streams.
func (s *Store) update(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
	for w := range s.watchers {
		select {
		case w.wake <- struct{}{}:
		default:
		}
	}
}

// Show replaces all objects by those of a set.
func (s *Store) Show(set *manifest.Set, source Source) {
	s.update(func() {
		s.topologies.replace(metav1.NamespaceAll, set.Topologies)
		s.profiles.replace(metav1.NamespaceAll, set.Profiles)
		s.requests.replace(metav1.NamespaceAll, set.Requests)
		s.namespaces.replace(metav1.NamespaceAll, set.Namespaces)
		s.source = source
	})
}

func (s *Store) topologyChanged(old, now *v1alpha1.Topology) {
	s.record(cmp.Or(now, old).Name, func() []event { return topologyEvents(old, now) })
}

func (s *Store) requestChanged(old, now *v1alpha1.LSPRequest) {
	if old != nil && now != nil && old.Spec.Topology != now.Spec.Topology {
		s.requestChanged(old, nil)
		s.requestChanged(nil, now)
		return
	}
	r := cmp.Or(now, old)
	topology := r.Spec.Topology
	switch {
	case old == nil:
		s.members[topology]++
	case now == nil && s.members[topology] == 1:
		delete(s.members, topology)
	case now == nil:
		s.members[topology]--
	}
	for w := range s.watchers {
		if w.topology == topology {
			w.changed[keyOf(r)] = true
		}
	}
	s.record(topology, func() []event { return requestEvents(old, now) })
}

// record adds to a topology's timeline. What the first reading finds is no news.
func (s *Store) record(topology string, events func() []event) {
	if s.source.Loading {
		return
	}
	if s.timelines[topology] == nil {
		s.timelines[topology] = &timeline{}
	}
	s.timelines[topology].add(events())
}

// names lists the topologies that exist, and then those that only requests name. The caller holds the lock.
func (s *Store) names() []string {
	names := slices.Sorted(maps.Keys(s.topologies.items))
	for _, name := range slices.Sorted(maps.Keys(s.members)) {
		if s.topologies.get(name) == nil {
			names = append(names, name)
		}
	}
	return names
}

func (s *Store) profilesOf(topology string) []*v1alpha1.TrafficProfile {
	return s.profiles.list(func(p *v1alpha1.TrafficProfile) bool { return p.Spec.Topology == topology })
}

func (s *Store) requestsOf(topology string) []*v1alpha1.LSPRequest {
	return s.requests.list(func(r *v1alpha1.LSPRequest) bool { return r.Spec.Topology == topology })
}

func keyOf(obj metav1.Object) string {
	if obj.GetNamespace() == "" {
		return obj.GetName()
	}
	return obj.GetNamespace() + "/" + obj.GetName()
}

// shelf holds the objects of one kind, in the order of their arrival: a plan takes
// that for the age of objects from files. Its caller holds the Store's lock.
type shelf[T metav1.Object] struct {
	store   *Store
	items   map[string]shelved[T]
	next    int
	changed func(old, now T) // either is nil for an object that comes or goes
}

type shelved[T any] struct {
	object T
	rank   int
}

func newShelf[T metav1.Object](s *Store, changed func(old, now T)) shelf[T] {
	return shelf[T]{store: s, items: map[string]shelved[T]{}, changed: changed}
}

func (s *shelf[T]) get(key string) T { return s.items[key].object }

func (s *shelf[T]) put(obj T) {
	key := keyOf(obj)
	old := s.get(key)
	s.next++
	s.items[key] = shelved[T]{obj, s.next}
	if !reflect.DeepEqual(old, obj) {
		s.store.revision++
		s.changed(old, obj)
	}
}

func (s *shelf[T]) remove(key string) {
	old, found := s.items[key]
	if !found {
		return
	}
	delete(s.items, key)
	s.store.revision++
	var none T
	s.changed(old.object, none)
}

// replace makes objects all that the shelf holds of one namespace, or of all.
func (s *shelf[T]) replace(namespace string, objects []T) {
	last := s.next
	for _, obj := range objects {
		s.put(obj)
	}
	for key, item := range s.items {
		if item.rank <= last && (namespace == metav1.NamespaceAll || namespace == item.object.GetNamespace()) {
			s.remove(key)
		}
	}
}

func (s *shelf[T]) list(keep func(T) bool) []T {
	var kept []shelved[T]
	for _, item := range s.items {
		if keep(item.object) {
			kept = append(kept, item)
		}
	}
	slices.SortFunc(kept, func(a, b shelved[T]) int { return a.rank - b.rank })
	objects := make([]T, len(kept))
	for i, item := range kept {
		objects[i] = item.object
	}
	return objects
}
