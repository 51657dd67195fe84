//go:build linux

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/client/config"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/lab"
	"github.com/trunkline-te/trunkline/internal/lab/guest"
)

func newPingCommand() *cobra.Command {
	var ping guest.Ping
	var namespace string
	cmd := newCommand("ping REQUEST", "Ping through a request's tunnel, and show the links that the packets crossed", cobra.ExactArgs(1),
		func(ctx context.Context, network *lab.Network, args []string) (err error) {
			ping.Flow, err = findFlow(ctx, client.ObjectKey{Namespace: namespace, Name: args[0]})
			if err != nil {
				return err
			}
			return runPing(ctx, network, ping)
		})
	cmd.Flags().StringVarP(&namespace, "namespace", "n", "default", "the request's namespace")
	cmd.Flags().IntVarP(&ping.Count, "count", "c", 20, "how many pings to send")
	cmd.Flags().DurationVarP(&ping.Interval, "interval", "i", 50*time.Millisecond, "the time between pings")
	cmd.Flags().IntVarP(&ping.Size, "size", "s", 56, "the bytes of payload in each, at most 1400")
	return cmd
}

func findFlow(ctx context.Context, key client.ObjectKey) (guest.Flow, error) {
	scheme := runtime.NewScheme()
	cfg, err := config.GetConfig()
	if err := errors.Join(err, v1alpha1.AddToScheme(scheme)); err != nil {
		return guest.Flow{}, err
	}
	cluster, err := client.New(cfg, client.Options{Scheme: scheme})
	if err != nil {
		return guest.Flow{}, err
	}
	var request v1alpha1.LSPRequest
	if err := cluster.Get(ctx, key, &request); err != nil {
		return guest.Flow{}, err
	}
	return lab.FlowOf(&request)
}

func runPing(ctx context.Context, network *lab.Network, ping guest.Ping) error {
	// A new flow's routes take a moment to come into force. A lost ping waits for half a second.
	for range 4 {
		probe, err := network.Ping(ctx, guest.Ping{Flow: ping.Flow, Count: 1})
		if err != nil {
			return err
		}
		if probe.Received > 0 {
			break
		}
	}
	trace, err := network.Ping(ctx, ping)
	if err != nil {
		return err
	}
	table := newTable()
	fmt.Fprintln(table, "ECHO\tHOP\tPACKETS\tLABELS")
	printHops(table, "request", trace.Out)
	printHops(table, "reply", trace.Back)
	fmt.Fprintf(table, "%d of %d pings were answered.\n", trace.Received, trace.Sent)
	if err := table.Flush(); err != nil {
		return err
	}
	if trace.Received == 0 {
		return errors.New("no ping was answered")
	}
	return nil
}

func printHops(table io.Writer, kind string, hops []guest.Hop) {
	for _, hop := range hops {
		labels := strings.Trim(fmt.Sprint(hop.Labels), "[]")
		fmt.Fprintf(table, "%s\t%s > %s\t%d\t%s\n", kind, hop.From, hop.To, hop.Packets, cmp.Or(labels, "-"))
	}
}
