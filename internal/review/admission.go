package review

import (
	"cmp"
	"fmt"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// AdmissionWarning gives the remedy if a Topology has the Profile admission and most of its requests
// are at least half as large as their classes. That admission divides a class among several paths
// and a request takes only one, so such requests are refused while the links have room.
// It is empty otherwise. The profiles and requests may be those of other topologies too.
func AdmissionWarning(topology *v1alpha1.Topology, profiles []*v1alpha1.TrafficProfile, requests []*v1alpha1.LSPRequest) string {
	if cmp.Or(topology.Spec.Routing.Admission, v1alpha1.AdmissionProfile) != v1alpha1.AdmissionProfile {
		return ""
	}
	classes := map[[3]string]v1alpha1.Bandwidth{}
	for _, profile := range profiles {
		if profile.Spec.Topology != topology.Name {
			continue
		}
		for _, c := range profile.Spec.Classes {
			classes[[3]string{c.Ingress, c.Egress, cmp.Or(c.Name, v1alpha1.DefaultClass)}] = c.Bandwidth
		}
	}
	all, large := 0, 0
	for _, request := range requests {
		spec := &request.Spec
		if spec.Topology != topology.Name {
			continue
		}
		all++
		class, noClass := classes[[3]string{spec.Ingress, spec.Egress, cmp.Or(spec.Class, v1alpha1.DefaultClass)}].BitsPerSecond()
		size, noSize := spec.Bandwidth.BitsPerSecond()
		if noClass == nil && noSize == nil && 2*size >= class {
			large++
		}
	}
	if 2*large <= all {
		return ""
	}
	return fmt.Sprintf("Topology %s: %d of %d requests are about as large as their classes, so the default admission, Profile, may refuse them while links have room; "+
		"set spec.routing.admission to Priced, which turns the least away, or to Capacity (import --admission Priced)", topology.Name, large, all)
}
