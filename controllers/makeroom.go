package controllers

import (
	"context"
	"fmt"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// announceRoomMaking comes before the write of an LSP that was moved to make room, or that was
// preempted or displaced and goes on over its backup or its other shares. Such an LSP
// looks settled, so without the mark a new leader would not know to void a write that is under way.
// The next summary takes the mark off again, once every write has landed.
func (w *worker) announceRoomMaking(ctx context.Context) error {
	if !w.madeRoom || w.topology == nil {
		return nil
	}
	if !w.topology.Status.MakingRoom {
		if err := w.editStatus(ctx, func(s *v1alpha1.TopologyStatus) { s.MakingRoom = true }); err != nil {
			return fmt.Errorf("recording that LSPs move to make room: %w", err)
		}
	}
	w.madeRoom = false
	return nil
}
