package importer

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/table"
)

// With --requests, a list of demands may have columns for what each request asks of its path.

// The limits of the schema.
const (
	maxWaypoints = 16
	maxExcluded  = 128
	maxPaths     = 16
	maxGroupName = 63
)

// wishes is what a row asks of its path. Nodes are by index until the builder has named them.
type wishes struct {
	via, excludedNodes []int
	spec               v1alpha1.LSPRequestSpec
}

// wishColumn is a column, its other titles, and how a cell that is not blank is read.
type wishColumn struct {
	name, titles string
	read         func(r *reader, text string, w *wishes) error
}

var wishColumns = []wishColumn{
	{"via", "waypoints", func(r *reader, text string, w *wishes) (err error) {
		w.via, err = r.nodeList(text, maxWaypoints)
		return err
	}},
	{"exclude-nodes", "excludenode excludednodes", func(r *reader, text string, w *wishes) (err error) {
		w.excludedNodes, err = r.nodeList(text, maxExcluded)
		return err
	}},
	{"exclude-links", "excludelink excludedlinks", func(_ *reader, text string, w *wishes) error {
		w.exclusion().Links = slices.Compact(slices.Sorted(slices.Values(splitList(text))))
		return atMost(len(w.exclusion().Links), maxExcluded)
	}},
	{"exclude-srlgs", "excludesrlg excludedsrlgs", func(_ *reader, text string, w *wishes) error {
		var e edge
		err := addSRLGs(&e, text)
		w.exclusion().SRLGs = e.srlgs
		return err
	}},
	{"minimize", "", func(_ *reader, text string, w *wishes) (err error) {
		w.spec.Minimize, err = wordOf(text, v1alpha1.MeasureDelay, v1alpha1.MeasureMetric, v1alpha1.MeasureHops)
		return err
	}},
	{"disjoint-group", "disjoint", func(_ *reader, text string, w *wishes) error {
		w.spec.Disjoint = &v1alpha1.Disjoint{Group: text}
		if utf8.RuneCountInString(text) > maxGroupName {
			return fmt.Errorf("is longer than %d characters", maxGroupName)
		}
		return nil
	}},
	{"disjoint-type", "", func(_ *reader, text string, w *wishes) (err error) {
		if w.spec.Disjoint == nil {
			return errors.New("needs a disjoint-group in the same row")
		}
		w.spec.Disjoint.Type, err = wordOf(text, v1alpha1.DisjointLink, v1alpha1.DisjointNode, v1alpha1.DisjointSRLG)
		return err
	}},
	{"bidirectional", "", func(_ *reader, text string, w *wishes) error {
		word, err := wordOf(text, "yes", "true", "1", "no", "false", "0")
		w.spec.Bidirectional = word == "yes" || word == "true" || word == "1"
		return err
	}},
	{"max-paths", "", func(_ *reader, text string, w *wishes) error {
		n, err := new(table.Column).Whole(text, maxPaths)
		if err != nil || n < 1 {
			return fmt.Errorf("must be a whole number from 1 to %d", maxPaths)
		}
		w.spec.MaxPaths = int32(n)
		return nil
	}},
}

func (c wishColumn) field() table.Field { return table.Field{Name: c.name} }

func wishFields() (fields []table.Field) {
	for _, c := range wishColumns {
		fields = append(fields, c.field())
	}
	return fields
}

// listTitles are the titles of a list of demands, with those of the wishes if requests are to be made.
func (r *reader) listTitles() table.Titles {
	if !r.Requests {
		return demandTitles
	}
	titles := maps.Clone(demandTitles)
	for _, c := range wishColumns {
		titles.Add(c.field(), table.Plain, strings.TrimSpace(table.Squash(c.name)+" "+c.titles))
	}
	return titles
}

// isWishTitle reports whether a column would be read with --requests.
func isWishTitle(title string) bool {
	return slices.ContainsFunc(wishColumns, func(c wishColumn) bool {
		return slices.Contains(strings.Fields(table.Squash(c.name)+" "+c.titles), table.Squash(title))
	})
}

