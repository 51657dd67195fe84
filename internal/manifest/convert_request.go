package manifest

import (
	"fmt"
	"slices"
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/validation/field"
	"k8s.io/utils/ptr"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/search"
)

// protections is indexed by search.Disjointness.
var protections = []v1alpha1.Protection{"", v1alpha1.ProtectionLink, v1alpha1.ProtectionNode, v1alpha1.ProtectionSRLG}

// ID is the engine's name for a request.
func ID(obj metav1.Object) engine.ID {
	return engine.ID{Namespace: obj.GetNamespace(), Name: obj.GetName()}
}

// Request converts an LSPRequest. A fault becomes its Refusal.
func Request(obj *v1alpha1.LSPRequest) engine.Request {
	var c checker
	spec := &obj.Spec
	req := engine.Request{
		ID: ID(obj), Created: obj.CreationTimestamp.Time,
		Holding: c.duration(specPath.Child("holdingTime"), spec.HoldingTime, 0),
		Terms: c.terms(specPath, spec.Ingress, spec.Egress, spec.Bandwidth, &v1alpha1.AdmittedTerms{
			Class: spec.Class, SetupPriority: spec.SetupPriority, HoldPriority: spec.HoldPriority,
			MaxDelay: spec.MaxDelay, MaxHops: spec.MaxHops, Affinity: spec.Affinity, Protection: spec.Protection,
		}),
	}
	if len(c.faults) > 0 {
		req.Refusal = engine.Verdict{Reason: v1alpha1.ReasonInvalidSpec, Message: Describe(c.faults), Stalled: true}
	}
	return req
}

func (c *checker) terms(at *field.Path, ingress, egress string, bandwidth v1alpha1.Bandwidth, in *v1alpha1.AdmittedTerms) engine.Terms {
	before := len(c.faults)
	t := engine.Terms{
		Ingress: ingress, Egress: egress, Class: in.Class,
		Bandwidth:  c.bandwidth(at.Child("bandwidth"), bandwidth),
		Protection: search.Disjointness(max(0, slices.Index(protections, in.Protection))),
	}
	if t.Bandwidth == 0 && len(c.faults) == before {
		c.invalid(at.Child("bandwidth"), string(bandwidth), "must be more than 0")
	}
	if ingress == egress {
		c.invalid(at.Child("egress"), egress, "must differ from ingress")
	}
	t.MaxDelay, t.MaxHops = c.duration(at.Child("maxDelay"), in.MaxDelay, 1), max(0, int(in.MaxHops))
	t.Setup = max(0, min(int(ptr.Deref(in.SetupPriority, engine.LowestPriority)), engine.LowestPriority))
	t.Hold = max(0, min(int(ptr.Deref(in.HoldPriority, engine.LowestPriority)), t.Setup))
	if a := in.Affinity; a != nil && len(a.ExcludeAny)+len(a.IncludeAny)+len(a.IncludeAll) > 0 {
		t.Affinity = (*engine.Affinity)(a)
	}
	return t
}

// Describe puts the first few faults into one message.
func Describe(faults field.ErrorList) string {
	const shown = 5
	var texts []string
	for _, f := range faults[:min(len(faults), shown)] {
		texts = append(texts, f.Error())
	}
	if len(faults) > shown {
		texts = append(texts, fmt.Sprintf("and %d more", len(faults)-shown))
	}
	return strings.Join(texts, "; ")
}
