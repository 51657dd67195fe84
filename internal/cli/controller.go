package cli

import (
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/go-logr/logr"
	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/tools/clientcmd"
	"k8s.io/klog/v2"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/trunkline-te/trunkline/controllers"
)

// cluster holds the flags that find an API server, as kubectl's do.
type cluster struct{ kubeconfig, context string }

func addCluster(cmd *cobra.Command) *cluster {
	c := &cluster{}
	cmd.Flags().StringVar(&c.kubeconfig, "kubeconfig", "", "the kubeconfig `file` (default $KUBECONFIG, ~/.kube/config, or the Pod's service account)")
	cmd.Flags().StringVar(&c.context, "context", "", "the kubeconfig context to use")
	return c
}

func (c *cluster) loader() clientcmd.ClientConfig {
	rules := clientcmd.NewDefaultClientConfigLoadingRules()
	rules.ExplicitPath = c.kubeconfig
	return clientcmd.NewNonInteractiveDeferredLoadingClientConfig(rules, &clientcmd.ConfigOverrides{CurrentContext: c.context})
}

func (c *cluster) config() (*rest.Config, error) {
	cfg, err := c.loader().ClientConfig()
	if clientcmd.IsEmptyConfig(err) {
		return nil, errors.New("no cluster is configured: give --kubeconfig or set KUBECONFIG")
	} else if err != nil {
		return nil, fmt.Errorf("reading the kubeconfig: %w", err)
	}
	cfg.UserAgent = "trunkline/" + buildVersion()
	return cfg, nil
}

func newControllerCommand() *cobra.Command {
	var o controllers.Options
	var selector string
	cmd := &cobra.Command{
		Use:   "controller",
		Short: "Bind the requests in a cluster, and keep them bound",
		Args:  cobra.NoArgs,
	}
	target, flags := addCluster(cmd), cmd.Flags()
	flags.BoolVar(&o.LeaderElect, "leader-elect", false, "take a lease first, so that several replicas can run")
	flags.StringVar(&o.LeaseNamespace, "leader-election-namespace", "", "the namespace of the lease (default the Pod's)")
	flags.DurationVar(&o.LeaseDuration, "leader-election-lease-duration", 15*time.Second, "how long a standby waits for a silent leader")
	flags.StringVar(&o.MetricsAddress, "metrics-bind-address", "0", "where to serve /metrics, such as :8080; 0 is nowhere")
	flags.StringVar(&o.ProbeAddress, "health-probe-bind-address", "0", "where to serve /healthz and /readyz, such as :8081; 0 is nowhere")
	flags.StringVar(&selector, "topology-selector", "", "serve only the Topologies whose labels match, such as region=eu")
	flags.StringVar(&o.PCEP.Address, "pcep-bind-address", "", "where the leader serves PCEP to routers, such as :4189 (default off)")
	flags.BoolVar(&o.PCEP.DryRun, "pcep-dry-run", false, "hold sessions, but log each change to an LSP in place of sending it")
	flags.DurationVar(&o.PCEP.Keepalive, "pcep-keepalive", 0, "the time between keepalives; routers give up after four (default 5s)")
	flags.DurationVar(&o.PCEP.OutageTolerance, "pcep-outage-tolerance", 0, "how long the leader keeps its routers while it cannot reach the API server (default 10m)")
	flags.StringVar(&o.PCEP.PasswordDir, "pcep-password-dir", "", "the `folder` with a TCP-MD5 password for each node's passwordKey, such as a mounted Secret")
	flags.StringVar(&o.PCEP.CertFile, "pcep-tls-cert-file", "", "require TLS of routers, with the certificate in this PEM `file`")
	flags.StringVar(&o.PCEP.KeyFile, "pcep-tls-key-file", "", "the PEM `file` with that certificate's key")
	flags.StringVar(&o.PCEP.ClientCAFile, "pcep-tls-client-ca-file", "", "the PEM `file` with the CAs that sign routers' certificates")
	flags.StringVar(&o.PCEP.Service, "pcep-service", "", "the `namespace/name` of a Service without a selector, which the leader points at itself")
	flags.StringVar(&o.PCEP.PodIP, "pcep-pod-ip", "", "this Pod's address, for --pcep-service")
	flags.StringVar(&o.PCEP.NodeName, "pcep-node-name", "", "this Pod's node, for --pcep-service")
	flags.StringVar(&o.BGP.Address, "bgp-bind-address", "", "where the leader accepts BGP-LS peers, such as :1790; it also connects from this host (default off)")
	flags.StringVar(&o.BGP.PasswordDir, "bgp-password-dir", "", "the `folder` with a TCP-MD5 password for each passwordKey, such as a mounted Secret")
	flags.StringVar(&o.BGP.Service, "bgp-service", "", "the `namespace/name` of a Service without a selector, which the leader points at itself for passive peers")
	flags.StringVar(&o.BGP.PodIP, "bgp-pod-ip", "", "this Pod's address, for --bgp-service")
	flags.StringVar(&o.BGP.NodeName, "bgp-node-name", "", "this Pod's node, for --bgp-service")
	prometheus := addPrometheus(cmd, "that spec.measure and spec.lspTraffic query (default off)")
	format := addChoice(cmd, "log-format", "", "log format", "text", "json")
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		o.Selector, err = labels.Parse(selector)
		if err != nil {
			return fmt.Errorf("--topology-selector: %w", err)
		}
		if err := errors.Join(o.PCEP.Validate(), o.BGP.Validate()); err != nil {
			return err
		}
		o.Prometheus, err = prometheus.client()
		if err != nil {
			return err
		}
		cfg, err := target.config()
		if err != nil {
			return err
		}
		var handler slog.Handler = slog.NewTextHandler(cmd.ErrOrStderr(), nil)
		if format.value == "json" {
			handler = slog.NewJSONHandler(cmd.ErrOrStderr(), nil)
		}
		log.SetLogger(logr.FromSlogHandler(handler))
		klog.SetLogger(logr.FromSlogHandler(handler))
		return controllers.Run(cmd.Context(), cfg, o)
	}
	return cmd
}
