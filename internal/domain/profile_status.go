package domain

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

const classesShown = 2000

// ProfileStatus is the status that follows that of a profile, or false if the
// Domain is configured with another version of it. The Domain must be frozen or at rest.
func (d *Domain) ProfileStatus(obj *v1alpha1.TrafficProfile, now time.Time) (v1alpha1.TrafficProfileStatus, bool) {
	i := slices.IndexFunc(d.config.classes.Profiles, func(p convert.Profile) bool { return sameProfile(p.Object, obj) })
	if i < 0 {
		return obj.Status, false
	}
	p := d.config.classes.Profiles[i]
	c := convert.EditConditions(obj.Status.Conditions, obj.Generation, now)
	s := v1alpha1.TrafficProfileStatus{ObservedGeneration: obj.Generation, ClassCount: int32(p.End - p.First)}
	if obj.Spec.Measure != nil {
		s.Measured = obj.Status.Measured
	}
	refusal := d.config.frozen
	if isUnmeasured(p) && !d.Frozen() {
		refusal = pathcomp.Refusal{Reason: v1alpha1.ReasonAwaitingMeasurement, Message: "the profile has no class until a controller has run its query"}
	}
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
		convert.FitClasses(obj, &s)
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

// isUnmeasured reports whether a sound profile has no class only because nothing has been measured yet.
func isUnmeasured(p convert.Profile) bool {
	return convert.AwaitsMeasurement(p.Object) && p.End == p.First && len(p.Faults) == 0
}
