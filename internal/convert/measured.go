package convert

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"k8s.io/apimachinery/pkg/util/validation/field"
	"k8s.io/utils/ptr"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/measure"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// Measured values reach the engine only from a stored status, as if they were an edit of the spec.
// So a new leader, `plan` and `explain` see just what the controller does.

// ProfileRule reads a profile's spec.measure.
func ProfileRule(m *v1alpha1.Measure) (measure.Rule, field.ErrorList) {
	var c checker
	rule := measure.ProfileRule
	c.times(specPath.Child("measure"), &rule, m.Window, m.Interval, m.ExpireAfter)
	rule.Quantile = max(0, min(ptr.Deref(m.Quantile, rule.Quantile), 100))
	rule.Headroom, rule.Threshold = percent(m.HeadroomPercent, rule.Headroom), percent(m.ThresholdPercent, rule.Threshold)
	return rule, c.faults
}

// LSPRule reads a Topology's spec.lspTraffic.
func LSPRule(t *v1alpha1.LSPTraffic) (measure.Rule, field.ErrorList) {
	var c checker
	rule := measure.LSPRule
	c.times(specPath.Child("lspTraffic"), &rule, t.Window, t.Interval, t.ExpireAfter)
	rule.Headroom, rule.Threshold = percent(t.HeadroomPercent, rule.Headroom), percent(t.ThresholdPercent, rule.Threshold)
	return rule, c.faults
}

func (c *checker) times(at *field.Path, rule *measure.Rule, window, interval, expireAfter v1alpha1.Duration) {
	rule.Window = cmp.Or(c.duration(at.Child("window"), window, time.Second), rule.Window)
	rule.Interval = cmp.Or(c.duration(at.Child("interval"), interval, time.Second), rule.Interval)
	rule.ExpireAfter = cmp.Or(c.duration(at.Child("expireAfter"), expireAfter, time.Second), rule.ExpireAfter)
}

func percent(given *int32, otherwise float64) float64 {
	if given == nil {
		return otherwise
	}
	return float64(max(0, *given))
}

// NodeNames gives each node's name for that name itself and for its routerID.
func NodeNames(spec *v1alpha1.TopologySpec) map[string]string {
	names := make(map[string]string, 2*len(spec.Nodes))
	for _, n := range spec.Nodes {
		if n.RouterID != "" {
			names[n.RouterID] = n.Name
		}
	}
	for _, n := range spec.Nodes {
		names[n.Name] = n.Name
	}
	return names
}

// MeasuredClasses are those of a profile's status that are in force.
func MeasuredClasses(p *v1alpha1.TrafficProfile) []v1alpha1.MeasuredClass {
	if p.Spec.Measure == nil || p.Status.Measured == nil {
		return nil
	}
	return p.Status.Measured.Classes
}

// AwaitsMeasurement reports whether a profile has spec.measure and nothing from it yet.
func AwaitsMeasurement(p *v1alpha1.TrafficProfile) bool {
	return p.Spec.Measure != nil && p.Status.Measured == nil
}

// SameMeasured reports whether two versions of a profile have the same measured classes in force.
func SameMeasured(a, b *v1alpha1.TrafficProfile) bool {
	return AwaitsMeasurement(a) == AwaitsMeasurement(b) && slices.EqualFunc(MeasuredClasses(a), MeasuredClasses(b), func(x, y v1alpha1.MeasuredClass) bool {
		x.MissingSince, y.MissingSince = nil, nil
		return x == y
	})
}

// ClassesInForce lists a profile's classes: those of its spec, each raised to what
// was measured, and then those that were only measured.
func ClassesInForce(p *v1alpha1.TrafficProfile) []v1alpha1.TrafficClass {
	if len(MeasuredClasses(p)) == 0 {
		return p.Spec.Classes
	}
	classes, places := slices.Clone(p.Spec.Classes), map[[3]string]int{}
	for i, class := range slices.Backward(classes) {
		places[classKey(class.Ingress, class.Egress, class.Name)] = i
	}
	for _, m := range MeasuredClasses(p) {
		measured, malformed := m.Bandwidth.BitsPerSecond()
		i, declared := places[classKey(m.Ingress, m.Egress, m.Name)]
		switch {
		case malformed != nil:
		case !declared:
			classes = append(classes, v1alpha1.TrafficClass{Ingress: m.Ingress, Egress: m.Egress, Name: m.Name, Bandwidth: m.Bandwidth})
		case isBelow(classes[i].Bandwidth, measured):
			classes[i].Bandwidth = m.Bandwidth
		}
	}
	return classes
}

