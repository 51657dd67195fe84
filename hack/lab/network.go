//go:build linux

package main

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/trunkline-te/trunkline/internal/lab"
	"github.com/trunkline-te/trunkline/internal/lab/guest"
)

type action func(ctx context.Context, network *lab.Network, args []string) error

// newCommand makes a command that acts on the running lab.
func newCommand(use, short string, args cobra.PositionalArgs, act action) *cobra.Command {
	return &cobra.Command{Use: use, Short: short, Args: args, RunE: func(cmd *cobra.Command, args []string) error {
		network, err := lab.Connect(cmd.Context())
		if err != nil {
			return err
		}
		defer func() { _ = network.Close() }()
		return act(cmd.Context(), network, args)
	}}
}

func newTable() *tabwriter.Writer { return tabwriter.NewWriter(os.Stdout, 0, 0, 3, ' ', 0) }

func newCutCommand() *cobra.Command {
	return newCommand("cut LINK", "Shut the interface at one end of a link", cobra.ExactArgs(1),
		func(ctx context.Context, network *lab.Network, args []string) error { return network.Cut(ctx, args[0]) })
}

func newMendCommand() *cobra.Command {
	return newCommand("mend LINK", "Bring a link back", cobra.ExactArgs(1),
		func(ctx context.Context, network *lab.Network, args []string) error {
			return network.Mend(ctx, args[0])
		})
}

func newVtyshCommand() *cobra.Command {
	return newCommand("vtysh ROUTER LINE...", "Run lines in FRR's shell on a router", cobra.MinimumNArgs(2),
		func(ctx context.Context, network *lab.Network, args []string) error {
			out, err := network.Vtysh(ctx, args[0], args[1:]...)
			fmt.Print(out)
			return err
		})
}

func newCountersCommand() *cobra.Command {
	return newCommand("counters", "Show what has been sent on each link", cobra.NoArgs, printCounters)
}

func printCounters(ctx context.Context, network *lab.Network, _ []string) error {
	counters, err := network.Counters(ctx)
	if err != nil {
		return err
	}
	byName := func(a, b guest.Arc) int { return cmp.Or(cmp.Compare(a.Link, b.Link), cmp.Compare(a.From, b.From)) }
	table := newTable()
	fmt.Fprintln(table, "LINK\tDIRECTION\tPACKETS\tBYTES")
	for _, arc := range slices.SortedFunc(maps.Keys(counters), byName) {
		fmt.Fprintf(table, "%s\t%s > %s\t%d\t%d\n", arc.Link, arc.From, arc.To, counters[arc].Packets, counters[arc].Bytes)
	}
	return table.Flush()
}
