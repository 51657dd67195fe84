package main

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/trunkline-te/trunkline/internal/prealloc"
)

// benchLarge solves rf1239 at scale 2: once for its memory, and then beside HiGHS.
func benchLarge(ctx context.Context) error {
	problem, err := loadProblem("rf1239", 2)
	if err != nil {
		return err
	}
	var seconds float64
	peak := peakMegabytes(func() { _, seconds, err = timedSolve(ctx, new(prealloc.Solver), problem) })
	if err != nil {
		return err
	}
	fmt.Printf("  %d classes alone: %.2f s, in at most %.0f MB\n", len(problem.Classes), seconds, peak)
	peer, err := peerCommand()
	if err != nil {
		return err
	}
	fmt.Println("  HiGHS takes several minutes")
	_, err = besidePeer(ctx, peer, "rf1239", 2, problem, 3)
	return err
}

// peakMegabytes samples all the memory that Go holds from the system during work.
func peakMegabytes(work func()) (peak float64) {
	debug.FreeOSMemory()
	done := make(chan struct{})
	go func() {
		defer close(done)
		work()
	}()
	for finished := false; !finished; {
		select {
		case <-done:
			finished = true
		case <-time.After(20 * time.Millisecond):
		}
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		peak = max(peak, float64(stats.Sys-stats.HeapReleased)/1e6)
	}
	return peak
}
