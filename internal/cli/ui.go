package cli

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/trunkline-te/trunkline/internal/domain"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/review"
	"github.com/trunkline-te/trunkline/internal/ui"
)

const defaultUIAddress = "127.0.0.1:8470"

func newUICommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "ui [-f FILE]",
		Short: "Show the live network on a map, in a browser",
		Long: `UI serves a map of the cluster's topologies and LSPs that follows every change, and
prints its address. On the page you can also try a failure, a request or an
optimization. It reads the cluster with your own kubeconfig and rights, writes
nothing, and listens on loopback only.

With -f it plans and shows files instead, and again whenever one is saved.`,
		Example: `  trunkline ui
  trunkline ui --context production -n storage
  trunkline ui -f config/samples --listen 127.0.0.1:9000`,
	}
	input := addSource(cmd)
	name := addTopology(cmd, input.files, &input.state)
	cmd.Flags().Lookup("topology").Usage = "`name` of the Topology to show first; the page can switch to any other"
	address := cmd.Flags().String("listen", defaultUIAddress, "the loopback `address:port` to serve on; port 0 picks a free one, as does the default if it is taken")
	namespaces := cmd.Flags().StringSliceP("namespace", "n", nil, "show only the requests of this `namespace` of the cluster; may be repeated (default all that you may see)")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		watchesCluster := len(input.files.paths) == 0 && len(input.state.paths) == 0 && !input.prune
		if len(*namespaces) > 0 && !watchesCluster {
			return errors.New("-n picks among a cluster's namespaces, and does not go with -f or --state")
		}
		listener, err := listenForUI(*address, cmd.Flags().Changed("listen"))
		if err != nil {
			return err
		}
		defer listener.Close() //nolint:errcheck // Serve has closed it, unless there is an error to report already.
		store := ui.NewStore()
		if watchesCluster {
			err = watchCluster(cmd, store, input.cluster, *namespaces)
		} else {
			err = watchFiles(cmd, store, input, *name)
		}
		if err != nil {
			return err
		}
		server, err := ui.NewServer(store, ui.Options{Topology: *name, Explain: explanationParagraphs})
		if err != nil {
			return err
		}
		fmt.Fprintf(cmd.OutOrStdout(), "The map is at http://%s/\n", listener.Addr())
		cmd.PrintErrln("Press Ctrl-C to stop.")
		return server.Serve(cmd.Context(), listener)
	}
	return cmd
}

func listenForUI(address string, chosen bool) (net.Listener, error) {
	listener, err := ui.Listen(address)
	if err != nil && !chosen {
		listener, err = ui.Listen("127.0.0.1:0")
	}
	if err != nil {
		return nil, fmt.Errorf("--listen %s: %w", address, err)
	}
	return listener, nil
}

func watchCluster(cmd *cobra.Command, store *ui.Store, target *cluster, namespaces []string) error {
	if slices.Contains(namespaces, "") {
		return errors.New("-n: the name of a namespace is empty")
	}
	cfg, err := target.config()
	if err != nil {
		return err
	}
	// The kubeconfig has just been read, so these cannot fail.
	loaded := target.loader()
	home, _, _ := loaded.Namespace()
	raw, _ := loaded.RawConfig()
	name := "Cluster " + cmp.Or(target.context, raw.CurrentContext, cfg.Host)
	return (&ui.Cluster{Config: cfg, Name: name, Namespaces: namespaces, HomeNamespace: home}).Watch(cmd.Context(), store)
}

func watchFiles(cmd *cobra.Command, store *ui.Store, input *source, topology string) error {
	paths := slices.Concat(input.files.paths, input.state.paths)
	if slices.ContainsFunc(paths, readsOnce) {
		paths = nil
	}
	return ui.WatchFiles(cmd.Context(), store, paths, func() (*manifest.Set, ui.Source, error) {
		source := ui.Source{Origin: "As recorded"}
		p, err := input.read(cmd)
		if err != nil {
			return nil, source, err
		}
		// With several topologies and none named, the page shows each one's faults.
		if topology != "" || len(p.after.Topologies) < 2 {
			_, err = withinValid(p.after, topology)
		}
		if err != nil || len(input.files.paths) == 0 {
			return p.after, source, err
		}
		domains, err := domain.Plan(cmd.Context(), p.after)
		return p.after, ui.Source{Origin: "Planned from files", Notes: input.caveats(domains, p)}, err
	})
}

// readsOnce reports whether a path is standard input or a pipe.
func readsOnce(path string) bool {
	info, err := os.Stat(path)
	return path == "-" || err == nil && !info.IsDir() && !info.Mode().IsRegular()
}

func explanationParagraphs(x *review.Explanation) (paragraphs []ui.Paragraph) {
	for _, p := range explanationOf(x).parts {
		paragraphs = append(paragraphs, ui.Paragraph{Text: p.text, Rows: cmp.Or(p.table, &table{}).rows})
	}
	return paragraphs
}
