// Package importer turns other tools' network files into manifests.
//
// A reader for each format fills in a network, which knows nothing of the
// format. Naming, merging, scaling and splitting happen after that, and so are
// the same for all formats.
package importer

import (
	"errors"
	"fmt"
	"math/big"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/util/validation"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// Options are the choices that a file leaves open.
type Options struct {
	Name     string   // of the Topology; from the file's name if empty
	Scale    *big.Rat // multiplies every demand; 1 if nil
	Capacity int64    // bit/s, for links that have none
	Requests bool     // also make one LSPRequest for each demand
}

// Result is the manifests of one network.
type Result struct {
	Topology *v1alpha1.Topology
	Profiles []*v1alpha1.TrafficProfile
	Requests []*v1alpha1.LSPRequest
	Warnings []string
}

// Objects lists the manifests in the order to apply them.
func (r *Result) Objects() []runtime.Object {
	objects := []runtime.Object{r.Topology}
	for _, profile := range r.Profiles {
		objects = append(objects, profile)
	}
	for _, request := range r.Requests {
		objects = append(objects, request)
	}
	return objects
}

// network is what a file says, as it says it: labels may repeat, and edges and
// demands may join a node to itself. Their ends index nodes.
type network struct {
	nodes   []node
	edges   []edge
	demands []demand
}

type node struct {
	at    position
	label string
	x, y  float64 // perhaps longitude and latitude; both zero if unknown
}

type edge struct {
	at       position
	label    string
	from, to int
	directed bool
	capacity int64 // bit/s; zero if unknown
	delay    time.Duration
	metric   int64 // zero if unknown
}

type demand struct {
	at        position
	from, to  int
	bandwidth *big.Rat // bit/s
}

type position struct {
	file string
	line int
}

func (p position) String() string { return fmt.Sprintf("%s:%d", p.file, p.line) }

func (p position) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", p, fmt.Errorf(format, args...))
}

// formats lists the readers. A file is recognised by its content, not its name.
var formats = []struct {
	name       string
	recognises func(text []byte) bool
	read       func(graph textfile.File, demands *textfile.File) (*network, error)
}{
	{"REPETITA (it opens with a line such as NODES 12)", isRepetita, readRepetita},
}

// Import converts a network file and, unless it is nil, a file of demands.
func Import(graph textfile.File, demands *textfile.File, options Options) (*Result, error) {
	if options.Name == "" {
		options.Name = nameOf(graph.Name)
	}
	if len(options.Name) > maxName || len(validation.IsDNS1123Subdomain(options.Name)) > 0 {
		return nil, fmt.Errorf("the name %q must be at most %d lower-case letters, digits, '-' and '.', with a letter or digit at each end",
			options.Name, maxName)
	}
	if options.Scale == nil {
		options.Scale = big.NewRat(1, 1)
	}
	var known []string
	for _, format := range formats {
		if format.recognises(graph.Text) {
			net, err := format.read(graph, demands)
			if err != nil {
				return nil, err
			}
			return build(net, graph.Name, options)
		}
		known = append(known, format.name)
	}
	return nil, fmt.Errorf("%s:1: is not in a known format: %s", graph.Name, strings.Join(known, ", "))
}

// maxName leaves room for the numbers of profiles and requests.
const maxName = 240

var notInName = regexp.MustCompile(`[^a-z0-9]+`)

func nameOf(path string) string {
	base := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	name := strings.Trim(notInName.ReplaceAllString(strings.ToLower(base), "-"), "-")
	if name == "" || path == "<stdin>" {
		return "imported"
	}
	return strings.TrimRight(name[:min(len(name), maxName)], "-")
}

// ParseScale reads a factor such as 1.5 exactly.
func ParseScale(text string) (*big.Rat, error) {
	scale, ok := decimal(text)
	if !ok || scale.Sign() <= 0 {
		return nil, errors.New("must be a number above 0, such as 2 or 1.5")
	}
	return scale, nil
}

// The bounds on digits keep a number such as 1e999999999 from being worked out.
var decimalSyntax = regexp.MustCompile(`^[+-]?(?:[0-9]{1,40}(?:\.[0-9]{0,40})?|\.[0-9]{1,40})(?:[eE][+-]?[0-9]{1,3})?$`)

func decimal(text string) (*big.Rat, bool) {
	if !decimalSyntax.MatchString(text) {
		return nil, false
	}
	return new(big.Rat).SetString(text)
}

// nearest rounds x, which is not negative, and reports whether that is within limit.
func nearest(x *big.Rat, limit int64) (int64, bool) {
	n := x.Num()
	if !x.IsInt() {
		half := new(big.Rat).Add(x, big.NewRat(1, 2))
		n = new(big.Int).Quo(half.Num(), half.Denom())
	}
	return n.Int64(), n.IsInt64() && n.Int64() <= limit
}
