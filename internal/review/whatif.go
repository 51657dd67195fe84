package review

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/network"
)

// Failure is parts of a topology that go down together.
type Failure struct {
	Links []string `json:"links,omitempty"`
	Nodes []string `json:"nodes,omitempty"`
	SRLGs []int64  `json:"srlgs,omitempty"`
}

// String names the parts, and is empty if there are none.
func (f Failure) String() string {
	var parts []string
	for _, link := range f.Links {
		parts = append(parts, "link "+link)
	}
	for _, node := range f.Nodes {
		parts = append(parts, "node "+node)
	}
	for _, group := range f.SRLGs {
		parts = append(parts, "SRLG "+strconv.FormatInt(group, 10))
	}
	return strings.Join(parts, " + ")
}

// Resolve refuses a Failure that names a part that t does not have. It splits a list
// such as "a,b", unless that is a name itself.
func (f *Failure) Resolve(t *v1alpha1.Topology) error {
	var faults manifest.Faults
	resolve := func(kind string, given, known []string, hint func(string) string) (names []string) {
		for _, list := range given {
			parts := []string{list}
			if !slices.Contains(known, list) {
				parts = strings.Split(list, ",")
			}
			for _, name := range parts {
				if !slices.Contains(known, name) {
					faults.Add(fmt.Sprintf("Topology %s has no %s %q%s", t.Name, kind, name, cmp.Or(hint(name), manifest.DidYouMean(name, known))))
				} else if !slices.Contains(names, name) {
					names = append(names, name)
				}
			}
		}
		return names
	}
	f.Links = resolve("link", f.Links, LinkNames(t), func(name string) string { return linksBetween(t, name) })
	f.Nodes = resolve("node", f.Nodes, NodeNames(t), func(string) string { return "" })
	for _, group := range f.SRLGs {
		if !slices.ContainsFunc(t.Spec.Links, func(l v1alpha1.Link) bool { return slices.Contains(l.SRLGs, group) }) {
			faults.Add(fmt.Sprintf("Topology %s has no link in SRLG %d", t.Name, group))
		}
	}
	return faults.Err()
}

// LinkNames lists a topology's links.
func LinkNames(t *v1alpha1.Topology) (names []string) {
	for _, l := range t.Spec.Links {
		names = append(names, l.Name)
	}
	return names
}

// NodeNames lists a topology's nodes.
func NodeNames(t *v1alpha1.Topology) (names []string) {
	for _, n := range t.Spec.Nodes {
		names = append(names, n.Name)
	}
	return names
}

// linksBetween ends a message for someone who has called a link by its ends, as in "ams-lon".
func linksBetween(t *v1alpha1.Topology, ends string) string {
	var names []string
	for _, l := range t.Spec.Links {
		if strings.EqualFold(ends, l.From+"-"+l.To) || strings.EqualFold(ends, l.To+"-"+l.From) {
			names = append(names, strconv.Quote(l.Name))
		}
	}
	if len(names) == 0 {
		return ""
	}
	return "; those nodes are joined by " + strings.Join(names, ", ")
}

// AndEach adds to f, in turn, each "link", "node" or "srlg" of t that is not down already.
func (f Failure) AndEach(t *v1alpha1.Topology, part string) (failures []Failure) {
	t = f.strike(t)
	groups := map[int64]bool{}
	seenDown, _ := convert.LinkStates(&t.Spec, t.Status.Discovery)
	for _, l := range t.Spec.Links {
		if l.State == v1alpha1.StateDown || seenDown[l.Name] {
			continue
		}
		if part == "link" {
			failures = append(failures, Failure{append(slices.Clone(f.Links), l.Name), f.Nodes, f.SRLGs})
		}
		for _, group := range l.SRLGs {
			groups[group] = true
		}
	}
	for _, n := range t.Spec.Nodes {
		if part == "node" && n.State != v1alpha1.StateDown {
			failures = append(failures, Failure{f.Links, append(slices.Clone(f.Nodes), n.Name), f.SRLGs})
		}
	}
	for _, group := range slices.Sorted(maps.Keys(groups)) {
		if part == "srlg" {
			failures = append(failures, Failure{f.Links, f.Nodes, append(slices.Clone(f.SRLGs), group)})
		}
	}
	return failures
}

