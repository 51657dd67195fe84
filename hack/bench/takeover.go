package main

import (
	"context"
	"errors"
	"fmt"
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

// bareList times a client that lists the requests in one call, and does nothing with them. It is the quicker of two tries.
func (l *lab) bareList(ctx context.Context) error {
	var errs [2]error
	var times [2]time.Duration
	for i := range times {
		times[i] = timed(func() { errs[i] = l.Client.List(ctx, &v1alpha1.LSPRequestList{}) })
	}
	fmt.Printf("  a bare client lists them in %.1f s\n", min(times[0], times[1]).Seconds())
	return errors.Join(errs[:]...)
}

// standBy starts a leader and a standby, stops the leader, and times the standby from when it has the lease.
func (l *lab) standBy(ctx context.Context) (err error) {
	flags := []string{"--leader-elect", "--leader-election-namespace", localcluster.Namespace}
	leader, err := l.StartController(ctx, l.binary, flags...)
	if err != nil {
		return err
	}
	if err := awaitLog(ctx, leader, solvedLine); err != nil {
		return errors.Join(err, leader.Stop())
	}
	standby, err := l.StartController(ctx, l.binary, flags...)
	if err != nil {
		return errors.Join(err, leader.Stop())
	}
	defer func() { err = errors.Join(err, standby.Stop()) }()
	err = poll(ctx, func() bool { return standby.Probe(ctx, "/readyz") == nil })
	if err := errors.Join(err, leader.Stop()); err != nil {
		return err
	}
	if err := awaitLog(ctx, standby, "acquired lease"); err != nil {
		return err
	}
	took := timed(func() { err = awaitLog(ctx, standby, solvedLine) })
	fmt.Printf("  a standby has replayed and solved %.1f s after it got the lease\n", took.Seconds())
	return err
}
