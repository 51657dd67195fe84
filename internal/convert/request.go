package convert

import (
	"slices"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/validation/field"
	"k8s.io/utils/ptr"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/search"
)

// protections is indexed by search.Disjointness.
var protections = []v1alpha1.Protection{"", v1alpha1.ProtectionLink, v1alpha1.ProtectionNode, v1alpha1.ProtectionSRLG}

// ID is the engine's name for a request.
func ID(obj metav1.Object) engine.ID {
	return engine.ID{Namespace: obj.GetNamespace(), Name: obj.GetName()}
}

// Request converts an LSPRequest. One with a fault is denied.
func Request(obj *v1alpha1.LSPRequest) engine.Request {
	var c checker
	spec := &obj.Spec
	req := engine.Request{
		ID: ID(obj), Generation: obj.Generation, Created: obj.CreationTimestamp.Time,
		Holding: c.duration(specPath.Child("holdingTime"), spec.HoldingTime, 0),
		Spec: c.spec(specPath, spec.Ingress, spec.Egress, spec.Bandwidth, &v1alpha1.AdmittedTerms{
			Class: spec.Class, SetupPriority: spec.SetupPriority, HoldPriority: spec.HoldPriority,
			MaxDelay: spec.MaxDelay, MaxHops: spec.MaxHops, Affinity: spec.Affinity, Protection: spec.Protection,
			Via: spec.Via, Exclude: spec.Exclude, Minimize: spec.Minimize, Disjoint: spec.Disjoint,
			Bidirectional: spec.Bidirectional, MaxPaths: spec.MaxPaths, MaxMetric: spec.MaxMetric,
		}),
	}
	if spec.AutoBandwidth != nil && len(c.faults) == 0 {
		req.Bandwidth, _, c.faults = AutoBandwidth(obj)
		req.Measured = Target(obj) != ""
	}
	if len(c.faults) > 0 {
		req.Denied = Invalid(c.faults)
	}
	return req
}

// Invalid is the refusal of an object whose spec has faults.
func Invalid(faults field.ErrorList) pathcomp.Refusal {
	return pathcomp.Refusal{Reason: pathcomp.InvalidSpec, Message: Describe(faults), Stalled: true}
}

// spec reads what a request asks for, or what a status says that it was bound on.
func (c *checker) spec(at *field.Path, ingress, egress string, bandwidth v1alpha1.Bandwidth, in *v1alpha1.AdmittedTerms) engine.Spec {
	before := len(c.faults)
	s := engine.Spec{Ingress: ingress, Egress: egress, Class: in.Class, Bandwidth: c.bandwidth(at.Child("bandwidth"), bandwidth)}
	if s.Bandwidth == 0 && len(c.faults) == before {
		c.invalid(at.Child("bandwidth"), string(bandwidth), "must be more than 0")
	}
	if ingress == egress {
		c.invalid(at.Child("egress"), egress, "must differ from ingress")
	}
	s.Setup = max(0, min(int(ptr.Deref(in.SetupPriority, engine.LowestPriority)), engine.LowestPriority))
	s.Hold = max(0, min(int(ptr.Deref(in.HoldPriority, engine.LowestPriority)), s.Setup))
	s.Constraints = pathcomp.Constraints{
		MaxDelay: c.duration(at.Child("maxDelay"), in.MaxDelay, 1), MaxHops: max(0, int(in.MaxHops)),
		Protection: search.Disjointness(max(0, slices.Index(protections, in.Protection))),
	}
	if a := in.Affinity; a != nil && len(a.ExcludeAny)+len(a.IncludeAny)+len(a.IncludeAll) > 0 {
		s.Affinity = (*pathcomp.Affinity)(a)
	}
	c.constraints(at, in, &s)
	return s
}

// admittedTerms is the inverse of checker.spec.
func admittedTerms(s *engine.Spec) *v1alpha1.AdmittedTerms {
	admitted := &v1alpha1.AdmittedTerms{
		Class: s.Class, SetupPriority: new(int32(s.Setup)), HoldPriority: new(int32(s.Hold)),
		MaxHops: int32(s.MaxHops), Affinity: (*v1alpha1.Affinity)(s.Affinity), Protection: protections[s.Protection],
	}
	if s.MaxDelay > 0 {
		admitted.MaxDelay = v1alpha1.NewDuration(s.MaxDelay)
	}
	admitConstraints(&s.Constraints, admitted)
	return admitted
}
