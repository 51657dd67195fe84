package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/trunkline-te/trunkline/internal/localcluster"
)

// workshop is a folder that holds a fresh binary and its inputs.
type workshop struct{ dir, binary string }

func withWorkshop(ctx context.Context, work func(workshop) error) (err error) {
	if _, _, err := repetitaFiles("rf1755"); err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "trunkline-bench-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	binary, err := localcluster.Build(ctx, dir)
	if err != nil {
		return err
	}
	return work(workshop{dir, binary})
}

// manifests imports a REPETITA network, and returns the path of the YAML.
func (w workshop) manifests(ctx context.Context, name string, flags ...string) (string, error) {
	graph, demands, err := repetitaFiles(name)
	if err != nil {
		return "", err
	}
	imported, err := w.run(ctx, 1, w.binary, append([]string{"import", graph, demands}, flags...)...)
	if err != nil {
		return "", err
	}
	path := filepath.Join(w.dir, name+".yaml")
	return path, os.Rename(imported.outputPath, path)
}

// process is what one run of a command took.
type process struct {
	wall, cpu  float64 // in seconds
	megabytes  float64 // resident at the peak; 0 if that is not known
	outputPath string
}

func (p process) String() string {
	return fmt.Sprintf("%.3f s (%.3f s of CPU, %.0f MB)", p.wall, p.cpu, p.megabytes)
}

// run runs a command several times, each with its output going to a file, and returns the median run by wall time.
func (w workshop) run(ctx context.Context, times int, binary string, args ...string) (process, error) {
	runs := make([]process, times)
	for i := range runs {
		output, err := os.CreateTemp(w.dir, "output-")
		if err != nil {
			return process{}, err
		}
		var complaint strings.Builder
		cmd := exec.CommandContext(ctx, binary, args...)
		cmd.Stdout, cmd.Stderr = output, &complaint
		began := time.Now()
		if err := cmd.Start(); err != nil {
			return process{}, errors.Join(err, output.Close())
		}
		peak := watchPeak(cmd.Process)
		err = cmd.Wait()
		wall := time.Since(began)
		runs[i] = process{wall.Seconds(), (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), peak(), output.Name()}
		if err := errors.Join(err, output.Close()); err != nil {
			return process{}, fmt.Errorf("%s %s: %w: %s", binary, args[0], err, complaint.String())
		}
	}
	slices.SortFunc(runs, func(a, b process) int { return cmp.Compare(a.wall, b.wall) })
	return runs[times/2], nil
}

// watchPeak follows a process's peak memory until the function that it returns is called.
// The figure from wait4 will not do, as it includes the parent's size at the fork.
func watchPeak(p *os.Process) (stop func() (megabytes float64)) {
	stopped, result := make(chan struct{}), make(chan float64)
	go func() {
		for peak := 0.0; ; {
			select {
			case <-stopped:
				result <- peak
				return
			case <-time.After(10 * time.Millisecond):
				peak = max(peak, peakMegabytesOf(p))
			}
		}
	}()
	return func() float64 {
		close(stopped)
		return <-result
	}
}

// benchSolve sets the whole command, from YAML to JSON, beside the time that HiGHS spends in its solver.
func benchSolve(ctx context.Context) error {
	peer, err := peerCommand()
	if err != nil {
		return err
	}
	return withWorkshop(ctx, func(w workshop) error {
		var ratios []float64
		for _, name := range solveNetworks {
			ratio, err := w.solveBesidePeer(ctx, peer, name)
			if err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			ratios = append(ratios, ratio)
		}
		fmt.Printf("  %.1f times faster as a geometric mean, and at least %.1f times\n", stat.GeometricMean(ratios, nil), slices.Min(ratios))
		return nil
	})
}

func (w workshop) solveBesidePeer(ctx context.Context, peer, name string) (ratio float64, err error) {
	path, err := w.manifests(ctx, name, "--scale", "2")
	if err != nil {
		return 0, err
	}
	ours, err := w.run(ctx, 7, w.binary, "solve", "-f", path, "-o", "json")
	if err != nil {
		return 0, err
	}
	theirs, err := askPeer(ctx, peer, name, math.MaxInt64, "--scale", "2")
	if err != nil {
		return 0, err
	}
	var answer struct{ Carried, HopLoad, Seconds float64 }
	text, err := os.ReadFile(ours.outputPath)
	if err := errors.Join(err, json.Unmarshal(text, &answer)); err != nil {
		return 0, err
	}
	if math.Abs(answer.Carried/theirs.Carried-1) > 1e-6 || math.Abs(answer.HopLoad/theirs.HopLoad-1) > 1e-6 {
		return 0, fmt.Errorf("got %+v, want %+v", answer, theirs)
	}
	ratio = theirs.Seconds / ours.wall
	fmt.Printf("  %-8s %v, of which the solve %.3f s, beside %.3f s by %s (%.1f times)\n", name, ours, answer.Seconds, theirs.Seconds, theirs.method, ratio)
	return ratio, nil
}

func benchPlan(ctx context.Context) error {
	return besideRelease(ctx, "Cogentco", []string{"plan"}, []string{"plan", "-o", "json"})
}

func benchWhatIf(ctx context.Context) error { return besideRelease(ctx, "rf1755", []string{"whatif"}) }

// besideRelease runs commands on a network and its requests, with this binary and with the release's. They must print the same.
func besideRelease(ctx context.Context, name string, commands ...[]string) error {
	release := os.Getenv("TRUNKLINE_RELEASE")
	if release == "" {
		return fmt.Errorf("%w: set TRUNKLINE_RELEASE to the binary of the release to compare with", errSkipped)
	}
	return withWorkshop(ctx, func(w workshop) error {
		path, err := w.manifests(ctx, name, "--requests")
		if err != nil {
			return err
		}
		for _, command := range commands {
			args := slices.Concat(command, []string{"-f", path})
			ours, err := w.run(ctx, 3, w.binary, args...)
			if err != nil {
				return err
			}
			theirs, err := w.run(ctx, 1, release, args...)
			if err != nil {
				return err
			}
			fmt.Printf("  %s: %v beside %v: %.1f times faster (%.1f by CPU), in %.2f times the memory\n",
				strings.Join(command, " "), ours, theirs, theirs.wall/ours.wall, theirs.cpu/ours.cpu, ours.megabytes/theirs.megabytes)
			if err := sameOutput(ours, theirs); err != nil {
				return err
			}
		}
		return nil
	})
}

func sameOutput(a, b process) error {
	first, err := os.ReadFile(a.outputPath)
	if err != nil {
		return err
	}
	second, err := os.ReadFile(b.outputPath)
	if err == nil && !bytes.Equal(first, second) {
		return errors.New("the two binaries print different answers")
	}
	return err
}