// strike returns the next generation of t, with the failure's parts down.
func (f Failure) strike(t *v1alpha1.Topology) *v1alpha1.Topology {
	wasDown := convert.DeclaredDown(&t.Spec)
	t = new(*t)
	t.Generation++
	t.Spec.Links, t.Spec.Nodes = slices.Clone(t.Spec.Links), slices.Clone(t.Spec.Nodes)
	for i, l := range t.Spec.Links {
		if slices.Contains(f.Links, l.Name) || slices.ContainsFunc(l.SRLGs, func(group int64) bool { return slices.Contains(f.SRLGs, group) }) {
			t.Spec.Links[i].State = v1alpha1.StateDown
		}
	}
	for i, n := range t.Spec.Nodes {
		if slices.Contains(f.Nodes, n.Name) {
			t.Spec.Nodes[i].State = v1alpha1.StateDown
		}
	}
	t.Status.Discovery = withdraw(t.Status.Discovery, convert.DeclaredDown(&t.Spec), wasDown)
	return t
}

// withdraw takes the links that have just been set Down out of the IGP as well, as a real failure would.
func withdraw(seen *v1alpha1.DiscoveryStatus, down, wasDown map[string]bool) *v1alpha1.DiscoveryStatus {
	if seen == nil {
		return nil
	}
	maps.DeleteFunc(down, func(link string, _ bool) bool { return wasDown[link] })
	seen = new(*seen)
	seen.DownLinks = slices.AppendSeq(slices.Clone(seen.DownLinks), maps.Keys(down))
	seen.HeldLinks = slices.DeleteFunc(slices.Clone(seen.HeldLinks), func(link string) bool { return down[link] })
	return seen
}

// Impact is what a Failure does once every LSP that can be restored has been.
type Impact struct {
	Name string `json:"failure"`
	Failure
	Lost           int           `json:"lost"`
	LostBandwidth  network.Total `json:"lostBandwidth"`
	Unprotected    int           `json:"unprotected"`
	Strayed        int           `json:"strayed,omitempty"`
	Moved          int           `json:"moved"`
	MovedBandwidth network.Total `json:"movedBandwidth"`
	Changes        []Change      `json:"lsps"`
}

// WhatIf tries each failure on a planned set of one topology, on all cores. The worst come first:
// by bandwidth lost, LSPs lost, backups lost, LSPs that stray and bandwidth moved, and else as given. Progress is
// called after each, from one goroutine at a time.
func WhatIf(ctx context.Context, planned *manifest.Set, failures []Failure, progress func(done, total int)) ([]Impact, error) {
	rehearsal, err := domain.NewRehearsal(Snapshot(planned))
	if err != nil {
		return nil, err
	}
	var counting sync.Mutex
	done := 0
	impacts := make([]Impact, len(failures))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, f := range failures {
		group.Go(func() (err error) {
			err = ctx.Err()
			if err == nil {
				impacts[i], err = f.try(ctx, rehearsal, planned.Topologies[0])
			}
			counting.Lock()
			defer counting.Unlock()
			done++
			progress(done, len(failures))
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	slices.SortStableFunc(impacts, func(a, b Impact) int {
		return cmp.Or(b.LostBandwidth.Big().Cmp(a.LostBandwidth.Big()), b.Lost-a.Lost, b.Unprotected-a.Unprotected, b.Strayed-a.Strayed,
			b.MovedBandwidth.Big().Cmp(a.MovedBandwidth.Big()))
	})
	return impacts, nil
}

// Aftermath is a planned set of one topology as the failure would leave it. The set itself stays as it is.
func (f Failure) Aftermath(ctx context.Context, planned *manifest.Set) (*manifest.Set, error) {
	after := Snapshot(planned)
	after.Topologies[0] = f.strike(after.Topologies[0])
	_, err := domain.Plan(ctx, after)
	return after, err
}

// try is the impact of the failure's Aftermath, found without planning everything again.
func (f Failure) try(ctx context.Context, rehearsal *domain.Rehearsal, t *v1alpha1.Topology) (Impact, error) {
	before, after, err := rehearsal.Try(ctx, f.strike(t))
	return f.impactOf(Changes(&manifest.Set{Requests: before}, &manifest.Set{Requests: after})), err
}

func (f Failure) impactOf(changes []Change) Impact {
	impact := Impact{Name: f.String(), Failure: f, Changes: []Change{}}
	for _, c := range changes {
		if c.Standing {
			continue
		}
		impact.Changes = append(impact.Changes, c)
		if c.Is(Lost) {
			impact.Lost++
			impact.LostBandwidth.Add(c.Before.Bandwidth)
		}
		if c.Is(Moved) {
			impact.Moved++
			impact.MovedBandwidth.Add(c.MovedBandwidth())
		}
		if c.Is(Unprotected) {
			impact.Unprotected++
		}
		if c.Is(Strayed) {
			impact.Strayed++
		}
	}
	return impact
}
