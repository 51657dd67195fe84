package domain

import (
	"bytes"
	"cmp"
	"maps"
	"slices"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

// FieldManager is the name under which the controller writes.
const FieldManager = "trunkline"

// Replay builds a new engine from the statuses as last observed, which are the
// only durable state. The Domain must not be frozen.
//
// It returns the requests that an earlier controller may have been writing to.
func (d *Domain) Replay() (unsettled []engine.ID, err error) {
	d.Suspend()
	d.restartAdoption()
	d.engine = engine.New()
	if err := d.engine.Configure(d.config.net, d.config.classes.All, d.config.missing); err != nil {
		d.engine = nil
		return nil, err
	}
	d.applyDepths()
	var doubtful []*v1alpha1.LSPRequest
	for _, obj := range d.byPriority() {
		if slices.ContainsFunc(obj.ManagedFields, IsForeignBinding) {
			doubtful = append(doubtful, obj)
		} else {
			d.adopt(obj, true)
		}
	}
	d.engine.Shed()
	for _, obj := range doubtful {
		d.adopt(obj, false)
	}
	unsettled = d.engine.Unsettled()

	t := d.config.topology
	d.reoptimized = lastReoptimization(t.Spec.Reoptimize, &t.Status)
	d.token = cmp.Or(d.reoptimized, &v1alpha1.Reoptimization{}).Token
	// Any LSP may have been on the move for a reoptimization, or for a version of
	// the Topology that came and went.
	if t.Spec.Reoptimize != d.token || t.Generation > max(t.Status.ObservedGeneration, 0)+1 {
		unsettled = slices.Collect(maps.Keys(d.requests))
	}
	claimed := 0
	if claim := t.Status.Reoptimizing; claim != nil && claim.Token == t.Spec.Reoptimize {
		claimed = int(claim.Moves)
	}
	d.noticeToken(func(token string) { d.engine.ResumeReoptimization(token, claimed) })
	d.collect()
	return unsettled, nil
}

// lastReoptimization counts the token that a Topology is created with as carried
// out, since that asks for nothing.
func lastReoptimization(token string, s *v1alpha1.TopologyStatus) *v1alpha1.Reoptimization {
	if s.ObservedGeneration <= 0 {
		return &v1alpha1.Reoptimization{Token: token}
	}
	return s.Reoptimization
}

// Suspend drops the engine and its answers, until the next Replay.
func (d *Domain) Suspend() { d.engine, d.answers = nil, nil }

func (d *Domain) byPriority() []*v1alpha1.LSPRequest {
	hold := func(obj *v1alpha1.LSPRequest) int32 {
		return *cmp.Or(obj.Spec.HoldPriority, obj.Spec.SetupPriority, new(int32(engine.LowestPriority)))
	}
	return slices.SortedFunc(maps.Values(d.requests), func(a, b *v1alpha1.LSPRequest) int {
		return cmp.Or(cmp.Compare(hold(a), hold(b)), a.CreationTimestamp.Compare(b.CreationTimestamp.Time),
			cmp.Compare(a.Namespace, b.Namespace), cmp.Compare(a.Name, b.Name))
	})
}

// IsForeignBinding reports whether a managed-fields entry shows that someone
// other than the controller wrote a binding: a restore tool, or a forger.
func IsForeignBinding(entry metav1.ManagedFieldsEntry) bool {
	if entry.Subresource != "status" || entry.Manager == FieldManager || entry.FieldsV1 == nil {
		return false
	}
	return slices.ContainsFunc([]string{`"f:phase"`, `"f:path"`, `"f:backupPath"`, `"f:bandwidth"`, `"f:admitted"`, `"f:lost"`}, func(name string) bool {
		return bytes.Contains(entry.FieldsV1.GetRawBytes(), []byte(name))
	})
}

func (d *Domain) adopt(obj *v1alpha1.LSPRequest, trusted bool) {
	req, was := d.request(obj), manifest.Outcome(obj)
	terms := was.Lost
	if was.Binding != nil {
		terms = &was.Binding.Terms
	}
	if terms != nil && !trusted && !d.plausible(obj, &req, *terms) {
		was = engine.Outcome{Move: engine.Move{Cause: engine.InvalidStatus}}
	}
	// A self-profile counts those who were refused before it tries them again.
	if ready := meta.FindStatusCondition(obj.Status.Conditions, v1alpha1.ConditionReady); ready != nil && was.Binding == nil {
		was.Verdict.Reason = engine.Reason(ready.Reason)
	}
	d.engine.Adopt(req, was, trusted)
	d.noteArrival(obj, was.Binding)
}

// plausible reports whether a controller could have bound the request on these terms.
func (d *Domain) plausible(obj *v1alpha1.LSPRequest, req *engine.Request, t engine.Terms) bool {
	if req.Unwelcome || t.Hold < d.namespaces[obj.Namespace].highest {
		return false
	}
	ready := meta.FindStatusCondition(obj.Status.Conditions, v1alpha1.ConditionReady)
	edited := ready != nil && (ready.Status == metav1.ConditionFalse || obj.Status.ObservedGeneration != obj.Generation)
	return edited || t.Ingress == req.Ingress && t.Egress == req.Egress && t.Bandwidth == req.Bandwidth
}
