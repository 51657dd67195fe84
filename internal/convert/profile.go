package convert

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// Classes are the classes in force on one topology.
type Classes struct {
	All      []ted.Class // by profile name, then in the order of the spec, then those only measured
	Profiles []Profile   // by name
}

// Profile is one TrafficProfile's part of Classes.
type Profile struct {
	Object     *v1alpha1.TrafficProfile
	First, End int // its classes are All[First:End]
	Faults     field.ErrorList
}

// NewClasses converts the profiles of a topology. A class with a fault is left
// out. Of two classes that are the same, that is the one in the younger profile,
// so that a new mistake does not displace what is in force.
func NewClasses(g *network.Graph, profiles []*v1alpha1.TrafficProfile) Classes {
	profiles = slices.Clone(profiles)
	slices.SortFunc(profiles, func(a, b *v1alpha1.TrafficProfile) int {
		return cmp.Or(a.CreationTimestamp.Compare(b.CreationTimestamp.Time), cmp.Compare(a.Name, b.Name))
	})
	var result Classes
	declared := 0
	for _, p := range profiles {
		declared += len(p.Spec.Classes)
	}
	owners, classes := make(map[[3]string]string, declared), map[string][]ted.Class{}
	for _, p := range profiles {
		var c checker
		valid := make([]ted.Class, 0, len(p.Spec.Classes))
		for i := range p.Spec.Classes {
			if class, ok := c.class(g, p, i, owners); ok {
				valid = append(valid, class)
			}
		}
		classes[p.Name] = valid
		result.Profiles = append(result.Profiles, Profile{Object: p, Faults: c.faults})
	}
	for i, p := range profiles {
		classes[p.Name] = addMeasured(g, &result.Profiles[i], classes[p.Name], owners)
	}
	slices.SortFunc(result.Profiles, func(a, b Profile) int { return cmp.Compare(a.Object.Name, b.Object.Name) })
	result.All = slices.Grow(result.All, declared)
	for i := range result.Profiles {
		p := &result.Profiles[i]
		p.First = len(result.All)
		result.All = append(result.All, classes[p.Object.Name]...)
		p.End = len(result.All)
	}
	return result
}

// inClass holds paths from a class. The class's own path is put in front only for a fault, as building it is most of the work.
var inClass = func() (paths struct{ whole, ingress, egress, bandwidth, minimum, maxDelay *field.Path }) {
	at := field.NewPath("class")
	paths.whole, paths.ingress, paths.egress = at, at.Child("ingress"), at.Child("egress")
	paths.bandwidth, paths.minimum, paths.maxDelay = at.Child("bandwidth"), at.Child("minimum"), at.Child("maxDelay")
	return paths
}()

func (c *checker) class(g *network.Graph, p *v1alpha1.TrafficProfile, i int, owners map[[3]string]string) (ted.Class, bool) {
	in, before := &p.Spec.Classes[i], len(c.faults)
	class := ted.Class{Name: cmp.Or(in.Name, v1alpha1.DefaultClass), Profile: p.Name, Class: prealloc.Class{
		Ingress:   c.node(inClass.ingress, g, in.Ingress),
		Egress:    c.node(inClass.egress, g, in.Egress),
		Bandwidth: c.bandwidth(inClass.bandwidth, in.Bandwidth),
		MaxDelay:  c.duration(inClass.maxDelay, in.MaxDelay, 1),
	}}
	if in.Minimum != "" {
		class.Minimum = c.bandwidth(inClass.minimum, in.Minimum)
	}
	key := [3]string{in.Ingress, in.Egress, class.Name}
	switch owner, taken := owners[key]; {
	case len(c.faults) > before:
	case in.Ingress == in.Egress:
		c.invalid(inClass.egress, in.Egress, "must differ from ingress")
	case class.Minimum > class.Bandwidth:
		c.invalid(inClass.minimum, string(in.Minimum), "must be at most the class's bandwidth of "+string(in.Bandwidth))
	case taken:
		fault := field.Duplicate(inClass.whole, class.Name)
		fault.Detail = fmt.Sprintf("TrafficProfile %q already has this class from %q to %q", owner, in.Ingress, in.Egress)
		c.faults = append(c.faults, fault)
	default:
		owners[key] = p.Name
	}
	for _, fault := range c.faults[before:] {
		fault.Field = fmt.Sprintf("spec.classes[%d]%s", i, strings.TrimPrefix(fault.Field, inClass.whole.String()))
	}
	return class, len(c.faults) == before
}
