package publish_test

import (
	"errors"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// failer is what *testing.T and *rapid.T have in common.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

var (
	errConflict = errors.New("conflict")
	errTimeout  = errors.New("timeout")
)

type event struct {
	obj  *v1alpha1.LSPRequest
	gone bool
}

type direction struct{ link, from string }

// server stands in for the API server. It stores each version of a request once,
// takes conditional writes, and checks every one of them for overbooking.
type server struct {
	t          failer
	version    int
	topologies []*v1alpha1.Topology // every generation so far
	requests   map[string]*v1alpha1.LSPRequest
	history    []event
	forged     map[string]bool // the controller does not answer for what these hold
}

func (s *server) topology() *v1alpha1.Topology { return s.topologies[len(s.topologies)-1] }

func (s *server) editTopology(edit func(*v1alpha1.TopologySpec)) {
	t := s.topology().DeepCopy()
	edit(&t.Spec)
	t.Generation++
	s.topologies = append(s.topologies, t)
}

func (s *server) names() []string { return slices.Sorted(maps.Keys(s.requests)) }

func (s *server) store(obj *v1alpha1.LSPRequest) *v1alpha1.LSPRequest {
	s.version++
	obj.ResourceVersion = strconv.Itoa(s.version)
	s.requests[obj.Name], s.history = obj, append(s.history, event{obj: obj})
	return obj
}

// apply creates a request, or replaces its spec.
func (s *server) apply(name string, spec v1alpha1.LSPRequestSpec) {
	obj := s.requests[name].DeepCopy()
	if obj == nil {
		obj = &v1alpha1.LSPRequest{ObjectMeta: metav1.ObjectMeta{
			Namespace: "tenant", Name: name, UID: types.UID(strconv.Itoa(s.version)), CreationTimestamp: metav1.NewTime(time.Unix(int64(s.version), 0)),
		}}
	}
	obj.Generation++
	obj.Spec = spec
	s.store(obj)
}

func (s *server) delete(name string) {
	s.store(s.requests[name].DeepCopy())
	s.history[len(s.history)-1].gone = true
	delete(s.requests, name)
	delete(s.forged, name)
}

func (s *server) forge(name string, status v1alpha1.LSPRequestStatus) {
	obj := s.requests[name].DeepCopy()
	obj.Status, s.forged[name] = status, true
	obj.ManagedFields = []metav1.ManagedFieldsEntry{{Manager: "kubectl", Subresource: "status", FieldsV1: metav1.NewFieldsV1(`{"f:status":{"f:path":{}}}`)}}
	s.store(obj)
}

func holdings(status *v1alpha1.LSPRequestStatus) map[direction]int64 {
	held := map[direction]int64{}
	bandwidth, _ := status.Bandwidth.BitsPerSecond()
	for _, p := range []*v1alpha1.Path{status.Path, status.BackupPath} {
		for i := 0; p != nil && i < min(len(p.Links), len(p.Nodes)); i++ {
			held[direction{p.Links[i], p.Nodes[i]}] += bandwidth
		}
	}
	return held
}

func (s *server) load(d direction) (sum int64) {
	for name, obj := range s.requests {
		if !s.forged[name] {
			sum += holdings(&obj.Status)[d]
		}
	}
	return sum
}

// capacity is the most that a link has had since a generation of the Topology.
func (s *server) capacity(link string, since int64) (most int64) {
	for _, t := range s.topologies[since-1:] {
		for _, l := range t.Spec.Links {
			if c, _ := l.Capacity.BitsPerSecond(); l.Name == link {
				most = max(most, c)
			}
		}
	}
	return most
}

// updateStatus takes a write that was decided on a generation of the Topology.
func (s *server) updateStatus(write *v1alpha1.LSPRequest, generation int64) (*v1alpha1.LSPRequest, error) {
	old := s.requests[write.Name]
	if old == nil || old.ResourceVersion != write.ResourceVersion {
		return nil, errConflict
	}
	if reflect.DeepEqual(old.Status, write.Status) {
		s.t.Fatalf("a write to %s changes nothing, and so voids nothing", write.Name)
	}
	obj := old.DeepCopy()
	if obj.Status = *write.Status.DeepCopy(); !reflect.DeepEqual(old.Status.Path, obj.Status.Path) {
		obj.ManagedFields = nil
	}
	s.store(obj)
	before := holdings(&old.Status)
	for d, held := range holdings(&obj.Status) {
		if load, capacity := s.load(d), s.capacity(d.link, generation); held > before[d] && load > capacity {
			s.t.Fatalf("the write to %s brings %v to %d of %d", write.Name, d, load, capacity)
		}
	}
	return obj, nil
}
