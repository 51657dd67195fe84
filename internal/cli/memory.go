package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// The heap may grow by minHeadroom between two collections, or by headroomPercent of what is live if that is more.
const (
	minHeadroom     = 40 << 20
	headroomPercent = 25
	// runtimeMinimum is the heap that Go allows at a GOGC of 100, however little is live.
	runtimeMinimum = 4 << 20
)

// paceCollector suits the garbage collector, for the rest of the process, to a command that reads, computes and ends.
// By default it runs many times while a small heap grows, and lets a large one double. GOGC, if it is set, is left in charge.
var paceCollector = sync.OnceFunc(func() {
	if os.Getenv("GOGC") == "" {
		repace(struct{}{})
	}
})

// repace sets the pace for the present heap, and has itself called again after the next collection.
func repace(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(max(headroomPercent, int(100*minHeadroom/max(live[0].Value.Uint64(), runtimeMinimum))))
	runtime.AddCleanup(new(*byte), repace, struct{}{})
}
