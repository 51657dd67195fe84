package convert

import (
	"cmp"
	"fmt"
	"slices"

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
	owners, classes := map[[3]string]string{}, map[string][]ted.Class{}
	for _, p := range profiles {
		var c checker
		for i := range p.Spec.Classes {
			if class, ok := c.class(g, p, i, owners); ok {
				classes[p.Name] = append(classes[p.Name], class)
			}
		}
		result.Profiles = append(result.Profiles, Profile{Object: p, Faults: c.faults})
	}
	for i, p := range profiles {
		classes[p.Name] = addMeasured(g, &result.Profiles[i], classes[p.Name], owners)
	}
	slices.SortFunc(result.Profiles, func(a, b Profile) int { return cmp.Compare(a.Object.Name, b.Object.Name) })
	for i := range result.Profiles {
		p := &result.Profiles[i]
		p.First = len(result.All)
		result.All = append(result.All, classes[p.Object.Name]...)
		p.End = len(result.All)
	}
	return result
}

func (c *checker) class(g *network.Graph, p *v1alpha1.TrafficProfile, i int, owners map[[3]string]string) (ted.Class, bool) {
	in, at, before := &p.Spec.Classes[i], specPath.Child("classes").Index(i), len(c.faults)
	class := ted.Class{Name: cmp.Or(in.Name, v1alpha1.DefaultClass), Profile: p.Name, Class: prealloc.Class{
		Ingress:   c.node(at.Child("ingress"), g, in.Ingress),
		Egress:    c.node(at.Child("egress"), g, in.Egress),
		Bandwidth: c.bandwidth(at.Child("bandwidth"), in.Bandwidth),
		MaxDelay:  c.duration(at.Child("maxDelay"), in.MaxDelay, 1),
	}}
	if in.Minimum != "" {
		class.Minimum = c.bandwidth(at.Child("minimum"), in.Minimum)
	}
	key := [3]string{in.Ingress, in.Egress, class.Name}
	switch owner, taken := owners[key]; {
	case len(c.faults) > before:
	case in.Ingress == in.Egress:
		c.invalid(at.Child("egress"), in.Egress, "must differ from ingress")
	case class.Minimum > class.Bandwidth:
		c.invalid(at.Child("minimum"), string(in.Minimum), "must be at most the class's bandwidth of "+string(in.Bandwidth))
	case taken:
		fault := field.Duplicate(at, class.Name)
		fault.Detail = fmt.Sprintf("TrafficProfile %q already has this class from %q to %q", owner, in.Ingress, in.Egress)
		c.faults = append(c.faults, fault)
	default:
		owners[key] = p.Name
	}
	return class, len(c.faults) == before
}
