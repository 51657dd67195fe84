// Package cli is the command line: one file for each command.
//
// Results go to standard output, and warnings and errors to standard error.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/trunkline-te/trunkline/internal/manifest"
)

const (
	exitFailure     = 1
	exitCheckFailed = 2
)

// checkFailed is the error of a --strict check that did not hold, on input that was good.
type checkFailed struct{ reason string }

func (e checkFailed) Error() string { return e.reason }

// Run carries out one command line, less the program's name, and returns the exit code.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	return RunAs(ctx, "trunkline", args, stdin, stdout, stderr)
}

// RunAs is Run for a program that was started under some name. As kubectl-te it is a plugin of kubectl.
func RunAs(ctx context.Context, program string, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand()
	args = actAsPlugin(root, program, args)
	root.SetArgs(append([]string{}, args...)) // for nil, cobra would take os.Args
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	refuseUnknownShells(root)
	return report(root.ExecuteContext(ctx), stderr)
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "trunkline",
		Short: "Bind LSPs to paths that keep their guarantees",
		Long: `Trunkline divides a network's capacity among traffic classes, and binds each
requested LSP to a path. It runs as a Kubernetes controller, or on files.`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see '%s --help'", err, cmd.CommandPath())
	})
	root.AddCommand(
		newControllerCommand(),
		newDiscoverCommand(),
		newExplainCommand(),
		newImportCommand(),
		newOptimizeCommand(),
		newPlanCommand(),
		newProfileCommand(),
		newReportCommand(),
		newSimulateCommand(),
		newSolveCommand(),
		newUICommand(),
		newVersionCommand(),
		newWhatIfCommand(),
	)
	return root
}

// report prints err, a line for each fault, and chooses the exit code.
func report(err error, stderr io.Writer) int {
	var faults *manifest.Faults
	switch {
	case err == nil:
		return 0
	case errors.As(err, &faults):
		for _, fault := range faults.Unwrap() {
			_, _ = fmt.Fprintln(stderr, "error:", printable(fault.Error()))
		}
	case errors.Is(err, context.Canceled):
		_, _ = fmt.Fprintln(stderr, "error: interrupted")
	default:
		_, _ = fmt.Fprintln(stderr, "error:", printableLines(err.Error()))
	}
	if errors.As(err, &checkFailed{}) {
		return exitCheckFailed
	}
	return exitFailure
}

func warn(cmd *cobra.Command, warnings ...string) {
	for _, warning := range warnings {
		cmd.PrintErrln("warning:", printable(warning))
	}
}

// interruptible gives up on work that cannot watch ctx itself, such as a read
// from a terminal. The work goes on until the process ends.
func interruptible[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var result, none T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}
