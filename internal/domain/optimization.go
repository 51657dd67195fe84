package domain

import (
	"context"
	"slices"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/optimize"
)

// ConfirmPatience is how long an optimization waits with no move being confirmed, before it goes on without them.
const ConfirmPatience = 30 * time.Second

// RunSearch runs the search of an optimization, on any goroutine. Past the Topology's
// optimizeTimeout it settles for the best placement so far, which is no error.
func RunSearch(ctx context.Context, s *engine.Search) error {
	if s.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.Timeout)
		defer cancel()
	}
	return s.Run(ctx)
}

// ConfirmMoves tells a live Domain's optimization which of its moves the network has made, going by the
// statuses as last observed. While it still waits for some, ConfirmMoves returns when it will give up on them.
func (d *Domain) ConfirmMoves(now time.Time) (deadline time.Time) {
	d.engine.ConfirmMoves(d.followed)
	if !d.confirmBy.IsZero() && !now.Before(d.confirmBy) {
		d.engine.AbandonMoves()
	}
	switch {
	case !d.engine.AwaitsMoves():
		d.confirmBy = time.Time{}
	case d.confirmBy.IsZero():
		d.confirmBy = now.Add(ConfirmPatience)
	}
	return d.confirmBy
}

// neverSent are the reasons of Programmed which say that Trunkline puts nothing on a router for the request.
var neverSent = []string{v1alpha1.ReasonNoRouterID, v1alpha1.ReasonDryRun, v1alpha1.ReasonUnsupported, v1alpha1.ReasonColorConflict}

// followed reports whether a binding is in the request's stored status and, with PCEP, on its router.
func (d *Domain) followed(id engine.ID, b *engine.Binding) bool {
	obj := d.requests[id]
	if obj == nil {
		return true
	}
	stored := convert.Outcome(obj).Binding
	if stored == nil || b == nil {
		return stored == b
	}
	programmed := meta.FindStatusCondition(obj.Status.Conditions, v1alpha1.ConditionProgrammed)
	onRouter := programmed == nil || programmed.Status == metav1.ConditionTrue || slices.Contains(neverSent, programmed.Reason)
	return slices.EqualFunc(stored.Legs, b.Legs, engine.Leg.Equal) && (onRouter || obj.Status.Tentative)
}

// reoptimizationStatus describes a reoptimization that has finished.
func (d *Domain) reoptimizationStatus(token string, moved int) *v1alpha1.Reoptimization {
	s, o := &v1alpha1.Reoptimization{Token: token, Moved: int32(moved)}, d.engine.Optimization()
	if o.Objective != optimize.Shortest {
		s.Objective, s.Before, s.After, s.Limit = v1alpha1.Objective(o.Objective), o.Before, o.After, o.Limit
		s.Admitted, s.Dropped = int32(o.Admitted), int32(o.Dropped)
	}
	return s
}

// claimStatus is what a successor needs to know of a reoptimization that is under way.
func (d *Domain) claimStatus(token string, moves int) *v1alpha1.ReoptimizationClaim {
	claim, o := &v1alpha1.ReoptimizationClaim{Token: token, Moves: int32(moves)}, d.engine.Optimization()
	if o.Objective != optimize.Shortest {
		claim.Objective, claim.Before = v1alpha1.Objective(o.Objective), o.Before
	}
	return claim
}

// resumeReoptimization takes up a token that an earlier controller may have begun on.
func (d *Domain) resumeReoptimization(token string) {
	claim := d.config.topology.Status.Reoptimizing
	if claim == nil || claim.Token != token {
		claim = &v1alpha1.ReoptimizationClaim{}
	}
	d.engine.ResumeReoptimization(token, int(claim.Moves))
	d.engine.RecallStart(optimize.Objective(claim.Objective), claim.Before)
}
