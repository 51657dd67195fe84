package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/util/wait"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/localcluster"
)

// solvedLine is logged once a controller has replayed a topology and solved it. From then on it can repair any failure.
const solvedLine = "solved the preallocation"

func awaitLog(ctx context.Context, c *localcluster.Controller, lowerCaseText string) error {
	return poll(ctx, func() bool { return strings.Contains(strings.ToLower(c.Log()), lowerCaseText) })
}

func poll(ctx context.Context, done func() bool) error {
	return wait.PollUntilContextTimeout(ctx, 50*time.Millisecond, 5*time.Minute, true, func(context.Context) (bool, error) { return done(), nil })
}

// benchRestart binds some requests and copies them, and then times a list, a restart and a take-over.
func benchRestart(ctx context.Context) error {
	return withLab(ctx, 1000, "10k", func(l *lab) error {
		allBound := func(*localcluster.Controller) error { return l.await(ctx, l.allBound) }
		if err := l.withController(ctx, "bound the first 1,000", allBound, nil); err != nil {
			return err
		}
		if err := l.multiply(ctx, 50_000); err != nil {
			return err
		}
		// This controller counts the copies in the Topology's status.
		if err := l.withController(ctx, "found 50,000", allBound, nil); err != nil {
			return err
		}
		list := l.startStopwatch(ctx, os.Getpid())
		if err := l.Client.List(ctx, &v1alpha1.LSPRequestList{}); err != nil {
			return err
		}
		list.print(ctx, "a bare client's list", os.Getpid())
		return l.restartAndStandBy(ctx)
	})
}

// restartAndStandBy times a leader from the start of its process. It then starts a
// standby, stops the leader, and times the standby from when it has the lease.
func (l *lab) restartAndStandBy(ctx context.Context) (err error) {
	flags := []string{"--leader-elect", "--leader-election-namespace", localcluster.Namespace}
	restart := l.startStopwatch(ctx, 0)
	leader, err := l.StartController(ctx, l.binary, flags...)
	if err != nil {
		return err
	}
	if err := awaitLog(ctx, leader, solvedLine); err != nil {
		return errors.Join(err, leader.Stop())
	}
	restart.print(ctx, "a restart", leader.Process.Pid)

	standby, err := l.StartController(ctx, l.binary, flags...)
	if err != nil {
		return errors.Join(err, leader.Stop())
	}
	defer func() { err = errors.Join(err, standby.Stop()) }()
	err = poll(ctx, func() bool { return standby.Probe(ctx, "/readyz") == nil })
	takeOver := l.startStopwatch(ctx, standby.Process.Pid)
	if err := errors.Join(err, leader.Stop(), awaitLog(ctx, standby, "acquired lease")); err != nil {
		return err
	}
	takeOver.began = time.Now()
	if err := awaitLog(ctx, standby, solvedLine); err != nil {
		return err
	}
	takeOver.print(ctx, "a standby, from when it has the lease", standby.Process.Pid)
	if log := leader.Log() + standby.Log(); strings.Contains(log, "Listing the requests") {
		fmt.Printf("  a controller had to list the requests:\n%s", log)
	}
	return nil
}

// stopwatch measures wall time, and the CPU time of a client and of the API server.
type stopwatch struct {
	lab            *lab
	server, client float64
	began          time.Time
}

// startStopwatch takes 0 for the pid of a client that has yet to start.
func (l *lab) startStopwatch(ctx context.Context, pid int) stopwatch {
	return stopwatch{l, l.serverSeconds(ctx), cpuSeconds(pid), time.Now()}
}

func (s stopwatch) print(ctx context.Context, what string, pid int) {
	fmt.Printf("  %s: %.1f s, with %.1f s of CPU in the client and %.1f s in the API server\n",
		what, time.Since(s.began).Seconds(), cpuSeconds(pid)-s.client, s.lab.serverSeconds(ctx)-s.server)
}

// serverSeconds is the API server's CPU time so far, or 0 if it does not say.
func (l *lab) serverSeconds(ctx context.Context) (seconds float64) {
	metrics, _ := l.Kubectl(ctx, "get", "--raw", "/metrics")
	_, value, _ := strings.Cut(metrics, "\nprocess_cpu_seconds_total ")
	_, _ = fmt.Sscan(value, &seconds)
	return seconds
}

// cpuSeconds is the user and system time of a process so far. It is 0 where there is no /proc.
func cpuSeconds(pid int) float64 {
	const userField, ticksPerSecond = 13, 100
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	var user, system float64
	if fields := strings.Fields(string(stat)); len(fields) > userField+1 {
		_, _ = fmt.Sscan(fields[userField]+" "+fields[userField+1], &user, &system)
	}
	return (user + system) / ticksPerSecond
}
