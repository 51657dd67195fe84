// Package simulation runs the real controller in a modelled world, with every interleaving
// drawn from a seed. docs/concepts/simulation.md says what is real and what is modelled.
package simulation

import (
	"bytes"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

var (
	firstSeed    = flag.Uint64("simulation.seed", 1, "the first seed")
	operations   = flag.Int("simulation.operations", 5000, "go on with further seeds until this many operations have been made")
	replays      = flag.Uint64("simulation.replays", 3, "how many seeds to run twice")
	mostFailures = flag.Int("simulation.failures", 10, "stop after this many seeds have failed")
	traceFile    = flag.String("simulation.trace", "", "write all that happens to this file")
)

const roundsPerSeed = 8

// inWorld plays a script in a new world, and ends its controllers afterwards.
func inWorld(t *testing.T, seed uint64, trace io.Writer, script func(*world)) (w *world) {
	synctest.Test(t, func(*testing.T) {
		w = newWorld(seed, trace)
		script(w)
		for len(w.processes) > 0 {
			w.processes[0].kill()
		}
		time.Sleep(time.Minute)
		w.collect()
	})
	return w
}

// simulate runs one seed, until its end or the first broken rule.
func simulate(t *testing.T, seed uint64, trace io.Writer) *world {
	return inWorld(t, seed, trace, func(w *world) {
		w.build(seed)
		w.beat()
		nodes := len(w.plant.Nodes)
		for round := 0; round < roundsPerSeed && w.judge.Violation == nil; round++ {
			w.busyRound(pick(w, 4, nodes, 4*nodes, 12*nodes))
			if w.oneIn(3) && w.judge.Violation == nil {
				w.quietRound()
			}
		}
	})
}

func TestSimulation(t *testing.T) {
	var trace io.Writer
	if *traceFile != "" {
		file, err := os.Create(*traceFile)
		must(err)
		defer func() { must(file.Close()) }()
		trace = file
	}
	var sum tally
	moves, failures, seed := map[string]int{}, 0, *firstSeed
	for ; sum.operations < *operations && failures < *mostFailures; seed++ {
		w := simulate(t, seed, trace)
		if v := w.judge.Violation; v != nil {
			failures++
			t.Errorf("seed %d, revision %d: %v\nreplay it with: make replay-simulation SEED=%d", seed, w.revisions, v, seed)
		}
		sum = tally{sum.operations + w.operations, sum.faults + w.faults, sum.steps + w.steps, sum.revisions + w.revisions, sum.messages + w.messages}
		for cause, n := range w.judge.Moves {
			moves[cause] += n
		}
	}
	t.Logf("seeds %d to %d: %+v\nmoves: %v", *firstSeed, seed-1, sum, moves)
}

func TestASeedReplays(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+*replays; seed++ {
		var first, second bytes.Buffer
		simulate(t, seed, &first)
		simulate(t, seed, &second)
		if difference := firstDifference(first.String(), second.String()); difference != "" {
			t.Errorf("two runs of seed %d differ; look for a loop over a map, or a race:\n%s", seed, difference)
		}
	}
}

func firstDifference(a, b string) string {
	these, those := strings.Split(a, "\n"), strings.Split(b, "\n")
	for i := range min(len(these), len(those)) {
		if these[i] != those[i] {
			same := 0
			for same < min(len(these[i]), len(those[i])) && these[i][same] == those[i][same] {
				same++
			}
			from := max(0, same-60)
			return fmt.Sprintf("line %d, %.60s\n%.200s\n%.200s", i+1, these[i], these[i][from:], those[i][from:])
		}
	}
	return ""
}
