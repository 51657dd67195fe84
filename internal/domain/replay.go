package domain

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// Replay builds a new engine from the statuses as last observed, which are the
// only durable state. The Domain must not be frozen.
//
// It returns the requests that an earlier controller may have been writing to.
func (d *Domain) Replay() (unsettled []engine.ID, err error) {
	if err := d.adoptAll(d.ByPriority(), nil); err != nil {
		return nil, err
	}
	unsettled = d.engine.Unsettled()
	d.recallReoptimization()
	t := d.config.topology
	// Any LSP may have been on the move for a reoptimization, to make room, or for a
	// version of the Topology that came and went.
	if t.Spec.Reoptimize != d.token || t.Status.MakingRoom || t.Generation > max(t.Status.ObservedGeneration, 0)+1 {
		unsettled = engine.SortedIDs(d.requests)
	}
	d.noticeToken(d.resumeReoptimization)
	d.collect()
	return unsettled, nil
}

// adoptAll starts a new engine with the requests, which are in the order of ByPriority.
// Shortcut, unless nil, is offered each request first, by its index, and reports whether it has adopted it.
func (d *Domain) adoptAll(requests []*v1alpha1.LSPRequest, shortcut func(i int) bool) error {
	d.Suspend()
	d.restartAdoption()
	d.engine = engine.New()
	if d.isPlan {
		d.engine = engine.NewForPlan(len(requests))
	}
	if err := d.configureEngine(); err != nil {
		d.engine = nil
		return err
	}
	var doubtful []*v1alpha1.LSPRequest
	for i, obj := range requests {
		switch adopted := shortcut != nil && shortcut(i); {
		case adopted:
		case isDoubtful(obj):
			doubtful = append(doubtful, obj)
		default:
			d.adopt(obj, true)
		}
	}
	d.engine.Shed()
	for _, obj := range doubtful {
		d.adopt(obj, false)
	}
	return nil
}

// isDoubtful reports whether someone other than the controller wrote a request's binding.
func isDoubtful(obj *v1alpha1.LSPRequest) bool {
	return slices.ContainsFunc(obj.ManagedFields, convert.IsForeignBinding)
}

// recallReoptimization reads from the Topology's status which reoptimization was the last to finish.
func (d *Domain) recallReoptimization() {
	t := d.config.topology
	d.reoptimized = lastReoptimization(t.Spec.Reoptimize, &t.Status)
	d.token = cmp.Or(d.reoptimized, &v1alpha1.Reoptimization{}).Token
}

// lastReoptimization counts the token that a Topology is created with as carried
// out, since that asks for nothing.
func lastReoptimization(token string, s *v1alpha1.TopologyStatus) *v1alpha1.Reoptimization {
	if s.ObservedGeneration <= 0 {
		return &v1alpha1.Reoptimization{Token: token}
	}
	return s.Reoptimization
}

// Suspend drops the engine and its outcomes, until the next Replay.
func (d *Domain) Suspend() { d.engine, d.outcomes, d.confirmBy = nil, nil, time.Time{} }

// ByPriority lists the requests by hold priority, and then by age.
func (d *Domain) ByPriority() []*v1alpha1.LSPRequest {
	hold := func(obj *v1alpha1.LSPRequest) int32 {
		return *cmp.Or(obj.Spec.HoldPriority, obj.Spec.SetupPriority, new(int32(engine.LowestPriority)))
	}
	return slices.SortedFunc(maps.Values(d.requests), func(a, b *v1alpha1.LSPRequest) int {
		return cmp.Or(cmp.Compare(hold(a), hold(b)), a.CreationTimestamp.Compare(b.CreationTimestamp.Time),
			cmp.Compare(a.Namespace, b.Namespace), cmp.Compare(a.Name, b.Name))
	})
}

func (d *Domain) adopt(obj *v1alpha1.LSPRequest, trusted bool) {
	req, was := d.request(obj), convert.Outcome(obj)
	spec := was.Lost
	if was.Binding != nil {
		spec = &was.Binding.Spec
	}
	if spec != nil && !trusted && !plausible(obj, &req, spec) {
		was = engine.Outcome{Move: engine.Move{Cause: engine.InvalidStatus}}
	}
	// A self-profile counts those who were refused before it tries them again. The reason also tells how far the spec was checked.
	ready := meta.FindStatusCondition(obj.Status.Conditions, v1alpha1.ConditionReady)
	if ready != nil && (was.Binding == nil || ready.Status == metav1.ConditionFalse) {
		was.Refusal.Reason, was.Generation = pathcomp.Reason(ready.Reason), obj.Status.ObservedGeneration
	}
	d.engine.Adopt(req, was, trusted)
	d.noteArrival(obj, was.Binding)
}

// plausible reports whether a controller could have bound the request on these terms.
func plausible(obj *v1alpha1.LSPRequest, req *engine.Request, t *engine.Spec) bool {
	if req.KeepOnly || t.Hold < req.BestSetup {
		return false
	}
	ready := meta.FindStatusCondition(obj.Status.Conditions, v1alpha1.ConditionReady)
	edited := ready != nil && (ready.Status == metav1.ConditionFalse || obj.Status.ObservedGeneration != obj.Generation)
	return edited || t.Ingress == req.Ingress && t.Egress == req.Egress && t.Bandwidth == req.Bandwidth
}
