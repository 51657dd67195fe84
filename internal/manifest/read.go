package manifest

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// Set is the objects of some files, each kind in file order. They are valid by
// their schemas, and hold the defaults that the API server would give them.
type Set struct {
	Topologies []*v1alpha1.Topology
	Profiles   []*v1alpha1.TrafficProfile
	Requests   []*v1alpha1.LSPRequest
	Namespaces []*corev1.Namespace
	Warnings   []string

	origins map[metav1.Object]*origin
}

// Read loads manifests from files, from folders and, for the path "-", from
// stdin. If anything is wrong the error is a *Faults.
func Read(paths []string, stdin io.Reader) (*Set, error) {
	faults := &Faults{}
	files := listFiles(paths, faults)
	parts := make([][]document, len(files))
	errs := make([]error, len(files))
	inParallel(len(files), func(i int) {
		var text textfile.File
		text, errs[i] = textfile.Load(files[i].path, stdin)
		if errs[i] == nil {
			parts[i] = splitFile(text, files[i].inFolder)
		}
	})
	for _, err := range errs {
		if err != nil {
			faults.Add(err.Error())
		}
	}

	documents := slices.Concat(parts...)
	verdicts := make([][]verdict, len(documents))
	inParallel(len(documents), func(i int) { verdicts[i] = documents[i]() })

	set := collect(slices.Concat(verdicts...), faults)
	if err := faults.Err(); err != nil {
		return nil, err
	}
	return set, nil
}

// Source says where obj was read, as "file.yaml:12". It is empty for an object
// that is not of the set, such as a copy.
func (s *Set) Source(obj metav1.Object) string {
	if o := s.origins[obj]; o != nil {
		return o.String()
	}
	return ""
}

// Describe words faults that were found in obj after reading as Read words its
// own: file and line, object, field and cause.
func (s *Set) Describe(obj metav1.Object, errs field.ErrorList) []string {
	o := s.origins[obj]
	if o == nil {
		o = &origin{object: obj.GetName()}
	}
	messages := make([]string, len(errs))
	for i, err := range errs {
		messages[i] = o.describe(err.Field, err.ErrorBody())
	}
	return messages
}

// Locate is Describe for the message of a condition, which may begin with a field.
func (s *Set) Locate(obj metav1.Object, message string) string {
	o := cmp.Or(s.origins[obj], &origin{object: obj.GetName()})
	path, _, _ := strings.Cut(message, ": ")
	if !strings.HasPrefix(path, "spec.") {
		path = ""
	}
	_, line := o.locate(path)
	return fmt.Sprintf("%s:%d: %s: %s", o.file, line, o.object, message)
}

// document is a part of a file that can be judged apart from all others.
type document func() []verdict

// verdict is what became of one object, or of text that should have been one.
type verdict struct {
	origin   *origin
	object   metav1.Object // nil if it was refused or skipped
	faults   []string
	warnings []string
	passedBy string // the kind, if it is none of ours
}

func refuse(file string, line int, format string, args ...any) []verdict {
	return []verdict{{faults: []string{fmt.Sprintf("%s:%d: %s", file, line, fmt.Sprintf(format, args...))}}}
}

func collect(verdicts []verdict, faults *Faults) *Set {
	set := &Set{origins: make(map[metav1.Object]*origin, len(verdicts))}
	first := make(map[string]metav1.Object, len(verdicts))
	passedBy := map[string]int{}
	for _, v := range verdicts {
		faults.Add(v.faults...)
		set.Warnings = append(set.Warnings, v.warnings...)
		if v.passedBy != "" {
			passedBy[v.passedBy]++
		}
		if v.object == nil {
			continue
		}
		if earlier, seen := first[v.origin.object]; seen {
			// Several applications may each declare the namespace that they share.
			if _, ok := earlier.(*corev1.Namespace); !ok || !maps.Equal(earlier.GetLabels(), v.object.GetLabels()) {
				faults.Add(fmt.Sprintf("%s: %s: is defined twice, first at %s", v.origin, v.origin.object, set.Source(earlier)))
			}
			continue
		}
		first[v.origin.object], set.origins[v.object] = v.object, v.origin
		switch obj := v.object.(type) {
		case *v1alpha1.Topology:
			set.Topologies = append(set.Topologies, obj)
		case *v1alpha1.TrafficProfile:
			set.Profiles = append(set.Profiles, obj)
		case *v1alpha1.LSPRequest:
			set.Requests = append(set.Requests, obj)
		case *corev1.Namespace:
			set.Namespaces = append(set.Namespaces, obj)
		}
	}
	if len(passedBy) > 0 {
		var counts []string
		for _, kind := range slices.Sorted(maps.Keys(passedBy)) {
			counts = append(counts, fmt.Sprintf("%d %s", passedBy[kind], kind))
		}
		set.Warnings = append(set.Warnings, "skipped objects of other kinds: "+clip(strings.Join(counts, ", ")))
	}
	return set
}

// inParallel calls do for 0 to n-1 on all cores. Each call writes only its own
// slot of a result, so the outcome does not depend on the schedule.
func inParallel(n int, do func(i int)) {
	var next atomic.Int64
	var workers sync.WaitGroup
	work := func() {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			do(i)
		}
	}
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		workers.Go(work)
	}
	work()
	workers.Wait()
}

// MaxFaults is the most faults that are spelled out; the rest are counted.
const MaxFaults = 50

// Faults is what is wrong with some input, one message a fault.
type Faults struct {
	Messages []string
	More     int
}

// Add records faults.
func (f *Faults) Add(messages ...string) {
	kept := min(len(messages), MaxFaults-len(f.Messages))
	f.Messages = append(f.Messages, messages[:kept]...)
	f.More += len(messages) - kept
}

// Err returns f, or nil if it holds no fault.
func (f *Faults) Err() error {
	if len(f.Messages) == 0 {
		return nil
	}
	return f
}

// Unwrap returns one error for each line of the report.
func (f *Faults) Unwrap() []error {
	var errs []error
	for _, message := range f.Messages {
		errs = append(errs, errors.New(message))
	}
	if f.More > 0 {
		errs = append(errs, fmt.Errorf("and %d more", f.More))
	}
	return errs
}

func (f *Faults) Error() string { return fmt.Sprint(errors.Join(f.Unwrap()...)) }
