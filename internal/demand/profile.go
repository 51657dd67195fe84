package demand

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"time"

	"k8s.io/apimachinery/pkg/types"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/measure"
)

// mostClasses is the CRD's limit on status.measured.classes.
const mostClasses = 10_000

// profileQuery is a profile's spec.measure.
type profileQuery struct {
	query
	labels measure.ClassLabels
	digest string
	object *v1alpha1.TrafficProfile
	// measured is what the status should hold, or nil until an answer has been used.
	measured *v1alpha1.MeasuredProfile
}

// followProfiles keeps a query for each profile that has spec.measure. An edit makes a new one, which is due at once.
func (m *Meter) followProfiles(now time.Time) {
	present := map[types.UID]bool{}
	for _, p := range m.domain.Profiles() {
		obj, spec := p.Object, p.Object.Spec.Measure
		if spec == nil {
			continue
		}
		present[obj.UID] = true
		if old := m.profiles[obj.UID]; old != nil && old.generation == obj.Generation {
			old.object = obj
			continue
		}
		rule, faults := convert.ProfileRule(spec)
		usual := measure.DefaultClassLabels
		labels := measure.ClassLabels{
			Ingress: cmp.Or(spec.IngressLabel, usual.Ingress), Egress: cmp.Or(spec.EgressLabel, usual.Egress), Name: cmp.Or(spec.ClassLabel, usual.Name),
		}
		settings := fmt.Appendf(nil, "%q %q %q %q %d %g %g", spec.Query, labels.Ingress, labels.Egress, labels.Name, rule.Window, rule.Quantile, rule.Headroom)
		m.profiles[obj.UID] = &profileQuery{
			query:  m.newQuery(v1alpha1.KindTrafficProfile, obj, spec.Query, rule, faults, now),
			object: obj, labels: labels, digest: fmt.Sprintf("%.8x", sha256.Sum256(settings)),
		}
	}
	maps.DeleteFunc(m.profiles, func(uid types.UID, _ *profileQuery) bool { return !present[uid] })
}

func (m *Meter) askForClasses(ctx context.Context, q *profileQuery, now time.Time) {
	rule := q.rule
	read := func(s *measure.Samples[measure.Class]) *measure.Readings[measure.Class] { return measure.Read(s, rule) }
	ask(ctx, m, &q.query, now, q.labels.Identify(convert.NodeNames(&m.domain.Topology().Spec)), read, q.resize)
}

// CompleteProfile puts the latest measurement and the Measured condition into the status that is to follow obj's.
func (m *Meter) CompleteProfile(obj *v1alpha1.TrafficProfile, next *v1alpha1.TrafficProfileStatus, now time.Time) {
	c := convert.EditConditions(next.Conditions, obj.Generation, now)
	switch q := m.profiles[obj.UID]; {
	case obj.Spec.Measure == nil:
		c.Remove(v1alpha1.ConditionMeasured)
	case q != nil && q.generation == obj.Generation:
		if q.measured != nil {
			next.Measured = q.measured
			convert.FitClasses(obj, next)
		}
		q.report(c, "the classes follow the measured traffic")
	}
	next.Conditions = c.List
}

// resize works out what the status should hold after an answer, unless that is of no use.
func (q *profileQuery) resize(readings *measure.Readings[measure.Class], strays []*measure.Fault) *measure.Fault {
	if readings.Useless() {
		return nothingIn(slices.Concat(measure.FaultsOf(readings), strays), "any class")
	}
	sizes, faults := measure.SizeProfile(q.inForce(readings), floorsOf(q.object), readings, q.rule)
	q.flaw = measure.Summarize(slices.Concat(faults, strays))
	measured := &v1alpha1.MeasuredProfile{Digest: q.digest}
	for _, class := range slices.SortedFunc(maps.Keys(sizes), measure.Class.Compare) {
		entry := v1alpha1.MeasuredClass{
			Ingress: class.Ingress, Egress: class.Egress,
			Bandwidth: v1alpha1.NewBandwidth(sizes[class].Bandwidth), MissingSince: optionalTime(sizes[class].MissingSince),
		}
		if class.Name != v1alpha1.DefaultClass {
			entry.Name = class.Name
		}
		measured.Classes = append(measured.Classes, entry)
	}
	if len(measured.Classes) > mostClasses || convert.RoomBeside(q.object, measured) < 0 {
		return q.tooMany()
	}
	q.measured = measured
	return nil
}

func (q *profileQuery) tooMany() *measure.Fault {
	return measure.Faultf(measure.TooManyClasses, "the query gives more classes than one TrafficProfile can store (%d, or fewer if names are long); "+
		`split the profile into several that each query some of the ingresses, as with {%[2]s=~"[a-m].*"} and {%[2]s!~"[a-m].*"}`, mostClasses, q.labels.Ingress)
}

// inForce is the sizes that an answer is compared with. After an edit of the settings it starts
// afresh, and keeps only the classes whose latest sample is bad.
func (q *profileQuery) inForce(readings *measure.Readings[measure.Class]) map[measure.Class]measure.Size {
	sizes := map[measure.Class]measure.Size{}
	last := cmp.Or(q.measured, q.object.Status.Measured, &v1alpha1.MeasuredProfile{})
	for _, entry := range last.Classes {
		class := measure.Class{Ingress: entry.Ingress, Egress: entry.Egress, Name: cmp.Or(entry.Name, v1alpha1.DefaultClass)}
		bandwidth, err := entry.Bandwidth.BitsPerSecond()
		if err == nil && (last.Digest == q.digest || readings.Of[class].Fault != nil) {
			sizes[class] = measure.Size{Bandwidth: bandwidth, MissingSince: timeOf(entry.MissingSince)}
		}
	}
	return sizes
}

func floorsOf(obj *v1alpha1.TrafficProfile) map[measure.Class]int64 {
	floors := make(map[measure.Class]int64, len(obj.Spec.Classes))
	for _, c := range obj.Spec.Classes {
		// A faulty bandwidth is no floor, and the Ready condition reports it.
		floors[measure.Class{Ingress: c.Ingress, Egress: c.Egress, Name: cmp.Or(c.Name, v1alpha1.DefaultClass)}], _ = c.Bandwidth.BitsPerSecond()
	}
	return floors
}
