package domain

import (
	"fmt"
	"slices"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/validation/field"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// config is what the network team has declared, converted.
type config struct {
	topology *v1alpha1.Topology
	faults   field.ErrorList  // of the topology
	net      *ted.Network     // nil if the topology is missing or has faults
	frozen   pathcomp.Refusal // what its dependants are told then

	classes convert.Classes
	missing string // why new requests must wait for a profile, if they must
	rules   accessRules
}

func compile(name string, t *v1alpha1.Topology, profiles []*v1alpha1.TrafficProfile, old *config) *config {
	c := &config{topology: t, rules: newAccessRules()}
	switch {
	case t == nil:
		c.frozen = pathcomp.Refusal{Reason: pathcomp.TopologyNotFound, Message: fmt.Sprintf("there is no Topology %q; create it", name)}
	case old.net != nil && sameSpec(t, old.topology):
		c.net = old.net
	default:
		c.net, c.faults = convert.Network(t)
	}
	if t != nil {
		c.faults = append(c.faults, c.rules.addTopology(&t.Spec)...)
	}
	if len(c.faults) > 0 {
		c.net = nil
		c.frozen = pathcomp.Refusal{Reason: pathcomp.TopologyInvalid, Message: fmt.Sprintf("Topology %q is invalid; its status says why", name)}
	}
	if c.net == nil {
		for _, p := range profiles {
			c.classes.Profiles = append(c.classes.Profiles, convert.Profile{Object: p})
		}
		return c
	}
	c.classes = convert.NewClasses(c.net.Graph, profiles)
	for i := range c.classes.Profiles {
		p := &c.classes.Profiles[i]
		p.Faults = append(p.Faults, c.rules.addProfile(p.Object)...)
	}
	c.missing = c.missingProfiles()
	return c
}

func (c *config) admission() admission.Kind { return admission.KindOf(c.net.Policy.Admission) }

func sameSpec(a, b metav1.Object) bool {
	return a.GetName() == b.GetName() && a.GetUID() == b.GetUID() && a.GetGeneration() == b.GetGeneration()
}

func sameProfile(a, b *v1alpha1.TrafficProfile) bool {
	return sameSpec(a, b) && convert.SameMeasured(a, b)
}

// same reports whether the specs and the measured classes are the same.
func (c *config) same(old *config) bool {
	if (c.topology == nil) != (old.topology == nil) || c.topology != nil && !sameSpec(c.topology, old.topology) {
		return false
	}
	return slices.EqualFunc(c.classes.Profiles, old.classes.Profiles, func(a, b convert.Profile) bool {
		return sameProfile(a.Object, b.Object)
	})
}

// missingProfiles counts a profile as present unless faults leave it with no class at all.
// One that spec.profiles names must also have floors or a first measurement.
func (c *config) missingProfiles() string {
	present := map[string]bool{}
	for _, p := range c.classes.Profiles {
		if isUnmeasured(p) && slices.Contains(c.topology.Spec.Profiles, p.Object.Name) {
			return fmt.Sprintf("the topology's spec.profiles names TrafficProfile %q, which awaits its first measurement", p.Object.Name)
		}
		if p.End > p.First || len(p.Faults) == 0 {
			present[p.Object.Name] = true
		}
	}
	absent := slices.DeleteFunc(slices.Clone(c.topology.Spec.Profiles), func(name string) bool { return present[name] })
	switch {
	case len(absent) == 1:
		return fmt.Sprintf("the topology's spec.profiles names TrafficProfile %q, which is missing or invalid", absent[0])
	case len(absent) > 1:
		// Naming them would rewrite every waiting request as each one arrives.
		return "several TrafficProfiles that the topology's spec.profiles names are missing or invalid"
	case len(present) == 0 && c.admission().NeedsProfile:
		return "the topology has no valid TrafficProfile; create one, or set its routing.admission to Capacity"
	}
	return ""
}
