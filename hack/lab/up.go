//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/trunkline-te/trunkline/internal/lab"
)

const tour = `
The lab runs until Ctrl-C. In another terminal, as root and in this folder:

  export PATH=%q:"$PATH"
  kubectl apply -f config/lab/video.yaml   # 6G from ams to fra, whose direct link has 1G
  kubectl get lsp -o wide
  lab ping video                           # the links and labels that its packets take
  lab cut par-fra                          # shut an interface, and edit no object
  kubectl get topology lab -o jsonpath='{.status.discovery.downLinks}'
  lab ping video
  lab mend par-fra
  lab vtysh ams 'show sr-te policy detail'

The controller's log is %s
The routers' log is %s
`

func newUpCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "up [-- CONTROLLER-FLAG...]",
		Short:  "Run the lab until interrupted",
		Hidden: true, // make lab prepares what it needs
		RunE:   func(cmd *cobra.Command, flags []string) error { return up(cmd.Context(), flags) },
	}
}

func up(ctx context.Context, flags []string) (err error) {
	start := time.Now()
	progress := func(step string) { fmt.Printf("%4.0f s  %s\n", time.Since(start).Seconds(), step) }
	l, err := lab.Start(ctx, lab.Options{ControllerFlags: flags, Progress: progress})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, l.Stop()) }()
	commands, err := writeCommands(l)
	if err != nil {
		return err
	}
	progress("Ready")
	fmt.Printf(tour, commands, l.Controller.LogPath, l.ConsolePath())
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(time.Second):
		}
		if err := l.Alive(); err != nil && ctx.Err() == nil {
			return fmt.Errorf("%w%s", err, l.Logs())
		}
	}
}

// writeCommands makes a folder of scripts that run kubectl, trunkline and this
// program in the lab's network namespace, and against its cluster.
func writeCommands(l *lab.Lab) (dir string, err error) {
	self, err := os.Executable()
	if err != nil {
		return "", err
	}
	dir = filepath.Join(l.Cluster.Dir, "commands")
	err = os.Mkdir(dir, 0o700)
	for name, program := range map[string]string{"kubectl": l.Cluster.KubectlPath(), "trunkline": l.Binary(), "lab": self} {
		script := fmt.Sprintf("#!/bin/sh\nexport KUBECONFIG=%s KUBECACHEDIR=%s\nexec nsenter --net --target %d %s \"$@\"\n",
			quote(l.Cluster.Kubeconfig), quote(filepath.Join(l.Cluster.Dir, "kubectl-cache")), os.Getpid(), quote(program))
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, name), []byte(script), 0o700))
	}
	return dir, err
}

func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
