package simulation

import (
	"bytes"
	"encoding/json"
	"errors"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	api "github.com/trunkline-te/trunkline/api/v1alpha1"
)

type kind int

const (
	topologies kind = iota
	profiles
	requests
	namespaces
	kinds
)

func kindOf(obj any) kind {
	switch obj.(type) {
	case *api.Topology, *api.TopologyList:
		return topologies
	case *api.TrafficProfile, *api.TrafficProfileList:
		return profiles
	case *api.LSPRequest, *api.LSPRequestList:
		return requests
	}
	return namespaces
}

func keyOf(obj client.Object) string { return obj.GetNamespace() + "/" + obj.GetName() }

// store holds objects by kind and key. They never change once they are in one.
type store [kinds]map[string]client.Object

func (s *store) put(k kind, key string, obj client.Object) {
	delete(s[k], key)
	if obj != nil {
		s[k][key] = obj
	}
}

func (s *store) keys(k kind) []string { return slices.Sorted(maps.Keys(s[k])) }

func (s *store) get(key string, into client.Object) error {
	obj := s[kindOf(into)][key]
	if obj == nil {
		return notFound(key)
	}
	reflect.ValueOf(into).Elem().Set(reflect.ValueOf(obj.DeepCopyObject()).Elem())
	return nil
}

func (s *store) list(into client.ObjectList) {
	items := reflect.ValueOf(into).Elem().FieldByName("Items")
	for _, key := range s.keys(kindOf(into)) {
		items.Set(reflect.Append(items, reflect.ValueOf(s[kindOf(into)][key].DeepCopyObject()).Elem()))
	}
}

func notFound(key string) error {
	return apierrors.NewNotFound(schema.GroupResource{}, key[strings.Index(key, "/")+1:])
}

func conflict(key string) error {
	return apierrors.NewConflict(schema.GroupResource{}, key, errors.New("the object has been modified"))
}

// change is one revision. Old is nil for a creation, and now for a deletion.
type change struct {
	kind     kind
	key      string
	old, now client.Object
	revision string
}

// apiServer models resourceVersions, generations, the status subresource and watches. It validates nothing.
type apiServer struct {
	w *world
	store
	recent []change // what a standby's cache may lack
}

func newAPIServer(w *world) apiServer { return apiServer{w: w, store: store{{}, {}, {}, {}}} }

func (s *apiServer) version() string { return strconv.Itoa(s.w.revisions) }

func (s *apiServer) commit(k kind, key string, obj client.Object, text []byte) {
	w := s.w
	w.revisions++
	w.lasting(0)
	if obj != nil {
		obj.SetResourceVersion(s.version())
	}
	c := change{k, key, s.store[k][key], obj, s.version()}
	s.put(k, key, obj)
	s.recent = append(s.recent[max(0, len(s.recent)-20):], c)
	w.note("stored", key, c.revision, string(text))
	switch k {
	case topologies:
		t, _ := obj.(*api.Topology)
		w.judge.TopologyStored(t)
	case requests:
		r, _ := obj.(*api.LSPRequest)
		w.judge.RequestStored(key, r)
	}
	for _, p := range w.processes {
		p.watch(c)
	}
}

func part(obj client.Object, name string) reflect.Value {
	return reflect.ValueOf(obj).Elem().FieldByName(name)
}

func shallow(obj client.Object) client.Object {
	clone := reflect.New(reflect.TypeOf(obj).Elem())
	clone.Elem().Set(reflect.ValueOf(obj).Elem())
	return clone.Interface().(client.Object)
}

func encode(value reflect.Value) []byte {
	text, err := json.Marshal(value.Addr().Interface())
	must(err)
	return text
}

func decode(text []byte, into reflect.Value) {
	into.SetZero()
	must(json.Unmarshal(text, into.Addr().Interface()))
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

// apply creates an object or replaces its spec.
func (s *apiServer) apply(obj client.Object) {
	k, key := kindOf(obj), keyOf(obj)
	if k == namespaces {
		s.commit(k, key, obj, []byte(obj.GetLabels()["tier"]))
		return
	}
	spec, next := encode(part(obj, "Spec")), shallow(obj)
	if old := s.store[k][key]; old == nil {
		next.SetUID(types.UID("uid-" + s.version()))
		next.SetGeneration(0)
		next.SetCreationTimestamp(metav1.NewTime(time.Now().Truncate(time.Second)))
		decode([]byte(`{"observedGeneration": -1}`), part(next, "Status"))
	} else if bytes.Equal(spec, encode(part(old, "Spec"))) {
		return
	} else {
		next = shallow(old)
	}
	next.SetGeneration(next.GetGeneration() + 1)
	decode(spec, part(next, "Spec"))
	s.commit(k, key, next, spec)
}

func (s *apiServer) remove(k kind, key string) {
	if s.store[k][key] != nil {
		s.commit(k, key, nil, []byte("deleted"))
	}
}

// updateStatus passes the status through JSON, which cuts its times to seconds. One that changes nothing makes no revision.
func (s *apiServer) updateStatus(obj client.Object) (client.Object, error) {
	k, key := kindOf(obj), keyOf(obj)
	old := s.store[k][key]
	switch {
	case old == nil:
		return nil, notFound(key)
	case old.GetResourceVersion() != obj.GetResourceVersion():
		return nil, conflict(key)
	}
	status, next := encode(part(obj, "Status")), shallow(old)
	decode(status, part(next, "Status"))
	if reflect.DeepEqual(next, old) {
		return old, nil
	}
	s.commit(k, key, next, status)
	return next, nil
}
