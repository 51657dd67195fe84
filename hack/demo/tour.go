package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/localcluster"
)

const (
	topologyName = "backbone"
	failedLink   = "fra-zrh"
)

func applySamples(ctx context.Context, cluster *localcluster.Cluster) ([]v1alpha1.LSPRequest, error) {
	step("Applying a topology, a traffic profile and some requests")
	if err := kubectl(ctx, cluster, "apply", "-f", "config/samples"); err != nil {
		return nil, err
	}
	requests, err := cluster.AwaitRest(ctx, topologyName)
	if err != nil {
		return nil, err
	}
	step("Every request has its answer")
	return requests, kubectl(ctx, cluster, "get", "lsp")
}

func failLink(ctx context.Context, cluster *localcluster.Cluster, before []v1alpha1.LSPRequest) error {
	var topology v1alpha1.Topology
	if err := cluster.Client.Get(ctx, client.ObjectKey{Name: topologyName}, &topology); err != nil {
		return err
	}
	at := slices.IndexFunc(topology.Spec.Links, func(l v1alpha1.Link) bool { return l.Name == failedLink })
	if at < 0 {
		return fmt.Errorf("the sample topology has no link %s to fail", failedLink)
	}
	step("Failing the link " + failedLink)
	patch := fmt.Sprintf(`[{"op":"add","path":"/spec/links/%d/state","value":"Down"}]`, at)
	if err := kubectl(ctx, cluster, "patch", "topology", topologyName, "--type=json", "-p", patch); err != nil {
		return err
	}
	after, err := cluster.AwaitRest(ctx, topologyName)
	if err != nil {
		return err
	}
	step("What moved")
	return printMoves(before, after)
}

func printMoves(before, after []v1alpha1.LSPRequest) error {
	was := map[string]string{}
	for _, r := range before {
		was[r.Name] = r.Status.Route
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "NAME\tBEFORE\tAFTER\tCAUSE")
	stayed := 0
	for _, r := range after {
		if r.Status.Route == was[r.Name] {
			stayed++
			continue
		}
		now, cause := r.Status.Route, ""
		if r.Status.Path == nil {
			now = string(r.Status.Phase)
		}
		if r.Status.LastMove != nil {
			cause = r.Status.LastMove.Cause
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", r.Name, was[r.Name], now, cause)
	}
	fmt.Fprintf(table, "The other %d stayed where they were.\n", stayed)
	return table.Flush()
}

// kubectl shows a command as it would be typed, and then its output.
func kubectl(ctx context.Context, cluster *localcluster.Cluster, args ...string) error {
	typed := slices.Clone(args)
	for i, arg := range typed {
		if strings.ContainsAny(arg, `" `) {
			typed[i] = "'" + arg + "'"
		}
	}
	fmt.Println("$ kubectl", strings.Join(typed, " "))
	out, err := cluster.Kubectl(ctx, args...)
	fmt.Print(out)
	return err
}