func isBelow(b v1alpha1.Bandwidth, limit int64) bool {
	value, err := b.BitsPerSecond()
	return err == nil && value < limit
}

func classKey(ingress, egress, name string) [3]string {
	return [3]string{ingress, egress, cmp.Or(name, v1alpha1.DefaultClass)}
}

// addMeasured lays a profile's measured classes over those of its spec. Owners has the classes
// of all specs by now, so a class that someone wrote down is never displaced by a measured one.
func addMeasured(g *network.Graph, p *Profile, classes []ted.Class, owners map[[3]string]string) []ted.Class {
	obj := p.Object
	if obj.Spec.Measure == nil {
		return classes
	}
	_, faults := ProfileRule(obj.Spec.Measure)
	p.Faults = append(p.Faults, faults...)
	places := make(map[[3]string]int, len(classes))
	for j, class := range classes {
		places[classKey(g.Nodes[class.Ingress].Name, g.Nodes[class.Egress].Name, class.Name)] = j
	}
	for _, m := range MeasuredClasses(obj) {
		key := classKey(m.Ingress, m.Egress, m.Name)
		bandwidth, malformed := m.Bandwidth.BitsPerSecond()
		ingress, hasIngress := g.Node(m.Ingress)
		egress, hasEgress := g.Node(m.Egress)
		j, declared := places[key]
		switch owner := owners[key]; {
		case malformed != nil || !hasIngress || !hasEgress || ingress == egress: // the Measured condition tells of a node that has gone
		case declared:
			classes[j].Bandwidth = max(classes[j].Bandwidth, bandwidth)
		case owner != "":
			fault := field.Duplicate(specPath.Child("measure", "query"), key[2])
			fault.Detail = fmt.Sprintf("TrafficProfile %q already has this class from %q to %q", owner, m.Ingress, m.Egress)
			p.Faults = append(p.Faults, fault)
		default:
			owners[key] = obj.Name
			classes = append(classes, ted.Class{Name: key[2], Profile: obj.Name, Class: prealloc.Class{Ingress: ingress, Egress: egress, Bandwidth: bandwidth}})
		}
	}
	return classes
}

// AutoBandwidth returns the bandwidth that a request with spec.autoBandwidth asks for now, and its limits.
func AutoBandwidth(obj *v1alpha1.LSPRequest) (asked int64, limits measure.Limits, faults field.ErrorList) {
	var c checker
	auto, at := obj.Spec.AutoBandwidth, specPath.Child("autoBandwidth")
	asked, _ = obj.Spec.Bandwidth.BitsPerSecond() // Request reports its faults
	limits.Max = measure.MostRate
	if auto.Max != "" {
		limits.Max = c.bandwidth(at.Child("max"), auto.Max)
	}
	limits.Min = min(measure.DefaultMin, asked, limits.Max)
	if auto.Min != "" {
		limits.Min = c.bandwidth(at.Child("min"), auto.Min)
	}
	switch {
	case len(c.faults) > 0:
	case limits.Max == 0:
		c.invalid(at.Child("max"), string(auto.Max), "must be more than 0")
	case limits.Min > limits.Max:
		c.invalid(at.Child("min"), string(auto.Min), "must be at most the max of "+string(auto.Max))
	}
	limits.Min = max(limits.Min, 1)
	if target, err := Target(obj).BitsPerSecond(); err == nil {
		asked = target
	}
	return limits.Clamp(asked), limits, c.faults
}

// Target is the measured bandwidth in a request's status, or empty if none is in force.
func Target(obj *v1alpha1.LSPRequest) v1alpha1.Bandwidth {
	if obj.Spec.AutoBandwidth == nil || obj.Status.AutoBandwidth == nil {
		return ""
	}
	return obj.Status.AutoBandwidth.Target
}

// Asked is the bandwidth that a request asks for now: spec.bandwidth, unless autoBandwidth has replaced that.
func Asked(obj *v1alpha1.LSPRequest) v1alpha1.Bandwidth {
	if obj.Spec.AutoBandwidth == nil {
		return obj.Spec.Bandwidth
	}
	asked, _, faults := AutoBandwidth(obj)
	if len(faults) > 0 {
		return obj.Spec.Bandwidth
	}
	return v1alpha1.NewBandwidth(asked)
}
