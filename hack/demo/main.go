// Demo runs the controller and the samples on a local cluster. It is behind
// `make demo`, and with -stay behind `make dev`.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"

	"github.com/go-logr/logr"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/internal/localcluster"
)

func main() {
	stay := flag.Bool("stay", false, "fail no link, and keep running until interrupted")
	flag.Parse()
	log.SetLogger(logr.Discard())

	// etcd and the API server have process groups of their own, so every way of
	// being told to go, a closed pipe included, has to reach the clean-up.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE)
	err := run(ctx, *stay)
	interrupted := ctx.Err() != nil
	stop()
	switch {
	case err != nil && interrupted:
		os.Exit(130)
	case err != nil:
		fmt.Fprintln(os.Stderr, "demo:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, stay bool) (err error) {
	step("Starting etcd and kube-apiserver on loopback")
	cluster, err := localcluster.Start(ctx)
	if err != nil {
		return err
	}
	defer func() {
		step("Stopping the cluster and removing its files")
		err = errors.Join(err, cluster.Stop())
	}()

	step("Starting the controller under its own RBAC role")
	controller, err := cluster.StartController(ctx, filepath.Join(cluster.Root, "bin", "trunkline"))
	if err != nil {
		return err
	}
	defer func() {
		err = errors.Join(err, controller.Stop())
		if err != nil && ctx.Err() == nil {
			err = fmt.Errorf("%w\nThe controller's log:\n%s", err, controller.Log())
		}
	}()

	bound, err := applySamples(ctx, cluster)
	if err != nil {
		return err
	}
	if !stay {
		return failLink(ctx, cluster, bound)
	}

	step("Running until Ctrl-C. In another terminal:")
	fmt.Printf("export KUBECONFIG=%q\nexport PATH=%q:\"$PATH\"\nkubectl get te -A\ntail -f %q\n",
		cluster.Kubeconfig, filepath.Dir(cluster.KubectlPath()), controller.LogPath)
	select {
	case <-ctx.Done():
	case <-controller.Done():
	}
	if ctx.Err() == nil {
		return errors.New("the controller exited")
	}
	return nil
}

func step(text string) { fmt.Printf("\n== %s\n", text) }
