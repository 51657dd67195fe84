package domain

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/network"
)

const (
	classesShown = 2000
	// objectBudget stays clear of etcd's 1.5 MiB, with room for managed fields and conditions.
	objectBudget = 1_300_000
)

// ProfileStatus is the status that follows that of a profile, or false if the
// Domain is configured with another generation of it. The Domain must be frozen or at rest.
func (d *Domain) ProfileStatus(obj *v1alpha1.TrafficProfile, now time.Time) (v1alpha1.TrafficProfileStatus, bool) {
	i := slices.IndexFunc(d.config.classes.Profiles, func(p convert.Profile) bool { return sameSpec(p.Object, obj) })
	if i < 0 {
		return obj.Status, false
	}
	p := d.config.classes.Profiles[i]
	c := convert.EditConditions(obj.Status.Conditions, obj.Generation, now)
	s := v1alpha1.TrafficProfileStatus{ObservedGeneration: obj.Generation, ClassCount: int32(p.End - p.First)}
	refusal := d.config.frozen
	if len(p.Faults) > 0 {
		refusal = convert.Invalid(p.Faults)
	}
	switch {
	case d.Frozen() || d.config.admission().NeedsProfile:
		c.SetReady(refusal, v1alpha1.ReasonAllocated, "capacity is set aside for the classes")
	case d.config.admission().ReadsProfile:
		c.SetReady(refusal, v1alpha1.ReasonAllocated, "the classes guide the prices, and capacity is set aside for their minimums alone")
	default:
		c.SetReady(refusal, v1alpha1.ReasonActive, "the topology's admission sets no capacity aside for profiles")
	}
	if d.Frozen() {
		c.Remove(v1alpha1.ConditionMinimumsMet)
	} else {
		d.describeClasses(p, &s, c)
		s.Classes = fitting(obj, s.Classes)
	}
	s.Conditions = c.List
	return s, true
}

func (d *Domain) describeClasses(p convert.Profile, s *v1alpha1.TrafficProfileStatus, c *convert.Conditions) {
	books, g := d.engine.Computer().Books, d.Graph()
	var demand, allocated, used network.Total
	var minimums, unmet int
	var example string
	for j := p.First; j < p.End; j++ {
		class, share := d.config.classes.All[j], int64(0)
		entry := v1alpha1.ClassStatus{Ingress: g.Nodes[class.Ingress].Name, Egress: g.Nodes[class.Egress].Name, Name: class.Name}
		if solved := books.Solved; solved != nil && solved.Allocated != nil {
			share = solved.Allocated[j]
			if class.Minimum > 0 {
				minimums++
			}
			if share < class.Minimum {
				unmet++
				example = cmp.Or(example, fmt.Sprintf("%q from %q to %q", entry.Name, entry.Ingress, entry.Egress))
			}
		}
		demand.Add(class.Bandwidth)
		allocated.Add(share)
		used.Add(books.ClassUse[j])
		if len(s.Classes) < classesShown {
			entry.Allocated, entry.Used = v1alpha1.NewBandwidth(share), v1alpha1.NewBandwidth(books.ClassUse[j])
			s.Classes = append(s.Classes, entry)
		}
	}
	s.Demand, s.Allocated, s.Used = v1alpha1.NewTotalBandwidth(demand.Big()), v1alpha1.NewTotalBandwidth(allocated.Big()), v1alpha1.NewTotalBandwidth(used.Big())
	switch {
	case minimums == 0:
		c.Remove(v1alpha1.ConditionMinimumsMet)
	case unmet == 0:
		c.Set(v1alpha1.ConditionMinimumsMet, true, v1alpha1.ReasonAllocated, "every class has its minimum")
	default:
		c.Set(v1alpha1.ConditionMinimumsMet, false, v1alpha1.ReasonBelowMinimum,
			fmt.Sprintf("%d of %d minimums are not met, the first being that of class %s", unmet, minimums, example))
	}
}

// fitting cuts the list short where the object would grow too large to store.
func fitting(obj *v1alpha1.TrafficProfile, classes []v1alpha1.ClassStatus) []v1alpha1.ClassStatus {
	size := func(v any) int {
		data, _ := json.Marshal(v) // these types always marshal
		return len(data)
	}
	left := objectBudget - size(&obj.Spec) - size(obj.Annotations)
	for len(classes) > 0 && size(classes) > left {
		classes = classes[:len(classes)*3/4]
	}
	return classes
}
