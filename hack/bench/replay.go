package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/review"
)

// linkBooks is what is reserved on each link direction, by the link's name and the node that it leaves.
type linkBooks struct {
	capacity map[string]int64
	reserved map[[2]string]int64
}

func (b *linkBooks) add(p *v1alpha1.Path, bandwidth v1alpha1.Bandwidth, sign int64) error {
	size, _ := bandwidth.BitsPerSecond() // it has been planned, and so is well formed
	for i := 0; p != nil && i < len(p.Links); i++ {
		direction := [2]string{p.Links[i], p.Nodes[i]}
		b.reserved[direction] += sign * size
		if b.reserved[direction] > b.capacity[p.Links[i]] {
			return fmt.Errorf("%v is overbooked", direction)
		}
	}
	return nil
}

// replaySteps takes the steps from one set's statuses, and checks that they lead to the other's and to the stated value.
func replaySteps(before, after *manifest.Set, o *review.Optimization) error {
	b := linkBooks{capacity: map[string]int64{}, reserved: map[[2]string]int64{}}
	for _, l := range before.Topologies[0].Spec.Links {
		b.capacity[l.Name], _ = l.Capacity.BitsPerSecond()
	}
	paths := map[string]*v1alpha1.Path{}
	move := func(name string, to *v1alpha1.Path, bandwidth v1alpha1.Bandwidth) error {
		_ = b.add(paths[name], bandwidth, -1) // a release overbooks nothing
		paths[name] = to
		return b.add(to, bandwidth, +1)
	}
	for _, r := range before.Requests {
		if err := move(r.Name, r.Status.Path, r.Spec.Bandwidth); err != nil {
			return err
		}
	}
	for i, s := range o.Steps {
		if err := move(s.Name, s.Path, s.Bandwidth); err != nil {
			return fmt.Errorf("step %d: %w", i+1, err)
		}
	}
	value := map[v1alpha1.Objective]float64{}
	for i, r := range after.Requests {
		final, stepped := r.Status.Path, paths[r.Name]
		if before.Requests[i].Status.Phase == "" {
			if err := move(r.Name, final, r.Spec.Bandwidth); err != nil {
				return err
			}
		} else if (final == nil) != (stepped == nil) || final != nil && !slices.Equal(final.Links, stepped.Links) {
			return fmt.Errorf("the steps take %s to %v, and its status to %v", r.Name, stepped, final)
		}
		carried, _ := r.Status.Bandwidth.BitsPerSecond()
		value[v1alpha1.ObjectiveThroughput] += float64(carried)
	}
	for direction, reserved := range b.reserved {
		value[v1alpha1.ObjectiveBalance] = max(value[v1alpha1.ObjectiveBalance], float64(reserved)/float64(b.capacity[direction[0]]))
	}
	if got := value[o.Objective]; math.Abs(got-o.After) > 1e-9*got {
		return fmt.Errorf("the statuses have the value %g, and the answer says %g", got, o.After)
	}
	return nil
}
