// Command trunkline is the traffic-engineering controller and its offline tools.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/trunkline-te/trunkline/internal/cli"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(cli.RunAs(ctx, os.Args[0], os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
