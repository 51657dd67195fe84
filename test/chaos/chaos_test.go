// Package chaos runs two real controller processes against a real API server,
// under random operations and faults, while package watcher judges every revision.
//
// The seed fixes the operations on each topology and the order of the faults. How
// they interleave is up to the machine.
package chaos

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-logr/logr"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/internal/localcluster"
	"github.com/trunkline-te/trunkline/test/chaos/watcher"

	// The binary is built at run time. This import makes go test run the suite
	// again, rather than recall its result, when the binary's source changes.
	_ "github.com/trunkline-te/trunkline/internal/cli"
)

var (
	long = flag.Bool("chaos.long", false, "run 10,000 operations and over 200 faults")
	seed = flag.Uint64("chaos.seed", 1, "the seed of the operations and the faults")
)

const (
	// The topologies from firstRouted on have routers and a BGP-LS peer.
	topologies  = 6
	firstRouted = 4
	// patience bounds waits that normally take a second, so that a busy machine is no failure.
	patience = 2 * time.Minute
)

func TestChaos(t *testing.T) {
	r := &run{seed: *seed, operations: 600, faults: deal(*seed, 1, 1)}
	if *long {
		r.operations, r.faults = 10_000, deal(*seed, 9, 2)
	}
	if err := r.run(t); err != nil {
		t.Fatalf("seed %d: %v\n%s", r.seed, err, r.keepEvidence())
	}
	causes := []string{"broken", "edited"}
	if *long {
		causes = append(causes, "drained", "displaced", "preempted", "reoptimized", "forged")
	}
	if *long && r.counts[caughtAhead] == 0 {
		t.Errorf("the run was too tame: there were no %s", caughtAhead)
	}
	for _, cause := range causes {
		if r.watcher.Counts()["moves: "+cause] == 0 {
			t.Errorf("the run was too tame: no move had the cause %q", cause)
		}
	}
}

func TestChaosCatchesAControllerWithoutReplay(t *testing.T) {
	if testing.Short() {
		t.Skip("builds a second controller")
	}
	root, err := localcluster.Root()
	must(t, err)
	original := filepath.Join(root, "internal", "domain", "replay.go")
	source, err := os.ReadFile(original)
	must(t, err)
	blind := bytes.ReplaceAll(source, []byte("convert.Outcome(obj)"), []byte("convert.Outcome(&v1alpha1.LSPRequest{})"))
	if bytes.Equal(blind, source) {
		t.Fatalf("%s no longer reads statuses where this test expects it to", original)
	}
	dir := t.TempDir()
	mutant, overlay := filepath.Join(dir, "replay.go"), filepath.Join(dir, "overlay.json")
	mapping, err := json.Marshal(map[string]any{"Replace": map[string]string{original: mutant}})
	must(t, errors.Join(err, os.WriteFile(mutant, blind, 0o600), os.WriteFile(overlay, mapping, 0o600)))

	r := &run{seed: *seed, operations: 900, faults: []fault{kill, kill}, buildFlags: []string{"-overlay", overlay}}
	err = r.run(t)
	if len(r.watcher.Violations()) == 0 {
		t.Fatalf("the watcher saw nothing wrong, and the run ended with: %v", err)
	}
	t.Log("caught:", r.watcher.Violations()[0])
}

// run is one cluster and all that is done to it.
type run struct {
	seed       uint64
	operations int
	faults     []fault
	buildFlags []string

	cluster  *localcluster.Cluster
	binary   string
	proxy    *proxy
	watcher  *watcher.Watcher
	replicas [2]replica
	pces     [2]string // where each listens for routers
	networks []*network

	done         atomic.Int64 // operations
	faultsOver   atomic.Bool
	startFailure atomic.Pointer[error]
	mu           sync.Mutex
	counts       map[string]int
}

