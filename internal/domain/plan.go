package domain

import (
	"context"
	"maps"
	"slices"
	"time"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

var (
	// planTime dates the conditions of a plan, so that its output is stable.
	planTime = time.Unix(0, 0)
	// unborn is younger than any object in a cluster.
	unborn = time.Date(9000, 1, 1, 0, 0, 0, 0, time.UTC)
)

// Plan gives every object in the set the status that a controller started on
// them would, and returns the Domains at rest, by topology. An object with no age
// is younger than all that have one, and than those before it in the files.
func Plan(ctx context.Context, set *manifest.Set) (map[string]*Domain, error) {
	return plan(set, func(d *Domain) error { return d.Settle(ctx) })
}

// members are the objects of one topology.
type members struct {
	topology *v1alpha1.Topology
	profiles []*v1alpha1.TrafficProfile
	requests []*v1alpha1.LSPRequest
}

func plan(set *manifest.Set, settle func(*Domain) error) (map[string]*Domain, error) {
	ageless := giveAges(set)
	defer func() {
		for _, meta := range ageless {
			meta.CreationTimestamp = metav1.Time{}
		}
	}()
	groups, domains := byTopology(set), map[string]*Domain{}
	for _, name := range slices.Sorted(maps.Keys(groups)) {
		d, err := newPlanned(name, *groups[name], set.Namespaces)
		if err != nil {
			return nil, err
		}
		if err := settle(d); err != nil {
			return nil, err
		}
		if d.Live() {
			d.engine.Computer().Books.ForgetSolves()
		}
		d.writeStatuses()
		domains[name] = d
	}
	return domains, nil
}

// giveAges gives each object a generation and an age, if it has none. It returns those that had no age.
func giveAges(set *manifest.Set) (ageless []*metav1.ObjectMeta) {
	give := func(meta *metav1.ObjectMeta) {
		meta.Generation = max(meta.Generation, 1)
		if meta.CreationTimestamp.IsZero() {
			meta.CreationTimestamp = metav1.NewTime(unborn.Add(time.Duration(len(ageless))))
			ageless = append(ageless, meta)
		}
	}
	for _, t := range set.Topologies {
		give(&t.ObjectMeta)
	}
	for _, p := range set.Profiles {
		give(&p.ObjectMeta)
	}
	for _, r := range set.Requests {
		give(&r.ObjectMeta)
	}
	return ageless
}

func byTopology(set *manifest.Set) map[string]*members {
	groups := map[string]*members{}
	of := func(topology string) *members {
		if groups[topology] == nil {
			groups[topology] = &members{}
		}
		return groups[topology]
	}
	for _, t := range set.Topologies {
		of(t.Name).topology = t
	}
	for _, p := range set.Profiles {
		m := of(p.Spec.Topology)
		m.profiles = append(m.profiles, p)
	}
	for _, r := range set.Requests {
		m := of(r.Spec.Topology)
		m.requests = append(m.requests, r)
	}
	return groups
}

// newPlanned returns a Domain that has been told of all its objects, and is yet to be replayed.
func newPlanned(name string, m members, namespaces []*corev1.Namespace) (*Domain, error) {
	d := New(name)
	d.isPlan, d.requests = true, make(map[engine.ID]*v1alpha1.LSPRequest, len(m.requests))
	if err := d.Configure(m.topology, m.profiles); err != nil {
		return nil, err
	}
	for _, ns := range namespaces {
		d.SetNamespace(ns.Name, ns.Labels)
	}
	for _, r := range m.requests {
		d.Observe(r)
	}
	return d, nil
}

// writeStatuses puts the outcomes straight into the objects, as only a plan may.
func (d *Domain) writeStatuses() {
	for _, o := range d.Outcomes() {
		if obj := d.requests[o.ID]; !o.Interim {
			obj.Status = convert.RequestStatus(&obj.Status, &o, planTime)
		}
	}
	if t := d.config.topology; t != nil {
		t.Status = d.TopologyStatus(&t.Status, planTime)
	}
	for _, p := range d.config.classes.Profiles {
		p.Object.Status, _ = d.ProfileStatus(p.Object, planTime)
	}
}
