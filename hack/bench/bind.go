package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
)

// benchBind lets a controller bind 10,000 waiting requests, timed from the start
// of its process. Then a bare client writes the same statuses to the same requests
// on a second, equally fresh API server.
func benchBind(ctx context.Context) error {
	const n = 10000
	var ours, bare time.Duration
	var writes int
	var bound v1alpha1.LSPRequestList
	err := withLab(ctx, n, "1M", func(l *lab) error {
		began := time.Now()
		controller, err := l.StartController(ctx, l.binary)
		if err != nil {
			return err
		}
		err = l.await(ctx, l.allBound)
		ours = time.Since(began)
		if err := errors.Join(err, controller.Stop()); err != nil {
			return err
		}
		writes, err = l.writes(ctx)
		return errors.Join(err, l.Client.List(ctx, &bound, client.InNamespace("default")))
	})
	if err != nil {
		return err
	}
	err = withLab(ctx, n, "1M", func(l *lab) (err error) {
		bare = timed(func() {
			err = concurrently(n, func(i int) error {
				l.requests[i].Status, l.requests[i].ManagedFields = bound.Items[i].Status, nil
				return l.Client.Status().Update(ctx, l.requests[i])
			})
		})
		return err
	})
	if err != nil {
		return err
	}
	fmt.Printf("  %.0f bindings a second beside %.0f writes a second: %.0f%%, with %d status writes for %d bindings\n",
		n/ours.Seconds(), n/bare.Seconds(), 100*bare.Seconds()/ours.Seconds(), writes, n)
	return nil
}