// run returns the first thing that went wrong.
func (r *run) run(t *testing.T) (err error) {
	t.Helper()
	log.SetLogger(logr.Discard())
	r.cluster, err = localcluster.Start(t.Context())
	must(t, err)
	t.Cleanup(func() { must(t, r.cluster.Stop()) })
	r.binary, err = localcluster.Build(t.Context(), r.cluster.Dir, r.buildFlags...)
	must(t, err)
	r.proxy, err = newProxy(r.cluster.ControllerConfig)
	must(t, err)
	r.watcher, r.counts = watcher.New(), map[string]int{}

	r.pces = [2]string{reservePort(t), reservePort(t)}
	var workloads []*workload
	for i := range topologies {
		w := newWorkload(r, i)
		if i >= firstRouted {
			w.network = newNetwork(t, r, w.name, &w.spec, i%2 == 1)
		}
		workloads = append(workloads, w)
	}

	ctx, stop := context.WithCancelCause(t.Context())
	defer stop(nil)
	var background, foreground sync.WaitGroup
	start := func(group *sync.WaitGroup, f func(context.Context) error) {
		group.Go(func() {
			if err := f(ctx); err != nil {
				stop(err)
			}
		})
	}
	began := time.Now()
	start(&background, func(ctx context.Context) error { return r.watcher.Follow(ctx, r.cluster.EtcdURL()) })
	start(&background, func(ctx context.Context) error {
		for ctx.Err() == nil && len(r.watcher.Violations()) == 0 {
			sleep(ctx, 100*time.Millisecond)
		}
		return errors.New("a guarantee was broken")
	})
	var crashes [2]error
	for i := range r.replicas {
		start(&background, func(ctx context.Context) error {
			crashes[i] = r.supervise(ctx, int32(i))
			return crashes[i]
		})
	}
	start(&foreground, r.inject)
	for _, w := range workloads {
		start(&foreground, w.work)
	}
	foreground.Wait()
	if err = context.Cause(ctx); err == nil {
		r.watcher.Finish()
	}
	stop(nil)
	background.Wait()
	r.proxy.late.Wait()

	t.Logf("seed %d: %d operations in %v\n%s", r.seed, r.done.Load(), time.Since(began).Round(time.Second), r.summary())
	violations := r.watcher.Violations()
	for _, v := range violations[:min(len(violations), 5)] {
		err = errors.Join(err, errors.New(v))
	}
	if call := r.proxy.refused.Load(); call != nil {
		err = errors.Join(err, fmt.Errorf("the shipped RBAC refused %s", *call))
	}
	return errors.Join(err, crashes[0], crashes[1])
}

func (r *run) count(what string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.counts[what]++
}

func (r *run) summary() string {
	counts := r.watcher.Counts()
	maps.Copy(counts, r.counts)
	var text strings.Builder
	for _, what := range slices.Sorted(maps.Keys(counts)) {
		fmt.Fprintf(&text, "%6d %s\n", counts[what], what)
	}
	return text.String()
}

// keepEvidence saves the latest revisions and the controllers' logs, and says where.
func (r *run) keepEvidence() string {
	dir, err := os.MkdirTemp("", "trunkline-chaos-")
	if err != nil {
		return err.Error()
	}
	logs, err := filepath.Glob(filepath.Join(r.cluster.Dir, "controller-*.log"))
	for _, name := range logs {
		err = errors.Join(err, os.Rename(name, filepath.Join(dir, filepath.Base(name))))
	}
	for i := range topologies {
		name := fmt.Sprintf("net-%d", i)
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, name+".txt"), []byte(r.watcher.Trail(name)), 0o600))
	}
	if failure := r.startFailure.Load(); failure != nil {
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, "last-failed-start.log"), []byte((*failure).Error()), 0o600))
	}
	if err != nil {
		return err.Error()
	}
	return "the latest revisions and the controllers' logs are in " + dir
}

// await polls until check returns nil, and returns its last complaint if it never does.
func await(ctx context.Context, check func() error) error {
	for deadline := time.Now().Add(patience); ; sleep(ctx, 25*time.Millisecond) {
		if err := check(); err == nil || ctx.Err() != nil || time.Now().After(deadline) {
			return err
		}
	}
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
