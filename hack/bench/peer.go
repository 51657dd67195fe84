package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/internal/prealloc"
)

// peerAnswer is what the command in TRUNKLINE_PEER prints.
type peerAnswer struct {
	Carried, HopLoad, Fullest, Seconds float64
	// cpuSeconds is Seconds, times the cores that the peer was using.
	cpuSeconds float64
	method     string
}

func peerCommand() (string, error) {
	command := os.Getenv("TRUNKLINE_PEER")
	if command == "" {
		return "", fmt.Errorf("%w: set TRUNKLINE_PEER to a command that runs HiGHS, as docs/performance.md describes", errSkipped)
	}
	return command, nil
}

// askPeer solves a network by each of HiGHS's methods, and returns the faster's
// answer. The second is stopped once it has clearly lost. If neither ends within
// the limit, the answer has no method, and only the least CPU time that one had taken.
func askPeer(ctx context.Context, command, name string, limit time.Duration, flags ...string) (best peerAnswer, err error) {
	graph, demands, err := repetitaFiles(name)
	if err != nil {
		return best, err
	}
	best.cpuSeconds = math.Inf(1)
	for _, method := range []string{"highs-ds", "highs-ipm"} {
		racing, cancel := context.WithTimeout(ctx, limit)
		var complaint strings.Builder
		cmd := exec.CommandContext(racing, command, append([]string{graph, demands, "--method", method}, flags...)...)
		cmd.Stderr, cmd.WaitDelay = &complaint, time.Second
		began := time.Now()
		out, err := cmd.Output()
		lost := errors.Is(racing.Err(), context.DeadlineExceeded)
		cancel()
		if lost && best.method == "" {
			best.cpuSeconds = min(best.cpuSeconds, cpuSecondsOf(cmd))
		}
		if lost {
			continue
		}
		answer := peerAnswer{method: method}
		if err == nil {
			err = json.Unmarshal(out, &answer)
		}
		if err != nil {
			return best, fmt.Errorf("%s on %s by %s: %w: %s", command, name, method, err, strings.TrimSpace(complaint.String()))
		}
		answer.cpuSeconds = answer.Seconds * cpuSecondsOf(cmd) / time.Since(began).Seconds()
		limit = time.Since(began) * 11 / 10
		if best.method == "" || answer.Seconds < best.Seconds {
			best = answer
		}
	}
	return best, nil
}

func cpuSecondsOf(ended *exec.Cmd) float64 {
	return (ended.ProcessState.UserTime() + ended.ProcessState.SystemTime()).Seconds()
}

// agree checks an answer's two aims against another's, to one part in a million.
func agree(s *prealloc.Solution, carried, hopLoad float64) error {
	if math.Abs(s.Carried.Float64()-carried) > 1e-6*carried || math.Abs(s.HopLoad.Float64()-hopLoad) > 1e-6*hopLoad || s.Gap > 1e-6 {
		return fmt.Errorf("carried %v with a hop load of %v and a gap of %g, want %.0f and %.0f", s.Carried.Big(), s.HopLoad.Big(), s.Gap, carried, hopLoad)
	}
	return nil
}