// wishesOf returns nil for a row that has none.
func (r *reader) wishesOf(l *table.List, row table.Row) (w *wishes, err error) {
	for _, c := range wishColumns {
		text := l.Get(row, c.field())
		if table.Blank(text) {
			continue
		}
		if w == nil {
			w = &wishes{}
		}
		if err := c.read(r, text, w); err != nil {
			return nil, row.At.Errorf("%.60q in the column %.60q %w", text, l.Columns[c.field()].Title, err)
		}
	}
	return w, nil
}

func (w *wishes) exclusion() *v1alpha1.Exclusion {
	if w.spec.Exclude == nil {
		w.spec.Exclude = &v1alpha1.Exclusion{}
	}
	return w.spec.Exclude
}

// splitList splits a cell at semicolons, commas, bars and the > of a route. Names may hold spaces.
func splitList(text string) (items []string) {
	for _, item := range strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(";,|>", r) }) {
		if table.Tidy(item) != "" {
			items = append(items, table.Tidy(item))
		}
	}
	return items
}

// nodeList reads a cell that is one node's name, or a list of different ones.
func (r *reader) nodeList(text string, most int) (nodes []int, err error) {
	names := []string{text}
	if !r.names().Has(text) {
		names = splitList(text)
	}
	for _, name := range names[:min(len(names), most)] {
		switch i, found := r.names().Find(name); {
		case !found:
			return nil, fmt.Errorf("names %.60q, which is not a node of the network%s", name, manifest.DidYouMean(name, r.labels()))
		case i == table.Several:
			return nil, fmt.Errorf("names %.60q, which is the label of several nodes: give the node's id instead", name)
		case slices.Contains(nodes, i):
			return nil, fmt.Errorf("names %.60q twice", name)
		default:
			nodes = append(nodes, i)
		}
	}
	return nodes, atMost(len(names), most)
}

func atMost(count, most int) error {
	if count > most {
		return fmt.Errorf("has more than the limit of %d names", most)
	}
	return nil
}

func wordOf[T ~string](text string, words ...T) (T, error) {
	var names []string
	for _, word := range words {
		if strings.EqualFold(text, string(word)) {
			return word, nil
		}
		names = append(names, string(word))
	}
	return "", errors.New("must be one of " + strings.Join(names, ", "))
}

// requestSpec is the request for a demand. It refuses wishes that no path could meet.
func (b *builder) requestSpec(d demand, bandwidth int64) (v1alpha1.LSPRequestSpec, error) {
	var w wishes
	if d.wishes != nil {
		w = *d.wishes
	}
	var via v1alpha1.Waypoints
	for _, n := range w.via {
		if n == d.from || n == d.to || slices.Contains(w.excludedNodes, n) {
			return w.spec, d.at.Errorf("the waypoint %q is an end of the demand, or is also excluded", b.names[n])
		}
		via = append(via, b.names[n])
		w.spec.Via = &via
	}
	for _, n := range w.excludedNodes {
		if n == d.from || n == d.to {
			return w.spec, d.at.Errorf("the excluded node %q is an end of the demand", b.names[n])
		}
		w.exclusion().Nodes = append(w.exclusion().Nodes, b.names[n])
	}
	s := w.spec
	for i := 0; s.Exclude != nil && i < len(s.Exclude.Links); i++ {
		if err := b.checkLink(d.at, s.Exclude.Links[i]); err != nil {
			return s, err
		}
	}
	s.Topology, s.Ingress, s.Egress, s.Bandwidth = b.Name, b.names[d.from], b.names[d.to], v1alpha1.NewBandwidth(bandwidth)
	s.Class, s.MaxHops = d.class, d.maxHops
	return s, nil
}

func (b *builder) checkLink(at position, name string) error {
	links := b.Topology.Spec.Links
	if slices.ContainsFunc(links, func(l v1alpha1.Link) bool { return l.Name == name }) {
		return nil
	}
	var names []string
	for _, l := range links {
		names = append(names, l.Name)
	}
	return at.Errorf("the excluded link %.60q is not a link of the network%s", name, manifest.DidYouMean(name, names))
}
