// Package importer turns other tools' network files into manifests.
//
// A reader for each format fills in a network, which knows nothing of the
// format. Naming, merging, scaling and splitting happen after that, and so are
// the same for all formats.
//
// CONTRIBUTING.md has the steps for adding a format.
package importer

import (
	"bytes"
	"errors"
	"fmt"
	"math/big"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/util/validation"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/lazyregexp"
	"github.com/trunkline-te/trunkline/internal/table"
	"github.com/trunkline-te/trunkline/internal/textfile"
)

// Options are the choices that a file leaves open.
type Options struct {
	Name     string   // of the Topology; from the file's name if empty
	Scale    *big.Rat // multiplies every demand; 1 if nil
	Capacity int64    // bit/s, for links that have none
	Requests bool     // also make one LSPRequest for each demand

	Unit      int64          // the bit/s in a bandwidth of 1 that has no unit; unknown if zero
	DelayUnit time.Duration  // the same for a delay
	Decimal   byte           // '.' or ',': the decimal mark of a table; found from its numbers if zero
	Columns   []table.Choice // for the titles of a table that are not known, or that mislead
	Rows      RowKind        // what a row of links, or an edge, stands for; found from the file if empty
	Sources   table.Axis     // where a matrix has its ingresses; found from its headings if empty

	Admission v1alpha1.Admission // of the Topology; left to its default if empty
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

// format is a way of writing networks down. Where it holds both, network also
// reads the demands; demands reads a second file, for the nodes already read.
type format struct {
	recognises       func(text []byte) bool
	maxSize          int
	network, demands func(*reader, textfile.File) error
}

// maxParsed bounds the formats that are held in memory as a tree or a table.
const maxParsed = 64 << 20

// maxCells bounds the tables of one file.
const maxCells = 5_000_000

// formats lists the readers. A file is recognised by its content, not its name.
var formats = []format{
	{isXML, maxParsed, (*reader).xmlNetwork, (*reader).xmlDemands},
	{isFRR, maxParsed, (*reader).frrNetwork, (*reader).noDemands},
	{isJSON, maxParsed, (*reader).nodeLinkNetwork, (*reader).jsonDemands},
	{isPyNTM, maxParsed, (*reader).pyNTMNetwork, (*reader).pyNTMDemands},
	{isSNDlib, maxParsed, (*reader).sndlibNetwork, (*reader).sndlibDemands},
	{isRepetita, textfile.MaxSize, (*reader).repetitaNetwork, (*reader).repetitaDemands},
	{isGML, maxParsed, (*reader).gmlNetwork, (*reader).noDemands},
	{func([]byte) bool { return true }, maxParsed, (*reader).csvNetwork, (*reader).csvDemands},
}

func formatOf(file textfile.File) (format, error) {
	found := formats[slices.IndexFunc(formats, func(f format) bool { return f.recognises(file.Text) })]
	if len(bytes.TrimSpace(file.Text)) == 0 {
		return found, fmt.Errorf("%s: is empty", file.Name)
	}
	if len(file.Text) > found.maxSize {
		return found, fmt.Errorf("%s: is larger than the limit of %d MiB for its format", file.Name, found.maxSize>>20)
	}
	return found, nil
}

func (r *reader) noDemands(file textfile.File) error {
	return fmt.Errorf("%s:1: is a graph, and holds no demands (the graph comes first, then the demands)", file.Name)
}

// head is as much of a file as it takes to recognise it.
func head(text []byte) []byte { return text[:min(len(text), 64<<10)] }

// Import converts a network file and, unless it is nil, a file of demands.
func Import(graph textfile.File, demands *textfile.File, options Options) (*Result, error) {
	if options.Name == "" {
		options.Name = NameOf(graph.Name)
	}
	if len(options.Name) > maxName || len(validation.IsDNS1123Subdomain(options.Name)) > 0 {
		return nil, fmt.Errorf("the name %q must be at most %d lower-case letters, digits, '-' and '.', with a letter or digit at each end",
			options.Name, maxName)
	}
	if options.Scale == nil {
		options.Scale = big.NewRat(1, 1)
	}
	r := &reader{Options: options, demandsFollow: demands != nil, tables: table.Reader{
		Decimal: options.Decimal, Choices: append([]table.Choice{}, options.Columns...), MaxCells: maxCells,
	}}
	format, err := formatOf(graph)
	if err != nil {
		return nil, err
	}
	if err := format.network(r, graph); err != nil {
		return nil, err
	}
	if demands != nil {
		format, err = formatOf(*demands)
		if err != nil {
			return nil, err
		}
		if len(r.demands) > 0 {
			r.warn(r.demands[0].at, "left out this file's demands in favour of those in the second file")
		}
		r.demands, r.tables.IsNode = nil, r.names().Has
		if err := format.demands(r, *demands); err != nil {
			return nil, err
		}
		if len(r.demands) == 0 {
			return nil, fmt.Errorf("%s: holds no demands", demands.Name)
		}
	}
	if unmet := r.tables.Unmet(); len(unmet) > 0 {
		return nil, fmt.Errorf("--column %s: no table that could hold it has a column %.60q (links have a capacity, and demands a bandwidth)",
			unmet[0].Field.Name, unmet[0].Title)
	}
	return build(r, graph.Name)
}

// maxName leaves room for the numbers of profiles and requests.
const maxName = 240

var notInName = lazyregexp.New(`[^a-z0-9]+`)

// NameOf makes an object's name of a file's.
func NameOf(path string) string {
	base := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	name := strings.Trim(notInName.ReplaceAllString(strings.ToLower(base), "-"), "-")
	if name == "" || path == "<stdin>" {
		return "imported"
	}
	return strings.TrimRight(name[:min(len(name), maxName)], "-")
}

// ParseScale reads a factor such as 1.5 exactly.
func ParseScale(text string) (*big.Rat, error) {
	scale, ok := table.Decimal(text)
	if !ok || scale.Sign() <= 0 {
		return nil, errors.New("must be a number above 0, such as 2 or 1.5")
	}
	return scale, nil
}
