package domain

import (
	"context"
	"maps"
	"slices"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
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

func plan(set *manifest.Set, settle func(*Domain) error) (map[string]*Domain, error) {
	type members struct {
		topology *v1alpha1.Topology
		profiles []*v1alpha1.TrafficProfile
		requests []*v1alpha1.LSPRequest
	}
	groups := map[string]*members{}
	var ageless []*metav1.ObjectMeta
	join := func(topology string, meta *metav1.ObjectMeta) *members {
		meta.Generation = max(meta.Generation, 1)
		if meta.CreationTimestamp.IsZero() {
			meta.CreationTimestamp = metav1.NewTime(unborn.Add(time.Duration(len(ageless))))
			ageless = append(ageless, meta)
		}
		if groups[topology] == nil {
			groups[topology] = &members{}
		}
		return groups[topology]
	}
	defer func() {
		for _, meta := range ageless {
			meta.CreationTimestamp = metav1.Time{}
		}
	}()
	for _, t := range set.Topologies {
		join(t.Name, &t.ObjectMeta).topology = t
	}
	for _, p := range set.Profiles {
		m := join(p.Spec.Topology, &p.ObjectMeta)
		m.profiles = append(m.profiles, p)
	}
	for _, r := range set.Requests {
		m := join(r.Spec.Topology, &r.ObjectMeta)
		m.requests = append(m.requests, r)
	}

	domains := map[string]*Domain{}
	for _, name := range slices.Sorted(maps.Keys(groups)) {
		d, m := New(name), groups[name]
		if err := d.Configure(m.topology, m.profiles); err != nil {
			return nil, err
		}
		for _, ns := range set.Namespaces {
			d.SetNamespace(ns.Name, ns.Labels)
		}
		for _, r := range m.requests {
			d.Observe(r)
		}
		if err := settle(d); err != nil {
			return nil, err
		}
		d.writeStatuses()
		domains[name] = d
	}
	return domains, nil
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
