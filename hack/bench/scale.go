package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/localcluster"
)

// benchScale binds 50,000 requests, restarts the controller, and fails the fullest link.
func benchScale(ctx context.Context) error {
	return withLab(ctx, 50000, "1M", func(l *lab) error {
		if err := l.withController(ctx, "bound all", func(*localcluster.Controller) error { return l.await(ctx, l.allBound) }, nil); err != nil {
			return err
		}
		before, err := l.writes(ctx)
		if err != nil {
			return err
		}
		solved := func(c *localcluster.Controller) error { return awaitLog(ctx, c, solvedLine) }
		return l.withController(ctx, "restarted, replayed and solved", solved, func() error { return l.failFullest(ctx, before) })
	})
}

// withController times a new controller until ready returns, and then does more, if that is not nil.
func (l *lab) withController(ctx context.Context, what string, ready func(*localcluster.Controller) error, more func() error) error {
	began := time.Now()
	c, err := l.StartController(ctx, l.binary)
	if err != nil {
		return err
	}
	err = ready(c)
	if err == nil {
		fmt.Printf("  %s in %.1f s\n", what, time.Since(began).Seconds())
		if more != nil {
			err = more()
		}
		fmt.Printf("  peak memory %.0f MB\n", peakMegabytesOf(c.Process))
	}
	return errors.Join(err, c.Stop())
}

func (l *lab) failFullest(ctx context.Context, writesBefore int) error {
	if err := l.await(ctx, l.allBound); err != nil {
		return err
	}
	t := l.topology
	fullest := slices.IndexFunc(t.Spec.Links, func(link v1alpha1.Link) bool { return link.Name == t.Status.FullestLinks[0].Name })
	began := time.Now()
	if _, err := l.Kubectl(ctx, "patch", "topology", t.Name, "--type=json",
		"-p", fmt.Sprintf(`[{"op":"add","path":"/spec/links/%d/state","value":"Down"}]`, fullest)); err != nil {
		return err
	}
	if err := l.await(ctx, func(now *v1alpha1.Topology) bool { return now.Status.ObservedGeneration > t.Generation }); err != nil {
		return err
	}
	took := time.Since(began)
	writes, err := l.writes(ctx)
	fmt.Printf("  from the failure of the fullest link to the last status: %.1f s, %d writes since the restart, %d left pending\n",
		took.Seconds(), writes-writesBefore, t.Status.Pending)
	return err
}
