package domain

import (
	"context"

	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/manifest"
)

// Preview is Plan with one more thing: the named topology is reoptimized, whatever its spec.reoptimize is.
// A request that comes with no status is not set up yet, and is placed freely.
//
// Search must run each search that it is given, as RunSearch does. Preview also returns that topology's outcomes, in order.
func Preview(ctx context.Context, set *manifest.Set, topology string, search func(context.Context, *engine.Search) error) (
	domains map[string]*Domain, outcomes []engine.Outcome, err error,
) {
	domains, err = plan(set, func(d *Domain) error {
		if d.name != topology || d.Frozen() {
			return d.Settle(ctx)
		}
		if _, err := d.Replay(); err != nil {
			return err
		}
		d.engine.Preview(d.config.topology.Spec.Reoptimize, func(id engine.ID) bool {
			obj := d.requests[id]
			return obj != nil && obj.Status.Phase == "" && obj.Status.Path == nil
		})
		err := d.settleWith(ctx, search)
		outcomes = d.outcomes
		return err
	})
	return domains, outcomes, err
}
